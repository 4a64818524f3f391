/* How a program tells pfa-cost what it cost.
 *
 * pfa-cost names an empty file in the environment. Each thread appends to it twice, each time in
 * one write: a `begin` line when it first needs a meter, and all the rest when it ends. Fields are
 * parted by tabs, numbers are decimal, and in text % and the control bytes are written %XX.
 *
 *     begin    FORMAT
 *     region   NAME CALLS TALLY
 *     site     CALL SETS WORK COPIES REWINDS (MODULE OFFSET)...     the innermost caller first
 *     version  NAME PARENT CALL LENGTH MARKS                        PARENT is 0 for a new array
 *     omitted  VERSIONS
 *     thread   PROCESS TALLY                                        ends the thread's lines
 *
 * A TALLY is the counts of tally.h, in order. A version's name is unique within its process. */
#ifndef PFA_COST_REPORT_H
#define PFA_COST_REPORT_H

#define REPORT_FORMAT 1

#define REPORT_FILE_VARIABLE "PFA_COST_REPORT"
#define REPORT_CALLERS_VARIABLE "PFA_COST_CALLERS"   /* how many to give above each site */
#define REPORT_VERSIONS_VARIABLE "PFA_COST_VERSIONS" /* how many each thread lists at most */

#define REPORT_MAX_CALLERS 15

/* What is known about a write. The first two are the model's view, and the rest the run's. */
enum mark {
    MARK_INTERIOR = 1, /* its source was interior */
    MARK_RIVAL = 2,    /* its source was a leaf, but the other side of a fork set that too */
    MARK_COPIED = 4,
    MARK_REBASED = 8, /* it copied for lack of space */
    MARK_REWOUND = 16
};

#endif
