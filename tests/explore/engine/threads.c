/* The scheduler. A thread runs until the search preempts or freezes it, or until it blocks. */
#undef _FORTIFY_SOURCE /* which forbids jumps between stacks */
#include "engine/threads.h"

#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <ucontext.h>

#include "engine/atomics.h"
#include "engine/heap.h"
#include "engine/report.h"
#include "engine/search.h"
#include "engine/shadow.h"

#define STACK_SIZE ((size_t)256 << 10)
#define MAX_LOCALS 512

/* A step advances a thread's clock by a tick or two, and ticks must stay below NEVER. */
#define MAX_STEPS 15000

struct thread {
    jmp_buf start, resume;
    void (*run)(void *);
    void *argument;
    void (*at_exit)(void *);
    const uint32_t *sleeping; /* the word that it waits on */
    const char *operation;    /* whose steps are being counted */
    unsigned steps, limit;
    thread_set awaited; /* those that it is joining */
    bool started;
    unsigned char locals[MAX_LOCALS];
};

struct view *running;
struct view views[MAX_THREADS];
unsigned steps_taken;

static struct thread threads[MAX_THREADS];
static unsigned thread_count, serial;
static thread_set ready, finished, frozen, settling;
static const struct scenario *current_scenario;
static unsigned char *stacks;
static jmp_buf run_over;
static char failure[1024];

extern unsigned char __start_explore_locals[], __stop_explore_locals[];

static size_t locals_size(void)
{
    return (uintptr_t)__stop_explore_locals - (uintptr_t)__start_explore_locals;
}

static struct thread *self(void)
{
    return &threads[running->id];
}

static thread_set only(unsigned id)
{
    return 1U << id;
}

void explore_end_run(void)
{
    running = NULL;
    _longjmp(run_over, 1);
}

void explore_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure, sizeof failure, format, arguments);
    va_end(arguments);
    explore_end_run();
}

/* ---- Switching ---- */

static _Noreturn void enter(unsigned id)
{
    struct thread *thread = &threads[id];
    bool started = thread->started;
    thread->started = true;
    running = &views[id];
    memcpy(__start_explore_locals, thread->locals, locals_size());
    _longjmp(started ? thread->resume : thread->start, 1);
}

static void switch_to(unsigned id)
{
    memcpy(self()->locals, __start_explore_locals, locals_size());
    if (!_setjmp(self()->resume))
        enter(id);
}

static unsigned size_of(thread_set set)
{
    unsigned size = 0;
    for (; set; set &= set - 1)
        size++;
    return size;
}

static unsigned member(thread_set set, unsigned rank)
{
    for (; rank > 0; rank--)
        set &= set - 1;
    return (unsigned)__builtin_ctz(set);
}

static unsigned choose_from(thread_set set)
{
    return member(set, search_choose(CHOICE_FREE, size_of(set), 0));
}

/* For a thread that has left `ready`. A frozen thread thaws only when no other can run. */
static void give_way(void)
{
    if (!ready) {
        ready = frozen;
        frozen = 0;
    }
    if (!ready && settling) {
        ready = only(choose_from(settling));
        settling &= ~ready;
    }
    if (!ready)
        explore_fail("deadlock: every thread is asleep, or joining one that is");
    switch_to(choose_from(ready));
}

static void block(void)
{
    ready &= ~only(running->id);
    give_way();
}

static void count_step(void)
{
    struct thread *thread = self();
    if (++steps_taken > MAX_STEPS)
        explore_fail("livelock: the run is not over after %d steps", MAX_STEPS);
    if (thread->operation && ++thread->steps > thread->limit)
        explore_fail("not wait-free: %s is not over after %u steps%s", thread->operation,
                     thread->limit, frozen ? ", with another thread frozen" : "");
}

void threads_step(const struct explore_site *site)
{
    count_step();
    thread_set others = ready & ~only(running->id);
    if (!others)
        return;
    if (current_scenario->wait_free && search_choose(CHOICE_FREEZE, 2, site->line)) {
        report_event(&(struct event){.action = "is frozen", .site = site});
        frozen = only(running->id);
        block();
        return;
    }
    unsigned choice = search_choose(CHOICE_PREEMPT, size_of(others) + 1, site->line);
    if (choice)
        switch_to(member(others, choice - 1));
}

/* ---- Starting and joining ---- */

static unsigned add_thread(void (*run)(void *), void *argument)
{
    if (thread_count == MAX_THREADS)
        explore_fail("the scenario starts more than %d threads", MAX_THREADS);
    unsigned id = thread_count++;
    struct thread *thread = &threads[id];
    thread->started = false;
    thread->run = run;
    thread->argument = argument;
    thread->at_exit = NULL;
    thread->awaited = 0;
    thread->sleeping = NULL;
    thread->operation = NULL;
    memset(thread->locals, 0, locals_size());
    views[id].id = id;
    views[id].now.happened[id] = views[id].now.seen[id] = 1;
    ready |= only(id);
    return id;
}

thread_set explore_spawn(void (*run)(void *), void *argument)
{
    unsigned id = add_thread(run, argument);
    clock_join(&views[id].now, &running->now);
    view_tick();
    report_event(&(struct event){.action = "starts a thread"});
    return only(id);
}

