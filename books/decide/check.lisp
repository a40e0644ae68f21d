; acl2gen: compile
; The verified clause processor: it checks a refutation of the negated goal.
;
; A literal is (term . sign), a clause is a list of literals, and a certificate is a list of
; (number . step).  Each step gives a clause that holds if the goal is false:
;   (:goal)                        the goal is false
;   (:instance name env)           an instance of a theorem
;   (:gate if-term sign part)      part of the meaning of IF
;   (:congruence x y as-truth)     calls on equal arguments agree
;   (:farkas (literal . k) ...)    comparisons that cannot all fail
;   (:resolve clause number ...)   unit propagation on earlier clauses

(in-package "ACL2")

(include-book "unfold")
(local (in-theory (enable decide-arithmetic)))

(local (in-theory (disable decide-ev-of-fncall-args meta-extract-formula mv-nth)))

(local
 (defthm mv-nth-of-cons
   (implies (syntaxp (quotep n))
            (equal (mv-nth n (cons x y)) (if (zp n) x (mv-nth (- n 1) y))))
   :hints (("Goal" :in-theory (enable mv-nth)))))

(local (defthm ifix-when-integerp (implies (integerp x) (equal (ifix x) x))))
(local (in-theory (disable ifix)))

(defun decide-holds (literal a)
  (iff (decide-ev (car literal) a) (cdr literal)))

(defun decide-some-holds (clause a)
  (and (consp clause)
       (or (decide-holds (car clause) a) (decide-some-holds (cdr clause) a))))

