/* The default allocator, and its shelf of large blocks. */
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

#include "base/compiler.h"
#include "support/test.h"

#define MIB ((size_t)1 << 20)

static void *allocate(size_t size, size_t align)
{
    return pfa_default_allocator()->allocate(size, align, pfa_default_allocator()->context);
}

static void deallocate(void *block, size_t size, size_t align)
{
    pfa_default_allocator()->deallocate(block, size, align, pfa_default_allocator()->context);
}

static bool is_mapped(void *block)
{
    unsigned char resident = 0;
    return mincore(block, 1, &resident) == 0;
}

TEST(blocks_are_aligned_and_whole)
{
    size_t sizes[] = {1, 100, 2 * MIB - 1, 2 * MIB, 2 * MIB + 1, 5 * MIB + 3};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
        for (size_t align = 1; align <= PFA_MAX_ALIGN; align *= 8) {
            unsigned char *block = allocate(sizes[k], align);
            assert_true(block && (uintptr_t)block % align == 0);
            block[0] = block[sizes[k] - 1] = 1;
            deallocate(block, sizes[k], align);
        }
    }
    assert_null(allocate(SIZE_MAX, 8));
}

static size_t kept_after_freeing(size_t count, size_t size)
{
    void *blocks[20];
    for (size_t k = 0; k < count; k++)
        blocks[k] = allocate(size, 64);
    for (size_t k = 0; k < count; k++)
        deallocate(blocks[k], size, 64);
    size_t kept = 0;
    for (size_t k = 0; k < count; k++)
        kept += is_mapped(blocks[k]);
    return kept;
}

TEST(large_blocks_are_reused_within_the_stated_bounds)
{
    if (ADDRESS_SANITIZER)
        skip(); /* Every block then comes from malloc. */
    pfa_trim();
    void *block = allocate(12 * MIB, 64);
    deallocate(block, 12 * MIB, 64);
    assert_ptr_equal(allocate(12 * MIB - 1000, 64), block);
    deallocate(block, 12 * MIB - 1000, 64);
    pfa_trim();
    assert_false(is_mapped(block));

    assert_int_equal(kept_after_freeing(20, 2 * MIB), 8);
    assert_int_equal(kept_after_freeing(6, 40 * MIB), 3);
    assert_int_equal(kept_after_freeing(1, 129 * MIB), 0);
    pfa_trim();
}

/* Returns its argument if some other thread was given its block too. */
static void *churn(void *mark)
{
    for (size_t k = 0; k < 2000; k++) {
        size_t size = (2 + k % 3) * MIB;
        void *volatile *block = allocate(size, 64);
        *block = mark;
        sched_yield();
        if (*block != mark)
            return mark;
        deallocate((void *)(uintptr_t)block, size, 64);
    }
    return NULL;
}

TEST(no_block_is_given_to_two_threads)
{
    if (ADDRESS_SANITIZER)
        skip();
    pthread_t threads[3];
    char marks[3];
    for (size_t k = 0; k < 3; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, churn, &marks[k]), 0);
    for (size_t k = 0; k < 3; k++) {
        void *clash = NULL;
        pthread_join(threads[k], &clash);
        assert_null(clash);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_are_aligned_and_whole),
        cmocka_unit_test(large_blocks_are_reused_within_the_stated_bounds),
        cmocka_unit_test(no_block_is_given_to_two_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
