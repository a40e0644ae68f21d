; Works out a system's graph, and proves that a run stays within it.

(in-package "ACL2")

(include-book "options")
(include-book "../runs/runs")

(defstub %g/count () t)
(defstub %g/limit () t)
(defstub %g/fair () t)
(defstub %g/init-options/all (self n) t)
(defstub %g/init-option (self choices n) t)
(defstub %g/init-faults (self choices n) t)
(defstub %g/init-fits (self choices shared n) t)
(defstub %g/init-allowed (w) t)
(defstub %g/first-choices (self w) t)
(defstub %g/options/all (self w) t)
(defstub %g/option (self choices w) t)
(defstub %g/move (self choices w) t)
(defstub %g/changes (self choices w) t)
(defstub %g/faults (self choices w) t)
(defstub %g/is-tidy (w) t)
(defstub %g/first-holds (w) t)
(defstub %g/holds (steps w) t)
(defstub %g/step-holds (self w w2) t)
(defstub %g/choices (time) t)

(defmacro defun-plain (name formals body)
  `(progn (defund ,name ,formals (declare (xargs :normalize nil)) ,body)
          (in-theory (disable (:e ,name)))))

; Each task of TASKS as number I, with each of the records of the tasks below it.
(defund graph-seat (i task crews found)
  (if (atom crews) found (graph-seat i task (cdr crews) (cons (s i task (car crews)) found))))

(defund graph-seat-each (i tasks crews found)
  (if (atom tasks)
      found
    (graph-seat-each i (cdr tasks) crews (graph-seat i (car tasks) crews found))))

(defconst *graph-functions*
  '((defun-loop %g/first-shareds (options found) (len options)
      (if (atom options)
          found
        (%g/first-shareds
         (cdr options)
         (add-to-set-equal (%s/init-shared (- (%g/count) 1) (car options) (%g/count)) found))))
    (defun-loop %g/first-tasks (self options shared found) (len options)
      (if (atom options)
          found
        (%g/first-tasks self (cdr options) shared
                        (if (%g/init-fits self (car options) shared (%g/count))
                            (add-to-set-equal (%s/init-task self (car options) (%g/count)) found)
                          found))))
    (defun-loop %g/first-crews (n shared) (nfix n)
      (if (zp n)
          (list nil)
        (graph-seat-each (- n 1)
                         (%g/first-tasks (- n 1) (%g/init-options/all (- n 1) (%g/count))
                                         shared nil)
                         (%g/first-crews (- n 1) shared)
                         nil)))
    (defun-loop %g/first-worlds (shared crews found) (len crews)
      (if (atom crews)
          found
        (let ((w (make-world (%g/count) shared (car crews))))
          (%g/first-worlds shared (cdr crews)
                           (if (%g/init-allowed w) (cons (hons-copy w) found) found)))))
    (defun-loop %g/firsts-with (shareds found) (len shareds)
      (if (atom shareds)
          found
        (%g/firsts-with
         (cdr shareds)
         (%g/first-worlds (car shareds) (%g/first-crews (%g/count) (car shareds)) found))))
    (defun-plain %g/firsts ()
      (%g/firsts-with (%g/first-shareds (%g/init-options/all (- (%g/count) 1) (%g/count)) nil) nil))
    (defun-loop %g/options-return (self options) (len options)
      (or (atom options)
          (and (not (%g/init-faults self (car options) (%g/count)))
               (%g/options-return self (cdr options)))))
    (defun-loop %g/inits-return (n) (nfix n)
      (or (zp n)
          (and (%g/options-return (- n 1) (%g/init-options/all (- n 1) (%g/count)))
               (%g/inits-return (- n 1)))))
    (defun-loop %g/task-steps (self blocked options w steps) (len options)
      (if (atom options)
          steps
        (let* ((choices (car options))
               (move (if blocked -1 (%g/move self choices w))))
          (%g/task-steps
           self blocked (cdr options) w
           (cond ((%g/faults self choices w) (cons (graph-step w w :fault nil nil nil) steps))
                 ((natp move)
                  (cons (graph-step w (hons-copy (%s/after self choices w)) self move
                                    (%g/changes self choices w) choices)
                        steps))
                 (t steps))))))
    (defun-loop %g/steps-below (n w) (nfix n)
      (if (zp n)
          (list (graph-step w w nil nil nil nil))
        (%g/task-steps (- n 1) (%s/blocked (- n 1) w) (%g/options/all (- n 1) w) w
                       (%g/steps-below (- n 1) w))))
    (defun-plain %g/steps (w) (%g/steps-below (%g/count) w))
    (defun-loop %g/explore (room todo duties graph) (nfix room)
      (let ((todo (graph-unseen todo graph)))
        (if (or (zp room) (atom todo))
            graph
          (let ((steps (%g/steps (car todo))))
            (%g/explore (- room 1) (graph-targets steps (cdr todo)) duties
                        (hons-acons (car todo) (graph-node steps (graph-due duties steps nil))
                                    graph))))))
    (defun-plain %g/duties () (graph-duties (%g/count) (%g/fair)))
    (defun-plain %g/graph (firsts) (%g/explore (%g/limit) firsts (%g/duties) 1000))
    (defun-loop %g/steps-hold (steps) (len steps)
      (or (atom steps)
          (and (or (not (natp (step-self (car steps))))
                   (%g/step-holds (step-self (car steps)) (step-from (car steps))
                                  (step-to (car steps))))
               (%g/steps-hold (cdr steps)))))
    (defun-loop %g/nodes-hold (nodes graph) (len nodes)
      (or (atom nodes)
          (let ((w (caar nodes))
                (steps (node-steps (cdar nodes))))
            (and (or (not (graph-unseen (graph-targets steps nil) graph))
                     (cw "~%The graph has more than ~x0 worlds.~%" (%g/limit)))
                 (or (and (graph-faultless steps)
                          (%g/is-tidy w)
                          (%g/holds steps w)
                          (%g/steps-hold steps))
                     (cw "~%A claim is false of the world ~x0, or of a step from it.~%" w))
                 (%g/nodes-hold (cdr nodes) graph)))))
    (defun-loop %g/firsts-hold (firsts) (len firsts)
      (or (atom firsts) (and (%g/first-holds (car firsts)) (%g/firsts-hold (cdr firsts)))))
    (defun-plain %g/is-safe (firsts graph)
      (and (%g/inits-return (%g/count))
           (%g/firsts-hold firsts)
           (not (graph-unseen firsts graph))
           (%g/nodes-hold graph graph)))))

(make-event `(progn ,@*graph-functions*))

