/* Between atoms and their characters. A character is a symbol whose name is one UTF-8 sequence. */
#include "library/library.h"
#include "text/print.h"
#include "text/read.h"

static value explode(struct thread *self, value atom, unsigned style)
{
    need(self, !is_pair(atom) && !is(atom, VECTOR) && !is(atom, ARRAY), atom,
         "a number, an identifier or a string");
    struct text *text = text_clear(&self->text);
    print_value(self, text, atom, style);
    struct list_builder characters = begin_list(self);
    for (size_t done = 0; done < text->length;) {
        size_t length = character_length(text->bytes + done, text->length - done);
        step(self);
        add_to_list(self, &characters, intern(self, text->bytes + done, length));
        done += length;
    }
    return *characters.head;
}

DEFINE_BUILTIN(lisp_explode)
{
    return explode(self, args[0], ESCAPED);
}

DEFINE_BUILTIN(lisp_explode2)
{
    return explode(self, args[0], 0);
}

DEFINE_BUILTIN(lisp_compress)
{
    struct text *text = text_clear(&self->text);
    struct walk walk = {0};
    for (value rest = args[0]; continues(self, &walk, rest); rest = cdr(rest))
        print_value(self, text, need_symbol(self, car(rest)), 0);
    const struct string *joined =
        string_of(*keep(self, make_string(self, text->bytes, text->length)));
    value atom = parse_atom(self, joined->bytes, joined->length);
    if (atom == UNBOUND)
        fail(self, "poorly formed atom in compress: %v", args[0]);
    return atom;
}

DEFINE_BUILTIN(lisp_concat)
{
    struct text *text = text_clear(&self->text);
    for (size_t index = 0; index < count; index++)
        print_value(self, text, args[index], 0);
    return make_string(self, text->bytes, text->length);
}

DEFINE_BUILTIN(lisp_gensym)
{
    static size_t made; /* atomic */
    char name[24];
    int length = snprintf(name, sizeof name, "g%04zu", add_shared(&made, 1));
    return make_symbol(self, name, (size_t)length);
}

DEFINE_BUILTIN(lisp_intern)
{
    const struct string *name = string_of(need_text(self, args[0]));
    return intern(self, name->bytes, name->length);
}

DEFINE_BUILTIN(lisp_remob)
{
    if (!is(need_symbol(self, args[0]), SYMBOL))
        fail(self, "cannot change t or nil");
    clear_shared_bits(&symbol_of(args[0])->flags, INTERNED);
    return args[0];
}

const struct builtin_entry name_builtins[] = {
    {"explode", lisp_explode, 1, 1},   {"explode2", lisp_explode2, 1, 1},
    {"compress", lisp_compress, 1, 1}, {"concat", lisp_concat, 0, MANY},
    {"gensym", lisp_gensym, 0, 0},     {"intern", lisp_intern, 1, 1},
    {"remob", lisp_remob, 1, 1},       {NULL, NULL, 0, 0},
};
