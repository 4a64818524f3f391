/* A recursive-descent parser. Each parse_ function adds one tree to the nodes, or fails. */
#include "common/unicode.h"
#include "formula/reference.h"
#include "model/number.h"

#include <strings.h>

const struct operator_syntax operator_syntax[OP_COUNT] = {
    [OP_RANGE] = {":", 6},     [OP_POWER] = {"^", 5},      [OP_MULTIPLY] = {"*", 4},
    [OP_DIVIDE] = {"/", 4},    [OP_ADD] = {"+", 3},        [OP_SUBTRACT] = {"-", 3},
    [OP_JOIN] = {"&", 2},      [OP_NOT_EQUAL] = {"<>", 1}, [OP_AT_MOST] = {"<=", 1},
    [OP_AT_LEAST] = {">=", 1}, [OP_EQUAL] = {"=", 1},      [OP_LESS] = {"<", 1},
    [OP_GREATER] = {">", 1}};

struct parser {
    struct book *book;
    const struct source *source;
    const char *at;
    LIST(struct node) nodes;
    struct buffer word;
    int nesting;
    bool too_deep;
    struct problem *flaw;
};

static bool parse_expression(struct parser *p, int precedence);

static char peek(struct parser *p)
{
    while (*p->at == ' ' || *p->at == '\n' || *p->at == '\r' || *p->at == '\t')
        p->at++;
    return *p->at;
}

static bool accept(struct parser *p, char wanted)
{
    if (peek(p) != wanted)
        return false;
    p->at++;
    return true;
}

static bool unexpected(struct parser *p)
{
    if (peek(p) == '[')
        return REFUSE(p->flaw, "references to tables and to other workbooks are not supported");
    if (!*p->at)
        return REFUSE(p->flaw, "the formula ends too soon");
    return REFUSE(p->flaw, "the formula cannot be read from \"%.*s\" on",
                  (int)(utf8_skip(p->at, 20) - p->at), p->at);
}

/* Makes a node the parent of all those from `first` on. It may move at the next call. */
static struct node *wrap(struct parser *p, size_t first, enum op op)
{
    LIST_RESERVE(p->nodes, p->nodes.count + 1);
    struct node *node = p->nodes.items + first;
    size_t below = p->nodes.count++ - first;
    memmove(node + 1, node, below * sizeof *node);
    memset(node, 0, sizeof *node);
    node->op = (uint8_t)op;
    node->size = (uint32_t)below + 1;
    return node;
}

static struct node *leaf(struct parser *p, enum op op)
{
    return wrap(p, p->nodes.count, op);
}

static bool constant(struct parser *p, value v)
{
    leaf(p, OP_CONSTANT)->constant = v;
    return true;
}

static bool nest(struct parser *p)
{
    p->too_deep = ++p->nesting > MAX_NESTING;
    return !p->too_deep;
}

static bool unnest(struct parser *p)
{
    p->nesting--;
    return accept(p, ')') || unexpected(p);
}

static bool read_truth(const char *word, value *truth)
{
    *truth = boolean(strcasecmp(word, "TRUE") == 0);
    return as_boolean(*truth) || strcasecmp(word, "FALSE") == 0;
}

/* A number without a sign, text or an error. */
static bool read_literal(struct parser *p, value *literal)
{
    double x;
    if (read_quoted(&p->at, '"', &p->word))
        *literal = book_text(p->book, buffer_string(&p->word));
    else if (read_decimal(&p->at, p->source->decimal_comma ? ',' : '.', &x))
        *literal = number(x);
    else
        return read_error(&p->at, literal);
    return true;
}

static bool parse_array_item(struct parser *p)
{
    bool negative = accept(p, '-');
    value item;
    if (!read_literal(p, &item) &&
        !(read_word(&p->at, &p->word) && read_truth(buffer_string(&p->word), &item)))
        return unexpected(p);
    if (negative && !is_number(item))
        return unexpected(p);
    return constant(p, negative ? number(-as_number(item)) : item);
}

static bool parse_array(struct parser *p)
{
    size_t first = p->nodes.count, columns = 0;
    do {
        size_t start = p->nodes.count;
        do {
            peek(p);
            if (!parse_array_item(p))
                return false;
        } while (accept(p, ','));
        if (columns && p->nodes.count - start != columns)
            return REFUSE(p->flaw, "the rows of an array differ in length");
        columns = p->nodes.count - start;
    } while (accept(p, ';'));
    wrap(p, first, OP_ARRAY)->columns = (uint32_t)columns;
    return accept(p, '}') || unexpected(p);
}

static bool parse_argument(struct parser *p)
{
    if (peek(p) == ',' || *p->at == ';' || *p->at == ')')
        return leaf(p, OP_MISSING) != NULL;
    return parse_expression(p, 0);
}

