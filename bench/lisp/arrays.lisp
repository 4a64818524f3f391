; Five million gets, or sets, on the newest version of 100,000 elements.
(de gets ()
  (let ((items (anew 100000 7)))
    (dotimes (round 50) (dotimes (index 100000) (aget items index)))
    (aget items 0)))

(de sets ()
  (let ((items (anew 100000 0)))
    (dotimes (round 50) (dotimes (index 100000) (setq items (aset items index 7))))
    (aget items 0)))
