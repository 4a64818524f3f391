/* What one meter has noted about each label that was used under its forks. Private to one thread.
 *
 * Notes are found by slot. A label that takes over a slot takes over its note, so there are never
 * more of them than there have been live versions at once. */
#ifndef PFA_COST_NOTES_H
#define PFA_COST_NOTES_H

#include "base/compiler.h"
#include "cost/label.h"

#define NOTES_PER_PAGE 128U

/* A run of leaf gets. */
struct gets {
    uint64_t time;
    uint64_t count;
    size_t booked; /* the depth of the fork that recharges them as things stand, or 0 */
};

/* Times are those of forks.h, and 0 for what happened under none of this meter's forks. */
struct note {
    uint32_t generation; /* of the label that it is about */
    uint32_t runs, capacity;
    struct gets *gets; /* the oldest first */
    uint64_t made_at;
    uint64_t set_at; /* the latest set that saw a leaf */
};

struct notes {
    struct note **pages;
    size_t page_count;
};

/* These two return false when out of memory. */
bool pfa_notes_add_page(struct notes *notes, size_t page);
bool pfa_note_add_run(struct note *note, struct gets run);

void pfa_notes_free(struct notes *notes);

/* NULL when out of memory. */
static inline struct note *note_about(struct notes *notes, const struct label *label)
{
    size_t page = label->slot / NOTES_PER_PAGE;
    if (unlikely(page >= notes->page_count || !notes->pages[page]) &&
        !pfa_notes_add_page(notes, page))
        return NULL;
    struct note *note = &notes->pages[page][label->slot % NOTES_PER_PAGE];
    if (note->generation != label->generation)
        *note = (struct note){
            .generation = label->generation, .capacity = note->capacity, .gets = note->gets};
    return note;
}

#endif
