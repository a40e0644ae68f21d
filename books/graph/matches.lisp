; Finds the choices by which a specification starts or steps, so that a refinement can be evaluated.

(in-package "ACL2")

(include-book "reachable")

(local
 (defxdoc def-graph-match
   :parents (def-graph)
   :short "Define executable tests for a specification's initial worlds and transitions."
   :long "<p>@('(def-graph-match P T :depth D :init-depth E)') defines @('(P/leads self w w2)') and
@('(P/is-first w)'), with rules that they imply @('T/transition') and @('T/init'). They try the
choices in @('(P/options/guesses self task shared w)'), and then those that @('P/options/range') and
@('P/options/choices') give, as in @(see def-graph). @('P/init-options') has the same functions.</p>
<p>Once @('name') is a theorem like that of @(see def-run-refinement), or without @(':progress') of
@(see def-run-simulation), @('(note-image-run name S T MAP :progress t)') makes it one of the
@(see runs).</p>"))

(program)

; (P/find self task shared w) is choices of which FITS holds, if any are found. W is called LAST.
(defun graph-search-events (prefix depth fits last)
  `(,@(option-events prefix depth)
    ,@(rename-form
       `((defun-plain %o/fits (self choices task shared ,last) ,fits)
         (defun-loop %o/fitting (self options task shared w) (len options)
           (cond ((atom options) nil)
                 ((%o/fits self (car options) task shared w) options)
                 (t (%o/fitting self (cdr options) task shared w))))
         (defun-plain %o/find (self task shared w)
           (car (or (%o/fitting self (%o/guesses self task shared w) task shared w)
                    (%o/fitting self (%o/all self w) task shared w))))
         (defun-plain %o/is-found (self task shared w)
           (%o/fits self (%o/find self task shared w) task shared w)))
       `((%o . ,prefix)))))

(defun graph-match-events (assumes)
  `((defun-plain %p/leads (self w w2)
      ,(subst '%p/options/is-found '%s/moves *system-transition*))
    (defthm %p/leads/is-transition
      (implies (%p/leads self w w2) (%s/transition self w w2))
      :hints (("Goal"
               :use (:instance %s/moves/at
                               (task (task-at self w2))
                               (shared (shared-of w2))
                               (choices (%p/options/find self (task-at self w2) (shared-of w2) w)))
               :in-theory (union-theories '(%p/leads %s/transition %p/options/is-found
                                            %p/options/fits)
                                          (theory 'minimal-theory)))))
    (def-fold %p/all-start (w) :all i
      (%p/init-options/is-found i (task-at i w) (shared-of w) (task-count w)))
    (defun-plain %p/is-first (w)
      (and (%s/allows (task-count w)) (%p/all-start w) ,@(and assumes '((%s/init-allowed w)))))
    (defthm %p/is-first/is-init
      (implies (%p/is-first w) (%s/init w))
      :hints (("Goal"
               :use (%s/all-start/attained
                     (:instance %p/all-start/at (i (%s/all-start/witness w)))
                     (:instance %s/starts/at
                                (self (%s/all-start/witness w))
                                (task (task-at (%s/all-start/witness w) w))
                                (shared (shared-of w))
                                (n (task-count w))
                                (choices (%p/init-options/find (%s/all-start/witness w)
                                                               (task-at (%s/all-start/witness w) w)
                                                               (shared-of w) (task-count w)))))
               :in-theory (union-theories '(%p/is-first %s/init %s/allows %s/all-start/where
                                            %s/all-start/body %p/all-start/where %p/all-start/body
                                            %p/init-options/is-found %p/init-options/fits)
                                          (theory 'minimal-theory)))))
    (in-theory (disable %p/leads/is-transition %p/is-first/is-init))))

(defmacro def-graph-match (prefix spec &key depth init-depth assumes)
  (let ((renaming `((%p . ,prefix) (%s . ,spec))))
    `(isolated-events
      ,@(graph-search-events (suffixed-name prefix "/OPTIONS") depth
                             (rename-form *system-move* renaming) 'w)
      ,@(graph-search-events (suffixed-name prefix "/INIT-OPTIONS") init-depth
                             (rename-form (if assumes *assuming-start* *system-start*) renaming) 'n)
      ,@(rename-form (graph-match-events assumes) renaming))))

(defmacro note-image-run (name system spec map &key progress)
  `(table known-runs ',name
          ',(make known-run
                  :system spec
                  :source system
                  :maps (list map)
                  :legal (list name)
                  :progress (and progress name)
                  :witness (if progress
                               (suffixed-name name "/LATER")
                             (suffixed-name system "/NEXT-STEP")))))
