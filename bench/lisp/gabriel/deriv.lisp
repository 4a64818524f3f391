; Symbolic differentiation, with no simplifying: mostly consing.
(de over_itself (term) (list '/ (deriv term) term))

(de deriv (term)
  (cond ((atom term) (if (eq term 'x) 1 0))
        ((or (eq (car term) '+) (eq (car term) '-))
         (cons (car term) (mapcar (cdr term) (function deriv))))
        ((eq (car term) '*) (list '* term (cons '+ (mapcar (cdr term) (function over_itself)))))
        (t 'unknown)))

(de answer () (deriv '(+ (* 3 x x) (* a x x) (* b x) 5)))
