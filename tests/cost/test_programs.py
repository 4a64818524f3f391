"""pfa-cost and PFA_CHECK, on a program that was built with no thought of either."""
import csv
import io
import json
import os
import re
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("PFA_BUILD", HERE.parents[1] / "build"))
TOOL = BUILD / "bin/pfa-cost"
SUBJECT = BUILD / "tests/cost/subject"
SHARED_SUBJECT = BUILD / "tests/cost/subject-shared"

# New 100, a fork, and a set on each side, of which one is recharged.
RACE = 100 + 1 + 1 + 100


def line_of(mark, file="subject.c"):
    lines = (HERE / "subject" / file).read_text().splitlines()
    return next(k for k, text in enumerate(lines, 1) if f"/* {mark} */" in text)


def run(*command, stdin="", **variables):
    done = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", timeout=60,
                          env={**os.environ, **variables})
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
    return done


def report(*arguments, options=(), program=SUBJECT, **variables):
    return json.loads(run(TOOL, "--json", *options, "--", program, *arguments, **variables).stderr)


def some(figures, *names):
    return tuple(figures[name] for name in names)


class Reports(unittest.TestCase):
    def test_totals_are_those_worked_by_hand(self):
        self.assertEqual(report("costly")["total"], {
            "work": 1000 + 1 + 3000 + 2 * RACE, "span": 5 + 2 * 3, "parallelism": 400.455,
            "leaf_gets": 0, "interior_gets": 0, "leaf_sets": 3, "interior_sets": 5, "forks": 2,
            "extra_work": 2 * 99, "copies": 3, "rebases": 0, "rewinds": 2,
            "serial_span": 4001 + 2 * 102, "inexact": False})

    def test_interior_sets_are_placed_dearest_first_however_the_program_is_linked(self):
        for program in SUBJECT, SHARED_SUBJECT:
            sites = report("costly", program=program)["sites"]
            names = "function", "line", "operation", "interior_sets", "work", "copies", "rewinds"
            self.assertEqual([some(site, *names) for site in sites], [
                ("branch_three_times", line_of("BRANCH"), "set", 3, 3000, 3, 0),
                ("update_snapshot", line_of("RIVAL"), "update", 2, 200, 0, 2)])
            self.assertTrue(sites[0]["file"].endswith("subject/subject.c"))

    def test_a_set_in_cxx_is_placed_on_its_own_line(self):
        sites = report(program=BUILD / "tests/cost/subject-cxx")["sites"]
        self.assertIn("branch", sites[0]["function"])
        self.assertEqual([some(site, "operation", "line") for site in sites], [
            ("set", line_of("BRANCH", "branch.cc")),
            ("hashset_insert", line_of("INSERT", "branch.cc"))])

    def test_a_set_inside_a_collection_is_placed_at_the_call_of_that(self):
        for program in SUBJECT, SHARED_SUBJECT:
            sites = report("collections", options=("--callers", "1"), program=program)["sites"]
            self.assertEqual([some(site, "operation", "line", "interior_sets") for site in sites], [
                ("unionfind_united", line_of("UNITE"), 2),
                ("hashmap_insert", line_of("INSERT"), 2)])
            for site in sites:
                self.assertEqual(site["callers"][0]["line"], line_of("COLLECTIONS"))

    def test_callers_and_top(self):
        (site,) = report("costly", options=("--callers", "1", "--top", "1"))["sites"]
        self.assertEqual([some(caller, "function", "line") for caller in site["callers"]],
                         [("costly", line_of("CALLER"))])

    def test_without_addr2line_a_place_is_an_offset(self):
        site = report("costly", PATH="/nonexistent")["sites"][0]
        self.assertRegex(site["file"], r"/subject\+0x[0-9a-f]+$")
        self.assertEqual(site["line"], 0)

    def test_a_region_sums_its_calls_and_counts_recursion_once(self):
        names = "name", "calls", "work", "span", "extra_work"
        self.assertEqual(some(*report("costly")["regions"], *names), ("race", 2, 2 * RACE, 6, 198))
        self.assertEqual(some(*report("nested")["regions"], *names), ("recursive", 5, 5, 5, 0))

    def test_a_program_may_measure_itself_too(self):
        done = run(TOOL, "--json", SUBJECT, "nested")
        self.assertEqual(done.stdout, f"{RACE} 0\n")
        self.assertEqual(json.loads(done.stderr)["total"]["work"], RACE + 5)

    def test_speedup_is_the_greedy_bound_on_any_number_of_workers(self):
        found = report("only-forks", PFA_WORKERS="1")
        self.assertEqual(found, report("only-forks", PFA_WORKERS="8"))
        work, span = 10240 + 1023, 10 + 10
        self.assertEqual(some(found["total"], "work", "span"), (work, span))
        self.assertEqual([row["processors"] for row in found["speedups"]],
                         [2 ** k for k in range(11)])
        for row in found["speedups"]:
            self.assertAlmostEqual(row["speedup"],
                                   work / ((work - span) / row["processors"] + span), places=2)

    def test_exit_inside_a_fork_loses_nothing(self):
        found = report("exit-in-fork")
        for figures in found["total"], *found["regions"]:
            self.assertEqual(some(figures, "work", "span", "forks"), (1 + RACE + 7, 8, 2))

    def test_one_thread_is_exact_whichever_it_is_and_more_are_not(self):
        names = "work", "span", "inexact"
        self.assertEqual(some(report("threads", "1")["total"], *names), (11263, 20, False))
        self.assertEqual(some(report("threads", "3")["total"], *names), (3 * 11263, 20, True))

    def test_a_script_may_run_the_program_and_a_forked_child_does_not_count_twice(self):
        found = report("-c", 'cd / && "$0" with-child && true', SUBJECT, program="sh")
        self.assertEqual(some(found["total"], "work", "inexact"), (RACE, False))

    def test_the_table_has_the_same_figures(self):
        table = run(TOOL, SUBJECT, "costly").stderr
        self.assertRegex(table, r"work +4,405 +of which EXTRAWORK 198 \(4\.5%\)")
        self.assertIn("Region (2 calls): race\n", table)
        self.assertRegex(table, rf"3,000 +68\.1% +3 +3 +set in branch_three_times "
                                rf"\(.*subject\.c:{line_of('BRANCH')}\)")

    def test_the_csv_has_the_same_figures(self):
        options = "--callers", "1"
        found = report("costly", options=options)
        text = run(TOOL, "--csv", *options, SUBJECT, "costly").stderr
        self.assertEqual(len({len(row) for row in csv.reader(io.StringIO(text))}), 1)
        rows = list(csv.DictReader(io.StringIO(text)))
        items = [found["total"], *found["regions"], *found["sites"], *found["speedups"]]
        self.assertEqual([row["kind"] for row in rows],
                         ["total", "region", "site", "site"] + 11 * ["speedup"])
        for row, item in zip(rows, items):
            for name, value in item.items():
                if isinstance(value, (int, float)):
                    self.assertEqual(float(row[name]), value, name)
        self.assertRegex(rows[2]["callers"], rf"^costly \(.*:{line_of('CALLER')}\)$")

    def test_a_name_stays_text_in_every_format(self):
        name = '=a,"b"\t\\%41\n\x1b[0m é'
        self.assertEqual(report("costly", name)["regions"][0]["name"], name)
        rows = csv.DictReader(io.StringIO(run(TOOL, "--csv", SUBJECT, "costly", name).stderr))
        self.assertEqual(list(rows)[1]["name"], "'" + name)
        self.assertIn(r'=a,"b"\x09\%41\x0A\x1B[0m é', run(TOOL, SUBJECT, "costly", name).stderr)
        self.assertEqual(report("costly", b"a\xff\xc3")["regions"][0]["name"], "a\ufffd\ufffd")

    def test_another_library_is_named_as_it_asks_and_that_stays_text(self):
        name = '@"];\\N&lt;\n%é'
        (site,) = report("wrapped", name)["sites"]
        self.assertEqual(some(site, "operation", "line"), (name, line_of("WRAPPED")))
        rows = csv.DictReader(io.StringIO(run(TOOL, "--csv", SUBJECT, "wrapped", name).stderr))
        self.assertEqual(list(rows)[1]["operation"], "'" + name)
        done = run(TOOL, "--tree", "-", SUBJECT, "wrapped", name)
        self.assertIn(r'@"];\N&lt;\x0A%é in wrapped', done.stderr)
        self.assertIn(r'"v1\n@\"];\\N&amp;lt;\\x0A%é, length 1000"', done.stdout)


