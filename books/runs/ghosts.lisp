; A run of a system is, but for the ghost fields, a run of that system with ghosts, and as fair.

(in-package "ACL2")

(include-book "fair-moves")
(include-book "without-ghosts")

(local
 (defxdoc def-ghost-run
   :parents (runs)
   :short "Extend an arbitrary run with the values of ghost fields."
   :long "<p>Let @('G') be the system @('S') with more fields, on which those of @('S') do not
depend. After @(see def-erasure), and @(see def-fair-run) for @('S'),
@('(def-ghost-run G S)') defines @('(G/run time)'), which follows @('(S/run time)') step for step.
It proves @('G/run/plain'), that erasing the one gives the other, and all that
@('(def-fair-run G)') would have assumed. So a proof may go on as if that had been called, and
@(see defthm-without-ghosts) carries its result back to @('S/run').</p>
<p>@(':writes') and @(':assumes') are those of @(see def-system) for @('S'). With @(':moves M'), it
takes the place of @(see def-run-fair-to-moves).</p>
<p>@('(def-real-change G S C theorem INV)') proves that steps change @('S/run'). It needs the
theorem that, where @('INV') holds, each step meets @('(C self choices w)'), which says that some
field of @('S') changes.</p>"))

(defstub %t/plain/image (w) t)
(defstub %t/first/image (w) t)
(defstub %t/choices (time) t)

(defconst *plain-blocked*
  '(implies (world-p w) (equal (%s/blocked self (%t/plain/image w)) (%t/blocked self w))))

(defconst *plain-after*
  '(implies (and (world-p w) (task-p self w))
            (equal (%t/plain/image (%t/after self choices w))
                   (%s/after self choices (%t/plain/image w)))))

(defconst *plain-first*
  '(implies (and (world-p w) (%s/init w))
            (and (world-p (%t/first/image w))
                 (%t/init (%t/first/image w))
                 (equal (%t/plain/image (%t/first/image w)) w))))

(defconst *plain-chooses*
  '(implies (and (natp time) (%r/pick time) (not (%s/blocked (%r/pick time) (%r/run time))))
            (equal (%r/run (+ time 1)) (%s/after (%r/pick time) (%t/choices time) (%r/run time)))))

(defconst *ghost-run*
  '((defund-as-written %t/pick (time) (%r/pick time))
    (defund %t/run (time)
      (declare (xargs :measure (nfix time) :normalize nil))
      (cond ((zp time) (%t/first/image (%r/run 0)))
            ((and (%t/pick (- time 1)) (not (%t/blocked (%t/pick (- time 1)) (%t/run (- time 1)))))
             (%t/after (%t/pick (- time 1)) (%t/choices (- time 1)) (%t/run (- time 1))))
            (t (%t/run (- time 1)))))))

