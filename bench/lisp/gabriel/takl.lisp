; Takeuchi's function, counting with lists.
(de countdown (n) (if (zerop n) nil (cons n (countdown (sub1 n)))))

(de shorter (x y) (and (pairp y) (or (null x) (shorter (cdr x) (cdr y)))))

(de takl (x y z)
  (if (shorter y x)
      (takl (takl (cdr x) y z) (takl (cdr y) z x) (takl (cdr z) x y))
      z))

(de answer () (takl (countdown 18) (countdown 12) (countdown 6)))
