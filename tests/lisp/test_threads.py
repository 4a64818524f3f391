"""The dissertation's three stress tests, and other crowds of threads."""
from lisp import Case


class Crowds(Case):
    def test_ten_thousand_threads_share_a_locked_counter(self):
        self.assertEqual(self.value("""
            (global '(count lock)) (setq count 0) (setq lock (mutex))
            (de bump () (mutex_lock lock) (setq count (add1 count)) (mutex_unlock lock))
            (let (all)
              (dotimes (n 10000) (setq all (cons (thread '(bump)) all)))
              (mapc all 'jointhread))
            count"""), "10000")

    def test_sixteen_threads_reclaim_at_once(self):
        self.assertEqual(self.value("""
            (setq start (future))
            (de sweep (n) (future_get start) (dotimes (round 10) (reclaim)) (car n))
            (let (all)
              (dotimes (n 16) (setq all (cons (thread 'sweep (list (list n))) all)))
              (future_set start t)
              (apply 'plus (mapcar all 'jointhread)))"""), "120")

    def test_a_thousand_threads_raise_numbers_to_their_own_power(self):
        total = self.value("""
            (de power (a b) (if (zerop b) 1 (times a (power a (sub1 b)))))
            (let (all)
              (dotimes (n 1000) (setq all (cons (thread 'power (list n n)) all)))
              (apply 'plus (mapcar all 'jointhread)))""")
        self.assertEqual(int(total), sum(n ** n for n in range(1000)))

    def test_racing_threads_intern_each_name_once_and_lose_no_property(self):
        self.assertEqual(self.value("""
            (setq start (future))
            (de names (own)
              (future_get start)
              (let (all)
                (dotimes (n 5000) (setq all (cons (intern (concat "name" n)) all)))
                (dolist (name all) (put name own t))
                all))
            (let ((threads (mapcar '(a b c d) (lambda (own) (thread 'names (list own))))))
              (future_set start t)
              (setq lists (mapcar threads 'jointhread)))
            (list (mapcar lists (lambda (each) (equal each (car lists))))
                  (length (mapcan (car lists) (lambda (name)
                    (mapcan '(a b c d) (lambda (own) (when (get name own) (list t))))))))"""),
                         "((t t t t) 20000)")

    def test_threads_fork_and_branch_from_one_array_while_collecting(self):
        self.assertEqual(self.value("""
            (de spread (a depth)
              (if (zerop depth)
                  (car (aget a 1))
                  (let ((both (par (spread (aset a depth (list 1)) (sub1 depth))
                                   (spread (aset a depth (list 2)) (sub1 depth)))))
                    (plus (car both) (cdr both)))))
            (setq shared (anew 200 nil))
            (mapcar (mapcar '(1 2 3) (lambda (n) (thread 'spread (list shared 11))))
                    'jointhread)""", "--heap=4M"), "(3072 3072 3072)")

    def test_lines_from_threads_do_not_mix(self):
        lines = self.output("-e", "(dotimes (n 8) (thread '(dotimes (k 50) (print '(a b c)))))")
        self.assertEqual(lines, "(a b c)\n" * 400)


class Ending(Case):
    def test_the_program_waits_for_its_threads_and_jobs(self):
        self.assertEqual(self.output("-e", """
            (thread '(progn (sleep 30)
                            (thread_pool_add_job (thread_pool 1) 'print '(late))))"""), "late\n")

    def test_an_error_that_nothing_waited_for_is_reported(self):
        self.assertEqual(self.refusal(self.save("a.lisp", "\n(thread '(car 1))")),
                         "a.lisp:2: car needs a pair, not 1\n"
                         "    in a thread or job that nothing waited for\n")

    def test_tp_addjob_prints_an_error_and_gives_its_number(self):
        self.assertEqual(self.value("(future_get (tp_addjob (thread_pool 1) 'error '(7 oops)))"),
                         "***** -e:1: oops\n7")

    def test_quit_reports_such_an_error_too(self):
        failed = "(setq p (thread_pool 0)) (thread_pool_add_job p 'car '(1)) (thread_pool_stop p)"
        self.assertIn("not 1", self.refusal("-e", failed + "(quit)"))
        self.assertIn("not 1", self.refusal("-e", failed + "(quit 3)", status=3))

    def test_an_error_does_not_wait_for_threads(self):
        self.assertIn("not 1", self.refusal("-e", "(thread '(future_get (future))) (car 1)"))

    def test_runaway_recursion_is_caught_in_every_kind_of_task(self):
        message = '"stack overflow: the recursion is too deep (see --stack)"'
        for form in ("(deep)", "(wide)", "(par 1 (deep))", "(cost (wide))", "(nested)",
                     "(jointhread (thread '(deep)))", "(jobs (thread_pool 0))"):
            with self.subTest(form):
                self.assertEqual(self.value(f"""
                    (de deep () (add1 (deep)))
                    (de wide () (par (wide) (wide)))
                    (de nested () (eval '(list (nested))))
                    (de jobs (pool) (future_get (thread_pool_add_job pool 'jobs (list pool))))
                    (list (errorset '{form} nil nil) emsg* (par 1 2))""", "--stack=2M"),
                                 f"(99 {message} (1 . 2))")
