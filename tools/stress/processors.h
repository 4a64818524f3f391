/* The processors that this process may run on. */
#ifndef STRESS_PROCESSORS_H
#define STRESS_PROCESSORS_H

#include <stdint.h>

uint32_t count_processors(void);

/* Binds the calling thread to one of them, counting round, if the system allows. Left to itself, a
 * scheduler puts threads that wake each other on one processor, where they never race. */
void keep_to_processor(uint32_t which);

#endif