void explore_join(thread_set awaited)
{
    if (awaited & ~finished) {
        self()->awaited = awaited;
        block();
    }
    for (unsigned id = 0; id < thread_count; id++)
        if (awaited & only(id))
            clock_join(&running->now, &views[id].now);
}

unsigned explore_self(void)
{
    return running->id;
}

void explore_at_thread_exit(void (*fn)(void *))
{
    self()->at_exit = fn;
}

static void live(void)
{
    self()->run(self()->argument);
    if (running->id == 0)
        explore_end_run();
    if (self()->at_exit)
        self()->at_exit(NULL);
    finished |= only(running->id);
    for (unsigned id = 0; id < thread_count; id++) {
        if (threads[id].awaited && !(threads[id].awaited & ~finished)) {
            threads[id].awaited = 0;
            ready |= only(id);
        }
    }
    block();
}

/* ---- Sleeping ---- */

void explore_wait(uint32_t *word, uint32_t expected)
{
    static const struct explore_site site = {__FILE__, __func__, __LINE__};
    if (self()->operation)
        explore_fail("not wait-free: %s waits for another thread", self()->operation);
    if (atomics_load_newest(word, &site) != expected || search_choose(CHOICE_SPURIOUS, 2, 0))
        return;
    report_event(&(struct event){.action = "sleeps"});
    self()->sleeping = word;
    block();
}

void explore_settle(void)
{
    report_event(&(struct event){.action = "stands aside"});
    settling |= only(running->id);
    block();
}

void explore_yield(void)
{
    explore_settle();
}

static thread_set sleepers_on(const uint32_t *word)
{
    static const struct explore_site site = {__FILE__, __func__, __LINE__};
    threads_step(&site);
    thread_set sleepers = 0;
    for (unsigned id = 0; id < thread_count; id++)
        sleepers |= threads[id].sleeping == word ? only(id) : 0;
    return sleepers;
}

static void rouse(unsigned id)
{
    report_event(&(struct event){.action = "wakes a thread"});
    threads[id].sleeping = NULL;
    ready |= only(id);
}

void explore_wake(uint32_t *word)
{
    thread_set sleepers = sleepers_on(word);
    if (sleepers)
        rouse(choose_from(sleepers));
}

void explore_wake_all(uint32_t *word)
{
    for (thread_set sleepers = sleepers_on(word); sleepers; sleepers &= sleepers - 1)
        rouse(member(sleepers, 0));
}

/* ---- Counting steps ---- */

void explore_count_steps(const char *operation, unsigned limit)
{
    self()->operation = operation;
    self()->limit = limit;
    self()->steps = 0;
}

void explore_stop_counting(void)
{
    if (!current_scenario->expected)
        report_steps(self()->operation, self()->steps, self()->limit);
    self()->operation = NULL;
}

/* ---- Runs ---- */

unsigned explore_serial(void)
{
    return ++serial;
}

bool threads_is_private(const void *address)
{
    size_t stack = ((uintptr_t)address - (uintptr_t)stacks) / STACK_SIZE;
    if (stack >= MAX_THREADS)
        return (uintptr_t)address - (uintptr_t)__start_explore_locals < locals_size();
    if (current_scenario->private_stacks && stack != running->id)
        explore_fail("a thread uses another's stack, which this scenario says that none does");
    return current_scenario->private_stacks;
}

/* Stays at the bottom of a stack for good, so that every run can jump back to it. */
static void park(int id)
{
    if (!_setjmp(threads[id].start))
        _longjmp(run_over, 1);
    live();
}

static void prepare_stack(int id)
{
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = stacks + (size_t)id * STACK_SIZE, .ss_size = STACK_SIZE};
    makecontext(&context, (void (*)(void))park, 1, id);
    if (!_setjmp(run_over))
        setcontext(&context);
}

static void fail_on_signal(int number)
{
    if (running)
        explore_fail("crash: %s", strsignal(number));
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_crashes(void)
{
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    struct sigaction action = {.sa_handler = fail_on_signal, .sa_flags = SA_ONSTACK | SA_NODEFER};
    sigaltstack(&(stack_t){.ss_sp = reserve(STACK_SIZE), .ss_size = STACK_SIZE}, NULL);
    for (size_t k = 0; k < sizeof crashes / sizeof *crashes; k++)
        sigaction(crashes[k], &action, NULL);
}

static void prepare(void)
{
    if (locals_size() > MAX_LOCALS)
        report_fatal("the thread-local variables take more than MAX_LOCALS bytes");
    stacks = reserve(MAX_THREADS * STACK_SIZE);
    for (int id = 0; id < MAX_THREADS; id++)
        prepare_stack(id);
    catch_crashes();
}

static void run_scenario(void *unused)
{
    (void)unused;
    current_scenario->run();
}

const char *threads_run(const struct scenario *scenario)
{
    if (!stacks)
        prepare();
    shadow_reset();
    heap_reset();
    atomics_reset();
    report_reset();
    memset(views, 0, sizeof views);
    thread_count = serial = steps_taken = ready = finished = frozen = settling = 0;
    current_scenario = scenario;
    failure[0] = '\0';
    if (!_setjmp(run_over))
        enter(add_thread(run_scenario, NULL));
    return failure[0] ? failure : NULL;
}
