#include "common/problem.h"

#include <stdio.h>
#include <string.h>

void problem_set(struct problem *problem, const char *format, ...)
{
    if (has_problem(problem))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
    va_end(arguments);
}

void problem_locate(struct problem *problem, const char *format, ...)
{
    struct problem cause = *problem;
    char place[200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    problem->text[0] = '\0';
    problem_set(problem, "%s: %s", place, cause.text);
}
