; An arbitrary fair run of a system, and the proof that there is one.

(in-package "ACL2")

(include-book "runs/round-robin")
(include-book "runs/runs")

(local
 (defxdoc def-fair-run
   :parents (runs)
   :short "Introduce an arbitrary weakly fair run of a system."
   :long "<p>After @(see def-system), @('(def-fair-run S)') constrains @('(S/run time)'), the world
at a time, and @('(S/pick time)'), the task that is scheduled in that world, by this alone:</p>
<ul>
<li>@('S/run/starts'): the first world is well formed and initial;</li>
<li>@('S/run/picks'): the pick is a task, or @('nil');</li>
<li>@('S/run/steps'): a picked task that is not blocked makes a transition, and otherwise nothing
changes;</li>
<li>@('S/run/is-fair'): each task is picked again, at @('(S/next-pick self time)').</li>
</ul>
<p>@('S/init-exists') gives an initial world for each number of tasks that is allowed, and
@('S/run-exists') a fair run from every world. @('(S/next-step self time)') is a time at which the
task steps again, if there is one.</p>
<p>A system with @(':assumes t') need not start with every number of tasks.
@('(def-fair-run S :example (choices ...))') gives each task's first choices in one initial world,
and @('S/init-exists') then speaks of that world.</p>"))

; RUN, PICK and NEXT-PICK are calls that lack their last arguments.
(defun fair-run-facts (run pick next-pick)
  `((%r/run/picks
     (implies (and (natp time) (,@pick time))
              (task-p (,@pick time) (,@run time))))
    (%r/run/steps
     (implies (natp time)
              (if (and (,@pick time) (not (%s/blocked (,@pick time) (,@run time))))
                  (%s/transition (,@pick time) (,@run time) (,@run (+ time 1)))
                (equal (,@run (+ time 1)) (,@run time)))))
    (%r/run/is-fair
     (implies (and (natp time) (task-p self (,@run time)))
              (let ((later (,@next-pick self time)))
                (and (natp later) (<= time later) (equal (,@pick later) self)))))))

(defconst *fair-run-facts*
  (cons '(%r/run/starts (and (world-p (%r/run 0)) (%s/init (%r/run 0))))
        (fair-run-facts '(%r/run) '(%r/pick) '(%r/next-pick))))

(defconst *steps-later*
  '(and (natp later)
        (<= time later)
        (equal (%r/pick later) self)
        (not (equal (%r/run (+ later 1)) (%r/run later)))))

(defstub %r/next-pick (self time) t)

(make-event
 `(def-assumption %r/fair/assumed
    ,@*fair-run-facts*
    (%r/next-step/definition
     (implies ,*steps-later* (let ((later (%r/next-step self time))) ,*steps-later*)))))

; ---- A fair run from any world

(defconst *round-robin-run*
  '(defund %s/round-robin (w time)
     (declare (xargs :measure (nfix time) :normalize nil))
     (cond ((zp time) w)
           ((%s/blocked (round-robin-pick (task-count w) (- time 1))
                        (%s/round-robin w (- time 1)))
            (%s/round-robin w (- time 1)))
           (t (%s/after (round-robin-pick (task-count w) (- time 1))
                        nil
                        (%s/round-robin w (- time 1)))))))

(make-event
 `(defconst *run-exists*
    '(implies (<= 1 (task-count w))
              (and (equal (%s/round-robin w 0) w)
                   ,@(strip-cadrs (fair-run-facts '(%s/round-robin w)
                                                  '(round-robin-pick (task-count w))
                                                  '(round-robin-next (task-count w))))))))

(make-event *round-robin-run*)

(local (defthm count-of-round-robin
         (implies (%s/steps/assumed)
                  (equal (task-count (%s/round-robin w time)) (task-count w)))
         :hints (("Goal" :in-theory (enable %s/round-robin)))))

(make-event
 `(defthm %s/run-exists
    (implies (%s/steps/assumed) ,*run-exists*)
    :hints (("Goal" :in-theory (enable task-p)
             :expand ((%s/round-robin w 0) (%s/round-robin w (+ 1 time)))
             :use ((:instance round-robin-is-fair (n (task-count w)))
                   (:instance %s/after/is-transition
                              (self (round-robin-pick (task-count w) time))
                              (choices nil)
                              (w (%s/round-robin w time))))))
    :rule-classes nil))

; ---- An initial world of any size

(defconst *first-world*
  '(progn
     (defund %s/first-world/task (self w)
       (declare (xargs :normalize nil))
       (%s/init-task self nil (task-count w)))
     (defund %s/first-world/shared (w)
       (declare (xargs :normalize nil))
       (%s/init-shared (- (task-count w) 1) nil (task-count w)))
     (def-world-map %s/first-world)
     (defund %s/first-world (n)
       (declare (xargs :normalize nil))
       (%s/first-world/image (make-world n nil nil)))))

(defconst *init-exists*
  '(implies (and (integerp n) (%s/allows n))
            (and (world-p (%s/first-world n))
                 (%s/init (%s/first-world n))
                 (equal (task-count (%s/first-world n)) n))))

(make-event *first-world*)

