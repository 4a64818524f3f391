/* An example has no way round a failure, so these say what went wrong and exit with status 1. */
#ifndef EXAMPLES_MUST_H
#define EXAMPLES_MUST_H

#include <err.h>
#include <pfarray.h>
#include <stdio.h>
#include <stdlib.h>

static inline void must(pfa_status status)
{
    if (status != PFA_OK)
        errx(EXIT_FAILURE, "%s", pfa_strerror(status));
}

/* Like realloc, for `count` items of `size` bytes. Never returns NULL. */
static inline void *must_resize(void *block, size_t count, size_t size)
{
    block = reallocarray(block, count ? count : 1, size);
    must(block ? PFA_OK : PFA_ENOMEM);
    return block;
}

/* Call last, so that a full disk does not pass for success. */
static inline void must_flush(void)
{
    if (fflush(stdout) != 0 || ferror(stdout))
        err(EXIT_FAILURE, "standard output");
}

#endif
