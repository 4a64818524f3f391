/* What the commands share: a workbook as the options say to open it, and names of its cells. */
#ifndef SHEET_JOB_H
#define SHEET_JOB_H

#include "cli/options.h"
#include "recalc/recalc.h"

/* The most cells that one range on the command line or at the prompt may have. */
enum { MAX_NAMED_CELLS = MAX_ROWS };

struct job {
    const struct options *options;
    struct book *book;
    store cells;
    uint32_t sheet; /* of cells that name none */
    struct recalc recalc;
};

/* Reads the file, and evaluates nothing. job_close must follow, even after a failure. */
bool job_open(struct job *job, const struct options *options, const char *path,
              struct problem *problem);
void job_close(struct job *job);

/* Makes the edits of --set if `edited`, and evaluates every formula. */
bool job_calculate(struct job *job, bool edited, struct problem *problem);

/* It owns its values. */
struct edits {
    LIST(struct cell) list;
};

void edits_free(struct edits *edits);

/* Adds an edit for each cell of CELLS=ENTRY. A formula is filled in from the first corner. */
bool parse_edit(const struct job *job, const char *text, struct edits *edits,
                struct problem *problem);
bool parse_set_options(const struct job *job, struct edits *edits, struct problem *problem);

/* Reads CELLS and the = after it, and returns the rest; NULL on failure. */
const char *parse_target(const struct job *job, const char *text, struct area *area,
                         struct problem *problem);

/* An entry as --set takes it. The caller owns its value. */
bool parse_entry(const struct job *job, const char *text, address at, struct entry *entry,
                 struct problem *problem);

struct addresses {
    LIST(address) list;
};

/* Adds the cells of a range row by row. Whole rows and columns stop where `cells` does. */
bool parse_cells(const struct job *job, store cells, const char *text, struct addresses *out,
                 struct problem *problem);
bool parse_show_options(const struct job *job, struct addresses *out, struct problem *problem);

/* Explains on standard error any cells that have no value, and returns whether there are some. */
bool report_faults(const struct job *job, store cells);

bool write_table(const struct job *job, const struct table *table, struct problem *problem);

/* Writes the workbook, or for CSV one sheet of it. */
bool write_cells(const struct job *job, store cells, const char *path, enum file_format format,
                 struct problem *problem);

/* The commands. Each returns EXIT_TROUBLE only after setting the problem. */
enum exit_status run_calc(struct job *job, struct problem *problem);
enum exit_status run_check(struct job *job, struct problem *problem);
enum exit_status run_sweep(struct job *job, struct problem *problem);
enum exit_status run_diff(struct job *job, struct problem *problem);
enum exit_status run_prompt(struct job *job, struct problem *problem);

/* One version of one workbook. */
struct side {
    const struct book *book;
    store cells;
};

/* A row for each cell that differs. Sheets are matched by name, and formats are those of `after`.
 */
struct table table_of_changes(struct side before, struct side after);

#endif
