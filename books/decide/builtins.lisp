; acl2gen: compile
; What the decision procedure knows of ACL2's own functions.  These are ordinary theorems, which
; it reads from the world like any other rule.

(in-package "ACL2")

; The arithmetic that verifying the procedure takes.  The community books have it too, but with
; packages, on which ACL2 spends over a second in each book that rests on them.
(defthm decide-commutativity-2-of-+
  (equal (+ x y z) (+ y x z))
  :hints (("Goal" :in-theory (disable associativity-of-+)
           :use (associativity-of-+ (:instance associativity-of-+ (x y) (y x))))))

(defthm decide-commutativity-2-of-*
  (equal (* x y z) (* y x z))
  :hints (("Goal" :in-theory (disable associativity-of-*)
           :use (associativity-of-* (:instance associativity-of-* (x y) (y x))))))

(defthm decide-times-negation
  (and (equal (* x (- y)) (- (* x y)))
       (equal (* (- y) x) (- (* x y))))
  :hints (("Goal" :in-theory (disable distributivity)
           :use (:instance distributivity (z (- y))))))

(defthm decide-times-minus-one
  (equal (* -1 x) (- x)))

(defthm decide-equal-comparisons
  (equal (equal (< a b) (< x y)) (iff (< a b) (< x y))))

(deftheory decide-arithmetic
  '(decide-commutativity-2-of-+ decide-commutativity-2-of-* decide-times-negation
    decide-times-minus-one decide-equal-comparisons))

; Integer operations are translated to these functions.  They fix their arguments, so types are
; checked once, on the way in.
(defun decide-equal (x y) (equal (ifix x) (ifix y)))
(defun decide-less (x y) (< (ifix x) (ifix y)))
(defun decide-plus (x y) (+ (ifix x) (ifix y)))
(defun decide-times (x y) (* (ifix x) (ifix y)))

; Sums and comparisons end up in terms of these two.
(defun decide-sum (k x rest) (+ (* (ifix k) (ifix x)) (ifix rest)))
(defun decide-nonnegative (x) (<= 0 (ifix x)))

(defmacro decide-defrule (name formula)
  `(defthm ,name ,formula :rule-classes nil))

(defmacro decide-on-integers (formula)
  `(implies (and (integerp x) (integerp y)) ,formula))

(decide-defrule decide-integer-equal (decide-on-integers (equal (equal x y) (decide-equal x y))))
(decide-defrule decide-integer-< (decide-on-integers (equal (< x y) (decide-less x y))))
(decide-defrule decide-integer-+ (decide-on-integers (equal (+ x y) (decide-plus x y))))
(decide-defrule decide-integer-* (decide-on-integers (equal (* x y) (decide-times x y))))
(decide-defrule decide-integer-- (implies (integerp x) (equal (- x) (decide-times -1 x))))
(decide-defrule decide-integer-ifix (implies (integerp x) (equal (ifix x) x)))

(decide-defrule decide-nfix (equal (nfix x) (if (< (ifix x) 0) 0 (ifix x))))
(decide-defrule decide-zp (equal (zp x) (<= (ifix x) 0)))

(defmacro decide-bounded-both-ways (x y)
  `(and (decide-nonnegative (decide-sum -1 ,x ,y))
        (decide-nonnegative (decide-sum -1 ,y ,x))))

(decide-defrule decide-equal-linear (equal (decide-equal x y) (decide-bounded-both-ways x y)))
(decide-defrule decide-less-linear
  (equal (decide-less x y) (not (decide-nonnegative (decide-sum -1 y x)))))
(decide-defrule decide-plus-linear (equal (decide-plus x y) (decide-sum 1 x y)))
(decide-defrule decide-times-linear (equal (decide-times x y) (decide-sum x y 0)))

(decide-defrule decide-swap-equal (equal (equal x y) (equal y x)))
(decide-defrule decide-swap-integers (equal (decide-equal x y) (decide-equal y x)))
(decide-defrule decide-swap-factors (equal (decide-times x y) (decide-times y x)))

(defmacro decide-deflifts (fn both left right)
  `(progn
     (decide-defrule ,both (equal (,fn (if c a b) (if c x y)) (if c (,fn a x) (,fn b y))))
     (decide-defrule ,left (equal (,fn (if c a b) y) (if c (,fn a y) (,fn b y))))
     (decide-defrule ,right (equal (,fn x (if c a b)) (if c (,fn x a) (,fn x b))))))

