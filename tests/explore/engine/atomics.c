/* The memory model: C11's, as C++20 revised it, less the loads that read from a later step.
 *
 * Each location keeps its writes in modification order. A write is *binding* on a thread if that
 * thread has seen it being made or read, and a load may return any write from the newest back to
 * the first that is binding. A store may likewise go in behind writes that are not binding.
 * Sequentially consistent operations are ordered as they run. Real memory holds the newest value.
 */
#include "engine/atomics.h"

#include <string.h>

#include "engine/heap.h"
#include "engine/report.h"
#include "engine/search.h"
#include "engine/shadow.h"

#define MAX_WRITES ((size_t)1 << 15)
#define MAX_CANDIDATES 256

/* An atomic operation under way. */
struct operation {
    struct shadow *shadow;
    size_t offset, size; /* within the word */
    byte_set bytes;
    int order;
    const struct explore_site *site;
};

static struct write *writes;
static size_t write_count;

/* What all full fences so far have seen, and all fences that were run on every thread. */
static tick fenced[MAX_THREADS], fenced_everywhere[MAX_THREADS];

void atomics_reset(void)
{
    if (!writes)
        writes = reserve(MAX_WRITES * sizeof *writes);
    write_count = 0;
    memset(fenced, 0, sizeof fenced);
    memset(fenced_everywhere, 0, sizeof fenced_everywhere);
}

static bool acquires(int order)
{
    return order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE;
}

static bool releases(int order)
{
    return order == __ATOMIC_RELEASE || order == __ATOMIC_ACQ_REL || order == __ATOMIC_SEQ_CST;
}

/* ---- Writes ---- */

