/* What a scenario may change in the model of the operating system. */
#ifndef EXPLORE_SYSTEM_H
#define EXPLORE_SYSTEM_H

#include "explore.h"

/* Makes the system refuse to fence every thread, as some sandboxes do. */
extern bool system_lacks_fence;

#endif
