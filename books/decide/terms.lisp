; acl2gen: compile
; The meaning of terms, and the normal forms of IF terms, sums and comparisons.
;
; Terms are shared graphs, built with HONS.  Even checking PSEUDO-TERMP would take exponential
; time on them, so every function here accepts any object.

(in-package "ACL2")

(include-book "builtins")
(local (in-theory (enable decide-arithmetic)))

(defevaluator decide-ev decide-ev-list
  ((if c a b) (not x) (implies x y) (equal x y) (return-last x y z)
   (cons x y) (car x) (cdr x) (consp x) (integerp x) (booleanp x) (ifix x)
   (decide-sum k x rest) (decide-nonnegative x))
  :namedp t)

(defun decide-car (x)
  (declare (xargs :guard t))
  (mbe :logic (car x) :exec (if (consp x) (car x) nil)))

(defun decide-cdr (x)
  (declare (xargs :guard t))
  (mbe :logic (cdr x) :exec (if (consp x) (cdr x) nil)))

(defun decide-arg1 (x)
  (declare (xargs :guard t))
  (decide-car (decide-cdr x)))

(defun decide-arg2 (x)
  (declare (xargs :guard t))
  (decide-arg1 (decide-cdr x)))

(defun decide-arg3 (x)
  (declare (xargs :guard t))
  (decide-arg2 (decide-cdr x)))

(defun decide-call-p (fn x)
  (declare (xargs :guard (symbolp fn)))
  (and (consp x) (eq (car x) fn)))

