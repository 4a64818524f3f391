#include "cost/call.h"

#include <pfarray.h>

#include "cost/mode.h"

THREAD_LOCAL struct call pfa_outer_call;

bool pfa_call_begin(const char *function, const void *return_address)
{
    if (!mode_is_on(MODE_COST | MODE_CHECK) || !function || pfa_outer_call.function)
        return false;
    pfa_outer_call = (struct call){function, return_address};
    return true;
}

void pfa_call_end(void)
{
    pfa_outer_call = (struct call){0};
}
