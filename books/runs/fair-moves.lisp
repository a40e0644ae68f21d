; An arbitrary run that is fair to each move of each task, and the proof that there is one.

(in-package "ACL2")

(include-book "descent")
(include-book "../fair-run")

(local
 (defxdoc def-run-fair-to-moves
   :parents (runs)
   :short "Introduce an arbitrary run that is weakly or strongly fair to each move."
   :long "<p>The moves of a system are numbered from 0 to M-1. After @(see def-system), define:</p>
<ul>
<li>@('(S/takes self move choices w)'): the task is not blocked, and the choices take it through
the waits of the move;</li>
<li>@('(S/changes self choices w)'): the step changes the world;</li>
<li>@('(S/is-fair move)'), which holds of moves only, and @('(S/is-strong move)').</li>
</ul>
<p>@('(def-moves S)') then defines @('(S/demanded self move w)'): the move is fair, some choices
take it to a change (@('S/can-move')), and none take it to no change (@('S/can-stutter')).</p>
<p>@('(def-run-fair-to-moves S M)') stands in place of @(see def-fair-run), takes the same
@(':example'), and gives all that it gives. It adds two constraints:</p>
<ul>
<li>@('S/run/chooses'): a step is made with the choices @('(S/choices time)');</li>
<li>@('S/run/is-fair-to-moves'): at @('(S/next-turn self move time)'), the task takes the move to
a change, or the move is not demanded, and if it is strong, never is again.</li>
</ul>
<p>@('(S/queue w time)') is such a run from any world. Each move of each task has a turn in a
queue, and so has each task as such. The first turn that is due is served, and goes to the
back.</p>"))

(defstub %s/move-count () t)
(defstub %s/takes (self move choices w) t)
(defstub %s/changes (self choices w) t)
(defstub %s/is-strong (move) t)
(defstub %s/demanded (self move w) t)
(defstub %s/can-move/witness (self move w) t)
(defstub %r/choices (time) t)
(defstub %r/next-turn (self move time) t)

(defconst *demanded-moves*
  '(implies (%s/demanded self move w)
            (and (%s/takes self move (%s/can-move/witness self move w) w)
                 (%s/changes self (%s/can-move/witness self move w) w))))

(defconst *demanded-is-move*
  '(implies (%s/demanded self move w) (and (natp move) (< move (%s/move-count)))))

(defconst *takes-unblocked*
  '(implies (%s/blocked self w) (not (%s/takes self move choices w))))

; RUN, PICK, CHOICES and NEXT-TURN are calls that lack their last arguments.
(defun fair-move-facts (run pick choices next-turn)
  `((%r/run/chooses
     (implies (and (natp time) (,@pick time) (not (%s/blocked (,@pick time) (,@run time))))
              (equal (,@run (+ time 1)) (%s/after (,@pick time) (,@choices time) (,@run time)))))
    (%r/run/is-fair-to-moves
     (implies (and (natp time) (task-p self (,@run time)) (natp move) (< move (%s/move-count)))
              (let ((later (,@next-turn self move time)))
                (and (natp later)
                     (<= time later)
                     (or (and (equal (,@pick later) self)
                              (%s/takes self move (,@choices later) (,@run later))
                              (%s/changes self (,@choices later) (,@run later)))
                         (and (not (%s/demanded self move (,@run later)))
                              (implies (and (%s/is-strong move) (natp then) (<= later then))
                                       (not (%s/demanded self move (,@run then))))))))))))

(defconst *fair-move-facts* (fair-move-facts '(%r/run) '(%r/pick) '(%r/choices) '(%r/next-turn)))

(make-event
 `(progn
    (def-assumption %s/demands/assumed
      (%s/move-count/is-natural (natp (%s/move-count)))
      (%s/demanded/moves ,*demanded-moves*)
      (%s/demanded/is-move ,*demanded-is-move*)
      (%s/takes/unblocked ,*takes-unblocked*))
    (def-assumption %r/choices/assumed ,(first *fair-move-facts*))
    (def-assumption %r/fair-to-moves/assumed ,(second *fair-move-facts*))))

; ---- A run from any world

; A turn is a task and a move. That of the move -1 is always due.
(defund turns-of-task (self moves)
  (if (zp moves)
      (list (cons self -1))
    (cons (cons self (- moves 1)) (turns-of-task self (- moves 1)))))

(defund turns-of-tasks (count moves)
  (and (not (zp count))
       (append (turns-of-task (- count 1) moves) (turns-of-tasks (- count 1) moves))))

(defund turn-sent-back (turn turns)
  (append (remove-equal turn turns) (list turn)))

(defmacro defund-as-written (name formals body)
  `(defund ,name ,formals (declare (xargs :normalize nil)) ,body))

(defconst *queue-run*
  '((defund-as-written %s/queue/is-due (turn w)
      (and (task-p (car turn) w)
           (or (equal (cdr turn) -1) (%s/demanded (car turn) (cdr turn) w))))
    (defund %s/queue/first-due (turns w)
      (declare (xargs :measure (len turns) :normalize nil))
      (cond ((atom turns) nil)
            ((%s/queue/is-due (car turns) w) (car turns))
            (t (%s/queue/first-due (cdr turns) w))))
    (defund-as-written %s/queue/serve (turns w)
      (let ((turn (%s/queue/first-due turns w)))
        (cons (turn-sent-back turn turns)
              (if (and (car turn) (not (%s/blocked (car turn) w)))
                  (%s/after (car turn) (%s/can-move/witness (car turn) (cdr turn) w) w)
                w))))
    (defund %s/queue/state (w time)
      (declare (xargs :measure (nfix time) :normalize nil))
      (if (zp time)
          (cons (turns-of-tasks (task-count w) (%s/move-count)) w)
        (%s/queue/serve (car (%s/queue/state w (- time 1))) (cdr (%s/queue/state w (- time 1))))))
    (defund-as-written %s/queue (w time) (cdr (%s/queue/state w time)))
    (defund-as-written %s/queue/turn (w time)
      (%s/queue/first-due (car (%s/queue/state w time)) (%s/queue w time)))
    (defund-as-written %s/queue/pick (w time) (car (%s/queue/turn w time)))
    (defund-as-written %s/queue/choices (w time)
      (%s/can-move/witness (%s/queue/pick w time) (cdr (%s/queue/turn w time))
                           (%s/queue w time)))))

(defconst *due-then*
  '(and (natp then) (<= later then) (%s/queue/is-due (cons self move) (%s/queue w then))))

(defconst *served-later*
  `(and (natp later)
        (<= time later)
        (or (equal (%s/queue/turn w later) (cons self move))
            (let ((then (%s/queue/due-again w self move later))) (not ,*due-then*)))))

(defconst *queue-next-pick*
  '(defund-as-written %s/queue/next-pick (w self time) (%s/queue/next-turn w self -1 time)))

(defconst *queue-facts*
  (rename-form
   `((%r/run/starts (equal (%s/queue w 0) w))
     ,@(fair-run-facts '(%s/queue w) '(%s/queue/pick w) '(%s/queue/next-pick w))
     ,@(fair-move-facts '(%s/queue w) '(%s/queue/pick w) '(%s/queue/choices w)
                        '(%s/queue/next-turn w)))
   '((%r/run . %s/queue))))

(defstub %s/queue/due-again (w self move later) t)
(defstub %s/queue/next-turn (w self move time) t)

(make-event
 `(progn
    ,@*queue-run*
    ,*queue-next-pick*
    (def-assumption %s/queue/assumed
      (%s/queue/due-again/definition
       (implies ,*due-then* (let ((then (%s/queue/due-again w self move later))) ,*due-then*)))
      (%s/queue/next-turn/definition
       (implies ,*served-later*
                (let ((later (%s/queue/next-turn w self move time))) ,*served-later*))))))

(defmacro %queued () '(and (%s/steps/assumed) (%s/demands/assumed) (%s/queue/assumed)))

(local
 (progn
   (defun place (turn turns)
     (if (or (atom turns) (equal turn (car turns))) 0 (+ 1 (place turn (cdr turns)))))

   (defthm member-of-append
     (iff (member-equal x (append a b)) (or (member-equal x a) (member-equal x b))))

   (defthm member-of-remove
     (iff (member-equal x (remove-equal y a)) (and (member-equal x a) (not (equal x y)))))

   (defthm place-in-append
     (implies (member-equal x a) (equal (place x (append a b)) (place x a))))

   (defthm place-never-rises
     (implies (not (equal x y)) (<= (place x (remove-equal y a)) (place x a)))
     :rule-classes :linear)

   (defthm place-falls
     (implies (and (member-equal x a) (%s/queue/is-due x w)
                   (not (equal x (%s/queue/first-due a w))))
              (< (place x (remove-equal (%s/queue/first-due a w) a)) (place x a)))
     :hints (("Goal" :in-theory (enable %s/queue/first-due)))
     :rule-classes :linear)

   (defthm task-has-turns
     (implies (and (natp moves) (integerp move) (<= -1 move) (< move moves))
              (member-equal (cons self move) (turns-of-task self moves)))
     :hints (("Goal" :in-theory (enable turns-of-task))))

   (defthm tasks-have-turns
     (implies (and (natp moves) (integerp move) (<= -1 move) (< move moves)
                   (integerp count) (natp self) (< self count))
              (member-equal (cons self move) (turns-of-tasks count moves)))
     :hints (("Goal" :in-theory (enable turns-of-tasks))))

   (defthm first-due-is-a-task
     (implies (car (%s/queue/first-due turns w))
              (task-p (car (%s/queue/first-due turns w)) w))
     :hints (("Goal" :in-theory (enable %s/queue/first-due %s/queue/is-due))))

   (defthm first-due-is-due
     (implies (%s/queue/first-due turns w) (%s/queue/is-due (%s/queue/first-due turns w) w))
     :hints (("Goal" :in-theory (enable %s/queue/first-due)))
     :rule-classes nil)

   (in-theory (enable %s/queue %s/queue/turn %s/queue/serve turn-sent-back))

   (defthm count-of-queue
     (implies (%s/steps/assumed)
              (equal (task-count (cdr (%s/queue/state w time))) (task-count w)))
     :hints (("Goal" :in-theory (enable %s/queue/state))))

   (defthm turn-is-kept
     (implies (member-equal turn (turns-of-tasks (task-count w) (%s/move-count)))
              (member-equal turn (car (%s/queue/state w time))))
     :hints (("Goal" :in-theory (enable %s/queue/state))))

   (defthm next-state
     (implies (natp time)
              (equal (%s/queue/state w (+ 1 time))
                     (%s/queue/serve (car (%s/queue/state w time)) (%s/queue w time))))
     :hints (("Goal" :expand (%s/queue/state w (+ 1 time)))))

   (defund distance (w turn time)
     (list (place turn (car (%s/queue/state w time)))))

   (defund has-turn (w turn)
     (member-equal turn (turns-of-tasks (task-count w) (%s/move-count))))

   (defthm order-of-numbers
     (implies (and (natp m) (natp n)) (equal (lex< (list m) (list n)) (< m n)))
     :hints (("Goal" :in-theory (enable lex< lex-items<))))

   (defthm distance-shrinks
     (implies (and (has-turn w turn) (natp time) (not (equal (%s/queue/turn w time) turn)))
              (and (not (lex< (distance w turn time) (distance w turn (+ 1 time))))
                   (implies (%s/queue/is-due turn (%s/queue w time))
                            (lex< (distance w turn (+ 1 time)) (distance w turn time)))))
     :hints (("Goal" :in-theory (enable distance has-turn))))

   (in-theory (disable %s/queue %s/queue/turn))

   (make-event
    `(defund is-served (w self move time)
       (let ((later (%s/queue/next-turn w self move time))) ,*served-later*)))

   (defmacro starved ()
     '(and (%s/queue/assumed) (has-turn w (cons self move)) (natp start)
           (not (is-served w self move start))))

   (make-event
    `(defthm-from starved-for-ever
       (implies (starved) (let ((time start)) (not ,*served-later*)))
       ((:instance %s/queue/next-turn/definition (time start)))
       is-served))

   (defthm starved-turn-advances
     (implies (and (starved) (natp time) (<= start time))
              (let ((later (%s/queue/due-again w self move time))
                    (turn (cons self move)))
                (and (not (lex< (distance w turn time) (distance w turn (+ time 1))))
                     (natp later)
                     (<= time later)
                     (lex< (distance w turn (+ later 1)) (distance w turn later)))))
     :hints (("Goal" :use ((:instance starved-for-ever (later time))
                           (:instance starved-for-ever
                                      (later (%s/queue/due-again w self move time))))))
     :rule-classes nil)

   (defthm-instance none-is-starved (not (starved)) %d/is-finite
     ((%d/assumed . (lambda () (starved)))
      (%d/start . (lambda () start))
      (%d/measure . (lambda (time) (distance w (cons self move) time)))
      (%d/next-fall . (lambda (time) (%s/queue/due-again w self move time)))
      (%d/starts)
      (%d/never-rises starved-turn-advances)
      (%d/falls-again starved-turn-advances)))

   (defthm task-of-queue
     (implies (%s/steps/assumed) (equal (task-p self (%s/queue w time)) (task-p self w)))
     :hints (("Goal" :in-theory (enable task-p %s/queue))))

   (defthm each-has-turn
     (implies (and (%s/demands/assumed) (task-p self w)
                   (or (equal move -1) (and (natp move) (< move (%s/move-count)))))
              (has-turn w (cons self move)))
     :hints (("Goal" :in-theory (enable has-turn task-p) :use %s/move-count/is-natural)))

   (defthm served-turn-is-due
     (implies (%s/queue/turn w time) (%s/queue/is-due (%s/queue/turn w time) (%s/queue w time)))
     :hints (("Goal" :in-theory (enable %s/queue/turn)
              :use (:instance first-due-is-due
                              (turns (car (%s/queue/state w time))) (w (%s/queue w time)))))
     :rule-classes nil)

   (in-theory (enable %s/queue/pick %s/queue/choices %s/queue/next-pick %s/queue/is-due
                      is-served))))

(defmacro def-queue-fact (name &rest hints)
  `(defthm ,name (implies (%queued) ,(cadr (assoc-eq name *queue-facts*)))
     :hints (("Goal" :do-not-induct t ,@hints))
     :rule-classes nil))

(def-queue-fact %s/queue/starts :in-theory (enable %s/queue %s/queue/state))
(def-queue-fact %s/queue/picks :in-theory (e/d (%s/queue/turn) (task-of-queue)))
(def-queue-fact %s/queue/chooses :in-theory (enable %s/queue %s/queue/turn))

(def-queue-fact %s/queue/steps
  :in-theory (enable %s/queue %s/queue/turn)
  :use (:instance %s/after/is-transition (self (%s/queue/pick w time))
                  (choices (%s/queue/choices w time)) (w (%s/queue w time))))

(def-queue-fact %s/queue/is-fair
  :use ((:instance none-is-starved (move -1) (start time))
        (:instance %s/queue/due-again/definition (move -1)
                   (later (%s/queue/next-pick w self time))
                   (then (%s/queue/next-pick w self time)))))

(local
 (defthm turn-comes
   (implies (and (%queued) (natp time) (task-p self w) (natp move) (< move (%s/move-count)))
            (let ((later (%s/queue/next-turn w self move time)))
              (and (natp later)
                   (<= time later)
                   (or (equal (%s/queue/turn w later) (cons self move))
                       (implies (and (natp then) (<= later then))
                                (not (%s/demanded self move (%s/queue w then))))))))
   :hints (("Goal" :use ((:instance none-is-starved (start time))
                         (:instance %s/queue/due-again/definition
                                    (later (%s/queue/next-turn w self move time))))))
   :rule-classes nil))

(local
 (defthm served-move-is-taken
   (implies (and (%s/demands/assumed) (natp move) (equal (%s/queue/turn w time) (cons self move)))
            (and (equal (%s/queue/pick w time) self)
                 (%s/takes self move (%s/queue/choices w time) (%s/queue w time))
                 (%s/changes self (%s/queue/choices w time) (%s/queue w time))))
   :hints (("Goal" :use (served-turn-is-due (:instance %s/demanded/moves (w (%s/queue w time))))))
   :rule-classes nil))

(def-queue-fact %s/queue/is-fair-to-moves
  :in-theory (union-theories '(task-of-queue) (theory 'minimal-theory))
  :use (turn-comes
        (:instance turn-comes (then (%s/queue/next-turn w self move time)))
        (:instance served-move-is-taken (time (%s/queue/next-turn w self move time)))))

; ---- The macros

(program)

(defmacro def-moves (system)
  (rename-form
   `(isolated-events
     (def-some-choices %s/can-move (self move w)
       (and (%s/takes self move choices w) (%s/changes self choices w)))
     (def-some-choices %s/can-stutter (self move w)
       (and (%s/takes self move choices w) (not (%s/changes self choices w))))
     (defun-open %s/demanded (self move w)
       (and (%s/is-fair move) (%s/can-move self move w) (not (%s/can-stutter self move w))))
     (defthm-from %s/demanded/moves ,*demanded-moves* (%s/can-move/attained) %s/demanded)
     (defthm %s/takes/unblocked ,*takes-unblocked*
       :hints (("Goal" :in-theory (theory 'minimal-theory)
                :expand (%s/takes self move choices w)
                :do-not '(preprocess)
                :do-not-induct t))
       :rule-classes nil))
   `((%s . ,system))))

(defun with-move-count (moves form)
  (cond ((equal form '(%s/move-count)) moves)
        ((atom form) form)
        (t (cons (with-move-count moves (car form)) (with-move-count moves (cdr form))))))

(defun move-count-renaming (moves)
  `((%s/move-count . (lambda () ,moves)) (%s/move-count/is-natural)))

(defun queue-instances (facts moves renaming)
  (and facts
       (cons `(defthm-instance ,@(rename-form (with-move-count moves (car facts)) renaming)
                ,(caar facts) (,@(move-count-renaming moves) ,@renaming)
                :rules ((:e natp)))
             (queue-instances (cdr facts) moves renaming))))

(defun queue-proofs (facts)
  (and facts
       (cons `(:instance ,(rename-symbol (caar facts) '((%r/run . %s/queue))) (w %first))
             (queue-proofs (cdr facts)))))

(defmacro def-run-fair-to-moves (system moves &key example)
  (declare (xargs :guard (and (symbolp system) (natp moves))))
  (let ((renaming `((%s . ,system) (%r . ,system)))
        (facts (with-move-count moves `(,@*fair-run-facts* ,@*fair-move-facts*))))
    (fair-run-event
     system example
     `(,@(rename-form
          (with-move-count
           moves
           `((defthm %s/demanded/is-move ,*demanded-is-move*
               :hints (("Goal" :in-theory (enable %s/demanded %s/is-fair) :do-not-induct t))
               :rule-classes nil)
             ,@*queue-run*
             (defchoose %s/queue/due-again (then) (w self move later) ,*due-then*)
             (defchoose %s/queue/next-turn (later) (w self move time) ,*served-later*)
             ,*queue-next-pick*))
          renaming)
       ,@(queue-instances *queue-facts* moves renaming))
     '((%r/run (time) (%s/queue %first time))
       (%r/pick (time) (%s/queue/pick %first time))
       (%r/next-pick (self time) (%s/queue/next-pick %first self time))
       (%r/choices (time) (%s/queue/choices %first time))
       (%r/next-turn (self move time) (%s/queue/next-turn %first self move time)))
     facts (queue-proofs facts))))
