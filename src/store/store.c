/* Making and freeing stores. */
#include "store/store.h"

#include "base/memory.h"
#include "store/element.h"
#include "store/history.h"

static bool is_well_formed(const pfa_type *type)
{
    if (!type || type->size == 0 || !type->retain != !type->release)
        return false;
    if (type->allocator && !(type->allocator->allocate && type->allocator->deallocate))
        return false;
    size_t align = type_align(type);
    return align <= PFA_MAX_ALIGN && (align & (align - 1)) == 0 && (type->size & (align - 1)) == 0;
}

pfa_status pfa_store_check(const pfa_type *type, size_t length)
{
    if (!is_well_formed(type))
        return PFA_EINVAL;
    size_t bytes = 0;
    if (length > PFA_MAX_LENGTH || __builtin_mul_overflow(max_size(length, 1), type->size, &bytes))
        return PFA_ETOOBIG;
    return bytes <= PFA_MAX_BYTES ? PFA_OK : PFA_ETOOBIG;
}

/* A store's block is padding, the header, and then the values. */
struct layout {
    size_t align, values_at, size;
};

static struct layout layout_of(const pfa_type *type, size_t capacity)
{
    size_t bytes = capacity * type->size;
    size_t align = max_size(type_align(type), bytes >= 4096 ? CACHE_LINE : _Alignof(struct store));
    size_t values_at = round_up(sizeof(struct store), align);
    return (struct layout){align, values_at, values_at + bytes};
}

struct store *pfa_store_create(const pfa_type *type, size_t length)
{
    size_t capacity = capacity_for(length);
    struct layout layout = layout_of(type, capacity);
    unsigned char *block = pfa_allocate(type, layout.size, layout.align);
    if (!block)
        return NULL;
    struct store *store = (struct store *)(void *)(block + layout.values_at) - 1;
    *store = (struct store){
        .type = type,
        .capacity = (uint32_t)capacity,
        .reserve_shift = FIRST_RESERVE_SHIFT,
        .used = ONE_LENGTH,
        .references = 1,
        .first_handles = ONE_HANDLE,
        .front.room = has_hooks(type) ? 0 : (uint32_t)length,
    };
    return store;
}

size_t pfa_store_bytes(const struct store *store)
{
    return layout_of(store->type, store->capacity).size;
}

void pfa_store_free(struct store *store)
{
    struct layout layout = layout_of(store->type, store->capacity);
    if (store->history)
        pfa_history_free(store, store->history);
    pfa_deallocate(store->type, values_of(store) - layout.values_at, layout.size, layout.align);
}

/* A release hook may free another store, and so on to any depth. The outermost call on each thread
 * does all the freeing, and those inside it only add to its list. */
static THREAD_LOCAL struct store *dead_stores;
static THREAD_LOCAL bool burying;

static void bury_dead_stores(void)
{
    burying = true;
    while (dead_stores) {
        struct store *store = dead_stores;
        dead_stores = store->next_dead;
        if (store->history)
            pfa_history_forget(store, top_of(store->front.head));
        elements_release(store->type, values_of(store), store->used);
        pfa_store_free(store);
    }
    burying = false;
}

void pfa_store_destroy(struct store *store, uint32_t length)
{
    if (!has_hooks(store->type)) {
        pfa_store_free(store);
        return;
    }
    store->used = used_slots(store, length);
    store->next_dead = dead_stores;
    dead_stores = store;
    if (!burying)
        bury_dead_stores();
}
