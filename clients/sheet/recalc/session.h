/* A workbook that is being edited: its versions so far, and which of them is current.
 *
 * One thread at a time edits, undoes and redoes. Any thread may call session_current meanwhile, and
 * gets the last complete version without waiting. */
#ifndef SHEET_SESSION_H
#define SHEET_SESSION_H

#include "recalc/recalc.h"

struct session {
    struct book *book;
    struct recalc recalc;
    struct support *support;
    pfa_cell *current;
    LIST(store) versions;
    size_t position; /* of the current one */
};

/* `cells` is up to date, and is retained. */
void session_start(struct session *session, struct book *book, store cells, struct recalc recalc);
void session_end(struct session *session);

/* For the caller to release. */
store session_current(const struct session *session);

/* Makes the edits as one step, which forgets whatever was undone. */
void session_edit(struct session *session, const struct cell *edits, size_t count);

/* Neither evaluates anything. They fail if there is no such step. */
bool session_undo(struct session *session);
bool session_redo(struct session *session);

#endif
