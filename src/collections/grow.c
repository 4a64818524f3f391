/* Making tables, and deciding when to leave one for a larger.
 *
 * The inserts that filled a table pay for its rebuild, but only once. With a fixed threshold, a
 * search that keeps backtracking to just below it would rebuild on every descent.
 *
 * So only the storage's sole holder, who cannot come back, grows at five eighths full. For anyone
 * else each further insert grows with a chance of 2 in the slots left before seven eighths. The
 * chances are drawn afresh, so no pattern of calls can aim at the unlucky one. A line of versions
 * gets within d of the end, of W, with a chance of about (d/W)^2. So every insert, wherever it is
 * and however often it is repeated, expects at most 2/W rebuilds, which is O(1) work. */
#include "collections/chance.h"
#include "collections/table.h"

#define MIN_SLOTS 8

/* The fewest for which pfa_table_limit allows `count`. */
static size_t slots_for(size_t count)
{
    size_t slots = (count * 8 + 4) / 5;
    return slots > MIN_SLOTS ? slots : MIN_SLOTS;
}

bool pfa_table_should_grow(const struct table *table, size_t count, uint32_t tag)
{
    if (count < pfa_table_limit(table_slots(table)))
        return false;
    if (pfa_hit_room(table->array) != 0)
        return true;
    uint64_t left = table_slots(table) * 7 / 8 - count;
    uint64_t draw = (uint32_t)pfa_chance((uint64_t)tag << 32 | count);
    return draw * left >> 32 < 2;
}

static pfa_status set_header(struct table *table, size_t index, const void *words)
{
    struct slot slot;
    memset(slot.bytes, 0, table->shape.slot_size);
    memcpy(slot.bytes, words, 2 * sizeof(uint32_t));
    return pfa_update(&table->array, index, slot.bytes);
}

/* Gives `table`, whose other fields are set, an array with its header and no entries yet. */
static pfa_status create(struct table *table, size_t space, size_t count)
{
    struct slot empty;
    memset(empty.bytes, 0, table->shape.slot_size);
    table->array =
        space > PFA_HASH_MAX_COUNT
            ? pfa_failure(PFA_ETOOBIG)
            : pfa_new(&table->type->private_slot, PFA_TABLE_FIRST_SLOT + slots_for(space),
                      table->type->private_slot.retain ? empty.bytes : NULL);
    uint32_t salt[2] = {PFA_TABLE_FORMAT, table->salt};
    uint32_t counter[2] = {0, (uint32_t)count};
    pfa_status status = set_header(table, PFA_TABLE_SALT_SLOT, salt);
    if (status == PFA_OK)
        status = set_header(table, PFA_TABLE_SEED_SLOT, &table->seed);
    if (status == PFA_OK)
        status = set_header(table, PFA_TABLE_COUNT_SLOT, counter);
    return status;
}

pfa_array pfa_table_new(pfa_hash_type *type, size_t count)
{
    pfa_status status = pfa_table_prepare(type);
    if (status != PFA_OK)
        return pfa_failure(status);
    struct table table = {
        .type = type,
        .shape = shape_of(type),
        /* Both halves are even, so that its slot is not taken for an entry. */
        .seed = pfa_chance_secret(0) & ~(uint64_t)0x100000001,
        .salt = (uint32_t)pfa_chance(count) | 1,
    };
    status = create(&table, count, 0);
    return release_on_failure(table.array, status);
}

/* Whoever may write a slot in place may read it so. */
TABLE_INLINE bool is_vacant(pfa_array array, size_t index, size_t size)
{
    if (pfa_hit_room(array) != 0)
        return slot_tag(PFA_SLOT(array, index, size)) == 0;
    struct slot held;
    slot_load(array, index, held.bytes, size);
    return slot_tag(held.bytes) == 0;
}

/* The slot for an entry whose key the table lacks. The tag is enough, so no hash is called. */
TABLE_INLINE size_t vacancy(pfa_array array, uint32_t salt, uint32_t tag, size_t size)
{
    size_t index = pfa_table_home(array, salt, tag);
    while (!is_vacant(array, index, size))
        index = pfa_table_after(array, index);
    return index;
}

TABLE_INLINE pfa_status place_sized(struct table *table, const unsigned char *slots, size_t count,
                                    size_t size)
{
    pfa_array array = table->array;
    uint32_t salt = table->salt;
    pfa_status status = PFA_OK;
    for (const unsigned char *slot = slots; slot < slots + count * size; slot += size) {
        if (!slot_has_entry(slot))
            continue;
        size_t index = vacancy(array, salt, slot_tag(slot), size);
        if (!pfa_hit_update(array, index, slot, size) &&
            (status = pfa_miss_finish(&array, pfa_miss_update(array, index, slot))) != PFA_OK)
            break;
    }
    table->array = array;
    return status;
}

/* Adds the entries among `count` slots. */
static pfa_status place(struct table *table, const void *slots, size_t count)
{
#define PLACE(size) place_sized(table, slots, count, size)
    return WITH_SLOT_SIZE(table->shape.slot_size, PLACE);
#undef PLACE
}

static pfa_status place_all(struct table *table, pfa_array from)
{
    struct slot block;
    size_t most = sizeof block / table->shape.slot_size;
    pfa_status status = PFA_OK;
    for (size_t first = 0; first < pfa_length(from) && status == PFA_OK; first += most) {
        size_t count = pfa_length(from) - first < most ? pfa_length(from) - first : most;
        status = pfa_read(from, first, count, block.bytes);
        if (status == PFA_OK)
            status = place(table, block.bytes, count);
    }
    return status;
}

pfa_array pfa_table_rebuild(const struct table *table, size_t space, const void *extra)
{
    struct table rebuilt = *table;
    uint64_t situation = (uint64_t)table->salt << 32 | (extra ? slot_tag(extra) : space);
    rebuilt.salt = (uint32_t)pfa_chance(situation) | 1;
    pfa_status status = create(&rebuilt, space, pfa_table_count(table) + (extra != NULL));
    if (status == PFA_OK && extra)
        status = place(&rebuilt, extra, 1);
    if (status == PFA_OK)
        status = place_all(&rebuilt, table->array);
    return release_on_failure(rebuilt.array, status);
}

pfa_array pfa_table_move(const struct table *table, size_t space, const void *extra)
{
    pfa_array moved = pfa_table_rebuild(table, space, extra);
    if (pfa_error(moved) == PFA_OK)
        pfa_release(table->array);
    return moved;
}
