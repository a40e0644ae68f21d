; Starvation freedom by Sumners' task-level theory.

(in-package "ACL2")

(include-book "sumners/task-level-measures")
(include-book "fair-run")
(include-book "sumners/measure-length")
(local (include-book "sumners/general-progress"))

(local
 (defxdoc def-task-level-progress
   :parents (task-level runs)
   :short "Prove starvation freedom from measures on pairs of tasks."
   :long "@({
 (def-task-level-progress P S INV)
 (def-tr-system-props P)
 (def-valid-tr-system P)
 (def-task-level-starvation-freedom name S INV P)
})
<p>The first form defines Sumners' functions from @('P/nlock'), @('P/noblk') and @('P/nstrv'),
calls his @('def-tr-system-defs'), and proves his theorems from @('P/nlock-falls'),
@('P/noblk-unblocks'), @('P/noblk-stays') and @('P/nstrv-falls'); his two macros are then
redundant. The last form also needs @('INV/changes') and @('INV/unshared'). It proves the same
statement as @(see def-system-level-progress), by taking as many keys as the run has tasks.</p>
<p>His @('t-next') leaves out the steps that do not change the task, so @('P/nstrv-falls') may too.
For a system that has such steps, @(':resting t') checks @('P/rests-aside') as well; see
@(see def-task-level-resting-freedom).</p>"))

(defmacro %task-level-fair ()
  '(and (%task-level-valid) (%legal) (%r/fair/assumed) (%s/init/assumed) (%s/pairwise/assumed)
        (%inv/assumed) (%inv/changes/assumed) (%inv/unshared/assumed)))

; ---- Sumners' two theories, composed: any fair run of his generic task-level system progresses.

(local
 (progn
   (make-event
    `(def-assumption %keyed/assumed
       (%keyed/is-fair-run
        ,(rename-form *sequence-is-fair-run* '((%general-id-p . key-p) (%general . tr-impl))))
       (%keyed/next-step/definition (%seq/next-step-is-chosen))))

   (defthm-instance keyed-progress
     (implies (and (%keyed/assumed) (natp time) (key-p self))
              (let ((later (%seq/next-step self time))) (%seq/steps-later)))
     %general/progress
     ((%general/assumed . (lambda () (%keyed/assumed)))
      (%seq/is-fair-run %keyed/is-fair-run)
      (%seq/next-step/definition %keyed/next-step/definition)
      (%general-nil-is-not-id nil-is-not-a-key)
      (%general-id-p . key-p)
      (%general . tr-impl)))))

; ---- The run on worlds as a run on records, when there are as many keys as tasks.

(local
 (progn
   (defun-nx as-many-keys/assumed ()
     (and (%task-level-fair)
          (equal (task-count (%r/run 0)) (card (%keys)))))

   (defthm as-many-keys-means
     (implies (as-many-keys/assumed)
              (and (%task-level-fair)
                   (equal (task-count (%r/run 0)) (card (%keys)))))
     :rule-classes :forward-chaining)

   (in-theory (disable as-many-keys/assumed))

   (defun keyed-run (time) (keyed-state (%now) (%keys)))
   (defun keyed-pick (time) (and (%r/pick time) (index-key (%r/pick time) (%keys))))
   (defun keyed-next-pick (self time) (%r/next-pick (%index self) time))

   (defmacro keyed-steps-later ()
     '(and (natp later)
           (<= time later)
           (equal (keyed-pick later) self)
           (not (equal (keyed-run (+ later 1)) (keyed-run later)))))

   (defchoose keyed-next-step (later) (self time) (keyed-steps-later))

   (defthm world-p-is-kept
     (implies (and (%legal) (not (zp time)) (world-p (%r/run (- time 1))))
              (world-p (%now)))
     :hints (("Goal" :use (%r/is-legal-backwards
                           (:instance %s/transition-keeps-tasks (self (%r/pick (- time 1)))
                                      (w (%r/run (- time 1))) (w2 (%now)))))))

   (defthm world-p-of-run
     (implies (and (%legal) (%r/fair/assumed) (natp time))
              (world-p (%now)))
     :hints (("Goal" :induct (induct-on-time time))
             (and stable-under-simplificationp '(:use %r/run/starts))))

   (defthm shared-of-run
     (implies (and (as-many-keys/assumed) (natp time))
              (equal (shared-of (%now)) nil))
     :hints (("Goal" :use (:instance %inv/unshared (w (%now))))))

   (defthm task-p-of-first-world
     (implies (as-many-keys/assumed)
              (equal (task-p i (%r/run 0)) (and (natp i) (< i (card (%keys))))))
     :hints (("Goal" :in-theory (enable task-p))))

   (defthm first-task-starts
     (implies (and (as-many-keys/assumed) (in k (%keys)))
              (%tr-t-init (cons (%index k) (task-at (%index k) (%r/run 0))) k))
     :hints (("Goal" :in-theory (enable %tr-t-init)
              :use (%r/run/starts
                    (:instance %s/init/parts (w (%r/run 0)))
                    (:instance %s/all-start/at (i (%index k)) (w (%r/run 0)))))))

   (defthm first-state-is-initial
     (implies (and (as-many-keys/assumed) (subset s (%keys)))
              (%tr-init* (keyed-state (%r/run 0) (%keys)) s))
     :hints (("Goal" :induct (simple-set-ind s))))

   (defthm transition-is-next
     (implies (and (as-many-keys/assumed) (natp time) (in k (%keys))
                   (%s/transition (%index k) (%now) (%next)))
              (%tr-next (keyed-run time) (keyed-run (+ time 1)) k))
     :hints (("Goal" :in-theory (e/d (%tr-t-next) (keyed-state-after-step)) :do-not-induct t
              :use ((:instance %s/transition/definition (self (%index k)) (w (%now)) (w2 (%next)))
                    (:instance %inv/transition-changes (self (%index k)) (w (%now)) (w2 (%next)))
                    (:instance keyed-state-after-step (s (%keys)) (rest (%keys)) (w (%now))
                               (task (task-at (%index k) (%next))) (shared nil)))))
     :rule-classes nil)

   (defthm index-key-is-not-nil
     (implies (and (natp i) (< i (card (%keys))))
              (index-key i (%keys)))
     :hints (("Goal" :in-theory (disable index-key-is-in)
              :use (:instance index-key-is-in (s (%keys))))))

   (make-event
    `(defthm keyed-run-is-fair-run
       (implies (as-many-keys/assumed)
                ,(rename-form *sequence-is-fair-run*
                              '((%general-id-p . %key-p) (%general . %tr) (%seq/run . keyed-run)
                                (%seq/pick . keyed-pick) (%seq/next-pick . keyed-next-pick))))
       :hints (("Goal" :in-theory (disable %tr-next) :do-not-induct t
                :use (%r/run/picks
                      %r/run/steps
                      (:instance %r/run/is-fair (self (%index self)))
                      (:instance transition-is-next (k (keyed-pick time))))))
       :rule-classes nil))))

