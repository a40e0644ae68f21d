; The system-level theory, on a system that rests, writes other tasks and has assumptions.

(in-package "ACL2")

(include-book "resting-statements")
(include-book "../../books/sumners/resting-system-level")

; Task 0 starts awake. A task that is awake wakes the others, if WAKES holds of its choices.
(defmacro def-waking (system wakes)
  (rename-form
   `(progn
      (defun-open %s/init-task (self choices n) (equal (choice 0 choices) 1))
      (defun-open %s/init-shared (self choices n) nil)
      (defun-open %s/init-fits (self choices shared n) (equal shared nil))
      (defun-open %s/init-allowed (w) (and (<= 2 (task-count w)) (task-at 0 w)))
      (defun-open %s/blocked (self w) (not (task-at self w)))
      (defun-open %s/step-task (self choices w) t)
      (defun-open %s/step-peer (target self choices w) (or ,wakes (task-at target w)))
      (defun-open %s/step-shared (self choices w) nil)
      (def-system %s :writes t :assumes t)
      (def-fair-run %s :example ((1) (0)))

      (defun %s-inv (w) (task-at 0 w))
      (defun-open %s-live/noblk (self w) (task-at self w))
      (defun-open %s-live/starver (self w) 0)
      (defun-open %s-live/nstrv (self w) (list 0))
      (in-theory (enable %s/init %s/init-allowed %s/blocked %s/after %s/stepped/task %s/step-task
                         %s/step-peer %s-live/noblk %s-live/starver %s-live/nstrv))

      (defcore %s-inv/initially (implies (%s/init w) (%s-inv w)))
      (defcore %s-inv/preserved (implies (goes %s-inv %s) (%s-inv (%s/after self choices w))))
      (must-rest %s %s-inv (%s/after 0 '(1) (%s/first-world 2)))

      (defcore %s-live/noblk-unblocks
        (implies (and (%s-inv w) (task-p self w) (%s-live/noblk self w))
                 (not (%s/blocked self w))))
      (defcore %s-live/noblk-stays
        (implies (and (goes %s-inv %s) (peer) (%s-live/noblk other w))
                 (%s-live/noblk other (%s/after self choices w))))
      (defcore %s-live/starver-runs
        (implies (and (%s-inv w) (task-p self w) (not (%s-live/noblk self w)))
                 (and (task-p (%s-live/starver self w) w)
                      (not (%s/blocked (%s-live/starver self w) w))))))
   `((%s . ,system))))

(defmacro def-wait-shortens (system)
  (rename-form
   '(defcore %s-live/nstrv-falls
      (let ((w2 (%s/after self choices w)))
        (implies (and (goes %s-inv %s) (peer)
                      (not (%s-live/noblk other w))
                      (not (%s-live/noblk other w2)))
                 (or (lex< (%s-live/nstrv other w2) (%s-live/nstrv other w))
                     (and (not (lex< (%s-live/nstrv other w) (%s-live/nstrv other w2)))
                          (not (equal self (%s-live/starver other w)))
                          (equal (%s-live/starver other w2) (%s-live/starver other w)))))))
   `((%s . ,system))))

(def-waking eager t)
(def-wait-shortens eager)

; A task that may rest before it has woken the others starves them.
(def-waking idle (equal (choice 0 choices) 1))
(must-fail (def-wait-shortens idle))

; The macros work in any theory and under any default hints.
(in-theory nil)
(set-default-hints '(("Goal" :error "A default hint was used.")))

(def-system-level-progress eager-live eager eager-inv)
(must-be-known (def-system-props eager-live eager-live-id-p)
               (def-valid-system eager-live eager-live-id-p))
(def-system-level-resting-freedom eager-is-fair eager eager-inv eager-live)
(def-deadlock-freedom-by-resting eager-moves eager eager-is-fair)
(must-state-freedoms eager-is-fair eager-moves eager)

; A system that writes no other task, and never rests.
(def-system-level-progress turn ring owned)
(def-system-level-resting-freedom ring-is-fair ring owned turn)
(def-deadlock-freedom-by-resting ring-moves ring ring-is-fair)
(must-state-freedoms ring-is-fair ring-moves ring)

(must-fail (def-system-level-starvation-freedom always-changes eager eager-inv eager-live))
(must-fail (def-system-level-resting-freedom starves idle idle-inv idle-live))
(must-fail (def-system-level-resting-freedom wrong-measures idle idle-inv eager-live))
(must-fail (def-deadlock-freedom-by-resting wrong-system idle eager-is-fair))
