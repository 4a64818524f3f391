/* The threads that run Lisp, and the protocol that stops them.
 *
 * One lock guards all of it, and every wait is a loop on a condition that changes under that lock,
 * so no wake-up can be lost. Threads that wait out a stop are counted as running by the one that
 * ends it. Each therefore makes progress before the next stop, however soon that is asked for. */
#include "heap/heap.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>

/* The C stack that is left at an overflow: for GMP, the C library and one function's nodes. */
#define C_STACK_MARGIN ((size_t)512 << 10)

unsigned attention;
size_t main_stack_size;

static _Thread_local struct thread *current;

static struct {
    pthread_mutex_t lock;
    pthread_cond_t stopped, resumed;
    size_t running, waiting;
    uint64_t stops; /* that have ended */
    bool stopping;
    struct thread *threads; /* changed only by running threads */
} world = {.lock = PTHREAD_MUTEX_INITIALIZER,
           .stopped = PTHREAD_COND_INITIALIZER,
           .resumed = PTHREAD_COND_INITIALIZER};

static void leave_locked(void)
{
    if (--world.running == 0 && world.stopping)
        pthread_cond_signal(&world.stopped);
}

static void enter_locked(void)
{
    if (!world.stopping) {
        world.running++;
        return;
    }
    world.waiting++;
    for (uint64_t stops = world.stops; stops == world.stops;)
        pthread_cond_wait(&world.resumed, &world.lock);
}

void world_leave(void)
{
    pthread_mutex_lock(&world.lock);
    leave_locked();
    pthread_mutex_unlock(&world.lock);
}

void world_enter(void)
{
    pthread_mutex_lock(&world.lock);
    enter_locked();
    pthread_mutex_unlock(&world.lock);
}

bool world_stop(void)
{
    pthread_mutex_lock(&world.lock);
    bool first = !world.stopping;
    leave_locked();
    if (first) {
        world.stopping = true;
        set_shared_bits(&attention, ATTENTION_STOP);
        while (world.running > 0)
            pthread_cond_wait(&world.stopped, &world.lock);
    } else {
        enter_locked();
    }
    pthread_mutex_unlock(&world.lock);
    return first;
}

void world_resume(void)
{
    pthread_mutex_lock(&world.lock);
    clear_shared_bits(&attention, ATTENTION_STOP);
    world.stopping = false;
    world.stops++;
    world.running = world.waiting + 1;
    world.waiting = 0;
    pthread_cond_broadcast(&world.resumed);
    pthread_mutex_unlock(&world.lock);
}

struct thread *world_threads(void)
{
    return world.threads;
}

void heed_attention(struct thread *self)
{
    if (is_interrupted())
        fail_interrupted(self);
    world_leave();
    world_enter();
}

static void enrol(struct thread *thread)
{
    pthread_mutex_lock(&world.lock);
    thread->next = world.threads;
    if (thread->next)
        thread->next->previous = thread;
    world.threads = thread;
    pthread_mutex_unlock(&world.lock);
}

static void strike_off(struct thread *thread)
{
    pthread_mutex_lock(&world.lock);
    *(thread->previous ? &thread->previous->next : &world.threads) = thread->next;
    if (thread->next)
        thread->next->previous = thread->previous;
    pthread_mutex_unlock(&world.lock);
}

struct thread *thread_new(size_t stack_size)
{
    struct thread *thread = aligned_alloc(_Alignof(struct thread), sizeof *thread);
    void *stack = thread ? mmap(NULL, stack_size, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0)
                         : MAP_FAILED;
    if (stack == MAP_FAILED) {
        free(thread);
        return NULL;
    }
    *thread = (struct thread){.top = stack, .bottom = stack};
    thread->limit = thread->bottom + stack_size / sizeof(value) - STACK_SLACK;
    mpz_init(thread->integer);
    enrol(thread);
    return thread;
}

void thread_free(struct thread *thread)
{
    heap_return_segments(thread);
    strike_off(thread);
    munmap(thread->bottom, (size_t)(thread->limit + STACK_SLACK - thread->bottom) * sizeof(value));
    mpz_clear(thread->integer);
    free(thread->text.bytes);
    free(thread->note.bytes);
    free(thread);
}

void thread_adopt(struct thread *thread)
{
    pthread_attr_t attributes;
    void *lowest = NULL;
    size_t size = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0)
        die("cannot find a thread's stack");
    pthread_attr_getstack(&attributes, &lowest, &size);
    pthread_attr_destroy(&attributes);
    thread->c_stack_limit = (uintptr_t)lowest + C_STACK_MARGIN;
    current = thread;
}

struct thread *thread_current(void)
{
    return current;
}
