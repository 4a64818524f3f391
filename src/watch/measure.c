/* Measurements and regions: the calls that bring a meter and the fork-join runtime together. */
#include "cost/profile.h"
#include "task/thread.h"

static struct tally measure_within(struct meter *meter, pfa_task_fn *fn, void *argument)
{
    struct measurement measurement;
    divert_fn *before = pfa_divert_forks(pfa_meter_fork);
    pfa_measurement_begin(meter, &measurement);
    fn(argument);
    pfa_divert_forks(before);
    return pfa_measurement_end(meter);
}

static NOINLINE struct tally measure_outermost(pfa_task_fn *fn, void *argument)
{
    struct meter meter;
    pfa_meter_start(&meter);
    measure_within(&meter, fn, argument);
    return pfa_meter_stop(&meter);
}

pfa_status pfa_cost_measure_detail(pfa_task_fn *fn, void *argument, pfa_cost *out,
                                   pfa_cost_detail *detail)
{
    if (!fn || !out || !mode_is_on(MODE_COST))
        return PFA_EINVAL;
    struct meter *meter = current_meter();
    struct tally tally =
        meter ? measure_within(meter, fn, argument) : measure_outermost(fn, argument);
    *out = (pfa_cost){.work = tally.of[WORK],
                      .span = tally.of[SPAN],
                      .leaf_gets = tally.of[LEAF_GETS],
                      .interior_gets = tally.of[INTERIOR_GETS],
                      .leaf_sets = tally.of[LEAF_SETS],
                      .interior_sets = tally.of[INTERIOR_SETS],
                      .forks = tally.of[FORKS],
                      .inexact = tally.of[INEXACT]};
    if (detail)
        *detail = (pfa_cost_detail){.extra_work = tally.of[EXTRA_WORK],
                                    .copies = tally.of[COPIES],
                                    .rebases = tally.of[REBASES],
                                    .rewinds = tally.of[REWINDS],
                                    .serial_span = tally.of[SERIAL_SPAN]};
    return PFA_OK;
}

pfa_status pfa_cost_measure(pfa_task_fn *fn, void *argument, pfa_cost *out)
{
    return pfa_cost_measure_detail(fn, argument, out, NULL);
}

void pfa_cost_region(const char *name, pfa_task_fn *fn, void *argument)
{
    struct meter *meter = current_meter();
    if (meter && meter->profile && name)
        pfa_profile_region(meter->profile, name, fn, argument);
    else
        fn(argument);
}
