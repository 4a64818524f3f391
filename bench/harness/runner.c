/* Driving one contender, and comparing its answers with another's. */
#include <stdio.h>

#include "trial.h"

/* Of each batch, this many of the last operations have their elements looked at. */
#define PEEKS 1024

void runner_open(struct runner *runner, const struct job *job)
{
    runner->state = runner->contender->open(job);
    runner->step = 0;
}

void runner_close(struct runner *runner)
{
    runner->contender->close(runner->state);
    runner->state = NULL;
}

static uint64_t digest(const struct runner *runner, const struct job *job, size_t count,
                       uint64_t sum)
{
    for (uint64_t step = runner->step - (count < PEEKS ? count : PEEKS); step < runner->step;
         step++) {
        size_t indices[] = {index_at(step, job->span), index_at(~step, job->span),
                            step % job->length};
        for (size_t i = 0; i < sizeof indices / sizeof *indices; i++)
            sum = sum * 1000003 + (uint32_t)runner->contender->peek(runner->state, indices[i]);
    }
    return sum;
}

double runner_advance(struct runner *runner, const struct job *job, size_t count, uint64_t *answer)
{
    if (runner->contender->prepare)
        runner->contender->prepare(runner->state);
    double start = bench_now();
    uint64_t sum = runner->contender->run(runner->state, runner->step, runner->step + count);
    double seconds = bench_now() - start;
    runner->step += count;
    if (answer)
        *answer = digest(runner, job, count, sum);
    return seconds;
}

bool answers_agree(const struct trial *trial, const struct runner *a, uint64_t from_a,
                   const struct runner *b, uint64_t from_b)
{
    if (from_a != from_b)
        fprintf(stderr, "pfa-bench: %s at length %zu: %s and %s give different answers\n",
                trial->row->name, trial->job.length, a->contender->name, b->contender->name);
    return from_a == from_b;
}