(defconst *ghost-run-facts*
  (cons '(%t/run/plain
          (implies (natp time)
                   (and (world-p (%t/run time))
                        (equal (%t/plain/image (%t/run time)) (%r/run time)))))
        (rename-form (list (assoc-eq '%r/run/starts *fair-run-facts*)
                           (assoc-eq '%r/run/steps *fair-run-facts*)
                           (assoc-eq '%r/run/chooses *fair-move-facts*))
                     '((%r . %t) (%s . %t)))))

(make-event
 `(progn
    ,@*ghost-run*
    (def-assumption %t/plain/assumed
      (%t/plain/image/task-p (equal (task-p i (%t/plain/image w)) (task-p i w)))
      (%t/plain/blocked ,*plain-blocked*)
      (%t/plain/after ,*plain-after*)
      (%t/plain/first ,*plain-first*)
      (%t/plain/chooses ,*plain-chooses*))))

(defmacro %ghosted () '(and (%t/steps/assumed) (%r/fair/assumed) (%t/plain/assumed)))

(local
 (progn
   (in-theory (disable (:e %t/run)))

   (defun follows (time)
     (and (world-p (%t/run time)) (equal (%t/plain/image (%t/run time)) (%r/run time))))

   (defthm next-ghost-world
     (implies (natp time)
              (equal (%t/run (+ 1 time))
                     (if (and (%r/pick time) (not (%t/blocked (%r/pick time) (%t/run time))))
                         (%t/after (%r/pick time) (%t/choices time) (%t/run time))
                       (%t/run time))))
     :hints (("Goal" :expand (%t/run (+ 1 time)) :in-theory (enable %t/pick))))

   (defthm first-ghost-world
     (implies (%ghosted) (and (follows 0) (%t/init (%t/run 0))))
     :hints (("Goal" :expand (%t/run 0) :in-theory (disable (:e follows))
              :use (%r/run/starts (:instance %t/plain/first (w (%r/run 0))))))
     :rule-classes nil)

   (defthm pick-is-a-task
     (implies (and (%ghosted) (natp time) (follows time) (%r/pick time))
              (task-p (%r/pick time) (%t/run time)))
     :hints (("Goal" :use (%r/run/picks (:instance %t/plain/image/task-p
                                                   (i (%r/pick time)) (w (%t/run time))))))
     :rule-classes nil)

   (defthm follows-on
     (implies (and (%ghosted) (natp time) (follows time)) (follows (+ 1 time)))
     :hints (("Goal"
              :use (pick-is-a-task
                    %r/run/steps
                    %t/plain/chooses
                    (:instance %t/plain/blocked (self (%r/pick time)) (w (%t/run time)))
                    (:instance %t/plain/after
                               (self (%r/pick time)) (choices (%t/choices time)) (w (%t/run time)))
                    (:instance %t/after/parts (self (%r/pick time))
                               (choices (%t/choices time)) (w (%t/run time))))))
     :rule-classes nil)

   (defthm follows-always
     (implies (and (%ghosted) (natp time)) (follows time))
     :hints (("Goal" :induct (induct-on-time time) :in-theory (disable follows (:e follows)))
             (and stable-under-simplificationp
                  '(:use (first-ghost-world (:instance follows-on (time (- time 1)))))))
     :rule-classes nil)))

(defmacro def-ghost-fact (name &rest lemmas)
  `(defthm ,name (implies (%ghosted) ,(cadr (assoc-eq name *ghost-run-facts*)))
     :hints (("Goal" :do-not-induct t :use ,lemmas :in-theory (e/d (%t/pick) ((:e follows)))))
     :rule-classes nil))

(def-ghost-fact %t/run/plain follows-always)
(def-ghost-fact %t/run/starts first-ghost-world)
(def-ghost-fact %t/run/chooses follows-always)

(def-ghost-fact %t/run/steps
  follows-always pick-is-a-task
  (:instance %t/after/is-transition
             (self (%r/pick time)) (choices (%t/choices time)) (w (%t/run time))))

; ---- What is proved of each system, for the assumptions above

(defconst *plain-steps*
  '((defthm-decided %t/plain/after/parts
      (let ((old (%s/after self choices (%t/plain/image w)))
            (new (%t/after self choices (tidy/image w))))
        (implies (and (task-p self w) (task-p i w))
                 (and (equal (task-at i old) (%t/plain/task i new))
                      (equal (shared-of old) (%t/plain/shared new))))))
    (defthm-from %t/plain/after %plain-after
      (tidy/is-same
       (:instance %t/plain/is-world
                  (w (%t/after self choices w)) (w2 (%s/after self choices (%t/plain/image w))))
       (:instance %t/plain/after/parts (i self))
       (:instance %t/plain/after/parts
                  (i (differing-task (task-count w) (%t/plain/image (%t/after self choices w))
                                     (%s/after self choices (%t/plain/image w)))))
       %t/after/parts
       (:instance %s/after/parts (w (%t/plain/image w))))
      task-p %t/plain/image/count %t/plain/image/world-p)
    (defthm-from %t/plain/blocked %plain-blocked (tidy/is-same) %s/blocked/erased)))

(defconst *first-choices*
  '(%s/starts/witness self (task-at self w) (shared-of w) (task-count w)))

(defconst *first-ghost-world*
  `((defun-open %t/first/task (self w) (%t/init-task self ,*first-choices* (task-count w)))
    (defun-open %t/first/shared (w)
      (let ((self (- (task-count w) 1))) (%t/init-shared self ,*first-choices* (task-count w))))
    (def-world-map %t/first)
    (defthm-decided %t/first/parts
      (implies (and (%s/init w) (task-p self w))
               (and (equal (task-at self w) (%t/plain/task self (%t/first/image w)))
                    (equal (shared-of w) (%t/plain/shared (%t/first/image w)))
                    (%t/starts self (%t/first/task self w) (%t/first/shared w) (task-count w))))
      :let ((last-task (- (task-count w) 1)))
      :use ((%s/all-start/at (i self))
            (%s/all-start/at (i last-task))
            (%s/starts/attained (task (task-at self w)) (shared (shared-of w)) (n (task-count w)))
            (%s/starts/attained (self last-task) (task (task-at last-task w))
                                (shared (shared-of w)) (n (task-count w)))
            (%t/starts/at (task (%t/first/task self w)) (shared (%t/first/shared w))
                          (n (task-count w)) (choices ,*first-choices*))))
    (defthm-from %t/first/plain
      (implies (and (world-p w) (%s/init w)) (equal (%t/plain/image (%t/first/image w)) w))
      (%s/init/some
       (:instance %t/plain/is-world (w (%t/first/image w)) (w2 w))
       (:instance %t/first/parts (self 0))
       (:instance %t/first/parts
                  (self (differing-task (task-count w) (%t/plain/image (%t/first/image w)) w))))
      task-p %t/first/image/count integerp-of-task-count)
    (defthm-from %t/first/all-start
      (implies (%s/init w) (%t/all-start (%t/first/image w)))
      ((:instance %t/all-start/attained (w (%t/first/image w)))
       (:instance %t/first/parts (self (%t/all-start/witness (%t/first/image w)))))
      task-p ifix %t/all-start/body %t/first/image/count %t/first/image/task
      %t/first/image/shared)))

(defconst *plain-changes*
  '((defthm-from %t/plain/same-parts
      (implies (and (equal (%t/plain/image w2) (%t/plain/image w)) (task-p self w) (task-p self w2))
               (and (equal (%t/plain/task self w2) (%t/plain/task self w))
                    (equal (%t/plain/shared w2) (%t/plain/shared w))))
      ((:instance %t/plain/image/task (i self))
       (:instance %t/plain/image/task (i self) (w w2))
       %t/plain/image/shared
       (:instance %t/plain/image/shared (w w2)))
      task-p ifix)
    (defthm-decided %t/plain/changes
      (implies (and (world-p w) (task-p self w) (%changes self choices w))
               (not (equal (%s/after self choices (%t/plain/image w)) (%t/plain/image w))))
      :use (%t/plain/after (%t/plain/same-parts (w2 (%t/after self choices w)))))
    (defthm-from %t/run/can-change
      (implies (and (natp time) (task-p self (%t/run time)) (not (%t/blocked self (%t/run time))))
               (not (equal (%s/after self choices (%s/run time)) (%s/run time))))
      (%t/run/plain %inv/always
       (:instance %theorem (w (%t/run time)))
       (:instance %t/plain/changes (w (%t/run time)))))
    (defthm-from %t/run/changes
      (implies (and (natp time) (%t/pick time) (not (%t/blocked (%t/pick time) (%t/run time))))
               (not (equal (%s/run (+ time 1)) (%s/run time))))
      (%t/run/plain %t/run/picks %t/plain/chooses
       (:instance %t/plain/blocked (self (%t/pick time)) (w (%t/run time)))
       (:instance %t/run/can-change (self (%t/pick time)) (choices (%t/choices time))))
      %t/pick)))

; ---- The macros

(program)

(defun ghost-run-instances (facts renaming)
  (and facts
       (cons `(defthm-instance ,@(rename-form (car facts) renaming) ,(caar facts) ,renaming)
             (ghost-run-instances (cdr facts) renaming))))

; FACTS are of %r, a run of %s. Prove them of the run with ghosts.
(defun carried-facts (facts)
  (and facts
       (cons `(defthm-carried ,@(rename-form (car facts) '((%r . %t) (%s . %t))) %t
                :from ,(car facts))
             (carried-facts (cdr facts)))))

(defun choices-of-run (moves)
  (if moves
      `((defund-as-written %t/choices (time) (%r/choices time))
        (defthm-from %t/plain/chooses ,*plain-chooses* (%r/run/chooses) %t/choices))
    `((defund-as-written %t/choices (time)
        (%s/choices-to (%r/pick time) (%r/run time) (%r/run (+ time 1))))
      (defthm-from %t/plain/chooses ,*plain-chooses*
        (%r/run/steps
         (:instance %s/transition/is-after
                    (self (%r/pick time)) (w (%r/run time)) (w2 (%r/run (+ time 1)))))
        %t/choices))))

(defun fairness-of-run (moves)
  `((defund-as-written %t/next-pick (self time) (%r/next-pick self time))
    (defchoose %t/next-step (later) (self time) ,(rename-form *steps-later* '((%r . %t))))
    ,@(carried-facts (list (assoc-eq '%r/run/picks *fair-run-facts*)
                           (assoc-eq '%r/run/is-fair *fair-run-facts*)))
    ,@(and moves
           `((defund-as-written %t/next-turn (self move time) (%r/next-turn self move time))
             (defthm %t/demanded/is-move
               ,(rename-form (with-move-count moves *demanded-is-move*) '((%s . %t)))
               :hints (("Goal" :in-theory (enable %t/demanded %t/is-fair) :do-not-induct t))
               :rule-classes nil)
             ,@(carried-facts (with-move-count moves (last *fair-move-facts*)))))))

(defmacro def-ghost-run (ghosted system &key writes assumes moves)
  (let ((renaming `((%t . ,ghosted) (%s . ,system) (%r . ,system))))
    `(isolated-events
      ,@(rename-form
         `((def-erased %t (%s/blocked ,@(and assumes '(%s/init-allowed)))
             :below (%s/init-task %s/init-shared %s/step-task %s/step-shared
                     ,@(and writes '(%s/step-peer)) ,@(and assumes '(%s/init-fits))))
           ,@(sublis `((%plain-after . ,*plain-after*) (%plain-blocked . ,*plain-blocked*))
                     *plain-steps*)
           ,@*first-ghost-world*
           (defthm-from %t/plain/first ,*plain-first*
             (%t/first/plain %t/first/all-start (:instance tidy/is-same (w (%t/first/image w)))
              ,@(and assumes '((:instance %s/init-allowed/erased (w (%t/first/image w))))))
             %s/init %t/init %t/first/image/world-p %t/first/image/count)
           ,@(choices-of-run moves)
           ,@*ghost-run*)
         renaming)
      ,@(ghost-run-instances *ghost-run-facts* renaming)
      ,@(rename-form (fairness-of-run moves) renaming)
      (table known-runs ',ghosted ',(fair-run-of ghosted nil)))))

(defmacro def-real-change (ghosted system changes theorem invariant)
  `(isolated-events
    ,@(rename-form *plain-changes* `((%t . ,ghosted) (%s . ,system) (%changes . ,changes)
                                     (%theorem . ,theorem) (%inv . ,invariant)))))
