; A system in the form of Sumners' system-level theory.

(in-package "ACL2")

(include-book "../fair-run")
(include-book "obligations")

(local
 (defxdoc system-level
   :parents (acl2gen)
   :short "Sumners' @('init'), @('next'), @('blok') and @('iinv') for a system on worlds."
   :long "<p>A state is a world, and an id is the number of a task. His ids form a fixed set, so
there are as many as the system's arbitrary fair run has tasks.</p>"))

(defconst *system-level-system*
  '((%sys-init (x) (and (%s/init x) (equal (task-count x) (task-count (%r/run 0)))))
    (%sys-next (x y k) (and (%s/transition k x y) (not (equal x y))))
    (%sys-blok (x k) (%s/blocked k x))))

(defconst *system-level-invariant*
  '((%sys-id-p (k) (task-p k (%r/run 0)))
    (%sys-iinv (x) (and (%inv x) (equal (task-count x) (task-count (%r/run 0)))))))

(def-adapters *system-level-system* nil)
(def-adapters *system-level-invariant* nil)

(local (in-theory (enable %sys-init %sys-next %sys-blok %sys-id-p %sys-iinv task-p)))

(def-generic-obligations (def-system-props %sys %sys-id-p)
  (and (%s/steps/assumed) (%inv/assumed))
  (%sys-iinv-init :use (:instance %inv/initially (w x)))
  (%sys-iinv-next :use ((:instance %inv/across-transition (self k) (w x) (w2 y))
                        (:instance %s/transition-keeps-tasks (self k) (w x) (w2 y)))))
