"""The cost reports show the bounds that their examples claim, and the command lines are alike."""
import math
import unittest

from programs import example


def table(name, length):
    done = example(name, str(length))
    assert done.returncode == 0, done.stderr
    return [list(map(float, row.split())) for row in done.stdout.splitlines()[1:]]


class Reports(unittest.TestCase):
    def test_a_permutation_takes_linear_work_unless_it_reads_an_old_version(self):
        rows = table("permutation", 8192)
        self.assertEqual([row[0] for row in rows], [2, 32, 512, 8192])
        for length, work, _, careless, _ in rows:
            self.assertEqual(work, 5 * length)  # a push, two gets and two sets
            old_gets = sum(max(1, math.ceil(math.log2(n))) for n in range(1, int(length) + 1))
            self.assertEqual(careless, 4 * length + old_gets)

    def test_a_merge_sort_takes_n_log_n_work_and_far_less_span(self):
        rows = table("mergesort", 8192)
        self.assertEqual([row[0] for row in rows], [2, 32, 512, 8192])
        for length, work, _, span, _ in rows[1:]:
            levels = math.log2(length)
            self.assertTrue(length * levels <= work <= 6 * length * levels, (length, work))
            self.assertTrue(levels <= span <= 20 * math.sqrt(length), (length, span))


class CommandLines(unittest.TestCase):
    def test_each_has_help_and_refuses_what_it_does_not_know(self):
        for name in "sudoku", "dpll", "editor", "snapshots", "permutation", "mergesort":
            with self.subTest(name):
                done = example(name, "--help")
                self.assertEqual((done.returncode, done.stdout.split()[:2]), (0, ["Usage:", name]))
                for arguments in ["--fast"], ["1", "2"]:
                    done = example(name, *arguments)
                    self.assertEqual((done.returncode, done.stdout), (2, ""))

    def test_a_count_must_be_in_range(self):
        for count in "0", "-1", "1e3", "", "9" * 30:
            done = example("permutation", count)
            self.assertEqual(done.returncode, 2)
            self.assertIn("N is from 1 to", done.stderr)

    def test_a_missing_file_is_named(self):
        for name in "sudoku", "dpll", "editor":
            done = example(name, "no such file")
            self.assertEqual(done.returncode, 1)
            self.assertIn("no such file: No such file", done.stderr)