static bool parse_call(struct parser *p, const char *word)
{
    /* Files mark the functions that are newer than their format. */
    const char *bare = word;
    while (strncasecmp(bare, "_xlfn.", 6) == 0 && (is_letter(bare[6]) || bare[6] == '_'))
        bare += 6;
    struct symbol *symbol = book_symbol(p->book, bare);
    symbol->is_newer |= bare != word;
    size_t first = p->nodes.count, count = 0;
    if (!nest(p))
        return false;
    for (bool more = peek(p) != ')'; more; more = accept(p, ',') || accept(p, ';')) {
        if (++count > MAX_ARGUMENTS)
            return REFUSE(p->flaw, "a call has more than %d arguments", MAX_ARGUMENTS);
        if (!parse_argument(p))
            return false;
    }
    struct node *call = wrap(p, first, OP_CALL);
    call->symbol = symbol;
    call->count = (uint8_t)count;
    return unnest(p);
}

static bool parse_reference(struct parser *p, uint32_t sheet)
{
    struct node found = {0};
    if (!read_reference(&p->at, p->source->at, p->source->r1c1, &found))
        return false;
    struct node *node = leaf(p, found.op);
    node->sheet = (uint16_t)sheet;
    memcpy(node->corners, found.corners, sizeof node->corners);
    return true;
}

static bool name(struct parser *p, uint32_t sheet)
{
    struct node *node = leaf(p, OP_NAME);
    node->sheet = (uint16_t)sheet;
    node->symbol = book_symbol(p->book, buffer_string(&p->word));
    return true;
}

/* The word is the sheet's name. */
static bool parse_on_sheet(struct parser *p)
{
    const char *title = buffer_string(&p->word);
    uint32_t sheet = book_find_sheet(p->book, title);
    value error;
    if (sheet == NO_SHEET && strchr(title, '['))
        return REFUSE(p->flaw, "references to other workbooks are not supported");
    if (sheet == NO_SHEET && strchr(title, ':'))
        return REFUSE(p->flaw, "references to a run of sheets are not supported");
    if (sheet == NO_SHEET)
        return REFUSE(p->flaw, "there is no sheet named %s", title);
    if (parse_reference(p, sheet))
        return true;
    if (read_error(&p->at, &error))
        return constant(p, error);
    return read_word(&p->at, &p->word) ? name(p, sheet) : unexpected(p);
}

static bool parse_word(struct parser *p)
{
    value truth;
    const char *word = buffer_string(&p->word);
    if (*p->at == '(')
        return p->at++, parse_call(p, word);
    if (read_truth(word, &truth))
        return constant(p, truth);
    if (*p->at == ':' && book_find_sheet(p->book, word) != NO_SHEET &&
        !find_name(book_find_symbol(p->book, word), sheet_of(p->source->at)))
        return REFUSE(p->flaw, "references to a run of sheets are not supported");
    return name(p, NO_SHEET);
}

static bool parse_primary(struct parser *p)
{
    size_t first = p->nodes.count;
    value literal;
    if (accept(p, '('))
        return nest(p) && parse_expression(p, 0) && wrap(p, first, OP_GROUP) && unnest(p);
    if (accept(p, '{'))
        return parse_array(p);
    if (read_sheet_prefix(&p->at, &p->word))
        return parse_on_sheet(p);
    if (parse_reference(p, NO_SHEET))
        return true;
    if (read_literal(p, &literal)) {
        /* A reference to a sheet that was deleted reads #REF!A1. */
        if (literal == ERROR_REF)
            read_reference(&p->at, p->source->at, p->source->r1c1, &(struct node){0});
        return constant(p, literal);
    }
    return read_word(&p->at, &p->word) ? parse_word(p) : unexpected(p);
}

static bool parse_range(struct parser *p)
{
    size_t first = p->nodes.count;
    if (!parse_primary(p))
        return false;
    /* Printing would turn "tax :end" into whole columns, and "1.0:2" into whole rows. */
    while (*p->at == ':') {
        const struct node *last = &p->nodes.items[p->nodes.count - 1];
        bool is_bare = p->at[-1] != ')' && p->at[-1] != '}';
        const char *after = ++p->at;
        peek(p);
        if (p->at != after || (is_bare && last->op == OP_CONSTANT && is_number(last->constant)))
            return unexpected(p);
        if (!parse_primary(p))
            return false;
        wrap(p, first, OP_RANGE);
    }
    return true;
}

