; A task that keeps stepping reaches any goal that a falling measure leads to.

(in-package "ACL2")

(include-book "../invariance")
(include-book "../lex")

(local
 (defxdoc eventually
   :parents (generic-theorems)
   :short "The induction behind @(see def-recurrence) and @(see def-run-refinement)."))

(defstub %e/goal (self time) t)
(defstub %e/measure (self time) t)
(defstub %e/helper (self time) t)
(defstub %e/later (self time) t)

(defmacro %steps-at (task time)
  `(and (equal (%r/pick ,time) ,task)
        (not (equal (%r/run (+ ,time 1)) (%r/run ,time)))))

; Short of the goal, the measure never rises, and falls when the helper steps or changes.
(defmacro %approaches (goal measure helper)
  `(implies (and (natp time) (task-p self (%r/run 0)) (not (,goal self time)))
            (and (task-p (,helper self time) (%r/run 0))
                 (or (lex< (,measure self (+ time 1)) (,measure self time))
                     (and (not (lex< (,measure self time) (,measure self (+ time 1))))
                          (not (%steps-at (,helper self time) time))
                          (equal (,helper self (+ time 1)) (,helper self time)))))))

; The same, of TASK's rank in one step of SELF.
(defmacro %helped (rank helper task)
  `(or (lex< (,rank ,task (%w2)) (,rank ,task w))
       (and (not (lex< (,rank ,task w) (,rank ,task (%w2))))
            (not (equal self (,helper ,task w)))
            (equal (,helper ,task (%w2)) (,helper ,task w)))))

; Unless PREFIX names a helper, each task is its own.
(defun helper-renaming (helper label prefix world)
  (declare (xargs :mode :program))
  (and (not (function-symbolp (suffixed-name prefix "/HELPER") world))
       `((,helper . (lambda (self w) self)) (,label))))

(def-assumption %e/assumed
  (%e/approaches (%approaches %e/goal %e/measure %e/helper))
  (%e/later/definition
   (implies (and (natp later) (<= time later) (%e/goal self later))
            (let ((later (%e/later self time)))
              (and (natp later) (<= time later) (%e/goal self later))))))

(local
 (progn
   (defmacro setting ()
     '(and (%legal) (%r/progress/assumed) (%e/assumed) (natp time) (task-p self (%r/run 0))))

   (defund steps-at (self time)
     (%steps-at self time))

   (defthm steps-at-next-step
     (implies (setting)
              (let ((step (%r/next-step self time)))
                (and (integerp step) (<= time step) (steps-at self step))))
     :hints (("Goal" :use %r/progresses :in-theory (enable steps-at)))
     :rule-classes nil)

   (defthm o-p-of-pair
     (implies (natp n) (o-p (make-ord (lex-ordinal x) 1 n))))

   (defthm o<-of-pairs
     (implies (and (natp m) (natp n))
              (equal (o< (make-ord (lex-ordinal x) 1 m) (make-ord (lex-ordinal y) 1 n))
                     (or (lex< x y) (and (not (lex< y x)) (< m n)))))
     :hints (("Goal" :in-theory (disable o<-of-lex-ordinals)
              :use (lex-ordinals-of-incomparables
                    o<-of-lex-ordinals
                    (:instance o<-of-lex-ordinals (x y) (y x))
                    (:instance o<-of-lex-ordinals (y x))))))

   (defund helped-at (self time step)
     (and (integerp step) (<= time step) (steps-at (%e/helper self time) step)))

   (defund next-help (self time)
     (%r/next-step (%e/helper self time) time))

   (defthm help-comes
     (implies (and (setting) (not (%e/goal self time)))
              (helped-at self time (next-help self time)))
     :hints (("Goal" :in-theory (enable helped-at next-help)
              :use (%e/approaches (:instance steps-at-next-step (self (%e/helper self time)))))))

   (defthm help-is-nearer
     (implies (and (setting) (not (%e/goal self time)) (helped-at self time step)
                   (not (lex< (%e/measure self (+ 1 time)) (%e/measure self time))))
              (and (helped-at self (+ 1 time) step)
                   (not (lex< (%e/measure self time) (%e/measure self (+ 1 time))))))
     :hints (("Goal" :in-theory (enable helped-at steps-at)
              :use %e/approaches
              :cases ((equal step time)))))

   ; STEP is a time from TIME on at which the helper steps.
   (defun time-of-goal (self time step)
     (declare (xargs :measure (make-ord (lex-ordinal (%e/measure self time))
                                        1
                                        (nfix (- step time)))
                     :hints (("Goal" :use help-is-nearer
                              :in-theory (e/d (helped-at) (help-is-nearer make-ord o< o-p))))))
     (cond ((or (not (setting)) (%e/goal self time) (not (helped-at self time step))) time)
           ((lex< (%e/measure self (+ time 1)) (%e/measure self time))
            (time-of-goal self (+ time 1) (next-help self (+ time 1))))
           (t (time-of-goal self (+ time 1) step))))

   (defthm goal-is-reached
     (implies (and (setting) (or (%e/goal self time) (helped-at self time step)))
              (let ((later (time-of-goal self time step)))
                (and (natp later) (<= time later) (%e/goal self later))))
     :hints (("Goal" :induct (time-of-goal self time step)))
     :rule-classes nil)))

(defthm %e/eventually
  (implies (and (%legal) (%r/progress/assumed) (%e/assumed) (natp time) (task-p self (%now)))
           (let ((later (%e/later self time)))
             (and (natp later) (<= time later) (%e/goal self later))))
  :hints (("Goal" :in-theory (disable time-of-goal)
           :use ((:instance goal-is-reached (step (next-help self time)))
                 (:instance %e/later/definition
                            (later (time-of-goal self time (next-help self time)))))))
  :rule-classes nil)

; The choices of the step at TIME.
(defmacro %step-choices ()
  '(%choices (%r/pick time) (%now) (%next)))

(defthm %r/step-is-after
  (implies (and (%legal) (natp time) (not (equal (%next) (%now))))
           (and (task-p (%r/pick time) (%now))
                (not (%s/blocked (%r/pick time) (%now)))
                (equal (%s/after (%r/pick time) (%step-choices) (%now)) (%next))))
  :hints (("Goal" :in-theory (theory 'minimal-theory)
           :use (%r/is-legal
                 (:instance %s/transition-is-after
                            (self (%r/pick time)) (w (%now)) (w2 (%next))))))
  :rule-classes nil)
