; The 15th power of k(x + y + z + 1), with small, big and floating coefficients. A polynomial is a
; list of coefficients from the constant up, each a number or a polynomial in the next variable.
(de add (p q)
  (cond ((null p) q)
        ((null q) p)
        ((atom p) (plus p q))
        (t (cons (add (car p) (car q)) (add (cdr p) (cdr q))))))

(de scale (coefficient q)
  (if (null q) nil (cons (multiply coefficient (car q)) (scale coefficient (cdr q)))))

(de multiply (p q)
  (cond ((or (null p) (null q)) nil)
        ((atom p) (times p q))
        ((null (cdr p)) (scale (car p) q))
        (t (add (scale (car p) q) (cons nil (multiply (cdr p) q))))))

(de power (p n)
  (cond ((eqn n 1) p)
        ((zerop (remainder n 2)) (let ((root (power p (quotient n 2)))) (multiply root root)))
        (t (multiply p (power p (sub1 n))))))

(de at_ones (p) (cond ((null p) 0) ((atom p) p) (t (plus (at_ones (car p)) (at_ones (cdr p))))))

(de fifteenth (k) (at_ones (power (list (list (list k k) (list k)) (list (list k))) 15)))

(de answer () (list (fifteenth 1) (fifteenth 100000) (fix (fifteenth 1.0))))
