/* Makes random fork-join programs, runs each under pfa_cost_measure, and prints it on one line with
 * what the meter said, for compare.ml to check against the evaluator. A line is
 *
 *     case PRICES SETUP MEASURED COST
 *
 * PRICES is `default`, or `linear` and ten numbers. SETUP runs before the measurement. It and
 * MEASURED are steps up to an `end`, each a name and the five numbers of a `struct step`, and then
 * the step's own sequences. COST is the first eight fields of the pfa_cost. */
#include "support/test.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

PFA_DEFINE(bytes, uint8_t);

#define PROGRAMS 3000
#define MAX_STEPS 48
#define MAX_DEPTH 5
#define ELEMENTS 4

enum kind { NEW, COPY, GET, SET, UPDATE, PUSH, POP, RELEASE, CHARGE, PAR, FOR, NEST, KINDS };

static const char *const NAMES[KINDS] = {"new", "copy",    "get",    "set", "update", "push",
                                         "pop", "release", "charge", "par", "for",    "nest"};

struct step {
    size_t label;  /* of the array that it makes */
    size_t source; /* the label of the array that it uses */
    size_t number; /* an index, a length, units to charge, or a grain */
    enum kind kind;
    uint8_t value; /* to write, or as read */
    bool consumes; /* takes the source's handle, rather than a second one */
    struct step *left, *right, *next;
};

static struct step steps[MAX_STEPS];
static size_t step_count;
static size_t lengths[MAX_STEPS];
static bytes arrays[MAX_STEPS];
static uint64_t seed;

/* ---- Making a program ---- */

/* Sets of labels. A sequence may give up only the arrays that no sibling can see. */
struct scope {
    uint64_t visible, owned;
};

static size_t pick(size_t bound)
{
    return random_below(&seed, bound);
}

/* Favours a few labels, so that the sides of a fork often meet on one. */
static size_t pick_label(uint64_t labels)
{
    size_t label = pick(2) ? pick(MAX_STEPS) : 0;
    while (!(labels >> label & 1))
        label = (label + 1) % MAX_STEPS;
    return label;
}

static enum kind pick_kind(size_t length, unsigned depth)
{
    static const enum kind mix[] = {NEW,    COPY, GET, GET,     GET,    GET, GET, SET, SET, SET,
                                    UPDATE, PUSH, POP, RELEASE, CHARGE, PAR, PAR, PAR, FOR, NEST};
    enum kind kind = mix[pick(sizeof mix / sizeof *mix)];
    bool needs_element = kind == GET || kind == SET || kind == UPDATE || kind == POP;
    bool nests = kind == PAR || kind == NEST;
    return (needs_element && length == 0) || (nests && depth == MAX_DEPTH) ? PUSH : kind;
}

static struct step *make_sequence(struct scope *scope, unsigned depth);

static void make_sides(struct step *step, struct scope *scope, unsigned depth)
{
    struct scope left = {scope->visible, 0}, right = left;
    step->left = make_sequence(&left, depth + 1);
    step->right = make_sequence(&right, depth + 1);
    scope->visible |= left.owned | right.owned;
    scope->owned |= left.owned | right.owned;
}

static void add_array(struct scope *scope, size_t label, size_t length)
{
    lengths[label] = length;
    scope->visible |= (uint64_t)1 << label;
    scope->owned |= (uint64_t)1 << label;
}

static void maybe_consume(struct step *step, struct scope *scope)
{
    uint64_t source = (uint64_t)1 << step->source;
    step->consumes = (scope->owned & source) && pick(2);
    if (step->consumes)
        *scope = (struct scope){scope->visible & ~source, scope->owned & ~source};
}

static struct step *make_step(struct scope *scope, unsigned depth)
{
    /* Either side of a power of two, and of the size below which the library just copies. */
    static const size_t sizes[] = {0, 1, 2, 3, 4, 5, 8, 9, 15, 16, 17, 20, 32, 33};
    struct step *step = &steps[step_count];
    *step = (struct step){.label = step_count++, .value = (uint8_t)pick(ELEMENTS)};
    step->source = scope->visible ? pick_label(scope->visible) : 0;
    size_t length = lengths[step->source];
    enum kind kind = step->kind = scope->visible ? pick_kind(length, depth) : NEW;
    step->number = pick(length && kind != CHARGE ? length : 4);
    if (kind == NEW)
        length = step->number = sizes[pick(sizeof sizes / sizeof *sizes)];
    if (kind >= UPDATE && kind <= RELEASE)
        maybe_consume(step, scope);
    if (kind <= POP && kind != GET)
        add_array(scope, step->label, length + (kind == PUSH) - (kind == POP));
    if (kind == PAR)
        make_sides(step, scope, depth);
    if (kind == NEST)
        step->left = make_sequence(scope, depth + 1);
    return step;
}

static struct step *make_sequence(struct scope *scope, unsigned depth)
{
    struct step *first = NULL, **link = &first;
    for (size_t left = pick(depth ? 5 : 10); left > 0 && step_count < MAX_STEPS; left--) {
        *link = make_step(scope, depth);
        link = &(*link)->next;
    }
    return first;
}

/* ---- Running it ---- */

