% Programs that use the dissertation's names, and wait in the ways that it does.
(de add (a b) (plus a b))
(de five () 5)

(gives (thread_join (thread 'add '(2 3))) 5
       (join_thread (thread2 'add '(2 3))) 5
       (mapcar (list 'five (function five) '(lambda () 5) '(five))
               (lambda (what) (jointhread (thread what))))
       (5 5 5 5)
       (let ((m (mutex))) (mutexlock m) (mutexunlock m) (with_mutex m 'free)) free
       (let* ((f (future)) (before (future_tryget f 0)))
         (thread 'future_set (list f 1))
         (while (null (future_tryget f 0)) (thread_yield))
         (list before (future_tryget f 0)))
       (nil (1)))

% A job that waits runs others meanwhile.
(de count_leaves (tp depth)
  (if (zerop depth) 1
      (let* ((job (thread_pool_add_job tp 'count_leaves (list tp (sub1 depth))))
             (own (count_leaves tp (sub1 depth))))
        (while (null (future_try_get job)) (thread_pool_run_job tp))
        (plus own (future_get job)))))

(gives (count_leaves (thread_pool 2) 5) 32)

(gives (let* ((tp (thread_pool 0))
              (first (tp_addjob tp 'add '(1 2)))
              (second (tp_addjob tp 'list '(a (b)))))
         (tp_runjob tp)
         (list (future_tryget first 0) (future_tryget second 0) (tp_stop tp) (future_get second)
               (tp_addjob tp 'five nil)))
       (((3)) nil nil ((a (b))) nil))

(fails (let* ((tp (thread_pool 0)) (job (tp_addjob tp 'five nil))) (tp_kill tp) (future_get job))
       "the pool was killed before the job began")

% The appendix defines its futures and pools in Lisp, over the names that are built in here.
(de future () (list (mutex) 'mine))
(gives (cadr (future)) mine)
