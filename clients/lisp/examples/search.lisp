% A depth-first search with no side effects. Each set is from the newest version of `seen`, so the
% work is linear in the size of the graph.

% A graph is an array of lists of neighbours.
(de search (graph stack seen count)
  (cond ((null stack) count)
        ((aget seen (car stack)) (search graph (cdr stack) seen count))
        (t (search graph (append (aget graph (car stack)) (cdr stack))
                   (aset seen (car stack) t) (add1 count)))))

(de reachable (graph start) (search graph (list start) (anew (alength graph) nil) 0))

% A square whose opposite edges meet, so that every vertex has four neighbours.
(de grid (side)
  (let* ((size (times side side)) (graph (anew size nil)))
    (dotimes (vertex size)
      (setq graph (aset graph vertex
                        (mapcar (list 1 side (sub1 size) (difference size side))
                                (lambda (step) (remainder (plus vertex step) size))))))
    graph))

(dolist (side '(10 20 40 80))
  (let* ((graph (grid side)) (measured (cost (reachable graph 0))))
    (prin2t (concat (car measured) " vertices: work " (cadr measured)))))
