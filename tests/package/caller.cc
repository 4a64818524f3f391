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
using point = std::array<int, 3>;
PFA_DEFINE_HASHMAP(heights, point, double);
PFA_DEFINE_HASHSET_KEYED(words, const char *, pfa_string_hash, pfa_string_equal);

static bool tables_work()
{
    heights map = heights_inserted(heights{}, {{1, 2, 3}}, 0.5);
    words set = words_inserted(words{}, "word");
    double height = 0;
    bool found = heights_find(map, {{1, 2, 3}}, &height) && words_contains(set, "word");
    heights_release(map);
    words_release(set);
    return found && height == 0.5;
}
} // namespace mine

int main()
{
    using namespace mine;
    points empty = {};
    if (!tables_work() || points_push(&empty, {{1, 2, 3}}) != PFA_OK)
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
