; The task-level theory, on a barrier at which tasks may rest.

(in-package "ACL2")

(include-book "resting-statements")
(include-book "../../books/resting-task-level")

(defun level (a) (min (nfix a) 2))

; Each task counts, and waits for those at a lower level. From the count FROM on, it may rest.
(defmacro def-lingering (system from)
  (rename-form
   `(progn
      (defun-open %s/blocks (self a other b n) (< (level b) (level a)))
      (def-unshared %s 0
        (if (and (<= ,from (nfix a)) (equal (choice 0 choices) 0)) a (+ (nfix a) 1)))
      (def-fair-run %s)

      (defun %s-inv (w) (not (shared-of w)))
      (defcore %s-inv/initially (implies (%s/init w) (%s-inv w)))
      (defcore %s-inv/preserved (implies (goes %s-inv %s) (%s-inv (%s/after self choices w))))
      (defcore %s-inv/unshared (implies (%s-inv w) (equal (shared-of w) nil)))
      (must-rest %s %s-inv (put-task 0 ,from nil (%s/first-world 1)))

      (defun-open %s-live/nlock (self w) (list (level (task-at self w))))
      (defun-open %s-live/noblk (self a other b n) (<= (level a) (level b)))
      (defun-open %s-live/nstrv (self a other b n) (list (- 2 (level b))))
      (in-theory (enable %s-live/nlock %s-live/noblk %s-live/nstrv))

      (defcore %s-live/nlock-falls
        (implies (and (%s-inv w) (task-p self w) (peer) (on-pair %s/blocks self other w))
                 (lex< (%s-live/nlock other w) (%s-live/nlock self w))))
      (defcore %s-live/noblk-unblocks
        (implies (and (%s-inv w) (task-p self w) (peer) (on-pair %s-live/noblk self other w))
                 (not (on-pair %s/blocks self other w))))
      (defcore %s-live/noblk-stays
        (implies (and (goes %s-inv %s) (peer) (on-pair %s-live/noblk other self w))
                 (on-pair %s-live/noblk other self (%s/after self choices w)))))
   `((%s . ,system))))

(defmacro def-wait-shortens (system)
  (rename-form
   '(defcore %s-live/nstrv-falls
      (let ((w2 (%s/after self choices w)))
        (implies (and (goes %s-inv %s) (peer)
                      (not (on-pair %s-live/noblk other self w))
                      (not (on-pair %s-live/noblk other self w2)))
                 (lex< (on-pair %s-live/nstrv other self w2)
                       (on-pair %s-live/nstrv other self w)))))
   `((%s . ,system))))

(def-lingering late 2)
(def-wait-shortens late)

; A task that rests at level 1 starves those at level 2.
(def-lingering early 1)
(must-fail (def-wait-shortens early))

; The macros work in any theory and under any default hints.
(in-theory nil)
(set-default-hints '(("Goal" :error "A default hint was used.")))

(def-task-level-progress late-live late late-inv)
(must-be-known (def-tr-system-props late-live) (def-valid-tr-system late-live))
(def-task-level-resting-freedom late-is-fair late late-inv late-live)
(def-deadlock-freedom-by-resting late-moves late late-is-fair)
(must-state-freedoms late-is-fair late-moves late)

(must-fail (def-task-level-starvation-freedom always-changes late late-inv late-live))
(must-fail (def-task-level-resting-freedom starves early early-inv early-live))
(must-fail (def-task-level-resting-freedom wrong-measures early early-inv late-live))
(must-fail (def-deadlock-freedom-by-resting wrong-system early late-is-fair))