; Add a literal to CLAUSE, without negations around its term, unless it is plainly false.
(defund decide-or (term sign clause)
  (declare (xargs :guard t))
  (cond ((decide-wrapper-p term)
         (decide-or (decide-arg1 term) (if (equal (decide-arg2 term) ''t) sign (not sign)) clause))
        ((and (decide-call-p 'quote term) (not (iff (decide-arg1 term) sign))) clause)
        (t (cons (cons term sign) clause))))

(local
 (defthm decide-some-holds-of-decide-or
   (equal (decide-some-holds (decide-or term sign clause) a)
          (or (iff (decide-ev term a) sign) (decide-some-holds clause a)))
   :hints (("Goal" :in-theory (enable decide-or)))))

(defconst *decide-true-clause* '(('t . t)))

(defund decide-gate (x sign part)
  (declare (xargs :guard t))
  (if (decide-call-p 'if x)
      (let* ((test (decide-arg1 x))
             (then (if (equal (decide-arg2 x) test) ''t (decide-arg2 x)))
             (else (decide-arg3 x)))
        (decide-or x (not sign)
                   (cond ((eq part :then) (decide-or test nil (decide-or then sign nil)))
                         ((eq part :else) (decide-or test t (decide-or else sign nil)))
                         (t (decide-or then sign (decide-or else sign nil))))))
    *decide-true-clause*))

(local
 (defthm decide-gate-sound
   (decide-some-holds (decide-gate x sign part) a)
   :hints (("Goal" :in-theory (enable decide-gate)))))

; A polynomial that is not negative if every literal fails.
(defund decide-combination (weighted)
  (declare (xargs :guard t))
  (if (atom weighted)
      0
    (let* ((literal (decide-car (car weighted)))
           (term (decide-car literal)))
      (decide-poly-add (nfix (decide-cdr (car weighted)))
                       (cond ((not (decide-call-p 'decide-nonnegative term)) 0)
                             ((decide-cdr literal)
                              (decide-poly-add -1 (decide-poly (decide-arg1 term)) -1))
                             (t (decide-poly (decide-arg1 term))))
                       (decide-combination (cdr weighted))))))

(defund decide-unweighted (weighted)
  (declare (xargs :guard t))
  (and (consp weighted)
       (cons (decide-car (car weighted)) (decide-unweighted (cdr weighted)))))

(local
 (defthm decide-combination-sound
   (implies (not (decide-some-holds (decide-unweighted weighted) a))
            (<= 0 (decide-poly-value (decide-combination weighted) a)))
   :rule-classes nil
   :hints (("Goal" :in-theory (enable decide-combination decide-unweighted decide-nonnegative)
            :induct (decide-unweighted weighted)
            :nonlinearp t))))

(defund decide-farkas (weighted)
  (declare (xargs :guard t))
  (let ((total (decide-combination weighted)))
    (if (and (integerp total) (< total 0))
        (decide-unweighted weighted)
      *decide-true-clause*)))

(local
 (defthm decide-farkas-sound
   (decide-some-holds (decide-farkas weighted) a)
   :hints (("Goal" :in-theory (enable decide-farkas) :use decide-combination-sound))))

; CLAUSE, or some pair of XS and YS differs.
(defund decide-or-differ (xs ys clause memo index state)
  (declare (xargs :stobjs state))
  (cond ((and (atom xs) (atom ys)) (mv clause memo))
        ((or (atom xs) (atom ys)) (mv *decide-true-clause* memo))
        (t (mv-let (same memo) (decide-equation (car xs) (car ys) memo index state)
             (decide-or-differ (cdr xs) (cdr ys) (decide-or same nil clause) memo index state)))))

(local
 (defthm decide-or-differ-sound
   (implies (and (decide-world-p state) (decide-memo-p memo a))
            (mv-let (result memo) (decide-or-differ xs ys clause memo index state)
              (and (decide-memo-p memo a)
                   (equal (decide-some-holds result a)
                          (or (not (equal (decide-ev-list xs a) (decide-ev-list ys a)))
                              (decide-some-holds clause a))))))
   :hints (("Goal" :in-theory (enable decide-or-differ)))))

(defund decide-congruent (x y as-truth memo index state)
  (declare (xargs :stobjs state))
  (if (decide-same-function-p x y)
      (mv-let (clause memo)
        (if as-truth
            (mv (decide-or x nil (decide-or y t nil)) memo)
          (mv-let (same memo) (decide-equation x y memo index state)
            (mv (decide-or same t nil) memo)))
        (decide-or-differ (decide-cdr x) (decide-arguments y) clause memo index state))
    (mv *decide-true-clause* memo)))

(local
 (defthm decide-congruent-sound
   (implies (and (decide-world-p state) (decide-memo-p memo a))
            (mv-let (clause memo) (decide-congruent x y as-truth memo index state)
              (and (decide-memo-p memo a) (decide-some-holds clause a))))
   :hints (("Goal" :in-theory (enable decide-congruent)
            :use ((:instance decide-congruence (pattern x) (x y) (b a)))))))

; The clause of any step but :resolve.
(defund decide-lemma (step goal memo index state)
  (declare (xargs :stobjs state))
  (let ((kind (decide-car step))
        (x (decide-arg1 step)))
    (cond ((eq kind :gate) (mv (decide-gate x (decide-arg2 step) (decide-arg3 step)) memo))
          ((eq kind :farkas) (mv (decide-farkas (decide-cdr step)) memo))
          ((eq kind :congruence)
           (decide-congruent x (decide-arg2 step) (decide-arg3 step) memo index state))
          ((and (eq kind :instance) (symbolp x))
           (mv-let (term memo)
             (decide-term (meta-extract-formula x state) (decide-arg2 step) memo index state)
             (mv (decide-or term t nil) memo)))
          (t (mv-let (term memo) (decide-term goal t memo index state)
               (mv (decide-or term nil nil) memo))))))

(local
 (defthm decide-lemma-sound
   (implies (and (decide-world-p state) (decide-memo-p memo a) (not (decide-ev goal a)))
            (mv-let (clause memo) (decide-lemma step goal memo index state)
              (and (decide-memo-p memo a) (decide-some-holds clause a))))
   :hints (("Goal" :in-theory (enable decide-lemma)))))

; An assignment is a fast alist of literals that hold.
(local
 (defun all-hold (assignment a)
   (or (atom assignment)
       (and (decide-holds (car assignment) a) (all-hold (cdr assignment) a)))))

(local
 (defthm all-hold-lookup
   (implies (and (all-hold assignment a) (hons-assoc-equal term assignment))
            (iff (cdr (hons-assoc-equal term assignment)) (decide-ev term a)))))

(defund decide-deny (clause assignment)
  (declare (xargs :guard t))
  (if (atom clause)
      assignment
    (decide-deny (cdr clause)
                 (hons-acons (decide-car (car clause)) (not (decide-cdr (car clause)))
                             assignment))))

(local
 (defthm all-hold-of-decide-deny
   (implies (and (all-hold assignment a) (not (decide-some-holds clause a)))
            (all-hold (decide-deny clause assignment) a))
   :hints (("Goal" :in-theory (enable decide-deny)))))

; The literals of CLAUSE that ASSIGNMENT does not make false; a lone one is given once.
(defund decide-open (clause assignment)
  (declare (xargs :guard t))
  (and (consp clause)
       (let ((known (hons-get (decide-car (car clause)) assignment))
             (rest (decide-open (cdr clause) assignment)))
         (if (or (and known (not (iff (cdr known) (decide-cdr (car clause)))))
                 (and (consp rest) (equal (car rest) (car clause))))
             rest
           (cons (car clause) rest)))))

(local
 (defthm decide-some-holds-of-decide-open
   (implies (and (all-hold assignment a) (decide-some-holds clause a))
            (decide-some-holds (decide-open clause assignment) a))
   :hints (("Goal" :in-theory (enable decide-open)))))

(local
 (defun all-clauses-hold (clauses a)
   (or (atom clauses)
       (and (decide-some-holds (cdar clauses) a) (all-clauses-hold (cdr clauses) a)))))

(local
 (defthm all-clauses-hold-lookup
   (implies (and (all-clauses-hold clauses a) (hons-assoc-equal number clauses))
            (decide-some-holds (cdr (hons-assoc-equal number clauses)) a))))

(defund decide-conflict-p (numbers clauses assignment)
  (declare (xargs :guard t))
  (let* ((entry (and (consp numbers) (hons-get (car numbers) clauses)))
         (open (decide-open (cdr entry) assignment)))
    (if (and entry (consp open) (atom (cdr open)))
        (decide-conflict-p (cdr numbers) clauses
                           (hons-acons (decide-car (car open)) (decide-cdr (car open)) assignment))
      (prog2$ (fast-alist-free assignment)
              (and entry (atom open))))))

(local
 (defthm decide-conflict-p-sound
   (implies (and (all-clauses-hold clauses a) (all-hold assignment a))
            (not (decide-conflict-p numbers clauses assignment)))
   :hints (("Goal" :in-theory (e/d (decide-conflict-p) (decide-some-holds-of-decide-open))
            :induct (decide-conflict-p numbers clauses assignment))
           '(:use ((:instance decide-some-holds-of-decide-open
                              (clause (cdr (hons-assoc-equal (car numbers) clauses)))))))))

(defund decide-resolvent (clause numbers clauses)
  (declare (xargs :guard t))
  (if (decide-conflict-p numbers clauses (decide-deny clause nil))
      clause
    *decide-true-clause*))

(local
 (defthm decide-resolvent-sound
   (implies (all-clauses-hold clauses a)
            (decide-some-holds (decide-resolvent clause numbers clauses) a))
   :hints (("Goal" :in-theory (e/d (decide-resolvent) (decide-conflict-p-sound))
            :use ((:instance decide-conflict-p-sound (assignment (decide-deny clause nil))))))))

(defund decide-refutes-p (certificate clauses goal memo index state)
  (declare (xargs :stobjs state))
  (let ((step (decide-cdr (decide-car certificate))))
    (mv-let (clause memo)
      (cond ((atom certificate) (mv nil memo))
            ((decide-call-p :resolve step)
             (mv (decide-resolvent (decide-arg1 step) (decide-cdr (cdr step)) clauses) memo))
            (t (decide-lemma step goal memo index state)))
      (if (and (consp certificate) (consp clause))
          (decide-refutes-p (cdr certificate)
                            (hons-acons (decide-car (car certificate)) clause clauses)
                            goal memo index state)
        (progn$ (fast-alist-free clauses)
                (fast-alist-free memo)
                ;; ACL2 keeps every hons until told otherwise.
                (and (< 20000 (len memo)) (hons-clear nil))
                (consp certificate))))))

(local
 (defthm decide-some-holds-when-atom
   (implies (decide-some-holds clause a) (consp clause))
   :rule-classes nil))

(local
 (defthm decide-refutes-p-sound
   (implies (and (decide-world-p state) (decide-memo-p memo a) (all-clauses-hold clauses a)
                 (not (decide-ev goal a)))
            (not (decide-refutes-p certificate clauses goal memo index state)))
   :hints (("Goal" :in-theory (enable decide-refutes-p)
            :induct (decide-refutes-p certificate clauses goal memo index state))
           (and stable-under-simplificationp
                '(:use ((:instance decide-some-holds-when-atom
                                   (clause (decide-resolvent (caddar certificate)
                                                             (cdddar certificate) clauses)))
                        (:instance decide-some-holds-when-atom
                                   (clause (mv-nth 0 (decide-lemma (cdar certificate) goal memo
                                                                   index state))))))))))

