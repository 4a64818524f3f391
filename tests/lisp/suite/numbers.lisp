% Arithmetic. test_numbers.py compares much more of it with Python's.
(gives (list (plus) (times) (plus 1 2 3) (times 2 3 4) (plus2 1 0.5) (times2 2 3)) (0 1 6 24 1.5 6)
       (list (divide 7 -2) (divide -7 2) (quotient 7.0 2)) ((-3 . 1) (-3 . -1) 3.5)
       (add1 4611686018427387903) 4611686018427387904
       (sub1 -4611686018427387904) -4611686018427387905
       (minus -4611686018427387904) 4611686018427387904
       (eq (difference (expt 2 70) (sub1 (expt 2 70))) 1) t
       (list (expt 2 100) (expt 2 -1) (expt -1 (expt 3 99)) (expt 0 0) (expt 2.0 -2))
       (1267650600228229401496703205376 0 -1 1 0.25)
       (list (fix -2.9) (fix 1.0e20) (float 3) (sqrt 16)) (-2 100000000000000000000 3.0 4.0)
       (list (abs -2) (abs -2.5) (max 1 3.0 2) (min 2 1) (max2 1 1.0) (min2 3 2)) (2 2.5 3.0 1 1 2)
       (concat (list (abs -0.0) (expt -0.0 3) (expt -0.0 2))) "(0.0 -0.0 0.0)"
       (list (lessp 9007199254740992.0 9007199254740993) (leq 1 1.0) (geq 1 2)) (t t nil)
       (list (zerop 0.0) (zerop 'a) (onep 1) (minusp (expt -2 99)) (minusp 'a)) (t nil t t nil)
       (list (fixp (expt 2 99)) (floatp 1) (numberp 1.5)) (t nil t))

(fails (plus 1 'a) "plus needs a number, not a"
       (quotient 1 0) "attempt to divide by 0 in quotient"
       (remainder 1.0 0.0) "attempt to divide by 0 in remainder"
       (times 1.0e300 1.0e300) "the number is too large for floating point"
       (float (expt 10 400)) "the argument to float is too large for floating point"
       (expt 2 (expt 10 12)) "an integer may have at most 268435456 bits"
       (sqrt -1) "sqrt needs a number that is not negative, not -1")
