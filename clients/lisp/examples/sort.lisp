% A merge sort from an array to a vector. Both the halves and the merges are parallel. The two sides
% of each fork write to different elements, so the result does not depend on the schedule.

% Each merges the runs [i, i_end) and [j, j_end) of `from`, into `to` from `at` on.
(de merge_in_turn (from i i_end j j_end to at)
  (cond ((and (lessp j j_end) (or (eqn i i_end) (lessp (getv from j) (getv from i))))
         (putv to at (getv from j))
         (merge_in_turn from i i_end (add1 j) j_end to (add1 at)))
        ((lessp i i_end)
         (putv to at (getv from i))
         (merge_in_turn from (add1 i) i_end j j_end to (add1 at)))))

(de merge (from i i_end j j_end to at)
  (cond ((lessp (difference i_end i) (difference j_end j)) (merge from j j_end i i_end to at))
        ((lessp (difference i_end i) 128) (merge_in_turn from i i_end j j_end to at))
        (t (let* ((i_cut (quotient (plus i i_end) 2))
                  (j_cut (first_not_below (getv from i_cut) from j j_end))
                  (at_cut (plus at (difference i_cut i) (difference j_cut j))))
             (par (merge from i i_cut j j_cut to at)
                  (merge from i_cut i_end j_cut j_end to at_cut))
             nil))))

(de first_not_below (key from low high)
  (let ((middle (quotient (plus low high) 2)))
    (cond ((eqn low high) low)
          ((lessp (getv from middle) key) (first_not_below key from (add1 middle) high))
          (t (first_not_below key from low middle)))))

% Sorts [low, high) of `items` into the same part of `to`.
(de sort_range (items low high to spare)
  (let ((count (difference high low)) (middle (quotient (plus low high) 2)))
    (cond ((onep count) (putv to low (aget items low)))
          (t (if (lessp count 64)
                 (progn (sort_range items low middle spare to)
                        (sort_range items middle high spare to))
                 (par (sort_range items low middle spare to)
                      (sort_range items middle high spare to)))
             (merge spare low middle middle high to low)))))

(de merge_sort (items)
  (let* ((count (alength items)) (sorted (if (zerop count) [] (mkvect (sub1 count)))))
    (unless (zerop count) (sort_range items 0 count sorted (mkvect (sub1 count))))
    sorted))

(de random_array (count)
  (let ((items (anew count 0)) (seed 1))
    (dotimes (index count)
      (setq seed (remainder (times seed 48271) 2147483647))
      (setq items (aset items index seed)))
    items))

(dolist (count '(1000 2000 4000))
  (let* ((items (random_array count)) (measured (cost (merge_sort items))))
    (prin2t (concat count " numbers: work " (cadr measured) ", span " (caddr measured)))))
