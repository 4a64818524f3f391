/* The threads play a batch of rounds together, one after another, and then each checks one of them.
 * Thread 0 does whatever lies between, while the others wait at a barrier. The main thread only
 * watches: it shows progress, and notices a hang. */
#include "run.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "abrupt.h"
#include "barrier.h"
#include "player.h"
#include "processors.h"
#include "progress.h"
#include "stall.h"

#define ROUND_EVENTS 16384U
#define LEAST_THREAD_EVENTS 640U
#define DATA_PER_EVENT 8U
#define MAX_BATCH 16U
#define WATCH_NS 20000000

_Static_assert(FIRST_WRITTEN + MAX_THREADS * (LEAST_THREAD_EVENTS + MOVE_EVENTS) <= UINT16_MAX,
               "a 16-bit value can name any version");

struct round {
    uint64_t number;
    struct plan plan;
    struct history history; /* until it is packed, each thread's events start a `stride` apart */
    uint32_t ends[MAX_THREADS];
    uint32_t last_tick;
    struct finding finding;
    struct tally tally;
};

struct session {
    struct table table;
    const struct options *options;
    struct barrier barrier;
    struct player *players;
    struct round rounds[MAX_BATCH];
    uint32_t batch, quota, stride;
    uint32_t first_processor; /* differs between processes, so that they spread out */
    bool crowded;             /* there are more threads than processors */
    double began;
    pthread_mutex_t lock; /* over these two, for the main thread's sake */
    struct result result;
    bool over;
};

struct seat {
    struct session *session;
    uint32_t thread;
    pthread_t id;
};

static atomic_bool interrupted;

/* ---- Rounds ---- */

static uint32_t round_events(const struct session *session)
{
    return session->options->threads * session->stride;
}

static struct history blank_history(const struct session *session)
{
    uint32_t events = round_events(session);
    return (struct history){.events = allocate(events, sizeof(struct event)),
                            .data = allocate(events, DATA_PER_EVENT * sizeof(uint32_t)),
                            .versions = events};
}

static void seat_player(struct session *session, struct round *round, uint32_t thread)
{
    struct player *player = &session->players[thread];
    uint32_t first = thread * session->stride;
    player->recorder = (struct recorder){
        .plan = &round->plan,
        .clock = &session->table.clock,
        .random = scramble(round->plan.seed + thread + 1),
        .events = round->history.events,
        .first = first,
        .next = first,
        .data = round->history.data,
        .data_next = first * DATA_PER_EVENT,
        .data_stop = (first + session->stride) * DATA_PER_EVENT,
        .thread = (uint8_t)thread,
        .buffer = player->recorder.buffer,
    };
}

static void begin_round(struct session *session, struct round *round, uint64_t number)
{
    const struct options *options = session->options;
    round->number = options->round ? options->round : number;
    round->plan = plan_round(options->seed, round->number, options->families);
    round->history.rules = round->plan.clocked ? ALL_RULES : RULE_VALUES;
    abrupt_note_round(round->number);
    session->table.clock = 0;
    for (uint32_t thread = 0; thread < options->threads; thread++)
        seat_player(session, round, thread);
    table_lay(&session->players[0]);
}

static void play_round(struct session *session, struct round *round, uint32_t thread)
{
    struct player *player = &session->players[thread];
    if (round->plan.stalls && session->options->stalls)
        stalls_start();
    play(player, player->recorder.first + session->quota);
    stalls_stop();
}

static void end_round(struct session *session, struct round *round)
{
    table_clear(&session->players[0]);
    round->last_tick = session->table.clock;
    for (uint32_t thread = 0; thread < session->options->threads; thread++)
        round->ends[thread] = session->players[thread].recorder.next;
}

static void check_round(const struct session *session, struct round *round)
{
    struct history *history = &round->history;
    history->count = 0;
    for (uint32_t thread = 0; thread < session->options->threads; thread++) {
        struct event *log = &history->events[thread * session->stride];
        uint32_t count = round->ends[thread] - thread * session->stride;
        close_log(log, count, round->last_tick);
        memmove(&history->events[history->count], log, count * sizeof *log);
        history->count += count;
    }
    round->tally = (struct tally){0};
    round->finding = check_history(history, session->options->budget, &round->tally);
}

/* ---- Batches ---- */

static void add_round(struct result *result, struct round *round)
{
    result->rounds++;
    result->unknowns += round->finding.verdict == UNKNOWN;
    result->tally.operations += round->tally.operations;
    result->tally.races += round->tally.races;
    result->tally.rebases += round->tally.rebases;
    result->tally.rewinds += round->tally.rewinds;
    if (result->finding.verdict == PASS || round->finding.verdict > result->finding.verdict) {
        struct history spare = result->history;
        result->history = round->history;
        round->history = spare;
        result->finding = round->finding;
        result->round = round->number;
    }
}

