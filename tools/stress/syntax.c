#include "syntax.h"

#include <string.h>

#include "support.h"

const struct form forms[OP_COUNT] = {
    [OP_MAKE] = {"make", "%w = make length %n"},
    [OP_COPY] = {"copy", "%w = copy %v -> length %n"},
    [OP_SKIP] = {"skip", "%w = skip %k calls from %v -> %o length %n"},
    [OP_SET] = {"set", "%w = set %v at %i to %x -> %o length %n"},
    [OP_UPDATE] = {"update", "%w = update %v at %i to %x -> %o length %n"},
    [OP_PUSH] = {"push", "%w = push %v with %x -> %o length %n"},
    [OP_POP] = {"pop", "%w = pop %v -> %x %o length %n"},
    [OP_WRITE] = {"write", "%w = write %v at %i count %k to %x -> %o length %n"},
    [OP_GET] = {"get", "get %v at %i -> %x"},
    [OP_READ] = {"read", "read %v at %i -> %*"},
    [OP_DIFF] = {"diff", "diff %v %w -> %&"},
    [OP_DIFF_AT] = {"diff_at", "diff_at %v %w index %i -> %&"},
    [OP_LEAF] = {"is_leaf", "is_leaf %v -> %b"},
    [OP_RETAIN] = {"retain", "retain %v"},
    [OP_RELEASE] = {"release", "release %v"},
    [OP_HOLD] = {"hold", "hold %v"},
    [OP_LOAD] = {"load", "load cell %c -> %v"},
    [OP_VIEW] = {"view", "view cell %c -> %v"},
    [OP_STORE] = {"store", "store cell %c to %w"},
    [OP_MODIFY] = {"modify", "modify cell %c from %V to %W"},
    [OP_REFUSED] = {"refused", "refused %v -> status %x"},
    [OP_AUDIT] = {"audit", "audit -> references %x blocks %k misuses %i"},
};

const char *const outcome_names[OUTCOME_COUNT] = {"stayed", "rewound", "branched", "rebased"};
const char *const rule_names[3] = {"values", "leaves", "cells"};

const char *op_name(const struct event *event)
{
    return forms[event->op == OP_DIFF_AT ? OP_DIFF : event->op].name;
}

struct word value_name(uint32_t value)
{
    static const struct word special[] = {{"none"}, {"torn"}, {"freed"}};
    if (value >= VALUE_FREED)
        return special[NONE - value];
    struct word word;
    snprintf(word.text, sizeof word.text, "%u", value);
    return word;
}

static void print_version(FILE *out, uint32_t version)
{
    if (version == NONE)
        fputc('-', out);
    else
        fprintf(out, "v%u", version);
}

static void print_list(FILE *out, const struct history *history, const struct event *event)
{
    fputc('[', out);
    for (uint32_t k = 0; k < event->count; k++) {
        if (event->op == OP_READ) {
            fprintf(out, " %s", value_name(history->data[event->data + k]).text);
        } else {
            struct difference found = difference_at(history, event, k);
            fprintf(out, " at %u %s %s", found.index, value_name(found.in_a).text,
                    value_name(found.in_b).text);
        }
    }
    fputs(" ]", out);
}

static void print_field(FILE *out, const struct history *history, const struct event *event,
                        char field)
{
    if (strchr("vVwW", field))
        print_version(out, strchr("vV", field) ? event->version : event->other);
    else if (strchr("*&", field))
        print_list(out, history, event);
    else if (field == 'x')
        fputs(value_name(event->value).text, out);
    else if (field == 'b')
        fputs(event->value ? "yes" : "no", out);
    else if (field == 'o')
        fputs(outcome_names[event->outcome], out);
    else
        fprintf(out, "%u",
                field == 'k'   ? event->count
                : field == 'n' ? event->length
                               : event->index);
}

void print_call(FILE *out, const struct history *history, const struct event *event)
{
    for (const char *at = forms[event->op].pattern; *at; at++) {
        if (*at == '%')
            print_field(out, history, event, *++at);
        else
            fputc(*at, out);
    }
}

void print_history(FILE *out, const struct history *history, const char *comment)
{
    fprintf(out, "pfa-stress history %u\n", FORMAT_VERSION);
    if (comment)
        fprintf(out, "# %s\n", comment);
    fputs("rules", out);
    for (unsigned bit = 0; bit < COUNT_OF(rule_names); bit++)
        if (history->rules >> bit & 1)
            fprintf(out, " %s", rule_names[bit]);
    fputs("\n# thread, start, end, call\n", out);
    for (uint32_t at = 0; at < history->count; at++) {
        const struct event *event = &history->events[at];
        fprintf(out, "t%-2u %6u %6u  ", event->thread, event->start, event->end);
        print_call(out, history, event);
        fputc('\n', out);
    }
    fputs("end\n", out);
}
