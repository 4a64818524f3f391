#include "cost/join.h"

static void book_gets(struct fork *fork, uint64_t count, uint64_t surcharge)
{
    fork->extra_gets += count;
    fork->extra_work += (__uint128_t)count * surcharge;
}

static void unbook_gets(struct fork *fork, uint64_t count, uint64_t surcharge)
{
    fork->extra_gets -= count;
    fork->extra_work -= (__uint128_t)count * surcharge;
}

static bool has_gets_since(const struct note *note, uint64_t time)
{
    return note->runs > 0 && note->gets[note->runs - 1].time >= time;
}

/* Gets on the same side of the same open forks share their fate from now on. Only joins bring that
 * about, so only the newest runs can need merging. This leaves at most two runs for each fork. */
static void merge_newest_runs(const struct forks *forks, struct note *note)
{
    struct gets merged = {.time = note->gets[note->runs - 1].time};
    size_t depth = depth_of_time(forks, merged.time);
    if (depth == 0) { /* nothing can lie beside these any more */
        note->runs = 0;
        return;
    }
    const struct fork *fork = fork_at_depth(forks, depth);
    uint64_t side_began = merged.time < fork->side_began ? fork->began : fork->side_began;
    while (has_gets_since(note, side_began)) {
        struct gets run = note->gets[--note->runs];
        if (run.booked <= depth) { /* else its fork has joined, and it has been paid for */
            merged.count += run.count;
            merged.booked = run.booked;
        }
    }
    if (merged.count > 0)
        note->gets[note->runs++] = merged;
}

bool pfa_join_gets(struct forks *forks, struct note *note, size_t rival, uint64_t count,
                   uint64_t get_surcharge)
{
    uint64_t side_began = innermost_fork(forks)->side_began;
    if (note->made_at >= side_began) /* no other side can know of it */
        return true;
    if (rival)
        book_gets(fork_at_depth(forks, rival), count, get_surcharge);
    if (note->runs > 0)
        merge_newest_runs(forks, note);
    if (!has_gets_since(note, side_began))
        return pfa_note_add_run(note, (struct gets){forks->clock, count, rival});
    note->gets[note->runs - 1].count += count;
    return true;
}

/* Books `run` to the fork at `depth`, unless it belongs to a deeper one. */
static void recharge(const struct forks *forks, struct gets run, size_t depth, uint64_t surcharge)
{
    if (run.booked > depth)
        return;
    if (run.booked)
        unbook_gets(fork_at_depth(forks, run.booked), run.count, surcharge);
    book_gets(fork_at_depth(forks, depth), run.count, surcharge);
}

/* Recharges and forgets those of the gets since `time` that lie beside the present. */
static void recharge_since(const struct forks *forks, struct note *note, uint64_t time,
                           uint64_t surcharge)
{
    uint32_t end = note->runs;
    while (has_gets_since(note, time))
        note->runs--;
    for (uint32_t at = note->runs; at < end; at++) {
        size_t depth = depth_beside(forks, note->gets[at].time);
        if (depth)
            recharge(forks, note->gets[at], depth, surcharge);
        else
            note->gets[note->runs++] = note->gets[at];
    }
}

void pfa_join_set(struct forks *forks, struct note *note, size_t rival, uint64_t get_surcharge,
                  uint64_t set_surcharge)
{
    uint64_t since = 0;
    if (rival) {
        struct fork *fork = fork_at_depth(forks, rival);
        fork->extra_sets++;
        fork->extra_work += set_surcharge;
        /* Older gets stand to this set as they did to the rival, which has dealt with them. So no
         * run is looked at more than twice. */
        since = fork->began;
    }
    recharge_since(forks, note, since, get_surcharge);
    note->set_at = forks->clock;
}
