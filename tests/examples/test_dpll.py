"""dpll agrees with truth tables and known answers, and reads DIMACS as people save it."""
import unittest

from formulas import REAL_ANSWERS, dimacs, has_model, parse, random_formula, solve
from programs import VARIANT, example, real_input, seeds

# Its one model is 1 -2 3, so a literal or a clause that is misread shows.
CLAUSES = [[1, 2], [-2], [-1, 2, 3]]
TIDY = dimacs(3, CLAUSES)


class Answers(unittest.TestCase):
    def test_random_formulas_match_their_truth_tables(self):
        answers = set()
        for seed, chance in seeds(40):
            size = chance.randint(1, 18)
            formula = random_formula(chance, size, chance.randint(size, 5 * size), (2, 3, 3, 4))
            with self.subTest(seed=seed):
                answers.add(has_model(*formula))
                self.assertEqual(solve(*formula), has_model(*formula))
        self.assertEqual(answers, {False, True})

    def test_real_formulas_have_their_known_answers(self):
        for name, satisfiable in REAL_ANSWERS.items():
            text = real_input(f"cnf/{name}.cnf").read_text()
            if VARIANT == "plain" or name != "prime65537":
                with self.subTest(name):
                    self.assertEqual(solve(*parse(text), text=text), satisfiable)

    def test_degenerate_formulas(self):
        for formula in [(0, []), (10, []), (0, [[]]), (2, [[1], []]), (1, [[1], [-1]]),
                        (1, [[1, -1]]), (1, [[1, 1], [-1, -1]]), (12, [[-7, 5, -7], [-5]])]:
            with self.subTest(formula):
                self.assertEqual(solve(*formula), has_model(*formula))

    def test_deep_searches_and_long_chains_need_no_stack(self):
        size = 100000
        self.assertTrue(solve(size, [[k, k + 1] for k in range(1, size, 2)]))
        self.assertFalse(solve(size, [[1], [-size]] + [[-k, k + 1] for k in range(1, size)]))

    def test_the_race_agrees_and_reports_on_standard_error(self):
        for seed, chance in seeds(3):
            text = dimacs(*random_formula(chance, 30, 130))
            done = example("dpll", "--time", "-", stdin=text)
            self.assertEqual(done.stdout, example("dpll", "-", stdin=text).stdout)
            self.assertRegex(done.stderr, r"^undo trail .* ms\npersistent .* x\nin parallel .*\n$")


class Reading(unittest.TestCase):
    def test_untidy_files_give_the_same_model(self):
        for content in [
                TIDY + "%\n0\n\n", TIDY + " %", TIDY.rstrip(), TIDY.replace("\n", "\r\n"),
                TIDY.replace("\n", "\r"), TIDY.replace(" ", " \t "), TIDY.upper(), "\ufeff" + TIDY,
                TIDY.encode("utf-16"), "c caf\xe9\n\n".encode("latin-1") + TIDY.encode(),
                TIDY.replace("\n", "\nc 1 0\n\n"), TIDY.replace("0\n", "0 c why\n"),
                "p cnf 3 3\n1 2 0 -2 0 -1 +2 3 0\n", "p cnf 3 3\n1\n2\n0\n-2\n0 -1\n2 3 0",
                TIDY.removesuffix(" 0\n"), TIDY.removesuffix("0\n") + "\n%\n0\n"]:
            with self.subTest(content):
                done = example("dpll", "-", stdin=content)
                self.assertEqual((done.returncode, done.stdout), (0, "s SATISFIABLE\nv 1 -2 3 0\n"))

    def test_bad_input_names_its_line_and_gives_no_answer(self):
        for content, message in [
                ("", 'no "p cnf" header'),
                ("c hello\n1 2 0\n", 'line 2: expected "p cnf'),
                ("p wcnf 3 3\n", 'line 1: expected "p cnf'),
                ("p cnf 3\n", 'line 1: expected "p cnf'),
                ("p cnf -3 1\n", 'line 1: expected "p cnf'),
                ("p cnf 99999999999999999999 1\n", "line 1: more than the limit"),
                (TIDY + TIDY, "line 5: a second header; the first is on line 1"),
                (TIDY.replace("-2", "-2x"), 'line 3: "-2x" is not a literal'),
                (TIDY.replace("-2", "2.0"), 'line 3: "2.0" is not a literal'),
                (TIDY.replace("-2", "-4"), "line 3: literal -4 is past the header's 3"),
                (TIDY.replace("-2", "-" + "9" * 30), "line 3: literal -999"),
                (TIDY + "0\n", "line 5: more clauses than the header's 3"),
                (TIDY.replace("-2 0\n", ""), "line 3: the formula ends after 2 of the header's 3"),
                (TIDY.replace("-2", "\0"), "line 3: byte 0x00"),
                (b"\x1f\x8b\x08", "compressed")]:
            with self.subTest(content):
                done = example("dpll", "-", stdin=content)
                self.assertEqual((done.returncode, done.stdout), (1, ""))
                self.assertIn(message, done.stderr)
