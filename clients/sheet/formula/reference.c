#include "formula/reference.h"

#include "common/unicode.h"

static bool is_word_byte(char c)
{
    return is_letter(c) || is_digit(c) || c == '_' || c == '.' || c == '\\' || (c & 0x80);
}

static const char *skip_word(const char *at)
{
    while (is_word_byte(*at))
        at++;
    return at;
}

static bool take(const char **text, const char *end, struct buffer *out)
{
    out->size = 0;
    buffer_add(out, *text, (size_t)(end - *text));
    *text = end;
    return out->size > 0;
}

bool read_word(const char **text, struct buffer *out)
{
    return !is_digit(**text) && **text != '.' && take(text, skip_word(*text), out);
}

bool read_quoted(const char **text, char quote, struct buffer *out)
{
    if (**text != quote)
        return false;
    out->size = 0;
    for (const char *at = *text + 1; *at; at++) {
        if (*at == quote && *++at != quote) {
            *text = at;
            return true;
        }
        buffer_add_char(out, *at);
    }
    return false;
}

bool read_sheet_prefix(const char **text, struct buffer *out)
{
    const char *at = *text;
    if (!read_quoted(&at, '\'', out)) {
        /* Funcalc does not quote the @ of a function sheet. */
        const char *end = skip_word(at + (*at == '@'));
        if (*end != '!' || !take(&at, end, out))
            return false;
    }
    if (*at != '!')
        return false;
    *text = at + 1;
    return true;
}

/* Which coordinates one end of a reference gives. */
enum shape { NOTHING, ROW_ONLY, COLUMN_ONLY, BOTH };

static struct coordinate coordinate(uint32_t number, bool relative, uint32_t limit)
{
    return (struct coordinate){number % limit & 0x7FFFFFFF, relative};
}

static bool read_a1_coordinate(const char **text, bool read(const char **, uint32_t *),
                               uint32_t own, uint32_t limit, struct coordinate *out)
{
    bool relative = **text != '$';
    const char *at = *text + !relative;
    uint32_t number;
    if (!read(&at, &number))
        return false;
    *out = coordinate(relative ? number - own : number, relative, limit);
    *text = at;
    return true;
}

/* R, R5 or R[-1]. */
static bool read_r1c1_coordinate(const char **text, char letter, uint32_t limit,
                                 struct coordinate *out)
{
    if ((**text | 0x20) != letter)
        return false;
    const char *at = *text + 1;
    uint32_t number = 0;
    bool relative = !is_digit(*at);
    if (*at == '[') {
        char *end;
        long offset = strtol(at + 1, &end, 10);
        if (end == at + 1 || *end != ']' || offset <= -(long)limit || offset >= (long)limit)
            return false;
        number = (uint32_t)offset;
        at = end + 1;
    } else if (!relative && (!read_row(&at, &number) || number >= limit)) {
        return false;
    }
    *out = coordinate(number, relative, limit);
    *text = at;
    return true;
}

static enum shape read_corner(const char **text, address from, bool r1c1, struct corner *corner)
{
    bool row, column;
    if (r1c1) {
        row = read_r1c1_coordinate(text, 'r', MAX_ROWS, &corner->row);
        column = read_r1c1_coordinate(text, 'c', MAX_COLUMNS, &corner->column);
    } else {
        column =
            read_a1_coordinate(text, read_column, column_of(from), MAX_COLUMNS, &corner->column);
        row = read_a1_coordinate(text, read_row, row_of(from), MAX_ROWS, &corner->row);
    }
    /* LOG10( and Q1! begin like cells. */
    if (is_word_byte(**text) || (**text && strchr("(![", **text)))
        return NOTHING;
    return (enum shape)(row * ROW_ONLY + column * COLUMN_ONLY);
}

bool read_reference(const char **text, address from, bool r1c1, struct node *node)
{
    const char *at = *text;
    struct corner first = {0}, last = {0};
    enum shape shape = read_corner(&at, from, r1c1, &first);
    if (shape == NOTHING)
        return false;
    const char *colon = at + strspn(at, " ");
    const char *end = *colon == ':' ? colon + 1 + strspn(colon + 1, " ") : NULL;
    bool is_pair = end && read_corner(&end, from, r1c1, &last) == shape;
    if (!is_pair && shape != BOTH && !r1c1)
        return false;
    if (!is_pair)
        last = first;
    if (shape == ROW_ONLY)
        last.column.number = MAX_COLUMNS - 1;
    if (shape == COLUMN_ONLY)
        last.row.number = MAX_ROWS - 1;
    node->op = is_pair || shape != BOTH ? OP_AREA : OP_CELL;
    node->corners[0] = first;
    node->corners[1] = last;
    *text = is_pair ? end : at;
    return true;
}

/* The sheet's name needs no quotes here, as a shell would take them off. */
static bool read_loose_sheet(const struct book *book, const char **text, uint32_t *sheet,
                             struct problem *problem)
{
    const char *mark = strrchr(*text, '!');
    if (!mark)
        return true;
    struct buffer name = {0};
    if (**text != '\'' || !read_sheet_prefix(text, &name)) {
        take(text, mark, &name);
        ++*text;
    }
    *sheet = book_find_sheet(book, buffer_string(&name));
    if (*sheet == NO_SHEET)
        problem_set(problem, "there is no sheet named %s", name.bytes);
    free(name.bytes);
    return *sheet != NO_SHEET;
}

bool parse_area(const struct book *book, const char *text, uint32_t sheet, struct area *area,
                struct problem *problem)
{
    if (!read_loose_sheet(book, &text, &sheet, problem))
        return false;
    address origin = address_of(sheet, 0, 0);
    struct node node = {.sheet = NO_SHEET};
    const char *end = text;
    if (!read_reference(&end, origin, false, &node) || *end) {
        const struct name *name = find_name(book_find_symbol(book, text), sheet);
        if (!name)
            return REFUSE(problem, "\"%s\" is not a cell, a range or a defined name", text);
        node = name->formula->nodes[0];
        if (node.op != OP_CELL && node.op != OP_AREA)
            return REFUSE(problem, "the name %s does not stand for cells", text);
    }
    *area = node_area(&node, origin);
    return true;
}
