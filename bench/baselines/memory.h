/* Memory for the baselines, which give up when there is none. */
#ifndef BENCH_BASELINES_MEMORY_H
#define BENCH_BASELINES_MEMORY_H

#include <stdio.h>
#include <stdlib.h>

static inline void *or_exit(void *block)
{
    if (!block) {
        fputs("pfa-bench: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return block;
}

/* Freed nodes of one size, kept for reuse. Each list belongs to one thread. */
struct free_list {
    void *first;
    size_t count;
};

/* As many as immer keeps in its per-thread and shared lists together. */
#define FREE_LIST_LIMIT 2048

static inline void *free_list_take(struct free_list *list, size_t size)
{
    void *node = list->first;
    if (!node)
        return or_exit(malloc(size));
    __builtin_memcpy(&list->first, node, sizeof list->first);
    list->count--;
    return node;
}

static inline void free_list_give(struct free_list *list, void *node)
{
    if (list->count == FREE_LIST_LIMIT) {
        free(node);
        return;
    }
    __builtin_memcpy(node, &list->first, sizeof list->first);
    list->first = node;
    list->count++;
}

static inline void free_list_empty(struct free_list *list)
{
    while (list->first)
        free(free_list_take(list, sizeof list->first));
}

#endif