class Pictures(unittest.TestCase):
    def test_the_tree_marks_leaves_and_copies(self):
        tree = run(TOOL, "--tree", "-", SUBJECT, "costly").stdout
        edges = re.findall(r'v(\d+) -> v(\d+) \[label=" ([^"]*)"', tree)
        self.assertEqual(edges[:6], [
            ("1", "2", ""), *(("1", child, "interior: copy") for child in "345"),
            ("6", "7", ""), ("6", "8", "both sides: rewind")])
        self.assertEqual(re.findall(r"v(\d+) \[.*filled", tree), "2 3 4 5 7 8 10 11".split())
        self.assertEqual(re.findall(r"v(\d+) \[.*peripheries", tree), ["3", "4", "5"])

    def test_a_large_tree_is_cut_and_says_so(self):
        tree = run(TOOL, "--tree", "-", SUBJECT, "many").stdout
        self.assertEqual(tree.count("->"), 999)
        self.assertIn("before the last 500 versions", tree)

    def test_the_plot_ends_at_the_predicted_speedups(self):
        picture = ElementTree.fromstring(run(TOOL, "--plot", "-", SUBJECT, "costly").stdout)
        last = report("costly")["speedups"][-1]
        curves = picture.findall("{http://www.w3.org/2000/svg}polyline")
        self.assertEqual(len(curves), 2)
        for curve, name in zip(curves, ("speedup", "serial_speedup")):
            (left, bottom), *_, (right, end) = [
                map(float, point.split(",")) for point in curve.get("points").split()]
            self.assertAlmostEqual(2 ** ((bottom - end) / 36) / last[name], 1, places=2)


