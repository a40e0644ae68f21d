; Starvation freedom by Sumners' system-level theory.

(in-package "ACL2")

(include-book "sumners/general-progress")
(include-book "invariance")
(include-book "lex")
(include-book "sumners/system-level")

(local
 (defxdoc def-system-level-progress
   :parents (system-level runs)
   :short "Prove starvation freedom from measures on whole worlds."
   :long "@({
 (def-system-level-progress P S INV)
 (def-system-props P P-id-p)
 (def-valid-system P P-id-p)
 (def-system-level-starvation-freedom name S INV P)
})
<p>The first form defines Sumners' functions from @('P/noblk'), @('P/nstrv') and @('P/starver'),
and proves his theorems from @('P/noblk-unblocks'), @('P/noblk-stays'), @('P/starver-runs') and
@('P/nstrv-falls'); his two macros are then redundant. The last form also needs
@('INV/changes'), and proves</p>
@({
 (implies (and (natp time) (task-p self (S/run time)))
          (let ((later (S/next-step self time)))
            (and (natp later)
                 (<= time later)
                 (equal (S/pick later) self)
                 (not (S/blocked self (S/run later)))
                 (not (equal (S/run (+ later 1)) (S/run later))))))
})"))

(defstub %sys/noblk (self w) t)
(defstub %sys/nstrv (self w) t)
(defstub %sys/starver (self w) t)

(defmacro %starvation-falls (w2)
  `(implies (and (not (%sys/noblk other w)) (not (%sys/noblk other ,w2)))
            (or (lex< (%sys/nstrv other ,w2) (%sys/nstrv other w))
                (and (not (lex< (%sys/nstrv other w) (%sys/nstrv other ,w2)))
                     (not (equal self (%sys/starver other w)))
                     (equal (%sys/starver other ,w2) (%sys/starver other w))))))

(def-assumption %sys/assumed
  (%sys/noblk-unblocks
   (implies (and (%task) (%sys/noblk self w))
            (not (%s/blocked self w))))
  (%sys/noblk-stays
   (implies (and (%go) (%peer) (%sys/noblk other w))
            (%sys/noblk other (%w2))))
  (%sys/starver-runs
   (implies (and (%task) (not (%sys/noblk self w)))
            (and (task-p (%sys/starver self w) w)
                 (not (%s/blocked (%sys/starver self w) w)))))
  (%sys/nstrv-falls
   (implies (and (%go) (%peer)) (%starvation-falls (%w2)))))

(defconst *system-level-measures*
  '((%sys-noblk (k x) (%sys/noblk k x))
    (%sys-nstrv (k x) (if (%sys/noblk k x) 0 (lex-ordinal (%sys/nstrv k x))))
    (%sys-starver (k x) (if (%sys-id-p (%sys/starver k x)) (%sys/starver k x) k))))

(def-adapters *system-level-measures* nil)

(local
 (progn
   (defthm-from waiter-across-transition
     (implies (and (%s/steps/assumed) (%sys/assumed) (%inv w) (%s/transition self w w2) (%peer))
              (and (implies (%sys/noblk other w) (%sys/noblk other w2))
                   (%starvation-falls w2)))
     (%s/transition-is-after
      (:instance %sys/noblk-stays (choices (%choices self w w2)))
      (:instance %sys/nstrv-falls (choices (%choices self w w2)))))

   (defthm task-p-by-count
     (implies (equal (task-count w) (task-count (%r/run 0)))
              (equal (task-p i w) (%sys-id-p i)))
     :hints (("Goal" :in-theory (enable task-p %sys-id-p))))

   (defthm unequal-ordinals
     (implies (lex< x y) (not (equal (lex-ordinal x) (lex-ordinal y))))
     :hints (("Goal" :in-theory (disable o<-of-lex-ordinals)
              :use (o<-of-lex-ordinals (:instance o<-of-lex-ordinals (x y))))))

   (in-theory (enable %sys-init %sys-next %sys-blok %sys-iinv
                      %sys-noblk %sys-nstrv %sys-starver))))

(defmacro %system-level-valid () '(and (%s/steps/assumed) (%sys/assumed)))

(def-generic-obligations (def-valid-system %sys %sys-id-p) (%system-level-valid)
  (%sys-noblk-blk-thm :use (:instance %sys/noblk-unblocks (self k) (w x)))
  (%sys-noblk-inv-thm :use (:instance waiter-across-transition (self l) (other k) (w x) (w2 y)))
  (%sys-starver-thm :use (:instance %sys/starver-runs (self k) (w x)))
  (%sys-no-starver-thm
   :use (:instance waiter-across-transition (self (%sys/starver k x)) (other k) (w x) (w2 y)))
  (%sys-no-strv-thm :use (:instance waiter-across-transition (self l) (other k) (w x) (w2 y)))
  (%sys-starver-persists
   :use (:instance waiter-across-transition (self l) (other k) (w x) (w2 y))))

(defmacro %system-level-fair ()
  '(and (%system-level-valid) (%legal) (%r/fair/assumed) (%inv/assumed) (%inv/changes/assumed)))

(local
 (make-event
  `(defthm-from run-is-fair-run
     (implies (%system-level-fair)
              ,(rename-form *sequence-is-fair-run* '((%general . %sys) (%seq . %r))))
     (%r/run/starts
      %r/run/picks %r/run/steps %r/run/is-fair
      (:instance %inv/transition-changes (self (%r/pick time)) (w (%now)) (w2 (%next))))
     %sys-init %sys-next %sys-blok %sys-id-p %inv/always %r/count-is-constant)))

(local
 (make-event
  `(defthm-instance run-progresses
     (implies (and (%system-level-fair) (natp time) (%sys-id-p self))
              (let ((later (%r/next-step self time))) ,*steps-later*))
     %general/progress
     ((%general/assumed . (lambda () (%system-level-fair)))
      (%seq/is-fair-run run-is-fair-run)
      (%seq/next-step/definition %r/next-step/definition)
      (%general . %sys)
      (%seq . %r)))))

(make-event
 `(defthm-from %sys/starvation-freedom
    (implies (%system-level-fair) ,*starvation-freedom*)
    (run-progresses
     (:instance %r/run/steps (time (%r/next-step self time)))
     (:instance task-p (i self) (w (%r/run 0))))
    %sys-id-p %r/count-is-constant))

(defmacro def-system-level-progress (prefix system invariant)
  (let ((renaming `((%sys . ,prefix) (%s . ,system) (%r . ,system) (%inv . ,invariant))))
    `(isolated-events
      (def-adapters
        (append *system-level-system* *system-level-invariant* *system-level-measures*)
        ,renaming)
      (def-obligations (def-system-props %sys %sys-id-p) ,renaming)
      (def-obligations (def-valid-system %sys %sys-id-p) ,renaming))))

(defmacro def-system-level-starvation-freedom (name system invariant prefix)
  (starvation-freedom-event name system '%sys/starvation-freedom
                            `((%sys . ,prefix) (%inv . ,invariant))))
