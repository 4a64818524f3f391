#include "recalc/support.h"

#include "functions/functions.h"

enum { TILE_LEVEL = 8 };
_Static_assert(TILE_ROWS == 1 << TILE_LEVEL, "a block of this level is as tall as a tile");

/* The keys of vertices that are not blocks. The first takes a symbol's number. */
#define FUNCTION_KEY ((uint64_t)1 << 60)
#define ANY_FUNCTION_KEY ((uint64_t)2 << 60) /* for formulas that find a function by name */
#define VOLATILE_KEY ((uint64_t)3 << 60)
#define UNKNOWN_KEY ((uint64_t)4 << 60) /* for formulas that work out what they read */

/* A vertex is its newest edge, counting from 1, or 0 if it has none. */
typedef uint32_t vertex;

/* Leads to a cell, or with no formula to a numbered vertex. */
struct edge {
    uint64_t to;
    const struct formula *formula;
    vertex next;
};

/* A block is 2^across columns by 2^down rows, and starts at multiples of those. These are the ones
 * of one width that lie in the rows of one tile, numbered as a heap. */
struct short_blocks {
    uint32_t levels; /* a bit for each `down` that is in use */
    vertex vertices[2 * TILE_ROWS];
};

PFA_DEFINE_HASHMAP(key_numbers, uint64_t, uint32_t);
PFA_DEFINE_HASHMAP(range_numbers, struct area, uint32_t);
PFA_DEFINE_HASHSET(name_set, const struct name *);

struct support {
    LIST(struct edge) edges;
    struct grid short_blocks[COLUMN_BITS + 1]; /* by `across` */
    LIST(vertex) numbered;                     /* all other vertices */
    key_numbers keys;
    range_numbers ranges;
    uint32_t widths[MAX_SHEETS];                       /* a bit for each `across` of short blocks */
    uint32_t tall_levels[MAX_SHEETS][COLUMN_BITS + 1]; /* and for each `down` of the others */
};

static address narrowed(address at, uint32_t across)
{
    return address_of(sheet_of(at), column_of(at) >> across, row_of(at));
}

static size_t heap_index(address at, uint32_t down)
{
    return (TILE_ROWS | slot_of(at)) >> down;
}

static uint64_t tall_key(address at, uint32_t across, uint32_t down)
{
    uint64_t x = (MAX_COLUMNS | column_of(at)) >> across, y = (MAX_ROWS | row_of(at)) >> down;
    return ((uint64_t)sheet_of(at) << (COLUMN_BITS + 1) | x) << (ROW_BITS + 1) | y;
}

/* These make the vertex if need be. Its place lasts until the next is made. */
static vertex *keyed_vertex(struct support *s, uint64_t key)
{
    uint32_t number = 0;
    if (!key_numbers_find(s->keys, key, &number)) {
        number = (uint32_t)LIST_PUSH(s->numbered, 0);
        must(key_numbers_insert(&s->keys, key, number));
    }
    return &s->numbered.items[number];
}

static vertex *block_vertex(struct support *s, address at, uint32_t across, uint32_t down)
{
    if (down >= TILE_LEVEL) {
        s->tall_levels[sheet_of(at)][across] |= 1U << down;
        return keyed_vertex(s, tall_key(at, across, down));
    }
    void **place = grid_place(&s->short_blocks[across], narrowed(at, across));
    if (!*place)
        *place = allocate(1, sizeof(struct short_blocks));
    struct short_blocks *blocks = *place;
    s->widths[sheet_of(at)] |= 1U << across;
    blocks->levels |= 1U << down;
    return &blocks->vertices[heap_index(at, down)];
}

static void add_edge(struct support *s, vertex *from, uint64_t to, const struct formula *formula)
{
    if (LIST_PUSH(s->edges, (struct edge){to, formula, *from}) == UINT32_MAX)
        out_of_memory();
    *from = (vertex)s->edges.count;
}

/* The level of the longest block that starts at `first` and does not pass `last`. */
static uint32_t longest_block(uint32_t first, uint32_t last)
{
    uint32_t fits = 31 - (uint32_t)__builtin_clz(last - first + 1);
    return (uint32_t)__builtin_ctz(first | 1U << fits);
}

static vertex *area_vertex(struct support *s, struct area area)
{
    uint32_t number = 0;
    if (area_size(area) == 1)
        return block_vertex(s, area_corner(area), 0, 0);
    if (range_numbers_find(s->ranges, area, &number))
        return &s->numbered.items[number];
    number = (uint32_t)LIST_PUSH(s->numbered, 0);
    must(range_numbers_insert(&s->ranges, area, number));
    for (uint32_t column = area.left, across; column <= area.right; column += 1U << across) {
        across = longest_block(column, area.right);
        for (uint32_t row = area.top, down; row <= area.bottom; row += 1U << down) {
            down = longest_block(row, area.bottom);
            add_edge(s, block_vertex(s, address_of(area.sheet, column, row), across, down), number,
                     NULL);
        }
    }
    return &s->numbered.items[number];
}

/* The indexing of one cell. */
struct reader {
    struct support *support;
    address at, from;
    const struct formula *formula;
    LIST(const struct formula *) names; /* met but not yet read */
    name_set seen_names;
};

static void reads(struct reader *r, uint64_t key)
{
    add_edge(r->support, keyed_vertex(r->support, key), r->at, r->formula);
}

