/* Union-find in one array of links.
 *
 * Link 0 counts the unions so far, and member m has link m + 1. A positive link is the index of its
 * parent's. A root holds 1 minus the size of its set. So a new member's link is 0, and growing
 * changes no other. Each change is one write of the array, whose rules for threads therefore hold.
 */
#include "collections/handle.h"

PFA_DEFINE(links, int32_t);

enum { UNIONS, FIRST_MEMBER };

/* Joining by size keeps a tree of 2^30 members to this depth. */
#define MAX_DEPTH 30

/* Two paths, two roots and the count. */
struct changes {
    size_t count;
    size_t indices[2 * MAX_DEPTH + 3];
    int32_t links[2 * MAX_DEPTH + 3];
};

struct root {
    size_t index;
    int32_t size;
};

static int32_t link_at(pfa_unionfind sets, size_t index)
{
    return links_get((links){sets.raw}, index);
}

static pfa_status check_member(pfa_unionfind sets, size_t member)
{
    if (member < pfa_unionfind_length(sets))
        return PFA_OK;
    return pfa_error(sets.raw) != PFA_OK ? pfa_error(sets.raw) : PFA_ERANGE;
}

static pfa_status check_members(pfa_unionfind sets, size_t a, size_t b)
{
    return check_member(sets, a > b ? a : b);
}

static inline struct root find_root(pfa_unionfind sets, size_t member)
{
    size_t index = FIRST_MEMBER + member;
    int32_t link;
    while ((link = link_at(sets, index)) > 0)
        index = (size_t)link;
    return (struct root){index, 1 - link};
}

static void change(struct changes *changes, size_t index, int32_t link)
{
    changes->indices[changes->count] = index;
    changes->links[changes->count++] = link;
}

/* Finds the root, and lists the links on the way that do not lead straight to it. The caller must
 * aim them. */
static inline struct root find_path(pfa_unionfind sets, size_t member, struct changes *changes)
{
    size_t index = FIRST_MEMBER + member;
    int32_t link = link_at(sets, index);
    while (link > 0) {
        int32_t next = link_at(sets, (size_t)link);
        if (next > 0)
            changes->indices[changes->count++] = index;
        index = (size_t)link;
        link = next;
    }
    return (struct root){index, 1 - link};
}

static void aim_paths(struct changes *changes, struct root root)
{
    for (size_t k = 0; k < changes->count; k++)
        changes->links[k] = (int32_t)root.index;
}

static inline pfa_status commit(pfa_unionfind *sets, const struct changes *changes)
{
    if (pfa_hit_room(sets->raw) == 0)
        return pfa_scatter(&sets->raw, changes->count, changes->indices, changes->links);
    for (size_t k = 0; k < changes->count; k++)
        pfa_hit_update(sets->raw, changes->indices[k], &changes->links[k], sizeof(int32_t));
    return PFA_OK;
}

/* The handles are counted first: if ours is the only one, nobody can take the leaf afterwards. */
static bool is_exclusive_leaf(pfa_array array)
{
    pfa_info info;
    return pfa_hit_room(array) != 0 ||
           (pfa_inspect(array, &info) == PFA_OK && info.handles == 1 && pfa_is_leaf(array));
}

/* Short paths only save time, so it does not matter if there is no memory for them. */
static void shorten_if_cheap(pfa_unionfind *sets, const struct changes *changes)
{
    if (changes->count > 0 && is_exclusive_leaf(sets->raw))
        commit(sets, changes);
}

/* ---- Handles ---- */

pfa_unionfind pfa_unionfind_new_in(const pfa_type *type, size_t length)
{
    AS_ONE_CALL(NULL);
    if (!type || type->size != sizeof(int32_t) || type->retain)
        return (pfa_unionfind){pfa_failure(PFA_EINVAL)};
    if (length > PFA_UNIONFIND_MAX_LENGTH)
        return (pfa_unionfind){pfa_failure(PFA_ETOOBIG)};
    return (pfa_unionfind){pfa_new(type, FIRST_MEMBER + length, NULL)};
}

pfa_unionfind pfa_unionfind_new(size_t length)
{
    AS_ONE_CALL(NULL);
    return pfa_unionfind_new_in(links_type(), length);
}

pfa_unionfind pfa_unionfind_copy(pfa_unionfind sets)
{
    AS_ONE_CALL(&sets);
    return (pfa_unionfind){pfa_copy(sets.raw)};
}

pfa_unionfind pfa_unionfind_retain(pfa_unionfind sets)
{
    AS_ONE_CALL(&sets);
    return (pfa_unionfind){pfa_retain(sets.raw)};
}

void pfa_unionfind_release(pfa_unionfind sets)
{
    AS_ONE_CALL(&sets);
    pfa_release(sets.raw);
}

