#include "program.h"

#include <string.h>

#include "support/ints.h"

#define MAX_READ 3

/* ---- Prices ---- */

static uint64_t one(size_t length, void *context)
{
    (void)length, (void)context;
    return 1;
}

static uint64_t logarithm(size_t length, void *context)
{
    (void)context;
    uint64_t bits = 1;
    while ((size_t)1 << bits < length)
        bits++;
    return bits;
}

static uint64_t linear(size_t length, void *context)
{
    (void)context;
    return length ? length : 1;
}

static uint64_t odd_leaf(size_t length, void *context)
{
    (void)context;
    return 2 + length % 3;
}

static uint64_t odd_get(size_t length, void *context)
{
    (void)context;
    return 1000 + length;
}

static uint64_t odd_set(size_t length, void *context)
{
    (void)context;
    return 7 + length % 11;
}

const pfa_prices paper_prices = {one, logarithm, one, linear, linear, NULL, {NULL}};
const pfa_prices odd_prices = {odd_leaf, odd_get, one, odd_set, odd_leaf, NULL, {NULL}};

/* ---- Generating ---- */

struct generator {
    struct program *program;
    uint64_t *random;
    size_t fork_odds, set_odds; /* in 100 */
    size_t reach;               /* half of all uses are of this many of the oldest versions */
    int visible[MAX_STEPS];
    size_t visible_count;
};

static int generate_sequence(struct generator *generator, int size);

/* Neither side sees what the other makes, and what follows sees both. */
static void generate_fork(struct generator *generator, struct step *step, int size)
{
    int left_size = (int)random_below(generator->random, (size_t)size + 1);
    size_t before = generator->visible_count;
    step->left = generate_sequence(generator, left_size);
    int made[MAX_STEPS];
    size_t count = generator->visible_count - before;
    memcpy(made, generator->visible + before, count * sizeof *made);
    generator->visible_count = before;
    step->right = generate_sequence(generator, size - left_size);
    memcpy(generator->visible + generator->visible_count, made, count * sizeof *made);
    generator->visible_count += count;
}

static struct step generate_operation(struct generator *generator)
{
    uint64_t *random = generator->random;
    size_t visible = generator->visible_count, roll = random_below(random, 100);
    if (visible == 0 || roll < 3)
        return (struct step){.kind = NEW, .length = MAX_READ + random_below(random, 60)};
    if (roll < 6)
        return (struct step){.kind = CHARGE, .count = 1 + random_below(random, 9)};
    size_t reach =
        random_below(random, 2) && generator->reach < visible ? generator->reach : visible;
    int source = generator->visible[random_below(random, reach)];
    size_t length = generator->program->steps[source].length;
    if (roll < 9)
        return (struct step){.kind = COPY, .source = source, .length = length};
    if (random_below(random, 100) >= generator->set_odds) {
        size_t count = 1 + random_below(random, MAX_READ);
        return (struct step){.kind = count == 1 ? GET : READ, .source = source, .count = count};
    }
    enum kind kind = roll < 20 ? PUSH : roll < 30 && length > MAX_READ ? POP : SET;
    return (struct step){
        .kind = kind, .source = source, .length = length + (kind == PUSH) - (kind == POP)};
}

static int generate_sequence(struct generator *generator, int size)
{
    if (size == 0)
        return 0;
    int number = ++generator->program->size, inner = 0;
    struct step *step = &generator->program->steps[number];
    size_t roll = random_below(generator->random, 100);
    if (size > 2 && generator->visible_count > 0 && roll < generator->fork_odds) {
        inner = size - 1 - (int)random_below(generator->random, (size_t)size / 2);
        *step = (struct step){.kind = roll % 5 ? FORK : MEASURE};
        if (step->kind == FORK)
            generate_fork(generator, step, inner);
        else
            step->left = generate_sequence(generator, inner);
    } else {
        *step = generate_operation(generator);
        if (step->length)
            generator->visible[generator->visible_count++] = number;
    }
    step->next = generate_sequence(generator, size - 1 - inner);
    return number;
}

void program_generate(struct program *program, int size, uint64_t *random)
{
    struct generator generator = {.program = program, .random = random};
    generator.fork_odds = 20 + random_below(random, 70);
    generator.set_odds = 2 + random_below(random, 50);
    generator.reach = 1 + random_below(random, 3);
    program->size = 0;
    program->first = generate_sequence(&generator, size);
}

/* ---- Running ---- */

struct run {
    const struct program *program;
    struct findings *findings;
    ints versions[MAX_STEPS + 1];
    int uses_left[MAX_STEPS + 1];
};

struct sequence {
    struct run *run;
    int first;
};

static void run_sequence(void *argument);

static void run_measured(struct run *run, int number, int first)
{
    pfa_cost_detail detail;
    assert_ok(pfa_cost_measure_detail(run_sequence, &(struct sequence){run, first},
                                      &run->findings->costs[number], &detail));
    run->findings->extra_work[number] = detail.extra_work;
}

/* Owns `*array`, and leaves there whatever the step makes. */
static void run_operation(const struct step *step, ints *array)
{
    int32_t items[MAX_READ];
    ints source = *array;
    if (step->kind == GET)
        ints_get(source, 0);
    else if (step->kind == READ)
        assert_ok(ints_read(source, 0, step->count, items));
    else if (step->kind == PUSH)
        assert_ok(ints_push(array, 1));
    else if (step->kind == POP)
        assert_ok(ints_pop(array, items));
    else if (step->kind == SET && step->next % 2)
        assert_ok(ints_update(array, 1, 2));
    else {
        *array = step->kind == SET ? ints_set(source, 1, 2) : ints_copy(source);
        ints_release(source);
    }
}

static void run_step(struct run *run, int number)
{
    const struct step *step = &run->program->steps[number];
    ints array = run->versions[step->source];
    if (step->source && --run->uses_left[step->source] > 0)
        array = ints_retain(array);

    if (step->kind == NEW)
        array = ints_new(step->length, 0);
    else if (step->kind == CHARGE)
        pfa_cost_charge(step->count);
    else if (step->kind == FORK)
        pfa_par(run_sequence, &(struct sequence){run, step->left}, run_sequence,
                &(struct sequence){run, step->right});
    else if (step->kind == MEASURE)
        run_measured(run, number, step->left);
    else
        run_operation(step, &array);

    if (run->uses_left[number] > 0)
        run->versions[number] = array;
    else
        ints_release(array);
}

static void run_sequence(void *argument)
{
    const struct sequence *sequence = argument;
    const struct step *steps = sequence->run->program->steps;
    for (int number = sequence->first; number; number = steps[number].next)
        run_step(sequence->run, number);
}

void program_meter(const struct program *program, struct findings *findings)
{
    struct run run = {.program = program, .findings = findings};
    for (int number = 1; number <= program->size; number++)
        run.uses_left[program->steps[number].source]++;
    run_measured(&run, 0, program->first);
}
