/* The table of rows. */
#include "rows.h"

/* Enough writes to fill a trail. */
#define TRAIL  \
    {          \
        0, 1.5 \
    }

const struct row rows[] = {
    {"get-in-order", "targets", "leaf get, sequential", WORK_GET_IN_ORDER, .baseline = "plain",
     .target = 1.1},
    {"get-cached", "targets", "leaf get, random in cache", WORK_GET, .baseline = "plain",
     .target = 1.1, .span = 65536},
    {"get", "targets", "leaf get, random", WORK_GET, .baseline = "plain", .target = 1.25},
    {"read", "targets", "read a whole leaf", WORK_READ, .baseline = "plain", .target = 1.2},
    {"sum", "targets", "sum a whole leaf", WORK_SUM, .baseline = "plain", .target = 1.2},
    {"update", "targets", "update, no old version held", WORK_UPDATE, .baseline = "plain",
     .target = 1.1},
    {"snapshot", "targets", "update, snapshot every 1,024 writes", WORK_SNAPSHOT,
     .baseline = "trie", .target = 1.0 / 20, .period = TRAIL},
    {"set", "targets", "set, then release the old version", WORK_SET, .baseline = "trie",
     .target = 1.0 / 45, .period = TRAIL},
    {"backtrack", "targets", "backtracking over a binary tree", WORK_BACKTRACK, .baseline = "trie",
     .target = 1.0 / 25, .period = TRAIL},
    {"get-old", "targets", "interior get, random", WORK_GET, .baseline = "trie", .target = 1,
     .age = {0, 0.9}},
    {"copy", "targets", "copy a leaf", WORK_COPY, .baseline = "copy", .target = 1.5},
    {"branch", "targets", "branch while the leaf is held", WORK_BRANCH, .baseline = "copy",
     .target = 1.5},
    {"push", "targets", "push", WORK_PUSH, .baseline = "doubling", .target = 3, .period = {0, 1}},
    {"history", "targets", "bytes a kept version, trail full", WORK_KEEP,
     .measure = MEASURE_BYTES_PER_OPERATION, .target = 32},

    {"set-and-drop", "cliffs", "release(set(a, ...)) from one base", WORK_SET_AND_DROP,
     .baseline = "trie", .length = 1000000, .period = {0, 3}},
    {"retry", "cliffs", "retain, edit, go back, edit", WORK_RETRY, .baseline = "trie",
     .length = 1000000, .period = {0, 3}},
    {"snapshot-rare", "cliffs", "update, snapshot every n/4 writes", WORK_SNAPSHOT,
     .baseline = "trie", .length = 1000000, .interval = {1, 0.25}, .period = {0, 4}},
    {"get-ancient", "cliffs", "get from a version held through many writes", WORK_GET,
     .baseline = "trie", .length = 1000000, .age = {0, 5}},

    {"undo", "versions", "1,000 edits kept, then undone one by one", WORK_UNDO, .baseline = "trie",
     .period = TRAIL},
    {"get-both", "versions", "get from an old version and the leaf by turns", WORK_GET_BOTH,
     .baseline = "trie", .age = {1000, 0}},
    {"set-old", "versions", "set from one old version, leaf held, then release", WORK_SET_AND_DROP,
     .baseline = "trie", .age = {1000, 0}},
    {"diff", "versions", "diff an old version against the leaf", WORK_DIFF, .baseline = "trie",
     .age = {1000, 0}},
    {"read-old", "versions", "read a whole old version", WORK_READ, .baseline = "trie",
     .age = {0, 0.1}},

    {"paper-read-in-order", "paper", "15,000,000 sequential reads", WORK_GET_IN_ORDER,
     .baseline = "plain", .paper = 1.108, .operations = {15000000, 0}},
    {"paper-read", "paper", "15,000,000 random reads", WORK_GET, .baseline = "plain",
     .paper = 1.034, .operations = {15000000, 0}},
    {"paper-write-in-order", "paper", "5,000,000 sequential sets", WORK_SET_IN_ORDER,
     .baseline = "plain", .paper = 3.3, .operations = {5000000, 0}},
    {"paper-write", "paper", "5,000,000 random sets", WORK_SET, .baseline = "plain", .paper = 2.4,
     .operations = {5000000, 0}},
    {"paper-interior", "paper", "5,000,000 interior reads after 20,000,000 writes", WORK_GET,
     .baseline = "leaf", .paper = 4.5, .length = 2100000, .age = {20000000, 0},
     .operations = {5000000, 0}},
    {"paper-threads", "paper", "1,000,000 random reads on two threads", WORK_GET,
     .subject = "2-threads", .baseline = "1-thread", .paper = 1 / 1.77, .operations = {1000000, 0}},
    {"paper-threads-one", "paper", "1,000,000 reads of one element on two threads", WORK_GET_ONE,
     .subject = "2-threads", .baseline = "1-thread", .paper = 1 / 1.76, .operations = {1000000, 0}},

    {"bytes", "memory", "bytes an element, no old version ever", WORK_UPDATE,
     .measure = MEASURE_BYTES_PER_ELEMENT, .operations = {0, 1}},
    {"bytes-window", "memory", "bytes an element, 8 snapshots 1,024 writes apart", WORK_SNAPSHOT,
     .measure = MEASURE_BYTES_PER_ELEMENT, .operations = {0, 3}},
    {"bytes-held", "memory", "bytes an element, one version held through 3 n writes",
     WORK_UPDATE_HELD, .measure = MEASURE_BYTES_PER_ELEMENT, .operations = {0, 3}},
    {"history-short", "memory", "bytes a kept version, 1,000 kept", WORK_KEEP,
     .measure = MEASURE_BYTES_PER_OPERATION, .operations = {1000, 0}},
    {"small", "memory", "bytes an array, for a million of three ints", WORK_MAKE_SMALL,
     .measure = MEASURE_BYTES_PER_OPERATION, .target = 128, .length = SMALL_LENGTH,
     .operations = {1000000, 0}},

    {"pause-held", "pauses", "slowest update, one version held", WORK_UPDATE_HELD,
     .measure = MEASURE_PAUSE, .baseline = "trie", .operations = {0, 1.5}},
    {"pause-set", "pauses", "slowest set and release", WORK_SET, .measure = MEASURE_PAUSE,
     .baseline = "trie", .operations = {0, 1.5}},
    {"pause-push", "pauses", "slowest push", WORK_PUSH, .measure = MEASURE_PAUSE,
     .baseline = "doubling", .operations = {0, 1}},
};

const size_t row_count = sizeof rows / sizeof *rows;
