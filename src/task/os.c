/* The calls of os.h, for Linux. */
#include "task/os.h"

#include "base/atomic.h"
#include "base/compiler.h"

#include <errno.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LEAST_DEFAULT_STACK ((size_t)8 << 20)

/* The most that the kernel can be built for. */
#define MAX_PROCESSORS 8192

static bool quiet_syscall(long number, long first, long second, long third)
{
    int saved = errno;
    bool succeeded = syscall(number, first, second, third, 0L) >= 0;
    errno = saved;
    return succeeded;
}

void pfa_os_wait(uint32_t *word, uint32_t expected)
{
    quiet_syscall(SYS_futex, (long)word, FUTEX_WAIT_PRIVATE, expected);
}

void pfa_os_wake(uint32_t *word)
{
    quiet_syscall(SYS_futex, (long)word, FUTEX_WAKE_PRIVATE, 1);
}

bool pfa_os_fence_prepare(void)
{
    return quiet_syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0);
}

bool pfa_os_fence_everywhere(void)
{
    return quiet_syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0);
}

/* A fault whose signal is blocked kills the process without calling the host's handler. */
static void block_signals(sigset_t *before)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, before);
}

static bool set_stack_size(pthread_attr_t *attributes, size_t size)
{
    if (size == 0) {
        pthread_attr_getstacksize(attributes, &size);
        size = max_size(size, LEAST_DEFAULT_STACK);
    }
    return pthread_attr_setstacksize(attributes, size) == 0;
}

bool pfa_os_thread_start(os_thread *thread, size_t stack_size, void *(*run)(void *), void *argument)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    sigset_t before;
    block_signals(&before);
    bool started = set_stack_size(&attributes, stack_size) &&
                   pthread_create(thread, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    if (started)
        pthread_setname_np(*thread, "pfa-worker");
    return started;
}

/* A cancellation here would leave the pool half stopped. */
void pfa_os_thread_join(os_thread thread)
{
    int before;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before);
    pthread_join(thread, NULL);
    pthread_setcancelstate(before, NULL);
}

/* `*key` is one more than a thread-specific key, made by whichever thread needs it first. */
bool pfa_os_at_thread_exit(os_exit_key *key, void (*fn)(void *))
{
    /* [KEY] Each of these pairs with the CAS, so that a key is complete before it is used. */
    os_exit_key seen = shared_load(key, ACQUIRE);
    if (!seen) {
        pthread_key_t made;
        if (pthread_key_create(&made, fn) != 0)
            return false;
        if (shared_cas(key, &seen, (os_exit_key)made + 1, ACQ_REL, ACQUIRE))
            seen = (os_exit_key)made + 1;
        else
            pthread_key_delete(made);
    }
    return pthread_setspecific((pthread_key_t)(seen - 1), key) == 0;
}

void pfa_os_at_fork(void (*before)(void), void (*in_parent)(void), void (*in_child)(void))
{
    pthread_atfork(before, in_parent, in_child);
}

size_t pfa_os_processors(void)
{
    cpu_set_t mask[MAX_PROCESSORS / CPU_SETSIZE];
    long count = sched_getaffinity(0, sizeof mask, mask) == 0 ? CPU_COUNT_S(sizeof mask, mask)
                                                              : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (size_t)count : 1;
}
