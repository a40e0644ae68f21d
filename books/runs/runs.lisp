; What the theory assumes of a run %r, and the table of the runs that it has been told of.

(in-package "ACL2")

(include-book "generic-system")

(local
 (defxdoc runs
   :parents (acl2gen)
   :short "The runs that theorems are proved about."
   :long "<p>Where a macro asks for a run, it takes one of three names:</p>
<ul>
<li>a system @('S'), after @(see def-fair-run): an arbitrary fair run of it;</li>
<li>a theorem of starvation freedom: the same run, now known to <i>progress</i>, which means that
each task's own step changes the world again and again;</li>
<li>a theorem of @(see def-run-refinement): the image of a run, which is a run of the
specification and progresses.</li>
</ul>"))

(defstub %r/run (time) t)
(defstub %r/pick (time) t)
(defstub %r/next-step (self time) t)

(defmacro %now () '(%r/run time))
(defmacro %next () '(%r/run (+ time 1)))

(def-assumption %r/legal/assumed
  (%r/is-legal
   (and (%s/init (%r/run 0))
        (implies (natp time)
                 (or (equal (%next) (%now))
                     (%s/transition (%r/pick time) (%now) (%next)))))))

(def-assumption %r/progress/assumed
  (%r/progresses
   (implies (and (natp time) (task-p self (%now)))
            (let ((later (%r/next-step self time)))
              (and (natp later)
                   (<= time later)
                   (equal (%r/pick later) self)
                   (not (equal (%r/run (+ later 1)) (%r/run later))))))))

(defmacro %legal () '(and (%s/steps/assumed) (%r/legal/assumed)))

(defun induct-on-time (time)
  (or (zp time) (induct-on-time (- time 1))))

(defthm %r/is-legal-backwards
  (implies (and (%r/legal/assumed) (not (zp time)))
           (or (equal (%now) (%r/run (- time 1)))
               (%s/transition (%r/pick (- time 1)) (%r/run (- time 1)) (%now))))
  :hints (("Goal" :use (:instance %r/is-legal (time (- time 1)))))
  :rule-classes nil)

(local (defthm count-is-kept
         (implies (and (%legal) (not (zp time)))
                  (equal (task-count (%r/run (- time 1))) (task-count (%now))))
         :hints (("Goal" :use (%r/is-legal-backwards
                               (:instance %s/transition-keeps-tasks (self (%r/pick (- time 1)))
                                          (w (%r/run (- time 1))) (w2 (%now))))))))

(defthm %r/count-is-constant
  (implies (and (syntaxp (not (quotep time))) (%legal) (natp time))
           (and (equal (task-count (%now)) (task-count (%r/run 0)))
                (equal (task-p i (%now)) (task-p i (%r/run 0)))))
  :hints (("Goal" :induct (induct-on-time time) :in-theory (enable task-p))))

(program)

; The worlds of the run are those of SOURCE's fair run under MAPS, last first; it is a run of
; SYSTEM by the theorems LEGAL; and it progresses by the theorem PROGRESS, if any, with WITNESS.
(defrec known-run (system source maps legal progress witness) t)

(defun find-run (name world)
  (or (cdr (assoc-eq name (table-alist 'known-runs world)))
      (er hard 'find-run "~x0 is not a run.  See :DOC runs." name)))

(defun find-progressing-run (name world)
  (let ((run (find-run name world)))
    (if (access known-run run :progress)
        run
      (er hard 'find-run "Name a theorem of starvation freedom or refinement, not ~x0." name))))

(defun world-under-maps (maps w)
  (if (endp maps)
      w
    (list (suffixed-name (car maps) "/IMAGE") (world-under-maps (cdr maps) w))))

(defun run-world (run time)
  (world-under-maps (access known-run run :maps)
                    (list (suffixed-name (access known-run run :source) "/RUN") time)))

(defun run-renaming (run)
  (let ((source (access known-run run :source)))
    `((%r/run . (lambda (time) ,(run-world run 'time)))
      (%r/next-step . ,(access known-run run :witness))
      (%r/is-legal . ,(access known-run run :legal))
      (%r/progresses ,(access known-run run :progress))
      (%r . ,source)
      (%source . ,source)
      (%s . ,(access known-run run :system)))))

(defun run-statement (form run renaming)
  (cond ((atom form) (rename-form form renaming))
        ((eq (car form) '%r/run) (run-world run (cadr form)))
        (t (cons (run-statement (car form) run renaming)
                 (run-statement (cdr form) run renaming)))))

(defun image-rules (maps)
  (and maps
       (cons (suffixed-name (car maps) "/IMAGE/TASK-P") (image-rules (cdr maps)))))

; Prove STATEMENT of RUN as an instance of THEOREM.
(defun run-theorem-event (name statement theorem run renaming)
  (let ((renaming (append renaming (run-renaming run))))
    `(defthm-instance ,name ,(run-statement statement run renaming) ,theorem ,renaming
       :rules ,(image-rules (access known-run run :maps)))))

; For each task and time, BODY holds at the time that WITNESS gives.
(defun at-later-time (witness body)
  `(implies (and (natp time) (task-p self (%source/run time)))
            (let ((later (,witness self time))) ,body)))
