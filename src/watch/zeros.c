#include "watch/zeros.h"

#include <sys/mman.h>

#include "store/store.h"

#define STRIDE _Alignof(struct store)
#define LEAST_ORDER 24U
#define MOST_ORDER 36U

_Static_assert(PFA_MAX_LENGTH *PFA_HIT_MAX_SIZE <= (size_t)1 << MOST_ORDER,
               "the longest array fits");

/* One for each power of two, made on first need, so that small arrays fit under any ulimit -v.
 * Relaxed, since nothing is ever written there. */
static unsigned char *mappings[MOST_ORDER + 1];

static COLD unsigned char *map_zeros(unsigned order)
{
    size_t size = sizeof(struct store) + ZERO_GENERATIONS * STRIDE + ((size_t)1 << order);
    unsigned char *mine =
        mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mine == MAP_FAILED)
        return NULL;
    unsigned char *first = NULL;
    if (shared_cas(&mappings[order], &first, mine, RELAXED, RELAXED))
        return mine;
    munmap(mine, size);
    return first;
}

void *pfa_zeros(size_t length, size_t size, uint32_t generation)
{
    size_t bytes = min_size(length, PFA_MAX_LENGTH) * min_size(size, PFA_HIT_MAX_SIZE);
    unsigned order = floor_log2(max_size(bytes, (size_t)1 << LEAST_ORDER) - 1) + 1;
    unsigned char *zeros = shared_load(&mappings[order], RELAXED);
    if (unlikely(!zeros) && !(zeros = map_zeros(order)))
        return NULL;
    return zeros + sizeof(struct store) + generation % ZERO_GENERATIONS * STRIDE;
}
