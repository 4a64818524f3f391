"""pfa-stress as a user runs it: on the real library, and on one with planted faults."""
import os
import pty
import re
import resource
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

BUILD = Path(os.environ["PFA_BUILD"])
STRESS = BUILD / "bin/pfa-stress"
FAULTY = BUILD / "tests/stress/pfa-stress-faulty"
MANUAL = Path(__file__).parents[2] / "tools/stress/pfa-stress.1"
GUIDE = Path(__file__).parents[2] / "docs/stress.md"
SUMMARY = r"(\w+): (\d+) operations checked, (\d+) races, (\d+) rebases, (\d+) rewinds"
LOST_CHANGE = """pfa-stress history 1
rules cells
t0 1 2 store cell 0 to v0
t1 3 6 modify cell 0 from v0 to v1
t2 4 5 modify cell 0 from v0 to v2
end
"""


def run(*arguments, fault=None, given=""):
    return subprocess.run(
        [STRESS if fault is None else FAULTY, *map(str, arguments)],
        env={**os.environ, "PFA_FAULT": fault or ""},
        input=given, text=True, capture_output=True, timeout=120)


def summary(done):
    verdict, *counts = re.match(SUMMARY, done.stdout.splitlines()[-1]).groups()
    return verdict, [int(count) for count in counts]


def history_in(report):
    return re.search(r"^pfa-stress history.*?^end\n", report, re.M | re.S).group()


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)


class RealLibrary(InFolder):
    def test_a_pass_is_one_line_that_counts_what_was_provoked(self):
        done = run("--threads", 8, "--operations", 2000000, "--seed", 1)
        self.assertEqual((done.returncode, done.stdout.count("\n")), (0, 1), done.stdout)
        verdict, (operations, _, rebases, rewinds) = summary(done)
        self.assertEqual(verdict, "PASS")
        self.assertGreaterEqual(operations, 2000000)
        self.assertTrue(rebases > 0 and rewinds > 0)

    def test_one_thread_provokes_no_race_and_is_told_so(self):
        done = run("--threads", 1, "--operations", 100000)
        self.assertEqual(summary(done)[1][1], 0)
        self.assertIn("no race was provoked", done.stderr)

    def test_a_saved_round_checks_the_same_and_repeats_from_its_seed(self):
        texts = []
        for name in "ab":
            path = self.folder / name
            done = run("--threads", 1, "--operations", 1, "--seed", 5, "--round", 9, "--save", path)
            self.assertEqual(summary(run("--check", path)), summary(done))
            texts.append(path.read_text())
        self.assertTrue(texts[0] == texts[1])

    def test_progress_shows_on_a_terminal_and_an_interrupt_ends_with_the_summary(self):
        ours, theirs = pty.openpty()
        with subprocess.Popen([STRESS, "--seconds", "100"], stdout=subprocess.PIPE, stderr=theirs,
                              text=True) as child:
            os.close(theirs)
            shown = b""
            while b"million operations" not in shown:
                shown += os.read(ours, 1000)
            child.send_signal(signal.SIGINT)
            self.assertRegex(child.communicate(timeout=60)[0], "^PASS: ")
        os.close(ours)

    def test_a_search_over_budget_is_unknown(self):
        for done in (run("--check", "-", "--budget", 1, given=LOST_CHANGE),
                     run("--operations", 500000, "--seed", 1, "--budget", 1)):
            self.assertEqual((done.returncode, summary(done)[0]), (3, "UNKNOWN"))

    def test_a_timeline_shows_which_calls_overlap(self):
        picture = self.folder / "failure.svg"
        done = run("--check", "-", "--timeline", "--svg", picture, given=LOST_CHANGE)
        self.assertIn("t0  |==|              store cell 0 to v0\n"
                      "t1        |========|  modify cell 0 from v0 to v1\n"
                      "t2           |==|     modify cell 0 from v0 to v2\n", done.stdout)
        bars = [(int(bar.get("x")), int(bar.get("x")) + int(bar.get("width")))
                for bar in ElementTree.parse(picture).findall("{*}rect[@x]")]
        self.assertTrue(bars[0][1] < bars[1][0] < bars[2][0] < bars[2][1] < bars[1][1], bars)

    def test_the_failure_in_the_guide_is_what_its_history_gives(self):
        guide = GUIDE.read_text()
        done = run("--check", "-", "--timeline", given=history_in(guide))
        wrong, *_, timeline, _ = re.split(r"\n\n|\n(?=Shrunk)", done.stdout)
        self.assertEqual(done.returncode, 1)
        for part in wrong, history_in(done.stdout), timeline:
            self.assertIn(part, guide)

    def test_bad_usage_is_refused_with_its_cause(self):
        kept = self.folder / "kept"
        kept.write_text(LOST_CHANGE)
        for arguments, cause in [
            (["--threads", 65], "from 1 to 64"), (["--seed", -1], "whole number"),
            (["--seconds", "nan"], "above 0"), (["--elements", "wide,"], "narrow,wide,owned"),
            (["--frobnicate"], "--help"), (["history"], "use --check"),
            (["--check", kept, "--seed", 1], "does not go with"),
            (["--check", self.folder / "absent"], "No such file"),
            (["--check", self.folder], "Is a directory"),
            (["--check", kept, "--svg", kept], "file of their own"),
            (["--seconds", 1000, "--save", self.folder / "absent/file"], "cannot write"),
        ]:
            done = run(*arguments)
            self.assertEqual((done.returncode, done.stdout), (2, ""), arguments)
            self.assertIn(cause, done.stderr)
        self.assertEqual(kept.read_text(), LOST_CHANGE)

    def test_the_manual_has_every_option(self):
        manual = MANUAL.read_text().replace("\\-", "-")
        self.assertEqual(set(re.findall(r"^  (--[a-z-]+)", run("--help").stdout, re.M)),
                         set(re.findall(r"^\.BI? (--[a-z-]+)", manual, re.M)))
        self.assertRegex(run("--version").stdout, r"^pfa-stress \d+\.\d+\.\d+\n$")


