/* Reading a payload. It trusts nothing: the checksum catches accidents, but anyone can make one. */
#include "image/image.h"
#include "parallel/future.h"
#include "text/port.h"

#include <math.h>
#include <string.h>

struct restorer {
    struct thread *self;
    const char *name, *next, *end;
    size_t promised; /* elements that heads have announced, each of which takes a byte to give */
    value files;     /* a vector of their numbers in this process */
    value objects;   /* a vector */
    value interior;  /* the last array, if it is to be interior */
};

static void expect(const struct restorer *restorer, bool holds, const char *what)
{
    if (!holds)
        fail(restorer->self, "%s is a damaged image: it has a bad %s", restorer->name, what);
}

static uint64_t take_number(struct restorer *restorer)
{
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
        expect(restorer, restorer->next < restorer->end && shift < 64, "number");
        unsigned char byte = (unsigned char)*restorer->next++;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
}

static uint64_t take_at_most(struct restorer *restorer, uint64_t most, const char *what)
{
    uint64_t number = take_number(restorer);
    expect(restorer, number <= most, what);
    return number;
}

/* Of things that each take at least one of the bytes that are left. */
static size_t take_count(struct restorer *restorer)
{
    uint64_t count = take_number(restorer);
    expect(restorer, count <= (size_t)(restorer->end - restorer->next), "length");
    return count;
}

static size_t take_promise(struct restorer *restorer)
{
    size_t count = take_count(restorer);
    restorer->promised += count;
    expect(restorer, restorer->promised <= (size_t)(restorer->end - restorer->next), "length");
    return count;
}

typedef value text_maker(struct thread *self, const char *bytes, size_t length);

static value take_text(struct restorer *restorer, text_maker *make)
{
    size_t length = take_count(restorer);
    restorer->next += length;
    return make(restorer->self, restorer->next - length, length);
}

/* ---- Heads ---- */

static value take_pair(struct restorer *restorer)
{
    value pair = cons(restorer->self, NIL, NIL);
    size_t file = take_at_most(restorer, vector_length(restorer->files), "file");
    if (file > 0) {
        uint32_t number = (uint32_t)fixnum_of(vector_items(restorer->files)[file - 1]);
        set_place(restorer->self, pair, make_place(number, take_number(restorer)));
    }
    return pair;
}

static value take_float(struct restorer *restorer)
{
    uint64_t bits = take_number(restorer);
    double number = 0;
    memcpy(&number, &bits, sizeof number);
    expect(restorer, isfinite(number), "float");
    return make_float(restorer->self, number);
}

static value take_bignum(struct restorer *restorer)
{
    struct thread *self = restorer->self;
    bool is_negative = take_at_most(restorer, 1, "sign");
    size_t length = take_count(restorer);
    check_integer_size(self, 8.0 * (double)length);
    mpz_import(self->integer, length, -1, 1, 0, 0, restorer->next);
    restorer->next += length;
    if (is_negative)
        mpz_neg(self->integer, self->integer);
    return make_integer(self, self->integer);
}

static value take_interned(struct restorer *restorer)
{
    value symbol = take_text(restorer, intern);
    expect(restorer, is(symbol, SYMBOL), "identifier");
    return symbol;
}

static value take_builtin(struct restorer *restorer)
{
    value name = take_interned(restorer), original = symbol_of(name)->original;
    if (original == NIL)
        fail(restorer->self, "%s needs the builtin %v, which this pfa-lisp lacks", restorer->name,
             name);
    return is_pair(original) ? cdr(original) : original;
}

static value take_lambda(struct restorer *restorer)
{
    struct thread *self = restorer->self;
    return make_lambda(self, NIL, NIL, *keep(self, make_vector(self, take_promise(restorer))));
}

static value take_closure(struct restorer *restorer)
{
    size_t references = 1 + take_promise(restorer);
    return from_object(allocate(restorer->self, CLOSURE, references,
                                sizeof(struct header) + references * sizeof(value)));
}

static value take_pool(struct restorer *restorer)
{
    size_t size = take_at_most(restorer, FIXNUM_MAX, "pool");
    return make_pool(restorer->self, size, take_at_most(restorer, 1, "pool"));
}

