; Starvation freedom by Sumners' task-level theory, where a step may change nothing.

(in-package "ACL2")

(include-book "resting")
(include-book "task-level-progress")

(local
 (defxdoc def-task-level-resting-freedom
   :parents (resting-freedom task-level)
   :short "Prove @(see resting-freedom) from measures on pairs of tasks."
   :long "<p>@('(def-task-level-resting-freedom name S INV P)') follows
@(see def-task-level-progress), in place of @('def-task-level-starvation-freedom'). It needs
@('INV/unshared').</p>
<p>Sumners' @('t-next') must change the task's state. So his theory is applied to a system in which
each state is paired with a ghost bit, which the task's steps flip.</p>"))

(defmacro %task-level-resting ()
  '(and (%task-level-valid) (%legal) (%r/fair/assumed) (%s/some/assumed) (%s/pairwise/assumed)
        (%inv/assumed) (%inv/unshared/assumed)))

; ---- The system with ghost bits. It starts as the run does.

(local
 (progn
   (defun plain/task (self w) (car (task-at self w)))
   (defun plain/shared (w) (shared-of w))
   (def-world-map plain)

   (defun-open ghost/init-task (self choices n) (cons (task-at self (%r/run 0)) nil))
   (defun-open ghost/init-shared (self choices n) (shared-of (%r/run 0)))
   (defun-open ghost/step-task (self choices w)
     (cons (%s/step-task self choices (plain/image w)) (not (cdr (task-at self w)))))
   (defun-open ghost/step-shared (self choices w) (%s/step-shared self choices (plain/image w)))
   (defun-open ghost/blocks (self a other b n) (%s/blocks self (car a) other (car b) n))
   (def-fold ghost/blocked (self w) :any other (on-tasks ghost/blocks self other w)
     :where (not (equal other self)))
   (def-system ghost)

   (defun ghost-allows (n) (and (<= 1 n) (equal n (task-count (%r/run 0)))))
   (defun ghost-init (w) (and (ghost-allows (task-count w)) (ghost/all-start w)))

   (defun ghost-inv (w) (%inv (plain/image w)))
   (defun ghost-pair/nlock (self w) (%pair/nlock self (plain/image w)))
   (defun ghost-pair/noblk (self a other b n) (%pair/noblk self (car a) other (car b) n))
   (defun ghost-pair/nstrv (self a other b n) (%pair/nstrv self (car a) other (car b) n))

   (in-theory (enable ghost/init-task ghost/init-shared ghost/step-task ghost/step-shared
                      ghost/blocks ghost/blocked/body ghost/blocked/where ghost/starts
                      ghost/all-start/body ghost/all-start/where))

   (defthm task-is-integer
     (implies (task-p i w) (integerp i))
     :hints (("Goal" :in-theory (enable task-p)))
     :rule-classes :forward-chaining)

   (defthm blocked-as-plain
     (implies (and (%s/pairwise/assumed) (task-p self w))
              (iff (ghost/blocked self w) (%s/blocked self (plain/image w))))
     :hints (("Goal"
              :use (ghost/blocked/attained
                    (:instance ghost/blocked/at (other (%s/blocked/witness self (plain/image w))))
                    (:instance %s/blocked/attained (w (plain/image w)))
                    (:instance %s/blocked/at
                               (other (ghost/blocked/witness self w)) (w (plain/image w)))))))

   (defthm plain-of-after
     (implies (and (%s/alone/assumed) (task-p self w))
              (equal (plain/image (ghost/after self choices w))
                     (%s/after self choices (plain/image w))))
     :hints (("Goal" :in-theory (enable ghost/after)
              :use ((:instance %s/after/definition (w (plain/image w)))
                    (:instance worlds-with-equal-parts
                               (w (plain/image (ghost/after self choices w)))
                               (w2 (%s/after self choices (plain/image w))))))))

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
                     (task-at i (%s/after self choices (plain/image w)))))
     :hints (("Goal" :in-theory (enable ghost/after)
              :use (:instance %s/after/definition (w (plain/image w))))))

   (defthm count-of-after
     (equal (task-count (ghost/after self choices w)) (task-count w))
     :hints (("Goal" :use ghost/after/parts)))))

; ---- It inherits the theorems about single steps, and its steps change the task.

(local
 (progn
   (defconst *ghost-system*
     '((%s/init . (lambda (w) (ghost-init w)))
       (%s/allows . (lambda (n) (ghost-allows n)))
       (%s . ghost) (%inv . ghost-inv) (%pair . ghost-pair)
       (%r/run . ghost/run) (%r/next-step . ghost/next-step)))

   ; Prove of the system with ghost bits what the assumption LABEL says of the other.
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
   (def-ghost-fact %inv/changes)))

; ---- The run with ghost bits is a fair run of it.

(local
 (progn
   (defun first-ghost/task (self w) (cons (task-at self w) nil))
   (defun first-ghost/shared (w) (shared-of w))
   (def-world-map first-ghost)

   (defun ghost/run (time)
     (declare (xargs :measure (nfix time) :normalize nil))
     (cond ((zp time) (first-ghost/image (%r/run 0)))
           ((%pick-steps (- time 1))
            (ghost/after (%r/pick (- time 1))
                         (%choices (%r/pick (- time 1)) (%r/run (- time 1)) (%now))
                         (ghost/run (- time 1))))
           (t (ghost/run (- time 1)))))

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
     :hints (("Goal" :induct (induct-on-time time) :expand (ghost/run time))
             (and stable-under-simplificationp
                  '(:use ((:instance %r/run/steps (time (- time 1)))
                          (:instance %s/transition-is-after (self (%r/pick (- time 1)))
                                     (w (%r/run (- time 1))) (w2 (%now))))))))

   (def-ghost-fact %r/run/starts)
   (def-ghost-fact %r/run/picks :use %r/run/picks)
   (def-ghost-fact %r/run/is-fair :use %r/run/is-fair)
   (def-ghost-fact %r/run/steps
     :expand (ghost/run (+ 1 time))
     :use (%r/run/picks
           (:instance ghost/after/is-transition (self (%r/pick time)) (w (ghost/run time))
                      (choices (%choices (%r/pick time) (%now) (%next))))))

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
    blocked-as-plain plain-of-ghost-run task-p-of-ghost-run %r/count-is-constant))

(defmacro def-task-level-resting-freedom (name system invariant prefix)
  (resting-freedom-event name system '%pair/resting-freedom
                         `((%pair . ,prefix) (%inv . ,invariant))))
