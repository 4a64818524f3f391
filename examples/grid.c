/* Prints a graph to try the graph example on: a square grid of streets, of which three in ten are
 * closed. That leaves one large component and many small ones, like a road map. */
#include "common/must.h"
#include "common/random.h"

#include <string.h>

enum { MAX_SIDE = 10000 };

/* The top row is never closed, which joins vertex 1 to the large component. */
static size_t streets(uint32_t side, bool print)
{
    uint64_t seed = 1;
    size_t count = 0;
    for (uint32_t corner = 1; corner <= side * side; corner++) {
        bool east = corner % side != 0 && (corner < side || random_below(&seed, 10) >= 3);
        bool south = corner + side <= side * side && random_below(&seed, 10) >= 3;
        if (east && print)
            printf("%u %u\n", corner, corner + 1);
        if (south && print)
            printf("%u %u\n", corner, corner + side);
        count += (size_t)east + south;
    }
    return count;
}

int main(int argc, char **argv)
{
    char *end = NULL;
    long side = argc == 2 ? strtol(argv[1], &end, 10) : 0;
    if (side < 1 || side > MAX_SIDE || *end) {
        bool asked = argc == 2 && strcmp(argv[1], "--help") == 0;
        fprintf(asked ? stdout : stderr,
                "Usage: grid SIDE\nPrints the edges of a street grid. SIDE is from 1 to %d.\n",
                MAX_SIDE);
        return asked ? 0 : 2;
    }
    printf("p tw %ld %zu\n", side * side, streets((uint32_t)side, false));
    streets((uint32_t)side, true);
    must_flush();
    return 0;
}
