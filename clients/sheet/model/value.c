#include "model/value.h"

#include "model/number.h"

#include <strings.h>

static const char *const error_names[] = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!",
                                          "#NAME?", "#NUM!",   "#N/A"};

static bool has_items(value v)
{
    return has_kind(v, KIND_ARRAY) || has_kind(v, KIND_CLOSURE);
}

/* Every object begins with its count. */
static atomic_size_t *holders_of(value v)
{
    return (atomic_size_t *)payload_of(v);
}

value text_new(struct arena *arena, const char *bytes, size_t size)
{
    size_t room = sizeof(struct text) + size + 1;
    struct text *text = arena ? arena_take(arena, room) : reallocate(NULL, 1, room);
    atomic_init(&text->holders, arena ? 0 : 1);
    text->size = size;
    memcpy(text->bytes, bytes, size);
    text->bytes[size] = '\0';
    return pointing(KIND_TEXT, text);
}

bool read_error(const char **text, value *error)
{
    for (size_t i = 0; **text == '#' && i < COUNT_OF(error_names); i++) {
        size_t size = strlen(error_names[i]);
        if (strncasecmp(*text, error_names[i], size) == 0) {
            *text += size;
            *error = BOXED(KIND_ERROR, i);
            return true;
        }
    }
    return false;
}

value error_new(struct arena *arena, const char *name)
{
    const char *end = name;
    value error;
    if (read_error(&end, &error) && !*end)
        return error;
    return pointing(KIND_OTHER_ERROR, as_text(text_new(arena, name, strlen(name))));
}

static const struct array *keep_items(const struct array *from)
{
    struct array *kept = reallocate(NULL, 1, sizeof *kept + array_size(from) * sizeof(value));
    *kept = (struct array){1, from->rows, from->columns, from->weight};
    for (size_t i = 0; i < array_size(from); i++)
        kept->items[i] = value_keep(from->items[i]);
    return kept;
}

value value_keep(value v)
{
    if (!is_object(v))
        return v;
    if (atomic_load_explicit(holders_of(v), memory_order_relaxed) > 0) {
        atomic_fetch_add_explicit(holders_of(v), 1, memory_order_relaxed);
        return v;
    }
    if (has_items(v))
        return pointing(kind_of(v), keep_items(as_array(v)));
    return pointing(kind_of(v), as_text(text_new(NULL, as_string(v), as_text(v)->size)));
}

void value_drop(value v)
{
    /* Orders every holder's reads before the free. */
    if (!is_object(v) || atomic_fetch_sub_explicit(holders_of(v), 1, memory_order_acq_rel) > 1)
        return;
    for (size_t i = 0; has_items(v) && i < array_size(as_array(v)); i++)
        value_drop(as_array(v)->items[i]);
    free(holders_of(v));
}

static bool same_items(const struct array *a, const struct array *b)
{
    if (a->rows != b->rows || a->columns != b->columns)
        return false;
    for (size_t i = 0; i < array_size(a); i++)
        if (!value_same(a->items[i], b->items[i]))
            return false;
    return true;
}

bool value_same(value a, value b)
{
    if (a == b || kind_of(a) != kind_of(b))
        return a == b;
    if (!is_object(a))
        return is_fault(a);
    if (has_items(a))
        return same_items(as_array(a), as_array(b));
    return strcmp(as_string(a), as_string(b)) == 0;
}

static void print_items(struct buffer *out, const value *items, size_t count, const char *brackets)
{
    buffer_add_char(out, brackets[0]);
    for (size_t i = 0; i < count; i++) {
        buffer_add_string(out, i ? ", " : "");
        value_print(out, items[i]);
    }
    buffer_add_char(out, brackets[1]);
}

static void print_array(struct buffer *out, const struct array *array)
{
    for (size_t row = 0; row < array->rows; row++) {
        buffer_add_string(out, row ? "; " : "[");
        print_items(out, array->items + row * array->columns, array->columns, "[]");
    }
    buffer_add_char(out, ']');
}

static void print_closure(struct buffer *out, const struct array *closure)
{
    value_print(out, closure->items[0]);
    for (size_t i = 1; i < closure->columns; i++) {
        if (closure->items[i] != ERROR_NA) {
            print_items(out, closure->items + 1, closure->columns - 1, "()");
            return;
        }
    }
}

static const char *spelling(value v)
{
    switch (kind_of(v)) {
    case KIND_BOOLEAN:
        return as_boolean(v) ? "TRUE" : "FALSE";
    case KIND_TEXT:
    case KIND_OTHER_ERROR:
        return as_string(v);
    case KIND_ERROR:
        return error_names[payload_of(v)];
    case KIND_CYCLE:
        return "#CYCLE!";
    case KIND_UNSUPPORTED:
        return "#UNSUPPORTED!";
    case KIND_LIMIT:
        return "#LIMIT!";
    default:
        return "";
    }
}

void value_print(struct buffer *out, value v)
{
    char digits[NUMBER_ROOM];
    if (is_number(v))
        buffer_add_string(out, format_number(digits, as_number(v)));
    else if (has_kind(v, KIND_ARRAY))
        print_array(out, as_array(v));
    else if (has_kind(v, KIND_CLOSURE))
        print_closure(out, as_array(v));
    else
        buffer_add_string(out, spelling(v));
}
