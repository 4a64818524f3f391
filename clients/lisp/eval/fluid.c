/* Fluid variables, by shallow binding in a vector that belongs to the task.
 *
 * The sides of a fork borrow their parent's vector, which cannot change until they end, and copy it
 * when they first write. A binding is three words on the value stack, which say how to undo it. */
#include "eval/node.h"

#include <string.h>

enum { BINDING_SYMBOL, BINDING_OLD, BINDING_PREVIOUS, BINDING_SIZE };

bool all_fluid;

static uint32_t slots_given; /* atomic */

static value copy_at_least(struct thread *self, size_t length)
{
    size_t old_length = vector_length(self->task.fluids);
    value copy = make_vector(self, length > old_length ? length + old_length : old_length);
    memcpy(vector_items(copy), vector_items(self->task.fluids), old_length * sizeof(value));
    for (size_t slot = old_length; slot < vector_length(copy); slot++)
        vector_items(copy)[slot] = UNBOUND;
    return copy;
}

value copy_fluids(struct thread *self)
{
    return copy_at_least(self, 0);
}

static NOINLINE value *make_writable(struct thread *self, struct symbol *symbol, value item)
{
    uint32_t none = 0;
    if (!load_shared(&symbol->slot))
        replace_shared(&symbol->slot, &none, add_shared(&slots_given, 1));
    uint32_t slot = load_shared(&symbol->slot);
    value *kept = keep(self, item);
    self->task.fluids = copy_at_least(self, (size_t)slot + 1);
    self->task.owns_fluids = true;
    self->top = kept;
    return &vector_items(self->task.fluids)[slot];
}

static value *slot_in_task(struct thread *self, const struct symbol *symbol)
{
    uint32_t slot = load_shared(&symbol->slot);
    bool exists = slot && slot < vector_length(self->task.fluids);
    return exists ? &vector_items(self->task.fluids)[slot] : NULL;
}

static value *writable_slot(struct thread *self, struct symbol *symbol, value item)
{
    value *slot = slot_in_task(self, symbol);
    return likely(slot && self->task.owns_fluids) ? slot : make_writable(self, symbol, item);
}

void set_variable(struct thread *self, value name, value item)
{
    struct symbol *symbol = object_of(name);
    const value *slot = slot_in_task(self, symbol);
    if ((slot && *slot != UNBOUND) || has_flag(name, PER_TASK)) {
        *writable_slot(self, symbol, item) = item;
        return;
    }
    if (all_fluid && !has_flag(name, FLUID | GLOBAL))
        set_shared_bits(&symbol->flags, FLUID);
    store_shared(&symbol->global, item);
}

void bind_fluid(struct thread *self, value symbol, value item)
{
    reserve(self, BINDING_SIZE);
    value *slot = writable_slot(self, object_of(symbol), item), *binding = self->top;
    binding[BINDING_SYMBOL] = symbol;
    binding[BINDING_OLD] = *slot;
    binding[BINDING_PREVIOUS] = (value)self->bindings; /* aligned, so the collector skips it */
    self->top += BINDING_SIZE;
    self->bindings = binding;
    *slot = item;
}

void unbind_fluids(struct thread *self, const value *mark)
{
    while (self->bindings != mark) {
        const value *binding = self->bindings;
        const struct symbol *symbol = object_of(binding[BINDING_SYMBOL]);
        vector_items(self->task.fluids)[load_shared(&symbol->slot)] = binding[BINDING_OLD];
        self->bindings = (value *)binding[BINDING_PREVIOUS];
    }
}

value top_level_value(struct thread *self, value symbol)
{
    const value *slot = slot_in_task(self, symbol_of(symbol));
    value item = slot ? *slot : UNBOUND;
    for (const value *binding = self->bindings; slot && binding;
         binding = (const value *)binding[BINDING_PREVIOUS])
        if (binding[BINDING_SYMBOL] == symbol)
            item = binding[BINDING_OLD];
    return item != UNBOUND ? item : load_shared(&symbol_of(symbol)->global);
}

void declare_variable(value symbol, unsigned flags)
{
    bool was_fluid = has_flag(symbol, FLUID), was_global = has_flag(symbol, GLOBAL);
    clear_shared_bits(&symbol_of(symbol)->flags, (FLUID | GLOBAL | PER_TASK) & ~flags);
    set_shared_bits(&symbol_of(symbol)->flags, flags);
    bool changed = was_fluid != !!(flags & FLUID) || was_global != !!(flags & GLOBAL);
    if (changed && has_flag(symbol, COMPILED_IN))
        add_shared(&code_epoch, 1);
}
