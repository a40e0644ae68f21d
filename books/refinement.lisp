; The image of a run is a valid run of the specification.

(in-package "ACL2")

(include-book "runs/eventually")
(include-book "runs/simulation")

(local
 (defxdoc def-run-refinement
   :parents (runs)
   :short "Prove that the image of a run is a run of the specification in which every task steps."
   :long "<p>Given a run that progresses and the theorems @('P/starts'), @('P/keeps-others'),
@('P/matches'), @('P/unblocked'), @('P/rank-falls') and @('P/rank-stable'),
@('(def-run-refinement name run T INV P)') proves, with @('(I time)') standing for
@('(P/image (S/run time))'):</p>
@({
 (and (T/init (I 0))
      (implies (natp time)
               (or (equal (I (+ time 1)) (I time))
                   (T/transition (S/pick time) (I time) (I (+ time 1)))))
      (implies (and (natp time) (task-p self (S/run time)))
               (let ((later (name/later self time)))
                 (and (natp later)
                      (<= time later)
                      (equal (S/pick later) self)
                      (not (equal (I (+ later 1)) (I later)))))))
})
<p>Afterwards @('name') is itself a run, of @('T'), so refinements chain. The rank may
have a @('P/helper'), as in @(see def-recurrence).</p>"))

(defstub %m/helper (self w) t)
(defstub %m/later (self time) t)

(def-assumption %helped/assumed
  (%helped/rank-has-helper (implies (%task) (task-p (%m/helper self w) w)))
  (%helped/rank-falls (implies (and (%go) (%same)) (%helped %m/rank %m/helper self)))
  (%helped/rank-stable (implies (and (%go) (%peer)) (%helped %m/rank %m/helper other))))

(defconst *image-steps-later*
  '(and (natp later)
        (<= time later)
        (equal (%r/pick later) self)
        (not (equal (%m/image (%r/run (+ later 1))) (%m/image (%r/run later))))))

(make-event
 `(def-assumption %m/later/assumed
    (%m/later/definition
     (implies ,*image-steps-later*
              (let ((later (%m/later self time))) ,*image-steps-later*)))))

(defmacro %refining ()
  '(and (%legal) (%r/progress/assumed) (%inv/assumed) (%matched) (%helped/assumed)
        (%m/later/assumed)))

(local
 (progn
   (defun image-steps (self time)
     (and (equal (%r/pick time) self)
          (not (equal (%m/image (%next)) (%m/image (%now))))))

   (defun rank-at (self time)
     (%m/rank self (%now)))

   (defun helper-at (self time)
     (%m/helper self (%now)))

   (defthm-from step-is-helped
     (implies (and (%matched) (%helped/assumed) (%go) (task-p other w))
              (or (and (equal other self) (not (equal (%m/image (%w2)) (%m/image w))))
                  (%helped %m/rank %m/helper other)))
     (%m/image-of-after %helped/rank-falls %helped/rank-stable))

   (defthm-from approaches-image-step
     (implies (%refining) (%approaches image-steps rank-at helper-at))
     (%r/step-is-after
      (:instance %helped/rank-has-helper (w (%now)))
      (:instance step-is-helped
                 (self (%r/pick time)) (other self) (w (%now)) (choices (%step-choices))))
     image-steps rank-at helper-at lex<-is-irreflexive %inv/always %r/count-is-constant)

   (make-event
    `(defthm-instance image-progresses
       (implies (and (%refining) (natp time) (task-p self (%now)))
                (let ((later (%m/later self time))) ,*image-steps-later*))
       %e/eventually
       ((%e/assumed . (lambda () (%refining)))
        (%e/goal . image-steps)
        (%e/measure . rank-at)
        (%e/helper . helper-at)
        (%e/approaches approaches-image-step)
        (%e/later/definition %m/later/definition)
        (%e . %m))
       :rules (image-steps)))))

(make-event
 `(defthm-from %m/refinement
    (implies (%refining)
             (and ,@*image-is-legal*
                  (implies (and (natp time) (task-p self (%now)))
                           (let ((later (%m/later self time))) ,*image-steps-later*))))
    (%m/simulation image-progresses)))

(defun refinement-event (name run spec invariant prefix world)
  (declare (xargs :mode :program))
  (let* ((witness (suffixed-name name "/LATER"))
         (renaming `(,@(helper-renaming '%m/helper '%helped/rank-has-helper prefix world)
                     (%m/later . ,witness) (%m . ,prefix) (%helped . ,prefix)
                     (%t . ,spec) (%inv . ,invariant))))
    `(isolated-events
      (defchoose ,witness (later) (self time)
        ,(run-statement *image-steps-later* run (append renaming (run-renaming run))))
      ,(run-theorem-event name
                          `(and ,@*image-is-legal* ,(at-later-time witness *image-steps-later*))
                          '%m/refinement run renaming)
      (table known-runs ',name
             ',(change known-run run
                       :system spec
                       :maps (cons prefix (access known-run run :maps))
                       :legal (list name)
                       :progress name
                       :witness witness)))))

(defmacro def-run-refinement (name run spec invariant prefix)
  `(make-event
    (refinement-event ',name (find-progressing-run ',run (w state))
                      ',spec ',invariant ',prefix (w state))))
