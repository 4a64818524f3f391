#include "watch/mistake.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/panic.h"
#include "cost/place.h"
#include "watch/loan.h"
#include "watch/table.h"

/* Each place takes a run of addr2line. */
#define MOST_LEAK_PLACES 20

/* Three of these fit in a panic's message. */
struct words {
    char text[272];
};

static struct words name_call(struct call call)
{
    struct code code;
    struct place place;
    struct words words;
    pfa_code_before(call.from, &code);
    pfa_places_of(&code, &place, 1);
    const char *operation = operation_of(call), *prefix = operation == call.function ? "" : "pfa_";
    size_t used = (size_t)snprintf(words.text, sizeof words.text, "%s%.64s in ", prefix, operation);
    pfa_place_describe(&place, words.text + used, sizeof words.text - used);
    return words;
}

static bool is_release(struct call call)
{
    const char *last_word = strrchr(call.function, '_');
    return last_word && strcmp(last_word, "_release") == 0;
}

/* Returns the call to blame. The panic handler may jump out of whatever this thread is inside. */
static struct call abandon(struct call call)
{
    call = reported(call);
    pfa_call_end();
    pfa_loan_forget_hook();
    return call;
}

/* The record's last call, if it did `deed`. Otherwise all zero. */
static struct call last_to(enum deed deed, const struct record *record)
{
    bool did = record && shared_load(&record->deed, RELAXED) == deed;
    return did ? call_load(&record->last) : (struct call){0};
}

static _Noreturn void report(struct call call, const char *mistake, const struct record *record,
                             const char *ending, struct call last)
{
    pfa_panic("%s %s\n  made by %s\n  %s%s", name_call(call).text, mistake,
              name_call(call_load(&record->made)).text, ending,
              last.function ? name_call(last).text : "an earlier call");
}

void pfa_mistake_stale(const struct record *record, struct call call)
{
    static const char released[] = "was given a handle that has been released";
    call = abandon(call);
    struct call last = last_to(DROPPED, record);
    if (last.function)
        report(call, released, record, "dropped from its array by ", last);
    last = last_to(GAVE_UP, record);
    if (!last.function)
        pfa_panic("%s was given a handle that was updated or released earlier",
                  name_call(call).text);
    if (!is_release(last))
        report(call, "was given a handle that has been updated", record, "updated by ", last);
    report(call, is_release(call) ? "released a handle twice" : released, record, "released by ",
           last);
}

/* The real mistake may be an earlier one, which used up the handle that this call expects. */
void pfa_mistake_on_loan(const struct record *record, struct call call)
{
    call = abandon(call);
    const char *mistake = is_release(call)
                              ? "was given a borrowed handle, which only an array or a cell owns"
                              : "was given a borrowed handle: retain it first, or use "
                                "pfa_update_with or pfa_cell_modify";
    report(call, mistake, record, "the program's last handle to it was given up by ",
           last_to(GAVE_UP, record));
}

/* ---- Leaks ---- */

struct leak {
    struct call made, retained;
    uint64_t handles;
};

static int compare_numbers(uintptr_t a, uintptr_t b)
{
    return (a > b) - (a < b);
}

/* One instruction may call several functions, as it does for a foreign-function interface. */
static int compare_calls(struct call a, struct call b)
{
    int order = compare_numbers((uintptr_t)a.from, (uintptr_t)b.from);
    return order ? order : compare_numbers((uintptr_t)a.function, (uintptr_t)b.function);
}

static int by_place(const void *a, const void *b)
{
    const struct leak *first = a, *second = b;
    int order = compare_calls(first->made, second->made);
    return order ? order : compare_calls(first->retained, second->retained);
}

static int by_size(const void *a, const void *b)
{
    int order =
        compare_numbers(((const struct leak *)b)->handles, ((const struct leak *)a)->handles);
    return order ? order : by_place(a, b);
}

/* Leaves one leak for each place, the largest first, and returns how many. */
static size_t sum_by_place(struct leak *leaks, size_t count)
{
    qsort(leaks, count, sizeof *leaks, by_place);
    size_t places = 0;
    for (size_t k = 0; k < count; k++)
        if (places > 0 && by_place(&leaks[places - 1], &leaks[k]) == 0)
            leaks[places - 1].handles += leaks[k].handles;
        else
            leaks[places++] = leaks[k];
    qsort(leaks, places, sizeof *leaks, by_size);
    return places;
}

struct entry {
    struct words made, retained;
    uint64_t handles;
};

/* Inlining can make several places of one line. Returns how many entries there now are. */
static size_t add_entry(struct entry *entries, size_t count, const struct leak *leak)
{
    struct entry *added = &entries[count];
    *added = (struct entry){.made = name_call(leak->made)};
    if (leak->retained.function)
        added->retained = name_call(leak->retained);
    struct entry *same = entries;
    while (strcmp(same->made.text, added->made.text) != 0 ||
           strcmp(same->retained.text, added->retained.text) != 0)
        same++;
    same->handles += leak->handles;
    return count + (same == added);
}

static void print_leaks(const struct leak *leaks, size_t places)
{
    struct entry entries[MOST_LEAK_PLACES];
    size_t count = 0;
    for (size_t k = 0; k < min_size(places, MOST_LEAK_PLACES); k++)
        count = add_entry(entries, count, &leaks[k]);
    for (size_t k = 0; k < count; k++) {
        fprintf(stderr, "  %" PRIu64 " made by %s\n", entries[k].handles, entries[k].made.text);
        if (entries[k].retained.text[0])
            fprintf(stderr, "      last retained by %s\n", entries[k].retained.text);
    }
    if (places > MOST_LEAK_PLACES)
        fprintf(stderr, "  and the rest at %zu other places\n", places - MOST_LEAK_PLACES);
}

/* Counts the handles that `count_of` picks, and puts up to `*count` of their versions in `leaks`,
 * unless that is NULL. Other threads may still be running. */
static uint64_t find_leaks(uint32_t (*count_of)(uint64_t), struct leak *leaks, size_t *count)
{
    uint64_t total = 0;
    size_t found = 0;
    for (uint32_t slot = shared_load(&pfa_records.slots, RELAXED); slot > 0; slot--) {
        const struct record *record = table_find(slot);
        uint32_t handles = record ? count_of(shared_load(&record->handles, RELAXED)) : 0;
        if (handles == 0 || !call_load(&record->made).function || (leaks && found == *count))
            continue;
        if (leaks)
            leaks[found] =
                (struct leak){call_load(&record->made), last_to(RETAINED, record), handles};
        found++;
        total += handles;
    }
    *count = found;
    return total;
}

static bool list_handles(uint32_t (*count_of)(uint64_t), const char *whose)
{
    size_t count = 0;
    uint64_t total = find_leaks(count_of, NULL, &count);
    if (count == 0)
        return false;
    fprintf(stderr, "pfarray: %" PRIu64 " leaked handle%s%s\n", total, total == 1 ? "" : "s",
            whose);
    struct leak *leaks = malloc(count * sizeof *leaks);
    if (leaks) {
        find_leaks(count_of, leaks, &count);
        print_leaks(leaks, sum_by_place(leaks, count));
    }
    free(leaks);
    return true;
}

/* What a leaked array holds would only be noise. */
void pfa_list_leaks(void)
{
    if (!list_handles(owned_of, ""))
        list_handles(held_of, ", in cells that were not freed or arrays that contain themselves");
}
