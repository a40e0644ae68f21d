; acl2gen: compile
; Prove a theorem by unfolding it and deciding what is left.

(in-package "ACL2")

; GCL loads compiled code only if every book on the way to it is compiled, so include this book
; directly, before any other that includes it.
(include-book "decide/solve")
(include-book "rules" :load-compiled-file nil)

(local (defxdoc defthm-decided
  :parents (acl2gen)
  :short "Prove a theorem of linear integer arithmetic with uninterpreted functions."
  :long "@({
  (defthm-decided name formula
    :let ((p term) (q term-that-may-use-p) ...)
    :use (lemma (lemma (var term) ...) ...)
    :conflicts 100000
    :rule-classes nil)
})
<p>The formula and the instances in @(':use') are unfolded by the rules of @(see
add-decision-rules), and then decided. @(':let') abbreviates terms for @(':use'), like @(see let*).
A lemma's unbound variables stand for themselves. The current theory plays no part.</p>

<p>A term counts as an integer if it is built from integer constants, arithmetic, @(see if), @(see
ifix), functions with a registered @(see integerp) rule, and terms that the formula assumes to be
integers; likewise for booleans. Other calls are opaque, but agree on equal arguments. So do
products of two unknowns.</p>

<p>An untrusted search finds a refutation, and a verified @(see clause-processor) checks it. When
there is none, the event prints a falsifying assignment and fails. The search gives up after
@(':conflicts') conflicts. See also @(see decide-hint).</p>"))

(local (defxdoc decide-hint
  :parents (defthm-decided)
  :short "The procedure of @(see defthm-decided), as a computed hint."
  :long "@({
  :hints ((decide-hint :use ((lemma (var term)))))
  :hints ((and stable-under-simplificationp (decide-hint)))
})
<p>It takes @(':let'), @(':use') and @(':conflicts'), and either proves the goal at hand or ends
the proof.</p>"))

; The computed hint runs the search, and then calls the checker or explains the failure.
(program)

; Add the rules NAMES to INDEX, so that the last of them is tried first.
(defun decide-index-rules (names index state)
  (declare (xargs :stobjs state))
  (if (null names)
      index
    (mv-let (hypothesis lhs rhs) (decide-rule (meta-extract-formula (car names) state))
      (declare (ignore hypothesis rhs))
      (let ((key (decide-key lhs)))
        (decide-index-rules (cdr names)
                            (hons-acons key (cons (car names) (cdr (hons-get key index))) index)
                            state)))))

; The tests of INTEGERP and BOOLEANP in the IF terms TERMS, as (mv seen found). It recurs only as
; deep as they nest, since GCL may keep a frame for a tail call.
(defun decide-type-tests (terms seen found)
  (let ((term (car terms)))
    (cond ((null terms) (mv seen found))
          ((or (atom term) (hons-get term seen)) (decide-type-tests (cdr terms) seen found))
          (t (mv-let (seen found)
               (decide-type-tests (and (eq (car term) 'if) (cdr term))
                                  (hons-acons term t seen)
                                  (if (member-eq (car term) '(integerp booleanp))
                                      (cons term found)
                                    found))
               (decide-type-tests (cdr terms) seen found))))))

(defun decide-typings (goal index state)
  (declare (xargs :stobjs state))
  (mv-let (term memo) (decide-term goal t nil index state)
    (mv-let (seen found) (decide-type-tests (list term) nil nil)
      (progn$ (fast-alist-free memo) (fast-alist-free seen) (reverse found)))))

(defun decide-translate-bindings (bindings state)
  (declare (xargs :stobjs state))
  (cond ((null bindings) nil)
        ((not (and (doublet-listp bindings) (legal-variablep (caar bindings))))
         (er hard 'decide-hint "~x0 is not a list of the form ((variable term) ...)." bindings))
        (t (mv-let (error term)
             (translate-cmp (cadar bindings) t t t 'decide-hint (w state) (default-state-vars t))
             (if error
                 (er hard 'decide-hint "~@0" term)
               (acons (caar bindings) term (decide-translate-bindings (cdr bindings) state)))))))

(defun decide-translate-instances (instances state)
  (declare (xargs :stobjs state))
  (and instances
       (let ((name (if (consp (car instances)) (caar instances) (car instances))))
         (if (and (symbolp name) (formula name nil (w state)))
             (acons name
                    (decide-translate-bindings (decide-cdr (car instances)) state)
                    (decide-translate-instances (cdr instances) state))
           (er hard 'decide-hint "~x0, in :use, is not the name of a theorem." name)))))

; A term to show, cut off at DEPTH.
(defun decide-sketches (terms depth)
  (and terms
       (cons (let ((term (car terms)))
               (cond ((atom term) term)
                     ((quotep term) (if (consp (unquote term)) term (unquote term)))
                     ((zp depth) (list (car term) '_))
                     (t (let ((args (decide-sketches (cdr term) (- depth 1))))
                          (case (car term)
                            (decide-sum `(+ ,(if (eql (first args) 1)
                                                 (second args)
                                               `(* ,(first args) ,(second args)))
                                            ,(third args)))
                            (decide-nonnegative (list* '<= 0 args))
                            (decide-times (cons '* args))
                            (otherwise (cons (car term) args)))))))
             (decide-sketches (cdr terms) depth))))

(defun decide-show-assignment (assignment room)
  (cond ((null assignment) nil)
        ((zp room) (cw "  and ~x0 more~%" (len assignment)))
        (t (prog2$ (cw "  ~f0 = ~x1~%"
                       (car (decide-sketches (list (caar assignment)) 3))
                       (cdar assignment))
                   (decide-show-assignment (cdr assignment) (- room 1))))))

(defun decide-explain (outcome assignment budget)
  (case outcome
    (:exhausted (cw "~%The decision procedure gave up after ~x0 conflicts.~%" budget))
    (:fractional (cw "~%The decision procedure gave up after ~x0 splits between integers.~%"
                     *decide-split-limit*))
    (otherwise
     (prog2$ (cw "~%The decision procedure found the goal false, and the instances true, ~
                  ~s0when~%"
                 (if (eq outcome :nonlinear) "with products left uninterpreted, " ""))
             (decide-show-assignment assignment 40)))))

(defun decide-hint-fn (clause abbreviations instances budget state)
  (declare (xargs :stobjs state))
  (let* ((goal (disjoin clause))
         (names (append (strip-cars (table-alist 'decision-rules (w state)))
                        (reverse *decide-builtin-rules*)))
         (index (decide-index-rules names nil state))
         (memo (decide-assume (decide-typings goal index state) goal nil index state)))
    (mv-let (outcome evidence)
      (decide-solve goal
                    (decide-translate-bindings abbreviations state)
                    (decide-translate-instances instances state)
                    budget memo index state)
      (if (eq outcome :refuted)
          `(:clause-processor
            (decide-processor clause '(,index ,(reverse (strip-cars memo)) ,evidence) state))
        (progn$ (fast-alist-free index)
                (decide-explain outcome evidence budget)
                ;; With no process and no induction rule left, the proof fails here.
                `(:do-not ',*do-not-processes* :in-theory (theory 'minimal-theory)))))))

(defmacro decide-hint (&key let use (conflicts '100000))
  `(decide-hint-fn clause ',let ',use ,conflicts state))

(defmacro defthm-decided (name formula &key let use (conflicts '100000) rule-classes)
  `(defthm ,name ,formula
     :rule-classes ,rule-classes
     :hints ((decide-hint :let ,let :use ,use :conflicts ,conflicts))))
