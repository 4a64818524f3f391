#include "model/book.h"

#include "common/unicode.h"
#include "formula/formula.h"
#include "functions/functions.h"

static uint64_t hash_folded(const void *key, uint64_t seed, void *context)
{
    (void)context;
    for (const char *at = *(const char *const *)key; *at;)
        seed = pfa_hash_word(to_lower(utf8_next(&at)), seed);
    return seed;
}

static bool equal_folded(const void *a, const void *b, void *context)
{
    (void)context;
    return compare_folded(*(const char *const *)a, *(const char *const *)b) == 0;
}

PFA_DEFINE_HASHMAP_KEYED(symbols, const char *, struct symbol *, hash_folded, equal_folded);
PFA_DEFINE_HASHMAP_KEYED(texts, const char *, value, pfa_string_hash, pfa_string_equal);

struct typed_date {
    uint64_t at;
    value date;
};

PFA_DEFINE_HASHMAP(date_formats, struct typed_date, uint16_t);

struct book *book_new(void)
{
    struct book *book = allocate(1, sizeof *book);
    book_add_format(book, "General");
    return book;
}

void book_free(struct book *book)
{
    if (!book)
        return;
    value text = BLANK;
    for (size_t cursor = 0; texts_next((texts){book->texts}, &cursor, NULL, &text);)
        value_drop(text);
    pfa_release(book->texts);
    pfa_release(book->symbols);
    pfa_release(book->typed_dates);
    grid_free(&book->cell_formats);
    arena_rewind(&book->arena, (struct arena){0});
    free(book->sheets.items);
    free(book->names.items);
    free(book->definitions.items);
    free(book->formats.items);
    free(book);
}

static struct symbol *find_symbol(const struct book *book, const char *word)
{
    struct symbol *symbol = NULL;
    return symbols_find((symbols){book->symbols}, word, &symbol) ? symbol : NULL;
}

const struct symbol *book_find_symbol(const struct book *book, const char *word)
{
    return find_symbol(book, word);
}

struct symbol *book_symbol(struct book *book, const char *word)
{
    struct symbol *symbol = find_symbol(book, word);
    if (symbol)
        return symbol;
    symbol = arena_take(&book->arena, sizeof *symbol);
    *symbol = (struct symbol){arena_string(&book->arena, word, strlen(word)),
                              book->symbol_count++,
                              NO_SHEET,
                              find_function(word),
                              NULL,
                              false};
    symbols table = {book->symbols};
    must(symbols_insert(&table, symbol->spelling, symbol));
    book->symbols = table.raw;
    return symbol;
}

value book_text(struct book *book, const char *string)
{
    texts table = {book->texts};
    value text = BLANK;
    if (!texts_find(table, string, &text)) {
        text = text_new(NULL, string, strlen(string));
        must(texts_insert(&table, as_string(text), text));
        book->texts = table.raw;
    }
    return text;
}

bool book_add_sheet(struct book *book, const char *name, struct problem *problem)
{
    if (book->sheets.count == MAX_SHEETS)
        return REFUSE(problem, "there are more than %d sheets", MAX_SHEETS);
    if (!*name)
        return REFUSE(problem, "a sheet has no name");
    struct symbol *symbol = book_symbol(book, name);
    if (symbol->sheet != NO_SHEET)
        return REFUSE(problem, "two sheets are named %s", name);
    symbol->sheet = (uint32_t)book->sheets.count;
    LIST_PUSH(book->sheets, arena_string(&book->arena, name, strlen(name)));
    return true;
}

uint32_t book_find_sheet(const struct book *book, const char *name)
{
    const struct symbol *symbol = find_symbol(book, name);
    return symbol ? symbol->sheet : NO_SHEET;
}

struct name *book_add_name(struct book *book, const char *word, uint32_t sheet)
{
    struct symbol *symbol = book_symbol(book, word);
    struct name *name = arena_take(&book->arena, sizeof *name);
    *name = (struct name){symbol, sheet, NULL, symbol->names};
    symbol->names = name;
    LIST_PUSH(book->names, name);
    return name;
}

const struct name *find_name(const struct symbol *symbol, uint32_t sheet)
{
    const struct name *global = NULL;
    for (const struct name *name = symbol ? symbol->names : NULL; name; name = name->next) {
        if (name->sheet == sheet)
            return name;
        global = name->sheet == NO_SHEET ? name : global;
    }
    return global;
}

void book_note_formula(struct book *book, address at, const struct formula *formula)
{
    if (formula && formula->defines)
        LIST_PUSH(book->definitions, (struct cell){at, BLANK, formula});
}

uint16_t book_add_format(struct book *book, const char *code)
{
    if (book->formats.count > UINT16_MAX)
        return 0;
    struct number_format format = {as_string(book_text(book, code)), parts_in_format(code)};
    return (uint16_t)LIST_PUSH(book->formats, format);
}

uint16_t book_date_format(struct book *book, enum date_parts parts)
{
    static const char *const codes[] = {"General", "yyyy-mm-dd", "hh:mm:ss", "yyyy-mm-dd hh:mm:ss"};
    for (size_t i = book->formats.count; i-- > 0;)
        if (strcmp(book->formats.items[i].code, codes[parts]) == 0)
            return (uint16_t)i;
    return book_add_format(book, codes[parts]);
}

static uint16_t cell_format(const struct book *book, address at)
{
    const uint16_t *tile = grid_find(&book->cell_formats, at);
    return tile ? tile[slot_of(at)] : 0;
}

void book_set_format(struct book *book, address at, uint16_t format)
{
    if (format == cell_format(book, at))
        return;
    void **place = grid_place(&book->cell_formats, at);
    if (!*place)
        *place = allocate(TILE_ROWS, sizeof format);
    ((uint16_t *)*place)[slot_of(at)] = format;
}

void book_note_date(struct book *book, address at, value date, enum date_parts parts)
{
    date_formats table = {book->typed_dates};
    must(date_formats_insert(&table, (struct typed_date){at, date}, book_date_format(book, parts)));
    book->typed_dates = table.raw;
}

uint16_t book_format(const struct book *book, address at, value v)
{
    uint16_t format = cell_format(book, at), typed = 0;
    struct typed_date key = {at, v};
    return !format && date_formats_find((date_formats){book->typed_dates}, key, &typed) ? typed
                                                                                        : format;
}

/* A name needs them unless it is a plain word that is like no reference. */
static bool needs_quotes(const char *name)
{
    uint32_t column, row;
    const char *end = name;
    if ((read_a1(&end, &column, &row) && !*end) || !name[strspn(name, "RCrc0123456789")])
        return true;
    for (const char *at = name; *at; at++)
        if (!is_letter(*at) && *at != '_' && !(at > name && is_digit(*at)))
            return true;
    return false;
}

void print_sheet(struct buffer *out, const struct book *book, uint32_t sheet)
{
    const char *name = book->sheets.items[sheet];
    if (needs_quotes(name))
        print_quoted(out, name, '\'');
    else
        buffer_add_string(out, name);
    buffer_add_char(out, '!');
}

void print_address(struct buffer *out, const struct book *book, address at)
{
    print_sheet(out, book, sheet_of(at));
    print_a1(out, at);
}

bool refuse_in_cell(struct problem *problem, const struct book *book, address at)
{
    struct buffer name = {0};
    print_address(&name, book, at);
    problem_locate(problem, "%s", buffer_string(&name));
    free(name.bytes);
    return false;
}
