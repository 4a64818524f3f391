#include "histories.h"

#include <stdlib.h>
#include <string.h>

#include "stress/shrink.h"

bool parse_bytes(const char *bytes, size_t size, struct history *history,
                 struct complaint *complaint)
{
    char *copy = memcpy(allocate(size, 1), bytes, size);
    FILE *in = fmemopen(copy, size, "r");
    assert_non_null(in);
    bool parsed = parse_history(in, history, complaint);
    fclose(in);
    free(copy);
    return parsed;
}

/* Frees `text`. */
static struct history parse_text(char *text)
{
    struct history history;
    struct complaint complaint;
    if (!parse_bytes(text, strlen(text), &history, &complaint))
        fail_msg("%s, in:\n%s", complaint.text, text);
    free(text);
    return history;
}

struct history history_of(const char *rules, const char *calls)
{
    char *text = NULL;
    assert_true(asprintf(&text, "pfa-stress history 1\nrules %s\n%send\n", rules, calls) > 0);
    return parse_text(text);
}

char *text_of(const struct history *history)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    assert_non_null(out);
    print_history(out, history, NULL);
    fclose(out);
    return text;
}

struct finding finding_of(const struct history *history)
{
    return check_history(history, DEFAULT_BUDGET, &(struct tally){0});
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text);
}

void assert_good(const char *rules, const char *calls)
{
    struct history history = history_of(rules, calls);
    struct finding finding = finding_of(&history);
    assert_string_equal(finding.text, "");
    assert_int_equal(finding.verdict, PASS);
    history_free(&history);
}

struct history shrink_and_recheck(const struct history *history)
{
    struct finding finding = finding_of(history);
    assert_int_equal(finding.verdict, FAIL);
    struct history excerpt = shrink(history, &finding, DEFAULT_BUDGET);
    struct history saved = parse_text(text_of(&excerpt));
    struct finding again = finding_of(&saved);
    assert_int_equal(again.verdict, FAIL);
    assert_string_equal(again.text, finding.text);
    history_free(&saved);
    return excerpt;
}

void assert_bad(const char *rules, const char *calls, const char *why, uint32_t shrunk)
{
    struct history history = history_of(rules, calls);
    assert_contains(finding_of(&history).text, why);
    struct history excerpt = shrink_and_recheck(&history);
    assert_int_equal(excerpt.count, shrunk);
    history_free(&excerpt);
    history_free(&history);
}
