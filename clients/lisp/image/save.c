/* Writing a payload, breadth first. Nothing here is a safepoint. */
#include "image/image.h"
#include "parallel/future.h"
#include "text/port.h"

#include <stdlib.h>
#include <string.h>

PFA_DEFINE_HASHMAP(numbering, value, size_t);

struct saver {
    struct thread *self;
    value restart;
    numbering numbers;
    struct text objects; /* values, in the order of their numbers */
    struct text heads, bodies;
    struct text changes; /* indices, as uint32_t */
    size_t change_count, most_changes;
    value interior; /* the last array, if it is interior */
};

static void put_number(struct saver *saver, struct text *text, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        text_add_byte(saver->self, text, (int)(number & 0x7f) | 0x80);
    text_add_byte(saver->self, text, (int)number);
}

static void put_text(struct saver *saver, struct text *text, const char *bytes, size_t length)
{
    put_number(saver, text, length);
    text_add(saver->self, text, bytes, length);
}

/* ---- Heads ---- */

static void head_number(struct saver *saver, uint64_t number)
{
    put_number(saver, &saver->heads, number);
}

static void head_with_number(struct saver *saver, enum record record, uint64_t number)
{
    head_number(saver, record);
    head_number(saver, number);
}

static void head_with_string(struct saver *saver, enum record record, value string)
{
    head_number(saver, record);
    put_text(saver, &saver->heads, string_of(string)->bytes, string_of(string)->length);
}

static void put_bignum(struct saver *saver, value bignum)
{
    struct integer_view view;
    mpz_srcptr number = view_integer(&view, bignum);
    size_t length = (mpz_sizeinbase(number, 2) + 7) / 8;
    head_with_number(saver, BIGNUM_RECORD, mpz_sgn(number) < 0);
    head_number(saver, length);
    mpz_export(text_extend(saver->self, &saver->heads, length), NULL, -1, 1, 0, 0, number);
}

