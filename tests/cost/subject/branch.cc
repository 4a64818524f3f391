// Interior sets in C++, whose debugging information differs from that of C.
#include <pfarray.h>

PFA_DEFINE(ints, int32_t);
PFA_DEFINE_HASHSET(marks, int);

namespace shapes
{
__attribute__((noinline)) static void branch(ints array)
{
    for (size_t k = 0; k < 2; k++)
        ints_release(ints_set(array, k, 1)); /* BRANCH */
}

__attribute__((noinline)) static void insert(marks set)
{
    for (int key = 0; key < 2; key++) {
        marks own = marks_retain(set);
        if (marks_insert(&own, key) == PFA_OK) /* INSERT */
            marks_release(own);
    }
}
} // namespace shapes

int main()
{
    ints array = ints_new(100, 0);
    shapes::branch(array);
    ints_release(array);
    marks set = marks_new();
    shapes::insert(set);
    marks_release(set);
}
