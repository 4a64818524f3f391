/* Picks the groups of races to run. */
#include "race.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace
{

struct Group {
    const char *name;
    void (*run)(const Settings &);
};

const Group groups[] = {{"forks", bench_forks},
                        {"operations", bench_operations},
                        {"sorts", bench_sorts},
                        {"reads", bench_reads},
                        {"cells", bench_cells}};

const char usage[] =
    "Usage: pfa-bench-parallel [--workers N] [--rounds N] [GROUP...]\n"
    "Times pfarray's parallel parts beside their peers, as medians with quartiles.\n\n"
    "  GROUP        forks, operations, sorts, reads or cells; default: all\n"
    "  --workers N  from 2 to 1024, to compare with one; default: 2\n"
    "  --rounds N   from 1 to 64; default: 9\n";

bool parse_number(const char *text, size_t least, size_t most, size_t *number)
{
    char *end = nullptr;
    *number = text ? strtoul(text, &end, 10) : 0;
    return text && *end == '\0' && *number >= least && *number <= most;
}

/* Takes the option or group at `*argument`, and moves to the last word of it. */
bool parse(char ***argument, Settings *settings, std::vector<Group> *chosen)
{
    const char *word = **argument;
    if (strcmp(word, "--workers") == 0)
        return parse_number(*++*argument, 2, PFA_MAX_WORKERS, &settings->workers);
    if (strcmp(word, "--rounds") == 0)
        return parse_number(*++*argument, 1, BENCH_MAX_ROUNDS, &settings->rounds);
    size_t before = chosen->size();
    std::copy_if(std::begin(groups), std::end(groups), std::back_inserter(*chosen),
                 [word](const Group &group) { return strcmp(word, group.name) == 0; });
    return chosen->size() > before;
}

} // namespace

int main(int, char **argv)
{
    Settings settings = {2, 9};
    std::vector<Group> chosen;
    for (char **argument = argv + 1; *argument; argument++) {
        const char *word = *argument;
        if (strcmp(word, "--help") == 0)
            return fputs(usage, stdout) < 0;
        if (!parse(&argument, &settings, &chosen)) {
            fprintf(stderr, "pfa-bench-parallel: bad use of '%s'\n%s", word, usage);
            return 2;
        }
    }
    if (chosen.empty())
        chosen.assign(std::begin(groups), std::end(groups));
    setvbuf(stdout, nullptr, _IOLBF, 0);
    for (const Group &group : chosen)
        group.run(settings);
    return 0;
}
