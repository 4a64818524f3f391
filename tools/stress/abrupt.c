#include "abrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support.h"

static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};

static struct sigaction earlier_actions[COUNT_OF(fatal_signals)]; /* a sanitizer's, perhaps */
static uint64_t run_seed;
static _Atomic uint64_t current_round;

/* A signal handler cannot use stdio. */
static char *put_number(char *at, uint64_t number)
{
    char digits[21] = "";
    char *first = &digits[20];
    do {
        *--first = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    return stpcpy(at, first);
}

static void report(const char *cause)
{
    char line[256];
    char *at = stpcpy(line, "\nFAIL: ");
    at = mempcpy(at, cause, strnlen(cause, 160));
    at = put_number(stpcpy(at, "; seed "), run_seed);
    at = put_number(stpcpy(at, ", round "), current_round);
    *at++ = '\n';
    ssize_t written = write(STDOUT_FILENO, line, (size_t)(at - line));
    (void)written;
}

static void report_signal(int signal)
{
    report("the program crashed");
    for (size_t k = 0; k < COUNT_OF(fatal_signals); k++)
        sigaction(fatal_signals[k], &earlier_actions[k], NULL);
    raise(signal);
}

void abrupt_prepare(uint64_t seed)
{
    run_seed = seed;
    for (size_t k = 0; k < COUNT_OF(fatal_signals); k++)
        sigaction(fatal_signals[k], &(struct sigaction){.sa_handler = report_signal},
                  &earlier_actions[k]);
}

void abrupt_note_round(uint64_t round)
{
    current_round = round;
}

void fail_now(const char *cause)
{
    report(cause);
    _Exit(EXIT_FAILED);
}
