; DEFTHM-DECIDED proves true goals and refuses false ones.

(in-package "ACL2")

(include-book "../../books/decide")
(include-book "../../books/world")
(include-book "must-fail")

(defmacro proves (formula &rest options)
  `(encapsulate ()
     (local (with-prover-step-limit 100 (defthm-decided goal ,formula ,@options)))
     (value-triple ',formula)))

(defmacro refuses (formula &rest options)
  `(must-fail (defthm-decided goal ,formula ,@options)))

(defmacro for-integers (variables formula)
  `(implies (and ,@(pairlis-x1 'integerp (pairlis$ variables nil))) ,formula))

(defstub field (x) t)
(defstub holds (x) t)
(defund pos (task) (ifix (field task)))
(defund busy (task) (and (field task) t))
(defthm integerp-of-pos (integerp (pos task)) :rule-classes nil)
(defthm booleanp-of-busy (booleanp (busy task)) :rule-classes nil)
(add-decision-rules integerp-of-pos booleanp-of-busy)

; Propositions
(proves t)
(refuses nil)
(proves (implies (and (implies p q) (or (not q) r) p) r))
(refuses (implies (and (implies p q) q) p))
(proves (iff (equal (busy a) (busy b)) (iff (busy b) (busy a))))
(refuses (iff (equal a b) (iff a b)))
(proves (implies (and (booleanp a) (booleanp b)) (iff (equal a b) (iff a b))))

; Arithmetic
(proves (for-integers (a b c) (implies (and (< a b) (< b c)) (<= (+ a 2) c))))
(refuses (for-integers (a b c) (implies (and (< a b) (< b c)) (<= (+ a 3) c))))
(refuses (implies (< a b) (<= (+ a 1) b)))
(proves (for-integers (a b c) (not (and (equal a (* 2 b)) (equal a (+ 1 (* 2 c)))))))
(proves (for-integers (a b c) (not (and (equal a (+ 2 (* 6 b))) (equal a (* 3 c))))))
(refuses (for-integers (a b c) (not (and (equal a (+ 2 (* 5 b))) (equal a (* 3 c))))))
(proves (for-integers (a b d e) (not (and (equal (+ (* 10 a) (* 4 b) 9) (* 5 d))
                                          (equal (+ (* 10 b) d 8) (* 4 e))))))
(proves (for-integers (a b) (<= (min a b) (max (nfix b) (abs a)))))
(proves (<= (ifix x) (nfix x)))
(refuses (equal (ifix x) x))
(proves (for-integers (a b c) (implies (equal a c) (equal (* a b) (* b c)))))
(proves (for-integers (a b) (implies (equal a 3) (equal (* a b) (+ b b b)))))
(refuses (for-integers (a b) (<= 0 (* a b))))

; Congruence
(proves (for-integers (i j) (implies (and (<= i j) (<= j i))
                                     (equal (pos (task-at i w)) (pos (task-at j w))))))
(refuses (for-integers (i j) (implies (<= i j) (equal (pos (task-at i w)) (pos (task-at j w))))))
(proves (for-integers (i j) (implies (and (equal i j) (holds (task-at (pos (task-at i w)) w)))
                                     (holds (task-at (pos (task-at j w)) w)))))
(proves (for-integers (i j) (implies (and (busy (task-at i w)) (busy (task-at j w)))
                                     (busy (task-at (if p i j) w)))))
(proves (implies (and (equal a b) (equal c b) (equal c d) (equal e d)) (equal (pos a) (pos e))))
(refuses (implies (and (equal a b) (equal c d)) (equal (pos a) (pos d))))
(proves (implies (and (equal (shared-of w) nil) (holds nil)) (holds (shared-of w))))
(proves (implies (and (not a) (not b)) (equal a b)))
(proves (implies (equal a 'left) (not (equal a 'right))))

; Rules
(proves (implies (and (task-p i w) (task-p j w) (not (equal i j)))
                 (equal (task-at j (put-task i task shared w)) (task-at j w))))
(refuses (implies (and (task-p i w) (task-p j w))
                  (equal (task-at j (put-task i task shared w)) (task-at j w))))
(proves (equal (choice 2 (list* a b 7 rest)) (choice 1 '(3 7))))
(proves (equal (cdr (if p (cons a 1) '(2 . 1))) 1))

; Instances
(defthm pos-squared (<= (pos x) (* (pos x) (pos x)))
  :rule-classes nil
  :hints (("Goal" :nonlinearp t :cases ((<= (pos x) 0)))))
(refuses (<= (pos (cons a a)) (* (pos (cons a a)) (pos (cons a a)))))
(proves (<= (pos (cons a a)) (* (pos (cons a a)) (pos (cons a a))))
        :let ((p a) (q (cons p p)))
        :use ((pos-squared (x q))))
(proves (<= (pos x) (* (pos x) (pos x))) :use (pos-squared))
(refuses t :use (no-such-theorem))
(refuses t :use ((pos-squared (x (no-such-function y)))))

; Sharing: as a tree, (grow-64 x) has more than 2^64 leaves.
(defun-open grow-1 (x) (if (holds x) (+ x x) (+ x 1)))
(defun-open grow-4 (x) (grow-1 (grow-1 (grow-1 (grow-1 x)))))
(defun-open grow-16 (x) (grow-4 (grow-4 (grow-4 (grow-4 x)))))
(defun-open grow-64 (x) (grow-16 (grow-16 (grow-16 (grow-16 x)))))
(proves (implies (natp x) (equal (grow-64 x) (grow-16 (grow-16 (grow-16 (grow-16 x)))))))
(proves (implies (natp x) (<= 0 (grow-4 (grow-4 x)))))

; Learning: five integers in a range of four.
(defun-open differ (a b) (not (equal a b)))
(defun-open below-4 (a) (and (natp a) (< a 4)))
(defun-open crowded (a b c d e)
  (and (below-4 a) (below-4 b) (below-4 c) (below-4 d) (below-4 e)
       (differ a b) (differ a c) (differ a d) (differ a e) (differ b c)
       (differ b d) (differ b e) (differ c d) (differ c e) (differ d e)))
(proves (not (crowded a b c d e)))
(refuses (not (crowded a b c d e)) :conflicts 3)

; The checker refuses a wrong certificate.
(defmacro refuses-certificate (formula typings certificate)
  `(must-fail
    (defthm goal ,formula
      :rule-classes nil
      :hints (("Goal" :clause-processor
               (decide-processor clause '(nil ,typings ,certificate) state))))))
(refuses-certificate p nil nil)
(refuses-certificate p nil ((0 :goal) (1 :resolve nil 0)))
(refuses-certificate p nil ((0 :resolve nil 7)))
(refuses-certificate p nil ((0 :farkas)))
(refuses-certificate (integerp x) ((integerp x)) ((0 :goal)))

; The event
(encapsulate ()
  (local (in-theory nil))
  (local (set-default-hints '('(:do-not '(preprocess) :in-theory nil))))
  (defthm-decided pos-of-same (equal (pos (task-at (+ (ifix i) 0) w)) (pos (task-at (ifix i) w)))
    :rule-classes :rewrite))
(defthm-decided pos-of-same (equal (pos (task-at (+ (ifix i) 0) w)) (pos (task-at (ifix i) w)))
  :rule-classes :rewrite)

(defund twice (x) (+ x x))
(defthm twice-is-even
  (for-integers (a b) (not (equal (twice a) (+ 1 (twice b)))))
  :rule-classes nil
  :hints (("Goal" :in-theory '(twice))
          (and stable-under-simplificationp (decide-hint))))
