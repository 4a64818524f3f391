/* The objects that hold plain data, and how to make them. Every maker is a safepoint. */
#ifndef LISP_OBJECT_H
#define LISP_OBJECT_H

#include "heap/heap.h"

/* Never changed once made. A NUL follows the bytes, which may hold others. */
struct string {
    struct header header;
    size_t length;
    char bytes[];
};

/* Always finite. */
struct flonum {
    struct header header;
    double number;
};

/* Always outside the range of a fixnum. */
struct bignum {
    struct header header;
    mp_size_t signed_size;
    mp_limb_t limbs[];
};

struct vector {
    struct header header;
    value items[];
};

/* Owns one handle, which the collector releases. The elements have no hooks: they are traced. */
PFA_DEFINE(values, value);
struct array {
    struct header header;
    values version;
};

static inline const struct string *string_of(value item)
{
    return object_of(item);
}

static inline double float_of(value item)
{
    return ((const struct flonum *)object_of(item))->number;
}

static inline size_t vector_length(value vector)
{
    return ((const struct vector *)object_of(vector))->header.references;
}

static inline value *vector_items(value vector)
{
    return ((struct vector *)object_of(vector))->items;
}

static inline values version_of(value array)
{
    return ((const struct array *)object_of(array))->version;
}

static inline bool is_integer(value item)
{
    return is_fixnum(item) || is(item, BIGNUM);
}

static inline bool is_number(value item)
{
    return is_integer(item) || is(item, FLOAT);
}

value make_string(struct thread *self, const char *bytes, size_t length);
value make_c_string(struct thread *self, const char *text);
value make_float(struct thread *self, double number);
value make_vector(struct thread *self, size_t length);
value make_box(struct thread *self, value content);

/* A fixnum if `number` fits in one, else a bignum. */
value make_integer(struct thread *self, mpz_srcptr number);

/* Fails unless an integer may have this many bits. */
void check_integer_size(struct thread *self, double bits);

/* An integer as GMP sees it, with nothing copied. */
struct integer_view {
    mpz_t number;
    mp_limb_t limb;
};
mpz_srcptr view_integer(struct integer_view *view, value integer);

/* Make arrays with this, and not with values_new, so that their memory is counted. */
extern const pfa_type element_type;
size_t array_storage_bytes(void);

/* An array is made in two steps, so that no handle is without an owner at a safepoint. The first
 * makes an empty one and allows for `elements` new elements; the second fails if the handle has. */
struct array *begin_array(struct thread *self, size_t elements);
value finish_array(struct thread *self, struct array *array, pfa_array version);

value array_from(struct thread *self, const value *items, size_t count);

/* Builds a list from its front. The list so far is kept on the value stack. */
struct list_builder {
    value *head, *end;
};

static inline struct list_builder begin_list(struct thread *self)
{
    value *head = keep(self, NIL);
    return (struct list_builder){head, head};
}

static inline void add_to_list(struct thread *self, struct list_builder *list, value item)
{
    value last = cons(self, item, NIL);
    *list->end = last;
    list->end = &pair_of(last)->cdr;
}

static inline value end_list(struct list_builder *list, value tail)
{
    *list->end = tail;
    return *list->head;
}

/* `items` must be reachable. */
value list_from(struct thread *self, const value *items, size_t count);

/* Finds cycles by Brent's method. Start it as {0}. A recursive walk passes a copy down. */
struct walk {
    size_t steps;
    value landmark; /* not a root */
};

/* Steps to `item`, and returns whether the walk has been there. In a cycle it soon will have. */
static inline bool comes_round(struct walk *walk, value item)
{
    bool is_back = item == walk->landmark;
    walk->steps++;
    if ((walk->steps & (walk->steps - 1)) == 0)
        walk->landmark = item;
    return is_back;
}

/* Pushes the elements of a proper list on the value stack, and returns how many there were. */
size_t spread(struct thread *self, value list);

#endif
