/* Values and statuses. Bytes and objects live in a counted box that never changes. */
#include "value.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct pfr_box {
    atomic_size_t holders;
    size_t size;
    void *data;
    pfr_free_fn *destroy;
    _Alignas(max_align_t) char bytes[];
};

const char *pfr_strerror(pfr_status code)
{
    static const char *const messages[] = {
        [PFR_OK] = "success",
        [PFR_EINVAL] = "invalid argument",
        [PFR_ENOMEM] = "out of memory",
        [PFR_ETOOBIG] = "past the library's limits",
        [PFR_ENONODE] = "no such node",
        [PFR_ECYCLE] = "dependency cycle",
        [PFR_ECONTEXT] = "call not allowed here",
        [PFR_EFORGOTTEN] = "moment no longer kept",
    };
    if ((size_t)code < sizeof messages / sizeof *messages)
        return messages[code];
    return code >= PFR_EUSER ? "error in a computation" : "unknown error";
}

pfr_value pfr_none(void)
{
    return NO_VALUE;
}

pfr_value pfr_integer(int64_t integer)
{
    return (pfr_value){.kind = PFR_INTEGER, .integer = integer};
}

pfr_value pfr_real(double real)
{
    return (pfr_value){.kind = PFR_REAL, .real = real};
}

pfr_value pfr_pointer(void *pointer)
{
    return (pfr_value){.kind = PFR_POINTER, .pointer = pointer};
}

pfr_value pfr_node_value(pfr_node node)
{
    pfr_status status = pfr_node_error(node);
    return status ? error_value(status) : (pfr_value){.kind = PFR_NODE, .node = node};
}

pfr_value pfr_error_value(pfr_status code)
{
    return error_value(code ? code : PFR_EINVAL);
}

pfr_value pfr_bytes(const void *data, size_t size)
{
    if (!data && size)
        return error_value(PFR_EINVAL);
    struct pfr_box *box = size < PTRDIFF_MAX - sizeof *box ? malloc(sizeof *box + size + 1) : NULL;
    if (!box)
        return error_value(PFR_ENOMEM);
    *box = (struct pfr_box){.holders = 1, .size = size, .data = box->bytes};
    if (size)
        memcpy(box->bytes, data, size);
    box->bytes[size] = '\0';
    return (pfr_value){.kind = PFR_BYTES, .private_box = box};
}

pfr_value pfr_object(void *object, pfr_free_fn *destroy)
{
    struct pfr_box *box = malloc(sizeof *box);
    if (!box) {
        if (destroy)
            destroy(object);
        return error_value(PFR_ENOMEM);
    }
    *box = (struct pfr_box){.holders = 1, .data = object, .destroy = destroy};
    return (pfr_value){.kind = PFR_OBJECT, .private_box = box};
}

const void *pfr_data(pfr_value value)
{
    return is_boxed(value) ? value.private_box->data : NULL;
}

size_t pfr_size(pfr_value value)
{
    return is_boxed(value) ? value.private_box->size : 0;
}

pfr_value pfr_retain(pfr_value value)
{
    if (is_boxed(value))
        atomic_fetch_add_explicit(&value.private_box->holders, 1, memory_order_relaxed);
    return value;
}

void pfr_release(pfr_value value)
{
    if (!is_boxed(value))
        return;
    struct pfr_box *box = value.private_box;
    /* The last holder must see all that the others did with the box. */
    if (atomic_fetch_sub_explicit(&box->holders, 1, memory_order_acq_rel) != 1)
        return;
    if (box->destroy)
        box->destroy(box->data);
    free(box);
}

bool pfr_equal(pfr_value a, pfr_value b)
{
    if (a.kind != b.kind || a.error != b.error)
        return false;
    if (a.integer == b.integer)
        return true;
    if (a.kind == PFR_BYTES)
        return pfr_size(a) == pfr_size(b) && memcmp(pfr_data(a), pfr_data(b), pfr_size(a)) == 0;
    return a.kind == PFR_OBJECT && pfr_data(a) == pfr_data(b);
}
