/* Makers of plain data. */
#include "heap/object.h"

#include <math.h>
#include <string.h>

/* GMP aborts when it runs out of memory, so it is never asked for more than 32 MiB a number. */
#define MAX_INTEGER_BITS ((size_t)1 << 28)

value make_string(struct thread *self, const char *bytes, size_t length)
{
    if (length > MAX_LENGTH)
        fail(self, "a string may have at most %z bytes", MAX_LENGTH);
    struct string *string = allocate(self, STRING, 0, sizeof *string + length + 1);
    string->length = length;
    if (length > 0)
        memcpy(string->bytes, bytes, length);
    return from_object(string);
}

value make_c_string(struct thread *self, const char *text)
{
    return make_string(self, text, strlen(text));
}

value make_float(struct thread *self, double number)
{
    if (!isfinite(number))
        fail(self, "the number is too large for floating point");
    struct flonum *flonum = allocate(self, FLOAT, 0, sizeof *flonum);
    flonum->number = number;
    return from_object(flonum);
}

value make_vector(struct thread *self, size_t length)
{
    if (length > MAX_LENGTH)
        fail(self, "a vector may have at most %z elements", MAX_LENGTH);
    return from_object(
        allocate(self, VECTOR, length, sizeof(struct vector) + length * sizeof(value)));
}

value make_box(struct thread *self, value content)
{
    return cons(self, content, NIL) - TAG_PAIR + TAG_BOX;
}

void check_integer_size(struct thread *self, double bits)
{
    if (bits > (double)MAX_INTEGER_BITS)
        fail(self, "an integer may have at most %z bits", MAX_INTEGER_BITS);
}

value make_integer(struct thread *self, mpz_srcptr number)
{
    if (mpz_cmp_si(number, FIXNUM_MIN) >= 0 && mpz_cmp_si(number, FIXNUM_MAX) <= 0)
        return fixnum(mpz_get_si(number));
    check_integer_size(self, (double)mpz_sizeinbase(number, 2));
    size_t bytes = mpz_size(number) * sizeof(mp_limb_t);
    struct bignum *bignum = allocate(self, BIGNUM, 0, sizeof *bignum + bytes);
    bignum->signed_size = mpz_sgn(number) * (mp_size_t)mpz_size(number);
    memcpy(bignum->limbs, mpz_limbs_read(number), bytes);
    return from_object(bignum);
}

mpz_srcptr view_integer(struct integer_view *view, value integer)
{
    if (!is_fixnum(integer)) {
        const struct bignum *bignum = object_of(integer);
        return mpz_roinit_n(view->number, bignum->limbs, bignum->signed_size);
    }
    int64_t number = fixnum_of(integer);
    view->limb = (mp_limb_t)(number < 0 ? -number : number);
    return mpz_roinit_n(view->number, &view->limb, number < 0 ? -1 : 1);
}

value list_from(struct thread *self, const value *items, size_t count)
{
    value list = NIL;
    while (count > 0)
        list = cons(self, items[--count], list);
    return list;
}

size_t spread(struct thread *self, value list)
{
    struct walk walk = {0};
    value rest = list;
    for (; is_pair(rest) && !comes_round(&walk, rest); rest = cdr(rest))
        keep(self, car(rest));
    if (rest != NIL)
        fail(self, "%v is not a proper list", list);
    return walk.steps;
}
