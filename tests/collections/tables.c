#include "tables.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int fix_hash_seed(void **state)
{
    (void)state;
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, test_seed());
    return setenv("PFA_HASH_SEED", text, 1);
}

numbers squares(pfa_hash_type *type, size_t count)
{
    pfa_hashmap map = pfa_hashmap_new(type ? type : numbers_type());
    for (uint64_t key = 0; key < count; key++)
        assert_ok(pfa_hashmap_insert(&map, &key, &(uint64_t){key * key}));
    return (numbers){map.raw};
}

void assert_squares(numbers map, size_t count)
{
    assert_int_equal(numbers_count(map), count);
    for (uint64_t key = 0; key <= count; key++) {
        uint64_t value = 1;
        assert_status(pfa_hashmap_find((pfa_hashmap){map.raw}, &key, &value),
                      key < count ? PFA_OK : PFA_ENOTFOUND);
        assert_int_equal(value, key < count ? key * key : 1);
    }
}

pfa_hash_type numbers_in(struct heap *heap)
{
    heap_init(heap);
    return (pfa_hash_type){.key = {.size = sizeof(uint64_t), .allocator = &heap->allocator},
                           .value = {.size = sizeof(uint64_t)}};
}

uint64_t no_hash(const void *key, uint64_t seed, void *context)
{
    (void)key;
    (void)seed;
    (void)context;
    return 0;
}
