/* A line editor whose undo history is simply a list of versions of the document.
 *
 * A line keeps its number for life, and the lines are linked in order. So an edit writes at most
 * three of them, however long the document is, and a diff looks only at those that were written. */
#include "common/must.h"

#include <string.h>

static const char usage[] =
    "Usage: editor [FILE]\n"
    "Loads FILE, which it never changes, as state 0. Then obeys these, from standard input:\n"
    "  append TEXT     add a line at the end     undo      go to the state before\n"
    "  insert N TEXT   add one after line N      redo      go to the state after\n"
    "  change N TEXT   replace line N            diff A B  compare two states\n"
    "  delete N        remove line N             print     show the lines, with their numbers\n"
    "A line keeps its number when others come and go. Line 0 stands for the top.\n";

PFA_DEFINE(text, char);

/* Line 0 joins the two ends of the list. The hooks see `words`, since it comes first. */
struct line {
    text words;
    uint32_t previous, next;
    bool deleted;
};

PFA_DEFINE_OWNED(document, struct line, pfa_nested_retain, pfa_nested_release);
PFA_DEFINE_OWNED(history, document, pfa_nested_retain, pfa_nested_release);

struct editor {
    history states;
    size_t now;
};

/* ---- Editing ---- */

static void link_lines(document *draft, uint32_t first, uint32_t second)
{
    struct line line = document_get(*draft, first);
    line.next = second;
    must(document_update(draft, first, line));
    line = document_get(*draft, second);
    line.previous = first;
    must(document_update(draft, second, line));
}

static void change_line(document *draft, uint32_t number, const char *words)
{
    struct line line = document_get(*draft, number);
    line.words = text_from(strlen(words), words);
    must(text_error(line.words));
    must(document_update(draft, number, line));
    text_release(line.words);
}

static void insert_line(document *draft, uint32_t after, const char *words)
{
    uint32_t number = (uint32_t)document_length(*draft);
    must(document_push(draft, (struct line){0}));
    link_lines(draft, number, document_get(*draft, after).next);
    link_lines(draft, after, number);
    change_line(draft, number, words);
}

static void append_line(document *draft, uint32_t unused, const char *words)
{
    (void)unused;
    insert_line(draft, document_get(*draft, 0).previous, words);
}

static void delete_line(document *draft, uint32_t number, const char *unused)
{
    (void)unused;
    struct line line = document_get(*draft, number);
    link_lines(draft, line.previous, line.next);
    must(document_update(draft, number, (struct line){.deleted = true}));
}

typedef void edit_fn(document *draft, uint32_t number, const char *words);

/* The states that could have been redone go first. Then the edit rewinds, and need not copy. */
static void edit(struct editor *editor, edit_fn *fn, size_t number, const char *words)
{
    must(pfa_resize(&editor->states.raw, editor->now + 1, NULL));
    document draft = document_retain(history_get(editor->states, editor->now++));
    fn(&draft, (uint32_t)number, words);
    must(history_push(&editor->states, draft));
    document_release(draft);
}

/* ---- Showing ---- */

static void print_line(const char *mark, size_t number, text words)
{
    printf("%s%zu\t", mark, number);
    for (size_t k = 0; k < text_length(words); k++)
        putchar(text_get(words, k));
    putchar('\n');
}

static void print_document(document state)
{
    for (size_t number = 0; (number = document_get(state, number).next) != 0;)
        print_line("", number, document_get(state, number).words);
}

static bool print_change(size_t number, const void *in_a, const void *in_b, void *context)
{
    (void)context;
    const struct line *old = in_a, *new = in_b;
    bool was = old && !old->deleted, is = new && !new->deleted, same = false;
    if (was && is)
        must(pfa_equal(old->words.raw, new->words.raw, &same));
    if (was && !same)
        print_line("-", number, old->words);
    if (is && !same)
        print_line("+", number, new->words);
    return true;
}

/* ---- Commands ---- */

/* Splits off the next word, and reads it as a number below `bound`. */
static bool take_number(char **rest, size_t bound, size_t *number)
{
    char *word = strsep(rest, " "), *end = NULL;
    *number = word ? strtoull(word, &end, 10) : 0;
    return end != word && *end == '\0' && *number < bound;
}

