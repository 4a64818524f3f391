#include "base/panic.h"

#include <pfarray.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/atomic.h"

static pfa_panic_fn *installed;

pfa_panic_fn *pfa_on_panic(pfa_panic_fn *handler)
{
    /* [HANDLER] Pairs with the acquire in pfa_panic, so a handler sees what was set up for it. */
    return shared_exchange(&installed, handler, RELEASE);
}

void pfa_panic(const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    pfa_panic_fn *handler = shared_load(&installed, ACQUIRE); /* [HANDLER] */
    if (handler)
        handler(message);
    else
        fprintf(stderr, "pfarray: %s\n", message);
    abort();
}
