; stak.lisp, with Guile's fluids.
(define x (make-fluid))
(define y (make-fluid))
(define z (make-fluid))

(define-syntax-rule (stak-with a b c) (with-fluids ((x a) (y b) (z c)) (stak)))

(define (stak)
  (if (< (fluid-ref y) (fluid-ref x))
      (stak-with (stak-with (1- (fluid-ref x)) (fluid-ref y) (fluid-ref z))
                 (stak-with (1- (fluid-ref y)) (fluid-ref z) (fluid-ref x))
                 (stak-with (1- (fluid-ref z)) (fluid-ref x) (fluid-ref y)))
      (fluid-ref z)))

(define (answer) (stak-with 18 12 6))