static uint64_t bits_of(double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static void put_object_head(struct saver *saver, value item)
{
    const void *object = object_of(item);
    switch (type_of(item)) {
    case SYMBOL:
        head_with_string(saver, has_flag(item, INTERNED) ? INTERNED_RECORD : UNINTERNED_RECORD,
                         symbol_of(item)->name);
        break;
    case STRING:
        head_with_string(saver, STRING_RECORD, item);
        break;
    case FLOAT:
        head_with_number(saver, FLOAT_RECORD, bits_of(float_of(item)));
        break;
    case BIGNUM:
        put_bignum(saver, item);
        break;
    case VECTOR:
        head_with_number(saver, VECTOR_RECORD, vector_length(item));
        break;
    case BUILTIN:
        head_number(saver, BUILTIN_RECORD);
        put_text(saver, &saver->heads, builtin_of(item)->name, strlen(builtin_of(item)->name));
        break;
    case CLOSURE:
        head_with_number(saver, CLOSURE_RECORD, vector_length(lambda_of(item)->captures));
        break;
    case LAMBDA:
        head_with_number(saver, LAMBDA_RECORD,
                         vector_length(((const struct lambda *)object)->captures));
        break;
    case PORT:
        head_with_string(saver, PORT_RECORD, ((const struct port *)object)->name);
        break;
    case POOL:
        head_with_number(saver, POOL_RECORD, ((const struct pool *)object)->size);
        head_number(saver, ((const struct pool *)object)->is_stopped);
        break;
    default:
        head_number(saver, is(item, ARRAY)     ? ARRAY_RECORD
                           : is(item, MUTEX)   ? MUTEX_RECORD
                           : is(item, CONDVAR) ? CONDVAR_RECORD
                                               : FUTURE_RECORD);
    }
}

static void put_head(struct saver *saver, value item)
{
    if (is_pair(item)) {
        head_with_number(saver, PAIR_RECORD, place_of(item) >> 32);
        if (place_of(item))
            head_number(saver, place_line(place_of(item)));
    } else if (is_box(item)) {
        head_number(saver, BOX_RECORD);
    } else if (item == known[END_OF_FILE]) {
        head_number(saver, END_OF_FILE_RECORD);
    } else if (item == known[STANDARD_INPUT]) {
        head_number(saver, STANDARD_INPUT_RECORD);
    } else if (item == known[STANDARD_OUTPUT]) {
        head_number(saver, STANDARD_OUTPUT_RECORD);
    } else {
        put_object_head(saver, item);
    }
}

static size_t object_count(const struct saver *saver)
{
    return saver->objects.length / sizeof(value);
}

static size_t number_object(struct saver *saver, value item)
{
    size_t number = object_count(saver);
    if (numbering_find(saver->numbers, item, &number))
        return number;
    if (numbering_insert(&saver->numbers, item, number) != PFA_OK)
        fail_memory(saver->self);
    text_add(saver->self, &saver->objects, (const char *)&item, sizeof item);
    put_head(saver, item);
    return number;
}

/* ---- Bodies ---- */

static void body_number(struct saver *saver, uint64_t number)
{
    put_number(saver, &saver->bodies, number);
}

static void put_reference(struct saver *saver, value item)
{
    if (is_fixnum(item)) {
        int64_t number = fixnum_of(item);
        body_number(saver, (number < 0 ? ~(uint64_t)number << 2 | 2 : (uint64_t)number << 2) | 1);
        return;
    }
    body_number(saver, 2 * (item == NIL       ? TO_NIL
                            : item == T       ? TO_T
                            : item == UNBOUND ? TO_UNBOUND
                                              : TO_FIRST_OBJECT + number_object(saver, item)));
}

static void put_references(struct saver *saver, const value *items, size_t count)
{
    for (size_t index = 0; index < count; index++)
        put_reference(saver, items[index]);
}

static void put_properties(struct saver *saver, value symbol)
{
    size_t count = 0;
    for (value rest = symbol_of(symbol)->properties; rest != NIL; rest = cdr(rest))
        count++;
    body_number(saver, count);
    for (value rest = symbol_of(symbol)->properties; rest != NIL; rest = cdr(rest)) {
        value entry = car(rest);
        put_reference(saver, is_pair(entry) ? car(entry) : entry);
        put_reference(saver, is_pair(entry) ? cdr(entry) : UNBOUND);
    }
}

static void put_symbol(struct saver *saver, value item)
{
    const struct symbol *symbol = symbol_of(item);
    value function = symbol->function;
    body_number(saver, symbol->flags & SAVED_FLAGS);
    put_reference(saver, top_level_value(saver->self, item));
    if (function == symbol->original || function == NIL) {
        body_number(saver, function == symbol->original ? AS_BUILT_IN : UNDEFINED);
    } else if (is_pair(function)) {
        body_number(saver, car(function) == known[FEXPR] ? A_FEXPR : A_MACRO);
        put_reference(saver, cdr(function));
    } else {
        body_number(saver, AN_EXPR);
        put_reference(saver, function);
    }
    put_properties(saver, item);
}

static uint32_t *changed_indices(const struct saver *saver)
{
    return (uint32_t *)(void *)saver->changes.bytes;
}

static bool note_change(size_t index, const void *before UNUSED, const void *after UNUSED,
                        void *context)
{
    struct saver *saver = context;
    changed_indices(saver)[saver->change_count++] = (uint32_t)index;
    return saver->change_count <= saver->most_changes;
}

static bool is_near_last(struct saver *saver, values version)
{
    size_t length = values_length(version);
    if (saver->interior == NIL || length == 0 ||
        values_length(version_of(saver->interior)) != length)
        return false;
    saver->change_count = 0;
    saver->most_changes = length / 4;
    text_extend(saver->self, text_clear(&saver->changes), (length / 4 + 1) * sizeof(uint32_t));
    return pfa_diff(version_of(saver->interior).raw, version.raw, note_change, saver) == PFA_OK &&
           saver->change_count <= saver->most_changes;
}

static void put_array(struct saver *saver, value array)
{
    values version = version_of(array);
    bool is_changed = is_near_last(saver, version), is_interior = !values_is_leaf(version);
    size_t count = is_changed ? saver->change_count : values_length(version);
    body_number(saver, (is_changed ? IS_CHANGED : 0U) | (is_interior ? IS_INTERIOR : 0U));
    body_number(saver, count);
    for (size_t done = 0; done < count; done++) {
        size_t index = is_changed ? changed_indices(saver)[done] : done;
        if (is_changed)
            body_number(saver, index);
        put_reference(saver, values_get(version, index));
    }
    saver->interior = is_interior ? array : NIL;
}

static void put_future(struct saver *saver, const struct future *future)
{
    if (future->state == UNCLAIMED)
        fail(saver->self, "cannot preserve a job that has not been run");
    if (future->state == FULFILLED) {
        body_number(saver, SAVED_RESULT);
        put_reference(saver, future->result);
    } else if (future->state == FAILED) {
        body_number(saver, SAVED_ERROR);
        put_reference(saver, future->failure.number);
        put_reference(saver, future->failure.message);
    } else {
        body_number(saver, SAVED_UNSET);
    }
}

static void put_body(struct saver *saver, value item)
{
    if (is_pair(item)) {
        put_reference(saver, car(item));
        put_reference(saver, cdr(item));
    } else if (is_box(item)) {
        put_reference(saver, *box_of(item));
    } else if (is(item, SYMBOL) && item != known[END_OF_FILE]) {
        put_symbol(saver, item);
    } else if (is(item, VECTOR) || is(item, CLOSURE)) {
        put_references(saver, vector_items(item), vector_length(item));
    } else if (is(item, LAMBDA)) {
        const struct lambda *lambda = object_of(item);
        put_reference(saver, lambda->name);
        put_reference(saver, lambda->source);
        put_references(saver, vector_items(lambda->captures), vector_length(lambda->captures));
    } else if (is(item, ARRAY)) {
        put_array(saver, item);
    } else if (is(item, FUTURE)) {
        put_future(saver, object_of(item));
    }
}

/* ---- The whole ---- */

static void number_symbol(value symbol, void *context)
{
    number_object(context, symbol);
}

static void put_file_names(struct saver *saver, struct text *text)
{
    uint32_t count = 0;
    while (count + 1 < MAX_FILES && place_file(make_place(count + 1, 0)))
        count++;
    put_number(saver, text, count);
    for (uint32_t number = 1; number <= count; number++) {
        const char *name = place_file(make_place(number, 0));
        put_text(saver, text, name, strlen(name));
    }
}

static void put_payload(struct thread *self, void *argument)
{
    struct saver *saver = argument;
    each_symbol(number_symbol, saver);
    put_properties(saver, NIL);
    put_properties(saver, T);
    put_reference(saver, saver->restart);
    for (size_t number = 0; number < object_count(saver); number++)
        put_body(saver, ((const value *)(const void *)saver->objects.bytes)[number]);

    struct text *payload = text_clear(&self->text);
    put_number(saver, payload, object_count(saver));
    put_number(saver, payload, all_fluid);
    put_file_names(saver, payload);
    text_add(self, payload, saver->heads.bytes, saver->heads.length);
    text_add(self, payload, saver->bodies.bytes, saver->bodies.length);
}

void save_payload(struct thread *self, value restart)
{
    struct saver saver = {.self = self, .restart = restart};
    bool succeeded = attempt(self, put_payload, &saver);
    numbering_release(saver.numbers);
    free(saver.objects.bytes);
    free(saver.heads.bytes);
    free(saver.bodies.bytes);
    free(saver.changes.bytes);
    if (!succeeded)
        raise_again(self, self->failure);
}
