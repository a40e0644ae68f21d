; A semaphore serves each task that asks, if it is strongly fair.

(in-package "ACL2")

(include-book "leads-to-claims")

; A task's state says whether it wants the semaphore. The shared state is the holder, or -1.
; The moves are 0, to ask or not; 1, to acquire; and 2, to release.
(defmacro def-semaphore (system fair strong)
  (rename-form
   `(progn
      (defun-plain %s/init-task (self choices n) nil)
      (defun-plain %s/init-shared (self choices n) -1)
      (defun-plain %s/next-move (self w)
        (cond ((equal (shared-of w) self) 2) ((task-at self w) 1) (t 0)))
      (defun-plain %s/blocked (self w)
        (and (equal (%s/next-move self w) 1) (not (equal (shared-of w) -1))))
      (defun-plain %s/step-task (self choices w)
        (case (%s/next-move self w) (0 (equal (choice 0 choices) 1)) (1 t) (t nil)))
      (defun-plain %s/step-shared (self choices w)
        (case (%s/next-move self w) (0 (shared-of w)) (1 self) (t -1)))
      (def-system %s)
      (defun-plain %s/takes (self move choices w)
        (and (equal move (%s/next-move self w)) (not (%s/blocked self w))))
      (defun-plain %s/changes (self choices w)
        (not (and (equal (%s/step-task self choices w) (task-at self w))
                  (equal (%s/step-shared self choices w) (shared-of w)))))
      (defun-plain %s/is-fair (move) ,fair)
      (defun-plain %s/is-strong (move) ,strong)
      (in-no-theory (def-moves %s))
      (must-fail (def-run-fair-to-moves %s 1))
      (in-no-theory (def-run-fair-to-moves %s 3))
      (in-theory (enable %s/after %s/init %s/all-start/where %s/all-start/body %s/demanded))

      (defun-plain %s/inv (w) (or (equal (shared-of w) -1) (task-p (shared-of w) w)))
      (obligation %s/inv/initially (implies (%s/init w) (%s/inv w))
        (:instance %s/all-start/at (i (- (task-count w) 1)))
        (:instance %s/starts/attained (self (- (task-count w) 1)) (n (task-count w))
                   (task (task-at (- (task-count w) 1) w)) (shared (shared-of w))))
      (obligation %s/inv/preserved
        (implies (and (%s/inv w) (task-p self w)) (%s/inv (%s/after self choices w))))

      (def-pending %s-held %s (i1) (not (equal (shared-of w) -1)) (shared-of w) 2)
      (def-rank-falls %s-held %s (i1))

      (def-pending %s-asks %s (i1) (equal (%s/next-move i1 w) 1) i1 1
        :waits (or (and (equal n 0) (%s-held/pending j w))))
      (def-rank-falls %s-asks %s (i1)))
   `((%s . ,system))))

(def-semaphore sem (or (equal move 1) (equal move 2)) (equal move 1))

(must-repeat sem/run/chooses
  (implies (and (natp time) (sem/pick time) (not (sem/blocked (sem/pick time) (sem/run time))))
           (equal (sem/run (+ time 1))
                  (sem/after (sem/pick time) (sem/choices time) (sem/run time)))))

(must-repeat sem/run/is-fair-to-moves
  (implies (and (natp time) (task-p self (sem/run time)) (natp move) (< move 3))
           (let ((later (sem/next-turn self move time)))
             (and (natp later)
                  (<= time later)
                  (or (and (equal (sem/pick later) self)
                           (sem/takes self move (sem/choices later) (sem/run later))
                           (sem/changes self (sem/choices later) (sem/run later)))
                      (and (not (sem/demanded self move (sem/run later)))
                           (implies (and (sem/is-strong move) (natp then) (<= later then))
                                    (not (sem/demanded self move (sem/run then))))))))))

(def-run-invariant sem/inv/always sem sem/inv)

; ---- A weak move

(must-fail (def-ending sem-held sem 3 sem/inv :tasks (i1)))
(def-has-helper sem-held sem (i1))
(in-no-theory (def-ending sem-held sem 3 sem/inv :tasks (i1)))

(must-repeat sem-held/ends
  (implies (natp time)
           (let ((later (sem-held/end i1 time)))
             (and (natp later)
                  (<= time later)
                  (equal (task-count (sem/run later)) (task-count (sem/run time)))
                  (not (sem-held/pending i1 (sem/run later)))))))

; ---- A strong move, and an earlier claim

(def-has-helper sem-asks sem (i1))
(def-goal sem-asks sem (i1) (equal (shared-of w) i1) :trigger (task-at i1 w))
(must-fail (def-eventually served sem sem/inv sem-asks :tasks (i1) :trigger t))
(must-fail (def-ending sem-asks sem 3 sem/inv :tasks (i1)))

(in-no-theory
 (def-ending sem-asks sem 3 sem/inv :tasks (i1) :earlier ((sem-held j)))
 (def-eventually served sem sem/inv sem-asks :tasks (i1) :trigger t))

