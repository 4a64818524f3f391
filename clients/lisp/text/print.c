/* See print.h. Whatever is printed ESCAPED reads back as something equal, if it is data. */
#include "text/print.h"

#include <stdlib.h>
#include <string.h>

enum { BRIEF_LENGTH = 400 };

struct printer {
    struct thread *self;
    struct text *text;
    bool escaped;
    size_t limit;      /* on the text's length */
    size_t line_start; /* in the text; `column` characters came before it */
    size_t gap;        /* just after the last space between items, or 0 */
};

static void put(struct printer *printer, const char *string)
{
    text_add_string(printer->self, printer->text, string);
}

static bool is_full(const struct printer *printer)
{
    return printer->text->length > printer->limit;
}

/* ---- Atoms ---- */

static bool is_plain(unsigned char byte, bool is_first)
{
    return (byte >= 'a' && byte <= 'z') || byte >= 0x80 ||
           (!is_first && (byte == '_' || (byte >= '0' && byte <= '9')));
}

static bool needs_escape(const struct string *name, size_t index)
{
    return !is_plain((unsigned char)name->bytes[index], index == 0) ||
           no_break_space_length(name->bytes + index, name->length - index) > 0;
}

static void print_symbol(struct printer *printer, const struct string *name)
{
    for (size_t index = 0; index < name->length && !is_full(printer); index++) {
        if (printer->escaped && needs_escape(name, index))
            put(printer, "!");
        text_add_byte(printer->self, printer->text, name->bytes[index]);
    }
}

static void print_string(struct printer *printer, const struct string *string)
{
    const char *quote = printer->escaped ? "\"" : "";
    put(printer, quote);
    for (size_t index = 0; index < string->length && !is_full(printer); index++) {
        if (string->bytes[index] == '"')
            put(printer, quote);
        text_add_byte(printer->self, printer->text, string->bytes[index]);
    }
    put(printer, quote);
}

static void print_integer(struct printer *printer, value integer)
{
    struct integer_view view;
    mpz_srcptr number = view_integer(&view, integer);
    size_t room = mpz_sizeinbase(number, 10) + 1;
    char *digits = text_extend(printer->self, printer->text, room);
    printer->text->length -= room - strlen(mpz_get_str(digits, 10, number));
}

/* With a point, and with the fewest digits that read back as the same number. */
static void print_float(struct printer *printer, double number)
{
    char digits[32];
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, number);
        if (strtod(digits, NULL) == number)
            break;
    }
    size_t mantissa = strcspn(digits, "e");
    text_add(printer->self, printer->text, digits, mantissa);
    put(printer, strchr(digits, '.') ? "" : ".0");
    put(printer, digits + mantissa);
}

static void print_opaque(struct printer *printer, value item)
{
    static const char *const kinds[] = {
        [BUILTIN] = "builtin", [CLOSURE] = "function", [PORT] = "file",       [MUTEX] = "mutex",
        [CONDVAR] = "condvar", [FUTURE] = "future",    [POOL] = "thread_pool"};
    put(printer, "#<");
    put(printer, kinds[type_of(item)]);
    if (is(item, BUILTIN)) {
        put(printer, " ");
        put(printer, builtin_of(item)->name);
    } else if (is(item, PORT)) {
        put(printer, " ");
        print_string(printer, string_of(((const struct port *)object_of(item))->name));
    } else if (is(item, CLOSURE) && lambda_of(item)->name != NIL) {
        put(printer, " ");
        print_symbol(printer, name_of(lambda_of(item)->name));
    }
    put(printer, ">");
}

static void print_atom(struct printer *printer, value item)
{
    if (is_symbol(item))
        print_symbol(printer, name_of(item));
    else if (is_integer(item))
        print_integer(printer, item);
    else if (is(item, FLOAT))
        print_float(printer, float_of(item));
    else if (is(item, STRING))
        print_string(printer, string_of(item));
    else
        print_opaque(printer, item);
}

/* ---- Lines ---- */

