/* Retaining and releasing: one atomic operation each, in the usual cases. */
#include "store/handle.h"

/* A count that gets this high is put back in the middle of its upper range whenever it moves, far
 * from both ends. That leaks a store, where wrapping round would free one that is in use. */
static bool stays_immortal(uint32_t *handles, uint32_t count)
{
    if (likely(count < IMMORTAL_HANDLES * HANDLE))
        return false;
    shared_store(handles, 2 * IMMORTAL_HANDLES * HANDLE + 1, RELAXED);
    return true;
}

void pfa_handle_retain(pfa_array array)
{
    uint32_t *handles = handles_of(store_of(array), version_of(array));
    store_share(store_of(array));
    stays_immortal(handles, shared_fetch_add(handles, HANDLE, RELAXED));
}

void pfa_handle_release(pfa_array array)
{
    struct store *store = store_of(array);
    uint32_t version = version_of(array);
    uint32_t *handles = handles_of(store, version);
    if (shared_load(handles, ACQUIRE) != ONE_HANDLE) { /* [HANDLES] */
        /* [HANDLES] Whoever ends up with the last handle sees what was done through the others. */
        uint32_t count = shared_fetch_sub(handles, HANDLE, ACQ_REL);
        if (stays_immortal(handles, count) || count != ONE_HANDLE)
            return;
    }

    /* Look at the head first: once this version is dead, a rewind may give its number to another.
     */
    bool was_leaf = is_leaf(array);
    /* [DEAD] Pairs with the acquire in is_dead. */
    shared_store(handles, 0, RELEASE);
    store_unreference(store, 1 + (was_leaf ? head_abandon(store, version) : 0), length_of(array));
}
