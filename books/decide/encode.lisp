; acl2gen: compile
; Turn unfolded terms into the variables, columns and clauses of the search.  Clauses come from
; the checker's own DECIDE-LEMMA, so the two cannot disagree about them.

(in-package "ACL2")

(include-book "check")
(include-book "search")

(program)

(decide-defun decide-unfolded (term env decide-store state)
  (:= (term memo)
      (decide-term term env (decide-memo decide-store) (decide-index decide-store) state))
  (update-decide-memo memo decide-store)
  (mv term decide-store))

(decide-defun decide-kind-of (term decide-store state)
  (:= env (list (cons 'x term)))
  (:= (integer decide-store) (decide-unfolded '(integerp x) env decide-store state))
  (:if (equal integer ''t) (mv :integer decide-store))
  (:= (boolean decide-store) (decide-unfolded '(booleanp x) env decide-store state))
  (mv (if (equal boolean ''t) :boolean :other) decide-store))

; The clauses that tie an IF term to its parts, less those that a constant branch makes redundant.
(defun decide-gate-steps (term sign)
  (let ((then (if (equal (third term) (second term)) ''t (third term)))
        (absorbed (if sign ''nil ''t)))
    (list (list :gate term sign (if (equal (fourth term) absorbed) :both :then))
          (list :gate term sign (if (equal then absorbed) :both :else)))))

(defun decide-plainly-true-p (clause)
  (and clause (or (quotep (caar clause)) (decide-plainly-true-p (cdr clause)))))

(defun decide-instance (name variables terms)
  (list :instance name (pairlis$ variables terms)))

; The nearest rung of LADDER above K, or below it.
(defun decide-neighbour (ladder k above best)
  (cond ((null ladder) best)
        ((and (eq above (< k (caar ladder)))
              (or (null best) (eq above (< (caar ladder) (car best)))))
         (decide-neighbour (cdr ladder) k above (car ladder)))
        (t (decide-neighbour (cdr ladder) k above best))))

(decide-defun decide-add-implication (stronger weaker decide-store)
  (:if (not (and stronger weaker)) decide-store)
  (:= literals (list (decide-literal stronger nil) (decide-literal weaker t)))
  (decide-add-clause literals
                     (cons :farkas (decide-external-weights (pairlis$ literals '(1 1))
                                                            decide-store))
                     decide-store))

(decide-defun decide-add-bound (variable column k decide-store)
  (:= ladder (decide-ladder column decide-store))
  (update-decide-bound variable (cons column k) decide-store)
  (update-decide-ladder column (acons k variable ladder) decide-store)
  (decide-add-implication variable (cdr (decide-neighbour ladder k nil nil)) decide-store)
  (decide-add-implication (cdr (decide-neighbour ladder k t nil)) variable decide-store))

(decide-defun decide-name-column (name column decide-store)
  (update-decide-column-names (hons-acons name column (decide-column-names decide-store))
                              decide-store))

(decide-defun decide-sum-column (sum decide-store)
  (:if (null (cdr sum)) (mv (caar sum) decide-store))
  (:= known (hons-get sum (decide-column-names decide-store)))
  (:if known (mv (cdr known) decide-store))
  (:= (column decide-store) (decide-new-column nil sum decide-store))
  (decide-name-column sum column decide-store)
  (mv column decide-store))

(decide-defun decide-name-variable (term decide-store)
  (:= (variable decide-store) (decide-new-variable term decide-store))
  (update-decide-variables (hons-acons term variable (decide-variables decide-store)) decide-store)
  (mv variable decide-store))

; MUTUAL-RECURSION takes only DEFUN forms.
(defun decide-expand-defuns (forms)
  (and forms
       (cons `(defun ,(second (car forms)) ,(third (car forms))
                (declare (xargs :stobjs (decide-store state)))
                ,(decide-do-form (cdddr (car forms))))
             (decide-expand-defuns (cdr forms)))))

(defmacro decide-mutual-recursion (&rest forms)
  (cons 'mutual-recursion (decide-expand-defuns forms)))

(decide-mutual-recursion

 (decide-defun decide-add-steps (steps goal decide-store state)
   (:if (or (null steps) (decide-refuted decide-store)) decide-store)
   (:= (clause memo)
       (decide-lemma (car steps) goal (decide-memo decide-store) (decide-index decide-store)
                     state))
   (update-decide-memo memo decide-store)
   (:if (decide-plainly-true-p clause) (decide-add-steps (cdr steps) goal decide-store state))
   (:= (literals decide-store) (decide-encode-clause clause decide-store state))
   (decide-add-clause literals (car steps) decide-store)
   (decide-add-steps (cdr steps) goal decide-store state))

 (decide-defun decide-encode-clause (clause decide-store state)
   (:if (null clause) (mv nil decide-store))
   (:= (variable decide-store) (decide-encode-truth (caar clause) decide-store state))
   (:= (rest decide-store) (decide-encode-clause (cdr clause) decide-store state))
   (mv (cons (decide-literal variable (cdar clause)) rest) decide-store))

 (decide-defun decide-encode-truth (term decide-store state)
   (:= known (hons-get term (decide-variables decide-store)))
   (:if known (mv (cdr known) decide-store))
   (:= (sum constant decide-store)
       (if (decide-call-p 'decide-nonnegative term)
           (decide-encode-poly (decide-poly (second term)) decide-store state)
         (mv nil nil decide-store)))
   ;; Defining the unknowns may have needed this very comparison.
   (:= known (and sum (hons-get term (decide-variables decide-store))))
   (:if known (mv (cdr known) decide-store))
   (:= (variable decide-store) (decide-name-variable term decide-store))
   (cond (sum (mv-let (column decide-store) (decide-sum-column sum decide-store)
                (decide-add-bound variable column (- constant) decide-store)))
         ((decide-call-p 'if term)
          (decide-add-steps (append (decide-gate-steps term t) (decide-gate-steps term nil))
                            nil decide-store state))
         (t (decide-encode-opaque term decide-store state)))
   (mv variable decide-store))

 (decide-defun decide-encode-poly (poly decide-store state)
   (:if (atom poly) (mv nil poly decide-store))
   (:= (column decide-store) (decide-encode-unknown (caar poly) decide-store state))
   (:= (sum constant decide-store) (decide-encode-poly (cdr poly) decide-store state))
   (mv (decide-add-sums (cdar poly) (list (cons column 1)) sum) constant decide-store))

 (decide-defun decide-encode-unknown (term decide-store state)
   (:= known (hons-get term (decide-column-names decide-store)))
   (:if known (mv (cdr known) decide-store))
   (:= (column decide-store) (decide-new-column term nil decide-store))
   (decide-name-column term column decide-store)
   (if (decide-call-p 'if term)
       (decide-add-steps (list (decide-instance 'decide-value-of-if '(c a b) (cdr term)))
                         nil decide-store state)
     (decide-encode-opaque term decide-store state))
   (mv column decide-store))

 (decide-defun decide-encode-opaque (term decide-store state)
   (update-decide-calls (cons term (decide-calls decide-store)) decide-store)
   (decide-encode-arguments (decide-cdr term) decide-store state)
   (if (and (decide-call-p 'equal term) (decide-same-function-p (second term) (third term)))
       (decide-add-steps (list (list :congruence (second term) (third term) nil))
                         nil decide-store state)
     decide-store))

 ;; Congruence compares the values of arguments, so each needs one.
 (decide-defun decide-encode-arguments (terms decide-store state)
   (:if (null terms) decide-store)
   (:= term (car terms))
   (:if (or (quotep term) (hons-get term (decide-kinds decide-store)))
        (decide-encode-arguments (cdr terms) decide-store state))
   (:= (kind decide-store)
       (if (decide-call-p 'if term)
           (mv :other decide-store)
         (decide-kind-of term decide-store state)))
   (update-decide-kinds (hons-acons term kind (decide-kinds decide-store)) decide-store)
   (cond ((eq kind :integer)
          (mv-let (sum constant decide-store)
            (decide-encode-poly (decide-poly term) decide-store state)
            (declare (ignore sum constant))
            decide-store))
         ((or (eq kind :boolean) (decide-call-p 'if term))
          (mv-let (variable decide-store)
            (decide-encode-truth (if (eq kind :boolean) term (second term)) decide-store state)
            (declare (ignore variable))
            (decide-encode-arguments (and (eq kind :other) (cddr term)) decide-store state)))
         (t (decide-encode-arguments (decide-cdr term) decide-store state)))
   (decide-encode-arguments (cdr terms) decide-store state)))
