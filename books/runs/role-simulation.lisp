; The tasks of one role, seen through a map, make a run of the specification.

(in-package "ACL2")

(include-book "../invariance")
(include-book "../rules")

(local
 (defxdoc def-role-simulation
   :parents (runs)
   :short "Prove a refinement, for safety, whose image has only some of the tasks."
   :long "<p>@('(P/image w)') opens to a call of @('P/part/image'), from @(see def-world-map).
@('(P/mover self w)') is the number there of task @('self'), which is no task of the image if it is
of another role. From @('P/starts'), @('P/keeps-others'), @('P/matches') and @('P/unblocked'),
@('(def-role-simulation name S T INV P)') proves that the image of the run starts as @('T') does,
and that each step leaves it alone or is a transition of the mover.</p>
<p>Then @('(def-role-invariant name2 name S T P INV2)') proves that an inductive invariant of
@('T') holds of the image at every time.</p>"))

(add-decision-rules task-count-of-make-world)

(defstub %role/image (w) t)
(defstub %role/mover (self w) t)

(defmacro %mover () '(%role/mover self w))
(defmacro %seen () '(%role/image w))
(defmacro %seen-next () '(%role/image (%w2)))
(defmacro %seen-same ()
  '(and (implies (task-p (%mover) (%seen))
                 (equal (task-at (%mover) (%seen-next)) (task-at (%mover) (%seen))))
        (equal (shared-of (%seen-next)) (shared-of (%seen)))))

(def-assumption %role/assumed
  (%role/is-world (world-p (%seen)))
  (%role/starts (implies (%s/init w) (%t/init (%seen))))
  (%role/keeps-others
   (implies (%go)
            (and (equal (task-count (%seen-next)) (task-count (%seen)))
                 (implies (and (task-p other (%seen)) (not (equal other (%mover))))
                          (equal (task-at other (%seen-next)) (task-at other (%seen)))))))
  (%role/matches
   (implies (and (%go) (not (%seen-same)))
            (and (task-p (%mover) (%seen))
                 (%t/moves (%mover) (task-at (%mover) (%seen-next)) (shared-of (%seen-next))
                           (%seen)))))
  (%role/unblocked
   (implies (and (%go) (not (%seen-same)))
            (not (%t/blocked (%mover) (%seen))))))

(local
 (progn
   (defmacro seen-put ()
     '(put-task (%mover) (task-at (%mover) (%seen-next)) (shared-of (%seen-next)) (%seen)))

   (defmacro next-is (world)
     `'((:instance worlds-with-equal-parts (w (%seen-next)) (w2 ,world))
        (:instance %role/keeps-others
                   (other (differing-task (task-count (%seen-next)) (%seen-next) ,world)))
        %role/is-world
        (:instance %role/is-world (w (%w2)))))

   (make-event
    `(defthm-from seen-after-stutter
       (implies (and (%role/assumed) (%go) (%seen-same)) (equal (%seen-next) (%seen)))
       ,(next-is (%seen))
       task-p))

   (make-event
    `(defthm-from seen-after-step
       (implies (and (%role/assumed) (%go) (task-p (%mover) (%seen)))
                (equal (%seen-next) (seen-put)))
       ,(next-is (seen-put))
       task-p ifix task-count-of-put-task shared-of-put-task task-at-of-put-task
       world-p-of-put-task))

   (defthm-from seen-after
     (implies (and (%role/assumed) (%t/alone/assumed) (%go))
              (or (equal (%seen-next) (%seen)) (%t/transition (%mover) (%seen) (%seen-next))))
     (seen-after-stutter seen-after-step %role/matches %role/unblocked
      (:instance %t/transition/definition (self (%mover)) (w (%seen)) (w2 (%seen-next)))))))

(defconst *role-is-legal*
  '(and (%t/init (%role/image (%r/run 0)))
        (implies (natp time)
                 (or (equal (%role/image (%r/run (+ time 1))) (%role/image (%r/run time)))
                     (%t/transition (%role/mover (%r/pick time) (%r/run time))
                                    (%role/image (%r/run time))
                                    (%role/image (%r/run (+ time 1))))))))

(make-event
 `(defthm-from %role/simulation
    (implies (and (%legal) (%inv/assumed) (%t/alone/assumed) (%role/assumed)) ,*role-is-legal*)
    (%r/is-legal
     (:instance %s/transition-is-after (self (%r/pick time)) (w (%now)) (w2 (%next)))
     (:instance %role/starts (w (%r/run 0)))
     (:instance seen-after
                (self (%r/pick time))
                (w (%now))
                (choices (%choices (%r/pick time) (%now) (%next)))))
    %inv/always))

(defmacro def-role-simulation (name system spec invariant prefix)
  `(make-event
    (list 'isolated-events
          ',(rename-form '(defthm-from %role/is-world (world-p (%role/image w)) nil
                            %role/image %role/part/image/world-p)
                         `((%role . ,prefix)))
          (run-theorem-event ',name *role-is-legal* '%role/simulation
                             (find-run ',system (w state))
                             '((%role . ,prefix) (%t . ,spec) (%inv . ,invariant))))))

(defmacro def-role-invariant (name simulation system spec prefix invariant)
  (let* ((own `((%role . ,prefix) (%r . ,system) (%inv . ,invariant)))
         (seen (rename-form '(%role/image (%r/run time)) own))
         (mover (rename-form '(%role/mover (%r/pick time) (%r/run time)) own)))
    `(isolated-events
      (defthm-instance ,name (implies (natp time) (,invariant ,seen)) %inv/always
        ((%r/run . (lambda (time) ,seen))
         (%r/pick . (lambda (time) ,mover))
         (%r/is-legal ,simulation)
         (%r . ,system)
         (%inv . ,invariant)
         (%s . ,spec))))))
