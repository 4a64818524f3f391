/* How check mode knows which handles belong to arrays, and so are only on loan to the program.
 *
 * An array takes and gives up handles through its type's hooks, which are the program's own code.
 * So storage with hooks gets a *stand-in* for its type, whose hooks note the element before they
 * call the real ones. A handle that is retained meanwhile, and whose bits lie in that element, is
 * the array's. Any other is the program's, whoever retains it. */
#ifndef PFA_WATCH_LOAN_H
#define PFA_WATCH_LOAN_H

#include "cost/call.h"
#include "store/handle.h"

/* Whether the calling thread is in a hook for an element that contains `array`. */
bool pfa_loan_is_hooked(pfa_array array);

/* The program's latest call, on this thread, that could have made an array drop an element. */
struct call pfa_loan_cause(void);
void pfa_loan_set_cause(struct call call);

/* For a call that is about to write or release `real`. */
static inline void loan_note_cause(pfa_array real, struct call call)
{
    if (has_hooks(store_of(real)->type))
        pfa_loan_set_cause(call);
}

/* For a panic, whose handler may jump out of any hooks. */
void pfa_loan_forget_hook(void);

/* Gives a new array the stand-in for its type, if it needs one, and has it take over its elements.
 * Returns false when out of memory. */
bool pfa_loan_begin(pfa_array real, struct call call);

/* The next three take any storage's type, and the last two do nothing unless it is a stand-in. */
const pfa_type *pfa_loan_original(const pfa_type *type);

/* The handles in an element pass from an array to the program, or the other way. */
void pfa_loan_hand_over(const pfa_type *type, const void *element, struct call call);
void pfa_loan_take_over(const pfa_type *type, const void *element, struct call call);

#endif
