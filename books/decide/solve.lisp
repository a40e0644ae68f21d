; acl2gen: compile
; The outer loop of the search.  Each assignment that satisfies the clauses is examined for what
; they leave out: congruence, products, and that the unknowns are integers.

(in-package "ACL2")

(include-book "encode")
(include-book "split")

(program)

(decide-defun decide-truth (term decide-store)
  (decide-true-p (decide-literal (cdr (hons-get term (decide-variables decide-store))) t)
                 decide-store))

(decide-defun decide-number (poly decide-store)
  (:if (atom poly) poly)
  (+ (* (cdar poly)
        (decide-value (cdr (hons-get (caar poly) (decide-column-names decide-store)))
                      decide-store))
     (decide-number (cdr poly) decide-store)))

; The arguments TERMS, with the assignment's values for their integers, booleans and tests.
(decide-defun decide-pictures (terms decide-store)
  (:if (null terms) nil)
  (:= term (car terms))
  (:if (decide-call-p 'if term)
       (decide-pictures (cons (if (decide-truth (second term) decide-store)
                                  (third term)
                                (fourth term))
                              (cdr terms))
                        decide-store))
  (:= kind (cdr (hons-get term (decide-kinds decide-store))))
  (hons (cond ((eq kind :integer) (decide-quote (decide-number (decide-poly term) decide-store)))
              ((eq kind :boolean) (decide-quote (decide-truth term decide-store)))
              ((or (atom term) (quotep term)) term)
              (t (hons (car term) (decide-pictures (cdr term) decide-store))))
        (decide-pictures (cdr terms) decide-store)))

(decide-defun decide-call-value (term decide-store)
  (cond ((hons-get term (decide-column-names decide-store))
         (decide-number (decide-poly term) decide-store))
        ((hons-get term (decide-variables decide-store)) (decide-truth term decide-store))
        (t (car (decide-pictures (list term) decide-store)))))

; The opaque equations, as (holds (x y) . pictures).  A test of X is an equation with nil.
(decide-defun decide-equations (calls found decide-store)
  (:if (null calls) found)
  (:= term (car calls))
  (:= equation (decide-call-p 'equal term))
  (:= sides (cond (equation (cdr term))
                  ((eq (cdr (hons-get term (decide-kinds decide-store))) :other)
                   (list term (decide-quote nil)))))
  (decide-equations (cdr calls)
                    (if sides
                        (cons (list* (eq equation (decide-truth term decide-store))
                                     sides
                                     (decide-pictures sides decide-store))
                              found)
                      found)
                    decide-store))

; The equations that hold, both ways round, as (pictures . sides).
(defun decide-links (equations)
  (cond ((null equations) nil)
        ((and (caar equations) (not (equal (third (car equations)) (fourth (car equations)))))
         (list* (cons (cddar equations) (cadar equations))
                (cons (reverse (cddar equations)) (reverse (cadar equations)))
                (decide-links (cdr equations))))
        (t (decide-links (cdr equations)))))

; Are the pictures XS and YS equal, given LINKS?
(defun decide-alike-p (xs ys links)
  (or (null xs)
      (let ((x (car xs))
            (y (car ys)))
        (and (or (equal x y)
                 (assoc-equal (list x y) links)
                 (and (decide-same-function-p x y)
                      (decide-alike-p (cdr x) (decide-arguments y) links)))
             (decide-alike-p (cdr xs) (cdr ys) links)))))

(defun decide-chain (a b c d)
  (decide-instance 'decide-equal-chain '(a b c d) (list a b c d)))

; Lemmas against a false equation whose sides some link joins.
(defun decide-denied-steps (equation rest links steps)
  (cond ((null rest) steps)
        ((decide-alike-p (cddr equation) (caar rest) links)
         (decide-denied-steps equation (cdr rest) links
                              (cons (decide-chain (first (second equation)) (second (car rest))
                                                  (third (car rest)) (second (second equation)))
                                    steps)))
        (t (decide-denied-steps equation (cdr rest) links steps))))

(defun decide-equation-steps (equations links steps)
  (cond ((null equations) steps)
        (t (decide-equation-steps
            (cdr equations)
            links
            (if (caar equations) steps (decide-denied-steps (car equations) links links steps))))))

; Lemmas that join LINK to those that continue it.
(defun decide-joining-steps (link rest links steps)
  (cond ((null rest) steps)
        ((and (equal (cadar link) (caaar rest))
              (not (equal (caar link) (cadaar rest)))
              (not (assoc-equal (cons (caar link) (cdaar rest)) links)))
         (decide-joining-steps link (cdr rest) links
                               (cons (decide-chain (second link) (third link)
                                                   (second (car rest)) (third (car rest)))
                                     steps)))
        (t (decide-joining-steps link (cdr rest) links steps))))

(defun decide-transitive-steps (rest links steps)
  (if rest
      (decide-transitive-steps (cdr rest) links
                               (decide-joining-steps (car rest) links links steps))
    steps))

; Lemmas against CALL and those of OTHERS that differ from it on equal arguments.  Each is
; (term value . pictures).
(defun decide-clash-steps (call others links steps)
  (if (null others)
      steps
    (let ((x (car call))
          (y (caar others)))
      (decide-clash-steps
       call (cdr others) links
       (cond ((eql (second call) (second (car others))) steps)
             ((decide-alike-p (cddr call) (cddar others) links)
              (if (not (booleanp (second call)))
                  (cons (list :congruence x y nil) steps)
                (list* (list :congruence x y t) (list :congruence y x t) steps)))
             ((and (eq (car x) 'decide-times) (equal (cddr call) (reverse (cddar others))))
              (cons (decide-instance 'decide-crossed-factors '(a b c d) (append (cdr x) (cdr y)))
                    steps))
             (t steps))))))

; SEEN maps each function to its calls so far.
(decide-defun decide-congruence-steps (calls seen links steps decide-store)
  (:if (null calls) (prog2$ (fast-alist-free seen) steps))
  (:= term (car calls))
  (:if (or (atom term) (eq (car term) 'equal))
       (decide-congruence-steps (cdr calls) seen links steps decide-store))
  (:= call (list* term (decide-call-value term decide-store)
                  (decide-pictures (cdr term) decide-store)))
  (:= others (cdr (hons-get (car term) seen)))
  (decide-congruence-steps (cdr calls)
                           (hons-acons (car term) (cons call others) seen)
                           links
                           (decide-clash-steps call others links steps)
                           decide-store))

; Lemmas against products whose values are wrong.  They settle a product only if a factor has few
; possible values.
(decide-defun decide-product-steps (calls decide-store)
  (:if (null calls) nil)
  (:= term (car calls))
  (:= rest (decide-product-steps (cdr calls) decide-store))
  (:if (not (decide-call-p 'decide-times term)) rest)
  (:= factors (decide-pictures (cdr term) decide-store))
  (:if (eql (decide-call-value term decide-store)
            (* (unquote (first factors)) (unquote (second factors))))
       rest)
  (list* (decide-instance 'decide-known-factor '(k a b) (cons (first factors) (cdr term)))
         (decide-instance 'decide-known-factor '(k b a) (cons (second factors) (cdr term)))
         rest))

(decide-defun decide-unstated (steps fresh decide-store)
  (:if (null steps) (mv fresh decide-store))
  (:if (hons-get (car steps) (decide-stated decide-store))
       (decide-unstated (cdr steps) fresh decide-store))
  (update-decide-stated (hons-acons (car steps) t (decide-stated decide-store)) decide-store)
  (decide-unstated (cdr steps) (cons (car steps) fresh) decide-store))

; The calls among KINDS that are neither integers nor booleans.
(defun decide-other-calls (kinds found)
  (cond ((atom kinds) found)
        ((and (eq (cdar kinds) :other) (not (decide-call-p 'if (caar kinds))))
         (decide-other-calls (cdr kinds) (cons (caar kinds) found)))
        (t (decide-other-calls (cdr kinds) found))))

; New lemmas against the assignment.  Closing the equations under congruence and transitivity is
; rarely needed, so it comes last.
(decide-defun decide-equality-steps (decide-store)
  (:= calls (decide-calls decide-store))
  (:= equations (decide-equations calls nil decide-store))
  (:= links (decide-links equations))
  (:= (steps decide-store)
      (decide-unstated (decide-congruence-steps calls nil links
                                                (decide-equation-steps equations links nil)
                                                decide-store)
                       nil decide-store))
  (:if (or steps (null links)) (mv steps decide-store))
  (decide-unstated (decide-congruence-steps (decide-other-calls (decide-kinds decide-store) nil)
                                            nil links (decide-transitive-steps links links nil)
                                            decide-store)
                   nil decide-store))

(decide-defun decide-sum-poly (sum constant decide-store)
  (:if (null sum) constant)
  (decide-poly-insert (decide-leaf (caar sum) decide-store) (cdar sum)
                      (decide-sum-poly (cdr sum) constant decide-store)))

; Make the search choose between the integers on either side of SUM's value.
(decide-defun decide-add-split (sum decide-store state)
  (:= above (ceiling (decide-sum-value sum 0 decide-store) 1))
  (:= term (decide-comparison (decide-sum-poly sum (- above) decide-store)))
  (decide-backtrack 0 decide-store)
  (mv-let (literals decide-store) (decide-encode-clause (decide-or term t nil) decide-store state)
    (declare (ignore literals))
    decide-store))

(defconst *decide-split-limit* 500)
(defconst *decide-product-limit* 40)

; Return :refuted, :satisfied, :exhausted, :fractional or :nonlinear.
(decide-defun decide-refine (budget splits products decide-store state)
  (:= (outcome decide-store) (decide-search budget decide-store))
  (:if (not (eq outcome :satisfied)) (mv outcome decide-store))
  (:= (steps decide-store) (decide-equality-steps decide-store))
  (:= sum (and (not steps) (decide-split splits decide-store)))
  (:if (and sum (<= *decide-split-limit* splits)) (mv :fractional decide-store))
  (:if sum
       (decide-do (decide-add-split sum decide-store state)
                  (decide-refine budget (+ splits 1) products decide-store state)))
  (:= products (if steps products (+ products 1)))
  (:= steps (or steps (decide-product-steps (decide-calls decide-store) decide-store)))
  (:if (null steps) (mv :satisfied decide-store))
  (:if (< *decide-product-limit* products) (mv :nonlinear decide-store))
  (decide-backtrack 0 decide-store)
  (decide-add-steps steps nil decide-store state)
  (decide-refine budget splits products decide-store state))

(decide-defun decide-externals (literals decide-store)
  (and literals
       (cons (decide-external (car literals) decide-store)
             (decide-externals (cdr literals) decide-store))))

(decide-defun decide-need (numbers decide-store)
  (:if (null numbers) decide-store)
  (decide-put-pair (car numbers) t decide-store)
  (decide-need (cdr numbers) decide-store))

; The steps of LOG that the empty clause needs.  The search is over, so the pairs serve as marks.
(decide-defun decide-trim (log steps decide-store)
  (:if (null log) (mv steps decide-store))
  (:= number (caar log))
  (:= step (cddar log))
  (:if (not (eq (decide-pairsi number decide-store) t)) (decide-trim (cdr log) steps decide-store))
  (:if (not (eq (car step) :resolve))
       (decide-trim (cdr log) (acons number step steps) decide-store))
  (decide-need (cdr step) decide-store)
  (decide-trim (cdr log)
               (cons (list* number :resolve (decide-externals (cadar log) decide-store) (cdr step))
                     steps)
               decide-store))

(decide-defun decide-certificate (decide-store)
  (:= last (car (decide-refuted decide-store)))
  (resize-decide-pairs (+ 1 (caar (decide-log decide-store))) decide-store)
  (decide-put-pair last t decide-store)
  (decide-trim (decide-log decide-store) nil decide-store))

(decide-defun decide-assignment (calls found decide-store)
  (:if (null calls) found)
  (decide-assignment (cdr calls)
                     (acons (car calls) (decide-call-value (car calls) decide-store) found)
                     decide-store))

; Extend ENV with the unfolded terms of BINDINGS, which see SCOPE or, if it is nil, ENV.
(decide-defun decide-bind (bindings scope env decide-store state)
  (:if (null bindings) (mv env decide-store))
  (:= (term decide-store) (decide-unfolded (cdar bindings) (or scope env) decide-store state))
  (decide-bind (cdr bindings) scope (cons (cons (caar bindings) term) env) decide-store state))

(decide-defun decide-add-instances (instances scope decide-store state)
  (:if (null instances) decide-store)
  (:= (env decide-store) (decide-bind (cdar instances) scope t decide-store state))
  (decide-add-steps (list (list :instance (caar instances) env)) nil decide-store state)
  (decide-add-instances (cdr instances) scope decide-store state))

; Return the outcome, with a certificate if it is :refuted and otherwise the last assignment.
(decide-defun decide-solve (goal abbreviations instances budget memo index state)
  (with-local-stobj decide-store
    (mv-let (outcome evidence decide-store)
      (decide-do
       (decide-zero-registers *decide-numbers* decide-store)
       (update-decide-memo memo decide-store)
       (update-decide-index index decide-store)
       (decide-add-steps '((:goal)) goal decide-store state)
       (:= (scope decide-store) (decide-bind abbreviations nil t decide-store state))
       (decide-add-instances instances scope decide-store state)
       (:= (outcome decide-store) (decide-refine budget 0 0 decide-store state))
       (:= (evidence decide-store)
           (if (eq outcome :refuted)
               (decide-certificate decide-store)
             (mv (decide-assignment (decide-calls decide-store) nil decide-store) decide-store)))
       (progn$ (fast-alist-free (decide-memo decide-store))
               (fast-alist-free (decide-variables decide-store))
               (fast-alist-free (decide-column-names decide-store))
               (fast-alist-free (decide-kinds decide-store))
               (fast-alist-free (decide-stated decide-store))
               (mv outcome evidence decide-store)))
      (mv outcome evidence))))
