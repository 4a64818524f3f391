% The rules of Figure 6, each worked out by hand. test_cost.py tries random programs.
(de same (x) x)

(gives (cost 5) (5 1 1)
       (cost (if t 1 2)) (1 3 3)
       (cost (if nil 1 2)) (2 3 3)
       (cost (plus 1 2)) (3 4 4)
       (cost (same 7)) (7 4 4)
       (cost ((lambda (x y) y) 1 2)) (2 5 5)
       (cost (par 1 (plus 1 2))) ((1 . 3) 6 5)
       (cdr (cost (anew 100 0))) (102 3)
       (cost (cost 1)) ((1 1 1) 1 1))

% With 64 elements, an interior get costs 6 and an interior set 64.
(dm on_leaf (form) `(let ((a (anew 64 0))) (cdr (cost ,(cadr form)))))
(dm on_interior (form) `(let ((a (anew 64 0))) (aset a 0 0) (cdr (cost ,(cadr form)))))

(gives (on_leaf (aget a 0)) (3 3)
       (on_interior (aget a 0)) (8 3)
       (on_leaf (aset a 0 1)) (4 4)
       (on_interior (aset a 0 1)) (67 4)
       (on_leaf (par (aget a 0) (aget a 1))) (7 4)
       (on_leaf (par (aget a 0) (aset a 1 1))) (13 5)
       (on_leaf (par (aset a 1 1) (aget a 0))) (13 5)
       (on_leaf (par (aset a 0 1) (aset a 1 1))) (72 5)
       (on_interior (par (aset a 0 1) (aset a 1 1))) (135 5))

(gives (cdr (cost (reverse '(1 2 3)))) (6 6)
       (progn (errorset '(cost (par (car 0) 1)) nil nil) (cost 1)) (1 1 1))

(fails (cost (thread 1)) "thread cannot be used inside cost, where only par is parallel")
