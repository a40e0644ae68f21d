; A system whose steps write other tasks, and which starts only with two tasks or more.

(in-package "ACL2")

(include-book "../../books/decide")
(include-book "../../books/records")
(include-book "../../books/fair-run")
(include-book "../../books/invariance")
(include-book "must-fail")

(def-record grab/task (grab->holds :bool))

(defun-open grab/init-task (self choices n) (grab/task (equal (choice 0 choices) 1)))
(defun-open grab/init-shared (self choices n) nil)
(defun-open grab/init-fits (self choices shared n) (equal shared nil))

(def-fold grab/only-first (w) :all i (iff (grab->holds (task-at i w)) (equal i 0)))
(defun-open grab/init-allowed (w) (and (<= 2 (task-count w)) (grab/only-first w)))

(defun-open grab/blocked (self w) (grab->holds (task-at self w)))
(defun-open grab/step-task (self choices w) (grab/task t))
(defun-open grab/step-peer (target self choices w) (grab/task nil))
(defun-open grab/step-shared (self choices w) nil)

(def-system grab :writes t :assumes t)

(must-fail (def-fair-run grab :example ((1))))
(must-fail (def-fair-run grab :example ((1) (1))))
(def-fair-run grab :example ((1) (0)))

(def-fold grab/free (self w) :all i (not (grab->holds (task-at i w))) :where (not (equal i self)))
(def-fold grab/inv (w) :all self (grab/free self w) :where (grab->holds (task-at self w)))

(defthm-decided grab/inv/initially
  (implies (grab/init w) (grab/inv w))
  :let ((a (grab/inv/witness w)))
  :use (grab/inv/attained
        (grab/free/attained (self a))
        (grab/only-first/at (i a))
        (grab/only-first/at (i (grab/free/witness a w)))))

(defthm-decided grab/inv/preserved
  (implies (task-p self w) (grab/inv (grab/after self choices w)))
  :let ((w2 (grab/after self choices w)))
  :use ((grab/inv/attained (w w2))
        (grab/free/attained (self (grab/inv/witness w2)) (w w2))))

(def-run-invariant grab/inv/always grab grab/inv)
