#include "cost/notes.h"

#include <stdlib.h>

bool pfa_notes_add_page(struct notes *notes, size_t page)
{
    if (page >= notes->page_count) {
        size_t count = max_size(page + 1, 2 * notes->page_count);
        struct note **pages = realloc(notes->pages, count * sizeof *pages);
        if (!pages)
            return false;
        notes->pages = pages;
        while (notes->page_count < count)
            pages[notes->page_count++] = NULL;
    }
    notes->pages[page] = calloc(NOTES_PER_PAGE, sizeof(struct note));
    return notes->pages[page] != NULL;
}

bool pfa_note_add_run(struct note *note, struct gets run)
{
    if (note->runs == note->capacity) {
        uint32_t capacity = 2 * note->capacity + 1;
        struct gets *gets = realloc(note->gets, capacity * sizeof *gets);
        if (!gets)
            return false;
        note->gets = gets;
        note->capacity = capacity;
    }
    note->gets[note->runs++] = run;
    return true;
}

void pfa_notes_free(struct notes *notes)
{
    for (size_t page = 0; page < notes->page_count; page++) {
        for (size_t k = 0; notes->pages[page] && k < NOTES_PER_PAGE; k++)
            free(notes->pages[page][k].gets);
        free(notes->pages[page]);
    }
    free(notes->pages);
}