/* Signs bind more tightly than ^, so -2^2 is 4. */
static bool parse_operand(struct parser *p)
{
    size_t first = p->nodes.count;
    const char *signs = p->at;
    while (accept(p, '-') || accept(p, '+'))
        continue;
    const char *sign = p->at;
    if (!parse_range(p))
        return false;
    while (sign-- > signs)
        if (*sign == '-' || *sign == '+')
            wrap(p, first, *sign == '-' ? OP_NEGATE : OP_PLUS);
    while (accept(p, '%'))
        wrap(p, first, OP_PERCENT);
    return true;
}

/* OP_COUNT if none comes next. */
static enum op peek_operator(struct parser *p)
{
    char next = peek(p);
    enum op op = OP_POWER;
    for (; op < OP_COUNT; op++) {
        const char *spelling = operator_syntax[op].spelling;
        if (spelling[0] == next && (!spelling[1] || spelling[1] == p->at[1]))
            break;
    }
    return op;
}

/* Takes only operators above `precedence`. All of them associate to the left. */
static bool parse_expression(struct parser *p, int precedence)
{
    size_t first = p->nodes.count;
    if (!parse_operand(p))
        return false;
    for (;;) {
        enum op op = peek_operator(p);
        if (op == OP_COUNT || operator_syntax[op].precedence <= precedence)
            return true;
        p->at += strlen(operator_syntax[op].spelling);
        if (!parse_expression(p, operator_syntax[op].precedence))
            return false;
        wrap(p, first, op);
    }
}

/* What DEFINE("name", output, input...) defines, or NULL. Those must be cells of one sheet. */
static const struct symbol *defined_symbol(struct book *book, const struct node *call, address at)
{
    if (call->op != OP_CALL || call->count < 2 || strcasecmp(call->symbol->spelling, "DEFINE") != 0)
        return NULL;
    const struct node *title = call + 1;
    if (title->op != OP_CONSTANT || !is_text(title->constant))
        return NULL;
    for (const struct node *cell = title + 1; cell < next_sibling(call); cell++)
        if (cell->op != OP_CELL || node_sheet(cell, at) != node_sheet(title + 1, at))
            return NULL;
    return book_symbol(book, as_string(title->constant));
}

static struct formula *formula_new(struct book *book, const struct node *nodes)
{
    size_t size = nodes->size * sizeof *nodes;
    struct formula *formula = arena_take(&book->arena, sizeof *formula + size);
    *formula = (struct formula){0};
    memcpy(formula->nodes, nodes, size);
    return formula;
}

const struct formula *unsupported_formula(struct book *book, const char *text, const char *reason)
{
    struct node node = {.op = OP_UNSUPPORTED, .size = 1};
    node.unsupported.source = as_string(book_text(book, text));
    node.unsupported.reason = as_string(book_text(book, reason));
    return formula_new(book, &node);
}

static const struct formula *finish(struct parser *p)
{
    struct node *nodes = p->nodes.items;
    if (nodes->op > OP_RANGE)
        nodes->is_last = true;
    const struct area *extent = p->source->extent;
    for (size_t i = 0; !extent && i < COUNT_OF(p->source->hints); i++) {
        const struct formula *hint = p->source->hints[i];
        if (hint && !hint->is_array && hint->nodes->size == nodes->size &&
            memcmp((const char *)hint->nodes, (const char *)nodes, nodes->size * sizeof *nodes) ==
                0)
            return hint;
    }
    struct formula *formula = formula_new(p->book, nodes);
    formula->is_array = extent != NULL;
    formula->extent = extent ? *extent : (struct area){0};
    formula->defines = defined_symbol(p->book, nodes, p->source->at);
    return formula;
}

const struct formula *parse_formula(struct book *book, const struct source *source,
                                    struct problem *problem)
{
    const char *text = source->text + (source->text[0] == '=');
    if (strlen(text) > MAX_FORMULA_LENGTH && utf8_length(text) > MAX_FORMULA_LENGTH) {
        problem_set(problem, "the formula is longer than %d characters", MAX_FORMULA_LENGTH);
        return NULL;
    }
    if (source->extent && area_size(*source->extent) > MAX_ARRAY_CELLS) {
        problem_set(problem, "the array formula fills more than %d cells", MAX_ARRAY_CELLS);
        return NULL;
    }
    struct problem flaw;
    flaw.text[0] = '\0';
    struct parser p = {.book = book, .source = source, .at = text, .flaw = &flaw};
    const struct formula *formula = NULL;
    if (parse_expression(&p, 0) && (!peek(&p) || unexpected(&p)))
        formula = finish(&p);
    else if (p.too_deep)
        problem_set(problem, "the formula is nested more than %d deep", MAX_NESTING);
    else
        formula = unsupported_formula(book, text, flaw.text);
    free(p.nodes.items);
    free(p.word.bytes);
    return formula;
}