static value take_head(struct restorer *restorer)
{
    struct thread *self = restorer->self;
    switch ((enum record)take_at_most(restorer, STANDARD_OUTPUT_RECORD, "kind of object")) {
    case PAIR_RECORD:
        return take_pair(restorer);
    case BOX_RECORD:
        return make_box(self, NIL);
    case INTERNED_RECORD:
        return take_interned(restorer);
    case UNINTERNED_RECORD:
        return take_text(restorer, make_symbol);
    case STRING_RECORD:
        return take_text(restorer, make_string);
    case FLOAT_RECORD:
        return take_float(restorer);
    case BIGNUM_RECORD:
        return take_bignum(restorer);
    case VECTOR_RECORD:
        return make_vector(self, take_promise(restorer));
    case ARRAY_RECORD:
        return from_object(begin_array(self, 0));
    case BUILTIN_RECORD:
        return take_builtin(restorer);
    case LAMBDA_RECORD:
        return take_lambda(restorer);
    case CLOSURE_RECORD:
        return take_closure(restorer);
    case PORT_RECORD:
        return closed_port(self, take_text(restorer, make_string));
    case FUTURE_RECORD:
        return from_object(make_future(self));
    case POOL_RECORD:
        return take_pool(restorer);
    case MUTEX_RECORD:
        return make_mutex(self);
    case CONDVAR_RECORD:
        return make_condvar(self);
    case END_OF_FILE_RECORD:
        return known[END_OF_FILE];
    case STANDARD_INPUT_RECORD:
        return known[STANDARD_INPUT];
    default:
        return known[STANDARD_OUTPUT];
    }
}

/* ---- References ---- */

static value take_reference(struct restorer *restorer)
{
    static const value constants[] = {[TO_NIL] = NIL, [TO_T] = T, [TO_UNBOUND] = UNBOUND};
    uint64_t number = take_number(restorer);
    if (number & 1)
        return fixnum((int64_t)(number & 2 ? ~(number >> 2) : number >> 2));
    if (number / 2 < TO_FIRST_OBJECT)
        return constants[number / 2];
    expect(restorer, number / 2 - TO_FIRST_OBJECT < vector_length(restorer->objects), "reference");
    return vector_items(restorer->objects)[number / 2 - TO_FIRST_OBJECT];
}

/* What a program could hold. */
static bool is_datum(value item)
{
    return item != UNBOUND && !is_box(item) && !is(item, LAMBDA);
}

static bool is_datum_or_unbound(value item)
{
    return item == UNBOUND || is_datum(item);
}

static bool is_datum_or_box(value item)
{
    return is_box(item) || is_datum(item);
}

static value take(struct restorer *restorer, bool (*is_allowed)(value))
{
    value item = take_reference(restorer);
    expect(restorer, is_allowed(item), "reference");
    return item;
}

static void take_all(struct restorer *restorer, value vector, bool (*is_allowed)(value))
{
    for (size_t index = 0; index < vector_length(vector); index++)
        vector_items(vector)[index] = take(restorer, is_allowed);
}

/* ---- Bodies ---- */

static void fill_properties(struct restorer *restorer, value symbol)
{
    struct thread *self = restorer->self;
    struct list_builder entries = begin_list(self);
    for (size_t left = take_count(restorer); left > 0; left--) {
        value key = take(restorer, is_symbol), property = take(restorer, is_datum_or_unbound);
        add_to_list(self, &entries, property == UNBOUND ? key : cons(self, key, property));
    }
    symbol_of(symbol)->properties = *entries.head;
}

static value take_definition(struct restorer *restorer, value original)
{
    uint64_t kind = take_at_most(restorer, A_MACRO, "definition");
    if (kind < AN_EXPR)
        return kind == AS_BUILT_IN ? original : NIL;
    value function = take(restorer, is_function);
    return kind == AN_EXPR ? function
                           : cons(restorer->self, known[kind == A_FEXPR ? FEXPR : MACRO], function);
}

static void fill_symbol(struct restorer *restorer, value item)
{
    struct symbol *symbol = symbol_of(item);
    declare_variable(item, (unsigned)take_at_most(restorer, SAVED_FLAGS, "declaration"));
    symbol->global = take(restorer, is_datum_or_unbound);
    define_function(item, take_definition(restorer, symbol->original));
    fill_properties(restorer, item);
}

static void fill_lambda(struct restorer *restorer, struct lambda *lambda)
{
    lambda->name = take(restorer, is_symbol);
    lambda->source = take(restorer, is_pair);
    take_all(restorer, lambda->captures, is_symbol);
}

static void fill_closure(struct restorer *restorer, struct closure *closure)
{
    size_t count = closure->header.references - 1;
    closure->lambda = take_reference(restorer);
    expect(restorer,
           is(closure->lambda, LAMBDA) &&
               vector_length(lambda_of(from_object(closure))->captures) == count,
           "closure");
    for (size_t index = 0; index < count; index++)
        closure->captured[index] = take(restorer, is_datum_or_box);
}

