#include "functions/functions.h"

enum { FV, PV, PMT };

/* Each solves  pv * growth + pmt * payments + fv = 0  for its own term. */
static value annuity(const struct call *call)
{
    double rate = number_at(call, 0), periods = number_at(call, 1);
    double third = number_at(call, 2), fourth = number_or(call, 3, 0);
    double interest = rate > -1 ? expm1(periods * log1p(rate)) : pow(1 + rate, periods) - 1;
    double growth = pow(1 + rate, periods);
    double payments = rate == 0 ? periods : interest / rate;
    payments *= number_or(call, 4, 0) != 0 ? 1 + rate : 1;
    switch (call->function->variant) {
    case FV:
        return number(-(fourth * growth + third * payments));
    case PV:
        return growth == 0 ? ERROR_DIV0 : number(-(fourth + third * payments) / growth);
    default:
        return number(-(third * growth + fourth) / payments);
    }
}

/* The worth of the flows at the time of the first, and its derivative by the rate. */
static double worth(const struct numbers *flows, double rate, double *slope)
{
    double discount = 1 / (1 + rate), sum = 0, derivative = 0;
    for (size_t i = flows->list.count; i-- > 0;) {
        derivative = derivative * discount + sum;
        sum = sum * discount + flows->list.items[i];
    }
    *slope = -derivative * discount * discount;
    return sum;
}

static value net_present_value(const struct call *call)
{
    double rate = number_at(call, 0), slope;
    struct numbers flows = collect_numbers(call, 1, call->count - 1);
    return numbers_result(&flows, rate == -1 ? ERROR_DIV0
                                             : number(worth(&flows, rate, &slope) / (1 + rate)));
}

/* Newton's method, kept above -100%. */
static value solve_rate(const struct numbers *flows, double rate)
{
    enum { MAX_STEPS = 200 };
    for (int step = 0; step < MAX_STEPS && rate > -1 && rate < 1e15; step++) {
        double slope, change = -worth(flows, rate, &slope);
        change /= slope;
        if (fabs(change) < 1e-12 * fmin(1 + rate, 1e3))
            return number(rate + change);
        rate = rate + change > -1 ? rate + change : (rate - 1) / 2;
    }
    return ERROR_NUM;
}

static value internal_rate(const struct call *call)
{
    struct numbers flows = collect_numbers(call, 0, 1);
    bool gains = false, losses = false;
    for (size_t i = 0; i < flows.list.count; i++) {
        gains |= flows.list.items[i] > 0;
        losses |= flows.list.items[i] < 0;
    }
    return numbers_result(&flows, gains && losses ? solve_rate(&flows, number_or(call, 1, 0.1))
                                                  : ERROR_NUM);
}

const struct function finance_functions[] = {
    {"FV", 3, 5, "n", annuity, FV, 0},
    {"IRR", 1, 2, "an", internal_rate, 0, 0},
    {"NPV", 2, ANY, "nr", net_present_value, 0, 0},
    {"PMT", 3, 5, "n", annuity, PMT, 0},
    {"PV", 3, 5, "n", annuity, PV, 0},
    {0},
};
