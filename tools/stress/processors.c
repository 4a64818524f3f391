#include "processors.h"

#include <sched.h>
#include <unistd.h>

uint32_t count_processors(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return (uint32_t)sysconf(_SC_NPROCESSORS_ONLN);
    return (uint32_t)CPU_COUNT(&allowed);
}

void keep_to_processor(uint32_t which)
{
    cpu_set_t allowed, chosen;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return;
    which %= (uint32_t)CPU_COUNT(&allowed);
    CPU_ZERO(&chosen);
    for (size_t processor = 0; processor < CPU_SETSIZE; processor++)
        if (CPU_ISSET(processor, &allowed) && which-- == 0)
            CPU_SET(processor, &chosen);
    sched_setaffinity(0, sizeof chosen, &chosen);
}
