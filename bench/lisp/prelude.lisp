; What the benchmarks need besides Standard Lisp. prelude.scm does the same for Guile.
(dm variable (form) (cons 'setq (cdr form)))
(de initial (name) (car (explode2 name)))

; Prints the answer, and then the milliseconds that some more rounds take.
(de measure (rounds)
  (prin2t (answer))
  (let ((start (time)))
    (dotimes (round rounds) (answer))
    (prin2t (difference (time) start))))