/* This and the next return what was wrong, or NULL. */
static const char *edit_line(struct editor *editor, edit_fn *fn, char *rest)
{
    document state = history_get(editor->states, editor->now);
    size_t number = 0;
    if (!take_number(&rest, document_length(state), &number) ||
        document_get(state, number).deleted || (number == 0 && fn != insert_line))
        return "no such line";
    if (fn == delete_line && rest)
        return "delete takes one number";
    edit(editor, fn, number, rest ? rest : "");
    return NULL;
}

static const char *obey(struct editor *editor, char *rest)
{
    const char *name = strsep(&rest, " ");
    size_t count = history_length(editor->states), a = 0, b = 0;
    if (strcmp(name, "insert") == 0 || strcmp(name, "change") == 0)
        return edit_line(editor, *name == 'i' ? insert_line : change_line, rest);
    if (strcmp(name, "delete") == 0)
        return edit_line(editor, delete_line, rest);
    if (strcmp(name, "append") == 0) {
        edit(editor, append_line, 0, rest ? rest : "");
    } else if (strcmp(name, "diff") == 0) {
        if (!take_number(&rest, count, &a) || !take_number(&rest, count, &b) || rest)
            return "diff takes the numbers of two states";
        must(pfa_diff(history_get(editor->states, a).raw, history_get(editor->states, b).raw,
                      print_change, NULL));
    } else if (strcmp(name, "undo") == 0 && !rest) {
        if (editor->now == 0)
            return "nothing to undo";
        editor->now--;
    } else if (strcmp(name, "redo") == 0 && !rest) {
        if (editor->now + 1 == count)
            return "nothing to redo";
        editor->now++;
    } else if (strcmp(name, "print") == 0 && !rest) {
        print_document(history_get(editor->states, editor->now));
    } else if (*name || rest) {
        return "unknown command; try editor --help";
    }
    return NULL;
}

/* Returns the next line, without its ending or a byte-order mark, or else NULL. */
static char *read_line(FILE *file, const char *name, char **buffer, size_t *space)
{
    ssize_t length = getline(buffer, space, file);
    if (length < 0 && !feof(file))
        err(EXIT_FAILURE, "%s", name);
    if (length < 0)
        return NULL;
    if (memchr(*buffer, '\0', (size_t)length))
        errx(EXIT_FAILURE, "%s: has a zero byte, so it is not UTF-8 text", name);
    while (length > 0 && strchr("\r\n", (*buffer)[length - 1]))
        (*buffer)[--length] = '\0';
    if (strchr(*buffer, '\r'))
        errx(EXIT_FAILURE, "%s: lines must end in LF or CRLF, not in CR alone", name);
    return *buffer + (strncmp(*buffer, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
}

static history load(const char *path, char **buffer, size_t *space)
{
    document first = {0};
    must(document_push(&first, (struct line){0}));
    FILE *file = path ? fopen(path, "r") : NULL;
    if (path && !file)
        err(EXIT_FAILURE, "%s", path);
    for (char *words; file && (words = read_line(file, path, buffer, space));)
        append_line(&first, 0, words);
    if (file)
        fclose(file);
    history states = {0};
    must(history_push(&states, first));
    document_release(first);
    return states;
}

int main(int argc, char **argv)
{
    if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
        bool asked = strcmp(argv[1], "--help") == 0;
        fputs(usage, asked ? stdout : stderr);
        return asked ? 0 : 2;
    }
    char *buffer = NULL, *command = NULL;
    size_t space = 0, mistakes = 0;
    struct editor editor = {load(argv[1], &buffer, &space), 0};
    for (size_t line = 1; (command = read_line(stdin, "standard input", &buffer, &space)); line++) {
        const char *mistake = obey(&editor, command);
        if (mistake)
            warnx("line %zu: %s (this is state %zu of 0 to %zu)", line, mistake, editor.now,
                  history_length(editor.states) - 1);
        mistakes += mistake != NULL;
        must_flush();
    }
    free(buffer);
    history_release(editor.states);
    return mistakes ? EXIT_FAILURE : EXIT_SUCCESS;
}
