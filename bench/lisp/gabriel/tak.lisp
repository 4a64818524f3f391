; Takeuchi's function: calls and small integers.
(de tak (x y z)
  (if (lessp y x)
      (tak (tak (sub1 x) y z) (tak (sub1 y) z x) (tak (sub1 z) x y))
      z))

(de answer () (tak 18 12 6))