pfa_status pfa_unionfind_error(pfa_unionfind sets)
{
    return pfa_error(sets.raw);
}

/* ---- Reading ---- */

size_t pfa_unionfind_length(pfa_unionfind sets)
{
    return pfa_length(sets.raw) > 0 ? pfa_length(sets.raw) - FIRST_MEMBER : 0;
}

size_t pfa_unionfind_count(pfa_unionfind sets)
{
    AS_ONE_CALL(&sets);
    size_t length = pfa_unionfind_length(sets);
    return length > 0 ? length - (size_t)link_at(sets, UNIONS) : 0;
}

pfa_status pfa_unionfind_find(pfa_unionfind sets, size_t member, size_t *root)
{
    AS_ONE_CALL(&sets);
    pfa_status status = check_member(sets, member);
    if (status != PFA_OK || !root)
        return status != PFA_OK ? status : PFA_EINVAL;
    *root = find_root(sets, member).index - FIRST_MEMBER;
    return PFA_OK;
}

pfa_status pfa_unionfind_size(pfa_unionfind sets, size_t member, size_t *size)
{
    AS_ONE_CALL(&sets);
    pfa_status status = check_member(sets, member);
    if (status != PFA_OK || !size)
        return status != PFA_OK ? status : PFA_EINVAL;
    *size = (size_t)find_root(sets, member).size;
    return PFA_OK;
}

pfa_status pfa_unionfind_same(pfa_unionfind sets, size_t a, size_t b, bool *same)
{
    AS_ONE_CALL(&sets);
    pfa_status status = check_members(sets, a, b);
    if (status != PFA_OK || !same)
        return status != PFA_OK ? status : PFA_EINVAL;
    *same = find_root(sets, a).index == find_root(sets, b).index;
    return PFA_OK;
}

/* ---- Changing ---- */

static pfa_status join(pfa_unionfind *sets, struct changes *changes, struct root larger,
                       struct root smaller)
{
    aim_paths(changes, larger);
    change(changes, smaller.index, (int32_t)larger.index);
    change(changes, larger.index, 1 - (larger.size + smaller.size));
    change(changes, UNIONS, link_at(*sets, UNIONS) + 1);
    return commit(sets, changes);
}

pfa_status pfa_unionfind_unite(pfa_unionfind *sets, size_t a, size_t b, bool *joined)
{
    AS_ONE_CALL(sets);
    pfa_status status = sets ? check_members(*sets, a, b) : PFA_EINVAL;
    if (status != PFA_OK)
        return status;
    struct changes changes;
    changes.count = 0;
    struct root first = find_path(*sets, a, &changes);
    struct root second = find_path(*sets, b, &changes);
    if (first.index == second.index) {
        aim_paths(&changes, first);
        shorten_if_cheap(sets, &changes);
    } else if (first.size >= second.size) {
        status = join(sets, &changes, first, second);
    } else {
        status = join(sets, &changes, second, first);
    }
    if (joined && status == PFA_OK)
        *joined = first.index != second.index;
    return status;
}

pfa_unionfind pfa_unionfind_united(pfa_unionfind sets, size_t a, size_t b)
{
    AS_ONE_CALL(&sets);
    pfa_unionfind next = pfa_unionfind_retain(sets);
    pfa_status status = pfa_unionfind_unite(&next, a, b, NULL);
    return (pfa_unionfind){release_on_failure(next.raw, status)};
}

pfa_status pfa_unionfind_compress(pfa_unionfind *sets, size_t member, size_t *root)
{
    AS_ONE_CALL(sets);
    pfa_status status = sets ? check_member(*sets, member) : PFA_EINVAL;
    if (status != PFA_OK || !root)
        return status != PFA_OK ? status : PFA_EINVAL;
    struct changes changes;
    changes.count = 0;
    struct root found = find_path(*sets, member, &changes);
    aim_paths(&changes, found);
    shorten_if_cheap(sets, &changes);
    *root = found.index - FIRST_MEMBER;
    return PFA_OK;
}

pfa_status pfa_unionfind_grow(pfa_unionfind *sets, size_t length)
{
    AS_ONE_CALL(sets);
    pfa_status status = sets ? pfa_error(sets->raw) : PFA_EINVAL;
    if (status != PFA_OK || length <= pfa_unionfind_length(*sets))
        return status;
    if (length > PFA_UNIONFIND_MAX_LENGTH)
        return PFA_ETOOBIG;
    if (pfa_length(sets->raw) == 0)
        return pfa_miss_finish(&sets->raw, pfa_unionfind_new(length).raw);
    return pfa_resize(&sets->raw, FIRST_MEMBER + length, NULL);
}
