; A refinement map, in the form of Sumners' system-level theory.

(in-package "ACL2")

(include-book "runs/generic-map")
(include-book "sumners/system-level")

(local
 (defxdoc def-system-level-match
   :parents (system-level)
   :short "Prove Sumners' system-level obligations of a refinement."
   :long "@({
 (def-system-level-match P Q S T INV)
 (def-match-systems P Q P-id-p)
})
<p>The first form defines his functions for @('S') under the prefix @('P') and for @('T') under
@('Q'), and proves his theorems from those that @(see def-run-refinement) needs. His macro is then
redundant.</p>"))

(defconst *system-level-map*
  '((%sys-map (x) (%m/image x))
    (%sys-rank (k x) (lex-ordinal (%m/rank k x)))))

(def-adapters *system-level-system* ((%sys . %sys-spec) (%s . %t)))
(def-adapters *system-level-map* nil)

(local (in-theory (enable %sys-init %sys-next %sys-blok %sys-id-p %sys-iinv %sys-map %sys-rank
                          %sys-spec-init %sys-spec-next %sys-spec-blok task-p)))

(def-generic-obligations (def-match-systems %sys %sys-spec %sys-id-p) (%mapped)
  (%sys-map-init-to-init :use (:instance %m/starts (w x)))
  (%sys-map-match-next
   :use ((:instance %m/image-of-transition (self k) (w x) (w2 y))
         (:instance %t/transition/definition (self k) (w (%m/image x)) (w2 (%m/image y)))))
  (%sys-map-finite-stutter :use (:instance %m/image-of-transition (self k) (w x) (w2 y)))
  (%sys-map-rank-stable :use (:instance %m/image-of-transition (self l) (other k) (w x) (w2 y))))

(defmacro def-system-level-match (prefix spec-prefix system spec invariant)
  (let ((renaming `((%sys-spec . ,spec-prefix) (%sys . ,prefix) (%m . ,prefix)
                    (%s . ,system) (%r . ,system) (%t . ,spec) (%inv . ,invariant))))
    `(isolated-events
      (def-adapters (append *system-level-system* *system-level-invariant* *system-level-map*)
        ,renaming)
      (def-adapters *system-level-system* ((%sys . ,spec-prefix) (%s . ,spec) (%r . ,system)))
      (def-obligations (def-match-systems %sys %sys-spec %sys-id-p) ,renaming))))
