; Takeuchi's function, with every result thrown.
(de ctak (x y z)
  (if (lessp y x)
      (ctak (catch 'result (ctak (sub1 x) y z))
            (catch 'result (ctak (sub1 y) z x))
            (catch 'result (ctak (sub1 z) x y)))
      (throw 'result z)))

(de answer () (catch 'result (ctak 18 12 6)))
