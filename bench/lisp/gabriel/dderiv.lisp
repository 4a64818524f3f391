; The same differentiation, driven by rules on property lists.
(de deriv (term)
  (if (atom term)
      (if (eq term 'x) 1 0)
      (funcall (get (car term) 'rule) term)))

(de over_itself (term) (list '/ (deriv term) term))

(de sum_rule (term) (cons (car term) (mapcar (cdr term) (function deriv))))
(de product_rule (term) (list '* term (cons '+ (mapcar (cdr term) (function over_itself)))))

(put '+ 'rule (function sum_rule))
(put '- 'rule (function sum_rule))
(put '* 'rule (function product_rule))

(de answer () (deriv '(+ (* 3 x x) (* a x x) (* b x) 5)))
