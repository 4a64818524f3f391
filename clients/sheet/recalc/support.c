#include "recalc/support.h"

#include "functions/functions.h"

/* A vertex is a block of cells, or one of these with a number added. */
#define RANGE_VERTEX ((uint64_t)1 << 60)
#define FUNCTION_VERTEX ((uint64_t)2 << 60)
#define VOLATILE_VERTEX ((uint64_t)3 << 60)
#define UNKNOWN_VERTEX ((uint64_t)4 << 60)      /* for formulas that work out what they read */
#define ANY_FUNCTION_VERTEX ((uint64_t)5 << 60) /* for those that find a function by name */

/* Leads to a cell, or with no formula to another vertex. */
struct edge {
    uint64_t to;
    const struct formula *formula;
    size_t next; /* counting from 1 */
};

PFA_DEFINE_HASHMAP(first_edges, uint64_t, size_t);
PFA_DEFINE_HASHMAP(range_numbers, struct area, uint32_t);
PFA_DEFINE_HASHSET(seen_set, uint64_t);

struct support {
    first_edges heads;
    range_numbers ranges;
    LIST(struct edge) edges;
    /* For each sheet and each level of columns, a bit for each level of rows that is in use. */
    uint32_t levels[MAX_SHEETS][COLUMN_BITS + 1];
};

/* The block at a level is 2^level long. Each axis is numbered as a heap: the whole of it is 1. */
static uint64_t block_vertex(address at, uint32_t column_level, uint32_t row_level)
{
    uint64_t across = (MAX_COLUMNS | column_of(at)) >> column_level;
    uint64_t down = (MAX_ROWS | row_of(at)) >> row_level;
    return ((uint64_t)sheet_of(at) << (COLUMN_BITS + 1) | across) << (ROW_BITS + 1) | down;
}

static void add_edge(struct support *s, uint64_t from, uint64_t to, const struct formula *formula)
{
    size_t next = 0;
    first_edges_find(s->heads, from, &next);
    LIST_PUSH(s->edges, (struct edge){to, formula, next});
    must(first_edges_insert(&s->heads, from, s->edges.count));
}

/* The level of the longest block that starts at `first` and does not pass `last`. */
static uint32_t longest_block(uint32_t first, uint32_t last)
{
    uint32_t fits = 31 - (uint32_t)__builtin_clz(last - first + 1);
    return (uint32_t)__builtin_ctz(first | 1U << fits);
}

static uint64_t area_vertex(struct support *s, struct area area)
{
    uint32_t number = (uint32_t)range_numbers_count(s->ranges);
    if (area_size(area) == 1)
        return block_vertex(area_corner(area), 0, 0);
    if (range_numbers_find(s->ranges, area, &number))
        return RANGE_VERTEX + number;
    must(range_numbers_insert(&s->ranges, area, number));
    for (uint32_t column = area.left, across; column <= area.right; column += 1U << across) {
        across = longest_block(column, area.right);
        for (uint32_t row = area.top, down; row <= area.bottom; row += 1U << down) {
            down = longest_block(row, area.bottom);
            s->levels[area.sheet][across] |= 1U << down;
            add_edge(s, block_vertex(address_of(area.sheet, column, row), across, down),
                     RANGE_VERTEX + number, NULL);
        }
    }
    return RANGE_VERTEX + number;
}

/* The indexing of one cell. */
struct reader {
    struct support *support;
    address at, from;
    const struct formula *formula;
    LIST(const struct formula *) names; /* met but not yet read */
    seen_set seen_names;
};

static void reads(struct reader *r, uint64_t vertex)
{
    add_edge(r->support, vertex, r->at, r->formula);
}

static bool is_reference(const struct node *node)
{
    return node->op == OP_CELL || node->op == OP_AREA;
}

static const struct node *through_name(const struct reader *r, const struct node *node)
{
    const struct name *name =
        node->op == OP_NAME ? find_name(node->symbol, node_sheet(node, r->from)) : NULL;
    return name ? name->formula->nodes : node;
}

static void read_resized(struct reader *r, const struct node *call)
{
    const struct node *model = through_name(r, call + 1),
                      *start = through_name(r, child_at(call, 2));
    if (!is_reference(model) || !is_reference(start)) {
        reads(r, UNKNOWN_VERTEX);
        return;
    }
    struct area shape = node_area(model, r->from), area = node_area(start, r->from);
    area.bottom = MIN(area.top + area_rows(shape), (uint32_t)MAX_ROWS) - 1;
    area.right = MIN(area.left + area_columns(shape), (uint32_t)MAX_COLUMNS) - 1;
    reads(r, area_vertex(r->support, area));
}

static void read_call(struct reader *r, const struct node *call)
{
    /* A later DEFINE may take over any name, a built-in one too. */
    reads(r, FUNCTION_VERTEX + call->symbol->number);
    unsigned flags = call->symbol->function ? call->symbol->function->flags : 0;
    if (flags & VOLATILE)
        reads(r, VOLATILE_VERTEX);
    if (flags & RESIZES && call->count == 3)
        read_resized(r, call);
    if (flags & BY_NAME)
        reads(r, ANY_FUNCTION_VERTEX);
}

