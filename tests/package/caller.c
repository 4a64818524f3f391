/* A user's program, built as C and as C++ against an installed library. */
#include <pfarray.h>
#include <stdio.h>

PFA_DEFINE(ints, int32_t);
PFA_DEFINE(unused, double);
PFA_DEFINE_OWNED(rows, ints, pfa_nested_retain, pfa_nested_release);

int main(void)
{
    ints a = ints_new(1000000, 0);
    ints b = ints_set(a, 7, 42);
    rows table = rows_new(2, a);
    int32_t last = -1;
    if (ints_update(&b, 8, 43) != PFA_OK || ints_push(&b, 44) != PFA_OK ||
        ints_pop(&b, &last) != PFA_OK || rows_update(&table, 1, b) != PFA_OK)
        return 1;
    ints_release(a);
    ints_release(b);

    /* Taking its address needs the exported copy of an inline function. */
    size_t (*volatile length)(pfa_array) = pfa_length;
    printf("%d %d %d %zu %s\n", ints_get(rows_get(table, 0), 7), ints_get(rows_get(table, 1), 7),
           last, length(table.raw), pfa_version());
    rows_release(table);
    return 0;
}
