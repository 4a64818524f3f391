#include "check.h"

#include <stdarg.h>
#include <stdio.h>

struct finding failure(enum rule rule, uint32_t culprit, const char *format, ...)
{
    struct finding finding = {FAIL, rule, culprit, NONE, NONE, NONE, ""};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding.text, sizeof finding.text, format, arguments);
    va_end(arguments);
    return finding;
}

static void count_operations(const struct history *history, struct tally *tally)
{
    for (uint32_t at = 0; at < history->count; at++) {
        const struct event *event = &history->events[at];
        tally->operations += event->op != OP_AUDIT && event->op != OP_SKIP;
        tally->rebases += is_write(event) && event->outcome == REBASED;
        tally->rewinds += is_write(event) && event->outcome == REWOUND;
    }
}

static struct finding graver(struct finding first, struct finding second)
{
    return second.verdict > first.verdict ? second : first;
}

struct finding check_history(const struct history *history, uint32_t budget, struct tally *tally)
{
    struct finding finding = {.verdict = PASS};
    struct lineage lineage = lineage_of(history);
    count_operations(history, tally);
    if (history->rules & RULE_CELLS)
        finding = check_cells(history, budget);
    if (history->rules & RULE_LEAVES)
        finding = graver(finding, check_leaves(&lineage, tally));
    if (history->rules & RULE_VALUES)
        finding = graver(finding, check_values(&lineage));
    lineage_free(&lineage);
    return finding;
}
