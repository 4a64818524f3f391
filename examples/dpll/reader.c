/* Reads DIMACS CNF. Clauses may span lines or share them, comments may come anywhere, the last
 * clause may lack its 0, and a line that starts with % ends the file, as in SATLIB's.
 *
 * The counts in the header must be right: a lost clause or a stray 0 would change the answer. */
#include "common/lines.h"
#include "common/must.h"
#include "formula.h"

#include <string.h>

struct reader {
    struct lines *lines;
    struct formula formula;
    size_t header_line; /* 0 until there is one */
    size_t clauses, declared;
};

#define FAIL(reader, ...) lines_fail((reader)->lines, lines_number((reader)->lines), __VA_ARGS__)

static const char blanks[] = " \t";

/* One that overflows comes back as LONG_MIN or LONG_MAX, which are past every limit. */
static bool is_number(const char *word, long *number)
{
    char *end = NULL;
    *number = word ? strtol(word, &end, 10) : 0;
    return word && end != word && *end == '\0';
}

static void read_header(struct reader *reader, char **rest)
{
    if (reader->header_line)
        FAIL(reader, "a second header; the first is on line %zu", reader->header_line);
    const char *format = strtok_r(NULL, blanks, rest);
    long variables = 0, clauses = 0;
    if (!format || strcasecmp(format, "cnf") != 0 ||
        !is_number(strtok_r(NULL, blanks, rest), &variables) ||
        !is_number(strtok_r(NULL, blanks, rest), &clauses) || strtok_r(NULL, blanks, rest) ||
        variables < 0 || clauses < 0)
        FAIL(reader, "expected \"p cnf VARIABLES CLAUSES\"");
    if (variables > MAX_VARIABLES)
        FAIL(reader, "more than the limit of %d variables", MAX_VARIABLES);
    reader->formula.variables = (size_t)variables;
    reader->declared = (size_t)clauses;
    reader->header_line = lines_number(reader->lines);
}

static void append(struct reader *reader, literal next)
{
    struct formula *formula = &reader->formula;
    if (formula->size == MAX_LITERALS)
        FAIL(reader, "more than the limit of %d literals and clauses", MAX_LITERALS);
    if ((formula->size & (formula->size - 1)) == 0)
        formula->literals = must_resize(formula->literals, 2 * formula->size, sizeof next);
    formula->literals[formula->size++] = next;
    reader->clauses += next == 0;
}

static void read_literal(struct reader *reader, const char *word)
{
    long number = 0, variables = (long)reader->formula.variables;
    if (!reader->header_line)
        FAIL(reader, "expected \"p cnf VARIABLES CLAUSES\", or a comment that starts with c");
    if (!is_number(word, &number))
        FAIL(reader, "\"%.20s\" is not a literal", word);
    if (number < -variables || number > variables)
        FAIL(reader, "literal %.20s is past the header's %ld variables", word, variables);
    if (reader->clauses == reader->declared)
        FAIL(reader, "more clauses than the header's %zu", reader->declared);
    append(reader, (literal)(number < 0 ? 1 - 2 * number : 2 * number));
}

/* Returns false if it is the last. */
static bool read_line(struct reader *reader, char *text)
{
    char *rest = NULL, *word = strtok_r(text, blanks, &rest);
    if (!word || strchr("cC#%", *word))
        return !word || *word != '%';
    if (strcasecmp(word, "p") == 0)
        read_header(reader, &rest);
    else
        for (; word && strcmp(word, "c") != 0; word = strtok_r(NULL, blanks, &rest))
            read_literal(reader, word);
    return true;
}

struct formula read_formula(const char *path)
{
    struct reader reader = {.lines = lines_open(path)};
    for (char *text; (text = lines_next(reader.lines)) && read_line(&reader, text);)
        continue;
    if (!reader.header_line)
        FAIL(&reader, "the formula ends with no \"p cnf\" header");
    if (reader.formula.size > 0 && reader.formula.literals[reader.formula.size - 1] != 0) {
        lines_note(reader.lines, lines_number(reader.lines), "the last clause has no closing 0");
        append(&reader, 0);
    }
    if (reader.clauses < reader.declared)
        FAIL(&reader, "the formula ends after %zu of the header's %zu clauses", reader.clauses,
             reader.declared);
    lines_close(reader.lines);
    return reader.formula;
}
