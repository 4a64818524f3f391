/* Holds threads up at arbitrary instructions.
 *
 * A window of a few instructions is seldom hit by a thread that runs alongside, and a long sequence
 * of events never fits in one. So a timer interrupts each thread many thousands of times a second,
 * and its handler waits for some microseconds while the others go on. */
#ifndef STRESS_STALL_H
#define STRESS_STALL_H

#include <stdbool.h>
#include <stdint.h>

/* For the calling thread. A stall spins, or now and then gives up the processor: always, if
 * `yields`. */
void stalls_open(uint64_t seed, bool yields);
void stalls_close(void);

void stalls_start(void);
void stalls_stop(void);

#endif
