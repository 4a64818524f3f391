#include "cost/mode.h"

#include <pfarray.h>
#include <stdlib.h>
#include <string.h>

#include "cost/report.h"

unsigned pfa_modes;

static bool is_asked_for(const char *variable)
{
    const char *value = secure_getenv(variable);
    return value && *value && strcmp(value, "0") != 0;
}

static unsigned modes_in_environment(void)
{
    return MODES_READ | (is_asked_for("PFA_CHECK") ? MODE_CHECK : 0U) |
           (is_asked_for(REPORT_FILE_VARIABLE) ? MODE_COST | MODE_PROFILE : 0U);
}

unsigned pfa_modes_add(unsigned bits)
{
    unsigned modes = shared_load(&pfa_modes, RELAXED);
    if (!(modes & MODES_READ))
        bits |= modes_in_environment();
    while (!(modes & MODES_SEALED))
        if (shared_cas(&pfa_modes, &modes, modes | bits, RELAXED, RELAXED))
            return modes | bits;
    return modes;
}

static pfa_status enable(unsigned mode)
{
    return pfa_modes_add(mode) & MODES_SEALED ? PFA_EINVAL : PFA_OK;
}

pfa_status pfa_cost_enable(void)
{
    return enable(MODE_COST);
}

pfa_status pfa_check_enable(void)
{
    return enable(MODE_CHECK);
}

bool pfa_cost_is_enabled(void)
{
    return mode_is_on(MODE_COST);
}

bool pfa_check_is_enabled(void)
{
    return mode_is_on(MODE_CHECK);
}
