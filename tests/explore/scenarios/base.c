/* What src/base shares between threads: the allocator's shelf, and the panic handler. */
#include <pfarray.h>

#include "explore.h"

#define LARGE ((size_t)2 << 20)

/* Two owners at once, or an owner that is not ordered after the last, would race on this write. */
static void use_a_block(void *unused)
{
    (void)unused;
    const pfa_allocator *allocator = pfa_default_allocator();
    size_t *block = allocator->allocate(LARGE, 64, allocator->context);
    *block = 1;
    allocator->deallocate(block, LARGE, 64, allocator->context);
}

static void trim(void *unused)
{
    (void)unused;
    pfa_trim();
}

SCENARIO(base, shelved_block_has_one_owner, .private_stacks = true)
{
    if (explore_pick(2))
        use_a_block(NULL);
    thread_set threads = explore_spawn(use_a_block, NULL);
    explore_join(threads | explore_spawn(explore_pick(2) ? trim : use_a_block, NULL));
    pfa_trim();
    REQUIRE(explore_blocks_held() == 0);
}

static bool handler_is_ready;

static void first_handler(const char *message)
{
    (void)message;
    explore_end_run();
}

static void second_handler(const char *message)
{
    (void)message;
    REQUIRE(handler_is_ready);
    explore_end_run();
}

static void install_second_handler(void *unused)
{
    (void)unused;
    handler_is_ready = true;
    pfa_on_panic(second_handler);
}

SCENARIO(base, panic_handler_sees_its_setup, .private_stacks = true)
{
    pfa_on_panic(first_handler);
    explore_spawn(install_second_handler, NULL);
    pfa_miss_get((pfa_array){0}, 0, &(int){0});
    explore_fail("a get out of range returns");
}
