/* Reading a saved history. The checkers trust their input, so whatever they assume of a history is
 * established here. */
#include <stdlib.h>
#include <string.h>

#include "lineage.h"
#include "words.h"

#define MAX_DATA (1U << 26)

/* Each make, skip and diff_at may cost the checker a pass over an array or a history. */
#define MAX_COSTLY 1024U

struct parser {
    struct words words;
    struct history *history;
    uint32_t *lines; /* for each event */
    uint32_t data_used, costly;
    uint32_t last_cell_call[MAX_THREADS]; /* when each thread's ended */
};

/* Makes space in an array that doubles for the item at `used`. */
static void *with_space(void *items, uint32_t used, size_t size)
{
    return (used & (used - 1)) == 0 ? reallocate(items, greater(2 * used, 1), size) : items;
}

/* ---- Fields ---- */

static bool take_choice(struct words *words, const char *const *names, size_t count,
                        const char *what, uint32_t *choice)
{
    for (*choice = 0; *choice < count; ++*choice)
        if (accept(words, names[*choice]))
            return true;
    return expected(words, what);
}

static bool take_literal(struct words *words, const char *word)
{
    char quoted[sizeof words->word + 2];
    snprintf(quoted, sizeof quoted, "\"%s\"", word);
    return accept(words, word) || expected(words, quoted);
}

static bool take_version(struct parser *parser, bool optional, uint32_t *version)
{
    if (optional && accept(&parser->words, "-"))
        return true;
    if (!take_number(&parser->words, "v", "a version", MAX_VERSIONS - 1, version))
        return false;
    parser->history->versions = greater(parser->history->versions, *version + 1);
    return true;
}

/* `lowest` and `highest` bound the special values that may stand here. */
static bool take_value(struct words *words, uint32_t lowest, uint32_t highest, uint32_t *value)
{
    for (*value = highest; *value >= lowest; --*value)
        if (accept(words, value_name(*value).text))
            return true;
    return take_number(words, "", "a value", VALUE_FREED - 1, value);
}

static bool add_data(struct parser *parser, uint32_t word)
{
    if (parser->data_used == MAX_DATA)
        return complain(&parser->words, "reads and diffs hold more than %u numbers", MAX_DATA);
    parser->history->data = with_space(parser->history->data, parser->data_used, sizeof word);
    parser->history->data[parser->data_used++] = word;
    return true;
}

static bool take_item(struct parser *parser, uint32_t highest)
{
    uint32_t value = 0;
    return take_value(&parser->words, VALUE_FREED, highest, &value) && add_data(parser, value);
}

static bool take_difference(struct parser *parser, const struct event *event)
{
    struct words *words = &parser->words;
    uint32_t index = 0;
    if (!take_literal(words, "at") || !take_number(words, "", "an index", NONE - 1, &index))
        return false;
    if (event->op == OP_DIFF_AT && (index != event->index || event->count > 0))
        return complain(words, "diff_at may list only its own index, once");
    return add_data(parser, index) && take_item(parser, NONE) && take_item(parser, NONE);
}

static bool take_list(struct parser *parser, struct event *event)
{
    event->data = parser->data_used;
    if (!take_literal(&parser->words, "["))
        return false;
    for (; !accept(&parser->words, "]"); event->count++)
        if (!(is_diff(event) ? take_difference(parser, event) : take_item(parser, VALUE_TORN)))
            return false;
    return true;
}

static bool take_outcome(struct words *words, struct event *event)
{
    uint32_t outcome = 0;
    bool taken = take_choice(words, outcome_names, OUTCOME_COUNT,
                             "stayed, rewound, branched or rebased", &outcome);
    event->outcome = (uint8_t)outcome;
    return taken;
}

static bool take_field(struct parser *parser, struct event *event, char field)
{
    static const char *const answers[] = {"no", "yes"};
    struct words *words = &parser->words;
    switch (field) {
    case 'v':
    case 'V':
        return take_version(parser, field == 'V', &event->version);
    case 'w':
    case 'W':
        return take_version(parser, field == 'W', &event->other);
    case 'c':
        return take_number(words, "", "a cell", MAX_CELLS - 1, &event->index);
    case 'i':
        return take_number(words, "", "an index", NONE - 1, &event->index);
    case 'k':
        return take_number(words, "", "a count", event->op == OP_WRITE ? MAX_WRITE : NONE,
                           &event->count);
    case 'n':
        return take_number(words, "", "a length", MAX_LENGTH, &event->length);
    case 'x':
        return take_value(words, VALUE_FREED, VALUE_TORN, &event->value);
    case 'b':
        return take_choice(words, answers, 2, "yes or no", &event->value);
    case 'o':
        return take_outcome(words, event);
    default:
        return take_list(parser, event);
    }
}

/* ---- Events ---- */

static bool take_pattern(struct parser *parser, struct event *event, const char *pattern)
{
    for (const char *at = pattern; *at; at += *at == ' ') {
        char word[sizeof parser->words.word] = "";
        size_t length = strcspn(at, " ");
        memcpy(word, at, length);
        if (!(*at == '%' ? take_field(parser, event, at[1]) : take_literal(&parser->words, word)))
            return false;
        at += length;
    }
    return true;
}

static bool take_call(struct parser *parser, struct event *event)
{
    struct words *words = &parser->words;
    bool assigns = words->word[0] == 'v' && strcmp(words->word, forms[OP_VIEW].name) != 0;
    if (assigns && !take_pattern(parser, event, "%w ="))
        return false;
    for (event->op = 0; event->op < OP_COUNT; event->op++)
        if (makes_version(event) == assigns && strcmp(words->word, forms[event->op].name) == 0)
            return take_pattern(parser, event, strstr(forms[event->op].pattern, words->word));
    return expected(words, assigns ? "a call that makes a version, such as set"
                                   : "a call such as get, or a version and \"=\"");
}

