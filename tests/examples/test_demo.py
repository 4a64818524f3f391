"""`make demo` runs the graph example on whatever it is given, and then prints the costs."""
import lzma
import os
import shutil
import tempfile
import unittest
from pathlib import Path

from programs import BUILD, ROOT, VARIANT, counts, figures, run

TRIANGLE = b"1 2\n2 3\n3 1\n"


def demo(*variables):
    alone = {name: value for name, value in os.environ.items()
             if not name.startswith("MAKE") and name != "GRAPH"}
    return run("make", "-s", "demo", f"BUILD={os.path.relpath(BUILD, ROOT)}", *variables,
               cwd=ROOT, env=alone)


@unittest.skipUnless(VARIANT == "plain", "the plain variant covers make")
class Demo(unittest.TestCase):
    def saved(self, name, content):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        path = Path(folder.name, name)
        path.write_bytes(content)
        return path

    def test_without_a_file_it_generates_a_graph_and_then_prints_the_costs(self):
        done = demo()
        self.assertEqual(counts(done)[0], 490000)
        self.assertEqual(figures(done)["reached"], figures(done)["largest"])
        for row in ("leaf get", "leaf set", "interior get", "interior set"):
            self.assertRegex(done.stdout, rf"\n  {row}\D+[\d.]+ +[\d.]+ +[\d.]+\n")

    def test_a_path_stays_text(self):
        path = self.saved("Ann's \"roads\" $(x) `y` #1; 100%.txt", TRIANGLE)
        done = demo(f"GRAPH={path}", "GRAPH_OPTIONS=--start 2")
        self.assertEqual((counts(done), figures(done)["start"]), ((3, 3, 1, 3), 2))

    def test_a_bad_file_fails_the_goal(self):
        done = demo(f"GRAPH={self.saved('bad.txt', TRIANGLE + b'4')}")
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("line 4", done.stderr)

    @unittest.skipUnless(shutil.which("xz"), "xz is missing")
    def test_an_archive_is_unpacked(self):
        path = self.saved("my roads.xz", lzma.compress(TRIANGLE, preset=0))
        self.assertEqual(counts(demo(f"GRAPH={path}")), (3, 3, 1, 3))

    @unittest.skipUnless(shutil.which("xz"), "xz is missing")
    def test_a_damaged_archive_gives_no_counts(self):
        done = demo(f"GRAPH={self.saved('cut.xz', lzma.compress(TRIANGLE, preset=0)[:-8])}")
        self.assertNotEqual(done.returncode, 0)
        self.assertNotIn("vertices", done.stdout)
