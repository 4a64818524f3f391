/* PFA_WORKERS if it makes sense, else as many workers as can really run at once. */
#include "task/size.h"

#include "base/compiler.h"
#include "task/os.h"

#include <pfarray.h>
#include <stdlib.h>

size_t pfa_parse_count(const char *text)
{
    size_t count = 0;
    for (; text && *text; text++) {
        if (*text < '0' || *text > '9' || __builtin_mul_overflow(count, 10, &count) ||
            __builtin_add_overflow(count, *text - '0', &count))
            return 0;
    }
    return count;
}

static size_t processors_under(const char *root)
{
    return min_size(pfa_os_processors(), pfa_cgroup_processors(root));
}

size_t pfa_processors(void)
{
    return processors_under("");
}

size_t pfa_default_pool_size_under(const char *root)
{
    size_t asked = pfa_parse_count(secure_getenv("PFA_WORKERS"));
    if (asked >= 1 && asked <= PFA_MAX_WORKERS)
        return asked;
    return min_size(processors_under(root), PFA_MAX_WORKERS);
}

size_t pfa_default_pool_size(void)
{
    return pfa_default_pool_size_under("");
}