(make-event
 `(defthm %s/init-exists
    (implies (%s/init/assumed) ,*init-exists*)
    :hints (("Goal"
             :in-theory (enable %s/first-world %s/first-world/task %s/first-world/shared task-p)
             :use ((:instance %s/init/parts (w (%s/first-world n)))
                   (:instance %s/all-start/attained (w (%s/first-world n)))
                   (:instance %s/starts/at
                              (self (%s/all-start/witness (%s/first-world n)))
                              (task (task-at (%s/all-start/witness (%s/first-world n))
                                             (%s/first-world n)))
                              (shared (shared-of (%s/first-world n)))
                              (choices nil)))))
    :rule-classes nil))

; ---- An initial world that meets the assumptions, from the choices %EXAMPLE

(defconst *example-world*
  '((defund %s/first-world/task (self w)
      (declare (xargs :normalize nil))
      (%s/init-task self (nth self '%example) (task-count w)))
    (defund %s/first-world/shared (w)
      (declare (xargs :normalize nil))
      (%s/init-shared (- (task-count w) 1) (nth (- (task-count w) 1) '%example) (task-count w)))
    (def-world-map %s/first-world)
    (defund %s/first-world (n)
      (declare (xargs :normalize nil))
      (%s/first-world/image (make-world n nil nil)))
    (def-fold %s/first-world/fits (w) :all i
      (and (equal (task-at i w) (%s/init-task i (nth i '%example) (task-count w)))
           (%s/init-fits i (nth i '%example) (shared-of w) (task-count w))))
    (defthm-from %s/first-world/starts
      (implies (and (%s/first-world/fits w) (%s/allows (task-count w)) (%s/init-allowed w))
               (%s/init w))
      (%s/all-start/attained
       (:instance %s/first-world/fits/at (i (%s/all-start/witness w)))
       (:instance %s/starts/at
                  (self (%s/all-start/witness w))
                  (task (task-at (%s/all-start/witness w) w))
                  (shared (shared-of w))
                  (n (task-count w))
                  (choices (nth (%s/all-start/witness w) '%example))))
      %s/init %s/allows %s/all-start/where %s/all-start/body
      %s/first-world/fits/where %s/first-world/fits/body)
    (defthm-from %s/init-exists
      (let ((w (%s/first-world %count)))
        (and (world-p w) (%s/init w) (equal (task-count w) %count)))
      ((:instance %s/first-world/starts (w (%s/first-world %count))))
      (:e %s/first-world) (:e %s/first-world/fits) (:e %s/allows) (:e %s/init-allowed)
      (:e world-p) (:e task-count))))

; ---- The macros

(program)

(defun fair-run-of (system progress)
  (make known-run
        :system system
        :source system
        :legal (list (suffixed-name system "/RUN/STARTS") (suffixed-name system "/RUN/STEPS"))
        :progress progress
        :witness (suffixed-name system "/NEXT-STEP")))

(defun first-world-events (example renaming)
  (if example
      (rename-form (sublis `((%example . ,example) (%count . ,(len example))) *example-world*)
                   renaming)
    `(,(rename-form *first-world* renaming)
      (defthm-instance ,@(rename-form `(%s/init-exists ,*init-exists*) renaming)
        %s/init-exists ,renaming))))

(defun fair-run-constraints (facts proofs exists rules)
  (and facts
       (cons `(defthm-from ,@(car facts) (,(car proofs) ,exists)
                ,@rules %s/fewest-tasks %s/allows)
             (fair-run-constraints (cdr facts) (cdr proofs) exists rules))))

(defun fair-run-signatures (witnesses)
  (and witnesses
       (cons `((,(caar witnesses) ,@(make-list (len (cadar witnesses)) :initial-element '*)) => *)
             (fair-run-signatures (cdr witnesses)))))

; WITNESSES are the name, formals and body of each function of a run from the world %FIRST. After
; the EVENTS, each of PROOFS shows one of the FACTS of them.
(defun fair-run-event (system example events witnesses facts proofs)
  (let* ((renaming `((%s . ,system) (%r . ,system)))
         (count (if example (len example) '(%s/fewest-tasks)))
         (exists (if example '%s/init-exists `(:instance %s/init-exists (n ,count)))))
    `(isolated-events
      ,@(first-world-events example renaming)
      ,(rename-form *round-robin-run* renaming)
      (defthm-instance ,@(rename-form `(%s/run-exists ,*run-exists*) renaming)
        %s/run-exists ,renaming)
      ,@events
      ,@(rename-form
         (subst `(%s/first-world ,count) '%first
                `((encapsulate ,(fair-run-signatures witnesses)
                    (local (in-theory (theory 'minimal-theory)))
                    (local (progn ,@(pairlis-x1 'defun-nx witnesses)))
                    ,@(fair-run-constraints facts proofs exists (strip-cars witnesses)))
                  (defchoose %r/next-step (later) (self time) ,*steps-later*)))
         renaming)
      (table known-runs ',system ',(fair-run-of system nil)))))

(defmacro def-fair-run (system &key example)
  (fair-run-event
   system example nil
   '((%r/run (time) (%s/round-robin %first time))
     (%r/pick (time) (round-robin-pick (task-count %first) time))
     (%r/next-pick (self time) (round-robin-next (task-count %first) self time)))
   *fair-run-facts*
   (make-list (len *fair-run-facts*) :initial-element '(:instance %s/run-exists (w %first)))))

(defconst *starvation-freedom*
  '(implies (and (natp time) (task-p self (%r/run time)))
            (let ((later (%r/next-step self time)))
              (and (natp later)
                   (<= time later)
                   (equal (%r/pick later) self)
                   (not (%s/blocked self (%r/run later)))
                   (not (equal (%r/run (+ later 1)) (%r/run later)))))))

; Prove starvation freedom as an instance of THEOREM, and record that the run progresses.
(defun starvation-freedom-event (name system theorem renaming)
  (let ((run (fair-run-of system name)))
    `(isolated-events
      ,(run-theorem-event name *starvation-freedom* theorem run
                          `(,@renaming (%r/run . ,(suffixed-name system "/RUN"))))
      (table known-runs ',name ',run))))
