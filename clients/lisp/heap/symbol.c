/* The symbol table: chains that grow only at their heads, by compare-and-swap.
 *
 * Nothing is unlinked or resized while a thread runs, and a search has no safepoint in it. A thread
 * that loses the swap searches again, so no name is ever interned twice. */
#include "heap/symbol.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_BUCKETS = 512, MOST_PER_BUCKET = 4 };

value known[KNOWN_COUNT];

static struct {
    struct symbol **buckets; /* [PUBLISH] */
    size_t bucket_count;
    size_t symbol_count; /* atomic */
} table;

static struct symbol **bucket_for(const char *name, size_t length)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t index = 0; index < length; index++)
        hash = (hash ^ (unsigned char)name[index]) * 0x100000001b3U;
    return &table.buckets[(hash ^ hash >> 32) & (table.bucket_count - 1)];
}

static bool is_named(value symbol, const char *name, size_t length)
{
    return name_of(symbol)->length == length && memcmp(name_of(symbol)->bytes, name, length) == 0;
}

static struct symbol *find(struct symbol *chain, const char *name, size_t length)
{
    for (; chain; chain = chain->next)
        if (is_named(from_object(chain), name, length) && has_flag(from_object(chain), INTERNED))
            break;
    return chain;
}

value make_symbol(struct thread *self, const char *name, size_t length)
{
    value *string = keep(self, make_string(self, name, length));
    struct symbol *symbol = allocate(self, SYMBOL, 5, sizeof *symbol);
    symbol->name = *string;
    symbol->global = UNBOUND;
    self->top = string;
    return from_object(symbol);
}

static struct symbol *insert(struct thread *self, const char *name, size_t length)
{
    if (add_shared(&table.symbol_count, 1) > MOST_PER_BUCKET * table.bucket_count)
        collect();
    struct symbol *symbol = symbol_of(make_symbol(self, name, length));
    symbol->flags = INTERNED;
    struct symbol **bucket = bucket_for(name, length);
    symbol->next = load_shared(bucket);
    do {
        struct symbol *rival = find(symbol->next, name, length);
        if (rival)
            return rival;
    } while (!replace_shared(bucket, &symbol->next, symbol));
    return symbol;
}

value intern(struct thread *self, const char *name, size_t length)
{
    struct symbol *symbol = find(load_shared(bucket_for(name, length)), name, length);
    if (symbol)
        return from_object(symbol);
    if (is_named(NIL, name, length))
        return NIL;
    return is_named(T, name, length) ? T : from_object(insert(self, name, length));
}

value intern_c_string(struct thread *self, const char *name)
{
    return intern(self, name, strlen(name));
}

void each_symbol(void (*visit)(value symbol, void *context), void *context)
{
    for (size_t index = 0; index < table.bucket_count; index++)
        for (struct symbol *symbol = load_shared(&table.buckets[index]); symbol;
             symbol = symbol->next)
            visit(from_object(symbol), context);
}

static void rehash(size_t bucket_count)
{
    struct symbol **old = table.buckets;
    size_t old_count = table.bucket_count;
    table.buckets = calloc(bucket_count, sizeof *old);
    table.bucket_count = bucket_count;
    if (!table.buckets)
        die("out of memory for symbols");
    for (size_t index = 0; index < old_count; index++) {
        while (old[index]) {
            struct symbol *symbol = old[index];
            struct symbol **bucket =
                bucket_for(string_of(symbol->name)->bytes, string_of(symbol->name)->length);
            old[index] = symbol->next;
            symbol->next = *bucket;
            *bucket = symbol;
        }
    }
    free(old);
}

void tidy_symbols(void)
{
    table.symbol_count = 0;
    for (size_t index = 0; index < table.bucket_count; index++) {
        for (struct symbol **link = &table.buckets[index]; *link;) {
            if ((*link)->flags & INTERNED) {
                table.symbol_count++;
                link = &(*link)->next;
            } else {
                *link = (*link)->next;
            }
        }
    }
    if (table.symbol_count > table.bucket_count)
        rehash(4 * table.bucket_count);
}

static value constant_symbol(struct thread *self, const char *name, value itself)
{
    value symbol = make_symbol(self, name, strlen(name));
    symbol_of(symbol)->global = itself;
    symbol_of(symbol)->flags = GLOBAL | INTERNED;
    return symbol;
}

static value system_variable(struct thread *self, const char *name, value initial)
{
    value symbol = intern_c_string(self, name);
    symbol_of(symbol)->global = initial;
    symbol_of(symbol)->flags |= GLOBAL;
    return symbol;
}

static value task_variable(struct thread *self, const char *name)
{
    value symbol = make_symbol(self, name, strlen(name));
    symbol_of(symbol)->global = NIL;
    symbol_of(symbol)->flags = PER_TASK;
    return symbol;
}

void start_symbols(struct thread *self)
{
    rehash(FIRST_BUCKETS);
    known[NIL_SYMBOL] = constant_symbol(self, "nil", NIL);
    known[T_SYMBOL] = constant_symbol(self, "t", T);
    known[QUOTE] = intern_c_string(self, "quote");
    known[LAMBDA_SYMBOL] = intern_c_string(self, "lambda");
    known[EXPR] = intern_c_string(self, "expr");
    known[FEXPR] = intern_c_string(self, "fexpr");
    known[MACRO] = intern_c_string(self, "macro");
    known[UNQUOTE] = make_symbol(self, ",", 1);
    known[UNQUOTE_SPLICING] = make_symbol(self, ",@", 2);
    known[END_OF_FILE] = make_symbol(self, "$eof$", 5);
    known[SELECTED_INPUT] = task_variable(self, "input");
    known[SELECTED_OUTPUT] = task_variable(self, "output");
    known[OUT_OF_MEMORY] = make_c_string(self, "out of memory (see --heap)");
    known[ABANDONED] = make_c_string(self, "abandoned, because an earlier side of par failed");
    known[LOWER] = system_variable(self, "*lower", T);
    known[RAISE] = system_variable(self, "*raise", NIL);
    known[REPORT_GC] = system_variable(self, "*gc", NIL);
    known[ERROR_MESSAGE] = system_variable(self, "emsg*", NIL);
    symbol_of(known[ERROR_MESSAGE])->flags |= PER_TASK;
    system_variable(self, "*comp", NIL);
    system_variable(self, "$eof$", known[END_OF_FILE]);
    system_variable(self, "$eol$", intern_c_string(self, "\n"));
}