; Extend MEMO with those TYPINGS, such as (integerp self), without which GOAL is plainly true.
(defund decide-assume (typings goal memo index state)
  (declare (xargs :stobjs state))
  (if (atom typings)
      (make-fast-alist memo)
    (mv-let (term scratch)
      (decide-term goal t (make-fast-alist (cons (cons (car typings) ''nil) memo)) index state)
      (prog2$ (fast-alist-free scratch)
              (decide-assume (cdr typings)
                             goal
                             (if (and (equal term ''t)
                                      (or (decide-call-p 'integerp (car typings))
                                          (decide-call-p 'booleanp (car typings))))
                                 (cons (cons (car typings) ''t) memo)
                               memo)
                             index
                             state)))))

(local
 (defthm decide-assume-sound
   (implies (and (decide-world-p state) (decide-memo-p memo a) (not (decide-ev goal a)))
            (decide-memo-p (decide-assume typings goal memo index state) a))
   :hints (("Goal" :in-theory (e/d (decide-assume) (decide-term-sound))
            :induct (decide-assume typings goal memo index state))
           '(:use ((:instance decide-term-sound
                              (x goal) (env t) (memo (cons (cons (car typings) ''nil) memo))))))))

; HINT is (index typings certificate).
(defund decide-processor (clause hint state)
  (declare (xargs :stobjs state :guard (pseudo-term-listp clause)))
  (let* ((goal (disjoin clause))
         (index (make-fast-alist (decide-car hint)))
         (memo (decide-assume (decide-arg1 hint) goal nil index state))
         (refuted (decide-refutes-p (decide-arg2 hint) nil goal memo index state)))
    (prog2$ (fast-alist-free index)
            (if refuted
                (mv nil nil)
              (mv "The certificate of the decision procedure does not check." nil)))))

(defthm decide-processor-sound
  (implies (and (pseudo-term-listp clause)
                (alistp a)
                (decide-ev (meta-extract-global-fact (list :formula (decide-false-name state))
                                                     state)
                           (decide-falsifier
                            (meta-extract-formula (decide-false-name state) state)))
                (decide-ev (conjoin-clauses (clauses-result (decide-processor clause hint state)))
                           a))
           (decide-ev (disjoin clause) a))
  :rule-classes :clause-processor
  :hints (("Goal" :in-theory (e/d (decide-processor decide-world-p meta-extract-global-fact+)
                                  (disjoin decide-refutes-p-sound))
           :use ((:instance decide-refutes-p-sound
                            (certificate (caddr hint))
                            (clauses nil)
                            (goal (disjoin clause))
                            (index (car hint))
                            (memo (decide-assume (cadr hint) (disjoin clause) nil (car hint)
                                                 state)))))))
