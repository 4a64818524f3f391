/* The paper's cost functions, as the calling thread has them. */
#ifndef PFA_COST_PRICES_H
#define PFA_COST_PRICES_H

#include <pfarray.h>

#include "base/compiler.h"
#include "cost/tally.h"

extern THREAD_LOCAL pfa_prices pfa_thread_prices;

/* `interior` is at least `leaf`. */
struct price {
    uint64_t leaf, interior;
};

static inline uint64_t ask_price(pfa_price_fn *fn, size_t length, uint64_t by_default)
{
    return fn ? fn(length, pfa_thread_prices.context) : by_default;
}

static inline struct price price_of_get(size_t length)
{
    uint64_t search = floor_log2(max_size(length, 2) - 1) + 1;
    uint64_t leaf = ask_price(pfa_thread_prices.leaf_get, length, 1);
    uint64_t interior = ask_price(pfa_thread_prices.interior_get, length, search);
    return (struct price){leaf, max_count(leaf, interior)};
}

static inline struct price price_of_set(size_t length)
{
    uint64_t leaf = ask_price(pfa_thread_prices.leaf_set, length, 1);
    uint64_t interior = ask_price(pfa_thread_prices.interior_set, length, max_size(length, 1));
    return (struct price){leaf, max_count(leaf, interior)};
}

static inline uint64_t price_of_making(size_t length)
{
    return ask_price(pfa_thread_prices.make, length, max_size(length, 1));
}

static inline uint64_t surcharge(struct price price)
{
    return price.interior - price.leaf;
}

#endif
