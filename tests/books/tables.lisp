; Tests of tables, and of records that hold them.

(in-package "ACL2")

(include-book "../../books/decide")
(include-book "../../books/data/table-fix")
(include-book "../../books/records")
(include-book "must-fail")

(def-record node (node->id :int) (node->seen :table 1 0) (node->up :bool) (node->votes :table 2 2))
(def-record box (box->items :table 2 2))

; Evaluation.

(defconst *a* (table-with '(2 1) '(5 6) (table-with '(-1 3) '(7 8) nil)))
(defconst *b* (table-with '(0 0) '(1 1) (table-with '(2 1) '(9 9) nil)))

(assert-event (equal (list (table-has '(2 1) *a*) (table-has '(1 2) *a*) (table-get 1 '(2 1) *a*)
                           (table-get 0 '(1 2) *a*) (table-size 2 *a*) (table-size 1 *a*))
                     '(t nil 6 0 2 0)))
(assert-event (equal (table-with '(-1 3) '(7 8) (table-with '(2 1) '(5 6) *a*)) *a*))
(assert-event (equal (table-with '(-1 3) '(7 8) (table-with '(2 1) '(5 6) nil)) *a*))
(assert-event (equal (table-without '(2 1) (table-without '(-1 3) *a*)) nil))
(assert-event (equal (table-merge *a* *b*) (table-with '(-1 3) '(7 8) *b*)))
(assert-event (equal (table-merge *b* *a*) (table-with '(0 0) '(1 1) *a*)))
(assert-event (equal (table-size 0 (table-with nil nil nil)) 1))
(assert-event
 (equal (table-size 1 (table-merge 'x (table-with '(1) 2 (table-without 3 '(4 . 5))))) 1))
(assert-event (equal (list (table-get 'x 'y 7) (table-some 'x 'y 7) (table-has 1 2)) '(0 0 nil)))
(assert-event (equal (table-positions 2) (table-with '(0) nil (table-with '(1) nil nil))))
(assert-event (equal (list (table-positions -1) (table-positions 'x)) '(nil nil)))
(assert-event (equal (node->votes (node 1 *a* t *b*)) *b*))
(assert-event (equal (box->items (box *a*)) *a*))
(assert-event (equal (table-fix 1 1 '(((2) 7 8) x ((1)) ((2) 9) ((1 1) 3))) '(((1) 0) ((2) 7))))

; Each claim is proved, and a similar false one is not.

(defmacro for-integers (formula)
  `(implies (and (integerp a) (integerp b) (integerp i) (integerp j)) ,formula))

(defmacro decides (true false &rest instances)
  `(progn (thm (for-integers ,true) :hints ((decide-hint :use ,instances)))
          (must-fail (thm (for-integers ,false) :hints ((decide-hint :use ,instances))))))

(defmacro needs (formula &rest instances)
  `(progn (thm (for-integers ,formula) :hints ((decide-hint :use ,instances)))
          (must-fail (thm (for-integers ,formula) :hints ((decide-hint))))))

(defmacro seen (i)
  `(node->seen (task-at ,i w)))

(decides (equal (+ (table-get 0 (list a) nil) (table-size 1 nil)) 0) (table-has (list a) nil))

(decides (iff (table-has (list a b) (table-with (list (+ i 1) 2) nil nil))
              (and (equal (- a i) 1) (equal b 2)))
         (iff (table-has (list a b) (table-with (list (+ i 1) 2) nil nil)) (equal b 2)))

(decides (implies (equal a i)
                  (equal (table-get 1 (list a) (table-with (list i) (list 3 (+ b 1)) x)) (+ b 1)))
         (equal (table-get 1 (list a) (table-with (list i) (list 3 (+ b 1)) x)) (+ b 1)))

(decides (implies (table-has (list a) (table-without (list b) x))
                  (and (not (equal a b))
                       (equal (table-get 0 (list a) (table-without (list b) x))
                              (table-get 0 (list a) x))))
         (implies (table-has (list a) x) (table-has (list a) (table-without (list b) x))))

(decides (implies (table-has (list a) y)
                  (and (table-has (list a) (table-merge x y))
                       (equal (table-get 0 (list a) (table-merge x y)) (table-get 0 (list a) y))))
         (implies (table-has (list a) x)
                  (equal (table-get 0 (list a) (table-merge x y)) (table-get 0 (list a) x))))

(decides (equal (table-size 2 (table-with (list a b) nil (table-with (list b a) nil nil)))
                (if (equal a b) 1 2))
         (equal (table-size 2 (table-with (list a b) nil (table-with (list b a) nil nil))) 2))

(decides (<= (table-size 1 (if (< a b) (table-without (list a) x) x)) (table-size 1 x))
         (< (table-size 1 (table-without (list a) x)) (table-size 1 x)))

(decides (equal (table-size 0 (table-with nil (list a) nil)) 1)
         (equal (table-size 1 (table-with nil (list a) nil)) 1))

(decides (and (iff (table-has (list a) (table-positions b)) (and (<= 0 a) (< a b)))
              (equal (table-get 0 (list a) (table-positions b)) 0)
              (equal (table-size 1 (table-positions b)) (max b 0)))
         (equal (table-size 1 (table-positions b)) b))

; Congruence, in the keys and in the table.

(decides (implies (and (<= i j) (<= j i) (equal (+ a 1) b) (table-has (list (+ a 1) 0) (seen i)))
                  (and (table-has (list b (- i j)) (seen j))
                       (equal (table-size 2 (seen i)) (table-size 2 (seen j)))
                       (equal (table-get 0 (list b 0) (seen i))
                              (table-get 0 (list (if (< a b) (+ a 1) 7) 0) (seen j)))))
         (implies (table-has (list a) (seen i)) (table-has (list a) (seen j))))

(defun-open has-one (x)
  (table-has (list 1) x))

(decides (implies (equal a 1) (and (iff (has-one x) (table-has (list a) x))
                                   (iff (table-has (list a) y) (table-has (list 1) y))))
         (iff (has-one x) (table-has (list a) x)))

; Records.

(defmacro after-note ()
  '(put-task i (node a (table-with (list a) nil (seen i)) t nil) nil w))

(decides (iff (table-has (list b) (node->seen (task-at j (after-note))))
              (or (table-has (list b) (seen j)) (and (equal i j) (equal a b))))
         (iff (table-has (list b) (node->seen (task-at j (after-note))))
              (table-has (list b) (seen j))))

(decides (implies (equal r (node a x t y))
                  (and (equal (table-size 2 (node->votes r)) (table-size 2 y))
                       (iff (table-has (list b) (node->seen r)) (table-has (list b) x))))
         (implies (equal r (node a x t y)) (equal (node->seen r) y))
         (table-same/size (arity 2) (width 2) (tbl (node->votes r)) (tbl-2 y))
         (table-same/at (arity 1) (width 0) (key (list b)) (tbl (node->seen r)) (tbl-2 x)))

(decides (iff (equal (box x) (box y)) (table-same 2 2 x y))
         (iff (equal (box x) (box y)) (equal x y)))

(decides (equal (task-count (make-world a nil nil)) a)
         (equal (task-count (make-world a nil nil)) b))

; The lemmas.

(needs (implies (< 0 (table-get 1 (list a) x)) (table-has (list a) x))
       (table-get/absent (column 1) (key (list a)) (tbl x)))

(needs (< 0 (table-size 1 (table-with (list a) nil x)))
       (table-size/natural (arity 1) (tbl x))
       (table-size/natural (arity 1) (tbl (table-without (list a) x))))

(needs (implies (and (equal (table-size 2 x) 1) (table-has (list a 0) x) (table-has (list b 0) x))
                (equal a b))
       (table-size/natural (arity 2) (tbl (table-without (list b 0) (table-without (list a 0) x)))))

(needs (implies (< 0 (table-size 2 x)) (table-has (list (table-some 0 2 x) (table-some 1 2 x)) x))
       (table-size/attained-2 (tbl x)))

(defmacro with-two (first second)
  `(table-with (list ,first 0) (list 1 ,first) (table-with (list ,second 0) (list 1 ,second) x)))

(decides (equal (box (with-two a b)) (box (with-two b a)))
         (equal (box (with-two a b)) (box (with-two b b)))
         (table-same/attained (arity 2) (width 2) (tbl (with-two a b)) (tbl-2 (with-two b a)))
         (table-same/attained (arity 2) (width 2) (tbl (with-two a b)) (tbl-2 (with-two b b))))
