/* The initial heap. */
#include "library/library.h"
#include "text/port.h"

void start_lisp(struct thread *self)
{
    static const struct builtin_entry *const tables[] = {
        predicate_builtins, pair_builtins,       list_builtins,     number_builtins,  name_builtins,
        property_builtins,  definition_builtins, sequence_builtins, control_builtins, file_builtins,
        mutex_builtins,     future_builtins,     pool_builtins,     image_builtins};
    self->task =
        (struct task){.fluids = make_vector(self, 0), .owns_fluids = true, .is_main = true};
    start_symbols(self);
    start_ports(self);
    for (size_t index = 0; index < COUNT_OF(tables); index++)
        define_builtins(self, tables[index]);
    start_evaluator(self);
}
