; Tests of def-record.

(in-package "ACL2")

(include-book "../../books/records")
(include-book "must-fail")

(def-record job (job->loc :int) (job->pos :int) (job->busy :bool))
(def-record flag (flag->up :bool))

; Evaluation.

(assert-event (let ((r (job 1 -2 t)))
                (equal (list (job->loc r) (job->pos r) (job->busy r) (job/p r)) '(1 -2 t t))))
(assert-event (equal (job 'junk 1/2 7) (job 0 0 t)))
(assert-event (equal (list (job->pos 5) (job->busy nil) (job/p 5) (job/p nil)) '(0 nil nil nil)))
(assert-event (and (flag->up (flag 3)) (not (flag->up (flag nil))) (flag/p (flag nil))))

; Each rule is registered, and says what it should.

(defmacro states (rule formula)
  `(progn (assert-event (assoc-eq ',rule (table-alist 'decision-rules (w state))))
          (thm ,formula
               :hints (("Goal" :use ,rule
                        :in-theory (union-theories '(record-bool record-iff record-and booleanp)
                                                   (theory 'minimal-theory)))))))

(defmacro made ()
  '(job job->loc job->pos job->busy))

(defmacro same-fields ()
  '(and (equal (job->loc %x) (ifix job->loc))
        (equal (job->pos %x) (ifix job->pos))
        (iff (job->busy %x) job->busy)))

(states job->pos/type (integerp (job->pos %x)))
(states job->busy/type (booleanp (job->busy %x)))
(states job/p/type (booleanp (job/p %x)))
(states job->pos/of-make (equal (job->pos (made)) (ifix job->pos)))
(states job->busy/of-make (equal (job->busy (made)) (if job->busy t nil)))
(states job/p/of-make (job/p (made)))
(states job->pos/of-if (equal (job->pos (if %c %x %y)) (if %c (job->pos %x) (job->pos %y))))
(states job/p/of-if (equal (job/p (if %c %x %y)) (if %c (job/p %x) (job/p %y))))
(states job/equal (equal (equal %x (made)) (and (job/p %x) (same-fields))))
(states job/equal-mirror (equal (equal (made) %x) (and (job/p %x) (same-fields))))

(must-fail (states job->pos/of-make (equal (job->pos (made)) job->pos)))
(must-fail (states job/equal (equal (equal %x (made)) (same-fields))))

; Many fields.

(defun wide-fields (count)
  (declare (xargs :mode :program))
  (and (posp count)
       (cons (list (packn (list 'wide-> count)) (if (evenp count) :int :bool))
             (wide-fields (- count 1)))))

; The GCL of Debian's ACL2 8.6 and 8.7 calls no function of more than 63 arguments.
(make-event
 (let ((count (if (and (eq (@ host-lisp) :gcl) (not (equal (@ acl2-version) "ACL2 Version 8.5")))
                  62
                200)))
   `(progn (with-prover-step-limit 300000 (def-record wide ,@(wide-fields count)))
           (assert-event
            (let ((r (wide 7 ,@(make-list (- count 1) :initial-element 1))))
              (equal (list (,(packn (list 'wide-> count)) r) (wide->2 r) (wide->1 r) (wide/p r))
                     '(7 1 t t)))))))

; The current theory does not matter.

(encapsulate ()
  (local (in-theory nil))
  (def-record bare (bare->x :int) (bare->y :bool)))

; Only the same definition is redundant.

(defmacro redundant (event)
  `(make-event (er-progn (set-enforce-redundancy t) ,event (value '(value-triple :redundant)))))

(redundant (def-record job (job->loc :int) (job->pos :int) (job->busy :bool)))
(must-fail (redundant (def-record job (job->loc :int) (job->pos :bool) (job->busy :bool))))
(must-fail (redundant (def-record job (job->pos :int) (job->loc :int) (job->busy :bool))))
(must-fail (redundant (def-record job (job->loc :int) (job->pos :int))))
(must-fail (redundant (def-record fresh (fresh->x :int))))

; Bad calls.

(must-fail (def-record bad))
(must-fail (def-record bad (bad->x :real)))
(must-fail (def-record bad (bad->x :int) (bad->x :int)))
