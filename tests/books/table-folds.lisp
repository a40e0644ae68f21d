; Tests of def-table-fold and def-task-union.

(in-package "ACL2")

(include-book "../../books/decide")
(include-book "../../books/data/table-folds")
(include-book "../../books/records")
(include-book "../../books/data/samples")
(include-book "must-fail")

(def-record node (node->up :bool) (node->seen :table 1 0))

; The shared variables are one table, with keys of any length.
(defmacro net (pairs)
  pairs)

(defmacro pairs (w)
  `(shared-of ,w))

(defmacro seen (i)
  `(node->seen (task-at ,i w)))

; A fold must be cheap to admit.
(defmacro cheaply (event)
  `(with-prover-step-limit 15000 ,event))

(cheaply (def-table-fold all-below (n w) :all (a b) (< (table-get 0 (list a b) (pairs w)) n)
           :over (pairs w) :where (< a b)))
(cheaply (def-table-fold meets (i j w) :any (a) (table-has (list a) (seen j)) :over (seen i)))
(cheaply (def-table-fold largest (n w) :max (a b) (+ a b) :over (pairs w) :where (< a n)))
(cheaply (def-table-fold least (i w) :min (a) a :over (seen i)))
(cheaply (def-table-fold total (w) :sum (a b) (table-get 0 (list a b) (pairs w))
           :over (pairs w) :where (< a b)))
(cheaply (def-table-fold swapped (w) :union (a b)
           (table-with (list b a) (list (table-get 0 (list a b) (pairs w))) nil)
           :over (pairs w) :where (< a b)))
(cheaply (def-task-union all-seen (w) i (seen i) :where (node->up (task-at i w))))
(cheaply (def-table-fold squares (n w) :sum (a) (* a a) :over (table-positions n)))

; No keys, many keys, and constant terms.
(cheaply (def-table-fold unit-count (w) :sum () 1 :over (pairs w)))
(cheaply (def-table-fold unit-any (w) :any () t :over (pairs w)))
(cheaply (def-table-fold never (w) :max (a) 3 :over nil :where nil))
(cheaply (def-table-fold nothing (w) :union (a) nil :over (all-seen w)))
(with-prover-step-limit 50000
  (def-table-fold wide (w) :sum (a b c d e f g h) (+ a h) :over (pairs w)))
(cheaply (def-task-union numbers (w) i (table-with (list i) nil nil)))

(must-fail (def-table-fold bad (w) :product (a) a :over (pairs w)))
(must-fail (def-table-fold bad (w) :min (a) a))
(must-fail (def-table-fold bad (key w) :min (a) a :over (pairs w)))
(must-fail (def-task-union bad (i w) i nil))

; Evaluation.

(defun set-of (members)
  (and (consp members) (table-with (list (car members)) nil (set-of (cdr members)))))

(defconst *pairs* (table-with '(1 2) '(5) (table-with '(4 3) '(9) (table-with '(0 8) '(-2) nil))))
(defconst *w* (sample-world (net *pairs*) (node t (set-of '(3 -1))) (node nil (set-of '(8 4)))
                            (node t (set-of '(2 3)))))
(defconst *empty* (sample-world (net nil)))

(assert-event (and (all-below 6 *w*) (not (all-below 5 *w*)) (all-below 0 *empty*)
                   (equal (all-below/witness 1 5 *w*) 2)))
(assert-event (and (meets 0 2 *w*) (not (meets 0 1 *w*)) (not (unit-any *w*))))
(assert-event (equal (list (largest 9 *w*) (largest 0 *w*) (least 0 *w*) (least 1 *w*)
                           (least 7 *w*))
                     '(8 0 -1 4 0)))
(assert-event (equal (list (total *w*) (total *empty*) (squares 4 *w*)
                           (unit-count (sample-world (net (table-with nil nil *pairs*)))))
                     '(3 0 14 1)))
(assert-event (equal (list (total/below 1 *w*) (total/above 1 0 *w*) (total/stray 1 0 8 *w*)
                           (total/differs 1 1 2 *empty* *w*))
                     '(8 2 2 8)))
(assert-event (equal (swapped *w*) (table-with '(8 0) '(-2) (table-with '(2 1) '(5) nil))))
(assert-event (equal (all-seen *w*) (set-of '(-1 2 3))))
(assert-event (equal (numbers (make-world 3 nil nil)) (table-positions 3)))

; Each instance is needed for a claim, and does not prove a slightly stronger one.

(defmacro decided (formula instances)
  `(defthm-decided claim (implies (and (integerp a) (integerp b) (integerp n)) ,formula)
     :use ,instances))

