/* A trial has its row's subject and baseline, and then those others that the user asked for. */
#include "lineup.h"

#include <string.h>

#include "contenders/all.h"

static const struct contender *const rivals[] = {&plain_contender,
                                                 &doubling_contender,
                                                 &trail_contender,
                                                 &copy_contender,
                                                 &reroot_contender,
                                                 &trie_contender,
                                                 NULL};

static const struct contender *const pfarrays[] = {
    &pfarray_contender, &leaf_contender, &one_thread_contender, &two_threads_contender, NULL};

static const struct contender *find_in(const struct contender *const *list, const char *name,
                                       size_t length)
{
    while (*list && (strncmp((*list)->name, name, length) != 0 || (*list)->name[length] != '\0'))
        list++;
    return *list;
}

static const struct contender *find(const char *name)
{
    const struct contender *rival = find_in(rivals, name, strlen(name));
    return rival ? rival : find_in(pfarrays, name, strlen(name));
}

/* Whether a list with commas names `wanted`. Exits if it names someone unknown first. */
static bool lists(const char *list, const struct contender *wanted)
{
    if (strcmp(list, "all") == 0)
        return true;
    for (size_t length; *list; list += length + (list[length] == ',')) {
        length = strcspn(list, ",");
        const struct contender *named = find_in(rivals, list, length);
        if (!named)
            usage_error("there is no contender '%.*s'", (int)length, list);
        if (named == wanted)
            return true;
    }
    return false;
}

void lineup_check(const struct options *options)
{
    lists(options->with, NULL);
}

static bool add(struct trial *trial, const struct contender *contender)
{
    if (!(contender->works & WORK_BIT(trial->job.work)))
        return false;
    for (size_t i = 0; i < trial->count; i++)
        if (trial->runners[i].contender == contender)
            return false;
    trial->runners[trial->count++].contender = contender;
    return true;
}

static bool choose_sized(struct trial *trial)
{
    const struct row *row = trial->row;
    if (row->subject || row->measure != MEASURE_TIME || !add(trial, &sized_pfarray_contender))
        return false;
    add(trial, &sized_plain_contender);
    add(trial, &sized_copy_contender);
    trial->has_baseline = strcmp(row->baseline, sized_plain_contender.name) == 0;
    return true;
}

bool lineup_choose(struct trial *trial, const struct options *options)
{
    const struct row *row = trial->row;
    if (trial->job.element_size != sizeof(int32_t))
        return choose_sized(trial);
    add(trial, row->subject ? find(row->subject) : &pfarray_contender);
    trial->has_baseline = row->baseline && add(trial, find(row->baseline));
    if (row->subject)
        return true;
    for (const struct contender *const *rival = rivals; *rival; rival++)
        if (lists(options->with, *rival))
            add(trial, *rival);
    for (size_t i = 0; i < options->peer_count; i++)
        add(trial, options->peers[i]);
    return true;
}