(defun decide-quote (value)
  (declare (xargs :guard t))
  (hons 'quote (hons value nil)))

; Is X (if c t nil) or (if c nil t)?  The second is how NOT is written.
(defun decide-wrapper-p (x)
  (declare (xargs :guard t))
  (and (decide-call-p 'if x)
       (if (equal (decide-arg2 x) ''t)
           (equal (decide-arg3 x) ''nil)
         (and (equal (decide-arg2 x) ''nil) (equal (decide-arg3 x) ''t)))))

(defund decide-branch (test side x)
  (declare (xargs :guard t))
  (cond ((and (decide-call-p 'if x) (equal (decide-arg1 x) test))
         (if side (decide-arg2 x) (decide-arg3 x)))
        ((and (not side) (equal x test)) ''nil)
        (t x)))

(local (in-theory (disable decide-ev-of-fncall-args)))

(local
 (defthm decide-ev-of-decide-branch
   (implies (iff side (decide-ev test a))
            (equal (decide-ev (decide-branch test side x) a) (decide-ev x a)))
   :hints (("Goal" :in-theory (enable decide-branch)))))

(defund decide-if (test then else)
  (declare (xargs :guard t))
  (cond ((decide-call-p 'quote test) (if (decide-arg1 test) then else))
        ((decide-wrapper-p test)
         (if (equal (decide-arg2 test) ''t)
             (decide-if (decide-arg1 test) then else)
           (decide-if (decide-arg1 test) else then)))
        (t (let ((then (decide-branch test t then))
                 (else (decide-branch test nil else)))
             (if (equal then else)
                 then
               (hons 'if (hons test (hons then (hons else nil)))))))))

(defthm decide-ev-of-decide-if
  (equal (decide-ev (decide-if test then else) a)
         (if (decide-ev test a) (decide-ev then a) (decide-ev else a)))
  :hints (("Goal" :in-theory (enable decide-if) :induct (decide-if test then else))
          (and stable-under-simplificationp
               '(:use ((:instance decide-ev-of-decide-branch (side t) (x then))
                       (:instance decide-ev-of-decide-branch (side nil) (x else)))
                 :in-theory (disable decide-ev-of-decide-branch)))))

; A polynomial is a sorted list of (term . coefficient) whose last cdr is the constant.
(defun decide-poly-value (p a)
  (if (atom p)
      (ifix p)
    (+ (* (ifix (cdar p)) (ifix (decide-ev (caar p) a)))
       (decide-poly-value (cdr p) a))))

(defthm integerp-of-decide-poly-value
  (integerp (decide-poly-value p a))
  :rule-classes :type-prescription)

(local (defthm ifix-when-integerp (implies (integerp x) (equal (ifix x) x))))
(local (in-theory (disable ifix floor)))

(defund decide-poly-insert (term k p)
  (declare (xargs :guard (integerp k)))
  (cond ((eql k 0) p)
        ((atom p) (cons (cons term k) p))
        ((equal term (decide-car (car p)))
         (let ((k (+ k (ifix (decide-cdr (car p))))))
           (if (eql k 0) (cdr p) (cons (cons term k) (cdr p)))))
        ((lexorder term (decide-car (car p))) (cons (cons term k) p))
        (t (cons (car p) (decide-poly-insert term k (cdr p))))))

(local
 (defthm cancelling-coefficients
   (implies (and (equal (+ j k) 0) (acl2-numberp j) (acl2-numberp k))
            (and (equal (+ (* j x) (* k x)) 0)
                 (equal (+ (* j x) (* k x) y) (fix y))))
   :hints (("Goal" :cases ((equal j (- k)))))))

(local
 (defthm decide-poly-value-of-insert
   (implies (integerp k)
            (equal (decide-poly-value (decide-poly-insert term k p) a)
                   (+ (* k (ifix (decide-ev term a))) (decide-poly-value p a))))
   :hints (("Goal" :in-theory (enable decide-poly-insert)))))

(defund decide-poly-shift (k p)
  (declare (xargs :guard (integerp k)))
  (if (atom p)
      (+ k (ifix p))
    (cons (car p) (decide-poly-shift k (cdr p)))))

(local
 (defthm decide-poly-value-of-shift
   (implies (integerp k)
            (equal (decide-poly-value (decide-poly-shift k p) a)
                   (+ k (decide-poly-value p a))))
   :hints (("Goal" :in-theory (enable decide-poly-shift)))))

; K * P + Q.
(defund decide-poly-add (k p q)
  (declare (xargs :guard (integerp k)))
  (if (atom p)
      (decide-poly-shift (* k (ifix p)) q)
    (decide-poly-insert (decide-car (car p))
                        (* k (ifix (decide-cdr (car p))))
                        (decide-poly-add k (cdr p) q))))

(defthm decide-poly-value-of-add
  (implies (integerp k)
           (equal (decide-poly-value (decide-poly-add k p q) a)
                  (+ (* k (decide-poly-value p a)) (decide-poly-value q a))))
  :hints (("Goal" :in-theory (enable decide-poly-add))))

(defund decide-poly (x)
  (declare (xargs :guard t))
  (cond ((decide-call-p 'quote x) (ifix (decide-arg1 x)))
        ((and (decide-call-p 'decide-sum x) (decide-call-p 'quote (decide-arg1 x)))
         (cons (cons (decide-arg2 x) (decide-arg1 (decide-arg1 x)))
               (decide-poly (decide-arg3 x))))
        (t (cons (cons x 1) 0))))

(defthm decide-poly-value-of-decide-poly
  (equal (decide-poly-value (decide-poly x) a) (ifix (decide-ev x a)))
  :hints (("Goal" :in-theory (enable decide-poly decide-sum))))

(defund decide-poly-term (p)
  (declare (xargs :guard t))
  (if (atom p)
      (decide-quote (ifix p))
    (hons 'decide-sum
          (hons (decide-quote (decide-cdr (car p)))
                (hons (decide-car (car p)) (hons (decide-poly-term (cdr p)) nil))))))

(defthm decide-ev-of-decide-poly-term
  (equal (decide-ev (decide-poly-term p) a) (decide-poly-value p a))
  :hints (("Goal" :in-theory (enable decide-poly-term decide-sum))))

(defund decide-gcd (x y fuel)
  (declare (xargs :guard (natp fuel) :measure (nfix fuel)))
  (if (or (zp fuel) (eql (ifix y) 0))
      (abs (ifix x))
    (decide-gcd y (- (ifix x) (* (ifix y) (floor (ifix x) (ifix y)))) (- fuel 1))))

(defund decide-poly-gcd (p)
  (declare (xargs :guard t))
  (if (atom p) 0 (decide-gcd (decide-cdr (car p)) (decide-poly-gcd (cdr p)) 10000)))

(defund decide-poly-floor (p divisor)
  (declare (xargs :guard (posp divisor)))
  (if (atom p)
      (floor (ifix p) divisor)
    (cons (cons (decide-car (car p)) (floor (ifix (decide-cdr (car p))) divisor))
          (decide-poly-floor (cdr p) divisor))))

; Divide by the common factor, keeping the sign.  Checking the remainder saves proving the
; division right.
(defund decide-poly-tighten (p)
  (declare (xargs :guard t))
  (let ((divisor (decide-poly-gcd p)))
    (if (and (integerp divisor) (< 1 divisor))
        (let* ((quotient (decide-poly-floor p divisor))
               (remainder (decide-poly-add (- divisor) quotient p)))
          (if (and (natp remainder) (< remainder divisor)) quotient p))
      p)))

(local
 (defthm sign-of-quotient
   (implies (and (integerp q) (integerp d) (natp r) (< r d) (equal r (+ (* (- d) q) p))
                 (integerp p))
            (equal (< q 0) (< p 0)))
   :rule-classes nil
   :hints (("Goal" :nonlinearp t :cases ((<= q -1))))))

(local
 (defthm sign-of-decide-poly-tighten
   (equal (< (decide-poly-value (decide-poly-tighten p) a) 0)
          (< (decide-poly-value p a) 0))
   :hints (("Goal"
            :in-theory (e/d (decide-poly-tighten) (decide-poly-value-of-add))
            :use ((:instance decide-poly-value-of-add
                             (k (- (decide-poly-gcd p)))
                             (p (decide-poly-floor p (decide-poly-gcd p)))
                             (q p))
                  (:instance sign-of-quotient
                             (d (decide-poly-gcd p))
                             (p (decide-poly-value p a))
                             (q (decide-poly-value (decide-poly-floor p (decide-poly-gcd p)) a))
                             (r (decide-poly-add (- (decide-poly-gcd p))
                                                 (decide-poly-floor p (decide-poly-gcd p))
                                                 p))))))))

(defun decide-tight-atom (p)
  (declare (xargs :guard t))
  (hons 'decide-nonnegative (hons (decide-poly-term (decide-poly-tighten p)) nil)))

; The term for 0 <= P.  Its first coefficient is positive, so a comparison and its negation share
; one atom.
(defund decide-comparison (p)
  (declare (xargs :guard t))
  (if (atom p)
      (decide-quote (<= 0 (ifix p)))
    (if (< 0 (ifix (decide-cdr (car p))))
        (decide-tight-atom p)
      (decide-if (decide-tight-atom (decide-poly-add -1 p -1)) ''nil ''t))))

(defthm decide-ev-of-decide-comparison
  (equal (decide-ev (decide-comparison p) a) (<= 0 (decide-poly-value p a)))
  :hints (("Goal" :in-theory (e/d (decide-comparison decide-nonnegative) (decide-poly-value))
           :expand ((:with decide-poly-value (decide-poly-value -1 a))))
          (and stable-under-simplificationp '(:expand ((decide-poly-value p a))))))

; The normal form of a call that needs no rules, or nil.
(defund decide-primitive (call)
  (declare (xargs :guard t))
  (let ((fn (decide-car call))
        (x (decide-arg1 call)))
    (cond ((eq fn 'decide-nonnegative) (decide-comparison (decide-poly x)))
          ((and (eq fn 'equal) (equal x (decide-arg2 call))) (decide-quote t))
          ((not (decide-call-p 'quote x)) nil)
          ((eq fn 'decide-sum)
           (decide-poly-term (decide-poly-add (ifix (decide-arg1 x))
                                              (decide-poly (decide-arg2 call))
                                              (decide-poly (decide-arg3 call)))))
          ((eq fn 'equal)
           (and (decide-call-p 'quote (decide-arg2 call))
                (decide-quote (equal (decide-arg1 x) (decide-arg1 (decide-arg2 call))))))
          ((eq fn 'integerp) (decide-quote (integerp (decide-arg1 x))))
          ((eq fn 'booleanp) (decide-quote (booleanp (decide-arg1 x))))
          ((eq fn 'ifix) (decide-quote (ifix (decide-arg1 x))))
          ((eq fn 'consp) (decide-quote (consp (decide-arg1 x))))
          ((eq fn 'car) (decide-quote (decide-car (decide-arg1 x))))
          ((eq fn 'cdr) (decide-quote (decide-cdr (decide-arg1 x))))
          (t nil))))

(defthm decide-ev-of-decide-primitive
  (implies (decide-primitive call)
           (equal (decide-ev (decide-primitive call) a) (decide-ev call a)))
  :hints (("Goal" :in-theory (enable decide-primitive decide-sum decide-nonnegative))))
