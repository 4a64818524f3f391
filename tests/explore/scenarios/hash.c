/* All that hash tables share beyond their arrays: a type, which its first user completes. */
#include "collections/table.h"
#include "explore.h"

static void prepare_and_use(void *argument)
{
    pfa_hash_type *type = argument;
    REQUIRE(pfa_table_prepare(type) == PFA_OK);
    REQUIRE(type->private_slot.size > type->key.size);
}

SCENARIO(hash, first_users_agree_on_a_type, .private_stacks = true)
{
    static pfa_hash_type type;
    type.key.size = sizeof(uint64_t);
    thread_set other = explore_spawn(prepare_and_use, &type);
    prepare_and_use(&type);
    explore_join(other);
}
