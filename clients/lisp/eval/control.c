/* The nodes that choose, sequence and loop. Every loop polls, so it cannot hold up a collection. */
#include "eval/node.h"

#define RETURNED SIZE_MAX

DEFINE_NODE(run_if)
{
    if (operand(node->children[0], self, frame) != NIL)
        return operand(node->children[1], self, frame);
    return run(node->children[2], self, frame);
}

DEFINE_NODE(run_and)
{
    for (size_t index = 0; index < node->count - 1; index++)
        if (operand(node->children[index], self, frame) == NIL)
            return NIL;
    return run(node->children[node->count - 1], self, frame);
}

DEFINE_NODE(run_or)
{
    for (size_t index = 0; index < node->count - 1; index++) {
        value item = operand(node->children[index], self, frame);
        if (item != NIL)
            return item;
    }
    return run(node->children[node->count - 1], self, frame);
}

DEFINE_NODE(run_progn)
{
    for (size_t index = 0; index < node->count - 1; index++)
        if (run(node->children[index], self, frame) == JUMP)
            return JUMP;
    return run(node->children[node->count - 1], self, frame);
}

DEFINE_NODE(run_prog)
{
    for (size_t index = 0; index < node->count;) {
        if (run(node->children[index++], self, frame) != JUMP)
            continue;
        if (self->jump == RETURNED)
            return self->jump_value;
        index = self->jump;
        poll_safepoint(self);
    }
    return NIL;
}

DEFINE_NODE(run_go)
{
    self->jump = node->index;
    return JUMP;
}

/* The child may give TAIL_CALL, which the prog then returns. */
DEFINE_NODE(run_return)
{
    self->jump_value = operand(node->children[0], self, frame);
    self->jump = RETURNED;
    return JUMP;
}

DEFINE_NODE(run_while)
{
    while (operand(node->children[0], self, frame) != NIL) {
        if (run(node->children[1], self, frame) == JUMP)
            return JUMP;
        poll_safepoint(self);
    }
    return NIL;
}

static _Noreturn void fail_loop(const struct node *node, struct thread *self, const char *format,
                                value item)
{
    self->place = node->place;
    fail(self, format, item);
}

/* Binds slot `index` afresh for each round. */
DEFINE_NODE(run_dotimes)
{
    value rounds = run(node->children[0], self, frame);
    if (!is_fixnum(rounds))
        fail_loop(node, self, "dotimes needs a small integer, not %v", rounds);
    for (int64_t round = 0; round < fixnum_of(rounds); round++) {
        frame[node->index] = fixnum(round);
        if (run(node->children[1], self, frame) == JUMP)
            return JUMP;
        poll_safepoint(self);
    }
    return NIL;
}

/* Likewise. The slot before that one keeps the rest of the list. */
DEFINE_NODE(run_dolist)
{
    value *rest = &frame[node->index - 1];
    for (*rest = run(node->children[0], self, frame); is_pair(*rest); *rest = cdr(*rest)) {
        frame[node->index] = car(*rest);
        if (run(node->children[1], self, frame) == JUMP)
            return JUMP;
        poll_safepoint(self);
    }
    if (*rest != NIL)
        fail_loop(node, self, "dolist needs a list, not %v", *rest);
    return NIL;
}

DEFINE_NODE(run_charge)
{
    pfa_cost_charge(node->index);
    return run(node->children[0], self, frame);
}
