"""The suite that is written in Lisp, as it is and with a collection at every allocation."""
import re
import sys

from lisp import HERE, ROOT, Case, one_thread, plain_only

sys.path.append(str(ROOT / "bench/lisp"))
import gabriel  # noqa: E402


class Suite(Case):
    def check_suite(self, *options, workers):
        files = sorted((HERE / "suite").glob("*.lisp"))
        self.assertTrue(files)
        for file in files:
            with self.subTest(file=file.name):
                output = self.output(*options, HERE / "checks.lisp", file, "-e", "(finish)",
                                     workers=workers)
                self.assertRegex(output, r"\A[1-9]\d* checks\n\Z")

    def test_on_one_worker(self):
        self.check_suite(workers=1)

    def test_on_four_workers(self):
        self.check_suite(workers=4)

    def test_with_a_collection_at_every_allocation(self):
        self.check_suite("--gc-stress", workers=3)

    def test_stress_does_collect_at_every_allocation(self):
        collections = self.value("(dotimes (n 500) (cons n n)) (caddr (heap_info))", "--gc-stress")
        self.assertGreater(int(collections), 500)

    def test_a_wrong_check_is_reported(self):
        self.assertEqual(self.output(HERE / "checks.lisp", "-e", "(gives 1 2) (fails 1 a)"),
                         "(1 gave 1 not 2)\n(1 gave no_error not a)\n")

    @plain_only
    def test_the_suite_names_every_builtin(self):
        sources = "".join(file.read_text() for file in (ROOT / "clients/lisp").rglob("*.c"))
        names = set(re.findall(r'\{"([^"]+)", (?:lisp|compile)_(?!select)', sources))
        self.assertGreater(len(names), 150)
        tests = "".join(file.read_text() for file in HERE.rglob("*")
                        if file.suffix in (".lisp", ".py"))
        manual = (ROOT / "docs/lisp.md").read_text()
        for text in tests, manual:
            self.assertEqual(names - set(re.findall(r"[\w*]+", text)), set())


@one_thread
class Programs(Case):
    def test_the_gabriel_benchmarks_give_their_known_answers(self):
        for name, (_, answer) in gabriel.BENCHMARKS.items():
            with self.subTest(name):
                self.assertEqual(self.output(*gabriel.lisp_arguments(name, 0)).split("\n")[0],
                                 answer)

    def test_the_examples_in_the_manual_print_what_it_shows(self):
        examples = re.findall(r"(?ms)^```lisp\n(.*?)^```\n\n```text\n(.*?)^```$",
                              manual := (ROOT / "docs/lisp.md").read_text())
        self.assertEqual(len(examples), manual.count("```lisp"))
        self.assertTrue(examples)
        for source, printed in examples:
            with self.subTest(source):
                self.assertEqual(self.output(self.save("example.lisp", source)), printed)
