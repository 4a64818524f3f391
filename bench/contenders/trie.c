/* The path-copying trie of baselines/trie.h. */
#include "baselines/trie.h"
#include "all.h"

typedef struct trie seq;

#define seq_get trie_get
#define seq_set trie_set
#define seq_update trie_update
#define seq_push trie_push
#define seq_retain trie_retain
#define seq_release trie_release
#define seq_trim trie_trim

static seq seq_from(const struct job *job, size_t length)
{
    return trie_from(length, job->items);
}

static size_t seq_length(const seq *trie)
{
    return trie->length;
}

static void seq_read(const seq *trie, int32_t *out)
{
    trie_read(trie, 0, trie->length, out);
}

static uint32_t seq_sum(const seq *trie)
{
    return trie_sum(trie, sum_items);
}

static void add_difference(size_t index, int32_t in_old, int32_t in_new, void *sum)
{
    *(uint64_t *)sum += diff_term(index, in_old, in_new);
}

static uint64_t seq_diff(const seq *old, const seq *new)
{
    uint64_t sum = 0;
    trie_diff(old, new, add_difference, &sum);
    return sum;
}

#define SEQ_PUSHES
#define SEQ_DIFFS
#include "workloads.h"

const struct contender trie_contender =
    SEQ_CONTENDER("trie", SEQ_WORKS | WORK_BIT(WORK_PUSH) | WORK_BIT(WORK_DIFF));
