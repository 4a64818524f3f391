"""preserve and --image."""
import resource
import signal

from lisp import HERE, Case, one_thread

SURVEY = ('(top (-4611686018427387904 4611686018427387903 -157775382034845806615042743 0.1 '
          '"a""é" [1 [t]] #[]) 11 (1 1) (a) 1 nil "none" t t t t t nil t 0 x (8 8 3) 4 nil 2 nil '
          '5 t #<file "/dev/null">)')


class RoundTrip(Case):
    def test_everything_comes_back(self):
        for options in ([], ["--gc-stress"]):
            self.assertEqual(self.value('(let ((mode 1)) (preserve "a.img")) (survey)', *options,
                                        HERE / "world.lisp"), SURVEY)
            self.assertEqual(self.value('(preserve "b.img") (survey)', *options, "-i", "a.img"),
                             SURVEY)
            self.assertEqual(self.value("(survey)", "--image", "b.img"), SURVEY)
        self.assertIn("world.lisp:7: car needs", self.refusal("-i", "b.img", "-e", "(broken 1)"))

    def test_it_waits_for_threads(self):
        self.output("-e", "(thread '(progn (sleep 30) (setq x 1))) (preserve \"a.img\")")
        self.assertEqual(self.value("x", "-i", "a.img"), "1")


@one_thread
class Files(Case):
    def test_the_restart_function_replaces_the_loop_and_dynamic_is_kept(self):
        self.output("--dynamic", "-e", """
            (de show () (print x)) (preserve "a.img" (lambda () (let ((x 1)) (show))))""")
        self.assertEqual(self.output("-i", "a.img", stdin="2"), "1\n")
        self.assertEqual(self.output("-i", "a.img", "-e", "(print 2)"), "1\n2\n")

    def test_an_image_of_the_first_format_still_loads(self):
        self.assertEqual(self.value("(survey)", "-i", HERE / "format1.img"), SURVEY)

    def test_depth_is_no_limit(self):
        self.output("--stack=2M", "-e", """
            (setq x nil) (dotimes (n 100000) (setq x (list x))) (preserve "a.img")""")
        self.assertEqual(self.value("(let ((n 0)) (while x (setq x (car x)) (setq n (add1 n))) n)",
                                    "--stack=2M", "-i", "a.img"), "100000")

    def test_a_list_of_versions_shares_its_storage_again(self):
        for order in ("all", "(reverse all)"):
            self.output("-e", f"""
                (setq all (list (anew 10000 0)))
                (dotimes (n 500) (setq all (cons (aset (car all) n 1) all)))
                (setq all {order}) (preserve "a.img")""")
            self.assertLess((self.folder / "a.img").stat().st_size, 50000)
            self.assertEqual(self.value("(apply 'plus (mapcar all (lambda (a) (aget a 99))))",
                                        "--heap=4M", "-i", "a.img"), "401")

    def test_a_damaged_image_is_refused_with_the_reason(self):
        self.output("-e", '(preserve "a.img")')
        good = (self.folder / "a.img").read_bytes()
        for bad, reason in ((b"", "is not a pfa-lisp image"), (b"(print 1)" * 9, "is not a pfa"),
                            (good[:10], "cut short"), (good[:-1], "cut short"),
                            (good[:12] + b"\xff" * 8 + good[20:], "cut short"),
                            (good + b"x", "checksum"),
                            (good[:99] + bytes([good[99] ^ 1]) + good[100:], "checksum"),
                            (good[:8] + b"\2" + good[9:], "version 2, and this pfa-lisp reads")):
            self.assertRegex(self.refusal("-i", self.save("bad.img", bad), "-e", "1"),
                             rf"\Apfa-lisp: bad.img .*{reason}")

    def test_a_failed_save_leaves_the_old_image_and_nothing_else(self):
        def limit_files():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        self.output("-e", '(setq x 1) (preserve "a.img")')
        self.assertIn("a.img could not be saved: File too large",
                      self.refusal("-e", '(preserve "a.img")', preexec_fn=limit_files))
        self.assertIn("a job that has not been run", self.refusal(
            "-e", "(setq j (thread_pool_add_job (thread_pool 0) 'list)) (preserve \"a.img\")"))
        self.assertIn("not an ordinary file", self.refusal("-e", '(preserve ".")'))
        self.assertEqual([file.name for file in self.folder.iterdir()], ["a.img"])
        self.assertEqual(self.value("x", "-i", "a.img"), "1")

    def test_saving_keeps_links_and_permissions(self):
        (self.folder / self.save("a.img", "")).chmod(0o640)
        (self.folder / "link").symlink_to("a.img")
        self.output("-e", '(setq x 1) (preserve "link")')
        self.assertEqual((self.folder / "a.img").stat().st_mode & 0o777, 0o640)
        self.assertEqual(self.value("x", "-i", "a.img"), "1")