(defmacro proves (true false &rest instances)
  `(encapsulate ()
     (must-fail (decided ,false ,instances))
     (must-fail (decided ,true ,(cdr instances)))
     (local (decided ,true ,instances))
     (value-triple :proved)))

; The world after a row is put.
(defmacro with-row (value)
  `(put-task 0 nil (net (table-with (list a b) (list ,value) (pairs w))) w))

(proves (implies (and (all-below n w) (table-has (list a b) (pairs w)) (< a b))
                 (< (table-get 0 (list a b) (pairs w)) n))
        (implies (and (all-below n w) (table-has (list a b) (pairs w)))
                 (< (table-get 0 (list a b) (pairs w)) n))
        all-below/at)

(proves (implies (and (all-below n w) (< b n)) (all-below n (with-row b)))
        (implies (and (all-below n w) (<= b n)) (all-below n (with-row b)))
        (all-below/attained (w (with-row b)))
        (all-below/at (a (all-below/witness 0 n (with-row b)))
                      (b (all-below/witness 1 n (with-row b)))))

(proves (implies (meets a b w) (meets b a w))
        (meets b a w)
        (meets/attained (i a) (j b))
        (meets/at (i b) (j a) (a (meets/witness 0 a b w))))

(proves (implies (and (table-has (list a b) (pairs w)) (< a n)) (<= (+ a b) (largest n w)))
        (implies (and (table-has (list a b) (pairs w)) (< a n)) (< (+ a b) (largest n w)))
        largest/at)

(proves (equal (never w) 0) (equal (never w) 3) never/attained)

(proves (implies (table-has (list a) (seen n))
                 (and (table-has (list (least n w)) (seen n)) (<= (least n w) a)))
        (table-has (list (least n w)) (seen n))
        (least/attained (i n)) (least/at (i n)))

(proves (implies (and (< a b) (not (table-has (list a b) (pairs w))))
                 (equal (total (with-row n)) (+ n (total w))))
        (implies (< a b) (equal (total (with-row n)) (+ n (total w))))
        (total/moves (w-2 (with-row n))))

(proves (equal (squares 2 w) 1) (equal (squares 3 w) 1)
        (squares/only (n 2) (a 1)) (squares/only (n 3) (a 1)))

(proves (implies (table-has nil (pairs w)) (<= 1 (unit-count w))) (<= 1 (unit-count w))
        unit-count/at-least)

(proves (<= 4 (squares 3 w)) (<= 4 (squares 2 w))
        (squares/at-least (n 3) (a 2)) (squares/at-least (n 2) (a 2)))

(proves (implies (all-below 4 w) (<= (total w) (* 3 (table-size 2 (pairs w)))))
        (implies (all-below 5 w) (<= (total w) (* 3 (table-size 2 (pairs w)))))
        (total/at-most (bound 3))
        (all-below/at (n 4) (a (total/above 0 3 w)) (b (total/above 1 3 w)))
        (all-below/at (n 5) (a (total/above 0 3 w)) (b (total/above 1 3 w))))

(proves (implies (and (table-has (list a b) (pairs w)) (< a b))
                 (equal (table-get 0 (list b a) (swapped w)) (table-get 0 (list a b) (pairs w))))
        (implies (table-has (list a b) (pairs w)) (table-has (list b a) (swapped w)))
        (swapped/at (key (list b a)))
        (swapped/attained (key (list b a)) (column 0)))

(proves (implies (and (task-p a w) (node->up (task-at a w))
                      (table-has (list b) (node->seen (task-at a w))))
                 (table-has (list b) (all-seen w)))
        (implies (and (task-p a w) (table-has (list b) (node->seen (task-at a w))))
                 (table-has (list b) (all-seen w)))
        (all-seen/at (i a) (key (list b))))

(proves (iff (table-has (list a) (numbers (make-world n nil nil))) (and (<= 0 a) (< a n)))
        (iff (table-has (list a) (numbers (make-world n nil nil))) (< a n))
        (numbers/attained (key (list a)) (column 0) (w (make-world n nil nil)))
        (numbers/at (i a) (key (list a)) (w (make-world n nil nil))))

; A union is a leaf that agrees on equal keys.
(defthm-decided union-congruence
  (implies (and (integerp a) (integerp b) (equal a (+ b 1)) (table-has (list a) (all-seen w)))
           (table-has (list (+ 1 b)) (all-seen w))))
