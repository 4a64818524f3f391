#include "common/unicode.h"
#include "functions/functions.h"

/* No text has more bytes than this, so a result that does is too long, whatever follows. */
enum { MAX_TEXT_BYTES = MAX_TEXT_LENGTH * 4 };

/* A count of characters that is not negative. */
static size_t to_count(double x)
{
    return (size_t)fmin(x, MAX_TEXT_BYTES);
}

static value length(const struct call *call)
{
    return number((double)utf8_length(string_at(call, 0)));
}

enum { LEFT, MIDDLE, RIGHT };

static value substring(const struct call *call)
{
    int way = call->function->variant;
    const char *string = string_at(call, 0);
    double skipped = way == MIDDLE ? number_at(call, 1) - 1 : 0;
    double wanted = number_or(call, way == MIDDLE ? 2 : 1, 1);
    if (skipped < 0 || wanted < 0)
        return ERROR_VALUE;
    if (way == RIGHT)
        skipped = fmax((double)utf8_length(string) - trunc(wanted), 0);
    const char *start = utf8_skip(string, to_count(skipped));
    return make_text(call->e, start, (size_t)(utf8_skip(start, to_count(wanted)) - start));
}

enum { LOWER, UPPER };

static value change_case(const struct call *call)
{
    uint32_t (*change)(uint32_t) = call->function->variant == LOWER ? to_lower : to_upper;
    struct buffer out = {0};
    for (const char *at = string_at(call, 0); *at;)
        utf8_add(&out, change(utf8_next(&at)));
    return text_from_buffer(call->e, &out);
}

static value trim(const struct call *call)
{
    struct buffer out = {0};
    for (const char *at = string_at(call, 0); *at; at++)
        if (*at != ' ' || (out.size > 0 && at[1] && at[1] != ' '))
            buffer_add_char(&out, *at);
    return text_from_buffer(call->e, &out);
}

static value exact(const struct call *call)
{
    return boolean(strcmp(string_at(call, 0), string_at(call, 1)) == 0);
}

static value find(const struct call *call)
{
    const char *within = string_at(call, 1);
    double start = trunc(number_or(call, 2, 1)), size = (double)utf8_length(within);
    if (start < 1 || start > size + 1)
        return ERROR_VALUE;
    const char *found = strstr(utf8_skip(within, to_count(start - 1)), string_at(call, 0));
    return found ? number(size - (double)utf8_length(found) + 1) : ERROR_VALUE;
}

static value substitute(const struct call *call)
{
    const char *at = string_at(call, 0), *old = string_at(call, 1), *found;
    double only = trunc(number_or(call, 3, 0));
    if (call->count > 3 && only < 1)
        return ERROR_VALUE;
    struct buffer out = {0};
    for (int nth = 1; *old && out.size <= MAX_TEXT_BYTES && (found = strstr(at, old)); nth++) {
        buffer_add(&out, at, (size_t)(found - at));
        buffer_add_string(&out, only == 0 || only == nth ? string_at(call, 2) : old);
        at = found + as_text(call->arguments[1])->size;
    }
    buffer_add_string(&out, at);
    return text_from_buffer(call->e, &out);
}

static value concatenate(const struct call *call)
{
    struct buffer out = {0};
    value error = 0;
    for (size_t a = 0; a < call->count; a++) {
        struct matrix m = matrix_argument(call, a);
        for (struct cursor c = cursor_start(call->e, &m, 1); cursor_next(&c);) {
            for (size_t i = 0; i < c.count && !error; i++) {
                if (is_error(as_item(c.items[i])))
                    error = as_item(c.items[i]);
                else if (out.size <= MAX_TEXT_BYTES)
                    value_print(&out, c.items[i]);
            }
        }
    }
    value text = text_from_buffer(call->e, &out);
    return error ? error : text;
}

static value numeric_value(const struct call *call)
{
    value v = call->arguments[0];
    return has_kind(v, KIND_BOOLEAN) ? ERROR_VALUE : to_number(call->e, v);
}

const struct function text_functions[] = {
    {"CONCAT", 1, ANY, "r", concatenate, 0, NEWER},
    {"CONCATENATE", 1, ANY, "t", concatenate, 0, 0},
    {"EXACT", 2, 2, "t", exact, 0, 0},
    {"FIND", 2, 3, "ttn", find, 0, 0},
    {"LEFT", 1, 2, "tn", substring, LEFT, 0},
    {"LEN", 1, 1, "t", length, 0, 0},
    {"LOWER", 1, 1, "t", change_case, LOWER, 0},
    {"MID", 3, 3, "tn", substring, MIDDLE, 0},
    {"RIGHT", 1, 2, "tn", substring, RIGHT, 0},
    {"SUBSTITUTE", 3, 4, "tttn", substitute, 0, 0},
    {"TRIM", 1, 1, "t", trim, 0, 0},
    {"UPPER", 1, 1, "t", change_case, UPPER, 0},
    {"VALUE", 1, 1, "v", numeric_value, 0, 0},
    {0},
};
