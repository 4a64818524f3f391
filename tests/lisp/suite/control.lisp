% Variables, functions, macros, prog and errors.
(de counter () (let ((count 0)) (lambda () (setq count (add1 count)))))
(de peek () hidden)

(gives (let ((a (counter)) (b (counter))) (a) (funcall a) (list (a) (b))) (3 1)
       (let ((x 1)) (let ((x 2) (y x)) (list x y))) (2 1)
       (let* ((x 1) (x (add1 x))) x) 2
       (let (all) (dotimes (i 3) (setq all (cons (lambda () i) all))) (mapcar all 'funcall)) (2 1 0)
       (let ((x 1)) (let ((get_x (lambda () (lambda () x)))) (setq x 2) ((get_x)))) 2
       (list (apply 'plus '(1 2)) (apply '(lambda (x) x) '(3)) (evlis '((add1 1) 'a))) (3 3 (2 a))
       (list (and) (or) (and 1 2) (or nil 3) (cond (nil 1) (4)) (cond)) (t nil 2 3 4 nil)
       (list (if nil 1) (when 1 2 3) (unless 1 2) (prog1 1 2) (prog2 1 2) (progn))
       (nil 3 nil 1 2 nil))

(fails (let ((hidden 1)) (peek)) "hidden is an unbound variable"
       (nonesuch 1) "nonesuch is an undefined function"
       (peek 1) "peek takes 0 arguments, not 1"
       (cons 1) "cons takes 2 arguments, not 1"
       (setq nil 1) "cannot change t or nil"
       (apply 'cond nil) "cond is a fexpr, so it cannot be applied"
       (if) "(if) has too few parts")

(fluid '(depth))
(global '(total))
(de depth_now () depth)

(gives (list (let ((depth 1)) (depth_now)) (depth_now)) (1 nil)
       (let ((depth 1)) (errorset '(let ((depth 2)) (car 0)) nil nil) depth) 1
       (let ((depth 1)) (set 'depth 2) (eval 'depth)) 2
       (list (fluidp 'depth) (globalp 'depth) (globalp 'total) (boundp 'hidden)) (t nil t nil)
       (progn (fluid '(hidden)) (eval '(let ((hidden 1)) (peek)))) 1
       (progn (unfluid '(hidden)) (fluidp 'hidden)) nil)

(fails (global '(depth)) "depth cannot be changed to global"
       (de total () 1) "total is a non-local variable")

% A change of definition reaches code that has already run.
(df quoted (arguments) arguments)
(dm twice (form) `(list ,(cadr form) ,@(cdr form)))
(de use_twice () (twice 1))

(gives (quoted a (b) 'c) (a (b) (quote c))
       (use_twice) (1 1)
       (progn (dm twice (form) ''changed) (use_twice)) changed
       (getd 'quoted) (fexpr lambda (arguments) arguments)
       (progn (putd 'one 'expr '(lambda () 1)) (one)) 1
       (list (car (remd 'one)) (getd 'one)) (expr nil))

(de sum_to (n)
  (prog (sum)
        (setq sum 0)
   again
        (cond ((zerop n) (return sum)))
        (setq sum (plus sum n))
        (setq n (sub1 n))
        (go again)))

(gives (sum_to 100) 5050
       (prog (a) (setq a 1)) nil
       (prog () (dolist (x '(1 2 3)) (when (eqn x 2) (return x)))) 2
       (let ((n 0)) (while (lessp n 5) (setq n (add1 n))) n) 5)

(fails (prog () (go nowhere)) "nowhere is not a known label"
       (list (return 1)) "illegal use of return: it is not a statement of a prog")

(gives (errorset '(plus 1 2) nil nil) (3)
       (list (errorset '(error 7 '(bad thing)) nil nil) emsg*) (7 (bad thing))
       (catch 'a (catch 'b (throw 'a 1)) 2) 1
       (catch 'a (errorset '(throw 'a 1) nil nil) 2) 1
       (let ((depth 1)) (catch 'a (let ((depth 2)) (throw 'a 0))) depth) 1)

(fails (progn (catch 'a 1) (throw 'a 1)) "there is no catch for the tag a"
       (catch 99 (car 0)) "car needs a pair, not 0")
