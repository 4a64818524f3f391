#include "functions/functions.h"

#include <strings.h>

const struct function *find_function(const char *name)
{
    static const struct function *const tables[] = {
        criteria_functions, date_functions,       finance_functions,
        funcalc_functions,  logic_functions,      lookup_functions,
        math_functions,     statistics_functions, text_functions};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        for (const struct function *function = tables[i]; function->name; function++)
            if (strcasecmp(function->name, name) == 0)
                return function;
    return NULL;
}
