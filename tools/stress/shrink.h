/* Cutting a failed history down to what a person needs to read. */
#ifndef STRESS_SHRINK_H
#define STRESS_SHRINK_H

#include "check.h"

/* A few of the history's calls, in order of time, which break the same rule by themselves. No cut
 * is made that could turn a good history into a bad one. */
struct history shrink(const struct history *history, const struct finding *finding,
                      uint32_t budget);

#endif
