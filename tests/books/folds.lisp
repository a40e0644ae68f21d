; Tests of def-fold.

(in-package "ACL2")

(include-book "../../books/folds")
(include-book "must-fail")

(defun put-tasks (i tasks w)
  (if (endp tasks) w (put-tasks (+ i 1) (cdr tasks) (put-task i (car tasks) nil w))))

(defun world-of (tasks)
  (put-tasks 0 tasks (make-world (len tasks) nil nil)))

(defconst *w* (world-of '(3 -4 9 -1)))
(defconst *empty* (world-of nil))

(defun-open size (i w)
  (ifix (task-at i w)))

; A fold must be cheap to admit.
(defmacro def-cheap-fold (&rest args)
  `(with-prover-step-limit 7000 (def-fold ,@args)))

(def-cheap-fold all-below (n self w) :all k (< (size k w) n) :where (not (equal k self)))
(def-cheap-fold any-below (n self w) :any k (< (size k w) n) :where (not (equal k self)))
(def-cheap-fold largest (n w) :max k (size k w) :where (< (size k w) n))
(def-cheap-fold least (n w) :min k (size k w) :where (< n (size k w)))
(def-cheap-fold total (n w) :sum k (size k w) :where (< n (size k w)))

; Evaluation.

(assert-event (and (all-below 4 2 *w*) (not (all-below 4 1 *w*)) (all-below 0 0 *empty*)
                   (equal (all-below/witness 4 1 *w*) 2)))
(assert-event (and (any-below -3 0 *w*) (not (any-below -3 1 *w*)) (not (any-below 9 0 *empty*))))
(assert-event (equal (list (largest 10 *w*) (largest 0 *w*) (largest -4 *w*) (largest 9 *empty*))
                     '(9 -1 0 0)))
(assert-event (equal (list (least -9 *w*) (least 0 *w*) (least 9 *w*) (least 0 *empty*))
                     '(-4 3 0 0)))
(assert-event (equal (list (total -9 *w*) (total 0 *w*) (total 0 *empty*)) '(7 12 0)))
(assert-event (equal (list (total/below 0 -9 *w*) (total/above 3 -9 *w*)
                           (total/differs 1 -9 *w* 0 *w*))
                     '(3 2 3)))

; Each theorem is needed for a claim, and does not prove a slightly stronger one.

(defmacro proves (formula &rest instances)
  `(thm ,formula
        :hints (("Goal" ,@(and instances `(:use ,instances)) :do-not-induct t
                 :in-theory (enable task-p all-below/where all-below/body any-below/where
                                    any-below/body largest/where largest/body least/where
                                    least/body total/term total/where total/body)))))

(defmacro proves-only (formula stronger &rest instances)
  `(progn (proves ,formula ,@instances)
          (must-fail (proves ,formula))
          (must-fail (proves ,stronger ,@instances))))

(proves-only (implies (and (all-below n self w) (task-p k w) (not (equal k self))) (< (size k w) n))
             (implies (and (all-below n self w) (task-p k w)) (< (size k w) n))
             all-below/at)

(proves-only (implies (equal (task-count w) 1) (all-below n 0 w))
             (implies (equal (task-count w) 2) (all-below n 0 w))
             (:instance all-below/attained (self 0)))

(proves-only (implies (and (task-p k w) (not (equal k self)) (< (size k w) n)) (any-below n self w))
             (implies (and (not (equal k self)) (< (size k w) n)) (any-below n self w))
             any-below/at)

(proves-only (implies (any-below n 0 w) (< 1 (task-count w)))
             (implies (any-below n 0 w) (< 2 (task-count w)))
             (:instance any-below/attained (self 0)))

(proves-only (implies (and (task-p k w) (< (size k w) n)) (<= (size k w) (largest n w)))
             (implies (task-p k w) (<= (size k w) (largest n w)))
             largest/at)

(proves-only (implies (< 0 n) (< (largest n w) n))
             (implies (<= 0 n) (< (largest n w) n))
             largest/attained)

(proves-only (implies (and (task-p k w) (< n (size k w))) (<= (least n w) (size k w)))
             (implies (task-p k w) (<= (least n w) (size k w)))
             least/at)

(proves-only (implies (< n 0) (< n (least n w)))
             (implies (<= n 0) (< n (least n w)))
             least/attained)

(proves-only (implies (and (task-p j1 w) (task-p j2 w) (not (equal j1 j2)))
                      (<= (+ (size j1 w) (size j2 w)) (total 0 w)))
             (implies (and (task-p j1 w) (task-p j2 w))
                      (<= (+ (size j1 w) (size j2 w)) (total 0 w)))
             (:instance total/at-least (n 0) (bound 0)))

(proves-only (implies (and (equal (task-count w) 1) (equal (size 0 w) 5)) (<= (total 0 w) 5))
             (implies (and (equal (task-count w) 2) (equal (size 0 w) 5)) (<= (total 0 w) 5))
             (:instance total/at-most (n 0) (bound 5) (j1 0) (j2 0))
             (:instance (:theorem (implies (equal k 0) (equal (size k w) (size 0 w))))
                        (k (total/above 5 0 w))))

(defthm size-of-put-task
  (implies (and (integerp i) (integerp j))
           (equal (size j (put-task i task shared w))
                  (if (equal i j) (ifix task) (size j w))))
  :hints (("Goal" :in-theory (enable size))))

(proves-only (implies (and (task-p i w) (equal (size i w) 0))
                      (equal (total 0 (put-task i 1 nil w)) (+ 1 (total 0 w))))
             (implies (task-p i w)
                      (equal (total 0 (put-task i 1 nil w)) (+ 1 (total 0 w))))
             (:instance total/moves (j1 i) (n 0) (n-2 0) (w-2 (put-task i 1 nil w))))

(assert-event (subsetp-eq '(all-below/type all-below/witness/type all-below/where all-below/body
                            largest/type largest/witness/type total/type total/term
                            total/below/type total/above/type total/differs/type)
                          (strip-cars (table-alist 'decision-rules (w state)))))

; Constant terms, unused parameters, unusual names and nested folds.

(def-cheap-fold constant-all (unused w) :all i t :where nil)
(def-cheap-fold constant-any (w) :any i t)
(def-cheap-fold constant-max (w) :max i 0)
(def-cheap-fold constant-min (w) :min i 1 :where nil)
(def-cheap-fold counted (i n x best world) :sum w 1)
(def-cheap-fold nested (w) :sum i (largest (size i w) w) :where (any-below (size i w) i w))

(assert-event (equal (list (constant-all 0 *w*) (constant-any *w*) (constant-max *w*)
                           (constant-min *w*) (counted 0 0 0 0 *w*) (nested *w*))
                     '(t t 0 0 4 -2)))

; A body with 2^60 paths is as cheap as any other.

(defun branching-bindings (count)
  (if (zp count)
      nil
    (cons `(x (if (< (size x w) ,count) (+ x 1) (- x 1))) (branching-bindings (- count 1)))))

(make-event
 (let ((body `(let* ((x i) ,@(branching-bindings 60)) x)))
   `(progn (def-cheap-fold branching-sum (w) :sum i ,body :where (< 0 ,body))
           (def-cheap-fold branching-max (w) :max i ,body :where (< 0 ,body))
           (def-cheap-fold branching-all (w) :all i (< 0 ,body) :where (< 1 ,body)))))

; The current theory does not matter.

(encapsulate ()
  (local (in-theory nil))
  (def-cheap-fold bare-any (w) :any i (task-at i w))
  (def-cheap-fold bare-min (w) :min i (task-at i w))
  (def-cheap-fold bare-sum (w) :sum i (task-at i w)))

; Only the same definition is redundant.

(defmacro redundant (event)
  `(make-event (er-progn (set-enforce-redundancy t) ,event (value '(value-triple :redundant)))))

(redundant (def-fold all-below (n self w) :all k (< (size k w) n) :where (not (equal k self))))
(redundant (def-fold largest (n w) :max k (size k w) :where (< (size k w) n)))
(redundant (def-fold total (n w) :sum k (size k w) :where (< n (size k w))))
(must-fail (redundant (def-fold total (n w) :sum k 1 :where (< n (size k w)))))
(must-fail (redundant (def-fold total (n w) :sum k (size k w))))
(must-fail (redundant (def-fold largest (n w) :min k (size k w) :where (< (size k w) n))))
(must-fail (redundant (def-fold constant-any (w) :all i t)))
(must-fail (redundant (def-fold fresh (w) :all i t)))

; Bad calls.

(must-fail (def-fold bad (w) :product i 1))
(must-fail (def-fold bad () :sum i 1))
(must-fail (def-fold bad (i w) :sum i 1))
(must-fail (def-fold bad (w) :sum i unbound))
(must-fail (must-fail (def-fold good (w) :sum i 1)))
