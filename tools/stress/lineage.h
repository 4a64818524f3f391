/* A history's versions as a forest, with each version's events at hand. */
#ifndef STRESS_LINEAGE_H
#define STRESS_LINEAGE_H

#include "history.h"

struct lineage {
    const struct history *history;
    uint32_t *maker;     /* for each version, the event that made it, or NONE */
    uint32_t *first_use; /* for each version, the first event that has it as `version` */
    uint32_t *next_use;  /* for each event, the next one with the same `version` */
    /* The versions, each followed at once by its descendants. Those on a cycle are missing. */
    uint32_t *order;
    uint32_t ordered;
};

struct lineage lineage_of(const struct history *history);
void lineage_free(struct lineage *lineage);

/* NULL if no event made `version`. */
static inline const struct event *maker_of(const struct lineage *lineage, uint32_t version)
{
    uint32_t maker = lineage->maker[version];
    return maker == NONE ? NULL : &lineage->history->events[maker];
}

static inline uint32_t parent_of(const struct lineage *lineage, uint32_t version)
{
    const struct event *maker = maker_of(lineage, version);
    return maker ? maker->version : NONE;
}

/* The event that gave `version` its element at `index`: a write, or else the first ancestor's. */
uint32_t source_of(const struct lineage *lineage, uint32_t version, uint32_t index);

/* The first `count` elements of `version`, with NONE past its end. The caller frees them. */
uint32_t *elements_of(const struct lineage *lineage, uint32_t version, uint32_t count);

#endif
