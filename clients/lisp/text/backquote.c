/* Turns `(a ,b ,@c) into (append (list 'a) (list b) c nil), as it is read. */
#include "text/read.h"

static bool is_marked(value form, enum known mark)
{
    return is_pair(form) && car(form) == known[mark];
}

static value applied(struct thread *self, const char *name, value argument)
{
    value *args = keep(self, cons(self, argument, NIL));
    value form = cons(self, intern_c_string(self, name), *args);
    self->top = args;
    return form;
}

static value expand_list(struct thread *self, value template)
{
    struct list_builder call = begin_list(self);
    add_to_list(self, &call, intern_c_string(self, "append"));
    for (; is_pair(template); template = cdr(template)) {
        if (is_marked(template, UNQUOTE) || is_marked(template, UNQUOTE_SPLICING))
            break;
        value item = car(template);
        add_to_list(self, &call,
                    is_marked(item, UNQUOTE_SPLICING)
                        ? car(cdr(item))
                        : applied(self, "list", expand_backquote(self, item)));
    }
    add_to_list(self, &call, expand_backquote(self, template));
    self->top = call.head;
    return *call.head;
}

value expand_backquote(struct thread *self, value template)
{
    check_c_stack(self);
    if (is_marked(template, UNQUOTE_SPLICING))
        fail(self, ",@ must be an element of a list");
    if (is_marked(template, UNQUOTE))
        return car(cdr(template));
    if (is_pair(template))
        return expand_list(self, template);
    return is(template, SYMBOL) ? applied(self, "quote", template) : template;
}
