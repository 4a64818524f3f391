#include "formula/formula.h"
#include "functions/functions.h"
#include "model/number.h"

struct printer {
    struct buffer *out;
    const struct book *book;
    address from;
    enum spelling spelling;
};

static void print_node(const struct printer *p, const struct node *node);

void print_quoted(struct buffer *out, const char *string, char quote)
{
    buffer_add_char(out, quote);
    for (; *string; string++) {
        if (*string == quote)
            buffer_add_char(out, quote);
        buffer_add_char(out, *string);
    }
    buffer_add_char(out, quote);
}

void print_literal(struct buffer *out, value v)
{
    char digits[NUMBER_ROOM];
    if (is_number(v))
        buffer_add_string(out, format_exactly(digits, as_number(v)));
    else if (is_text(v))
        print_quoted(out, as_string(v), '"');
    else
        value_print(out, v);
}

static bool spans(struct coordinate first, struct coordinate last, uint32_t limit)
{
    return !first.relative && !last.relative && first.number == 0 && last.number == limit - 1;
}

static void print_reference(const struct printer *p, const struct node *node)
{
    const struct corner *corners = node->corners;
    bool whole_rows = spans(corners[0].column, corners[1].column, MAX_COLUMNS);
    bool whole_columns = !whole_rows && spans(corners[0].row, corners[1].row, MAX_ROWS);
    for (int i = 0; i < (node->op == OP_AREA ? 2 : 1); i++) {
        address at = node_corner(node, i, p->from);
        buffer_add_string(p->out, i ? ":" : "");
        if (!whole_rows) {
            buffer_add_string(p->out, corners[i].column.relative ? "" : "$");
            print_column(p->out, column_of(at));
        }
        if (!whole_columns)
            buffer_printf(p->out, "%s%u", corners[i].row.relative ? "" : "$", row_of(at) + 1);
    }
}

/* A semicolon follows each `row` of them. */
static void print_children(const struct printer *p, const struct node *node, const char *brackets,
                           size_t row)
{
    buffer_add_char(p->out, brackets[0]);
    size_t index = 0;
    for (const struct node *c = node + 1; c < next_sibling(node); c = next_sibling(c), index++) {
        if (index > 0)
            buffer_add_char(p->out, index % row ? ',' : ';');
        print_node(p, c);
    }
    buffer_add_char(p->out, brackets[1]);
}

static void print_call(const struct printer *p, const struct node *node)
{
    const struct function *function = node->symbol->function;
    if (p->spelling == FOR_XLSX && (function ? function->flags & NEWER : node->symbol->is_newer))
        buffer_add_string(p->out, "_xlfn.");
    buffer_add_string(p->out, function ? function->name : node->symbol->spelling);
    print_children(p, node, "()", SIZE_MAX);
}

static void print_operator(const struct printer *p, const struct node *node)
{
    if (node->op == OP_PLUS || node->op == OP_NEGATE)
        buffer_add_char(p->out, node->op == OP_PLUS ? '+' : '-');
    print_node(p, node + 1);
    if (node->op == OP_PERCENT)
        buffer_add_char(p->out, '%');
    if (node->op >= OP_RANGE) {
        buffer_add_string(p->out, operator_syntax[node->op].spelling);
        print_node(p, next_sibling(node + 1));
    }
}

static void print_node(const struct printer *p, const struct node *node)
{
    if (node->op >= OP_CELL && node->op <= OP_NAME && node->sheet != NO_SHEET)
        print_sheet(p->out, p->book, node->sheet);
    switch (node->op) {
    case OP_CONSTANT:
        print_literal(p->out, node->constant);
        break;
    case OP_MISSING:
        break;
    case OP_CELL:
    case OP_AREA:
        print_reference(p, node);
        break;
    case OP_NAME:
        buffer_add_string(p->out, node->symbol->spelling);
        break;
    case OP_UNSUPPORTED:
        buffer_add_string(p->out, node->unsupported.source);
        break;
    case OP_CALL:
        print_call(p, node);
        break;
    case OP_ARRAY:
        print_children(p, node, "{}", node->columns);
        break;
    case OP_GROUP:
        print_children(p, node, "()", SIZE_MAX);
        break;
    default:
        print_operator(p, node);
    }
}

void print_formula(struct buffer *out, const struct book *book, const struct formula *formula,
                   address at, enum spelling spelling)
{
    print_node(&(struct printer){out, book, formula_origin(formula, at), spelling}, formula->nodes);
}