static void reads_area(struct reader *r, struct area area)
{
    add_edge(r->support, area_vertex(r->support, area), r->at, r->formula);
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
        reads(r, UNKNOWN_KEY);
        return;
    }
    struct area shape = node_area(model, r->from), area = node_area(start, r->from);
    area.bottom = MIN(area.top + area_rows(shape), (uint32_t)MAX_ROWS) - 1;
    area.right = MIN(area.left + area_columns(shape), (uint32_t)MAX_COLUMNS) - 1;
    reads_area(r, area);
}

static void read_call(struct reader *r, const struct node *call)
{
    /* A later DEFINE may take over any name, a built-in one too. */
    reads(r, FUNCTION_KEY + call->symbol->number);
    unsigned flags = call->symbol->function ? call->symbol->function->flags : 0;
    if (flags & VOLATILE)
        reads(r, VOLATILE_KEY);
    if (flags & RESIZES && call->count == 3)
        read_resized(r, call);
    if (flags & BY_NAME)
        reads(r, ANY_FUNCTION_KEY);
}

static void read_name(struct reader *r, const struct node *node)
{
    const struct name *name = find_name(node->symbol, node_sheet(node, r->from));
    if (!name || name_set_contains(r->seen_names, name))
        return;
    must(name_set_insert(&r->seen_names, name));
    LIST_PUSH(r->names, name->formula);
}

static void read_nodes(struct reader *r, const struct node *root)
{
    for (const struct node *node = root; node < next_sibling(root); node++) {
        if (is_reference(node))
            reads_area(r, node_area(node, r->from));
        else if (node->op == OP_CALL)
            read_call(r, node);
        else if (node->op == OP_NAME)
            read_name(r, node);
        else if (node->op == OP_RANGE)
            reads(r, UNKNOWN_KEY);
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
        reads(&r, FUNCTION_KEY + formula->defines->number);
    free(r.names.items);
    name_set_release(r.seen_names);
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
    for (size_t across = 0; across <= COLUMN_BITS; across++)
        grid_free(&support->short_blocks[across]);
    key_numbers_release(support->keys);
    range_numbers_release(support->ranges);
    free(support->numbered.items);
    free(support->edges.items);
    free(support);
}

/* ---- Searching ---- */

struct search {
    const struct support *support;
    struct draft *draft;
    uint8_t *seen; /* a bit for each vertex */
};

static struct search start_search(const struct support *support, struct draft *draft)
{
    return (struct search){support, draft, allocate(support->edges.count / 8 + 1, 1)};
}

static void visit(struct search *s, vertex v)
{
    if (v == 0 || s->seen[v / 8] >> v % 8 & 1)
        return;
    s->seen[v / 8] |= (uint8_t)(1 << v % 8);
    while (v) {
        const struct edge *edge = &s->support->edges.items[v - 1];
        if (edge->formula)
            draft_mark(s->draft, edge->to, edge->formula);
        else
            visit(s, s->support->numbered.items[edge->to]);
        v = edge->next;
    }
}

static void visit_key(struct search *s, uint64_t key)
{
    uint32_t number = 0;
    if (key_numbers_find(s->support->keys, key, &number))
        visit(s, s->support->numbered.items[number]);
}

static uint32_t lowest_bit(uint32_t bits)
{
    return (uint32_t)__builtin_ctz(bits);
}

static void visit_short_blocks(struct search *s, address at)
{
    for (uint32_t widths = s->support->widths[sheet_of(at)]; widths; widths &= widths - 1) {
        uint32_t across = lowest_bit(widths);
        const struct short_blocks *blocks =
            grid_find(&s->support->short_blocks[across], narrowed(at, across));
        for (uint32_t levels = blocks ? blocks->levels : 0; levels; levels &= levels - 1)
            visit(s, blocks->vertices[heap_index(at, lowest_bit(levels))]);
    }
}

static void visit_tall_blocks(struct search *s, address at)
{
    const uint32_t *in_use = s->support->tall_levels[sheet_of(at)];
    for (uint32_t across = 0; across <= COLUMN_BITS; across++)
        for (uint32_t levels = in_use[across]; levels; levels &= levels - 1)
            visit_key(s, tall_key(at, across, lowest_bit(levels)));
}

/* A DEFINE refers to its output, so it is marked whenever its function may have changed. */
static void visit_definition(struct search *s, const struct formula *formula)
{
    if (formula && formula->defines) {
        visit_key(s, FUNCTION_KEY + formula->defines->number);
        visit_key(s, ANY_FUNCTION_KEY);
    }
}

static void finish_search(struct search *s)
{
    for (size_t i = 0; i < s->draft->queue.count; i++) {
        address at = s->draft->queue.items[i];
        struct draft_tile *tile = draft_tile_of(s->draft, at);
        visit_short_blocks(s, at);
        if (!tile->is_searched)
            visit_tall_blocks(s, at);
        tile->is_searched = true;
        visit_definition(s, tile_formula(tile->committed, slot_of(at)));
    }
    free(s->seen);
}

void support_mark(const struct support *support, struct draft *draft, store before,
                  const struct cell *edits, size_t count)
{
    struct search s = start_search(support, draft);
    for (size_t i = 0; i < count; i++) {
        draft_mark(draft, edits[i].at, edits[i].formula);
        visit_short_blocks(&s, edits[i].at);
        visit_tall_blocks(&s, edits[i].at);
        visit_definition(&s, store_cell(before, edits[i].at).formula);
    }
    visit_key(&s, VOLATILE_KEY);
    visit_key(&s, UNKNOWN_KEY);
    finish_search(&s);
}

void support_mark_volatile(const struct support *support, struct draft *draft)
{
    struct search s = start_search(support, draft);
    visit_key(&s, VOLATILE_KEY);
    finish_search(&s);
}
