"""pfa-bench and its report, on short arrays. These check results, and never how long they took."""
import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["PFA_BUILD"])
BENCH = BUILD / "bin/pfa-bench"
LIAR = BUILD / "tests/bench/liar.so"
PAGE = ROOT / "docs/benchmarks.md"
BRIEF = "--seconds=0.002"


def run(*command, **environment):
    return subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          env={**os.environ, **environment})


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def assert_fails(self, done, status, message):
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertIn(message, done.stderr)


class Program(InFolder):
    def measure(self, *arguments):
        path = self.folder / "out.json"
        done = run(BENCH, BRIEF, "--json", path, *arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(path.read_text())["results"]

    def values(self, *arguments):
        (result,) = self.measure(*arguments)
        return {figure["contender"]: figure["value"][1] for figure in result["figures"]}

    def test_contenders_agree_on_the_shortest_arrays(self):
        results = self.measure("targets", "versions", "cliffs", "pauses", "-n1,33", "--with=all")
        self.assertEqual({figure["contender"] for one in results for figure in one["figures"]},
                         {"pfarray", "plain", "doubling", "trail", "copy", "reroot", "trie"})

    def test_each_chosen_length_age_and_size_is_measured(self):
        sizes = (1, 2, 4, 8, 16, 24, 32, 64, 256)
        results = self.measure("get-old", "--length=100,1e3", "--age=7,0.5n",
                               "--size=" + ",".join(map(str, sizes)))
        self.assertEqual([(one["length"], one["age"], one["element_size"]) for one in results],
                         [(length, age, size) for length in (100, 1000)
                          for age in (7, length // 2) for size in sizes])

    def test_bytes_match_what_the_baselines_are_known_to_take(self):
        for length in ("1e5", "1e6"):  # from malloc, and mapped
            self.assertAlmostEqual(self.values("bytes", "-n", length, "-wplain")["plain"], 4, 1)
        self.assertAlmostEqual(self.values("bytes-held", "-n1e5", "-wcopy")["copy"], 8, 1)
        self.assertAlmostEqual(self.values("history", "-n1e4", "-wreroot")["reroot"], 32, 0)

    def test_an_honest_peer_joins_under_its_own_name(self):
        self.assertEqual(list(self.values("update", "-n1000", "--peer", LIAR)),
                         ["pfarray", "plain", 'a "liar"'])

    def test_one_lost_write_fails_the_run(self):
        for row in ("update", "bytes"):
            done = run(BENCH, BRIEF, row, "-n1000", "--peer", LIAR, LOST_STEP="3")
            self.assert_fails(done, 1, 'pfarray and a "liar" give different answers')
            self.assertEqual(done.stdout, "")

    def test_mistakes_are_named(self):
        for arguments, message in (
                ("gett", "'gett'"), ("-n0", "'0'"), ("-n2e9", "'2e9'"), ("-n1.5", "'1.5'"),
                ("-n5,", "'5,'"), ("-n3n", "'3n'"), ("-a-1", "'-1'"), ("-s3", "3 bytes"),
                ("-tnan", "'nan'"), ("-wtrie,tree", "'tree'"), ("-pnone.so", "'none.so'"),
                ("push -n9 -s8", "element size"), ("--quick", "--quick")):
            with self.subTest(arguments):
                self.assert_fails(run(BENCH, *arguments.split()), 2, message)

    def test_an_unwritable_file_is_refused_before_measuring(self):
        done = run(BENCH, "--json", self.folder / "missing/out.json")
        self.assert_fails(done, 1, "missing/out.json")
        self.assertEqual(done.stdout, "")


class Report(InFolder):
    @classmethod
    def setUpClass(cls):
        parts = re.search(r"BENCH_PARTS := (.*)", (ROOT / "bench/build.mk").read_text())[1]
        cls.parts = {}
        with tempfile.NamedTemporaryFile() as file:
            for part in parts.split():
                length = "-n100,200" if part == "lengths" else "-n2000"
                done = run(ROOT / "bench/part.sh", BENCH, part, "", BRIEF, length, "-j", file.name)
                assert done.returncode == 0, done.stderr
                cls.parts[part] = Path(file.name).read_text()

    def report(self, page=PAGE, options=(), **changed):
        for part, text in {**self.parts, **changed}.items():
            if text is not None:
                (self.folder / f"{part}.json").write_text(text)
        return run(sys.executable, "-B", ROOT / "bench/report/report.py", self.folder, page,
                   self.folder / "out", *options)

    def page(self, **changed):
        done = self.report(**changed)
        self.assertEqual(done.returncode, 0, done.stderr)
        return (self.folder / "out" / PAGE.name).read_text()

    def test_every_row_reaches_a_table(self):
        tables = "".join(re.findall(r"^\|.*", self.page(), re.MULTILINE))
        rows = [line.split()[0] for line in run(BENCH, "--list").stdout.splitlines()]
        self.assertIn("backtrack", rows)
        self.assertEqual([row for row in rows if f"`{row}`" not in tables], [])

    def test_the_verdict_follows_the_ratio(self):
        targets = json.loads(self.parts["targets"])
        (push,) = [result for result in targets["results"] if result["row"] == "push"]
        for ratio, cells in ((0.1, "| 1/10.0 | 1/20.0 to 1/5.00 | 3 | met |"),
                             (3.5, "| 3.50 | 1.75 to 7.00 | 3 | missed |")):
            push["figures"][1]["ratio"] = [ratio / 2, ratio, ratio * 2]
            self.assertIn(cells, self.page(targets=json.dumps(targets)))

    def test_the_readme_says_which_side_is_faster(self):
        readme = self.folder / "README.md"
        readme.write_bytes((ROOT / "README.md").read_bytes())
        targets = json.loads(self.parts["targets"])
        (snapshot,) = [result for result in targets["results"] if result["row"] == "snapshot"]
        (trie,) = [figure for figure in snapshot["figures"] if figure["contender"] == "trie"]
        for ratio, words in ((0.004, "250 times faster"), (1234, "1,200 times slower")):
            trie["ratio"] = [ratio] * 3
            self.page(options=("--also", readme), targets=json.dumps(targets))
            self.assertRegex(readme.read_text(), f"1,024 writes .* {words}")

    def test_filling_a_page_again_changes_nothing(self):
        self.assertEqual(self.page(), self.page(page=self.folder / "out" / PAGE.name))

    def test_the_plots_that_the_page_shows_are_drawn(self):
        shown = re.findall(r"\]\((plots/\w+\.svg)\)", self.page())
        self.assertEqual(len(shown), len(list((self.folder / "out/plots").iterdir())))
        for name in shown:
            drawing = ElementTree.parse(self.folder / "out" / name)
            self.assertGreaterEqual(len(drawing.findall(".//{*}polyline")), 4, name)

    def test_bad_results_are_refused_and_nothing_is_written(self):
        paper = self.parts["paper"]
        for text, message in ((None, "make bench-paper"), (paper[:200], "not a whole result"),
                              (paper.replace('"format": 1', '"format": 2'), "format 2"),
                              (paper.replace('"cores": ', '"cores": 1'), "different set-ups")):
            with self.subTest(message):
                self.assert_fails(self.report(paper=text), 1, message)
                self.assertFalse((self.folder / "out").exists())


if __name__ == "__main__":
    unittest.main()
