#include "recalc/recalc.h"

#include "common/progress.h"
#include "recalc/worker.h"

const struct cell **find_definitions(const struct book *book, store cells)
{
    if (book->definitions.count == 0)
        return NULL;
    const struct cell **definitions = allocate(book->symbol_count, sizeof *definitions);
    for (size_t i = 0; i < book->definitions.count; i++) {
        const struct cell *cell = &book->definitions.items[i];
        const struct cell **place = &definitions[cell->formula->defines->number];
        if (store_cell(cells, cell->at).formula == cell->formula &&
            (!*place || reading_order(cell->at) < reading_order((*place)->at)))
            *place = cell;
    }
    return definitions;
}

static store finish(struct recalc *recalc, struct draft *draft)
{
    struct world world = {.book = recalc->book,
                          .cells = draft->cells,
                          .draft = &draft->grid,
                          .definitions = find_definitions(recalc->book, draft->cells),
                          .seed = recalc->seed,
                          .now = recalc->now};
    recalc->evaluated = draft->queue.count;
    if (recalc->shows_progress)
        progress_begin("recalculating", draft->queue.count);
    store next = evaluate_draft(&world, draft, recalc);
    if (recalc->shows_progress)
        progress_end();
    free(world.definitions);
    draft_free(draft);
    return next;
}

store recalculate_all(struct recalc *recalc, store cells)
{
    struct draft draft = {.cells = cells};
    draft_mark_all(&draft, recalc->threads > 1);
    return finish(recalc, &draft);
}

store recalculate_edits(struct recalc *recalc, const struct support *support, store cells,
                        const struct cell *edits, size_t count)
{
    struct draft draft = {.cells = store_with_cells(cells, edits, count, recalc->sharing)};
    support_mark(support, &draft, cells, edits, count);
    store next = finish(recalc, &draft);
    pfa_release(draft.cells);
    return next;
}
