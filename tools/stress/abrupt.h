/* Failures that leave no history to check: a crash, a hang, or a handle that cannot be used. */
#ifndef STRESS_ABRUPT_H
#define STRESS_ABRUPT_H

#include <stdint.h>

/* From now on a fatal signal reports the seed and the round before it ends the process. */
void abrupt_prepare(uint64_t seed);

void abrupt_note_round(uint64_t round);

/* Reports `cause`, the seed and the round, and exits with EXIT_FAILED. */
_Noreturn void fail_now(const char *cause);

#endif
