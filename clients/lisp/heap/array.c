/* Array objects. Their storage comes from pfarray's own allocator, and is counted on the way,
 * because a small object may hold a large storage and the collector must keep up with both. */
#include "heap/object.h"

static size_t storage_bytes; /* atomic */

static void *allocate_storage(size_t size, size_t align, void *context UNUSED)
{
    const pfa_allocator *inner = pfa_default_allocator();
    void *block = inner->allocate(size, align, inner->context);
    if (block) {
        add_shared(&storage_bytes, size);
        thread_current()->unreported_bytes += size;
    }
    return block;
}

static void deallocate_storage(void *block, size_t size, size_t align, void *context UNUSED)
{
    const pfa_allocator *inner = pfa_default_allocator();
    inner->deallocate(block, size, align, inner->context);
    add_shared(&storage_bytes, -size);
}

static const pfa_allocator counting = {.allocate = allocate_storage,
                                       .deallocate = deallocate_storage};

const pfa_type element_type = {.size = sizeof(value), .allocator = &counting};

size_t array_storage_bytes(void)
{
    return load_shared(&storage_bytes);
}

struct array *begin_array(struct thread *self, size_t elements)
{
    if (elements > PFA_MAX_LENGTH)
        fail(self, "an array may have at most %z elements", PFA_MAX_LENGTH);
    heap_make_room(self, elements * sizeof(value));
    return allocate(self, ARRAY, 0, sizeof(struct array));
}

value finish_array(struct thread *self, struct array *array, pfa_array version)
{
    if (pfa_error(version) != PFA_OK)
        fail(self, "cannot make an array: %s", pfa_strerror(pfa_error(version)));
    array->version.raw = version;
    return from_object(array);
}

value array_from(struct thread *self, const value *items, size_t count)
{
    struct array *array = begin_array(self, count);
    return finish_array(self, array, pfa_from(&element_type, count, items));
}
