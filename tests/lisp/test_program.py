"""The command line, error reports, limits, and the loop on a pipe and on a terminal."""
import os
import pty
import re
import select
import signal
import subprocess
import termios
import time

from lisp import DEFAULTS, PROGRAM, ROOT, Case, one_thread, plain_only


@one_thread
class CommandLine(Case):
    def test_files_and_expressions_run_in_order_and_print_only_what_they_print(self):
        file = self.save("a.lisp", "#!/usr/bin/env pfa-lisp\n(setq x 1) 'silent (prin1 x)")
        self.assertEqual(self.output("-e", "(prin1 0)", file, "-", "--eval", "(prin1 (add1 y))",
                                     stdin="(setq y 2) (prin1 y)"), "0123")

    def test_the_manual_has_every_option_in_the_help(self):
        options = set(re.findall(r"--[a-z-]+", self.output("--help")))
        manual = (ROOT / "clients/lisp/pfa-lisp.1").read_text().replace("\\-", "-")
        self.assertEqual(options, set(re.findall(r"--[a-z-]+", manual)))
        self.assertRegex(self.output("--version"), r"\Apfa-lisp \d+\.\d+\.\d+\n\Z")

    def test_bad_options_give_status_2(self):
        for option in ("--nonsense", "-e", "--heap=", "--heap=1K", "--stack=9X", "--stack=-4M"):
            self.assertIn("--help", self.refusal(option, status=2))

    def test_quit_sets_the_status_and_flushes_files(self):
        self.refusal("-e", "(wrs (open \"out\" 'output)) (prin1 'kept) (quit 7)", status=7)
        self.assertEqual((self.folder / "out").read_text(), "kept")

    def test_output_that_cannot_be_written_is_an_error(self):
        with open("/dev/full", "w") as full:
            self.assertIn("No space left", self.refusal("-e", "(print (time))", stdout=full))

    def test_output_that_is_lost_before_the_end_is_reported_too(self):
        with open("/dev/full", "w") as full:
            self.assertIn("No space left", self.refusal("-e", "(print 1) (read)", stdout=full))
        dropped = """(wrs (open "/dev/full" 'output)) (print 1) (wrs nil) (reclaim)"""
        self.assertIn("No space left", self.refusal("-e", dropped))

    def test_dynamic_makes_every_variable_fluid(self):
        program = "(de inner () x) (de outer (x) (inner)) (prin1 (outer 5))"
        self.assertEqual(self.output("--dynamic", "-e", program), "5")
        self.assertIn("x is an unbound variable", self.refusal("-e", program))

    @plain_only
    def test_install_and_uninstall(self):
        def make(goal):
            subprocess.run(["make", "-s", goal, f"DESTDIR={self.folder}", "PREFIX=/p",
                            f"BUILD={os.path.relpath(PROGRAM.parents[1], ROOT)}"], check=True,
                           cwd=ROOT, env={"PATH": os.environ["PATH"]})
            return sorted(file.name for file in self.folder.rglob("*") if file.is_file())
        self.assertEqual(make("install-lisp"), ["pfa-lisp", "pfa-lisp.1"])
        self.assertEqual(make("uninstall-lisp"), [])


@one_thread
class Errors(Case):
    def test_an_error_names_the_file_the_line_and_the_functions(self):
        self.save("lib.lisp", "(de inner (x)\n  (list 1\n    (car x)))\n")
        self.save("a.lisp", '(load "lib.lisp")\n(de outer () (list (inner 5)))\n(prin1 1) (outer)')
        done = self.lisp("a.lisp", "-e", "(prin1 2)")
        self.assertEqual((done.returncode, done.stdout, done.stderr), (1, "1", (
            "lib.lisp:3: car needs a pair, not 5\n    in inner\n    in outer\n")))

    def test_errorset_can_show_the_message(self):
        self.assertEqual(self.output("-e", "(errorset '(error 1 '(no good)) t nil)"),
                         "***** -e:1: no good\n")

    def test_bad_source_is_named_with_its_line(self):
        for text, message in (
                (b"1\n(a\n b", "2: the input ends inside the expression that starts here"),
                (b'\r\n\r\n"abc\n', '3: this string has no closing "'),
                (b"\r1)", "2: unexpected )"), (b"'(a . b c)", "1: expected ) after the tail"),
                (b"\n1e999", "2: this number is too large"), (b"a\0b", "1: here is a control"),
                ("(print 1)".encode("utf-16"), "is in UTF-16")):
            with self.subTest(text):
                self.assertRegex(self.refusal(self.save("a.lisp", text)),
                                 r"a\.lisp.*" + re.escape(message))
        self.assertIn('"none" could not be opened', self.refusal("none"))
        self.assertIn("Is a directory", self.refusal("."))

    def test_source_may_be_saved_as_windows_saves_it(self):
        file = self.save("a.lisp", '\ufeff% note\r\n(prin2\u00a0"a\r\nb")\r\n\x1a')
        self.assertEqual(self.output(file), "a\nb")

    def test_files_with_byte_order_marks_may_be_joined(self):
        self.assertEqual(self.output(self.save("a.lisp", "\ufeff(prin1 1)\n" * 2)), "11")
        for name in "!\ufeff", "a!\ufeffb!\u00a0":
            self.assertEqual(self.value(f"'{name}"), name)


