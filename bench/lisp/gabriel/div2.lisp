; Halves a list of 200 elements, by a loop and by recursion.
(de empties (n) (if (zerop n) nil (cons nil (empties (sub1 n)))))

(de halve_by_loop (items)
  (let ((half nil))
    (while (pairp items)
      (setq half (cons (car items) half))
      (setq items (cddr items)))
    half))

(de halve_by_recursion (items)
  (if (null items) nil (cons (car items) (halve_by_recursion (cddr items)))))

(variable dividend (empties 200))

(de answer () (list (length (halve_by_loop dividend)) (length (halve_by_recursion dividend))))
