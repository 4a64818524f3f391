#include <stdlib.h>

unsigned planted_mutant;

__attribute__((constructor)) static void plant(void)
{
    const char *number = getenv("PFA_MUTANT");
    planted_mutant = number ? (unsigned)strtoul(number, NULL, 10) : 0;
}