; ---- What a system must show of itself

(defconst *graph-facts*
  '((%g/count/is-positive (posp (%g/count)))
    (%g/init-option/stands
     (let ((option (%g/init-option self choices (%g/count))))
       (implies (and (natp self) (< self (%g/count)))
                (and (member-equal option (%g/init-options/all self (%g/count)))
                     (if (%g/init-faults self choices (%g/count))
                         (%g/init-faults self option (%g/count))
                       (implies (%g/init-fits self choices shared (%g/count))
                                (and (%g/init-fits self option shared (%g/count))
                                     (equal (%s/init-task self option (%g/count))
                                            (%s/init-task self choices (%g/count)))
                                     (implies (equal self (- (%g/count) 1))
                                              (equal (%s/init-shared self option (%g/count))
                                                     (%s/init-shared self choices
                                                                     (%g/count)))))))))))
    (%g/first-choices/start
     (let ((choices (%g/first-choices self w)))
       (implies (%s/init w)
                (and (equal (task-count w) (%g/count))
                     (%g/init-allowed w)
                     (implies (task-p self w)
                              (and (equal (%s/init-task self choices (%g/count)) (task-at self w))
                                   (%g/init-fits self choices (shared-of w) (%g/count))))))))
    (%g/init-fits/last
     (implies (%g/init-fits (- (%g/count) 1) choices shared (%g/count))
              (equal (%s/init-shared (- (%g/count) 1) choices (%g/count)) shared)))
    (%g/option/faults
     (implies (and (task-p self w) (%g/faults self choices w))
              (and (member-equal (%g/option self choices w) (%g/options/all self w))
                   (%g/faults self (%g/option self choices w) w))))
    (%g/option/stands
     (let ((option (%g/option self choices w)))
       (implies (and (task-p self w)
                     (not (%s/blocked self w))
                     (not (%g/faults self choices w))
                     (natp (%g/move self choices w)))
                (and (member-equal option (%g/options/all self w))
                     (equal (%g/move self option w) (%g/move self choices w))
                     (equal (%g/changes self option w) (%g/changes self choices w))
                     (equal (%s/after self option w) (%s/after self choices w))))))
    (%g/idles
     (implies (and (%g/is-tidy w) (task-p self w) (task-p target w)
                   (not (natp (%g/move self choices w))))
              (and (equal (shared-of (%s/after self choices w)) (shared-of w))
                   (equal (task-at target (%s/after self choices w)) (task-at target w)))))
    (%g/run/starts (and (world-p (%r/run 0)) (%s/init (%r/run 0))))
    (%g/run/steps
     (implies (natp time)
              (and (implies (%r/pick time) (task-p (%r/pick time) (%r/run time)))
                   (equal (%r/run (+ time 1))
                          (if (and (%r/pick time) (not (%s/blocked (%r/pick time) (%r/run time))))
                              (%s/after (%r/pick time) (%g/choices time) (%r/run time))
                            (%r/run time))))))
    (%g/passes/safety (%g/is-safe (%g/firsts) (%g/graph (%g/firsts))))))

