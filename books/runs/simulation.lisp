; The image of a run is a run of the specification, which may stop.

(in-package "ACL2")

(include-book "generic-map")
(include-book "../invariance")

(local
 (defxdoc def-run-simulation
   :parents (runs)
   :short "Prove the part of a refinement that is about safety."
   :long "<p>Given any run and the theorems @('P/starts'), @('P/keeps-others'), @('P/matches') and
@('P/unblocked'), @('(def-run-simulation name run T INV P)') proves the first two conjuncts of
@(see def-run-refinement). Afterwards @('name') is itself a run of @('T'), but not one that
progresses.</p>"))

(defconst *image-is-legal*
  '((%t/init (%m/image (%r/run 0)))
    (implies (natp time)
             (or (equal (%m/image (%r/run (+ time 1))) (%m/image (%r/run time)))
                 (%t/transition (%r/pick time)
                                (%m/image (%r/run time))
                                (%m/image (%r/run (+ time 1))))))))

(make-event
 `(defthm-from %m/simulation
    (implies (and (%legal) (%inv/assumed) (%matched)) (and ,@*image-is-legal*))
    (%r/is-legal
     (:instance %s/transition-is-after (self (%r/pick time)) (w (%now)) (w2 (%next)))
     (:instance %m/starts (w (%r/run 0)))
     (:instance %m/image-of-after
                (self (%r/pick time))
                (w (%now))
                (choices (%choices (%r/pick time) (%now) (%next)))))
    %inv/always))

(defun simulation-event (name run spec invariant prefix)
  (declare (xargs :mode :program))
  `(isolated-events
    ,(run-theorem-event name `(and ,@*image-is-legal*) '%m/simulation run
                        `((%m . ,prefix) (%t . ,spec) (%inv . ,invariant)))
    (table known-runs ',name
           ',(change known-run run
                     :system spec
                     :maps (cons prefix (access known-run run :maps))
                     :legal (list name)
                     :progress nil))))

(defmacro def-run-simulation (name run spec invariant prefix)
  `(make-event (simulation-event ',name (find-run ',run (w state)) ',spec ',invariant ',prefix)))