static void read_name(struct reader *r, const struct node *node)
{
    const struct name *name = find_name(node->symbol, node_sheet(node, r->from));
    if (!name || seen_set_contains(r->seen_names, (uintptr_t)name))
        return;
    must(seen_set_insert(&r->seen_names, (uintptr_t)name));
    LIST_PUSH(r->names, name->formula);
}

static void read_nodes(struct reader *r, const struct node *root)
{
    for (const struct node *node = root; node < next_sibling(root); node++) {
        if (is_reference(node))
            reads(r, area_vertex(r->support, node_area(node, r->from)));
        else if (node->op == OP_CALL)
            read_call(r, node);
        else if (node->op == OP_NAME)
            read_name(r, node);
        else if (node->op == OP_RANGE)
            reads(r, UNKNOWN_VERTEX);
    }
}

void support_add(struct support *support, address at, const struct formula *formula)
{
    if (!formula)
        return;
    struct reader r = {
        .support = support, .at = at, .from = formula_origin(formula, at), .formula = formula};
    read_nodes(&r, formula->nodes);
    while (r.names.count > 0)
        read_nodes(&r, r.names.items[--r.names.count]->nodes);
    /* Of two that define one name, the second takes over when the first goes. */
    if (formula->defines)
        reads(&r, FUNCTION_VERTEX + formula->defines->number);
    free(r.names.items);
    seen_set_release(r.seen_names);
}

static void add_tile(address first, struct tile tile, void *support)
{
    for (uint32_t slot = 0; slot < pfa_length(tile.formulas); slot++)
        support_add(support, first + slot, tile_formula(tile, slot));
}

struct support *support_new(store cells)
{
    struct support *support = allocate(1, sizeof *support);
    store_each_tile(cells, add_tile, support);
    return support;
}

void support_free(struct support *support)
{
    if (!support)
        return;
    first_edges_release(support->heads);
    range_numbers_release(support->ranges);
    free(support->edges.items);
    free(support);
}

/* ---- Searching ---- */

struct search {
    const struct support *support;
    struct draft *draft;
    seen_set seen;
};

static void visit_once(struct search *s, uint64_t vertex);

static void follow_edges(struct search *s, size_t index)
{
    while (index) {
        const struct edge *edge = &s->support->edges.items[index - 1];
        if (edge->formula)
            draft_mark(s->draft, edge->to, edge->formula);
        else
            visit_once(s, edge->to);
        index = edge->next;
    }
}

static void visit_once(struct search *s, uint64_t vertex)
{
    size_t head = 0;
    if (!first_edges_find(s->support->heads, vertex, &head) || seen_set_contains(s->seen, vertex))
        return;
    must(seen_set_insert(&s->seen, vertex));
    follow_edges(s, head);
}

/* A cell is marked only once, so its own block needs no place in the set. */
static void visit_cell(struct search *s, address at)
{
    size_t head = 0;
    first_edges_find(s->support->heads, block_vertex(at, 0, 0), &head);
    follow_edges(s, head);
    const uint32_t *levels = s->support->levels[sheet_of(at)];
    for (uint32_t across = 0; across <= COLUMN_BITS; across++)
        for (uint32_t rest = levels[across]; rest; rest &= rest - 1)
            visit_once(s, block_vertex(at, across, (uint32_t)__builtin_ctz(rest)));
}

/* A DEFINE refers to its output, so it is marked whenever its function may have changed. */
static void visit_definition(struct search *s, const struct formula *formula)
{
    if (formula && formula->defines) {
        visit_once(s, FUNCTION_VERTEX + formula->defines->number);
        visit_once(s, ANY_FUNCTION_VERTEX);
    }
}

static void finish(struct search *s)
{
    for (size_t i = 0; i < s->draft->queue.count; i++) {
        address at = s->draft->queue.items[i];
        const struct draft_tile *tile = draft_tile_of(s->draft, at);
        visit_cell(s, at);
        visit_definition(s, tile_formula(tile->committed, slot_of(at)));
    }
    seen_set_release(s->seen);
}

void support_mark(const struct support *support, struct draft *draft, store before,
                  const struct cell *edits, size_t count)
{
    struct search s = {.support = support, .draft = draft};
    for (size_t i = 0; i < count; i++) {
        draft_mark(draft, edits[i].at, edits[i].formula);
        visit_cell(&s, edits[i].at);
        visit_definition(&s, store_cell(before, edits[i].at).formula);
    }
    visit_once(&s, VOLATILE_VERTEX);
    visit_once(&s, UNKNOWN_VERTEX);
    finish(&s);
}

void support_mark_volatile(const struct support *support, struct draft *draft)
{
    struct search s = {.support = support, .draft = draft};
    visit_once(&s, VOLATILE_VERTEX);
    finish(&s);
}
