"""sudoku solves what can be solved, and reads puzzles as people write them."""
import random
import unittest

from grids import random_puzzle, random_solution, solves
from programs import example, real_input, seeds

SOLUTION = random_solution(random.Random(0))
PUZZLE = "".join("." if cell % 10 == 0 else digit for cell, digit in enumerate(SOLUTION))
ROWS = [PUZZLE[first:first + 9] for first in range(0, 81, 9)]


def sudoku(content, *options):
    return example("sudoku", *options, "-", stdin=content)


class Answers(unittest.TestCase):
    def test_the_hard_puzzles_have_their_known_solutions(self):
        done = example("sudoku", real_input("sudoku/top95.txt"))
        self.assertEqual(done.returncode, 0)
        self.assertEqual(done.stdout, real_input("sudoku/top95.solutions.txt").read_text())

    def test_random_puzzles_get_valid_solutions(self):
        puzzles = ["." * 81, SOLUTION] + [random_puzzle(chance) for _, chance in seeds(100)]
        answers = sudoku("\n".join(puzzles)).stdout.splitlines()
        for puzzle, answer in zip(puzzles, answers, strict=True):
            self.assertTrue(solves(answer, puzzle), puzzle)

    def test_an_impossible_puzzle_keeps_its_place_and_names_its_line(self):
        for impossible in ["11" + "." * 79, SOLUTION[1] + SOLUTION[1:],
                           ("...456789" + "3").ljust(81, ".")]:
            for options in [], ["--parallel"]:
                done = sudoku(f"{PUZZLE}\n{impossible}\n{PUZZLE}\n", *options)
                self.assertEqual(done.stdout.splitlines(), [SOLUTION, "no solution", SOLUTION])
                self.assertEqual(done.returncode, 1)
                self.assertIn("line 2: this puzzle has no solution", done.stderr)

    def test_the_race_agrees_and_reports_on_standard_error(self):
        done = sudoku(PUZZLE + "\n" + "." * 81, "--time")
        self.assertEqual((done.returncode, done.stdout.split()[0]), (0, SOLUTION))
        self.assertRegex(done.stderr, r"^undo trail .* ms\npersistent .* x\nin parallel .*\n$")


class Reading(unittest.TestCase):
    def test_every_layout_gives_the_same_solution(self):
        ruled = [" | ".join(" ".join(row[k:k + 3]) for k in (0, 3, 6)) for row in ROWS]
        ruled[6:6] = ruled[3:3] = ["------+-------+------"]
        for content in [
                PUZZLE, PUZZLE.replace(".", "0") + "\r\n\r\n", PUZZLE.replace(".", "_"),
                f"\ufeff# 1 easy one\n\n  {PUZZLE}\t# 2\n", PUZZLE.encode("utf-16"), f'"{PUZZLE}"',
                "\r".join(ROWS), "Grid 01\n" + "\n".join(ROWS), "\n".join(ruled),
                "\n".join(map(",".join, ROWS)), "\n".join(map(";".join, ROWS))]:
            with self.subTest(content):
                done = sudoku(content)
                self.assertEqual((done.returncode, done.stdout), (0, SOLUTION + "\n"))

    def test_bad_input_names_its_line_and_gives_no_answer(self):
        for content, message in [
                ("# nothing\n", "there is no puzzle"),
                (f"{PUZZLE}\n{PUZZLE[1:]}\n", "line 2: found 80 cells"),
                (f"{PUZZLE}\n\n{PUZZLE}7\n", "line 3: found 82 cells"),
                (f"{PUZZLE}\n12x{PUZZLE[3:]}\n", "line 2: column 3: expected a digit"),
                ("\n".join([PUZZLE, *ROWS[:8]]), "line 2: this puzzle ends after 8 of its 9 rows"),
                ("\n".join([*ROWS[:3], PUZZLE]), "line 4: found 81 cells, but expected 9"),
                ("4,,,,,,8,,5\n", "line 1: found 3 cells, but expected 81 for a puzzle, or 9 for "
                                  "a row (write a blank as . or 0)"),
                ("1" * 2000000, "line 1: longer than the limit")]:
            with self.subTest(content[:200]):
                done = sudoku(content)
                self.assertEqual((done.returncode, done.stdout), (1, ""))
                self.assertIn(message, done.stderr)
