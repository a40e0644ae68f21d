; The task-level theory, on systems whose tasks may rest.

(in-package "ACL2")

(include-book "resting-statements")
(include-book "../../books/sumners/resting-task-level")

; A system, and all its core theorems but RESTS-ASIDE.
(defmacro def-pairwise (system &key blocks step nlock noblk nstrv)
  (rename-form
   `(progn
      (defun-open %s/blocks (self a other b n) ,blocks)
      (def-unshared %s 0 ,step)
      (def-fair-run %s)

      (defun %s-inv (w) (not (shared-of w)))
      (defcore %s-inv/initially (implies (%s/init w) (%s-inv w)))
      (defcore %s-inv/preserved (implies (goes %s-inv %s) (%s-inv (%s/after self choices w))))
      (defcore %s-inv/unshared (implies (%s-inv w) (equal (shared-of w) nil)))

      (defun-open %s-live/nlock (self w) (let ((a (task-at self w))) ,nlock))
      (defun-open %s-live/noblk (self a other b n) ,noblk)
      (defun-open %s-live/nstrv (self a other b n) ,nstrv)
      (in-theory (enable %s-live/nlock %s-live/noblk %s-live/nstrv))

      (defcore %s-live/nlock-falls
        (implies (and (%s-inv w) (task-p self w) (peer) (on-pair %s/blocks self other w))
                 (lex< (%s-live/nlock other w) (%s-live/nlock self w))))
      (defcore %s-live/noblk-unblocks
        (implies (and (%s-inv w) (task-p self w) (peer) (on-pair %s-live/noblk self other w))
                 (not (on-pair %s/blocks self other w))))
      (defcore %s-live/noblk-stays
        (implies (and (goes %s-inv %s) (peer) (on-pair %s-live/noblk other self w))
                 (on-pair %s-live/noblk other self (%s/after self choices w))))
      (def-nstrv-falls %s-live/nstrv-falls %s
        (not (equal (task-at self w) (%s/step-task self choices w)))))
   `((%s . ,system))))

(defmacro def-nstrv-falls (name system when)
  (rename-form
   `(defcore ,name
      (let ((w2 (%s/after self choices w)))
        (implies (and (goes %s-inv %s) (peer) ,when
                      (not (on-pair %s-live/noblk other self w))
                      (not (on-pair %s-live/noblk other self w2)))
                 (lex< (on-pair %s-live/nstrv other self w2)
                       (on-pair %s-live/nstrv other self w)))))
   `((%s . ,system))))

(defmacro def-rests-aside (system)
  (rename-form
   '(defcore %s-live/rests-aside
      (implies (and (goes %s-inv %s) (peer) (equal (task-at self w) (%s/step-task self choices w)))
               (not (on-pair %s/blocks other self w))))
   `((%s . ,system))))

; ---- DOORWAY: a task rests at 0, chooses at 1, waits at 2 for those that choose, and ends at 3.

(def-pairwise doorway
  :blocks (and (equal a 2) (equal b 1))
  :step (if (or (<= 3 (nfix a)) (and (equal a 0) (equal (choice 0 choices) 0))) a (+ (nfix a) 1))
  :nlock (list (if (equal a 2) 1 0))
  :noblk (or (not (equal a 2)) (<= 2 (nfix b)))
  :nstrv (list (- 2 (nfix b))))
(def-rests-aside doorway)
(must-rest doorway doorway-inv (put-task 1 2 nil (doorway/first-world 2)))

; A task that rests at 0 may yet block one that waits, and no measure falls meanwhile.
(assert-event (not (doorway-live/noblk 1 2 0 0 2)))
(must-fail (def-nstrv-falls falls-at-every-step doorway t))

; ---- Strict alternation: the tasks take turns, in order. One that rests starves the others.

(defmacro def-alternation (system rests)
  `(def-pairwise ,system
     :blocks (or (< (nfix b) (nfix a)) (and (equal (nfix b) (nfix a)) (< other self)))
     :step (if ,rests a (+ (nfix a) 1))
     :nlock (list a self)
     :noblk (or (< (nfix a) (nfix b)) (and (equal (nfix b) (nfix a)) (< self other)))
     :nstrv (list (+ 1 (- (nfix a) (nfix b))))))

(def-alternation brisk nil)
(def-rests-aside brisk)

(def-alternation lazy (equal (choice 0 choices) 0))
(must-rest lazy lazy-inv (lazy/first-world 2))
(assert-event (lazy/blocked 1 (lazy/first-world 2)))
(must-fail (def-rests-aside lazy))

; The macros work in any theory and under any default hints.
(in-theory nil)
(set-default-hints '(("Goal" :error "A default hint was used.")))

(def-task-level-progress doorway-live doorway doorway-inv :resting t)
(must-be-known (def-tr-system-props doorway-live) (def-valid-tr-system doorway-live))
(def-task-level-resting-freedom doorway-is-fair doorway doorway-inv doorway-live)
(def-deadlock-freedom-by-resting doorway-moves doorway doorway-is-fair)
(must-state-freedoms doorway-is-fair doorway-moves doorway)

(def-task-level-progress brisk-live brisk brisk-inv :resting t)
(def-task-level-resting-freedom brisk-is-fair brisk brisk-inv brisk-live)

; Sumners' theorems hold of the steps that change a task, yet no freedom follows.
(must-fail (def-task-level-progress lazy-live lazy lazy-inv :resting t))
(def-task-level-progress lazy-live lazy lazy-inv)
(must-fail (def-task-level-resting-freedom starves lazy lazy-inv lazy-live))
(must-fail (def-task-level-starvation-freedom starves lazy lazy-inv lazy-live))

(must-fail (def-task-level-starvation-freedom always-changes doorway doorway-inv doorway-live))
(must-fail (def-task-level-resting-freedom wrong-measures lazy lazy-inv brisk-live))
(must-fail (def-deadlock-freedom-by-resting wrong-system lazy doorway-is-fair))
