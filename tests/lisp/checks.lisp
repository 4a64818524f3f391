% What the files in suite/ are written with. A failed check prints a line, and (finish) counts.
(global '(checks_made))
(setq checks_made 0)

(de check (form got wanted)
  (setq checks_made (add1 checks_made))
  (unless (equal got wanted)
    (print (list form 'gave got 'not wanted))))

% (gives FORM DATUM FORM DATUM ...)
(dm gives (form)
  (when (cdr form)
    `(progn (check ',(cadr form) ,(cadr form) ',(caddr form)) (gives ,@(cdddr form)))))

(de message_of (form) (if (atom (errorset form nil nil)) emsg* 'no_error))

% (fails FORM MESSAGE FORM MESSAGE ...)
(dm fails (form)
  (when (cdr form)
    `(progn (check ',(cadr form) (message_of ',(cadr form)) ',(caddr form))
            (fails ,@(cdddr form)))))

(de finish () (prin2t (concat checks_made " checks")))
