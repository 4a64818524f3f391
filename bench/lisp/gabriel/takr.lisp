; Takeuchi's function, spread over 100 copies to defeat the cache.
(de copy_name (n) (intern (concat "tak" (remainder n 100))))

(dotimes (n 100)
  (let ((next (add1 n)))
    (eval `(de ,(copy_name n) (x y z)
             (if (lessp y x)
                 (,(copy_name next) (,(copy_name (times 37 next)) (sub1 x) y z)
                                    (,(copy_name (times 11 next)) (sub1 y) z x)
                                    (,(copy_name (times 17 next)) (sub1 z) x y))
                 z)))))

(de answer () (tak0 18 12 6))
