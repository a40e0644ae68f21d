; Goals that stay, and any step as the move, in a system with :writes and :assumes.

(in-package "ACL2")

(include-book "leads-to-claims")
(include-book "../../books/runs/resting")

; Each task counts down to 0, cuts the others' counts to 5, and flips the shared bit.
(defun-plain down/count (self w) (nfix (task-at self w)))
(defun-plain down/init-task (self choices n) (choice 0 choices))
(defun-plain down/init-shared (self choices n) nil)
(defun-plain down/init-fits (self choices shared n) (equal shared nil))
(defun-plain down/init-allowed (w) (<= 2 (task-count w)))
(defun-plain down/blocked (self w) nil)
(defun-plain down/step-task (self choices w) (nfix (- (down/count self w) 1)))
(defun-plain down/step-peer (target self choices w) (min 5 (down/count target w)))
(defun-plain down/step-shared (self choices w) (not (shared-of w)))
(def-system down :writes t :assumes t)

(defun-plain down/takes (self move choices w) (and (not (down/blocked self w)) (equal move 0)))
(defun-plain down/changes (self choices w) t)
(defun-plain down/is-fair (move) (equal move 0))
(defun-plain down/is-strong (move) nil)
(def-moves down)
(must-fail (def-run-fair-to-moves down 1 :example ((3))))
(in-no-theory (def-run-fair-to-moves down 1 :example ((3) (7))))

(in-theory (enable down/after down/stepped/task down/stepped/shared down/demanded))

(defun-plain down/inv (w) t)
(obligation down/inv/initially (down/inv w))
(obligation down/inv/preserved (down/inv (down/after self choices w)))

; ---- A rank that falls

(def-pending zero down (i1) (< 0 (down/count i1 w)) i1 0 :rank (list (down/count i1 w)))
(def-has-helper zero down (i1))
(def-rank-falls zero down (i1))
(def-goal zero down (i1) (equal (down/count i1 w) 0))

(in-no-theory
 (def-ending zero down 1 down/inv :tasks (i1))
 (def-eventually runs-out down down/inv zero :tasks (i1)))

(must-repeat runs-out
  (implies (and (task-p i1 (down/run 0)))
           (let ((later (runs-out/later i1)))
             (and (natp later) (zero/goal i1 (down/run later))))))

; ---- Six tasks

(def-pending six down (a b c d e f) (< 0 (down/count f w)) f 0 :rank (list (down/count f w)))
(def-has-helper six down (a b c d e f))
(def-rank-falls six down (a b c d e f))
(def-goal six down (a b c d e f) (equal (down/count f w) 0))
(def-lasts six down (a b c d e f) nil)
(def-ending six down 1 down/inv :tasks (a b c d e f))
(def-eventually last-runs-out down down/inv six :tasks (a b c d e f) :stays t)

; ---- A goal that is lost once, and then stays

(defmacro def-not-one (prefix move &key any trigger)
  `(progn
     (def-pending ,prefix down (i1) (equal (down/count i1 w) 1) i1 ,move)
     (def-has-helper ,prefix down (i1) :any ,any)
     (def-rank-falls ,prefix down (i1) :any ,any)
     (def-goal ,prefix down (i1) (not (equal (down/count i1 w) 1)) :trigger ,trigger)))

(def-not-one past 0)
(def-ending past down 1 down/inv :tasks (i1))
(must-fail (def-lasts past down (i1) (list 0)))
(must-fail (def-eventually passes down down/inv past :tasks (i1) :stays t))
(def-lasts past down (i1) (list (down/count i1 w)))
(in-no-theory (def-eventually passes down down/inv past :tasks (i1) :stays t))

(must-repeat passes
  (implies (and (task-p i1 (down/run 0)))
           (let ((later (passes/later i1)))
             (and (natp later)
                  (implies (and (natp then) (<= later then)) (past/goal i1 (down/run then)))))))

; ---- Any step of the helper, by either kind of freedom

(defun down-rests/later (self time) (down/next-pick self time))

(make-event
 `(obligation down-rests
    ,(rename-form *resting-freedom* '((%rest . down-rests) (%s . down) (%r . down)))
    down/run/is-fair))

(defthm down-changes
  (implies (and (natp time) (down/pick time))
           (not (equal (down/run (+ 1 time)) (down/run time))))
  :hints (("Goal" :in-theory (union-theories '(down/blocked down/step-shared commutativity-of-+)
                                             (theory 'minimal-theory))
           :use (down/run/chooses
                 (:instance down/after/parts (self (down/pick time))
                            (choices (down/choices time)) (w (down/run time)))))))

(make-event
 `(obligation down-is-free
    ,(rename-form *starvation-freedom* '((%s . down) (%r . down)))
    down/run/is-fair
    (:instance down/next-step (later (down/next-pick self time)))))

(def-not-one rested -1 :any t)
(must-fail (def-ending rested down 1 down/inv :tasks (i1)))
(must-fail (def-ending rested down 1 down/inv :tasks (i1) :freedom down/run/is-fair))
(in-no-theory (def-ending rested down 1 down/inv :tasks (i1) :freedom down-rests))

(def-not-one freed -1 :any t :trigger (shared-of w))
(def-lasts freed down (i1) (list (down/count i1 w)))

(in-no-theory
 (def-ending freed down 1 down/inv :tasks (i1) :freedom down-is-free)
 (def-eventually settles down down/inv freed :tasks (i1) :trigger t :stays t))

(must-repeat settles
  (implies (and (natp time) (task-p i1 (down/run time)) (freed/trigger i1 (down/run time)))
           (let ((later (settles/later i1 time)))
             (and (natp later)
                  (<= time later)
                  (implies (and (natp then) (<= later then)) (freed/goal i1 (down/run then)))))))
