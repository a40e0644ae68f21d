; Deadlock freedom for a system whose tasks may finish.

(in-package "ACL2")

(include-book "resting")

(local
 (defxdoc def-deadlock-freedom-with-finishing
   :parents (resting-freedom deadlock-freedom)
   :short "Prove that the tasks halt together only when all have finished."
   :long "<p>A finished task is not blocked, and rests for ever. Given</p>
@({
 (S/finished self w)
 (def-fold S/all-finished (w) :all i (S/finished i w))
 (def-fold S/all-halted (w) :all i (or (S/blocked i w) (S/finished i w)))
})
<p>a theorem @('freedom') of @(see resting-freedom), and @('P/finished-stays'), which says that the
step of a finished task changes no task and no shared variable,
@('(def-deadlock-freedom-with-finishing name S freedom P)') proves</p>
@({
 (implies (natp time)
          (implies (S/all-halted (S/run time)) (S/all-finished (S/run time))))
})"))

(defstub %s/finished (self w) t)
(defstub %s/all-finished (w) t)
(defstub %s/all-finished/witness (w) t)
(defstub %s/all-halted (w) t)

(def-assumption %finish/assumed
  (%s/all-halted/at
   (implies (and (%s/all-halted w) (task-p i w))
            (or (%s/blocked i w) (%s/finished i w))))
  (%s/all-finished/attained
   (let ((i (%s/all-finished/witness w)))
     (or (%s/all-finished w) (and (task-p i w) (not (%s/finished i w))))))
  (%finish/finished-stays
   (implies (and (task-p self w) (task-p other w) (%s/finished self w))
            (and (equal (task-at other (%w2)) (task-at other w))
                 (equal (shared-of (%w2)) (shared-of w))))))

(defmacro %finishing () '(and (%legal) (%r/fair/assumed) (%finish/assumed)))

(local
 (progn
   (defthm-from finished-keeps-world
     (implies (and (%s/steps/assumed) (%finish/assumed)
                   (world-p w) (task-p self w) (%s/finished self w))
              (equal (%w2) w))
     (%s/after/parts
      (:instance %finish/finished-stays (other self))
      (:instance %finish/finished-stays (other (differing-task (task-count w) w (%w2))))
      (:instance worlds-with-equal-parts (w2 (%w2)))))

   (defthm-from halted-world-stays
     (implies (and (%finishing) (natp time) (%s/all-halted (%now)))
              (equal (%next) (%now)))
     (%r/pick-steps-to-after
      %r/run-is-well-formed
      (:instance %s/all-halted/at (i (%r/pick time)) (w (%now)))
      (:instance finished-keeps-world (self (%r/pick time)) (w (%now))
                 (choices (%pick-choices)))))

   (defthm halted-world-lasts
     (implies (and (%finishing) (%s/all-halted (%now)) (natp time) (natp later) (<= time later))
              (equal (%r/run later) (%now)))
     :hints (("Goal" :induct (induct-on-time later))
             (and stable-under-simplificationp
                  '(:use (:instance halted-world-stays (time (- later 1))))))
     :rule-classes nil)))

(defconst *halts-only-finished*
  '(implies (natp time)
            (implies (%s/all-halted (%r/run time)) (%s/all-finished (%r/run time)))))

; A task that had not finished would be blocked for ever.
(make-event
 (let ((task '(%s/all-finished/witness (%now))))
   `(defthm-from %finish/deadlock-freedom
      (implies (and (%finishing) (%rest/assumed)) ,*halts-only-finished*)
      ((:instance %s/all-finished/attained (w (%now)))
       (:instance %s/all-halted/at (i ,task) (w (%now)))
       (:instance %rest/freedom (self ,task))
       (:instance halted-world-lasts (later (%rest/later ,task time)))))))

(defmacro def-deadlock-freedom-with-finishing (name system freedom prefix)
  `(isolated-events
    ,(run-theorem-event name *halts-only-finished* '%finish/deadlock-freedom
                        (fair-run-of system nil)
                        `((%rest/freedom ,freedom) (%rest . ,freedom) (%finish . ,prefix)))))