static bool admit(struct parser *parser, struct event *event)
{
    struct words *words = &parser->words;
    if (event->end < event->start)
        return complain(words, "the call ends before it starts");
    if (event->op == OP_PUSH || event->op == OP_POP)
        event->index = event->length - (event->op == OP_PUSH);
    parser->costly += event->op == OP_MAKE || event->op == OP_SKIP || event->op == OP_DIFF_AT;
    if (parser->costly > MAX_COSTLY)
        return complain(words, "there are more than %u of make, skip and diff_at", MAX_COSTLY);
    if (!is_cell_call(event))
        return true;
    if (event->start < parser->last_cell_call[event->thread])
        return complain(words, "t%u starts a call on a cell before its last one has ended",
                        event->thread);
    parser->last_cell_call[event->thread] = event->end;
    return true;
}

static bool take_event(struct parser *parser)
{
    struct words *words = &parser->words;
    struct history *history = parser->history;
    if (history->count == MAX_EVENTS)
        return complain(words, "there are more than %u calls", MAX_EVENTS);
    uint32_t thread = 0;
    struct event event = {.version = NONE, .other = NONE};
    if (!take_number(words, "t", "a thread", MAX_THREADS - 1, &thread) ||
        !take_number(words, "", "a time", NONE, &event.start) ||
        !take_number(words, "", "a time", NONE, &event.end))
        return false;
    event.thread = (uint8_t)thread;
    if (!take_call(parser, &event) || !admit(parser, &event))
        return false;
    history->events = with_space(history->events, history->count, sizeof event);
    parser->lines = with_space(parser->lines, history->count, sizeof(uint32_t));
    parser->lines[history->count] = words->line;
    history->events[history->count++] = event;
    return true;
}

/* ---- The file ---- */

static bool take_heading(struct words *words, unsigned *rules)
{
    uint32_t format = 0, bit = 0;
    if (!next_line(words) || !accept(words, "pfa-stress") || !accept(words, "history"))
        return complain(words, "a history starts with \"pfa-stress history %u\"", FORMAT_VERSION);
    if (!take_number(words, "", "the format's version", NONE, &format))
        return false;
    if (format != FORMAT_VERSION)
        return complain(words, "this is format %u, and this pfa-stress reads only format %u",
                        format, FORMAT_VERSION);
    if (!next_line(words) || !accept(words, "rules"))
        return expected(words, "\"rules\"");
    do {
        if (!take_choice(words, rule_names, COUNT_OF(rule_names), "values, leaves or cells", &bit))
            return false;
        *rules |= 1U << bit;
    } while (words->word[0]);
    return true;
}

static bool take_events(struct parser *parser)
{
    struct words *words = &parser->words;
    while (next_line(words)) {
        if (accept(words, "end"))
            return next_line(words) ? complain(words, "there is more after \"end\"")
                                    : !words->failed;
        if (!take_event(parser))
            return false;
    }
    return complain(words, "the last line is not \"end\", so the file may have been cut short");
}

/* ---- Versions ---- */

static bool made_once(struct parser *parser)
{
    const struct history *history = parser->history;
    uint32_t *lines = allocate(history->versions, sizeof *lines);
    for (uint32_t at = 0; at < history->count && !parser->words.failed; at++) {
        uint32_t version = history->events[at].other;
        if (!makes_version(&history->events[at]))
            continue;
        parser->words.line = parser->lines[at];
        if (lines[version])
            complain(&parser->words, "v%u was already made on line %u", version, lines[version]);
        lines[version] = parser->lines[at];
    }
    free(lines);
    return !parser->words.failed;
}

static void check_named(struct parser *parser, const struct lineage *lineage, const bool *ordered,
                        uint32_t version)
{
    if (version == NONE)
        return;
    if (!maker_of(lineage, version) && (parser->history->rules & RULE_VALUES))
        complain(&parser->words, "no call makes v%u", version);
    if (maker_of(lineage, version) && !ordered[version])
        complain(&parser->words, "the ancestors of v%u form a cycle", version);
}

static bool well_descended(struct parser *parser)
{
    const struct history *history = parser->history;
    struct lineage lineage = lineage_of(history);
    bool *ordered = allocate(history->versions, sizeof *ordered);
    for (uint32_t k = 0; k < lineage.ordered; k++)
        ordered[lineage.order[k]] = true;
    for (uint32_t at = 0; at < history->count; at++) {
        const struct event *event = &history->events[at];
        parser->words.line = parser->lines[at];
        /* For a cell to give a version that no one made is a failure, not a slip in the file. */
        if (!is_cell_call(event) || !(history->rules & RULE_CELLS))
            check_named(parser, &lineage, ordered, event->version);
        check_named(parser, &lineage, ordered, event->other);
    }
    free(ordered);
    lineage_free(&lineage);
    return !parser->words.failed;
}

bool parse_history(FILE *in, struct history *history, struct complaint *complaint)
{
    *history = (struct history){.data = allocate(1, sizeof(uint32_t))};
    struct parser parser = {.words = words_open(in, complaint), .history = history};
    bool parsed = take_heading(&parser.words, &history->rules) && take_events(&parser) &&
                  (history->count > 0 || complain(&parser.words, "there are no calls to check")) &&
                  made_once(&parser) && well_descended(&parser);
    free(parser.lines);
    if (!parsed)
        history_free(history);
    return parsed;
}
