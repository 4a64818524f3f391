// What the typed layer must do in C++ alone.
#include <array>
#include <cstdio>
#include <pfarray.h>

template <typename A, typename B> struct both {
    both(A a, B b) : first(a), second(b)
    {
    }
    const A first;
    B second;
};

static int references;

static void retain(const void *, void *)
{
    references++;
}

static void release(const void *, void *)
{
    references--;
}

namespace mine
{
PFA_DEFINE(points, std::array<int, 3>);
PFA_DEFINE_OWNED(pairs, both<int, both<char, double>>, retain, release);
} // namespace mine

int main()
{
    using namespace mine;
    points empty = {};
    if (points_push(&empty, {{1, 2, 3}}) != PFA_OK)
        return 1;
    pairs old = pairs_new(20, {1, {'a', 0.5}});
    pairs next = pairs_set(old, 3, {2, {'b', 1.5}});
    std::printf("%d %c %c %d", points_get(empty, 0)[2], pairs_get(old, 3).second.first,
                pairs_get(next, 3).second.first, references);
    points_release(empty);
    pairs_release(old);
    pairs_release(next);
    std::printf(" %d\n", references);
    return 0;
}
