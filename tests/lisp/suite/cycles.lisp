% Circular data is refused at once, wherever following it would never end.
(de ring (items) (let ((copy (append items nil))) (nconc copy copy)))
(de lasso () (append '(a b c) (ring '(d e f g h))))
(de own_car () (let ((pair (list 0 0))) (rplaca (cdr pair) pair) pair))
(de own_element () (let ((v (mkvect 99))) (putv v 99 v) v))
(de own_array () (let* ((pair (list 0)) (array (anew 3 pair))) (rplaca pair array) array))

(dolist (form '((length (lasso)) (reverse (lasso)) (append (lasso) nil) (nconc (lasso) nil)
                (member 'z (lasso)) (memq 'z (lasso)) (delete 'z (lasso)) (pair (lasso) (lasso))
                (assoc 'z (ring '((a)))) (atsoc 'z (ring '((a)))) (sassoc 'z (ring '((a))) 'list)
                (mapcar (lasso) 'list) (mapc (lasso) 'list) (maplist (lasso) 'car)
                (mapcan '(1 2 3) (lambda (n) '(shared))) (evlis (ring '(1))) (compress (lasso))
                (flag (lasso) 'f) (deflist (ring '((a 1))) 'p) (fluid (lasso)) (unfluid (lasso))
                (subst 1 2 (lasso)) (subst 1 2 (own_car)) (sublis '((1 . 2)) (lasso))))
  (check form (message_of form) (concat (car form) " needs a list that is not circular")))

(dolist (maker '(lasso own_car own_element own_array))
  (check maker (message_of `(equal (,maker) (,maker))) "equal cannot compare circular data")
  (check maker (message_of `(concat (,maker))) "cannot print circular data"))

% What has an answer still gives it, and sharing is no cycle.
(gives (car (memq 'h (lasso))) h
       (let ((same (lasso))) (equal same same)) t
       (equal (ring '(1)) '(1 1 1 1 1 1 1 1 1)) nil
       (equal (ring '(1 1)) (ring '(1 1 1 1 1 1 1 1 2))) nil
       (let* ((part (list 1)) (whole (list part part part part part)))
         (list (concat whole) (equal whole (subst 1 1 whole))))
       ("((1) (1) (1) (1) (1))" t))

% A queue that grows as it is walked reuses the pairs that it has left behind.
(setq back nil)
(gives (length (mapcar (setq back (list 300))
                       (lambda (n)
                         (unless (zerop n) (setq back (cdr (rplacd back (list (sub1 n)))))))))
       301)