static uint64_t low_bytes(uint64_t value, size_t size)
{
    return size == WORD ? value : value & (((uint64_t)1 << 8 * size) - 1);
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a word's first byte is its lowest");

static uint64_t value_of(const struct operation *operation, const struct write *write)
{
    return low_bytes(write->word >> 8 * operation->offset, operation->size);
}

static struct write *new_write(struct write **link, byte_set bytes, uint64_t word)
{
    if (write_count == MAX_WRITES)
        explore_fail("the run makes more than %zu atomic writes", MAX_WRITES);
    struct write *write = &writes[write_count++];
    *write = (struct write){.older = *link, .word = word, .bytes = bytes};
    for (int thread = 0; thread < MAX_THREADS; thread++)
        write->known[thread] = NEVER;
    return *link = write;
}

/* The first write from `write` on that is to the operation's location. */
static struct write *matching(const struct operation *operation, struct write *write)
{
    while (write && !(write->bytes & operation->bytes))
        write = write->older;
    return write;
}

/* What is in memory, for all the bytes that have no atomic write yet. It binds every thread. */
static struct write *first_write(struct shadow *shadow)
{
    byte_set bytes = UINT8_MAX;
    for (const struct write *write = shadow->writes; write; write = write->older)
        bytes &= (byte_set)~write->bytes;
    uint64_t word;
    memcpy(&word, shadow->address, sizeof word);
    struct write *write = new_write(&shadow->writes, bytes, word);
    write->known[0] = 0;
    return write;
}

static struct write *newest(const struct operation *operation)
{
    struct write *write = matching(operation, operation->shadow->writes);
    if (write && (operation->bytes & ~write->bytes))
        explore_fail("%s:%u: the model has no rule for an operation wider than the last write",
                     operation->site->file, operation->site->line);
    return write ? write : first_write(operation->shadow);
}

static bool is_known(const struct write *write, const tick *seen)
{
    int known = 0;
    for (int thread = 0; thread < MAX_THREADS; thread++)
        known |= write->known[thread] <= seen[thread];
    return known;
}

static bool is_binding(const struct write *write, int order)
{
    if (is_known(write, running->now.seen))
        return true;
    if (order == __ATOMIC_SEQ_CST)
        return write->ordered_at || is_known(write, fenced);
    return write->ordered_at && write->ordered_at < running->fenced_at;
}

/* The next write that an operation may see instead of `write`, or NULL. */
static struct write *staler(const struct operation *operation, const struct write *write)
{
    return is_binding(write, operation->order) ? NULL : matching(operation, write->older);
}

static struct write *choose(const struct operation *operation, struct write **candidates,
                            unsigned count)
{
    return candidates[count > 1 ? search_choose(CHOICE_STALE, count, operation->site->line) : 0];
}

static void touch(const struct operation *operation, struct write *write)
{
    if (write->known[running->id] == NEVER)
        write->known[running->id] = running->now.seen[running->id];
    if (operation->order == __ATOMIC_SEQ_CST && !write->ordered_at)
        write->ordered_at = steps_taken;
}

static uint64_t read_from(const struct operation *operation, struct write *write)
{
    touch(operation, write);
    clock_join(acquires(operation->order) ? &running->now : &running->acquirable, &write->released);
    return value_of(operation, write);
}

/* Puts `value` just after `before` in modification order. */
static struct write *write_after(const struct operation *operation, const struct write *before,
                                 uint64_t value)
{
    struct shadow *shadow = operation->shadow;
    if (before == newest(operation))
        memcpy(shadow->address + operation->offset, &value, operation->size);
    struct write **link = &shadow->writes;
    while (*link != before)
        link = &(*link)->older;
    struct write *write = new_write(link, operation->bytes, value << 8 * operation->offset);
    write->released = releases(operation->order) ? running->now : running->released;
    touch(operation, write);
    return write;
}

/* A read-modify-write continues the release sequence of what it read. */
static void change_newest(const struct operation *operation, uint64_t value)
{
    const struct write *before = newest(operation);
    struct write *write = write_after(operation, before, value);
    write->is_change = true;
    clock_join(&write->released, &before->released);
}

/* ---- Operations ---- */

/* Compilers leave a few plain stores uninstrumented, mostly to the stack. */
static void notice_hidden_write(const struct operation *operation)
{
    struct shadow *shadow = operation->shadow;
    const struct write *last = matching(operation, shadow->writes);
    struct write in_memory;
    memcpy(&in_memory.word, shadow->address, WORD);
    if (last && value_of(operation, last) != value_of(operation, &in_memory))
        shadow_forget_writes(shadow, operation->bytes);
}

static struct operation begin(const void *place, size_t size, enum access_kind kind, int order,
                              const struct explore_site *site)
{
    threads_step(site);
    if ((uintptr_t)place % size != 0)
        explore_fail("%s:%u: a misaligned atomic operation", site->file, site->line);
    struct operation operation = {.shadow = shadow_access(place, size, kind, site),
                                  .offset = (uintptr_t)place % WORD,
                                  .size = size,
                                  .bytes = bytes_at(place, size),
                                  .order = order,
                                  .site = site};
    notice_hidden_write(&operation);
    return operation;
}

static uint64_t finish(const struct operation *operation, const char *action, uint64_t value,
                       bool stale)
{
    report_event(&(struct event){.action = action,
                                 .site = operation->site,
                                 .place = operation->shadow->address + operation->offset,
                                 .value = low_bytes(value, operation->size),
                                 .order = operation->order,
                                 .stale = stale});
    view_tick();
    return value;
}

uint64_t explore_load(const void *place, size_t size, int order, const struct explore_site *site)
{
    struct operation load = begin(place, size, ATOMIC_READ, order, site);
    struct write *candidates[MAX_CANDIDATES];
    unsigned count = 1;
    candidates[0] = newest(&load);
    while (count < MAX_CANDIDATES && (candidates[count] = staler(&load, candidates[count - 1])))
        count++;
    struct write *source = choose(&load, candidates, count);
    return finish(&load, "loads", read_from(&load, source), source != candidates[0]);
}

uint32_t atomics_load_newest(const uint32_t *place, const struct explore_site *site)
{
    struct operation load = begin(place, sizeof *place, ATOMIC_READ, __ATOMIC_RELAXED, site);
    return (uint32_t)finish(&load, "loads", read_from(&load, newest(&load)), false);
}

void explore_store(void *place, size_t size, uint64_t value, int order,
                   const struct explore_site *site)
{
    struct operation store = begin(place, size, ATOMIC_WRITE, order, site);
    struct write *candidates[MAX_CANDIDATES];
    unsigned count = 1;
    candidates[0] = newest(&store);
    for (struct write *write = candidates[0], *older;
         count < MAX_CANDIDATES && (older = staler(&store, write)); write = older)
        if (!write->is_change)
            candidates[count++] = older;
    struct write *before = choose(&store, candidates, count);
    write_after(&store, before, value);
    finish(&store, "stores", value, before != candidates[0]);
}

uint64_t explore_change(void *place, size_t size, enum change change, uint64_t operand, int order,
                        const struct explore_site *site)
{
    struct operation update = begin(place, size, ATOMIC_WRITE, order, site);
    uint64_t old = read_from(&update, newest(&update));
    uint64_t value = change == CHANGE_SWAP  ? operand
                     : change == CHANGE_ADD ? old + operand
                                            : old - operand;
    change_newest(&update, value);
    finish(&update, "changes", value, false);
    return old;
}

/* One that fails is only a load, so it may fail on a stale value. */
bool explore_cas(void *place, size_t size, void *expected, uint64_t value, int order,
                 int failure_order, const struct explore_site *site)
{
    struct operation cas = begin(place, size, ATOMIC_READ, failure_order, site);
    uint64_t wanted = 0;
    memcpy(&wanted, expected, size);
    struct write *candidates[MAX_CANDIDATES];
    unsigned count = 1;
    candidates[0] = newest(&cas);
    for (struct write *write = candidates[0];
         count < MAX_CANDIDATES && (write = staler(&cas, write));)
        if (value_of(&cas, write) != wanted)
            candidates[count++] = write;
    struct write *source = choose(&cas, candidates, count);
    if (value_of(&cas, source) != wanted) {
        uint64_t found = read_from(&cas, source);
        memcpy(expected, &found, size);
        finish(&cas, "fails a CAS on", found, source != candidates[0]);
        return false;
    }
    cas.order = order;
    shadow_access(place, size, ATOMIC_WRITE, site);
    read_from(&cas, source);
    change_newest(&cas, value);
    finish(&cas, "wins a CAS on", value, false);
    return true;
}

/* ---- Fences ---- */

void explore_fence(int order, const struct explore_site *site)
{
    if (order == __ATOMIC_SEQ_CST)
        threads_step(site);
    if (acquires(order))
        clock_join(&running->now, &running->acquirable);
    if (order == __ATOMIC_SEQ_CST) {
        ticks_join(running->now.seen, fenced);
        ticks_join(fenced, running->now.seen);
        running->fenced_at = steps_taken;
    }
    if (releases(order))
        running->released = running->now;
    report_event(&(struct event){.action = "fences", .site = site});
    view_tick();
}

/* A signal fence and a fence on every thread act as two full fences, and only on each other. So
 * code that leaves the compiler free to reorder gets nothing from the kernel's help. */
void explore_signal_fence(int order)
{
    if (order != __ATOMIC_SEQ_CST)
        return;
    ticks_join(running->now.seen, fenced_everywhere);
    memcpy(running->offered, running->now.seen, sizeof running->offered);
    view_tick();
}

void explore_fence_everywhere(void)
{
    static const struct explore_site site = {__FILE__, __func__, __LINE__};
    explore_fence(__ATOMIC_SEQ_CST, &site);
    ticks_join(fenced_everywhere, running->now.seen);
    for (int thread = 0; thread < MAX_THREADS; thread++)
        ticks_join(running->now.seen, views[thread].offered);
    view_tick();
}