; ---- That run is one of his: of a system that refines the one that may do anything.

(local
 (progn
   (defun restriction (x s)
     (declare (xargs :measure (card s) :normalize nil))
     (if (null s) nil (s (scar s) (g (scar s) x) (restriction x (scdr s)))))

   (defthm-from key-facts
     (and (%key-p t) (not (%key-p nil)))
     nil
     %keys/are-keys)

   (defthm init*-needs-a-key
     (implies (not s) (%tr-init* x s)))

   (make-event
    `(defthm-instance keyed-run-progresses
       (implies (and (as-many-keys/assumed) (natp time) (%key-p self))
                (let ((later (keyed-next-step self time))) (keyed-steps-later)))
       keyed-progress
       ((%keyed/assumed . (lambda () (as-many-keys/assumed)))
        (%keyed/is-fair-run keyed-run-is-fair-run)
        (%keyed/next-step/definition keyed-next-step)
        (%seq/run . keyed-run)
        (%seq/pick . keyed-pick)
        (%seq/next-pick . keyed-next-pick)
        (%seq/next-step . keyed-next-step)
        (keys . %keys)
        (key-p . %key-p)
        (tr-impl-t-init . (lambda (a k) (and (as-many-keys/assumed) (%tr-t-init a k))))
        (tr-impl-init* . (lambda (x s) (if s (and (as-many-keys/assumed) (%tr-init* x s)) t)))
        (tr-impl-init . (lambda (x) (and (as-many-keys/assumed) (%tr-init x))))
        (tr-impl-iinv . (lambda (x) (and (as-many-keys/assumed) (%tr-iinv x))))
        (tr-impl-t-map . (lambda (a) a))
        (tr-impl-map* . restriction)
        (tr-impl-map . (lambda (x) (restriction x (%keys))))
        (tr-impl-t-rank . (lambda (a) 0))
        (tr-spec-t-init . (lambda (a k) t))
        (tr-spec-init* . (lambda (x s) t))
        (tr-spec-init . (lambda (x) t))
        (tr-spec-t-next . (lambda (a b k x) t))
        (tr-spec-next . (lambda (x y k) (==-but x y k (%keys))))
        (tr-impl . %tr)
        (tr-spec . %tr))
       :rules (as-many-keys-means %tr/t-next-changes init*-needs-a-key
               (:t %keys/are-some) (:t ==-but) (:e o-p) (:e o<))
       :facts (key-facts %keys/are-keys %tr-init* %tr-init
               %tr-impl-blok %tr-blok-impl %tr-blocker-key
               ,@(strip-cadrs (sumners-events '(def-tr-system-props %tr) (w state)))
               ,@(strip-cadrs (sumners-events '(def-valid-tr-system %tr) (w state))))))

   (defthm keyed-step-is-a-step
     (implies (and (as-many-keys/assumed) (natp time) (task-p self (%r/run 0)))
              (let ((later (keyed-next-step (index-key self (%keys)) time)))
                (and (natp later)
                     (<= time later)
                     (equal (%r/pick later) self)
                     (not (equal (%r/run (+ later 1)) (%r/run later))))))
     :hints (("Goal" :do-not-induct t
              :use ((:instance keyed-run-progresses (self (index-key self (%keys))))
                    (:instance %r/run/picks
                               (time (keyed-next-step (index-key self (%keys)) time))))))
     :rule-classes nil)

   (make-event
    `(defthm starvation-freedom-on-keys
       (implies (and (%task-level-fair) (equal (task-count (%r/run 0)) (card (%keys))))
                ,*starvation-freedom*)
       :hints (("Goal" :do-not-induct t :in-theory (disable task-p-of-first-world natp)
                :use (as-many-keys/assumed
                      keyed-step-is-a-step
                      (:instance %r/next-step/definition
                                 (later (keyed-next-step (index-key self (%keys)) time)))
                      (:instance %r/run/steps (time (%r/next-step self time))))))
       :rule-classes nil))))

