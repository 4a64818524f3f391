/* The nodes that read, write, bind and capture variables. */
#include "eval/node.h"

DEFINE_NODE(run_constant)
{
    return node->constant;
}

DEFINE_NODE(run_local)
{
    return unbox(frame[node->index]);
}

DEFINE_NODE(run_captured)
{
    return unbox(closure_of(frame[-1])->captured[node->index]);
}

DEFINE_NODE(run_free)
{
    value item = variable_value(self, object_of(node->constant));
    if (unlikely(item == UNBOUND)) {
        self->place = node->place;
        fail(self, "%v is an unbound variable", node->constant);
    }
    return item;
}

DEFINE_NODE(run_set_local)
{
    value item = run(node->children[0], self, frame);
    if (unlikely(is_box(frame[node->index])))
        store_shared(box_of(frame[node->index]), item);
    else
        frame[node->index] = item;
    return item;
}

DEFINE_NODE(run_set_captured)
{
    value item = run(node->children[0], self, frame);
    value box = closure_of(frame[-1])->captured[node->index];
    if (unlikely(!is_box(box))) {
        self->place = node->place;
        fail(self, "cannot set %v: the closure was made before a macro came to assign it",
             node->constant);
    }
    store_shared(box_of(box), item);
    return item;
}

DEFINE_NODE(run_set_free)
{
    value item = run(node->children[0], self, frame);
    self->place = node->place;
    set_variable(self, node->constant, item);
    return item;
}

/* The last child is the body. The others give the slots from `index` on their first values. */
DEFINE_NODE(run_let)
{
    size_t variables = node->count - 1;
    for (size_t index = 0; index < variables; index++)
        frame[node->index + index] = run(node->children[index], self, frame);
    return run(node->children[variables], self, frame);
}

/* The last child is the body. The others are slots whose values go to the fluids that they name. */
DEFINE_NODE(run_with_fluids)
{
    value *top = self->top, *mark = self->bindings;
    size_t fluids = node->count - 1;
    for (size_t index = 0; index < fluids; index++)
        bind_fluid(self, node->children[index]->constant, frame[node->children[index]->index]);
    value result = run(node->children[fluids], self, frame);
    unbind_fluids(self, mark);
    self->top = top;
    return result;
}

/* The constant is the lambda, and the children are the variables that it captures. */
DEFINE_NODE(run_closure)
{
    for (size_t index = 0; index < node->count; index++) {
        const struct node *variable = node->children[index];
        if (variable->assigned && !is_box(frame[variable->index]))
            frame[variable->index] = make_box(self, frame[variable->index]);
    }
    value closure = make_closure(self, node->constant);
    for (size_t index = 0; index < node->count; index++) {
        const struct node *variable = node->children[index];
        const value *from = variable->run == run_local ? frame : closure_of(frame[-1])->captured;
        closure_of(closure)->captured[index] = from[variable->index];
    }
    return closure;
}
