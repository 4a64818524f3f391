% Forks.
(de fib (n)
  (if (lessp n 2) n (let ((both (par (fib (sub1 n)) (fib (difference n 2)))))
                      (plus (car both) (cdr both)))))

(fluid '(mode))
(de mode_now () mode)

(gives (par 1 (list 2)) (1 2)
       (fib 13) 233
       (let ((a (anew 40 0))) (mapcar (list (par (aset a 0 1) (aset a 0 2)))
                                      (lambda (p) (list (aget (car p) 0) (aget (cdr p) 0)))))
       ((1 2))
       (let ((mode 'outer)) (par (mode_now) (par (mode_now) (mode_now)))) (outer outer . outer)
       (let ((mode 0)) (list (par (setq mode 1) (progn (sleep 2) mode)) mode)) ((1 . 0) 0)
       (let (left right) (par (setq left 1) (setq right 2)) (list left right)) (1 2)
       (par (progn (sleep 5) (reclaim) (list 1)) (progn (reclaim) (list 2))) ((1) 2)
       (catch 'found (par (sleep 5) (throw 'found 7))) 7
       (par (errorset '(error 3 0) nil nil) 4) (3 . 4))

(fails (par (progn (sleep 5) (error 1 'left)) (error 2 'right)) left
       (par (sleep 5) (error 2 'right)) right
       (let ((m (mutex))) (with_mutex m (par (par 1 (mutex_lock m)) 2)))
       "deadlock: the mutex is held by a task that is waiting for this one"
       (par (preserve "never.img") 1) "preserve cannot be used in a thread, a job or a side of par")