@one_thread
class Limits(Case):
    def test_data_may_nest_ten_thousand_deep(self):
        for opening, closing in ("()", "[]", ("#[", "]")):
            text = opening * 10000 + "a" + closing * 10000
            self.assertEqual(self.output("-e", "(prin1 (read))", stdin=text), text)
            self.assertIn("stdin:1: this nests more than 10000 deep",
                          self.refusal("-e", "(read)", stdin=opening * 10001))

    def test_code_may_nest_two_thousand_deep(self):
        self.assertEqual(self.value("(add1 " * 2000 + "0" + ")" * 2000), "2000")
        for source in ("(add1 " * 2001 + "0" + ")" * 2001, "(dm m (x) (list 'm)) (m)"):
            self.assertIn("code may nest at most 2000 deep", self.refusal("-e", source))

    def test_tail_calls_take_no_stack(self):
        self.assertEqual(self.value("""
            (de even (n) (cond ((zerop n) t) (t (let ((m (sub1 n))) (and t (odd m))))))
            (de odd (n) (prog () (when (zerop n) (return nil)) (return (step (sub1 n)))))
            (de step (n) (or nil (apply (lambda (k) (funcall 'even k)) (list n))))
            (even 500000)""", "--stack=2M"), "t")

    def test_eval_makes_a_tail_call(self):
        self.assertEqual(self.value("""
            (de down (n) (if (zerop n) 'end (eval `(progn (progn (down ,(sub1 n)))))))
            (down 30000)""", "--stack=2M"), "end")

    @plain_only
    def test_ordinary_recursion_may_go_deep(self):
        self.assertEqual(self.value("(de f (n) (if (zerop n) 0 (add1 (f (sub1 n))))) (f 500000)"),
                         "500000")

    def test_data_too_deep_to_walk_is_an_error_but_can_be_collected(self):
        self.assertEqual(self.value("""
            (de nest () (let (x) (dotimes (n 200000) (setq x (list x))) x))
            (setq a (nest)) (setq b (nest)) (reclaim)
            (mapcar '((equal a b) (concat a) (subst 1 2 a)) 'errorset)""", "--stack=2M"),
                         "(99 99 99)")

    def test_running_out_of_heap_is_an_error_that_errorset_catches(self):
        for item in ("(list 1)", "(mkvect 9999)", "(anew 9999 0)", "(aset a 0 0)"):
            with self.subTest(item):
                self.assertEqual(self.value(f"""
                    (setq a (anew 9999 0))
                    (errorset '(let (all) (while t (setq all (cons {item} all)))))
                    (list emsg* (alength (anew 9999 0)))""", "--heap=8M"),
                                 '("out of memory (see --heap)" 9999)')

    def test_dead_arrays_are_freed_in_time(self):
        self.assertEqual(self.value("""
            (dotimes (n 300) (let ((a (anew 20000 n))) (aset (aset a 0 a) 1 a)))
            (greaterp (caddr (heap_info)) 5)""", "--heap=8M"), "t")


class Loop(Case):
    def test_on_a_pipe_it_prints_values_and_outlives_errors(self):
        self.save("more.lisp", "(plus 2\n3)")
        done = self.lisp(stdin='(setq a "s")\n(car\n1) a\n) 9\n(prin2 1)\n'
                               '(null (rds (open "more.lisp" \'input))) 6 (a')
        self.assertEqual((done.returncode, done.stdout), (0, '"s"\n"s"\n1\n1\nt\n5\n6\n'))
        self.assertEqual([line.split(": ")[0] for line in done.stderr.splitlines()],
                         ["stdin:2", "stdin:4", "stdin:6"])

    def answer(self, terminal, keys, pattern):
        os.write(terminal, keys.encode())
        seen = ""
        while not re.search(pattern, seen, re.DOTALL):
            self.assertTrue(select.select([terminal], [], [], 120)[0], f"{keys!r} gave {seen!r}")
            seen += os.read(terminal, 4096).decode()
        # libedit prompts first, and only then takes the terminal over.
        while pattern.endswith(" $") and termios.tcgetattr(terminal)[3] & termios.ICANON:
            time.sleep(0.001)

    def test_on_a_terminal_it_edits_lines_and_can_be_interrupted(self):
        child, terminal = pty.fork()
        if child == 0:
            os.execve(PROGRAM, [PROGRAM, *DEFAULTS], {"TERM": "xterm", "HOME": str(self.folder)})
        try:
            self.answer(terminal, "", r"> $")
            self.answer(terminal, "times 6 7)\x01(\n", r"\n42\r\n.*> $")
            self.answer(terminal, "\x10\x05\x7f\x7f11)\n", r"\n66\r\n.*> $")
            for wait in ("(while t (errorset '(while t)))", "(future_get (future))"):
                self.answer(terminal, f"(progn (thread '(while t)) (print (add1 98)) {wait})\n",
                            r"\n99\r\n")
                self.answer(terminal, "\x03", r"interrupted.*> $")
            self.answer(terminal, "(half typed", r"typed$")
            self.answer(terminal, "\x03\n", r"\n.*> $")
            self.answer(terminal, "(plus 1\n", r"\n.*  $")
            self.answer(terminal, "2)\n", r"\n3\r\n.*> $")
            os.write(terminal, b"(quit 5)\n")
        except BaseException:
            os.kill(child, signal.SIGKILL)
            raise
        finally:
            status = os.waitpid(child, 0)[1]
            os.close(terminal)
        self.assertEqual(os.waitstatus_to_exitcode(status), 5)
