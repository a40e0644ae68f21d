; Starvation freedom for a system whose steps may change nothing, and deadlock freedom from it.

(in-package "ACL2")

(include-book "../deadlock")
(include-book "../fair-run")

(local
 (defxdoc resting-freedom
   :parents (runs)
   :short "Every task is picked again while it is not blocked."
   :long "<p>A task may rest: it is not blocked, yet its step leaves the world as it is.
@(see def-system-level-resting-freedom) and @(see def-task-level-resting-freedom) allow that. They
do not need @('INV/changes'), and prove</p>
@({
 (implies (and (natp time) (task-p self (S/run time)))
          (let ((later (name/later self time)))
            (and (natp later)
                 (<= time later)
                 (equal (S/pick later) self)
                 (not (S/blocked self (S/run later))))))
})
<p>Such a run need not progress, so the theorem does not name one of the @(see runs). From it,
@('(def-deadlock-freedom-by-resting name2 S name)') proves @(see deadlock-freedom).</p>"))

(defstub %rest/later (self time) t)

(defconst *unblocked-later*
  '(and (natp later)
        (<= time later)
        (equal (%r/pick later) self)
        (not (%s/blocked self (%r/run later)))))

(defconst *resting-freedom*
  `(implies (and (natp time) (task-p self (%r/run time)))
            (let ((later (%rest/later self time))) ,*unblocked-later*)))

(make-event
 `(progn
    (def-assumption %rest/chosen/assumed
      (%rest/later/definition
       (implies ,*unblocked-later* (let ((later (%rest/later self time))) ,*unblocked-later*))))
    (def-assumption %rest/assumed
      (%rest/freedom ,*resting-freedom*))))

; The pick at TIME steps, whether or not that changes the world.
(defmacro %pick-steps (time)
  `(and (%r/pick ,time) (not (%s/blocked (%r/pick ,time) (%r/run ,time)))))

(defmacro %pick-choices () '(%choices (%r/pick time) (%now) (%next)))

(defthm %r/pick-steps-to-after
  (implies (and (%s/steps/assumed) (%r/fair/assumed) (natp time))
           (if (%pick-steps time)
               (and (task-p (%r/pick time) (%now))
                    (equal (%s/after (%r/pick time) (%pick-choices) (%now)) (%next)))
             (equal (%next) (%now))))
  :hints (("Goal" :in-theory (theory 'minimal-theory)
           :use (%r/run/steps
                 (:instance %s/transition-is-after
                            (self (%r/pick time)) (w (%now)) (w2 (%next))))))
  :rule-classes nil)

(defthm %r/run-is-well-formed
  (implies (and (%legal) (%r/fair/assumed) (natp time))
           (world-p (%now)))
  :hints (("Goal" :induct (induct-on-time time))
          (and stable-under-simplificationp
               '(:use (%r/run/starts
                       %r/is-legal-backwards
                       (:instance %s/transition-keeps-tasks (self (%r/pick (- time 1)))
                                  (w (%r/run (- time 1))) (w2 (%now)))))))
  :rule-classes nil)

(local
 (progn
   (defthm all-blocked-is-kept
     (implies (and (%legal) (%s/all-blocked/assumed) (not (zp time))
                   (%s/all-blocked (%r/run (- time 1))))
              (%s/all-blocked (%now)))
     :hints (("Goal" :use (%r/is-legal-backwards
                           (:instance %s/all-blocked/at (i (%r/pick (- time 1)))
                                      (w (%r/run (- time 1))))
                           (:instance %s/transition-is-after (self (%r/pick (- time 1)))
                                      (w (%r/run (- time 1))) (w2 (%now)))))))

   (defthm all-blocked-for-ever
     (implies (and (%legal) (%s/all-blocked/assumed) (%s/all-blocked (%now))
                   (natp time) (natp later) (<= time later))
              (%s/all-blocked (%r/run later)))
     :hints (("Goal" :induct (induct-on-time later)))
     :rule-classes nil)))

(defthm %rest/deadlock-freedom
  (implies (and (%legal) (%s/some/assumed) (%s/all-blocked/assumed) (%rest/assumed) (natp time))
           (not (%s/all-blocked (%now))))
  :hints (("Goal" :in-theory (enable task-p)
           :use (%r/is-legal
                 (:instance %s/init/some (w (%r/run 0)))
                 (:instance %rest/freedom (self 0))
                 (:instance all-blocked-for-ever (later (%rest/later 0 time)))
                 (:instance %s/all-blocked/at (i 0) (w (%r/run (%rest/later 0 time)))))))
  :rule-classes nil)

(program)

; Choose NAME/LATER, and prove NAME as an instance of THEOREM.
(defun resting-freedom-event (name system theorem renaming)
  (let ((run (fair-run-of system nil))
        (renaming `((%rest . ,name) ,@renaming)))
    `(isolated-events
      ,(run-statement `(defchoose %rest/later (later) (self time) ,*unblocked-later*)
                      run (append renaming (run-renaming run)))
      ,(run-theorem-event name *resting-freedom* theorem run renaming))))

(defmacro def-deadlock-freedom-by-resting (name system freedom)
  `(isolated-events
    ,(run-theorem-event name *deadlock-freedom* '%rest/deadlock-freedom (fair-run-of system nil)
                        `((%rest/freedom ,freedom) (%rest . ,freedom)))))
