#include "support.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "history.h"

void give_up(const char *format, ...)
{
    fflush(stdout);
    fputs("pfa-stress: ", stderr);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    _Exit(EXIT_TROUBLE);
}

void *allocate(size_t count, size_t size)
{
    return memset(reallocate(NULL, count, size), 0, count * size);
}

void *reallocate(void *block, size_t count, size_t size)
{
    void *moved = reallocarray(block, count ? count : 1, size);
    if (!moved)
        give_up("out of memory");
    return moved;
}

uint32_t *allocate_nones(size_t count)
{
    return memset(reallocate(NULL, count, sizeof(uint32_t)), 0xFF, count * sizeof(uint32_t));
}

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void history_free(struct history *history)
{
    free(history->events);
    free(history->data);
    *history = (struct history){0};
}