/* A successor of an array that is not empty, with the same elements. */
static pfa_array successor_of(value array)
{
    return values_set(version_of(array), 0, values_get(version_of(array), 0)).raw;
}

/* So that `cost` prices the last array as it did before it was saved. */
static void make_last_interior(struct restorer *restorer)
{
    if (restorer->interior != NIL && values_is_leaf(version_of(restorer->interior)))
        pfa_release(successor_of(restorer->interior));
}

static void fill_changed(struct restorer *restorer, struct array *array, size_t count)
{
    expect(restorer, restorer->interior != NIL, "array");
    finish_array(restorer->self, array, successor_of(restorer->interior));
    for (; count > 0; count--) {
        size_t index = take_at_most(restorer, values_length(array->version) - 1, "subscript");
        if (values_update(&array->version, index, take(restorer, is_datum)) != PFA_OK)
            fail_memory(restorer->self);
    }
}

static void fill_whole(struct restorer *restorer, struct array *array, size_t length)
{
    value items = make_vector(restorer->self, length);
    take_all(restorer, items, is_datum);
    finish_array(restorer->self, array, pfa_from(&element_type, length, vector_items(items)));
}

static void fill_array(struct restorer *restorer, struct array *array)
{
    uint64_t flags = take_at_most(restorer, IS_INTERIOR | IS_CHANGED, "array");
    (flags & IS_CHANGED ? fill_changed : fill_whole)(restorer, array, take_count(restorer));
    make_last_interior(restorer);
    bool is_interior = flags & IS_INTERIOR && values_length(array->version) > 0;
    restorer->interior = is_interior ? from_object(array) : NIL;
}

static void fill_future(struct restorer *restorer, struct future *future)
{
    uint64_t state = take_at_most(restorer, SAVED_ERROR, "future");
    if (state == SAVED_RESULT) {
        future->result = take(restorer, is_datum);
        future->state = FULFILLED;
    } else if (state == SAVED_ERROR) {
        future->failure.number = take(restorer, is_integer);
        future->failure.message = take(restorer, is_datum);
        future->failure.place = fixnum(0);
        future->state = FAILED;
    }
}

static void fill(struct restorer *restorer, value item)
{
    if (is_pair(item)) {
        pair_of(item)->car = take(restorer, is_datum);
        pair_of(item)->cdr = take(restorer, is_datum);
    } else if (is_box(item)) {
        *box_of(item) = take(restorer, is_datum);
    } else if (is(item, SYMBOL) && item != known[END_OF_FILE]) {
        fill_symbol(restorer, item);
    } else if (is(item, VECTOR)) {
        take_all(restorer, item, is_datum);
    } else if (is(item, LAMBDA)) {
        fill_lambda(restorer, object_of(item));
    } else if (is(item, CLOSURE)) {
        fill_closure(restorer, closure_of(item));
    } else if (is(item, ARRAY)) {
        fill_array(restorer, object_of(item));
    } else if (is(item, FUTURE)) {
        fill_future(restorer, object_of(item));
    }
}

/* ---- The whole ---- */

static void take_file_names(struct restorer *restorer)
{
    struct thread *self = restorer->self;
    restorer->files = *keep(self, make_vector(self, take_at_most(restorer, MAX_FILES, "file")));
    for (size_t index = 0; index < vector_length(restorer->files); index++)
        vector_items(restorer->files)[index] =
            fixnum(number_file(self, string_of(take_text(restorer, make_string))->bytes));
}

value restore_payload(struct thread *self, const char *name, const char *bytes, size_t length)
{
    struct restorer restorer = {.self = self, .name = name, .next = bytes, .end = bytes + length};
    size_t count = take_count(&restorer);
    restorer.objects = *keep(self, make_vector(self, count));
    all_fluid |= take_at_most(&restorer, 1, "setting");
    take_file_names(&restorer);
    value *top = self->top, *objects = vector_items(restorer.objects);
    for (size_t index = 0; index < count; index++, self->top = top)
        objects[index] = take_head(&restorer);
    fill_properties(&restorer, NIL);
    fill_properties(&restorer, T);
    value restart = take(&restorer, is_datum);
    for (size_t index = 0; index < count; index++, self->top = top)
        fill(&restorer, objects[index]);
    make_last_interior(&restorer);
    expect(&restorer, restorer.next == restorer.end, "length");
    self->top = top - 2;
    return restart;
}
