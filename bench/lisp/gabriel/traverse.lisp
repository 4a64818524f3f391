; Links 100 nodes with some 12,000 random edges, and walks the graph 250 times.
; A node is a vector of its sons, its parents, its mark and six flags.
(variable seed 0)
(variable calls 0)
(variable marked 0)

(de draw ()
  (setq seed (remainder (times seed 17) 251))
  (remainder seed 100))

(de make_nodes (n) (if (zerop n) nil (cons (mkvect 8) (make_nodes (sub1 n)))))
(de make_ring (items) (nconc items items))
(de ahead (ring n) (if (zerop n) ring (ahead (cdr ring) (sub1 n))))
(de behind (ring from) (if (eq (cdr from) ring) from (behind ring (cdr from))))

(de adopt (son used)
  (let ((parent (car (ahead used (draw)))))
    (rplacd used (cons son (cdr used)))
    (putv parent 0 (cons son (getv parent 0)))
    (putv son 1 (cons parent (getv son 1)))))

(de without_first (ring)
  (let ((last (behind ring ring)))
    (rplacd last (cdr ring))
    last))

; As in Gabriel's, a node leaves the ring only on a draw of 0, so most get many parents.
(de link (unused used)
  (let ((distance (draw)))
    (adopt (car (ahead unused distance)) used)
    (unless (eq unused (cdr unused))
      (link (if (zerop distance) (without_first unused) unused) used))))

(de ancestor (node n)
  (if (or (zerop n) (null (getv node 1))) node (ancestor (car (getv node 1)) (sub1 n))))

(de make_graph ()
  (let* ((nodes (make_ring (make_nodes 100))) (first (car nodes)))
    (setq seed 21)
    (link (without_first nodes) (make_ring (list first)))
    (ancestor first 100)))

(de visit (node mark)
  (setq calls (add1 calls))
  (unless (eq (getv node 2) mark)
    (putv node 2 mark)
    (setq marked (add1 marked))
    (dotimes (flag 6) (putv node (plus flag 3) (not (getv node (plus flag 3)))))
    (dolist (son (getv node 0)) (visit son mark))))

(de answer ()
  (let ((root (make_graph)))
    (setq calls 0)
    (setq marked 0)
    (dotimes (walk 250) (visit root walk))
    (list calls marked)))
