; An inductive invariant holds throughout a run.

(in-package "ACL2")

(include-book "runs/runs")

(local
 (defxdoc def-run-invariant
   :parents (runs)
   :short "Prove that an invariant holds at every time."
   :long "<p>@('(def-run-invariant name run INV)') proves</p>
@({ (implies (natp time) (INV (S/run time))) })
<p>from @('INV/initially') and @('INV/preserved'). If the run is an image, these are theorems
about the specification, and the conclusion is @('(INV (P/image (S/run time)))').</p>"))

(local (defthm invariant-is-kept
         (implies (and (%legal) (%inv/assumed) (not (zp time)) (%inv (%r/run (- time 1))))
                  (%inv (%now)))
         :hints (("Goal" :use (%r/is-legal-backwards
                               (:instance %inv/across-transition (self (%r/pick (- time 1)))
                                          (w (%r/run (- time 1))) (w2 (%now))))))))

(local (defthm invariant-at-first
         (implies (and (%legal) (%inv/assumed))
                  (%inv (%r/run 0)))
         :hints (("Goal" :use (%r/is-legal (:instance %inv/initially (w (%r/run 0))))))))

(defthm %inv/always
  (implies (and (%legal) (%inv/assumed) (natp time))
           (%inv (%now)))
  :hints (("Goal" :induct (induct-on-time time))))

(defmacro def-run-invariant (name run invariant)
  `(make-event
    (list 'isolated-events
          (run-theorem-event ',name '(implies (natp time) (%inv (%r/run time))) '%inv/always
                             (find-run ',run (w state)) '((%inv . ,invariant))))))
