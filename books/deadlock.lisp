; Deadlock freedom, from a measure on blocking or from starvation freedom.

(in-package "ACL2")

(include-book "invariance")
(include-book "lex")

(local
 (defxdoc deadlock-freedom
   :parents (runs)
   :short "Prove that some task can always step."
   :long "<p>Both macros prove</p>
@({ (implies (natp time) (not (S/all-blocked (S/run time)))) })
<p>@('(def-deadlock-freedom-by-nlock name S INV P)') is for a pairwise system and uses
@('P/nlock-falls'). @('(def-deadlock-freedom-by-progress name run)') takes a run that
progresses.</p>"))

(defstub %s/all-blocked (w) t)
(defstub %pair/nlock (self w) t)

(def-assumption %s/all-blocked/assumed
  (%s/all-blocked/at (implies (and (%s/all-blocked w) (task-p i w)) (%s/blocked i w))))

(def-assumption %pair/nlock/assumed
  (%pair/nlock-falls
   (implies (and (%task) (%peer) (on-tasks %s/blocks self other w))
            (lex< (%pair/nlock other w) (%pair/nlock self w)))))

(local (defthm there-is-a-task
         (implies (and (%legal) (%s/some/assumed))
                  (task-p 0 (%r/run 0)))
         :hints (("Goal" :in-theory (enable task-p)
                  :use (%r/is-legal (:instance %s/init/some (w (%r/run 0))))))))

(local (defthm each-is-blocked
         (implies (and (%s/all-blocked/assumed) (%s/all-blocked w) (task-p i w))
                  (%s/blocked i w))
         :hints (("Goal" :use %s/all-blocked/at))))

; ---- Following the blockers ends at a task that is not blocked.

(local (defthm blocker-is-lower
         (implies (and (%s/pairwise/assumed) (%pair/nlock/assumed) (%task) (%s/blocked self w))
                  (let ((other (%s/blocked/witness self w)))
                    (and (task-p other w)
                         (lex< (%pair/nlock other w) (%pair/nlock self w)))))
         :hints (("Goal" :use (%s/blocked/attained
                               (:instance %pair/nlock-falls
                                          (other (%s/blocked/witness self w))))))))

(local (defun follow-blockers (self w)
         (declare (xargs :measure (lex-ordinal (%pair/nlock self w))))
         (if (and (%s/pairwise/assumed) (%pair/nlock/assumed) (%task) (%s/blocked self w))
             (follow-blockers (%s/blocked/witness self w) w)
           self)))

(local (defthm not-all-blocked
         (implies (and (%s/pairwise/assumed) (%pair/nlock/assumed) (%s/all-blocked/assumed)
                       (%task))
                  (not (%s/all-blocked w)))
         :hints (("Goal" :induct (follow-blockers self w)))
         :rule-classes nil))

(defthm %pair/deadlock-freedom
  (implies (and (%legal) (%s/some/assumed) (%s/all-blocked/assumed) (%s/pairwise/assumed)
                (%inv/assumed) (%pair/nlock/assumed) (natp time))
           (not (%s/all-blocked (%now))))
  :hints (("Goal" :use (:instance not-all-blocked (self 0) (w (%now)))))
  :rule-classes nil)

; ---- A deadlock lasts for ever.

(local (defthm deadlock-stays
         (implies (and (%legal) (%s/all-blocked/assumed) (not (zp time))
                       (%s/all-blocked (%r/run (- time 1))))
                  (equal (equal (%now) (%r/run (- time 1))) t))
         :hints (("Goal" :use (%r/is-legal-backwards
                               (:instance %s/transition-is-after (self (%r/pick (- time 1)))
                                          (w (%r/run (- time 1))) (w2 (%now))))))))

(local (defthm deadlock-lasts
         (implies (and (%legal) (%s/all-blocked/assumed) (%s/all-blocked (%now))
                       (natp time) (natp later) (<= time later))
                  (equal (%r/run later) (%now)))
         :hints (("Goal" :induct (induct-on-time later))
                 (and stable-under-simplificationp
                      '(:use (:instance deadlock-stays (time later))
                        :in-theory (disable deadlock-stays))))
         :rule-classes nil))

(defthm %r/deadlock-freedom
  (implies (and (%legal) (%s/some/assumed) (%s/all-blocked/assumed) (%r/progress/assumed)
                (natp time))
           (not (%s/all-blocked (%now))))
  :hints (("Goal" :use ((:instance %r/progresses (self 0))
                        (:instance deadlock-lasts (later (%r/next-step 0 time)))
                        (:instance deadlock-lasts (later (+ (%r/next-step 0 time) 1))))))
  :rule-classes nil)

(defconst *deadlock-freedom*
  '(implies (natp time) (not (%s/all-blocked (%r/run time)))))

(defmacro def-deadlock-freedom-by-nlock (name system invariant prefix)
  `(make-event
    (list 'isolated-events
          (run-theorem-event ',name *deadlock-freedom* '%pair/deadlock-freedom
                             (find-run ',system (w state))
                             '((%inv . ,invariant) (%pair . ,prefix))))))

(defmacro def-deadlock-freedom-by-progress (name run)
  `(make-event
    (list 'isolated-events
          (run-theorem-event ',name *deadlock-freedom* '%r/deadlock-freedom
                             (find-progressing-run ',run (w state)) nil))))