class Running(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_input_output_and_status_pass_through_and_no_file_is_left(self):
        path = self.folder / "report"
        path.write_text("an older and longer report " * 1000)
        done = run(TOOL, "--json", "-o", path, SUBJECT, "echo", "42", "--csv", stdin="hello\n",
                   TMPDIR=str(self.folder))
        self.assertEqual((done.returncode, done.stdout, done.stderr),
                         (42, "hello\n", "from the program\n"))
        self.assertEqual(json.loads(path.read_text())["total"]["work"], RACE)
        self.assertEqual(list(self.folder.iterdir()), [path])

    def test_a_signal_reaches_the_program_and_comes_back(self):
        with subprocess.Popen([TOOL, SUBJECT, "wait"], stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, text=True) as tool:
            self.assertEqual(tool.stdout.readline(), "ready\n")
            tool.terminate()
            self.assertIn("killed by signal 15", tool.communicate(timeout=60)[1])
        self.assertEqual(tool.returncode, -signal.SIGTERM)

    def test_a_program_that_does_not_use_the_library_keeps_its_status_and_the_old_report(self):
        path = self.folder / "report"
        path.write_text("old")
        done = run(TOOL, "-o", path, "sh", "-c", "exit 9")
        self.assertEqual((done.returncode, path.read_text()), (9, "old"))
        self.assertIn("does not use pfarray", done.stderr)

    def test_mistakes_are_named_before_anything_runs(self):
        twice = self.folder / "twice"
        for options, status, cause in [
                (["--top", "-1"], 125, "--top takes a number"),
                (["--callers", "16"], 125, "from 0 to 15"),
                (["--json", "--csv"], 125, "one of"),
                (["--jsno"], 125, "--jsno"),
                (["-o", self.folder / "no/such"], 125, "cannot write"),
                (["--plot", twice, "--tree", twice], 125, "two outputs"),
                ([self.folder / "absent"], 127, "cannot run"),
                ([self.folder], 126, "cannot run")]:
            done = run(TOOL, *options, "echo", "ran")
            self.assertEqual((done.returncode, done.stdout), (status, ""), options)
            self.assertIn(cause, done.stderr)
        self.assertIn("no program", run(TOOL).stderr)

    def test_a_report_that_cannot_be_written_is_an_error(self):
        done = run(TOOL, "-o", "/dev/full", SUBJECT, "costly")
        self.assertEqual(done.returncode, 125)
        self.assertIn("No space", done.stderr)

    def test_a_damaged_or_newer_report_is_refused(self):
        for text, cause in [("begin\t2\n", "format 2"), ("begin\t1\nthread\t1\t2\n", "line 2"),
                            ("begin\t1", "line 1"), ("begin\t1\nregion\t%4\t1\n", "line 2")]:
            done = run(TOOL, "sh", "-c", 'cat >"$PFA_COST_REPORT"', stdin=text)
            self.assertEqual(done.returncode, 125)
            self.assertIn(cause, done.stderr)

    def test_help_and_the_manual_name_the_same_options(self):
        manual = (HERE.parents[1] / "tools/cost/pfa-cost.1").read_text().replace("\\-", "-")
        self.assertEqual(set(re.findall(r"--\w+", run(TOOL, "--help").stdout)),
                         set(re.findall(r"--\w+", manual)))
        self.assertRegex(run(TOOL, "--version").stdout, r"^pfa-cost \d+\.\d+\.\d+\n$")


class CheckMode(unittest.TestCase):
    def test_a_silent_wrong_value_becomes_three_source_lines(self):
        self.assertEqual(run(SUBJECT, "use-after-update", PFA_CHECK="0").stdout, "1\n")
        for program in SUBJECT, SHARED_SUBJECT:
            done = run(program, "use-after-update", PFA_CHECK="1")
            self.assertEqual((done.returncode, done.stdout), (-signal.SIGABRT, ""))
            self.assertEqual(self.calls(done), [
                ("get", line_of("USED")), ("new", line_of("MADE")), ("update", line_of("UPDATED"))])

    def test_a_mistake_with_a_map_names_the_calls_of_the_map(self):
        self.assertEqual(self.calls(run(SUBJECT, "use-old-map", PFA_CHECK="1")), [
            ("hashmap_find", line_of("MAP_USED")), ("hashmap_new", line_of("MAP_MADE")),
            ("hashmap_insert", line_of("MAP_UPDATED"))])

    def test_leaks_are_listed_by_place_after_exit_handlers_and_without_their_rows(self):
        done = run(SUBJECT, "leak", PFA_CHECK="1")
        self.assertEqual(done.returncode, 0)
        self.assertRegex(done.stderr, r"^pfarray: 4 leaked handles\n  3 made by .*\n  1 made by ")
        self.assertEqual(self.calls(done), [
            ("new", line_of("LEAKED")), ("new", line_of("SHARED")),
            ("retain", line_of("RETAINED"))])

    def test_functions_that_one_instruction_calls_are_listed_apart(self):
        self.assertEqual(self.calls(run(SUBJECT, "leak-through", PFA_CHECK="1")), [
            ("copy", line_of("THROUGH")), ("parallel_copy", line_of("THROUGH"))])

    def test_a_cell_that_was_not_freed_is_listed(self):
        done = run(SUBJECT, "leak-cell", PFA_CHECK="1")
        self.assertIn("1 leaked handle, in cells", done.stderr)
        self.assertEqual(self.calls(done)[0], ("new", line_of("IN_CELL")))

    def test_a_correct_program_hears_nothing_and_costs_the_same(self):
        self.assertEqual(run(SUBJECT, "costly", PFA_CHECK="1").stderr, "")
        self.assertEqual(report("costly", PFA_CHECK="1"), report("costly"))

    @staticmethod
    def calls(done):
        found = re.findall(r"pfa_(\w+) in \w+ \(.*subject\.c:(\d+)\)", done.stderr)
        return [(operation, int(line)) for operation, line in found]


if __name__ == "__main__":
    unittest.main()
