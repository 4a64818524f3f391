"""The examples that use threads give the same answers with them."""
import unittest

from formulas import REAL_ANSWERS, has_model, parse, random_formula, solve
from grids import random_puzzle, solves
from programs import VARIANT, example, figures, real_input, seeds

POOL = {"PFA_WORKERS": "3"}


class Threads(unittest.TestCase):
    def test_sudoku_solves_random_puzzles_in_parallel(self):
        puzzles = [random_puzzle(chance) for _, chance in seeds(30)]
        done = example("sudoku", "--parallel", "-", stdin="\n".join(puzzles), **POOL)
        for puzzle, answer in zip(puzzles, done.stdout.splitlines(), strict=True):
            self.assertTrue(solves(answer, puzzle), puzzle)

    def test_sudoku_solves_the_hard_puzzles_in_parallel(self):
        done = example("sudoku", "--parallel", real_input("sudoku/top95.txt"), **POOL)
        self.assertEqual(done.stdout, real_input("sudoku/top95.solutions.txt").read_text())

    def test_dpll_matches_truth_tables_in_parallel(self):
        for seed, chance in seeds(12):
            formula = random_formula(chance, 20, chance.randint(70, 130))
            with self.subTest(seed=seed):
                self.assertEqual(solve(*formula, "--parallel", **POOL), has_model(*formula))

    def test_dpll_has_the_known_answers_in_parallel(self):
        for name, satisfiable in REAL_ANSWERS.items():
            formula = parse(real_input(f"cnf/{name}.cnf").read_text())
            if VARIANT == "plain" or name != "prime65537":
                with self.subTest(name):
                    self.assertEqual(solve(*formula, "--parallel", **POOL), satisfiable)

    def test_no_audit_sees_half_a_transfer(self):
        found = figures(example("snapshots", "30000"))
        self.assertEqual((found["transfers"], found["wrong totals"]), (30000, 0))
        self.assertGreaterEqual(found["audits"], 2)
        self.assertTrue(0 < found["refused half way"] < 30000)

    def test_mergesort_sorts_on_the_pool(self):
        for length in 1, 2, 3, 1001:
            done = example("mergesort", str(length), **POOL)
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertEqual(done.stdout.splitlines()[-1].split()[0], str(length))
