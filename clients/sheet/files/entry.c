#include "files/entry.h"

#include "common/unicode.h"
#include "formula/formula.h"
#include "model/number.h"

#include <strings.h>

bool needs_apostrophe(const char *text)
{
    text += strspn(text, "'");
    return *text && strchr("=+-@\t\r", *text);
}

/* The two ways to read some text, as a number or as a date. */
struct readings {
    bool works[2];
    double number[2];
};

static struct readings as_numbers(const char *text)
{
    struct readings r = {0};
    r.works[0] = parse_typed_number(text, '.', &r.number[0]);
    r.works[1] = parse_typed_number(text, ',', &r.number[1]);
    return r;
}

static struct readings as_dates(const char *text, enum epoch epoch, enum date_parts *parts)
{
    struct readings r = {0};
    for (enum date_order order = MONTH_FIRST; order <= DAY_FIRST; order++) {
        enum date_parts found = parse_date(text, epoch, order, &r.number[order]);
        r.works[order] = found != HAS_NEITHER;
        *parts = found ? found : *parts;
    }
    /* Nobody puts the month first with dots. */
    if (r.works[DAY_FIRST] && text[strspn(text, " 0123456789")] == '.')
        r.works[MONTH_FIRST] = false;
    return r;
}

static bool is_ambiguous(struct readings r)
{
    return r.works[0] && r.works[1] && r.number[0] != r.number[1];
}

void gather_evidence(struct evidence *evidence, const char *text)
{
    if (*text == '=' || !strpbrk(text, ".,/-"))
        return;
    enum date_parts parts = HAS_NEITHER;
    struct readings numbers = as_numbers(text), dates = as_dates(text, EPOCH_1900, &parts);
    evidence->point += numbers.works[0] && !numbers.works[1];
    evidence->comma += numbers.works[1] && !numbers.works[0];
    evidence->month_first += dates.works[MONTH_FIRST] && !dates.works[DAY_FIRST];
    evidence->day_first += dates.works[DAY_FIRST] && !dates.works[MONTH_FIRST];
}

struct conventions settle_conventions(struct conventions given, struct evidence evidence)
{
    if (!given.decimal_mark && !evidence.point != !evidence.comma)
        given.decimal_mark = evidence.point ? '.' : ',';
    if (!given.knows_date_order && !evidence.month_first != !evidence.day_first) {
        given.knows_date_order = true;
        given.date_order = evidence.day_first ? DAY_FIRST : MONTH_FIRST;
    }
    return given;
}

/* Such as 00501, or a card's number: as a number it would lose digits. */
static bool is_code(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    return !text[digits] && (digits > 15 || (digits > 1 && *text == '0'));
}

/* `way` is the one to read it in, or -1 for whichever works. BLANK if it does not. */
static value choose_reading(struct readings r, int way)
{
    way = way < 0 ? r.works[1] : way;
    return r.works[way] ? number(r.number[way]) : BLANK;
}

static bool read_quantity(const struct book *book, const char *text, struct conventions c,
                          struct entry *out, struct problem *problem)
{
    if (!strpbrk(text, "0123456789") || is_code(text))
        return true;
    struct readings numbers = as_numbers(text);
    if (is_ambiguous(numbers) && !c.decimal_mark)
        return REFUSE(problem,
                      "\"%.40s\" could be two numbers: give --decimal point or --decimal comma",
                      text);
    out->cell.value = choose_reading(numbers, c.decimal_mark ? c.decimal_mark == ',' : -1);
    if (out->cell.value != BLANK)
        return true;
    struct readings dates = as_dates(text, book->epoch, &out->parts);
    if (is_ambiguous(dates) && !c.knows_date_order)
        return REFUSE(problem, "\"%.40s\" could be two dates: give --dates dmy or --dates mdy",
                      text);
    out->cell.value = choose_reading(dates, is_ambiguous(dates) ? (int)c.date_order : -1);
    return true;
}

/* East Asian keyboards type digits and signs in their full-width forms. */
static bool read_wide_quantity(const struct book *book, const char *text, struct conventions c,
                               struct entry *out, struct problem *problem)
{
    enum { WIDE_OFFSET = 0xFEE0 };
    struct buffer narrow = {0};
    while (*text) {
        uint32_t character = utf8_next(&text), ascii = character - WIDE_OFFSET;
        utf8_add(&narrow, ascii > ' ' && ascii <= '~' ? ascii : character);
    }
    bool ok = read_quantity(book, buffer_string(&narrow), c, out, problem);
    free(narrow.bytes);
    return ok;
}

static value read_word_value(const char *text)
{
    const char *end = text;
    value error;
    if (read_error(&end, &error) && !*end)
        return error;
    if (strcasecmp(text, "TRUE") == 0 || strcasecmp(text, "FALSE") == 0)
        return boolean((*text | 0x20) == 't');
    text += *text == '\'' && needs_apostrophe(text);
    return text_new(NULL, text, strlen(text));
}

bool read_entry(struct book *book, const char *text, address at, struct conventions conventions,
                const struct formula *const hints[2], struct entry *out, struct problem *problem)
{
    *out = (struct entry){{at, BLANK, NULL}, HAS_NEITHER};
    if (!*text)
        return true;
    if (*text == '=' && text[1] && text[1] != '=') {
        struct source source = {.text = text,
                                .at = at,
                                .decimal_comma = conventions.decimal_mark == ',',
                                .hints = {hints ? hints[0] : NULL, hints ? hints[1] : NULL}};
        return (out->cell.formula = parse_formula(book, &source, problem)) != NULL;
    }
    if (utf8_length(text) > MAX_TEXT_LENGTH)
        return REFUSE(problem, "its text is longer than %d characters", MAX_TEXT_LENGTH);
    bool is_wide = strstr(text, "\xEF\xBC") != NULL;
    if (!(is_wide ? read_wide_quantity : read_quantity)(book, text, conventions, out, problem))
        return false;
    if (out->cell.value == BLANK)
        out->cell.value = read_word_value(text);
    return true;
}
