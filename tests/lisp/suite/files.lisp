% Files. The working folder is a scratch one.
(de written (writer)
  (let* ((file (open "scratch.txt" 'output)) (old (wrs file)))
    (writer)
    (wrs old)
    (close file)))

(de all_from (reader)
  (let ((file (open "scratch.txt" 'input)) items item)
    (rds file)
    (while (not (eq (setq item (reader)) !$eof!$)) (setq items (cons item items)))
    (close file)
    (reverse items)))

(de text_of (writer) (written writer) (apply 'concat (all_from 'readch)))

(setq sample '(a !A !1 !( "x""y" -1.5e-7 12345678901234567890123 [1 (2 . 3)] #[a #[]] é))

(gives (progn (written (lambda () (print sample))) (equal (all_from 'read) (list sample))) t
       (text_of (lambda () (prin1 "a") (prin2 "b") (princ '!C) (prin1 '!D))) """a""bC!D"
       (text_of (lambda () (prin2 "abc") (prin2 (posn)))) "abc3"
       (text_of (lambda () (terpri) (prin2 (lposn)))) "
1"
       (text_of (lambda () (linelength 7) (prin1 '(aaa bb cc d)))) "(aaa bb
cc d)"
       (length (explode2 (text_of (lambda () (pagelength 1) (terpri) (eject))))) 3
       (progn (written (lambda () (print '(de loaded () 5)) (print 6))) (load "scratch.txt")) 6
       (loaded) 5)

(fails (open "no/such" 'input) """no/such"" could not be opened: No such file or directory"
       (wrs (open "scratch.txt" 'input)) "#<file ""scratch.txt""> could not be selected for output"
       (close (close (open "scratch.txt" 'input)))
       """scratch.txt"" could not be closed: it is not open"
       (let ((ring (list 1))) (print (rplacd ring ring))) "cannot print circular data")
