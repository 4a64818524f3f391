% Threads, mutexes, condition variables, futures and pools.
(fluid '(mode))
(de mode_now () mode)

(gives (jointhread (thread '(plus 1 2))) 3
       (jointhread (thread 'list '(1 (2)))) (1 (2))
       (let ((x 4)) (jointhread (thread (lambda () x)))) 4
       (let ((mode 1)) (list (jointhread (thread '(setq mode (add1 mode)))) mode)) (2 1)
       (list (errorset '(jointhread (thread '(error 5 'inside))) nil nil) emsg*) (5 inside))

(fails (thread 'nonesuch nil) "nonesuch is an undefined function"
       (catch 'a (jointhread (thread '(throw 'a 1)))) "there is no catch for the tag a")

(setq m (mutex))
(setq cv (condvar))

(fails (mutex_unlock m) "mutex_unlock needs a mutex that this task holds"
       (with_mutex m (mutex_lock m)) "deadlock: the mutex is held by this task"
       (condvar_wait cv m) "condvar_wait needs a mutex that this task holds"
       (jointhread (thread '(progn (mutex_lock m) (error 1 'died)))) died)

% Two threads take turns, so a lost wake-up would hang them.
(de take_turns (parity)
  (dotimes (round 50)
    (with_mutex m
      (while (neq (remainder turn 2) parity) (condvar_wait cv m))
      (setq turn (add1 turn))
      (condvar_notify_one cv))))

(de await_gate () (with_mutex m (while (null gate) (condvar_wait cv m)) gate))

(gives (with_mutex m (condvar_wait_for cv m 1)) nil
       (progn (setq turn 0)
              (mapc (list (thread 'take_turns '(0)) (thread 'take_turns '(1))) 'jointhread)
              turn)
       100
       (let ((waiters (progn (setq gate nil)
                             (mapcar '(1 2 3) (lambda (n) (thread 'await_gate nil))))))
         (sleep 5)
         (reclaim)
         (with_mutex m (setq gate 'open) (condvar_notify_all cv))
         (mapcar waiters 'jointhread))
       (open open open))

(gives (let ((f (future)))
         (list (future_try_get f) (future_try_get f 1) (future_set f nil) (future_try_get f)))
       (nil nil nil (nil))
       (let* ((f (future)) (waiter (thread 'future_get (list f))))
         (future_set f 'late)
         (jointhread waiter))
       late)

(fails (let ((f (future))) (future_set f 1) (future_set f 2))
       "the future is already set, or belongs to a thread or a job")

% Jobs wait for more jobs than there are workers.
(de fib (pool n)
  (if (lessp n 2) n (let ((job (thread_pool_add_job pool 'fib (list pool (sub1 n)))))
                      (plus (fib pool (difference n 2)) (future_get job)))))

(gives (mapcar '(0 1 3) (lambda (size) (fib (thread_pool size) 10))) (55 55 55)
       (let ((mode 'maker)) (future_get (thread_pool_add_job (thread_pool) 'mode_now))) maker
       (greaterp (hardware_threads) 0) t)

% The only worker is in a job that needs the one behind it, and the main thread does not help.
(gives (let* ((pool (thread_pool 1)) (f (future)) (done (future)))
         (thread_pool_add_job pool (lambda () (future_set done (future_get f))))
         (thread_pool_add_job pool 'future_set (list f 'relayed))
         (future_get done))
       relayed)

(gives (let* ((pool (thread_pool 0)) (job (thread_pool_add_job pool 'add1 '(1))))
         (list (future_try_get job) (thread_pool_run_job pool) (thread_pool_run_job pool)
               (future_try_get job)))
       (nil t nil (2))
       (let* ((pool (thread_pool 2))
              (jobs (mapcar '(1 2 3 4) (lambda (n) (thread_pool_add_job pool 'sleep (list n))))))
         (thread_pool_stop pool)
         (mapcar jobs 'future_try_get))
       ((nil) (nil) (nil) (nil)))

(fails (future_get (thread_pool_add_job (thread_pool 1) 'car '(0))) "car needs a pair, not 0"
       (let ((pool (thread_pool 1))) (thread_pool_stop pool) (thread_pool_add_job pool 'list))
       "the thread pool has been stopped"
       (let* ((pool (thread_pool 0)) (job (thread_pool_add_job pool 'list)))
         (thread_pool_kill pool)
         (future_get job))
       "the pool was killed before the job began"
       (let ((pool (thread_pool 1)))
         (future_get (thread_pool_add_job pool 'thread_pool_stop (list pool))))
       "deadlock: a job cannot wait for its own pool to stop")

% Stopping waits for a job that a waiter is running, as it does for those of the workers.
(de stop_during_help (stop)
  (let* ((pool (thread_pool 0))
         (began (future))
         (job (thread_pool_add_job pool (lambda () (future_set began t) (sleep 30) 'done))))
    (thread 'future_get (list job))
    (future_get began)
    (funcall stop pool)
    (future_try_get job)))

(gives (mapcar '(thread_pool_stop thread_pool_kill) 'stop_during_help) ((done) (done)))
