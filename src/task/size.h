/* How many workers the pool has when the program does not say. */
#ifndef PFA_TASK_SIZE_H
#define PFA_TASK_SIZE_H

#include <stddef.h>

/* From 1 to PFA_MAX_WORKERS. */
size_t pfa_default_pool_size(void);

/* The same, with `root` put before the path of each system file that it reads. */
size_t pfa_default_pool_size_under(const char *root);

/* The processors' worth of time that this process's cgroups allow, rounded up; else SIZE_MAX. */
size_t pfa_cgroup_processors(const char *root);

/* The value of `text` if it is all decimal digits and fits, else 0. */
size_t pfa_parse_count(const char *text);

#endif
