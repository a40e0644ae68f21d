; Starvation freedom by Sumners' task-level theory, where a step may change nothing.

(in-package "ACL2")

(include-book "../runs/resting")
(include-book "../task-level-progress")

(local
 (defxdoc def-task-level-resting-freedom
   :parents (resting-freedom task-level)
   :short "Prove @(see resting-freedom) from measures on pairs of tasks."
   :long "<p>@('(def-task-level-resting-freedom name S INV P)') follows
@(see def-task-level-progress) with @(':resting t'), in place of
@('def-task-level-starvation-freedom'). @('P/nstrv-falls') need only hold of the steps that change
the task. It needs @('INV/unshared'), and @('P/rests-aside'): a task that can rest blocks none.</p>
@({
 (implies (and (INV w) (task-p self w) (not (S/blocked self w))
               (task-p other w) (not (equal other self))
               (equal (task-at self w) (S/step-task self choices w)))
          (not (S/blocks other (task-at other w) self (task-at self w) (task-count w))))
})
<p>Sumners' @('t-next') must change the task's state. So his theory is applied to a ghost system in
which each task counts its rests, and blocks no other once it has rested. The ghost run keeps the
rests of a task that does nothing else from then on and is not starved, and no others.</p>"))

(make-event `(def-assumption %pair/resting/assumed (%pair/rests-aside ,*rests-aside*)))

(defmacro %task-level-resting ()
  '(and (%task-level-valid) (%legal) (%r/fair/assumed) (%s/some/assumed) (%s/pairwise/assumed)
        (%inv/assumed) (%inv/unshared/assumed) (%pair/resting/assumed)))

; ---- A task retires when it will rest again and again, and do nothing else.

(local
 (progn
   (defun changes-at (self time)
     (not (equal (task-at self (%next)) (task-at self (%now)))))

   (defun-sk changes-again (self time)
     (exists later (and (natp later) (<= time later) (changes-at self later))))

   (make-event `(defun-sk steps-again (self time) (exists later ,*unblocked-later*)))

   (defun-sk starves (self)
     (exists time (and (natp time) (not (steps-again self time)))))

   (defun retired (self time)
     (and (not (changes-again self time)) (not (starves self))))

   (in-theory (disable changes-again changes-again-suff steps-again steps-again-suff
                       starves starves-suff))

   (defthm task-is-integer
     (implies (task-p i w) (integerp i))
     :hints (("Goal" :in-theory (enable task-p)))
     :rule-classes :forward-chaining)

   (defthm only-the-pick-changes
     (implies (and (%task-level-resting) (natp time) (task-p self (%r/run 0))
                   (changes-at self time))
              (and (equal (%r/pick time) self) (%pick-steps time)))
     :hints (("Goal" :use (%r/pick-steps-to-after
                           (:instance %s/after/definition (self (%r/pick time)) (w (%now))
                                      (choices (%pick-choices))))))
     :rule-classes nil)

   (defthm rest-keeps-world
     (implies (and (%task-level-resting) (natp time) (not (changes-at (%r/pick time) time)))
              (equal (%next) (%now)))
     :hints (("Goal" :use (%r/pick-steps-to-after
                           %r/run-is-well-formed
                           (:instance %r/run-is-well-formed (time (+ time 1)))
                           (:instance %inv/unshared (w (%now)))
                           (:instance %inv/unshared (w (%next)))
                           (:instance worlds-with-equal-parts (w (%next)) (w2 (%now)))
                           (:instance only-the-pick-changes
                                      (self (differing-task (task-count (%next))
                                                            (%next) (%now)))))))
     :rule-classes nil)

   (defthm settled-stays
     (implies (and (not (changes-again self time)) (<= time later))
              (not (changes-again self later)))
     :hints (("Goal" :expand (changes-again self later)
              :use (:instance changes-again-suff (later (changes-again-witness self later))))))

   (defthm settled-is-constant
     (implies (and (not (changes-again self time)) (natp time) (natp later) (<= time later))
              (equal (task-at self (%r/run later)) (task-at self (%now))))
     :hints (("Goal" :induct (induct-on-time later))
             (and stable-under-simplificationp
                  '(:use (:instance changes-again-suff (later (- later 1))))))
     :rule-classes nil)

   (defthm rest-blocks-none
     (implies (and (%task-level-resting) (natp time) (%pick-steps time)
                   (not (changes-at (%r/pick time) time))
                   (task-p other (%r/run 0)) (not (equal other (%r/pick time))))
              (not (on-tasks %s/blocks other (%r/pick time) (%now))))
     :hints (("Goal" :in-theory (disable %s/parts-of-after)
              :use (%r/pick-steps-to-after
                    (:instance %s/parts-of-after (self (%r/pick time)) (w (%now))
                               (choices (%pick-choices)))
                    (:instance %pair/rests-aside (self (%r/pick time)) (w (%now))
                               (choices (%pick-choices))))))
     :rule-classes nil)

   ; Both are still as they are now when the retired task next rests.
   (defthm retired-blocks-no-settled-task
     (implies (and (%task-level-resting) (natp time) (task-p self (%r/run 0))
                   (task-p other (%r/run 0)) (not (equal other self))
                   (retired self time) (not (changes-again other time)))
              (not (on-tasks %s/blocks other self (%now))))
     :hints (("Goal"
              :use (starves-suff
                    steps-again
                    (:instance changes-again-suff (later (steps-again-witness self time)))
                    (:instance rest-blocks-none (time (steps-again-witness self time)))
                    (:instance settled-is-constant (later (steps-again-witness self time)))
                    (:instance settled-is-constant
                               (self other) (later (steps-again-witness self time))))))
     :rule-classes nil)

   (defthm starved-is-blocked
     (implies (and (starves self) (natp time) (<= (starves-witness self) time)
                   (equal (%r/pick time) self))
              (%s/blocked self (%now)))
     :hints (("Goal" :use (starves
                           (:instance steps-again-suff
                                      (time (starves-witness self)) (later time)))))
     :rule-classes nil)))

; ---- The ghost system, whose tasks are pairs (state . rests). It starts as the run does.

(local
 (progn
   (defun plain/task (self w) (car (task-at self w)))
   (defun plain/shared (w) (shared-of w))
   (def-world-map plain)

   (defun-open ghost/init-task (self choices n) (cons (task-at self (%r/run 0)) nil))
   (defun-open ghost/init-shared (self choices n) (shared-of (%r/run 0)))

   ; A task that is blocked only by those that have rested can but rest.
   (defun plain-after (self choices w)
     (if (%s/blocked self w) w (%w2)))

   (defun-open ghost/step-task (self choices w)
     (let ((old (task-at self w))
           (new (task-at self (plain-after self choices (plain/image w)))))
       (cons new (if (equal new (car old)) (+ 1 (nfix (cdr old))) (cdr old)))))
   (defun-open ghost/step-shared (self choices w)
     (shared-of (plain-after self choices (plain/image w))))
   (defun-open ghost/blocks (self a other b n)
     (and (not (cdr b)) (%s/blocks self (car a) other (car b) n)))
   (def-fold ghost/blocked (self w) :any other (on-tasks ghost/blocks self other w)
     :where (not (equal other self)))
   (def-system ghost)

   (defun ghost-allows (n) (and (<= 1 n) (equal n (task-count (%r/run 0)))))
   (defun ghost-init (w) (and (ghost-allows (task-count w)) (ghost/all-start w)))

   (defun ghost-inv (w) (%inv (plain/image w)))
   (defun ghost-pair/nlock (self w) (%pair/nlock self (plain/image w)))
   (defun ghost-pair/noblk (self a other b n)
     (or (cdr b) (%pair/noblk self (car a) other (car b) n)))
   (defun ghost-pair/nstrv (self a other b n) (%pair/nstrv self (car a) other (car b) n))

   (in-theory (enable ghost/init-task ghost/init-shared ghost/step-task ghost/step-shared
                      ghost/blocks ghost/blocked/body ghost/blocked/where ghost/starts
                      ghost/all-start/body ghost/all-start/where))

   (defthm unblocked-as-plain
     (implies (and (%s/pairwise/assumed) (task-p self w) (not (%s/blocked self (plain/image w))))
              (not (ghost/blocked self w)))
     :hints (("Goal"
              :use (ghost/blocked/attained
                    (:instance %s/blocked/at
                               (other (ghost/blocked/witness self w)) (w (plain/image w)))))))

   (defthm plain-of-initial-world
     (implies (and (%r/fair/assumed) (ghost-init w))
              (equal (plain/image w) (%r/run 0)))
     :hints (("Goal" :in-theory (enable task-p)
              :use (%r/run/starts
                    (:instance worlds-with-equal-parts (w (plain/image w)) (w2 (%r/run 0)))
                    (:instance ghost/all-start/at (i (- (task-count w) 1)))
                    (:instance ghost/all-start/at
                               (i (differing-task (task-count w) (plain/image w) (%r/run 0))))))))

   (defthm task-p-of-after
     (equal (task-p i (ghost/after self choices w)) (task-p i w))
     :hints (("Goal" :in-theory (enable ghost/after))))

   (defthm task-of-after
     (implies (and (%s/alone/assumed) (task-p self w) (task-p i w))
              (equal (car (task-at i (ghost/after self choices w)))
                     (task-at i (plain-after self choices (plain/image w)))))
     :hints (("Goal" :in-theory (enable ghost/after)
              :use (:instance %s/after/definition (w (plain/image w))))))

   (defthm rests-of-after
     (implies (and (task-p self w) (task-p i w))
              (equal (cdr (task-at i (ghost/after self choices w)))
                     (cdr (if (equal i self) (ghost/step-task self choices w) (task-at i w)))))
     :hints (("Goal" :in-theory (enable ghost/after))))

   (defthm count-of-after
     (equal (task-count (ghost/after self choices w)) (task-count w))
     :hints (("Goal" :use ghost/after/parts)))

   (defthm rest-of-plain-after
     (implies (and (%s/alone/assumed) (task-p self w))
              (let ((after (plain-after self choices (plain/image w))))
                (and (world-p after)
                     (equal (task-count after) (task-count w))
                     (equal (shared-of (ghost/after self choices w)) (shared-of after)))))
     :hints (("Goal" :in-theory (enable ghost/after)
              :use (:instance %s/after/definition (w (plain/image w))))))

   (defthm plain-of-after
     (implies (and (%s/alone/assumed) (task-p self w))
              (equal (plain/image (ghost/after self choices w))
                     (plain-after self choices (plain/image w))))
     :hints (("Goal" :in-theory (disable plain-after)
              :use (:instance worlds-with-equal-parts
                              (w (plain/image (ghost/after self choices w)))
                              (w2 (plain-after self choices (plain/image w)))))))))

; ---- It inherits the theorems about single steps, and its steps change the task.

(local
 (progn
   (defconst *ghost-system*
     '((%s/init . (lambda (w) (ghost-init w)))
       (%s/allows . (lambda (n) (ghost-allows n)))
       (%s . ghost) (%inv . ghost-inv) (%pair . ghost-pair)
       (%r . ghost)))

   ; Prove of the ghost system what the assumption LABEL says of the other.
   (defmacro def-ghost-fact (label &rest hints)
     `(make-event
       (list 'defthm (rename-symbol ',label *ghost-system*)
             (list 'implies '(%task-level-resting)
                   (rename-form (fargn (formula ',label nil (w state)) 2) *ghost-system*))
             :hints '(("Goal" :do-not-induct t ,@hints))
             :rule-classes nil)))

   (defmacro def-inherited-facts (&rest labels)
     (if (endp labels)
         '(progn)
       `(progn (def-ghost-fact ,(car labels) :use (:instance ,(car labels) (w (plain/image w))))
               (def-inherited-facts ,@(cdr labels)))))

   (def-inherited-facts %inv/preserved %inv/unshared
     %pair/nlock-falls %pair/noblk-unblocks %pair/noblk-stays %pair/nstrv-falls)

   (def-ghost-fact %pair/nstrv-length :use (:instance %pair/nstrv-length (a (car a)) (b (car b))))
   (def-ghost-fact %inv/initially :in-theory (disable ghost-init))

   (defthm differs-by-rests
     (implies (not (equal (cdr a) rests)) (not (equal a (cons b rests)))))

   (def-ghost-fact %inv/changes)))