; ---- There is a set of keys of any size.

(local
 (progn
   (defun keys-of-size (n)
     (if (or (zp n) (equal n 1))
         (s1 t)
       (sadd n (keys-of-size (- n 1)))))

   (in-theory (disable (keys-of-size)))

   (defthm in-keys-of-size
     (iff (in k (keys-of-size n))
          (or (equal k t) (and (integerp k) (< 1 k) (<= k (nfix n))))))

   (defthm card-of-keys-of-size
     (equal (card (keys-of-size n)) (if (zp n) 1 n)))

   (defthm run-has-tasks
     (implies (task-p self (%r/run 0))
              (not (zp (task-count (%r/run 0)))))
     :hints (("Goal" :in-theory (enable task-p))))))

(make-event
 `(defthm-instance %pair/starvation-freedom
    (implies (%task-level-fair) ,*starvation-freedom*)
    starvation-freedom-on-keys
    ((%keys . (lambda () (keys-of-size (task-count (%r/run 0)))))
     (%key-p . (lambda (k) (in k (keys-of-size (task-count (%r/run 0))))))
     (%keys/are-keys))
    :rules (in-keys-of-size card-of-keys-of-size run-has-tasks %r/count-is-constant)))

(defconst *rests-aside*
  '(implies (and (%inv w) (task-p self w) (not (%s/blocked self w)) (%peer)
                 (equal (task-at self w) (%s/step-task self choices w)))
            (not (on-tasks %s/blocks other self w))))

(defmacro def-task-level-progress (prefix system invariant &key resting)
  (let ((renaming `((%tr . ,prefix) (%pair . ,prefix) (%s . ,system) (%inv . ,invariant)
                    ,@*task-level-keys*)))
    `(isolated-events
      ,@(rename-form `((local (def-measure-length len-of-this-nstrv %pair/nstrv))
                       (defthm-from %pair/nstrv-length ,*nstrv-length* nil len-of-this-nstrv)
                       ,@(and resting
                              `((local (defthm-from none-waits-for-a-rest ,*rests-aside*
                                         (%pair/rests-aside))))))
                     renaming)
      (def-adapters (append *task-level-system* *task-level-invariant* *task-level-measures*)
        ,renaming)
      (def-task-level-definitions (def-tr-system-defs ,prefix))
      (def-obligations (def-tr-system-props %tr) ,renaming)
      (def-obligations (def-valid-tr-system %tr) ,renaming))))

(defmacro def-task-level-starvation-freedom (name system invariant prefix)
  (starvation-freedom-event name system '%pair/starvation-freedom
                            `((%pair . ,prefix) (%inv . ,invariant))))