static void end_batch(struct session *session)
{
    struct result *result = &session->result;
    pthread_mutex_lock(&session->lock);
    for (uint32_t k = 0; k < session->batch; k++)
        add_round(result, &session->rounds[k]);
    result->seconds = seconds_now() - session->began;
    session->over = result->finding.verdict == FAIL || interrupted ||
                    result->seconds >= session->options->seconds ||
                    result->tally.operations >= session->options->operations;
    pthread_mutex_unlock(&session->lock);
}

static void play_batch(struct session *session, uint32_t thread)
{
    for (uint32_t k = 0; k < session->batch; k++) {
        if (thread == 0)
            begin_round(session, &session->rounds[k], session->result.rounds + k + 1);
        barrier_wait(&session->barrier);
        play_round(session, &session->rounds[k], thread);
        barrier_wait(&session->barrier);
        if (thread == 0)
            end_round(session, &session->rounds[k]);
    }
    barrier_wait(&session->barrier);
    if (thread < session->batch)
        check_round(session, &session->rounds[thread]);
    barrier_wait(&session->barrier);
    if (thread == 0)
        end_batch(session);
    barrier_wait(&session->barrier);
}

static void *take_part(void *argument)
{
    const struct seat *seat = argument;
    struct session *session = seat->session;
    keep_to_processor(session->first_processor + seat->thread);
    if (session->options->stalls)
        stalls_open(session->options->seed + seat->thread, session->crowded);
    while (!session->over)
        play_batch(session, seat->thread);
    if (session->options->stalls)
        stalls_close();
    return NULL;
}

/* ---- The main thread ---- */

/* Counts its own sleeps, so that time for which the process was stopped is not taken for a hang. */
static void watch(struct session *session)
{
    struct progress progress = progress_open(session->options);
    uint64_t rounds = 0;
    double waited = 0;
    for (bool over = false; !over;) {
        nanosleep(&(struct timespec){.tv_nsec = WATCH_NS}, NULL);
        pthread_mutex_lock(&session->lock);
        struct result result = session->result;
        over = session->over;
        pthread_mutex_unlock(&session->lock);
        waited = result.rounds == rounds ? waited + WATCH_NS * 1e-9 : 0;
        rounds = result.rounds;
        if (waited > session->options->patience)
            fail_now("a round did not end in the time that --patience allows");
        progress_show(&progress, &result);
    }
    progress_close(&progress);
}

static void note_interrupt(int signal)
{
    (void)signal;
    interrupted = true;
}

/* A second signal of the same kind ends the process as usual. */
static void catch_interrupts(void)
{
    struct sigaction action = {.sa_handler = note_interrupt,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static void session_open(struct session *session, const struct options *options,
                         struct player *players)
{
    *session = (struct session){
        .options = options,
        .players = players,
        .batch = lesser(options->threads, MAX_BATCH),
        .quota = greater(ROUND_EVENTS / options->threads, LEAST_THREAD_EVENTS),
        .first_processor = (uint32_t)scramble((uint64_t)getpid()) % count_processors(),
        .crowded = options->threads > count_processors(),
        .began = seconds_now(),
    };
    session->stride = session->quota + MOVE_EVENTS;
    session->table.loans = allocate(round_events(session), sizeof(struct loan));
    session->table.stamps = allocate(round_events(session), sizeof(struct stamp));
    session->table.versions = round_events(session);
    session->result.history = blank_history(session);
    for (uint32_t k = 0; k < session->batch; k++)
        session->rounds[k].history = blank_history(session);
    for (uint32_t thread = 0; thread < options->threads; thread++)
        players[thread] = (struct player){.recorder.buffer = allocate(LONGEST_ARRAY, MAX_ELEMENT),
                                          .table = &session->table};
    ledger_open(FIRST_WRITTEN + round_events(session));
    barrier_open(&session->barrier, options->threads, !session->crowded);
    pthread_mutex_init(&session->lock, NULL);
}

static void session_close(struct session *session)
{
    pthread_mutex_destroy(&session->lock);
    barrier_close(&session->barrier);
    ledger_close();
    for (uint32_t thread = 0; thread < session->options->threads; thread++)
        free(session->players[thread].recorder.buffer);
    for (uint32_t k = 0; k < session->batch; k++)
        history_free(&session->rounds[k].history);
    free(session->table.loans);
    free(session->table.stamps);
}

struct result run(const struct options *options)
{
    struct session session;
    struct player players[MAX_THREADS];
    struct seat seats[MAX_THREADS];
    uint32_t threads = options->threads;
    session_open(&session, options, players);
    abrupt_prepare(options->seed);
    catch_interrupts();
    for (uint32_t thread = 0; thread < threads; thread++) {
        seats[thread] = (struct seat){.session = &session, .thread = thread};
        int error = pthread_create(&seats[thread].id, NULL, take_part, &seats[thread]);
        if (error)
            give_up("cannot start %u threads: %s", threads, strerror(error));
    }
    watch(&session);
    for (uint32_t thread = 0; thread < threads; thread++)
        pthread_join(seats[thread].id, NULL);
    session_close(&session);
    return session.result;
}