static bool overflows(const struct printer *printer)
{
    const struct text *text = printer->text;
    size_t bytes = text->length - printer->line_start;
    return text->width && text->column + bytes > text->width &&
           text->column + count_characters(text->bytes + printer->line_start, bytes) > text->width;
}

/* Breaks the line at the last gap, or before the whole item if the line has text from before. */
static void wrap(struct printer *printer)
{
    struct text *text = printer->text;
    if (!overflows(printer) || (printer->gap == 0 && text->column == 0))
        return;
    if (printer->gap == 0) {
        put(printer, " ");
        memmove(text->bytes + 1, text->bytes, text->length - 1);
        printer->gap = 1;
    }
    text->bytes[printer->gap - 1] = '\n';
    printer->line_start = printer->gap;
    printer->gap = text->column = 0;
}

static void separate(struct printer *printer)
{
    wrap(printer);
    put(printer, " ");
    printer->gap = printer->text->length;
}

/* ---- Structures ---- */

static void print(struct printer *printer, value item, struct walk path);

/* What is cut short anyway may be circular. */
static void descend_into(struct printer *printer, struct walk *path, value item)
{
    if (comes_round(path, item) && printer->limit == SIZE_MAX)
        fail(printer->self, "cannot print circular data");
}

static void print_elements(struct printer *printer, value list, struct walk path)
{
    for (size_t index = 0; is_pair(list) && !is_full(printer); list = cdr(list), index++) {
        descend_into(printer, &path, list);
        if (index > 0)
            separate(printer);
        print(printer, car(list), path);
    }
    if (list != NIL && !is_full(printer)) {
        put(printer, " .");
        separate(printer);
        print(printer, list, path);
    }
}

static void print_sequence(struct printer *printer, value item, struct walk path)
{
    descend_into(printer, &path, item);
    bool is_array = is(item, ARRAY);
    size_t length = is_array ? values_length(version_of(item)) : vector_length(item);
    put(printer, is_array ? "#[" : "[");
    for (size_t index = 0; index < length && !is_full(printer); index++) {
        if (index > 0)
            separate(printer);
        print(printer, is_array ? values_get(version_of(item), index) : vector_items(item)[index],
              path);
    }
    put(printer, "]");
}

static void print(struct printer *printer, value item, struct walk path)
{
    if (printer->limit == SIZE_MAX)
        check_c_stack(printer->self);
    if (is_pair(item)) {
        put(printer, "(");
        print_elements(printer, item, path);
        put(printer, ")");
    } else if (is(item, VECTOR) || is(item, ARRAY)) {
        print_sequence(printer, item, path);
    } else {
        print_atom(printer, item);
    }
}

void print_value(struct thread *self, struct text *text, value item, unsigned style)
{
    struct printer printer = {.self = self,
                              .text = text,
                              .escaped = style & ESCAPED,
                              .limit = style & BRIEF ? text->length + BRIEF_LENGTH : SIZE_MAX};
    text_extend(self, text, 0);
    if (style & BARE && is_pair(item))
        print_elements(&printer, item, (struct walk){0});
    else
        print(&printer, item, (struct walk){0});
    wrap(&printer);
    if (!is_full(&printer))
        return;
    text->length = printer.limit;
    while (text->length > 0 && continues_character((unsigned char)text->bytes[text->length]))
        text->length--;
    put(&printer, "...");
}

struct printing {
    struct port *port;
    value item;
    unsigned style;
    const char *suffix;
};

static void print_locked(struct thread *self, void *argument)
{
    const struct printing *printing = argument;
    struct text *text = text_clear(&self->text);
    text->column = printing->port->column;
    text->width = printing->port->width;
    if (printing->item != UNBOUND)
        print_value(self, text, printing->item, printing->style);
    text_add_string(self, text, printing->suffix);
    write_bytes(self, printing->port, text->bytes, text->length);
}

void print_to_port(struct thread *self, struct port *port, value item, unsigned style,
                   const char *suffix)
{
    value *kept = keep(self, item);
    with_port(self, port, print_locked, &(struct printing){port, item, style, suffix});
    self->top = kept;
}