(must-fail (def-eventually served-unasked sem sem/inv sem-asks :tasks (i1)))

(must-repeat served
  (implies (and (natp time) (task-p i1 (sem/run time)) (sem-asks/trigger i1 (sem/run time)))
           (let ((later (served/later i1 time)))
             (and (natp later) (<= time later) (sem-asks/goal i1 (sem/run later))))))

; ---- Two tasks, whose names the theory also uses; then a claim with no move, which only waits

(def-pending behind sem (i move) (and (equal (shared-of w) i) (task-at move w)) i 2)
(def-has-helper behind sem (i move))
(def-rank-falls behind sem (i move))
(def-ending behind sem 3 sem/inv :tasks (i move))

(def-pending ahead sem (i1 i2) (behind/pending i2 i1 w) i1 -2
  :awaited 1
  :waits (or (and (equal n 0) (sem-held/pending j w)) (and (equal n 1) (behind/pending i2 i1 w))))
(def-has-helper ahead sem (i1 i2))
(obligation ahead/rank-falls
  (let ((w2 (sem/after self choices w)))
    (and (equal (ahead/rank i1 i2 w2) (ahead/rank i1 i2 w))
         (equal (ahead/helper i1 i2 w2) (ahead/helper i1 i2 w))
         (not (lex< (ahead/rank i1 i2 w) (ahead/rank i1 i2 w2)))
         (not (sem/takes self (ahead/move i1 i2 w) choices w)))))
(def-goal ahead sem (i1 i2) (not (equal (shared-of w) i2)) :trigger (task-at i1 w))
(must-fail (def-ending ahead sem 3 sem/inv :tasks (i1 i2) :earlier ((sem-held j) (behind i1 i2))))

(in-no-theory
 (def-ending ahead sem 3 sem/inv :tasks (i1 i2) :earlier ((sem-held j) (behind i2 i1)))
 (def-eventually yields sem sem/inv ahead :tasks (i1 i2) :trigger t))

(must-repeat yields
  (implies (and (natp time) (task-p i1 (sem/run time)) (task-p i2 (sem/run time))
                (not (equal i1 i2)) (ahead/trigger i1 i2 (sem/run time)))
           (let ((later (yields/later i1 i2 time)))
             (and (natp later) (<= time later) (ahead/goal i1 i2 (sem/run later))))))

; ---- A task that wants the semaphore moves

(def-pending wants sem (i1) (task-at i1 w) i1 (sem/next-move i1 w)
  :waits (and (equal n 0) (sem-held/pending j w)))
(def-has-helper wants sem (i1))
(must-fail (def-rank-falls wants sem (i1)))
(def-rank-falls wants sem (i1) :or-moves t)
(must-fail (def-ending wants sem 3 sem/inv :tasks (i1) :earlier ((sem-held j))))
(in-no-theory (def-ending wants sem 3 sem/inv :tasks (i1) :or-moves t :earlier ((sem-held j))))

(must-repeat wants/ends
  (implies (natp time)
           (let ((later (wants/end i1 time)))
             (and (natp later)
                  (<= time later)
                  (equal (task-count (sem/run later)) (task-count (sem/run time)))
                  (or (not (wants/pending i1 (sem/run later)))
                      (and (equal (sem/pick later) i1)
                           (not (sem/blocked i1 (sem/run later)))
                           (sem/changes i1 (sem/choices later) (sem/run later))))))))

; ---- Too little fairness

(def-semaphore weak (or (equal move 1) (equal move 2)) nil)
(def-has-helper weak-held weak (i1))
(def-ending weak-held weak 3 weak/inv :tasks (i1))
(must-fail (def-has-helper weak-asks weak (i1)))

; Nor will an obligation do that lets the helper of a weak move wait.
(obligation weak-asks/has-helper
  (implies (weak-asks/pending i1 w)
           (and (task-p (weak-asks/helper i1 w) w)
                (or (weak/demanded (weak-asks/helper i1 w) (weak-asks/move i1 w) w)
                    (weak-asks/waits (weak-asks/awaited i1 w) (weak-asks/helper i1 w) i1 w))))
  (:instance weak/can-move/at (self i1) (move 1))
  (:instance weak/can-stutter/attained (self i1) (move 1)))
(must-fail (def-ending weak-asks weak 3 weak/inv :tasks (i1) :earlier ((weak-held j))))

(def-semaphore keeping (equal move 1) (equal move 1))
(must-fail (def-has-helper keeping-held keeping (i1)))

; Any step counts as the move only by a theorem of freedom.
(def-pending kept keeping (i1) (keeping-held/pending i1 w) (shared-of w) -1)
(def-has-helper kept keeping (i1) :any t)
(def-rank-falls kept keeping (i1) :any t)
(must-fail (def-ending kept keeping 3 keeping/inv :tasks (i1)))
