; Cuts ten lists in half and splices each tail onto the next, 600 times over.
(de empties (n) (if (zerop n) nil (cons nil (empties (sub1 n)))))

(de lengthen (rows extra)
  (when (pairp rows)
    (when (null (car rows)) (rplaca rows (list nil)))
    (nconc (car rows) (empties extra))
    (lengthen (cdr rows) extra)))

; Overwrites the first n elements, and returns the rest.
(de stamp (row n mark)
  (cond ((zerop n) row)
        (t (rplaca row mark) (stamp (cdr row) (sub1 n) mark))))

(de cut_first_row (rows mark)
  (let ((half (quotient (length (car rows)) 2)))
    (cond ((zerop half) (rplaca rows nil) nil)
          (t (let* ((end (stamp (car rows) (sub1 half) mark)) (tail (cdr end)))
               (rplacd end nil)
               tail)))))

(de pass_along (rows mark)
  (when (pairp (cdr rows))
    (let ((middle (stamp (cadr rows) (quotient (length (cadr rows)) 2) mark)))
      (rplacd middle (cut_first_row rows mark)))
    (pass_along (cdr rows) mark)))

(de answer ()
  (let ((rows (empties 10)))
    (dotimes (done 600)
      (if (null (car rows)) (lengthen rows 50) (pass_along rows (difference 600 done))))
    rows))
