#include "recalc/faults.h"

#include "functions/functions.h"
#include "recalc/recalc.h"

enum { LONGEST_PATH = 20 };

PFA_DEFINE_HASHMAP(visits, address, address);
PFA_DEFINE_HASHSET(fault_set, value);

struct survey {
    struct world world;
    visits walked; /* from a cell that waits on a cycle, to where the walk that met it began */
    fault_set known;
    LIST(struct cell) causes;
};

/* A #CYCLE! holds the cell that it waits for, so following those leads round a cycle. */
static address blocker(const struct survey *s, address at)
{
    return payload_of(store_value(s->world.cells, at));
}

static void walk_to_cycle(struct survey *s, address start)
{
    address at = start, began = 0;
    for (; !visits_find(s->walked, at, &began); at = blocker(s, at))
        must(visits_insert(&s->walked, at, start));
    if (began != start)
        return;
    address least = at;
    for (address next = blocker(s, at); next != at; next = blocker(s, next))
        least = reading_order(next) < reading_order(least) ? next : least;
    LIST_PUSH(s->causes, (struct cell){least, BOXED(KIND_CYCLE, 0), NULL});
}

static void survey_tile(address first, struct tile tile, void *context)
{
    struct survey *s = context;
    value values[TILE_ROWS];
    size_t count = pfa_length(tile.formulas);
    store_read(s->world.cells, first, count, values);
    for (size_t slot = 0; slot < count; slot++) {
        value v = values[slot];
        if (has_kind(v, KIND_CYCLE)) {
            walk_to_cycle(s, first + slot);
        } else if (is_fault(v) && !fault_set_contains(s->known, v)) {
            must(fault_set_insert(&s->known, v));
            LIST_PUSH(s->causes, (struct cell){payload_of(v), v, NULL});
        }
    }
}

static void describe_cycle(struct buffer *out, const struct survey *s, address start)
{
    size_t length = 0;
    address at = start;
    buffer_add_string(out, "circular reference: ");
    do {
        if (length++ < LONGEST_PATH) {
            print_address(out, s->world.book, at);
            buffer_add_string(out, " -> ");
        }
    } while ((at = blocker(s, at)) != start);
    if (length > LONGEST_PATH)
        buffer_printf(out, "(%zu more) -> ", length - LONGEST_PATH);
    print_address(out, s->world.book, start);
}

static bool describe_call(struct buffer *out, const struct survey *s, const struct node *call)
{
    const struct cell *definition = find_definition(&s->world, call->symbol);
    const struct function *function = call->symbol->function;
    const char *name = function ? function->name : call->symbol->spelling;
    if (!definition && !function)
        buffer_printf(out, "the function %s is not supported", name);
    else if (definition ? call->count != definition_arity(definition)
                        : !takes_count(function, call->count))
        buffer_printf(out, "%s cannot take %d argument%s", name, call->count,
                      call->count == 1 ? "" : "s");
    else
        return false;
    return true;
}

/* Names may lead round in circles, so it follows only so many. */
static bool describe_unsupported(struct buffer *out, const struct survey *s, address at,
                                 const struct formula *formula, int *names_left)
{
    if (formula_flaw(formula)) {
        buffer_add_string(out, formula_flaw(formula));
        return true;
    }
    for (const struct node *n = formula->nodes; n < next_sibling(formula->nodes); n++) {
        if (n->op == OP_CALL && describe_call(out, s, n))
            return true;
        const struct name *name = n->op == OP_NAME ? find_name(n->symbol, node_sheet(n, at)) : NULL;
        if (name && --*names_left > 0 &&
            describe_unsupported(out, s, at, name->formula, names_left)) {
            buffer_printf(out, ", in the name %s", n->symbol->spelling);
            return true;
        }
    }
    return false;
}

static void describe(struct buffer *out, const struct survey *s, struct cell cause)
{
    if (has_kind(cause.value, KIND_CYCLE)) {
        describe_cycle(out, s, cause.at);
        return;
    }
    print_address(out, s->world.book, cause.at);
    buffer_add_string(out, ": ");
    const struct formula *formula = store_cell(s->world.cells, cause.at).formula;
    int names_left = 100;
    if (has_kind(cause.value, KIND_LIMIT))
        buffer_add_string(out, "its evaluation went past a limit on depth, calls or size");
    else if (!formula || !describe_unsupported(out, s, cause.at, formula, &names_left))
        buffer_add_string(out, "the formula is not supported");
}

size_t describe_faults(struct buffer *out, const char *prefix, const struct book *book, store cells,
                       size_t most)
{
    struct survey s = {
        .world = {.book = book, .cells = cells, .definitions = find_definitions(book, cells)}};
    store_each_tile(cells, survey_tile, &s);
    size_t count = s.causes.count;
    if (count > 0)
        qsort(s.causes.items, count, sizeof *s.causes.items, compare_reading_order);
    for (size_t i = 0; i < MIN(count, most); i++) {
        buffer_add_string(out, prefix);
        describe(out, &s, s.causes.items[i]);
        buffer_add_char(out, '\n');
    }
    if (count > most)
        buffer_printf(out, "%sand %zu more\n", prefix, count - most);
    visits_release(s.walked);
    fault_set_release(s.known);
    free(s.causes.items);
    free(s.world.definitions);
    return count;
}
