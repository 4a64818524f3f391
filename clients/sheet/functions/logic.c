#include "functions/functions.h"

static value pick(struct evaluator *e, const value *arguments, const void *context)
{
    (void)e;
    (void)context;
    value condition = to_boolean(arguments[0]);
    return is_error(condition) ? condition : arguments[as_boolean(condition) ? 1 : 2];
}

static value branch(const struct call *call, size_t index)
{
    if (index >= call->count)
        return boolean(false);
    const struct node *node = child_at(call->node, index);
    return node->op == OP_MISSING ? number(0) : evaluate(call->e, node);
}

/* Only the branch that is taken is read, so the other may close a cycle. */
static value conditional(const struct call *call)
{
    struct evaluator *e = call->e;
    value condition = evaluate_operand(e, call->node + 1);
    if (has_kind(condition, KIND_ARRAY)) {
        value all[3] = {condition};
        for (size_t i = 1; i < COUNT_OF(all); i++)
            all[i] = to_argument(e, branch(call, i));
        return spread(e, all, NULL, COUNT_OF(all), pick, NULL);
    }
    condition = to_boolean(condition);
    return is_error(condition) ? condition : branch(call, as_boolean(condition) ? 1 : 2);
}

enum { IS_BLANK, IS_ERROR, IS_NA, IS_NUMBER, IS_TEXT };

static bool passes(const struct function *function, value v)
{
    const bool answers[] = {[IS_BLANK] = v == BLANK,
                            [IS_ERROR] = is_error(v),
                            [IS_NA] = v == ERROR_NA,
                            [IS_NUMBER] = is_number(v),
                            [IS_TEXT] = is_text(v)};
    return answers[function->variant];
}

static value test(const struct call *call)
{
    return boolean(passes(call->function, call->arguments[0]));
}

static value replace_item(struct evaluator *e, const value *arguments, const void *context)
{
    (void)e;
    return arguments[passes(context, arguments[0])];
}

static value catch_error(const struct call *call)
{
    struct evaluator *e = call->e;
    value v = evaluate_operand(e, call->node + 1);
    if (!has_kind(v, KIND_ARRAY))
        return passes(call->function, v) ? dereference(e, branch(call, 1)) : v;
    const value both[] = {v, dereference(e, branch(call, 1))};
    return spread(e, both, NULL, 2, replace_item, call->function);
}

/* The variant is the truth value that settles it. Text and blanks in ranges do not count. */
static value connective(const struct call *call)
{
    value decisive = boolean(call->function->variant), result = BLANK;
    for (size_t a = 0; a < call->count; a++) {
        struct matrix m = matrix_argument(call, a);
        for (struct cursor c = cursor_start(call->e, &m, 1); cursor_next(&c);) {
            for (size_t i = 0; i < c.count && !is_error(result); i++) {
                if (!m.is_lone && (c.items[i] == BLANK || is_text(c.items[i])))
                    continue;
                value truth = to_boolean(c.items[i]);
                result = result != decisive || is_error(truth) ? truth : result;
            }
        }
    }
    return result == BLANK ? ERROR_VALUE : result;
}

static value negation(const struct call *call)
{
    return boolean(!as_boolean(call->arguments[0]));
}

static value truth_value(const struct call *call)
{
    return boolean(call->function->variant);
}

static value not_available(const struct call *call)
{
    (void)call;
    return ERROR_NA;
}

const struct function logic_functions[] = {
    {"AND", 1, ANY, "r", connective, false, 0},
    {"FALSE", 0, 0, "", truth_value, false, 0},
    {"IF", 2, 3, NULL, conditional, 0, 0},
    {"IFERROR", 2, 2, NULL, catch_error, IS_ERROR, 0},
    {"IFNA", 2, 2, NULL, catch_error, IS_NA, NEWER},
    {"ISBLANK", 1, 1, "e", test, IS_BLANK, 0},
    {"ISERROR", 1, 1, "e", test, IS_ERROR, 0},
    {"ISNA", 1, 1, "e", test, IS_NA, 0},
    {"ISNUMBER", 1, 1, "e", test, IS_NUMBER, 0},
    {"ISTEXT", 1, 1, "e", test, IS_TEXT, 0},
    {"NA", 0, 0, "", not_available, 0, 0},
    {"NOT", 1, 1, "b", negation, 0, 0},
    {"OR", 1, ANY, "r", connective, true, 0},
    {"TRUE", 0, 0, "", truth_value, true, 0},
    {0},
};
