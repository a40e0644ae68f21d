; The obligations of def-ending and def-eventually, for hand-written claims.

(in-package "ACL2")

(include-book "../../books/runs/leads-to")
(include-book "must-fail")

(defmacro must-repeat (name formula)
  `(encapsulate ()
     (set-enforce-redundancy t)
     (defthm ,name ,formula :rule-classes nil)))

; Defined as the generator does, but open to the rewriter.
(defmacro defun-plain (name formals body)
  `(progn (defun-open ,name ,formals ,body) (in-theory (enable ,name))))

(defmacro obligation (name formula &rest lemmas)
  `(defthm ,name ,formula
     :hints (("Goal" :do-not-induct t ,@(and lemmas `(:use ,lemmas))))
     :rule-classes nil))

(in-theory (enable task-p lex< lex-items<))

(program)

(defun claim-events (prefix system tasks form)
  (rename-form (with-claim-tasks tasks form)
               `((%p . ,prefix) (%s . ,system) (%inv . ,(suffixed-name system "/INV")))))

(defmacro def-pending (prefix system tasks pending helper move
                              &key (rank '(list 0)) (awaited '0) waits)
  (claim-events
   prefix system tasks
   `(progn
      (defun-plain %p/pending (,@tasks w) (and ,@(valid-tasks tasks 'w) ,pending))
      (defun-plain %p/rank (,@tasks w) ,rank)
      (defun-plain %p/helper (,@tasks w) ,helper)
      (defun-plain %p/move (,@tasks w) ,move)
      (defun-plain %p/awaited (,@tasks w) ,awaited)
      (defun-plain %p/waits (n j ,@tasks w) ,waits))))

(defmacro def-has-helper (prefix system tasks &key any)
  (claim-events
   prefix system tasks
   `(obligation %p/has-helper
      (let ((h (%p/helper w)) (m (%p/move w)))
        (implies (and (%inv w) (%p/pending w))
                 (and (or (and (%p/waits (%p/awaited w) h ,@tasks w)
                               (or (equal m -2) (%s/is-strong m)))
                          (%s/demanded h m w)
                          ,@(and any '((equal m -1))))
                      (task-p h w))))
      (:instance %s/can-move/at (self (%p/helper w)) (move (%p/move w)))
      (:instance %s/can-stutter/attained (self (%p/helper w)) (move (%p/move w))))))

; It leaves out that the awaited claim, which is constant, stays the same.
(defmacro def-rank-falls (prefix system tasks &key any or-moves)
  (claim-events
   prefix system tasks
   `(obligation %p/rank-falls
      (let* ((w2 (%s/after self choices w)) (h (%p/helper w)) (m (%p/move w)))
        (implies (and (%inv w) (task-p self w) (not (%s/blocked self w))
                      (%p/pending w) (%p/pending w2)
                      ,@(and or-moves
                             `((not (and (equal self ,(car tasks)) (%s/changes self choices w))))))
                 (or (lex< (%p/rank w2) (%p/rank w))
                     (and (not (lex< (%p/rank w) (%p/rank w2)))
                          (equal (%p/helper w2) h)
                          (equal (%p/move w2) m)
                          (not (and (equal self h)
                                    (or ,@(and any '((equal m -1)))
                                        (and (%s/takes self m choices w)
                                             (%s/changes self choices w))))))))))))

(defmacro def-goal (prefix system tasks goal &key trigger)
  (claim-events
   prefix system tasks
   `(progn
      (defun-plain %p/goal (,@tasks w) ,goal)
      ,@(and trigger `((defun-plain %p/trigger (,@tasks w) ,trigger)))
      (obligation %p/begins
        (implies (and (%inv w) ,@(valid-tasks tasks 'w) ,(if trigger '(%p/trigger w) '(%s/init w)))
                 (or (%p/goal w) (%p/pending w))))
      (obligation %p/pends
        (let ((w2 (%s/after self choices w)))
          (implies (and (%inv w) (task-p self w) (not (%s/blocked self w)) (%p/pending w))
                   (or (%p/goal w2) (%p/pending w2))))))))

(defmacro def-lasts (prefix system tasks lapses)
  (claim-events
   prefix system tasks
   `(progn
      (defun-plain %p/lapses (,@tasks w) ,lapses)
      (obligation %p/lasts
        (let ((w2 (%s/after self choices w)))
          (implies (and (%inv w) (task-p self w) (not (%s/blocked self w))
                        ,@(valid-tasks tasks 'w) (or (%p/goal w) (%p/pending w)))
                   (and (or (%p/goal w2) (%p/pending w2))
                        (not (lex< (%p/lapses w) (%p/lapses w2)))
                        (or (not (%p/goal w))
                            (%p/goal w2)
                            (lex< (%p/lapses w2) (%p/lapses w))))))))))

; The macros work in any theory and under any default hints.
(defmacro in-no-theory (&rest events)
  `(encapsulate ()
     (local (in-theory nil))
     (set-default-hints '(("Goal" :error "A default hint was used.")))
     ,@events))
