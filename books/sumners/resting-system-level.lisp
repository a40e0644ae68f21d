; Starvation freedom by Sumners' system-level theory, where a step may change nothing.

(in-package "ACL2")

(include-book "../runs/resting")
(include-book "../system-level-progress")

(local
 (defxdoc def-system-level-resting-freedom
   :parents (resting-freedom system-level)
   :short "Prove @(see resting-freedom) from measures on whole worlds."
   :long "<p>@('(def-system-level-resting-freedom name S INV P)') follows
@(see def-system-level-progress), in place of @('def-system-level-starvation-freedom').</p>
<p>Sumners' @('next') must change the state. So his theory is applied to a world paired with a
ghost bit, which each step flips.</p>"))

(defmacro %system-level-resting ()
  '(and (%system-level-valid) (%legal) (%r/fair/assumed) (%inv/assumed)))

; ---- The system with a ghost bit is valid.

(local
 (progn
   (defun ghost-id-p (k) (%sys-id-p k))
   (defun ghost-init (x) (%sys-init (car x)))
   (defun ghost-next (x y k)
     (and (%s/transition k (car x) (car y)) (not (equal (cdr x) (cdr y)))))
   (defun ghost-blok (x k) (%sys-blok (car x) k))
   (defun ghost-iinv (x) (%sys-iinv (car x)))
   (defun ghost-noblk (k x) (%sys-noblk k (car x)))
   (defun ghost-nstrv (k x) (%sys-nstrv k (car x)))
   (defun ghost-starver (k x) (%sys-starver k (car x)))

   ; A step that changes nothing lowers no measure, so no other task is waiting for it.
   (defthm starver-does-not-rest
     (implies (and (%system-level-valid) (%sys-iinv w) (%sys-id-p k) (not (%sys-noblk k w))
                   (not (equal (%sys-starver k w) k)))
              (not (%s/transition (%sys-starver k w) w w)))
     :hints (("Goal" :in-theory (enable %sys-iinv %sys-id-p %sys-noblk %sys-starver task-p)
              :use ((:instance %s/transition-is-after (self (%sys/starver k w)) (w2 w))
                    (:instance %sys/nstrv-falls (self (%sys/starver k w)) (other k)
                               (choices (%choices (%sys/starver k w) w w)))))))

   (defthm o<-is-irreflexive
     (not (o< x x))
     :hints (("Goal" :in-theory (enable o<))))

   (in-theory (enable %sys-next))

   ; Any other step is one of the system without the ghost, whose theorems apply.
   (defun hints-on-worlds (events)
     (declare (xargs :mode :program))
     (and events
          (let ((name (second (car events)))
                (variables (intersection-eq '(x y) (all-vars (third (car events))))))
            (cons `(,name :use (:instance ,(rename-symbol name '((ghost . %sys)))
                                          ,@(sublis '((x x (car x)) (y y (car y))) variables)))
                  (hints-on-worlds (cdr events))))))

   (defmacro def-ghost-obligations (call flags)
     `(make-event
       (list* 'def-generic-obligations ',call ',flags
              (hints-on-worlds (sumners-events ',call (w state))))))

   (def-ghost-obligations (def-system-props ghost ghost-id-p) (%system-level-resting))
   (def-ghost-obligations (def-valid-system ghost ghost-id-p) (%system-level-resting))))

; ---- The run with a ghost bit is a fair run of it.

(local
 (progn
   (defun ghost-bit (time)
     (cond ((zp time) nil)
           ((%pick-steps (- time 1)) (not (ghost-bit (- time 1))))
           (t (ghost-bit (- time 1)))))

   (defun ghost/run (time) (cons (%now) (ghost-bit time)))

   (defconst *ghost-run*
     '((%seq/pick . %r/pick) (%seq/next-pick . %r/next-pick) (%seq . ghost) (%general . ghost)))

   (defconst *ghost-steps-later* (rename-form *steps-later* '((%r/run . ghost/run))))

   (make-event
    `(progn
       (defchoose ghost/next-step (later) (self time) ,*ghost-steps-later*)

       (defthm ghost/is-fair-run
         (implies (%system-level-resting) ,(rename-form *sequence-is-fair-run* *ghost-run*))
         :hints (("Goal" :do-not-induct t
                  :in-theory (e/d (%sys-init %sys-blok %sys-id-p) ((ghost/run)))
                  :expand (ghost-bit (+ 1 time))
                  :use (%r/run/starts %r/run/picks %r/run/steps %r/run/is-fair)))
         :rule-classes nil)

       (defthm-instance ghost-progresses
         (implies (and (%system-level-resting) (natp time) (ghost-id-p self))
                  (let ((later (ghost/next-step self time))) ,*ghost-steps-later*))
         %general/progress
         ((%general/assumed . (lambda () (%system-level-resting))) ,@*ghost-run*))))))

(make-event
 `(defthm-from %sys/resting-freedom
    (implies (and (%system-level-resting) (%rest/chosen/assumed)) ,*resting-freedom*)
    (ghost-progresses
     (:instance ghost/is-fair-run (time (ghost/next-step self time)))
     (:instance %rest/later/definition (later (ghost/next-step self time))))
    ghost-id-p ghost-blok ghost/run car-cons %sys-id-p %sys-blok %r/count-is-constant))

(defmacro def-system-level-resting-freedom (name system invariant prefix)
  (resting-freedom-event name system '%sys/resting-freedom
                         `((%sys . ,prefix) (%inv . ,invariant))))