(make-event `(def-assumption %g/assumed ,@*graph-facts*))

(defmacro %graphed () '(and (%s/steps/assumed) (%g/assumed)))

; ---- The first worlds

(local
 (progn
   (in-theory (disable (:e %g/steps-below) (:e %g/first-crews) (:e %g/inits-return)))

   (defthm count-is-positive
     (implies (%g/assumed) (posp (%g/count)))
     :hints (("Goal" :use %g/count/is-positive))
     :rule-classes :forward-chaining)

   (defthm option-returns
     (implies (and (%g/options-return self options) (member-equal choices options))
              (not (%g/init-faults self choices (%g/count))))
     :hints (("Goal" :in-theory (enable %g/options-return)))
     :rule-classes nil)

   (defthm options-return
     (implies (and (%g/inits-return n) (natp n) (natp self) (< self n))
              (%g/options-return self (%g/init-options/all self (%g/count))))
     :hints (("Goal" :in-theory (enable %g/inits-return)))
     :rule-classes nil)

   (defthm graph-is-safe
     (implies (%g/assumed)
              (and (%g/inits-return (%g/count))
                   (%g/firsts-hold (%g/firsts))
                   (not (graph-unseen (%g/firsts) (%g/graph (%g/firsts))))
                   (%g/nodes-hold (%g/graph (%g/firsts)) (%g/graph (%g/firsts)))))
     :hints (("Goal" :use %g/passes/safety :in-theory (enable %g/is-safe))))

   (defthm init-returns
     (implies (and (%g/assumed) (natp self) (< self (%g/count)))
              (not (%g/init-faults self choices (%g/count))))
     :hints (("Goal" :use (%g/init-option/stands
                           (:instance options-return (n (%g/count)))
                           (:instance option-returns
                                      (options (%g/init-options/all self (%g/count)))
                                      (choices (%g/init-option self choices (%g/count))))))))

   (defthm first-shareds-keep
     (implies (member-equal x found) (member-equal x (%g/first-shareds options found)))
     :hints (("Goal" :in-theory (enable %g/first-shareds))))

   (defthm first-shareds-have
     (implies (member-equal choices options)
              (member-equal (%s/init-shared (- (%g/count) 1) choices (%g/count))
                            (%g/first-shareds options found)))
     :hints (("Goal" :in-theory (enable %g/first-shareds)))
     :rule-classes nil)

   (defthm first-tasks-keep
     (implies (member-equal x found) (member-equal x (%g/first-tasks self options shared found)))
     :hints (("Goal" :in-theory (enable %g/first-tasks))))

   (defthm first-tasks-have
     (implies (and (member-equal choices options) (%g/init-fits self choices shared (%g/count)))
              (member-equal (%s/init-task self choices (%g/count))
                            (%g/first-tasks self options shared found)))
     :hints (("Goal" :in-theory (enable %g/first-tasks)))
     :rule-classes nil)

   (defthm first-task-is-listed
     (implies (and (%g/assumed) (%s/init w) (natp self) (< self (%g/count)))
              (member-equal (g self (third w))
                            (%g/first-tasks self (%g/init-options/all self (%g/count))
                                            (shared-of w) nil)))
     :hints (("Goal" :in-theory (enable task-p task-at)
              :use (%g/first-choices/start
                    (:instance %g/init-option/stands
                               (choices (%g/first-choices self w)) (shared (shared-of w)))
                    (:instance first-tasks-have
                               (choices (%g/init-option self (%g/first-choices self w) (%g/count)))
                               (options (%g/init-options/all self (%g/count)))
                               (shared (shared-of w))
                               (found nil))))))

   (defthm first-shared-is-listed
     (implies (and (%g/assumed) (%s/init w))
              (member-equal (shared-of w)
                            (%g/first-shareds (%g/init-options/all (- (%g/count) 1) (%g/count))
                                              nil)))
     :hints (("Goal" :in-theory (enable task-p)
              :use ((:instance %g/first-choices/start (self (- (%g/count) 1)))
                    (:instance %g/init-fits/last
                               (choices (%g/first-choices (- (%g/count) 1) w))
                               (shared (shared-of w)))
                    (:instance %g/init-option/stands
                               (self (- (%g/count) 1))
                               (choices (%g/first-choices (- (%g/count) 1) w))
                               (shared (shared-of w)))
                    (:instance first-shareds-have
                               (choices (%g/init-option (- (%g/count) 1)
                                                        (%g/first-choices (- (%g/count) 1) w)
                                                        (%g/count)))
                               (options (%g/init-options/all (- (%g/count) 1) (%g/count)))
                               (found nil))))))

   (defthm seat-keeps
     (implies (member-equal x found) (member-equal x (graph-seat i task crews found)))
     :hints (("Goal" :in-theory (enable graph-seat))))

   (defthm seat-has
     (implies (member-equal crew crews)
              (member-equal (s i task crew) (graph-seat i task crews found)))
     :hints (("Goal" :in-theory (enable graph-seat))))

   (defthm seat-each-keeps
     (implies (member-equal x found) (member-equal x (graph-seat-each i tasks crews found)))
     :hints (("Goal" :in-theory (enable graph-seat-each))))

   (defthm seat-each-has
     (implies (and (member-equal crew crews) (member-equal task tasks))
              (member-equal (s i task crew) (graph-seat-each i tasks crews found)))
     :hints (("Goal" :in-theory (enable graph-seat-each))))

   (defthm first-crew-is-listed
     (implies (and (%g/assumed) (%s/init w) (<= n (%g/count)))
              (member-equal (tasks-below n (third w)) (%g/first-crews n (shared-of w))))
     :hints (("Goal" :in-theory (enable %g/first-crews tasks-below) :induct (induct-on-time n))))

   (defthm first-worlds-keep
     (implies (member-equal x found) (member-equal x (%g/first-worlds shared crews found)))
     :hints (("Goal" :in-theory (enable %g/first-worlds))))

   (defthm first-worlds-have
     (implies (and (member-equal crew crews) (%g/init-allowed (make-world (%g/count) shared crew)))
              (member-equal (make-world (%g/count) shared crew)
                            (%g/first-worlds shared crews found)))
     :hints (("Goal" :in-theory (enable %g/first-worlds))))

   (defthm firsts-keep
     (implies (member-equal x found) (member-equal x (%g/firsts-with shareds found)))
     :hints (("Goal" :in-theory (enable %g/firsts-with))))

   (defthm firsts-have
     (implies (and (member-equal shared shareds)
                   (member-equal crew (%g/first-crews (%g/count) shared))
                   (%g/init-allowed (make-world (%g/count) shared crew)))
              (member-equal (make-world (%g/count) shared crew) (%g/firsts-with shareds found)))
     :hints (("Goal" :in-theory (enable %g/firsts-with)))
     :rule-classes nil)))

(defthm %g/first-is-listed
  (implies (%g/assumed) (member-equal (%r/run 0) (%g/firsts)))
  :hints (("Goal" :in-theory (enable %g/firsts world-p)
           :use (%g/run/starts
                 (:instance %g/first-choices/start (w (%r/run 0)))
                 (:instance firsts-have
                            (shared (shared-of (%r/run 0)))
                            (crew (tasks-below (%g/count) (third (%r/run 0))))
                            (shareds (%g/first-shareds
                                      (%g/init-options/all (- (%g/count) 1) (%g/count)) nil))
                            (found nil))))))

; ---- The steps of a world

(defund %g/step-of (self choices w)
  (graph-step w (%s/after self choices w) self (%g/move self choices w) (%g/changes self choices w)
              (%g/option self choices w)))

(local
 (progn
   (defthm task-steps-keep
     (implies (member-equal x steps) (member-equal x (%g/task-steps self blocked options w steps)))
     :hints (("Goal" :in-theory (enable %g/task-steps))))

   (defund option-step (self choices w)
     (if (%g/faults self choices w)
         (graph-step w w :fault nil nil nil)
       (graph-step w (%s/after self choices w) self (%g/move self choices w)
                   (%g/changes self choices w) choices)))

   (defthm task-steps-have
     (implies (and (member-equal choices options)
                   (or (%g/faults self choices w)
                       (and (not blocked) (natp (%g/move self choices w)))))
              (member-equal (option-step self choices w)
                            (%g/task-steps self blocked options w steps)))
     :hints (("Goal" :in-theory (enable %g/task-steps option-step)
              :induct (%g/task-steps self blocked options w steps))))

   (defthm steps-have
     (implies (and (natp n) (natp self) (< self n)
                   (member-equal choices (%g/options/all self w))
                   (or (%g/faults self choices w)
                       (and (not (%s/blocked self w)) (natp (%g/move self choices w)))))
              (member-equal (option-step self choices w) (%g/steps-below n w)))
     :hints (("Goal" :in-theory (enable %g/steps-below) :induct (induct-on-time n)))
     :rule-classes nil)

   (defthm idle-step-is-listed
     (member-equal (graph-step w w nil nil nil nil) (%g/steps-below n w))
     :hints (("Goal" :in-theory (enable %g/steps-below))))

   (defund is-real (step n w)
     (let ((self (step-self step)) (choices (step-choices step)))
       (implies (natp self)
                (and (< self n)
                     (not (%s/blocked self w))
                     (equal (step-from step) w)
                     (equal (step-to step) (%s/after self choices w))
                     (equal (step-move step) (%g/move self choices w))
                     (equal (step-changes step) (%g/changes self choices w))))))

   (defthm task-step-is-real
     (implies (and (member-equal step (%g/task-steps self blocked options w steps))
                   (equal blocked (%s/blocked self w))
                   (not (member-equal step steps))
                   (< self n))
              (is-real step n w))
     :hints (("Goal" :in-theory (enable %g/task-steps is-real)
              :induct (%g/task-steps self blocked options w steps))))

   (defthm step-is-real
     (implies (and (member-equal step (%g/steps-below k w)) (<= k n)) (is-real step n w))
     :hints (("Goal" :in-theory (enable %g/steps-below) :induct (induct-on-time k))
             ("Subgoal *1/1" :in-theory (enable %g/steps-below is-real)))
     :rule-classes nil)

   (defthm step-is-listed
     (implies (and (%g/assumed) (equal (task-count w) (%g/count)) (task-p self w)
                   (graph-faultless (%g/steps w)))
              (and (not (%g/faults self choices w))
                   (implies (and (not (%s/blocked self w)) (natp (%g/move self choices w)))
                            (member-equal (%g/step-of self choices w) (%g/steps w)))))
     :hints (("Goal" :in-theory (enable %g/steps task-p option-step %g/step-of)
              :use (%g/option/faults %g/option/stands
                    (:instance steps-have (n (%g/count)) (choices (%g/option self choices w)))
                    (:instance graph-faultless-step
                               (steps (%g/steps w)) (step (graph-step w w :fault nil nil nil))))))
     :rule-classes nil)))

; ---- The graph

(defund %g/entry-of (w)
  (cons w (graph-node (%g/steps w) (graph-due (%g/duties) (%g/steps w) nil))))

(defund %g/step-at (time)
  (let ((self (%r/pick time)) (w (%r/run time)))
    (if (and self (not (%s/blocked self w)) (natp (%g/move self (%g/choices time) w)))
        (%g/step-of self (%g/choices time) w)
      (graph-step w w nil nil nil nil))))

(local
 (progn
   (in-theory (disable (:e %g/entry-of) (:e %g/step-at)))

   (defthm explore-is-right
     (implies (and (equal duties (%g/duties))
                   (implies (hons-assoc-equal w graph)
                            (equal (hons-assoc-equal w graph) (%g/entry-of w)))
                   (hons-assoc-equal w (%g/explore room todo duties graph)))
              (equal (hons-assoc-equal w (%g/explore room todo duties graph)) (%g/entry-of w)))
     :hints (("Goal" :in-theory (enable %g/explore %g/entry-of)
              :induct (%g/explore room todo duties graph))))

   (defthm entry-is-right
     (implies (hons-assoc-equal w (%g/graph firsts))
              (equal (hons-assoc-equal w (%g/graph firsts)) (%g/entry-of w)))
     :hints (("Goal" :in-theory (enable %g/graph)))
     :rule-classes nil)

   (defthm node-holds
     (let ((steps (node-steps (cdr (hons-assoc-equal w nodes)))))
       (implies (and (%g/nodes-hold nodes graph) (hons-assoc-equal w nodes))
                (and (not (graph-unseen (graph-targets steps nil) graph))
                     (graph-faultless steps)
                     (%g/is-tidy w)
                     (%g/holds steps w)
                     (%g/steps-hold steps))))
     :hints (("Goal" :in-theory (enable %g/nodes-hold) :induct (len nodes)))
     :rule-classes nil)

   (defund is-reached (w)
     (and (world-p w)
          (equal (task-count w) (%g/count))
          (hons-assoc-equal w (%g/graph (%g/firsts)))))

   (defthm reached-holds
     (implies (and (%g/assumed) (is-reached w))
              (and (equal (task-count w) (%g/count))
                   (not (graph-unseen (graph-targets (%g/steps w) nil) (%g/graph (%g/firsts))))
                   (graph-faultless (%g/steps w))
                   (%g/is-tidy w)
                   (%g/holds (%g/steps w) w)
                   (%g/steps-hold (%g/steps w))))
     :hints (("Goal" :in-theory (enable is-reached %g/entry-of)
              :use ((:instance entry-is-right (firsts (%g/firsts)))
                    (:instance node-holds
                               (nodes (%g/graph (%g/firsts))) (graph (%g/graph (%g/firsts))))))))

   (defthm idle-step-stays
     (implies (and (%graphed) (is-reached w) (task-p self w) (not (natp (%g/move self choices w))))
              (equal (%s/after self choices w) w))
     :hints (("Goal" :in-theory (e/d (is-reached) (reached-holds))
              :use (reached-holds %s/after/parts
                    (:instance worlds-with-equal-parts (w2 (%s/after self choices w)))
                    (:instance %g/idles (target self))
                    (:instance %g/idles
                               (target (differing-task (task-count w) w
                                                       (%s/after self choices w))))))))

   (defthm step-at-is-listed
     (implies (and (%graphed) (natp time) (is-reached (%now)))
              (and (member-equal (%g/step-at time) (%g/steps (%now)))
                   (equal (step-from (%g/step-at time)) (%now))
                   (equal (step-to (%g/step-at time)) (%next))
                   (world-p (%next))
                   (equal (task-count (%next)) (%g/count))))
     :hints (("Goal" :in-theory (enable %g/step-at %g/step-of)
              :use (%g/run/steps
                    (:instance is-reached (w (%now)))
                    (:instance %g/steps (w (%now)))
                    (:instance idle-step-is-listed (n (%g/count)) (w (%now)))
                    (:instance %s/after/parts
                               (self (%r/pick time)) (choices (%g/choices time)) (w (%now)))
                    (:instance step-is-listed
                               (self (%r/pick time)) (choices (%g/choices time)) (w (%now))))))
     :rule-classes nil)

   (defthm next-is-reached
     (implies (and (%graphed) (natp time) (is-reached (%now))) (is-reached (%next)))
     :hints (("Goal" :expand (is-reached (%r/run (+ 1 time)))
              :in-theory (disable member-of-graph-targets graph-unseen-finds)
              :use (step-at-is-listed
                    (:instance member-of-graph-targets
                               (step (%g/step-at time)) (steps (%g/steps (%now))) (worlds nil))
                    (:instance graph-unseen-finds
                               (w (%next)) (worlds (graph-targets (%g/steps (%now)) nil))
                               (seen (%g/graph (%g/firsts)))))))
     :rule-classes nil)

   (defthm first-is-reached
     (implies (%g/assumed) (is-reached (%r/run 0)))
     :hints (("Goal" :in-theory (e/d (is-reached) (graph-unseen-finds))
              :use (%g/run/starts
                    (:instance %g/first-choices/start (w (%r/run 0)))
                    (:instance graph-unseen-finds
                               (w (%r/run 0)) (worlds (%g/firsts))
                               (seen (%g/graph (%g/firsts))))))))

   (defthm always-reached
     (implies (and (%graphed) (natp time)) (is-reached (%now)))
     :hints (("Goal" :induct (induct-on-time time))
             ("Subgoal *1/2" :use (:instance next-is-reached (time (- time 1))))))

   (defthm step-holds
     (implies (and (%g/steps-hold steps) (member-equal step steps) (natp (step-self step)))
              (%g/step-holds (step-self step) (step-from step) (step-to step)))
     :hints (("Goal" :in-theory (enable %g/steps-hold)))
     :rule-classes nil)

   (defthm first-holds
     (implies (and (%g/firsts-hold firsts) (member-equal w firsts)) (%g/first-holds w))
     :hints (("Goal" :in-theory (enable %g/firsts-hold)))
     :rule-classes nil)

   (defthm listed-step-is-real
     (implies (and (%graphed) (natp time) (member-equal step (%g/steps (%now)))
                   (natp (step-self step)))
              (let ((self (step-self step)) (choices (step-choices step)))
                (and (task-p self (%now))
                     (not (%s/blocked self (%now)))
                     (equal (step-from step) (%now))
                     (equal (step-to step) (%s/after self choices (%now)))
                     (equal (step-move step) (%g/move self choices (%now)))
                     (equal (step-changes step) (%g/changes self choices (%now))))))
     :hints (("Goal" :in-theory (enable %g/steps is-real task-p)
              :use (:instance step-is-real (k (%g/count)) (n (%g/count)) (w (%now)))))
     :rule-classes nil)

   (defthm task-is-natural
     (implies (task-p self w) (natp self))
     :hints (("Goal" :in-theory (enable task-p)))
     :rule-classes :forward-chaining)))

(defthm %g/run-follows
  (implies (and (%graphed) (natp time))
           (and (equal (hons-assoc-equal (%now) (%g/graph (%g/firsts))) (%g/entry-of (%now)))
                (member-equal (%g/step-at time) (%g/steps (%now)))
                (equal (step-from (%g/step-at time)) (%now))
                (equal (step-to (%g/step-at time)) (%next))))
  :hints (("Goal" :use (step-at-is-listed
                        (:instance is-reached (w (%now)))
                        (:instance entry-is-right (w (%now)) (firsts (%g/firsts))))))
  :rule-classes nil)

; ---- What follows of the run

(defconst *graph-safety*
  '((%g/always
     (let ((w (%r/run time)))
       (and (%g/first-holds (%r/run 0))
            (implies (natp time)
                     (and (equal (task-count w) (%g/count))
                          (%g/holds (%g/steps w) w)
                          (or (equal (%r/run (+ time 1)) w)
                              (%g/step-holds (%r/pick time) w (%r/run (+ time 1)))))))))
    (%g/any-step
     (let ((w (%r/run time)))
       (implies (and (natp time) (task-p self w))
                (and (equal (task-count w) (%g/count))
                     (not (%g/init-faults self choices (%g/count)))
                     (not (%g/faults self choices w))
                     (implies (and (not (%s/blocked self w)) (natp (%g/move self choices w)))
                              (and (%g/step-holds self w (%s/after self choices w))
                                   (graph-can self (%g/move self choices w)
                                              (if (%g/changes self choices w) t nil)
                                              (%g/steps w))))))))
    (%g/some-step
     (let* ((w (%r/run time))
            (choices (step-choices (car (graph-taking self move changes (%g/steps w))))))
       (implies (and (natp time) (natp self) (graph-can self move changes (%g/steps w)))
                (and (not (%s/blocked self w))
                     (equal (%g/move self choices w) move)
                     (iff (%g/changes self choices w) changes)))))))

(defmacro def-graph-fact (name &rest hints)
  `(defthm ,name (implies (%graphed) ,(cadr (assoc-eq name *graph-safety*)))
     :hints (("Goal" :do-not-induct t ,@hints))
     :rule-classes nil))

(def-graph-fact %g/any-step
  :in-theory (enable %g/step-of graph-can task-p)
  :use ((:instance step-is-listed (w (%now)))
        (:instance step-holds (steps (%g/steps (%now))) (step (%g/step-of self choices (%now))))
        (:instance graph-taking-finds
                   (steps (%g/steps (%now))) (step (%g/step-of self choices (%now)))
                   (changes (if (%g/changes self choices (%now)) t nil)))))

(def-graph-fact %g/always
  :use (%g/run/steps
        (:instance first-holds (firsts (%g/firsts)) (w (%r/run 0)))
        (:instance %g/any-step (self (%r/pick time)) (choices (%g/choices time)))))

(def-graph-fact %g/some-step
  :in-theory (enable graph-can)
  :use ((:instance graph-taking-found (steps (%g/steps (%now))))
        (:instance listed-step-is-real
                   (step (car (graph-taking self move changes (%g/steps (%now))))))))
