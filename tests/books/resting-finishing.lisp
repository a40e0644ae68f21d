; Deadlock freedom for tasks that finish, under each theory.

(in-package "ACL2")

(include-book "resting-task-level")
(include-book "resting-system-level")
(include-book "../../books/runs/resting-finishing")

(set-default-hints nil)
(in-theory (union-theories (theory 'ground-zero) '(task-p task-at-of-put-task shared-of-put-task)))

(defmacro def-finishing (system finished)
  (rename-form
   `(progn
      (defun-open %s/finished (self w) ,finished)
      (def-fold %s/all-finished (w) :all i (%s/finished i w))
      (def-fold %s/all-halted (w) :all i (or (%s/blocked i w) (%s/finished i w))))
   `((%s . ,system))))

(defmacro def-finished-stays (system &rest hints)
  (rename-form
   `(defcore %s-end/finished-stays
      (implies (and (task-p self w) (task-p other w) (%s/finished self w))
               (and (equal (task-at other (%s/after self choices w)) (task-at other w))
                    (equal (shared-of (%s/after self choices w)) (shared-of w))))
      ,@hints)
   `((%s . ,system))))

(def-finishing doorway (and (equal (task-at self w) 3) (not (shared-of w))))
(def-finished-stays doorway
  :in-theory (enable doorway/finished doorway/after doorway/step-task doorway/step-shared))
(assert-event
 (let ((w (put-task 0 3 nil (doorway/first-world 2))))
   (and (not (doorway/all-halted w)) (doorway/all-halted (put-task 1 3 nil w)))))

; EAGER writes other tasks and has assumptions. It is done when all are awake.
(def-fold all-awake (w) :all i (equal (task-at i w) t))
(def-finishing eager (and (all-awake w) (not (shared-of w))))
(def-finished-stays eager
  :in-theory (enable eager/finished eager/after eager/stepped/task eager/stepped/shared
                     eager/stepped/image/task eager/stepped/image/shared eager/step-task
                     eager/step-peer eager/step-shared all-awake/body all-awake/where)
  :use (:instance all-awake/at (i other)))

; A task of BRISK that is called finished steps on, and halts the others meanwhile.
(def-finishing brisk (equal self 0))
(assert-event
 (let ((w (brisk/first-world 2)))
   (and (brisk/all-halted w) (not (brisk/all-finished w)))))
(must-fail (def-finished-stays brisk
             :in-theory (enable brisk/finished brisk/after brisk/step-task brisk/step-shared)))

; The macro works in any theory and under any default hints.
(in-theory nil)
(set-default-hints '(("Goal" :error "A default hint was used.")))

(def-deadlock-freedom-with-finishing doorway-ends doorway doorway-is-fair doorway-end)
(must-state doorway-ends
  (implies (natp time)
           (implies (doorway/all-halted (doorway/run time))
                    (doorway/all-finished (doorway/run time)))))

(def-deadlock-freedom-with-finishing eager-ends eager eager-is-fair eager-end)
(must-state eager-ends
  (implies (natp time)
           (implies (eager/all-halted (eager/run time)) (eager/all-finished (eager/run time)))))

(must-fail (def-deadlock-freedom-with-finishing steps-on brisk brisk-is-fair brisk-end))
(must-fail (def-deadlock-freedom-with-finishing wrong-freedom doorway eager-is-fair doorway-end))
