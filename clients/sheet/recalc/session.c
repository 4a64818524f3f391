#include "recalc/session.h"

void session_start(struct session *session, struct book *book, store cells, struct recalc recalc)
{
    *session = (struct session){.book = book, .recalc = recalc, .current = pfa_cell_new(cells)};
    if (!session->current)
        out_of_memory();
    LIST_PUSH(session->versions, pfa_retain(cells));
}

static void keep_versions(struct session *session, size_t count)
{
    while (session->versions.count > count)
        pfa_release(session->versions.items[--session->versions.count]);
}

void session_end(struct session *session)
{
    keep_versions(session, 0);
    free(session->versions.items);
    pfa_cell_free(session->current);
    support_free(session->support);
}

store session_current(const struct session *session)
{
    return must_have(pfa_cell_load(session->current));
}

static bool move_to(struct session *session, size_t position)
{
    if (position >= session->versions.count)
        return false;
    session->position = position;
    must(pfa_cell_store(session->current, session->versions.items[position]));
    return true;
}

void session_edit(struct session *session, const struct cell *edits, size_t count)
{
    store before = session->versions.items[session->position];
    if (!session->support)
        session->support = support_new(before);
    for (size_t i = 0; i < count; i++) {
        book_note_formula(session->book, edits[i].at, edits[i].formula);
        support_add(session->support, edits[i].at, edits[i].formula);
    }
    keep_versions(session, session->position + 1);
    session->recalc.seed++;
    store after = recalculate_edits(&session->recalc, session->support, before, edits, count);
    LIST_PUSH(session->versions, after);
    move_to(session, session->position + 1);
}

bool session_undo(struct session *session)
{
    return session->position > 0 && move_to(session, session->position - 1);
}

bool session_redo(struct session *session)
{
    return move_to(session, session->position + 1);
}
