/* Reading atoms. A token is a run of bytes up to a delimiter; `!` makes the next byte ordinary. */
#include "text/read.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_digit(int byte)
{
    return byte >= '0' && byte <= '9';
}

/* Looks further along the current line. */
static int byte_ahead(const struct port *port, size_t distance)
{
    return (size_t)(port->end - port->next) > distance ? (unsigned char)port->next[distance] : EOF;
}

/* In bytes. A no-break space and an old end-of-file mark count as spaces. */
static size_t space_length(const struct port *port, int byte)
{
    if (byte >= 0x80)
        return no_break_space_length(port->next, (size_t)(port->end - port->next));
    return byte == ' ' || (byte >= '\t' && byte <= '\r') || byte == 0x1a;
}

static bool starts_comment(const struct port *port, int byte)
{
    return byte == '%' || byte == ';' ||
           (byte == '#' && byte_ahead(port, 1) == '!' && port->line == 1);
}

int peek_token(struct reader *reader)
{
    struct port *port = reader->port;
    for (;;) {
        int byte = peek_byte(reader->self, port);
        size_t spaces = space_length(port, byte);
        if (starts_comment(port, byte))
            while (byte != '\n' && byte != EOF)
                byte = take_byte(reader->self, port);
        else if (spaces == 0)
            return byte;
        for (; spaces > 0; spaces--)
            take_byte(reader->self, port);
    }
}

bool is_at_dot(const struct reader *reader)
{
    return byte_ahead(reader->port, 0) == '.' && !is_digit(byte_ahead(reader->port, 1));
}

static value read_string(struct reader *reader)
{
    struct thread *self = reader->self;
    struct text *text = text_clear(&self->text);
    size_t line = reader->port->line;
    take_byte(self, reader->port);
    for (;;) {
        int byte = take_byte(self, reader->port);
        if (byte == EOF)
            fail_reading(reader, line, "this string has no closing \"");
        if (byte == '"' && byte_ahead(reader->port, 0) != '"')
            return make_string(self, text->bytes, text->length);
        text_add_byte(self, text, byte == '"' ? take_byte(self, reader->port) : byte);
    }
}

/* ---- Numbers ---- */

static const char *after_sign(const char *token)
{
    return token + (*token == '+' || *token == '-');
}

static const char *after_digits(const char *token)
{
    return token + strspn(token, "0123456789");
}

static bool spells_integer(const char *token)
{
    return is_digit(*after_sign(token)) && !*after_digits(after_sign(token));
}

static bool spells_float(const char *token)
{
    const char *first = after_sign(token), *end = after_digits(first);
    if (*end == '.')
        end = after_digits(end + 1);
    if (!is_digit(first[*first == '.']))
        return false;
    return !*end || ((*end == 'e' || *end == 'E') && spells_integer(end + 1));
}

static value integer_from(struct thread *self, const struct text *token)
{
    check_integer_size(self, 3.0 * (double)token->length);
    mpz_set_str(self->integer, token->bytes + (*token->bytes == '+'), 10);
    return make_integer(self, self->integer);
}

static value float_from(struct reader *reader, const struct text *token)
{
    double number = strtod(token->bytes, NULL);
    if (!isfinite(number))
        fail_reading(reader, reader->port->line, "this number is too large for floating point");
    return make_float(reader->self, number);
}

/* ---- Tokens ---- */

/* A point belongs to a token only as part of a number, so (a.b) is a pair. */
static bool ends_token(const struct port *port, int byte, const struct text *token, bool escaped)
{
    if (byte == '.')
        return escaped || (*after_sign(token->bytes) && !spells_integer(token->bytes));
    return byte == EOF || space_length(port, byte) || (byte && strchr("()[]'`,\"%;", byte));
}

static bool folds_case(const struct reader *reader)
{
    return !reader->is_literal && (load_shared(&symbol_of(known[LOWER])->global) != NIL ||
                                   load_shared(&symbol_of(known[RAISE])->global) != NIL);
}

static int take_constituent(struct reader *reader, bool folds, bool *escaped)
{
    size_t line = reader->port->line;
    int byte = take_byte(reader->self, reader->port);
    if (byte < ' ' || byte == 0x7f)
        fail_reading(reader, line, "here is a control character: is this a text file in UTF-8?");
    if (byte != '!')
        return folds && byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte;
    *escaped = true;
    byte = take_byte(reader->self, reader->port);
    if (byte == EOF)
        fail_reading(reader, line, "the input ends after the escape character !");
    return byte;
}

value read_atom(struct reader *reader)
{
    struct thread *self = reader->self;
    struct port *port = reader->port;
    if (peek_byte(self, port) == '"')
        return read_string(reader);
    struct text *token = text_clear(&self->text);
    bool folds = folds_case(reader), escaped = false;
    text_extend(self, token, 0);
    while (!ends_token(port, peek_byte(self, port), token, escaped))
        text_add_byte(self, token, take_constituent(reader, folds, &escaped));
    if (!escaped && spells_integer(token->bytes))
        return integer_from(self, token);
    if (!escaped && spells_float(token->bytes))
        return float_from(reader, token);
    if (!escaped && strchr(token->bytes, '.'))
        fail_reading(reader, port->line, "this number is poorly formed");
    return (reader->is_literal ? make_symbol : intern)(self, token->bytes, token->length);
}

value parse_atom(struct thread *self, const char *bytes, size_t length)
{
    struct port *port = object_of(*keep(self, port_on_string(self, "compress", bytes, length)));
    value atom = read_atom(&(struct reader){.self = self, .port = port, .is_literal = true});
    return length > 0 && port->next == port->end ? atom : UNBOUND;
}