(decide-deflifts equal decide-any-ifs decide-any-if-left decide-any-if-right)
(decide-deflifts decide-equal decide-equal-ifs decide-equal-if-left decide-equal-if-right)
(decide-deflifts decide-less decide-less-ifs decide-less-if-left decide-less-if-right)
(decide-deflifts decide-plus decide-plus-ifs decide-plus-if-left decide-plus-if-right)
(decide-deflifts decide-times decide-times-ifs decide-times-if-left decide-times-if-right)

(defmacro decide-deflift (name fn)
  `(decide-defrule ,name (equal (,fn (if c a b)) (if c (,fn a) (,fn b)))))

(decide-deflift decide-integerp-of-if integerp)
(decide-deflift decide-booleanp-of-if booleanp)
(decide-deflift decide-ifix-of-if ifix)
(decide-deflift decide-consp-of-if consp)
(decide-deflift decide-car-of-if car)
(decide-deflift decide-cdr-of-if cdr)

(decide-defrule decide-equal-nil (equal (equal x nil) (not x)))
(decide-defrule decide-boolean-equal
  (implies (and (booleanp x) (booleanp y)) (equal (equal x y) (if x y (not y)))))
(decide-defrule decide-equal-conses
  (equal (equal (cons a b) (cons x y)) (and (equal a x) (equal b y))))

(decide-defrule decide-car-of-cons (equal (car (cons x y)) x))
(decide-defrule decide-cdr-of-cons (equal (cdr (cons x y)) y))
(decide-defrule decide-consp-of-cons (equal (consp (cons x y)) t))
(decide-defrule decide-truth-of-cons (equal (equal (cons x y) nil) nil))
(decide-defrule decide-mv-nth-of-cons
  (equal (mv-nth n (cons x y)) (if (zp n) x (mv-nth (- n 1) y))))

(decide-defrule decide-integerp-of-ifix (integerp (ifix x)))
(decide-defrule decide-integerp-of-sum (integerp (decide-sum k x rest)))
(decide-defrule decide-integerp-of-times (integerp (decide-times x y)))
(decide-defrule decide-booleanp-of-nonnegative (booleanp (decide-nonnegative x)))
(decide-defrule decide-booleanp-of-equal (booleanp (equal x y)))
(decide-defrule decide-booleanp-of-< (booleanp (< x y)))
(decide-defrule decide-booleanp-of-integerp (booleanp (integerp x)))
(decide-defrule decide-booleanp-of-booleanp (booleanp (booleanp x)))
(decide-defrule decide-booleanp-of-consp (booleanp (consp x)))

; The rules that apply wherever they match, in the order in which they are tried.
(defconst *decide-builtin-rules*
  '(hide iff eq eql = /= null atom endp natp posp min max abs decide-nfix decide-zp
    decide-integer-< decide-integer-+ decide-integer-* decide-integer--
    decide-integer-ifix decide-ifix-of-if
    decide-integerp-of-if decide-booleanp-of-if
    decide-car-of-cons decide-cdr-of-cons decide-consp-of-cons decide-mv-nth-of-cons
    decide-car-of-if decide-cdr-of-if decide-consp-of-if
    decide-integerp-of-ifix decide-integerp-of-sum decide-integerp-of-times
    decide-booleanp-of-nonnegative decide-booleanp-of-equal decide-booleanp-of-<
    decide-booleanp-of-integerp decide-booleanp-of-booleanp decide-booleanp-of-consp))

; The search asks for instances of these.
(decide-defrule decide-value-of-if
  (if c (decide-bounded-both-ways (if c a b) a) (decide-bounded-both-ways (if c a b) b)))
(decide-defrule decide-equal-chain
  (implies (and (equal a b) (equal b c) (equal c d)) (equal a d)))
(decide-defrule decide-crossed-factors
  (implies (and (decide-equal a d) (decide-equal b c))
           (decide-equal (decide-times a b) (decide-times c d))))
(decide-defrule decide-known-factor
  (implies (decide-equal a k) (decide-equal (decide-times a b) (decide-times k b))))

(in-theory (disable decide-equal decide-less decide-plus decide-times decide-sum
                    decide-nonnegative decide-arithmetic))
