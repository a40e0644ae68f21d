; Tests of py-div, py-mod and the facts about them.

(in-package "ACL2")

(include-book "../../books/division")
(include-book "must-fail")

(defun divmod (a b)
  (list (py-div a b) (py-mod a b)))

(assert-event (equal (list (divmod 7 2) (divmod -7 2) (divmod 7 -2) (divmod -7 -2) (divmod -6 3))
                     '((3 1) (-4 1) (-4 -1) (3 -1) (-2 0))))
(assert-event (equal (list (divmod 7 0) (divmod 'junk 2) (divmod 7 1/2)) '((0 7) (0 0) (0 7))))

(assert-event (subsetp-eq '(integerp-of-py-div integerp-of-py-mod)
                          (strip-cars (table-alist 'decision-rules (w state)))))

; Each theorem is needed for a claim, and does not prove a slightly stronger one.

(defmacro proves (formula &rest instances)
  `(thm (implies (and (integerp a) (integerp b)) ,formula)
        :hints (("Goal" ,@(and instances `(:use ,instances)) :do-not-induct t))))

(defmacro proves-only (formula stronger &rest instances)
  `(progn (proves ,formula ,@instances)
          (must-fail (proves ,formula))
          (must-fail (proves ,stronger ,@instances))))

(proves-only (implies (< 0 b) (< (py-mod a b) b))
             (implies (<= 0 b) (< (py-mod a b) b))
             division-facts)

(proves-only (implies (< b 0) (<= (py-mod a b) 0))
             (implies (< b 0) (< (py-mod a b) 0))
             division-facts)

(proves-only (implies (and (<= 0 a) (< a b))
                      (equal (py-mod (+ a 1) b) (if (equal (+ a 1) b) 0 (+ a 1))))
             (implies (and (<= 0 a) (< a b))
                      (equal (py-mod (+ a 1) b) (+ a 1)))
             (:instance division-near-zero (a (+ a 1))))

(proves-only (implies (< 1 b) (not (equal (py-mod (+ a 1) b) (py-mod a b))))
             (implies (< 0 b) (not (equal (py-mod (+ a 1) b) (py-mod a b))))
             (:instance division-nearby (c (+ a 1))))

(proves-only (implies (and (< 1 a) (< 0 b)) (< b (* a b)))
             (implies (and (< 0 a) (< 0 b)) (< b (* a b)))
             product-facts)