; ---- The ghost run is a fair run of it.

(local
 (progn
   (defun first-ghost/task (self w) (cons (task-at self w) nil))
   (defun first-ghost/shared (w) (shared-of w))
   (def-world-map first-ghost)

   (defund kept-step (time)
     (and (%pick-steps time)
          (or (changes-at (%r/pick time) time) (retired (%r/pick time) time))))

   (defun ghost/run (time)
     (declare (xargs :measure (nfix time) :normalize nil))
     (cond ((zp time) (first-ghost/image (%r/run 0)))
           ((kept-step (- time 1))
            (ghost/after (%r/pick (- time 1))
                         (%choices (%r/pick (- time 1)) (%r/run (- time 1)) (%now))
                         (ghost/run (- time 1))))
           (t (ghost/run (- time 1)))))

   (defun ghost/pick (time)
     (and (or (kept-step time) (ghost/blocked (%r/pick time) (ghost/run time)))
          (%r/pick time)))

   (defun ghost/next-pick (self time)
     (cond ((changes-again self time) (changes-again-witness self time))
           ((starves self) (%r/next-pick self (max time (starves-witness self))))
           (t (steps-again-witness self time))))

   (in-theory (disable (ghost/run)))

   (defthm task-p-of-ghost-run
     (equal (task-p i (ghost/run time)) (task-p i (%r/run 0))))

   (defthm first-ghost-is-initial
     (implies (and (%r/fair/assumed) (%s/some/assumed))
              (ghost-init (first-ghost/image (%r/run 0))))
     :hints (("Goal" :use (%r/run/starts
                           (:instance %s/init/some (w (%r/run 0)))
                           (:instance ghost/all-start/attained
                                      (w (first-ghost/image (%r/run 0))))))))

   (in-theory (disable ghost-init))

   (defthm plain-of-ghost-run
     (implies (and (%task-level-resting) (natp time))
              (equal (plain/image (ghost/run time)) (%now)))
     :hints (("Goal" :induct (induct-on-time time) :expand (ghost/run time)
              :in-theory (e/d (kept-step) (changes-at retired)))
             (and stable-under-simplificationp
                  '(:use ((:instance %r/pick-steps-to-after (time (- time 1)))
                          (:instance rest-keeps-world (time (- time 1))))))))

   (defthm state-in-ghost-run
     (implies (and (%task-level-resting) (natp time) (task-p self (%r/run 0)))
              (equal (car (task-at self (ghost/run time))) (task-at self (%now))))
     :hints (("Goal" :in-theory (disable plain/image/task)
              :use (:instance plain/image/task (i self) (w (ghost/run time))))))

   (defthm count-of-ghost-run
     (equal (task-count (ghost/run time)) (task-count (%r/run 0))))

   (defthm only-the-retired-have-rested
     (implies (and (%task-level-resting) (natp time) (task-p self (%r/run 0))
                   (cdr (task-at self (ghost/run time))))
              (retired self time))
     :hints (("Goal" :induct (induct-on-time time) :expand (ghost/run time)
              :in-theory (e/d (kept-step) (%s/parts-of-after)))
             (and stable-under-simplificationp
                  '(:use (:instance %r/pick-steps-to-after (time (- time 1))))))
     :rule-classes nil)

   (defthm settled-is-blocked-as-plain
     (implies (and (%task-level-resting) (natp time) (task-p self (%r/run 0))
                   (not (changes-again self time)) (%s/blocked self (%now)))
              (ghost/blocked self (ghost/run time)))
     :hints (("Goal" :in-theory (disable retired ghost/run)
              :use ((:instance %s/blocked/attained (w (%now)))
                    (:instance ghost/blocked/at
                               (other (%s/blocked/witness self (%now))) (w (ghost/run time)))
                    (:instance only-the-retired-have-rested
                               (self (%s/blocked/witness self (%now))))
                    (:instance retired-blocks-no-settled-task
                               (self (%s/blocked/witness self (%now))) (other self))))))

   (in-theory (e/d (kept-step) (ghost/run changes-at)))

   (def-ghost-fact %r/run/starts :expand (ghost/run 0))
   (def-ghost-fact %r/run/picks :use %r/run/picks)

   (defmacro def-picked-again (name case &rest lemmas)
     `(defthm ,name
        (implies (and (%task-level-resting) (natp time) (task-p self (%r/run 0)) ,case)
                 (let ((later (ghost/next-pick self time)))
                   (and (natp later) (<= time later) (equal (ghost/pick later) self))))
        :hints (("Goal" :do-not-induct t :use ,lemmas))
        :rule-classes nil))

   (def-picked-again picked-to-change (changes-again self time)
     changes-again
     (:instance only-the-pick-changes (time (changes-again-witness self time))))

   (def-picked-again picked-to-rest (retired self time)
     steps-again starves-suff)

   (def-picked-again picked-while-blocked (and (not (changes-again self time)) (starves self))
     starves
     (:instance %r/run/is-fair (time (max time (starves-witness self))))
     (:instance starved-is-blocked (time (ghost/next-pick self time))))

   (def-ghost-fact %r/run/is-fair
     :in-theory (disable ghost/pick ghost/next-pick)
     :use (picked-to-change picked-to-rest picked-while-blocked))
   (def-ghost-fact %r/run/steps
     :expand (ghost/run (+ 1 time))
     :use (%r/run/picks
           (:instance ghost/after/is-transition (self (%r/pick time)) (w (ghost/run time))
                      (choices (%pick-choices)))))

   (make-event
    `(progn
       (defchoose ghost/next-step (later) (self time)
         ,(rename-form *steps-later* *ghost-system*))

       (defthm-instance ghost-progresses
         (implies (%task-level-resting) ,(rename-form *starvation-freedom* *ghost-system*))
         %pair/starvation-freedom
         (,@(pairlis-x2 '(%inv/assumed %inv/changes/assumed %inv/unshared/assumed %pair/assumed
                          %pair/nlock/assumed %r/legal/assumed %r/fair/assumed)
                        '(lambda () (%task-level-resting)))
          (%s/init/parts ghost-init)
          (%s/allows/some ghost-allows)
          (%r/is-legal ghost/run/starts ghost/run/steps)
          ,@*ghost-system*))))))

(make-event
 `(defthm-from %pair/resting-freedom
    (implies (and (%task-level-resting) (%rest/chosen/assumed)) ,*resting-freedom*)
    (ghost-progresses
     (:instance %rest/later/definition (later (ghost/next-step self time))))
    ghost/pick kept-step task-is-integer task-p-of-ghost-run %r/count-is-constant))

(defmacro def-task-level-resting-freedom (name system invariant prefix)
  (resting-freedom-event name system '%pair/resting-freedom
                         `((%pair . ,prefix) (%inv . ,invariant))))