static void require(pfa_status status)
{
    if (status == PFA_OK)
        return;
    (void)fprintf(stderr, "programs: %s\n", pfa_strerror(status));
    exit(EXIT_FAILURE);
}

static bytes take_source(const struct step *step)
{
    bytes source = arrays[step->source];
    if (!step->consumes)
        return bytes_retain(source);
    arrays[step->source] = (bytes){0};
    return source;
}

static void run_owned_write(const struct step *step)
{
    bytes *array = &arrays[step->label];
    *array = take_source(step);
    if (step->kind == UPDATE)
        require(bytes_update(array, step->number, step->value));
    else if (step->kind == PUSH)
        require(bytes_push(array, step->value));
    else
        require(bytes_pop(array, NULL));
}

static void get_each(size_t begin, size_t end, void *array)
{
    for (size_t index = begin; index < end; index++)
        require(pfa_get(((bytes *)array)->raw, index, &(uint8_t){0}));
}

static void run_sequence(void *first);

static void run_step(struct step *step)
{
    bytes *source = &arrays[step->source], *made = &arrays[step->label];
    switch (step->kind) {
    case NEW:
        *made = bytes_new(step->number, step->value);
        break;
    case COPY:
        *made = bytes_copy(*source);
        break;
    case GET:
        step->value = bytes_get(*source, step->number);
        break;
    case SET:
        *made = bytes_set(*source, step->number, step->value);
        break;
    case RELEASE:
        bytes_release(take_source(step));
        break;
    case CHARGE:
        pfa_cost_charge(step->number);
        break;
    case PAR:
        pfa_par(run_sequence, step->left, run_sequence, step->right);
        break;
    case FOR:
        pfa_parallel_for(0, bytes_length(*source), step->number, get_each, source);
        break;
    case NEST:
        require(pfa_cost_measure(run_sequence, step->left, &(pfa_cost){0}));
        break;
    default:
        run_owned_write(step);
    }
    require(bytes_error(*made));
}

static void run_sequence(void *first)
{
    for (struct step *step = first; step; step = step->next)
        run_step(step);
}

/* ---- Prices: each is a constant plus a multiple of the length ---- */

static uint64_t terms[5][2];

#define PRICE(name, row)                               \
    static uint64_t name(size_t length, void *context) \
    {                                                  \
        (void)context;                                 \
        return terms[row][0] + terms[row][1] * length; \
    }
PRICE(price_leaf_get, 0)
PRICE(price_interior_get, 1)
PRICE(price_leaf_set, 2)
PRICE(price_interior_set, 3)
PRICE(price_make, 4)

static void choose_prices(void)
{
    static const pfa_prices linear = {.leaf_get = price_leaf_get,
                                      .interior_get = price_interior_get,
                                      .leaf_set = price_leaf_set,
                                      .interior_set = price_interior_set,
                                      .make = price_make};
    bool is_default = pick(3) > 0;
    require(pfa_cost_set_prices(is_default ? NULL : &linear));
    printf(is_default ? " default" : " linear");
    for (size_t row = 0; row < 5 && !is_default; row++) {
        for (size_t term = 0; term < 2; term++) {
            terms[row][term] = pick(3) + (row % 2 ? terms[row - 1][term] : 0);
            printf(" %" PRIu64, terms[row][term]);
        }
    }
}

/* ---- Printing ---- */

static void print_sequence(const struct step *step)
{
    for (; step; step = step->next) {
        printf(" %s %zu %zu %zu %d %d", NAMES[step->kind], step->label, step->source, step->number,
               step->value, step->consumes);
        if (step->kind == PAR || step->kind == NEST)
            print_sequence(step->left);
        if (step->kind == PAR)
            print_sequence(step->right);
    }
    printf(" end");
}

/* Returns whether any join charged EXTRAWORK. */
static bool print_case(void)
{
    struct scope scope = {0, 0};
    step_count = 0;
    struct step *setup = make_sequence(&scope, MAX_DEPTH - 1), *measured = make_sequence(&scope, 0);
    pfa_cost cost;
    pfa_cost_detail detail;
    printf("case");
    choose_prices();
    run_sequence(setup);
    require(pfa_cost_measure_detail(run_sequence, measured, &cost, &detail));
    print_sequence(setup);
    print_sequence(measured);
    uint64_t figures[] = {cost.work,      cost.span,          cost.leaf_gets, cost.interior_gets,
                          cost.leaf_sets, cost.interior_sets, cost.forks,     cost.inexact};
    for (size_t k = 0; k < sizeof figures / sizeof *figures; k++)
        printf(" %" PRIu64, figures[k]);
    printf("\n");
    for (size_t label = 0; label < step_count; label++) {
        bytes_release(arrays[label]);
        arrays[label] = (bytes){0};
    }
    return detail.extra_work > 0;
}

int main(void)
{
    seed = test_seed();
    require(pfa_cost_enable());
    size_t programs = test_rounds(PROGRAMS), contended = 0;
    for (size_t k = 0; k < programs; k++)
        contended += print_case();
    printf("meter: %zu programs have EXTRAWORK\n", contended);
    if (contended < programs / 10) /* The join rule is the point of the test. */
        return EXIT_FAILURE;
    printf("finished\n");
    return EXIT_SUCCESS;
}
