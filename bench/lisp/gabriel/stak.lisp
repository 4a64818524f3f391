; Takeuchi's function, with its arguments in fluid variables.
(fluid '(x y z))

(de stak ()
  (if (lessp y x)
      (let ((x (let ((x (sub1 x)) (y y) (z z)) (stak)))
            (y (let ((x (sub1 y)) (y z) (z x)) (stak)))
            (z (let ((x (sub1 z)) (y x) (z y)) (stak))))
        (stak))
      z))

(de answer () (let ((x 18) (y 12) (z 6)) (stak)))
