/* A hash table from words to their shadows, emptied for each run.
 *
 * Two accesses race if they share a byte, one is a write, one is plain, and neither happens before
 * the other. So a location that is used both plainly and atomically is checked too. */
#include "engine/shadow.h"

#include <string.h>

#include "engine/heap.h"
#include "engine/report.h"

#define TABLE_SIZE ((size_t)1 << 16)
#define MAX_WORDS (TABLE_SIZE / 2)
#define MAX_RECORDS ((size_t)1 << 18)

/* Ends a loop that never reaches an atomic operation. */
#define MAX_ACCESSES 2000000

struct access {
    struct access *next;
    const void *where;
    tick time;
    uint8_t thread;
    byte_set bytes;
    enum access_kind kind;
};

static struct shadow *table;
static struct shadow **touched;
static struct access *records;
static size_t touched_count, record_count, access_count;

/* The program's static variables, as the linker bounds them, and a copy from before any run. */
extern unsigned char __data_start[], _end[];
static unsigned char *first_values;

static size_t statics_size(void)
{
    return (uintptr_t)_end - (uintptr_t)__data_start;
}

static void prepare(void)
{
    table = reserve(TABLE_SIZE * sizeof *table);
    touched = reserve(MAX_WORDS * sizeof *touched);
    records = reserve(MAX_RECORDS * sizeof *records);
    first_values = memcpy(reserve(statics_size()), __data_start, statics_size());
}

void shadow_reset(void)
{
    if (!table)
        prepare();
    for (size_t k = 0; k < touched_count; k++) {
        struct shadow *shadow = touched[k];
        size_t offset = (uintptr_t)shadow->address - (uintptr_t)__data_start;
        if (offset < statics_size())
            memcpy(shadow->address, first_values + offset, WORD);
        *shadow = (struct shadow){0};
    }
    touched_count = record_count = access_count = 0;
}

/* The word's shadow, or the empty place for it. Neighbours stay together, for the cache's sake. */
static struct shadow *look_up(uintptr_t word)
{
    size_t place = (word / WORD + (word >> 12) * 1237) % TABLE_SIZE;
    while (table[place].address && (uintptr_t)table[place].address != word)
        place = (place + 521) % TABLE_SIZE;
    return &table[place];
}

static struct shadow *shadow_of(const void *place)
{
    uintptr_t word = (uintptr_t)place / WORD * WORD;
    struct shadow *shadow = look_up(word);
    if (!shadow->address) {
        if (touched_count == MAX_WORDS)
            explore_fail("the run touches more than %zu words", MAX_WORDS);
        shadow->address = (unsigned char *)word;
        touched[touched_count++] = shadow;
    }
    return shadow;
}

static bool is_write(enum access_kind kind)
{
    return kind == PLAIN_WRITE || kind == ATOMIC_WRITE;
}

static bool is_atomic(enum access_kind kind)
{
    return kind == ATOMIC_READ || kind == ATOMIC_WRITE;
}

static bool conflict(enum access_kind a, enum access_kind b)
{
    return (is_write(a) || is_write(b)) && !(is_atomic(a) && is_atomic(b));
}

static void describe(char *text, size_t size, const struct access *access)
{
    static const char *const kinds[] = {"plain read", "plain write", "atomic read", "atomic write"};
    char place[300];
    if (is_atomic(access->kind))
        report_name_site(place, sizeof place, access->where);
    else
        report_name_code(place, sizeof place, access->where);
    snprintf(text, size, "thread %u's %s in %s", access->thread, kinds[access->kind], place);
}

static _Noreturn void fail_race(const struct access *earlier, const struct access *later)
{
    char first[400], second[400];
    describe(first, sizeof first, earlier);
    describe(second, sizeof second, later);
    explore_fail("data race: %s and %s", first, second);
}

static _Noreturn void fail_misuse(const char *misuse, const struct access *access)
{
    char text[400];
    describe(text, sizeof text, access);
    explore_fail("%s: %s", misuse, text);
}

/* Given that `earlier` happens before `later`: whatever races with it races with `later` too. */
static bool supersedes(const struct access *later, const struct access *earlier)
{
    return !(earlier->bytes & ~later->bytes) &&
           (later->kind == earlier->kind || later->kind == PLAIN_WRITE);
}

static void record(struct shadow *shadow, const struct access *access)
{
    struct access *spare = NULL;
    for (struct access **link = &shadow->accesses, *earlier; (earlier = *link);) {
        bool ordered = earlier->time <= running->now.happened[earlier->thread];
        if (!ordered && (earlier->bytes & access->bytes) && conflict(earlier->kind, access->kind))
            fail_race(earlier, access);
        if (ordered && supersedes(access, earlier)) {
            spare = earlier;
            *link = earlier->next;
        } else {
            link = &earlier->next;
        }
    }
    if (!spare && record_count == MAX_RECORDS)
        explore_fail("the run needs more than %zu records of accesses", MAX_RECORDS);
    spare = spare ? spare : &records[record_count++];
    *spare = *access;
    spare->next = shadow->accesses;
    shadow->accesses = spare;
}

void shadow_forget_writes(struct shadow *shadow, byte_set bytes)
{
    for (struct write **link = &shadow->writes; *link;) {
        (*link)->bytes &= (byte_set)~bytes;
        if (!(*link)->bytes)
            *link = (*link)->older;
        else
            link = &(*link)->older;
    }
}

static struct access access_now(byte_set bytes, enum access_kind kind, const void *where)
{
    return (struct access){.where = where,
                           .time = running->now.happened[running->id],
                           .thread = (uint8_t)running->id,
                           .bytes = bytes,
                           .kind = kind};
}

struct shadow *shadow_access(const void *place, size_t size, enum access_kind kind,
                             const void *where)
{
    struct access access = access_now(bytes_at(place, size), kind, where);
    const char *misuse = heap_misuse(place, size);
    if (misuse)
        fail_misuse(misuse, &access);
    if (++access_count > MAX_ACCESSES)
        fail_misuse("endless loop", &access);
    struct shadow *shadow = shadow_of(place);
    record(shadow, &access);
    if (kind == PLAIN_WRITE)
        shadow_forget_writes(shadow, access.bytes);
    return shadow;
}

void shadow_access_range(const void *start, size_t size, enum access_kind kind, const void *where)
{
    if (!running || threads_is_private(start))
        return;
    for (const unsigned char *place = start; size > 0;) {
        size_t room = WORD - (uintptr_t)place % WORD;
        size_t part = size < room ? size : room;
        shadow_access(place, part, kind, where);
        place += part;
        size -= part;
    }
}

void shadow_discard(const void *start, size_t size, const void *where)
{
    struct access access = access_now(UINT8_MAX, PLAIN_WRITE, where);
    if (size / WORD > touched_count) {
        for (size_t k = 0; k < touched_count; k++)
            if ((uintptr_t)touched[k]->address - (uintptr_t)start < size)
                record(touched[k], &access);
        return;
    }
    for (size_t offset = 0; offset < size; offset += WORD) {
        struct shadow *shadow = look_up((uintptr_t)start + offset);
        if (shadow->address)
            record(shadow, &access);
    }
}
