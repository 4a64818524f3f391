// One interior set, in C++, whose debugging information differs from that of C.
#include <pfarray.h>

PFA_DEFINE(ints, int32_t);

namespace shapes
{
__attribute__((noinline)) static void branch(ints array)
{
    for (size_t k = 0; k < 2; k++)
        ints_release(ints_set(array, k, 1)); /* BRANCH */
}
} // namespace shapes

int main()
{
    ints array = ints_new(100, 0);
    shapes::branch(array);
    ints_release(array);
}
