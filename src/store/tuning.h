/* The store's thresholds. Tests build with PFA_TINY, so that every rare event happens often. */
#ifndef PFA_STORE_TUNING_H
#define PFA_STORE_TUNING_H

#ifdef PFA_TINY
#define TUNED(normal, tiny) (tiny)
#else
#define TUNED(normal, tiny) (normal)
#endif

/* A store this small keeps no history: copying it is as quick. */
#define SMALL_CAPACITY TUNED(16U, 1U)

/* Trail entries are filed in the logs this many at a time. So a reader never has more unfiled ones
 * than this to scan. A multiple of 4, and at most half of MIN_TRAIL. */
#define TAIL TUNED(32U, 4U)

/* How many indices ahead a scatter or a diff prefetches. */
#define LOOKAHEAD 24U

/* The bounds on a trail's slots. Both are powers of two. */
#define MIN_TRAIL TUNED(64U, 8U)
#define MAX_TRAIL TUNED(1U << 28, 128U)

/* A store that has used up its version numbers is rebased. */
#define LAST_VERSION TUNED((1U << 30) - 1, 300U)

/* How many references to its store a writer takes at once. */
#define CREDIT TUNED(1U << 30, 3U)

/* A version with this many handles is never freed, so that its count cannot wrap round. */
#define IMMORTAL_HANDLES TUNED(1U << 29, 1U << 12)

/* A read of this many elements from an interior version is worth protecting from rewinds. */
#define LONG_READ TUNED(1024U, 4U)

/* A diff sorts up to this many changes by insertion. */
#define SHORT_SORT TUNED(48U, 2U)

/* How many bytes are copied out at once for a caller or a diff to look at. */
#define READ_BLOCK TUNED(16384U, 16U)

#endif
