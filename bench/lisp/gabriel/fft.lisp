; A Fourier transform of 1,024 points, in place. The input is the ramp 0, 1, 2, ...
(variable re (mkvect 1023))
(variable im (mkvect 1023))

(de reverse_bits (n bits result)
  (if (zerop bits)
      result
      (reverse_bits (quotient n 2) (sub1 bits) (plus (times 2 result) (remainder n 2)))))

(de butterflies (low half ur ui)
  (when (lessp low 1024)
    (let* ((high (plus low half))
           (tr (difference (times (getv re high) ur) (times (getv im high) ui)))
           (ti (plus (times (getv re high) ui) (times (getv im high) ur))))
      (putv re high (difference (getv re low) tr))
      (putv im high (difference (getv im low) ti))
      (putv re low (plus (getv re low) tr))
      (putv im low (plus (getv im low) ti))
      (butterflies (plus high half) half ur ui))))

(de stage (offset half ur ui wr wi)
  (when (lessp offset half)
    (butterflies offset half ur ui)
    (stage (add1 offset) half (difference (times ur wr) (times ui wi))
           (plus (times ur wi) (times ui wr)) wr wi)))

; Each stage's root of unity is at half the angle of the last.
(de stages (half wr wi)
  (when (lessp half 1024)
    (stage 0 half 1.0 0.0 wr wi)
    (stages (times 2 half) (sqrt (times 0.5 (plus 1.0 wr)))
            (minus (sqrt (times 0.5 (difference 1.0 wr)))))))

(de nearest (x) (fix (plus x (if (lessp x 0.0) -0.5 0.5))))

(de answer ()
  (dotimes (n 1024)
    (putv re n (float (reverse_bits n 10 0)))
    (putv im n 0.0))
  (stages 1 -1.0 0.0)
  (mapcar '(0 1 256 512) (lambda (n) (list (nearest (getv re n)) (nearest (getv im n))))))
