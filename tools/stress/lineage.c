#include "lineage.h"

#include <stdlib.h>

#include "support.h"

static void order_tree(struct lineage *lineage, uint32_t root, uint32_t *stack)
{
    size_t height = 0;
    stack[height++] = root;
    while (height > 0) {
        uint32_t version = stack[--height];
        lineage->order[lineage->ordered++] = version;
        for (uint32_t use = lineage->first_use[version]; use != NONE; use = lineage->next_use[use])
            if (makes_version(&lineage->history->events[use]))
                stack[height++] = lineage->history->events[use].other;
    }
}

static void order_versions(struct lineage *lineage)
{
    uint32_t versions = lineage->history->versions;
    uint32_t *stack = reallocate(NULL, versions, sizeof *stack);
    for (uint32_t version = 0; version < versions; version++) {
        bool is_named = lineage->maker[version] != NONE || lineage->first_use[version] != NONE;
        if (is_named && parent_of(lineage, version) == NONE)
            order_tree(lineage, version, stack);
    }
    free(stack);
}

struct lineage lineage_of(const struct history *history)
{
    struct lineage lineage = {
        .history = history,
        .maker = allocate_nones(history->versions),
        .first_use = allocate_nones(history->versions),
        .next_use = allocate_nones(history->count),
        .order = reallocate(NULL, history->versions, sizeof(uint32_t)),
    };
    for (uint32_t at = history->count; at-- > 0;) {
        const struct event *event = &history->events[at];
        if (makes_version(event))
            lineage.maker[event->other] = at;
        if (event->version != NONE) {
            lineage.next_use[at] = lineage.first_use[event->version];
            lineage.first_use[event->version] = at;
        }
    }
    order_versions(&lineage);
    return lineage;
}

void lineage_free(struct lineage *lineage)
{
    free(lineage->maker);
    free(lineage->first_use);
    free(lineage->next_use);
    free(lineage->order);
}

uint32_t source_of(const struct lineage *lineage, uint32_t version, uint32_t index)
{
    for (;;) {
        const struct event *maker = &lineage->history->events[lineage->maker[version]];
        if (maker->op == OP_MAKE || index - maker->index < elements_written(maker))
            return lineage->maker[version];
        version = maker->version;
    }
}

uint32_t *elements_of(const struct lineage *lineage, uint32_t version, uint32_t count)
{
    uint32_t *elements = allocate_nones(count);
    const struct event *maker = &lineage->history->events[lineage->maker[version]];
    uint32_t length = lesser(maker->length, count);
    for (; maker->op != OP_MAKE; maker = &lineage->history->events[lineage->maker[maker->version]])
        for (uint32_t k = 0; k < elements_written(maker); k++)
            if (maker->index + k < length && elements[maker->index + k] == NONE)
                elements[maker->index + k] = maker->value;
    for (uint32_t index = 0; index < length; index++)
        if (elements[index] == NONE)
            elements[index] = index % FIRST_VALUES;
    return elements;
}
