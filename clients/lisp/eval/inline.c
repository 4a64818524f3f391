/* Nodes for the usual cases of the commonest builtins. Any other case calls the builtin, which is
 * the node's constant, so what a function means is stated only there. */
#include "eval/node.h"

struct operands {
    value left, right;
};

static NOINLINE value fall_back(const struct node *node, struct thread *self, value left,
                                value right)
{
    self->place = node->place;
    return call_with(self, node->constant, (value[]){left, right}, node->count);
}

static ALWAYS_INLINE struct operands both(const struct node *node, struct thread *self,
                                          value *frame)
{
    const struct node *second = node->children[1];
    value left = operand(node->children[0], self, frame);
    if (second->run == run_local)
        return (struct operands){left, unbox(frame[second->index])};
    if (second->run == run_constant)
        return (struct operands){left, second->constant};
    *self->top++ = left; /* Within STACK_SLACK, because code nests only so deep. */
    value right = run(second, self, frame);
    self->top--;
    return (struct operands){left, right};
}

/* Each defines a node that gives `result` if `usual` holds. */
#define UNARY(name, usual, result)                                          \
    static DEFINE_NODE(name)                                                \
    {                                                                       \
        value item = operand(node->children[0], self, frame);               \
        return likely(usual) ? (result) : fall_back(node, self, item, NIL); \
    }
#define BINARY(name, usual, result)                                           \
    static DEFINE_NODE(name)                                                  \
    {                                                                         \
        struct operands operands = both(node, self, frame);                   \
        value left = operands.left, right = operands.right;                   \
        int64_t word UNUSED = 0;                                              \
        return likely(usual) ? (result) : fall_back(node, self, left, right); \
    }
#define ON_FIXNUMS(name, usual, result) BINARY(name, is_fixnum(left &right) && (usual), result)

static ALWAYS_INLINE bool has_index(value vector, value index)
{
    return is(vector, VECTOR) && is_fixnum(index) &&
           (size_t)fixnum_of(index) < vector_length(vector);
}

UNARY(run_car, is_pair(item), car(item))
UNARY(run_cdr, is_pair(item), cdr(item))
UNARY(run_caar, is_pair(item) && is_pair(car(item)), car(car(item)))
UNARY(run_cadr, is_pair(item) && is_pair(cdr(item)), car(cdr(item)))
UNARY(run_cdar, is_pair(item) && is_pair(car(item)), cdr(car(item)))
UNARY(run_cddr, is_pair(item) && is_pair(cdr(item)), cdr(cdr(item)))
UNARY(run_null, true, truth(item == NIL))
UNARY(run_atom, true, truth(!is_pair(item)))
UNARY(run_pairp, true, truth(is_pair(item)))
UNARY(run_zerop, is_fixnum(item), truth(item == fixnum(0)))
UNARY(run_add1, is_fixnum(item) && item != fixnum(FIXNUM_MAX), item + 2)
UNARY(run_sub1, is_fixnum(item) && item != fixnum(FIXNUM_MIN), item - 2)

BINARY(run_cons, true, cons(self, left, right))
BINARY(run_eq, true, truth(left == right))
BINARY(run_getv, has_index(left, right), vector_items(left)[fixnum_of(right)])

/* Fixnums are 2n + 1, so they compare as they are, and overflow when a machine word does. */
ON_FIXNUMS(run_plus, !__builtin_add_overflow((int64_t)left, (int64_t)right - 1, &word), (value)word)
ON_FIXNUMS(run_difference, !__builtin_sub_overflow((int64_t)left, (int64_t)right - 1, &word),
           (value)word)
ON_FIXNUMS(run_times, !__builtin_mul_overflow(fixnum_of(left), (int64_t)right - 1, &word),
           (value)word + 1)
ON_FIXNUMS(run_quotient, fixnum_of(right) > 0, fixnum(fixnum_of(left) / fixnum_of(right)))
ON_FIXNUMS(run_remainder, fixnum_of(right) > 0, fixnum(fixnum_of(left) % fixnum_of(right)))
ON_FIXNUMS(run_eqn, true, truth(left == right))
ON_FIXNUMS(run_lessp, true, truth((int64_t)left < (int64_t)right))
ON_FIXNUMS(run_greaterp, true, truth((int64_t)left > (int64_t)right))
ON_FIXNUMS(run_leq, true, truth((int64_t)left <= (int64_t)right))
ON_FIXNUMS(run_geq, true, truth((int64_t)left >= (int64_t)right))

const struct inline_entry inline_entries[] = {
    {"car", 1, run_car},
    {"cdr", 1, run_cdr},
    {"caar", 1, run_caar},
    {"cadr", 1, run_cadr},
    {"cdar", 1, run_cdar},
    {"cddr", 1, run_cddr},
    {"null", 1, run_null},
    {"not", 1, run_null},
    {"atom", 1, run_atom},
    {"pairp", 1, run_pairp},
    {"zerop", 1, run_zerop},
    {"add1", 1, run_add1},
    {"sub1", 1, run_sub1},
    {"cons", 2, run_cons},
    {"eq", 2, run_eq},
    {"getv", 2, run_getv},
    {"plus", 2, run_plus},
    {"plus2", 2, run_plus},
    {"difference", 2, run_difference},
    {"times", 2, run_times},
    {"times2", 2, run_times},
    {"quotient", 2, run_quotient},
    {"remainder", 2, run_remainder},
    {"eqn", 2, run_eqn},
    {"equal", 2, run_eqn},
    {"lessp", 2, run_lessp},
    {"greaterp", 2, run_greaterp},
    {"leq", 2, run_leq},
    {"geq", 2, run_geq},
    {NULL, 0, NULL},
};
