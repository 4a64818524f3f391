% Pairs, lists, identifiers, strings and vectors.
(gives (mapcar (list 1 1.0 "s" 'a nil '(a) [1] #[1]) 'atom) (t t t t t nil t t)
       (mapcar (list 1 "s" 'a nil t '(a)) 'idp) (nil nil t t t nil)
       (mapcar (list 1 "s" [1] 'a nil '(a)) 'constantp) (t t t nil nil nil)
       (list (stringp "s") (vectorp [1]) (vectorp #[1]) (arrayp #[1]) (pairp nil)) (t t nil t nil)
       (list (codep (cdr (getd 'car))) (codep 'car)) (t nil)
       (list (eq '(a) '(a)) (eqn 1 1.0) (eqn 1.5 1.5) (eqn (expt 9 40) (expt 9 40))) (nil nil t t)
       (list (equal [1 ("a")] [1 ("a")]) (equal [1] [1 2]) (equal "a" "b")) (t nil nil)
       (list (neq 1 2) (eqcar '(a) 'a) (eqcar 'a 'a)) (t t nil)
       (list (digit '!7) (digit 7) (liter 'q) (liter '!@)) (t nil t nil))

(gives (cadadr '(1 (2 3))) 3
       (cddddr '(1 2 3 4 5)) (5)
       (rplaca (list 1 2) 0) (0 2)
       (rplacd (list 1 2) 0) (1 . 0)
       (append '(1) nil '(2 3) 4) (1 2 3 . 4)
       (nconc (list 1) '(2)) (1 2)
       (nconc nil '(2)) (2)
       (list (length '(1 2 . 3)) (length 'a)) (2 0)
       (list (reverse '(1 2 3)) (reversip (list 1 2 3))) ((3 2 1) (3 2 1))
       (list (member '(2) '(1 (2) 3)) (memq '(2) '(1 (2))) (memq 'b '(a b))) (((2) 3) nil (b))
       (delete '(1) '(0 (1) 2 (1))) (0 2 (1))
       (list (assoc "b" '(("a" . 1) ("b" . 2))) (atsoc "b" '(("b" . 2)))) (("b" . 2) nil)
       (sassoc 'c '((a . 1)) (lambda () 'none)) none
       (pair '(a b) '(1 2)) ((a . 1) (b . 2))
       (sublis '((a . 1) ((b) . 2)) '(a (b) c . a)) (1 2 c . 1)
       (subst 'x '(a) '(b (a) a)) (b x . x)
       (expand '(1 2 3) 'plus2) (plus2 1 (plus2 2 3)))

(gives (mapcar '(1 2) 'add1) (2 3)
       (maplist '(1 2) 'length) (2 1)
       (mapcan '(1 2) (lambda (x) (list x x))) (1 1 2 2)
       (mapcon '(1 2) 'reverse) (2 1 2)
       (let (seen) (mapc '(1 2) (lambda (x) (setq seen (cons x seen)))) seen) (2 1)
       (let (seen) (map '(1 2) (lambda (x) (setq seen (cons x seen)))) seen) ((2) (1 2)))

(fails (car nil) "car needs a pair, not nil"
       (cadr '(1)) "cadr needs a pair, not nil"
       (reverse '(1 . 2)) "reverse needs a list, not 2"
       (assoc 1 '(2)) "(2) is a poorly formed alist"
       (pair '(1) nil) "pair needs two lists of the same length")

(gives (explode 'a!(b) (a !! !( b)
       (explode2 "é1") (é !1)
       (explode -1.5) (!- !1 !. !5)
       (compress '(!1 !2)) 12
       (compress '(!" a !" !" !")) "a"""
       (list (eq (compress '(a b)) 'ab) (eq (intern (compress '(a b))) 'ab)) (nil t)
       (list (eq (gensym) (gensym)) (intern "nil") (eq 'Car 'car)) (nil nil t)
       (let ((old (intern "doomed"))) (remob old) (eq old (intern "doomed"))) nil
       (concat "a" 'b 1.0 '(c "d")) "ab1.0(c d)")

(fails (compress '(a !  b)) "poorly formed atom in compress: (a !  b)"
       (explode '(a)) "explode needs a number, an identifier or a string, not (a)")

(gives (list (put 'p 'colour 1) (put 'p 'colour 2) (get 'p 'colour) (get 5 'colour)) (1 2 2 nil)
       (list (flag '(p q) 'colour) (flagp 'p 'colour) (get 'p 'colour)) (nil t 2)
       (list (remflag '(p) 'colour) (flagp 'p 'colour) (flagp 'q 'colour)) (nil nil t)
       (list (remprop 'p 'colour) (get 'p 'colour)) (2 nil)
       (list (deflist '((p 1) (nil 2)) 'size) (get nil 'size)) ((p nil) 2))

(gives (let ((v (mkvect 2))) (putv v 2 'x) (list v (upbv v) (getv v 2))) ([nil nil x] 2 x)
       (upbv 'a) nil
       (let ((big (mkvect 5000))) (putv big 5000 (list 1)) (reclaim) (getv big 5000)) (1))

(fails (getv [1] 1) "subscript 1 is out of range in getv: the length is 1"
       (putv [1] -1 0) "subscript -1 is out of range in putv: the length is 1"
       (mkvect (expt 2 40)) "a vector may have at most 1073741824 elements")