class PlantedFaults(InFolder):
    def provoke(self, fault, *arguments):
        done = run("--threads", 4, "--seed", 7, "--seconds", 60, *arguments, fault=fault)
        self.assertNotEqual(done.returncode, 0, done.stdout)
        self.assertRegex(done.stdout.splitlines()[-1], "^FAIL: .*; seed 7, ")
        return done

    def assert_caught(self, fault, cause, *arguments):
        """The report names the cause, and both the saved and the shrunken history fail again."""
        saved = self.folder / "history"
        done = self.provoke(fault, "--save", saved, *arguments)
        self.assertEqual(done.returncode, 1)
        wrong = done.stdout.splitlines()[0]
        self.assertRegex(wrong, cause)
        self.assertRegex(done.stdout, r"pfa-stress --threads 4 --seed 7 --round \d+")
        shrunk = history_in(done.stdout)
        self.assertLessEqual(len(re.findall(r"^t\d", shrunk, re.M)), 12, shrunk)
        for again in run("--check", saved), run("--check", "-", given=shrunk):
            self.assertEqual((again.returncode, again.stdout.splitlines()[0]), (1, wrong))

    def test_with_no_fault_switched_on_the_same_program_passes(self):
        self.assertEqual(run("--operations", 500000, fault="").returncode, 0)

    def test_a_plain_store_in_place_of_the_cas(self):
        self.provoke("split-cas", "--patience", 5)

    def test_loading_the_version_before_the_value(self):
        self.assert_caught("version-before-value", "get gave .* which holds")

    def test_a_get_that_goes_wrong_is_not_blamed_on_the_cell_that_gave_its_version(self):
        for number in range(1, 13):
            done = self.provoke("refusal", "--elements", "wide", "--round", number)
            self.assertIn("failed with status 1", done.stdout.splitlines()[0])

    def test_a_torn_element(self):
        self.assert_caught("torn-read", "read gave torn", "--elements", "wide")

    def test_a_diff_that_misses_an_index(self):
        self.assert_caught("short-diff", "diff missed index")

    def test_a_version_that_is_a_leaf_again(self):
        self.assert_caught("leaf-again", "reported to be a leaf after")

    def test_a_pop_that_does_not_retain(self):
        self.assert_caught("unretained-pop", "freed", "--elements", "owned")

    def test_a_store_that_is_lost(self):
        self.assert_caught("lost-store", "no order of the calls on cell")

    def test_a_modify_that_does_not_wait_its_turn(self):
        self.assert_caught("modify-without-lock", "no order of the calls on cell")

    def test_a_leak(self):
        self.assert_caught("leak", "leaked")

    def test_a_valid_call_that_fails(self):
        self.assert_caught("refusal", "failed with status 1")

    def test_a_crash_still_gives_the_seed(self):
        done = self.provoke("crash")
        self.assertEqual(done.returncode, -signal.SIGSEGV)

    def test_a_hang_still_gives_the_seed(self):
        self.assertIn("did not end", self.provoke("hang", "--patience", 0.1).stdout)


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    unittest.main()
