#include "run.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cost/report.h"
#include "support.h"

static const int passed_on[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
#define PASSED_ON (sizeof passed_on / sizeof *passed_on)

static volatile sig_atomic_t child;

/* The path is absolute, since the program may change directory. */
static int create_report(char path[static PATH_MAX + 32])
{
    const char *folder = getenv("TMPDIR");
    if (!folder || !*folder)
        folder = P_tmpdir;
    int file = -1;
    if (realpath(folder, path)) {
        snprintf(path + strlen(path), 32, "/pfa-cost-XXXXXX");
        file = mkostemp(path, O_CLOEXEC);
    }
    if (file < 0)
        give_up("cannot make a file in %s: %s", folder, strerror(errno));
    return file;
}

static int set_number(const char *variable, size_t number)
{
    char text[24];
    snprintf(text, sizeof text, "%zu", number);
    return setenv(variable, text, 1);
}

/* A signal from the terminal reaches the program without help. */
static void pass_on(int number, siginfo_t *info, void *context)
{
    (void)context;
    int saved_errno = errno;
    if (child && info->si_code <= 0)
        kill(child, number);
    errno = saved_errno;
}

/* A signal that was ignored stays so, for the program to inherit. */
static void handle_signals(struct sigaction before[PASSED_ON], sigset_t *handled)
{
    struct sigaction passing = {.sa_sigaction = pass_on, .sa_flags = SA_SIGINFO | SA_RESTART};
    sigemptyset(handled);
    for (size_t k = 0; k < PASSED_ON; k++) {
        sigaction(passed_on[k], NULL, &before[k]);
        if (before[k].sa_handler != SIG_IGN)
            sigaction(passed_on[k], &passing, NULL);
        sigaddset(handled, passed_on[k]);
    }
    signal(SIGCHLD, SIG_DFL);
}

/* Signals wait until there is a child to pass them to. Returns 0 or an errno. */
static int start(char **command, const sigset_t *handled)
{
    sigset_t mask;
    sigprocmask(SIG_BLOCK, handled, &mask);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &mask);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    pid_t process = 0;
    int error = posix_spawnp(&process, command[0], NULL, &attributes, command, environ);
    child = error ? 0 : process;
    posix_spawnattr_destroy(&attributes);
    sigprocmask(SIG_SETMASK, &mask, NULL);
    return error;
}

static int start_and_wait(char **command, int *status)
{
    struct sigaction before[PASSED_ON];
    sigset_t handled;
    handle_signals(before, &handled);
    int error = start(command, &handled);
    if (!error && waitpid(child, status, 0) < 0)
        error = errno;
    for (size_t k = 0; k < PASSED_ON; k++)
        sigaction(passed_on[k], &before[k], NULL);
    return error;
}

FILE *run_program(const struct options *options, int *status)
{
    char path[PATH_MAX + 32];
    int report = create_report(path), error = ENOMEM;
    if (setenv(REPORT_FILE_VARIABLE, path, 1) == 0 &&
        set_number(REPORT_CALLERS_VARIABLE, options->callers) == 0 &&
        set_number(REPORT_VERSIONS_VARIABLE, options->tree ? MAX_TREE_VERSIONS : 0) == 0)
        error = start_and_wait(options->command, status);
    unlink(path);
    if (error) {
        fprintf(stderr, "pfa-cost: cannot run %s: %s\n", options->command[0], strerror(error));
        exit(error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN);
    }
    return needed(fdopen(report, "r"));
}

void end_as(int status)
{
    if (WIFEXITED(status))
        exit(WEXITSTATUS(status));
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}); /* or ours would replace the program's */
    signal(WTERMSIG(status), SIG_DFL);
    raise(WTERMSIG(status));
    exit(128 + WTERMSIG(status));
}
