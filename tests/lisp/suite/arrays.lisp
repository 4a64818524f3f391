% Arrays, and what the collector does with them.
(de live_arrays () (reclaim) (cadr (heap_info)))
(de live_bytes () (reclaim) (car (heap_info)))

(gives (let* ((a (anew 3 0)) (b (aset a 1 'x)) (c (aset a 2 'y))) (list a b c (alength c)))
       (#[0 0 0] #[0 x 0] #[0 0 y] 3)
       (alength (anew 0 nil)) 0
       (equal #[1 2] #[1 3]) nil)

(fails (aget (anew 2 0) 2) "subscript 2 is out of range in aget: the length is 2"
       (aset [1] 0 0) "aset needs an array, not [1]"
       (anew -1 0) "anew needs a small integer that is not negative, not -1"
       (anew (expt 2 31) 0) "an array may have at most 1073741824 elements")

% Only the history holds the elements that the old versions read.
(de versions (count)
  (let ((all (list (anew 100 nil))))
    (dotimes (n count) (setq all (cons (aset (car all) 0 (list n)) all)))
    (reverse all)))

(gives (let ((all (cdr (versions 300))) (n -1) (right t))
         (reclaim)
         (dolist (version all)
           (unless (equal (aget version 0) (list (setq n (add1 n)))) (setq right nil)))
         (list n right))
       (299 t))

(de own_ancestors ()
  (let ((a (anew 20000 nil)))
    (dotimes (n 50) (setq a (aset a n a)))
    a))

(setq arrays_before (live_arrays))
(setq bytes_before (live_bytes))
(setq tangle (own_ancestors))

(gives (difference (live_arrays) arrays_before) 51
       (greaterp (live_bytes) (plus bytes_before 160000)) t
       (let ((older (aget tangle 49))) (list (aget older 49) (arrayp (aget older 48)))) (nil t))

(gives (progn (setq tangle nil) (difference (live_arrays) arrays_before)) 0
       (lessp (live_bytes) (plus bytes_before 80000)) t)
