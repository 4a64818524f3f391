/* The pool's default size, against a made-up /proc and /sys. */
#include "work.h"

#include "task/size.h"

#include <ftw.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define MOUNT_2 "30 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"

static char root[4096];

static int make_root(void **state)
{
    (void)state;
    const char *folder = getenv("TMPDIR");
    snprintf(root, sizeof root, "%s/pfa-size-XXXXXX", folder ? folder : "/tmp");
    return mkdtemp(root) ? unsetenv("PFA_WORKERS") : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static int remove_root(void **state)
{
    (void)state;
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void put(const char *name, const char *text)
{
    char path[8192];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

static size_t processors_with_limit(const char *limit)
{
    put("proc/self/cgroup", "0::/pod/box\n");
    put("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" MOUNT_2);
    put("cg/pod/box/cpu.max", limit);
    return pfa_cgroup_processors(root);
}

TEST(a_quota_is_rounded_up_to_whole_processors)
{
    assert_int_equal(processors_with_limit("400000 100000\n"), 4);
    assert_int_equal(processors_with_limit("250000 100000\n"), 3);
    assert_int_equal(processors_with_limit("1000 100000"), 1);
}

TEST(the_tightest_ancestor_sets_the_quota)
{
    put("cg/pod/cpu.max", "300000 100000\n");
    put("cg/other/cpu.max", "100000 100000\n");
    put("cpu.max", "100000 100000\n");
    assert_int_equal(processors_with_limit("max 100000\n"), 3);
    assert_int_equal(processors_with_limit("800000 100000\n"), 3);
    put("cg/cpu.max", "200000 100000\n");
    assert_int_equal(processors_with_limit("800000 100000\n"), 2);
}

/* As in a container, whose own group is mounted as if it were the whole hierarchy. */
TEST(a_version_one_quota_is_found_through_its_mount)
{
    put("proc/self/cgroup", "3:cpuset:/docker/a\n2:cpu,cpuacct:/docker/a/job\n0::/\n");
    put("proc/self/mountinfo", "1 0 0:1 /docker/a /set rw - cgroup cgroup rw,cpuset\n"
                               "2 0 0:2 /docker/a/j /near rw - cgroup cgroup rw,cpu,cpuacct\n"
                               "3 0 0:2 /docker/a /my\\040cpu rw - cgroup cgroup rw,cpu,cpuacct\n");
    put("set/cpu.cfs_quota_us", "1\n");
    put("set/cpu.cfs_period_us", "1\n");
    put("near/cpu.cfs_quota_us", "1\n");
    put("near/cpu.cfs_period_us", "1\n");
    put("my cpu/job/cpu.cfs_quota_us", "-1\n");
    put("my cpu/job/cpu.cfs_period_us", "50000\n");
    assert_int_equal(pfa_cgroup_processors(root), SIZE_MAX);
    put("my cpu/job/cpu.cfs_quota_us", "250000\n");
    assert_int_equal(pfa_cgroup_processors(root), 5);
}

TEST(missing_or_garbled_files_set_no_quota)
{
    assert_int_equal(pfa_cgroup_processors(root), SIZE_MAX);
    const char *limits[] = {"", "\n", "max 100000\n", "5", "5 0\n", "0 5\n", "-5 1\n", "5 x\n"};
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
        assert_int_equal(processors_with_limit(limits[i]), SIZE_MAX);
    assert_int_equal(processors_with_limit("1 1\n"), 1);
    put("proc/self/mountinfo", "\n - \n - cgroup2\n1 2 - cgroup\n1 2 3 \\ \\0 - cgroup2\n");
    assert_int_equal(pfa_cgroup_processors(root), SIZE_MAX);
    put("proc/self/mountinfo", MOUNT_2);
    put("proc/self/cgroup", "\n0\n0:\n::\n");
    assert_int_equal(pfa_cgroup_processors(root), SIZE_MAX);
}

static size_t allowed_processors(void)
{
    cpu_set_t mask;
    assert_int_equal(sched_getaffinity(0, sizeof mask, &mask), 0);
    return (size_t)CPU_COUNT(&mask);
}

TEST(the_default_is_the_smaller_of_affinity_and_quota)
{
    processors_with_limit("100000 100000\n");
    assert_int_equal(pfa_default_pool_size_under(root), 1);
    processors_with_limit("100000000 100000\n");
    assert_int_equal(pfa_default_pool_size_under(root), allowed_processors());

    cpu_set_t before, one;
    sched_getaffinity(0, sizeof before, &before);
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_ok(pfa_pool_configure(NULL));
    size_t pinned = pfa_pool_size(), processors = pfa_processors();
    sched_setaffinity(0, sizeof before, &before);
    assert_int_equal(pinned, 1);
    assert_int_equal(processors, 1);
    assert_int_equal(pfa_processors(), pfa_default_pool_size());
}

static size_t size_with_variable(const char *value, size_t configured)
{
    use_workers(configured);
    setenv("PFA_WORKERS", value, 1);
    return pfa_pool_size();
}

TEST(the_variable_sets_the_size_unless_the_program_does)
{
    assert_int_equal(size_with_variable("1", 0), 1);
    assert_int_equal(size_with_variable("64", 0), 64);
    assert_int_equal(size_with_variable("64", 3), 3);
}

TEST(a_garbled_variable_gives_the_default)
{
    size_t usual = pfa_default_pool_size();
    const char *values[] = {"",    "0",   "-7",   "many", "7x",
                            "7 7", "7.5", "0x11", "1025", "18446744073709551623"};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++)
        assert_int_equal(size_with_variable(values[i], 0), usual);
}

#define WITH_ROOT(test) cmocka_unit_test_setup_teardown(test, make_root, remove_root)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_ROOT(a_quota_is_rounded_up_to_whole_processors),
        WITH_ROOT(the_tightest_ancestor_sets_the_quota),
        WITH_ROOT(a_version_one_quota_is_found_through_its_mount),
        WITH_ROOT(missing_or_garbled_files_set_no_quota),
        WITH_ROOT(the_default_is_the_smaller_of_affinity_and_quota),
        WITH_ROOT(the_variable_sets_the_size_unless_the_program_does),
        WITH_ROOT(a_garbled_variable_gives_the_default),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
