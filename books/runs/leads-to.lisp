; What is pending does not stay so for ever, in a run that is fair to moves.

(in-package "ACL2")

(include-book "fair-moves")
(include-book "../invariance")

(local
 (defxdoc def-ending
   :parents (runs)
   :short "Prove that a claim is not pending for ever."
   :long "<p>After @(see def-run-fair-to-moves), @('(def-ending P S M INV :tasks (i ...))')
proves</p>
@({
 (implies (natp time)
          (let ((later (P/end i ... time)))
            (and (natp later)
                 (<= time later)
                 (equal (task-count (S/run later)) (task-count (S/run time)))
                 (not (P/pending i ... (S/run later))))))
})
<p>as @('P/ends'). It needs five functions of the tasks and the world, @('P/pending'),
@('P/rank'), @('P/helper'), @('P/move') and @('P/awaited'), and @('(P/waits n j i ... w)').
While the claim is pending:</p>
<ul>
<li>@('P/has-helper'): the helper is a task, and the move is demanded of it. If the move is strong,
or is -2 for none, the helper may instead wait, in the earlier claim that is awaited;</li>
<li>@('P/rank-falls'): a step lowers the rank, or else does not raise it, keeps the helper, the
move and the awaited claim, and is not the helper's taking the move to a change.</li>
</ul>
<p>@(':earlier ((E j) ...)') lists claims that have ended, with their arguments, of which @('j') is
the helper. @('P/waits') says that the one of number @('n') is pending.</p>
<p>With @(':freedom F'), a theorem of starvation freedom or of @(see resting-freedom), the move -1
stands for any step of the helper.</p>
<p>With @(':or-moves t'), a step by which the first of the tasks changes the world is an end too,
and @('P/rank-falls') need not hold of it. With @(':or-moves F'), only a step of which
@('(F self choices w)') holds is.</p>
<p>See also @(see def-eventually).</p>"))

(local
 (defxdoc def-eventually
   :parents (runs)
   :short "Prove that a goal is reached."
   :long "<p>After @(see def-ending), @('(def-eventually name S INV P :tasks (i ...))') proves
that, if the tasks are distinct, @('P/goal') holds at the time @('(name/later i ...)'). It
needs:</p>
<ul>
<li>@('P/begins'): in an initial world, the goal holds or the claim is pending;</li>
<li>@('P/pends'): after a step in which the claim is pending, the goal holds or it still is.</li>
</ul>
<p>With @(':trigger t'), any time at which @('P/trigger') holds takes the place of the start, and
the goal holds at @('(name/later i ... time)'), then or later.</p>
<p>With @(':stays t'), the goal holds from that time on. This needs @('P/lasts'): once the goal
holds or the claim is pending, one of the two always does, and the measure @('P/lapses') never
rises, and falls whenever the goal is lost.</p>"))

; The stubs lack the claim's tasks, which an instance supplies as free variables.
(defstub %p/pending (w) t)
(defstub %p/rank (w) t)
(defstub %p/helper (w) t)
(defstub %p/move (w) t)
(defstub %p/awaited (w) t)
(defstub %p/waits (n j w) t)
(defstub %p/wait-end (n j time) t)
(defstub %p/has-freedom () t)
(defstub %p/free-step (self time) t)
(defstub %p/or-moves () t)
(defstub %p/first-task () t)
(defstub %p/is-end (self choices w) t)
(defstub %p/end (time) t)

(defconst *moved-later*
  '(and (equal (%r/pick later) (%p/first-task))
        (not (%s/blocked (%p/first-task) (%r/run later)))
        (%p/is-end (%p/first-task) (%r/choices later) (%r/run later))))

(defun ended-later (moved)
  `(and (natp later)
        (<= time later)
        (equal (task-count (%r/run later)) (task-count (%r/run time)))
        ,(if moved
             `(or (not (%p/pending (%r/run later))) ,moved)
           '(not (%p/pending (%r/run later))))))

(defun ending-statement (moved)
  `(implies (natp time) (let ((later (%p/end time))) ,(ended-later moved))))

(defconst *may-have-moved* `(and (%p/or-moves) ,*moved-later*))

(defmacro %any-move (w) `(and (%p/has-freedom) (equal (%p/move ,w) -1)))

(defmacro %helps (self choices w)
  `(and (equal ,self (%p/helper ,w))
        (or (%any-move ,w)
            (and (%s/takes ,self (%p/move ,w) ,choices ,w) (%s/changes ,self ,choices ,w)))))

(defmacro %same-help (w2 w)
  `(and (equal (%p/helper ,w2) (%p/helper ,w))
        (equal (%p/move ,w2) (%p/move ,w))
        (equal (%p/awaited ,w2) (%p/awaited ,w))))

(make-event
 `(def-assumption %p/helped/assumed
    (%p/has-helper
     (implies (and (%inv w) (%p/pending w))
              (and (task-p (%p/helper w) w)
                   (or (%any-move w)
                       (%s/demanded (%p/helper w) (%p/move w) w)
                       (and (%p/waits (%p/awaited w) (%p/helper w) w)
                            (or (equal (%p/move w) -2) (%s/is-strong (%p/move w))))))))
    (%p/rank-falls
     (implies (and (%go) (%p/pending w) (%p/pending (%w2))
                   (not (and (%p/or-moves) (equal self (%p/first-task))
                             (%p/is-end self choices w))))
              (or (lex< (%p/rank (%w2)) (%p/rank w))
                  (and (not (lex< (%p/rank w) (%p/rank (%w2))))
                       (%same-help (%w2) w)
                       (not (%helps self choices w))))))
    (%p/wait-ends
     (implies (natp time)
              (let ((later (%p/wait-end n j time)))
                (and (natp later) (<= time later) (not (%p/waits n j (%r/run later)))))))
    (%p/freedom
     (implies (and (%p/has-freedom) (natp time) (task-p self (%now)))
              (let ((later (%p/free-step self time)))
                (and (natp later)
                     (<= time later)
                     (equal (%r/pick later) self)
                     (not (%s/blocked self (%r/run later)))))))
    (%p/end/definition
     (implies ,(ended-later *may-have-moved*)
              (let ((later (%p/end time))) ,(ended-later *may-have-moved*))))))

(defmacro %fair-to-demands () '(and (%s/demands/assumed) (%r/fair-to-moves/assumed)))

(defmacro %choosing ()
  '(and (%legal) (%r/fair/assumed) (%r/choices/assumed) (%inv/assumed)))

(local
 (progn
   (defund steps (time)
     (and (%r/pick time) (not (%s/blocked (%r/pick time) (%now)))))

   (defthm-from step-of-run
     (implies (and (%choosing) (natp time))
              (if (steps time)
                  (and (task-p (%r/pick time) (%now))
                       (not (%s/blocked (%r/pick time) (%now)))
                       (equal (%s/after (%r/pick time) (%r/choices time) (%now)) (%next)))
                (equal (%next) (%now))))
     (%r/run/picks %r/run/steps %r/run/chooses)
     steps)

   (defund goes-on (time)
     (and (%p/pending (%now))
          (not (and (%p/or-moves)
                    (equal (%r/pick time) (%p/first-task))
                    (not (%s/blocked (%p/first-task) (%now)))
                    (%p/is-end (%p/first-task) (%r/choices time) (%now))))))

   (make-event
    `(defund endless (time)
       (and (%choosing) (%fair-to-demands) (%p/helped/assumed) (natp time)
            (let ((later (%p/end time))) (not ,(ended-later *may-have-moved*))))))

   (defthm endless-setting
     (implies (endless time)
              (and (%choosing) (%fair-to-demands) (%p/helped/assumed) (natp time)))
     :hints (("Goal" :in-theory (union-theories '(endless) (theory 'minimal-theory))))
     :rule-classes :forward-chaining)

   (defthm endless-goes-on
     (implies (and (endless time) (natp later) (<= time later))
              (goes-on later))
     :hints (("Goal" :use %p/end/definition
              :in-theory (union-theories '(endless goes-on %r/count-is-constant)
                                         (theory 'minimal-theory)))))

   (defthm endless-is-pending
     (implies (and (endless time) (natp later) (<= time later))
              (%p/pending (%r/run later)))
     :hints (("Goal" :use endless-goes-on :in-theory '(goes-on))))

   (defund falls (time)
     (lex< (%p/rank (%next)) (%p/rank (%now))))

   (defund helped (time)
     (and (steps time) (%helps (%r/pick time) (%r/choices time) (%now))))

   (defthm-from rank-across-step
     (implies (and (%choosing) (%p/helped/assumed) (natp time)
                   (goes-on time) (%p/pending (%next)))
              (and (not (lex< (%p/rank (%now)) (%p/rank (%next))))
                   (or (falls time) (and (%same-help (%next) (%now)) (not (helped time))))))
     (step-of-run
      (:instance %p/rank-falls (self (%r/pick time)) (choices (%r/choices time)) (w (%now))))
     goes-on falls helped %inv/always lex<-is-irreflexive lex<-is-asymmetric)

   (defchoose next-fall (later) (time)
     (and (natp later) (<= time later) (falls later)))

   (defund falls-again (time)
     (let ((later (next-fall time)))
       (and (natp later) (<= time later) (falls later))))

   ; From TIME on, the rank has come to rest.
   (defmacro settled ()
     '(and (endless start) (natp time) (<= start time) (not (falls-again time))))

   (defthm settled-step
     (implies (and (settled) (natp later) (<= time later))
              (and (%same-help (%r/run (+ later 1)) (%r/run later)) (not (helped later))))
     :hints (("Goal" :in-theory (enable falls-again)
              :use (next-fall (:instance rank-across-step (time later)))))
     :rule-classes nil)

   (defthm settled-help
     (implies (and (settled) (natp later) (<= time later))
              (%same-help (%r/run later) (%now)))
     :hints (("Goal" :induct (induct-on-time later))
             (and stable-under-simplificationp
                  '(:use (:instance settled-step (later (- later 1))))))
     :rule-classes nil)

   (defthm task-is-not-nil (not (task-p nil w)) :hints (("Goal" :in-theory (enable task-p))))

   (defthm settled-has-helper
     (implies (and (settled) (natp later) (<= time later))
              (let ((helper (%p/helper (%now))) (move (%p/move (%now))) (w (%r/run later)))
                (and (task-p helper w)
                     (or (%any-move (%now))
                         (%s/demanded helper move w)
                         (and (%p/waits (%p/awaited (%now)) helper w)
                              (or (equal move -2) (%s/is-strong move)))))))
     :hints (("Goal" :use (settled-help (:instance %p/has-helper (w (%r/run later))))))
     :rule-classes nil)

   (defthm settled-is-not-helped
     (implies (and (settled) (natp later) (<= time later)
                   (equal (%r/pick later) (%p/helper (%now))))
              (and (implies (%any-move (%now)) (%s/blocked (%r/pick later) (%r/run later)))
                   (not (and (%s/takes (%r/pick later) (%p/move (%now)) (%r/choices later)
                                       (%r/run later))
                             (%s/changes (%r/pick later) (%r/choices later) (%r/run later))))))
     :hints (("Goal" :in-theory (enable helped steps)
              :use (settled-help
                    settled-step
                    (:instance %p/has-helper (w (%r/run later)))
                    (:instance %s/takes/unblocked (self (%r/pick later)) (move (%p/move (%now)))
                               (choices (%r/choices later)) (w (%r/run later))))))
     :rule-classes nil)

   (defthm settled-helper-is-task
     (implies (settled) (task-p (%p/helper (%now)) (%r/run 0)))
     :hints (("Goal" :use (:instance %p/has-helper (w (%now))))))

   (defthm settled-has-one-move
     (implies (settled) (not (%any-move (%now))))
     :hints (("Goal" :use ((:instance %p/freedom (self (%p/helper (%now))))
                           (:instance settled-is-not-helped
                                      (later (%p/free-step (%p/helper (%now)) time))))))
     :rule-classes nil)

   (defmacro demanded-at (time)
     `(%s/demanded (%p/helper (%now)) (%p/move (%now)) (%r/run ,time)))

   (defmacro wait-end (time)
     `(%p/wait-end (%p/awaited (%now)) (%p/helper (%now)) ,time))

   (defthm settled-demands-again
     (implies (and (settled) (natp later) (<= time later))
              (and (natp (wait-end later))
                   (<= later (wait-end later))
                   (demanded-at (wait-end later))))
     :hints (("Goal" :use (settled-has-one-move
                           (:instance %p/wait-ends (time later)
                                      (n (%p/awaited (%now))) (j (%p/helper (%now))))
                           (:instance settled-has-helper (later (wait-end later))))))
     :rule-classes nil)

   (defthm settled-move-is-a-move
     (implies (settled) (and (natp (%p/move (%now))) (< (%p/move (%now)) (%s/move-count))))
     :hints (("Goal" :use ((:instance settled-demands-again (later time))
                           (:instance %s/demanded/is-move (self (%p/helper (%now)))
                                      (move (%p/move (%now))) (w (%r/run (wait-end time)))))))
     :rule-classes nil)

   (defthm settled-is-unfair
     (implies (and (settled) (natp later) (<= time later) (not (demanded-at later)))
              (%s/is-strong (%p/move (%now))))
     :hints (("Goal" :use (settled-has-one-move settled-move-is-a-move settled-has-helper)))
     :rule-classes nil)

   (defmacro next-turn () '(%r/next-turn (%p/helper (%now)) (%p/move (%now)) time))

   (defthm never-settled
     (not (settled))
     :hints (("Goal" :use (settled-move-is-a-move
                           (:instance %r/run/is-fair-to-moves (self (%p/helper (%now)))
                                      (move (%p/move (%now))) (then (wait-end (next-turn))))
                           (:instance settled-is-not-helped (later (next-turn)))
                           (:instance settled-is-unfair (later (next-turn)))
                           (:instance settled-demands-again (later (next-turn))))))
     :rule-classes nil)

   (defthm endless-descends
     (implies (and (endless start) (natp time) (<= start time))
              (and (not (lex< (%p/rank (%now)) (%p/rank (%next))))
                   (falls-again time)))
     :hints (("Goal" :use (never-settled rank-across-step)))
     :rule-classes nil)

   (defthm-instance never-endless (not (endless start)) %d/is-finite
     ((%d/assumed . (lambda () (endless start)))
      (%d/start . (lambda () start))
      (%d/measure . (lambda (time) (%p/rank (%now))))
      (%d/next-fall . next-fall)
      (%d/starts)
      (%d/never-rises endless-descends)
      (%d/falls-again endless-descends))
     :rules (endless-setting falls-again falls))))

(make-event
 `(defthm-from %p/ending
    (implies (and (%choosing) (%fair-to-demands) (%p/helped/assumed))
             ,(ending-statement *may-have-moved*))
    ((:instance never-endless (start time)))
    endless))

; ---- From an end to the goal

(defstub %p/valid (w) t)
(defstub %p/trigger (w) t)
(defstub %p/goal (w) t)
(defstub %p/lapses (w) t)
(defstub %p/start () t)
(defstub %p/later () t)
(defstub %p/lapse (later) t)

(defconst *goal-then* '(implies (and (natp then) (<= later then)) (%p/goal (%r/run then))))

(defun goal-later (start stays)
  `(and (natp later)
        (<= ,start later)
        ,(if stays `(let ((then (%p/lapse later))) ,*goal-then*) '(%p/goal (%r/run later)))))

(defconst *reached-later* (goal-later '(%p/start) nil))
(defconst *kept-later* (goal-later '(%p/start) t))

(defmacro %under-way (w) `(or (%p/goal ,w) (%p/pending ,w)))

(make-event
 `(progn
    (def-assumption %p/begun/assumed
      (%p/ends ,(ending-statement nil))
      (%p/begins (implies (and (%inv w) (%p/valid w) (%p/trigger w)) (%under-way w))))
    (def-assumption %p/reached/assumed
      (%p/pends (implies (and (%go) (%p/pending w)) (%under-way (%w2))))
      (%p/later/reaches
       (implies ,*reached-later* (let ((later (%p/later))) ,*reached-later*))))
    (def-assumption %p/kept/assumed
      (%p/valid/by-count
       (implies (and (%p/valid w) (equal (task-count w2) (task-count w))) (%p/valid w2)))
      (%p/lasts
       (implies (and (%go) (%p/valid w) (%under-way w))
                (and (%under-way (%w2))
                     (not (lex< (%p/lapses w) (%p/lapses (%w2))))
                     (or (not (%p/goal w))
                         (%p/goal (%w2))
                         (lex< (%p/lapses (%w2)) (%p/lapses w))))))
      (%p/lapse/definition
       (implies (not ,*goal-then*) (let ((then (%p/lapse later))) (not ,*goal-then*))))
      (%p/later/keeps (implies ,*kept-later* (let ((later (%p/later))) ,*kept-later*))))))

(defthm-from task-p-by-count
  (implies (and (task-p i w) (equal (task-count w2) (task-count w))) (task-p i w2))
  nil task-p)

(defmacro %triggered ()
  '(and (%choosing) (%p/begun/assumed)
        (natp (%p/start)) (%p/valid (%r/run (%p/start))) (%p/trigger (%r/run (%p/start)))))

(local
 (progn
   (defthm-from under-way-at-start
     (implies (%triggered) (%under-way (%r/run (%p/start))))
     ((:instance %p/begins (w (%r/run (%p/start)))))
     %inv/always)

   (defthm-from pending-across-step
     (implies (and (%choosing) (%p/reached/assumed) (natp time) (%p/pending (%now)))
              (%under-way (%next)))
     (step-of-run
      (:instance %p/pends (self (%r/pick time)) (choices (%r/choices time)) (w (%now))))
     %inv/always)

   (make-event `(defund is-reached () (let ((later (%p/later))) ,*reached-later*)))
   (in-theory (disable (:e is-reached)))

   (defthm goal-is-missed
     (implies (and (%p/reached/assumed) (not (is-reached)) (natp later) (<= (%p/start) later))
              (not (%p/goal (%r/run later))))
     :hints (("Goal" :use %p/later/reaches :in-theory '(is-reached))))

   (defthm pending-until-reached
     (implies (and (%triggered) (%p/reached/assumed) (not (is-reached))
                   (natp time) (<= (%p/start) time))
              (%p/pending (%now)))
     :hints (("Goal" :induct (induct-on-time time))
             (and stable-under-simplificationp
                  '(:use (under-way-at-start (:instance pending-across-step (time (- time 1)))))))
     :rule-classes nil)))

(make-event
 `(defthm-from %p/reaching
    (implies (and (%triggered) (%p/reached/assumed))
             (let ((later (%p/later))) ,*reached-later*))
    ((:instance %p/ends (time (%p/start)))
     (:instance pending-until-reached (time (%p/end (%p/start)))))
    is-reached))

(local
 (progn
   (defund is-late (time)
     (and (%triggered) (%p/kept/assumed) (natp time) (<= (%p/start) time)))

   (defthm late-is-natural
     (implies (is-late time) (natp time))
     :hints (("Goal" :in-theory (enable is-late)))
     :rule-classes :forward-chaining)

   (defthm later-is-late
     (implies (and (is-late time) (natp later) (<= time later)) (is-late later))
     :hints (("Goal" :in-theory (enable is-late))))

   (defund lapses-fall (time)
     (lex< (%p/lapses (%next)) (%p/lapses (%now))))

   (defthm-from lapses-across-step
     (implies (and (is-late time) (%under-way (%now)))
              (and (%under-way (%next))
                   (not (lex< (%p/lapses (%now)) (%p/lapses (%next))))
                   (or (not (%p/goal (%now))) (%p/goal (%next)) (lapses-fall time))))
     (step-of-run
      (:instance %p/valid/by-count (w (%r/run (%p/start))) (w2 (%now)))
      (:instance %p/lasts (self (%r/pick time)) (choices (%r/choices time)) (w (%now))))
     is-late lapses-fall %inv/always %r/count-is-constant lex<-is-irreflexive)

   (defthm always-under-way
     (implies (is-late time) (%under-way (%now)))
     :hints (("Goal" :induct (induct-on-time time) :in-theory (enable is-late))
             (and stable-under-simplificationp
                  '(:use (under-way-at-start (:instance lapses-across-step (time (- time 1)))))))
     :rule-classes nil)

   (defchoose next-lapse (later) (time)
     (and (natp later) (<= time later) (lapses-fall later)))

   (defund lapses-again (time)
     (let ((later (next-lapse time)))
       (and (natp later) (<= time later) (lapses-fall later))))

   (defthm goal-across-step
     (implies (and (is-late time) (not (lapses-again time)) (natp later) (<= time later)
                   (%p/goal (%r/run later)))
              (%p/goal (%r/run (+ later 1))))
     :hints (("Goal" :in-theory (enable lapses-again)
              :use (next-lapse (:instance lapses-across-step (time later)))))
     :rule-classes nil)

   (defthm goal-stays
     (implies (and (is-late time) (not (lapses-again time)) (natp later) (<= time later)
                   (%p/goal (%r/run later)) (natp then) (<= later then))
              (%p/goal (%r/run then)))
     :hints (("Goal" :induct (induct-on-time then))
             (and stable-under-simplificationp
                  '(:use (:instance goal-across-step (later (- then 1))))))
     :rule-classes nil)

   (make-event `(defund is-kept () (let ((later (%p/later))) ,*kept-later*)))
   (in-theory (disable (:e is-kept)))

   (defthm goal-comes-again
     (implies (is-late time)
              (let ((later (%p/end time)))
                (and (natp later) (<= time later) (<= (%p/start) later) (%p/kept/assumed)
                     (%p/goal (%r/run later)))))
     :hints (("Goal" :in-theory (enable is-late)
              :use (%p/ends (:instance always-under-way (time (%p/end time))))))
     :rule-classes nil)

   (defmacro unsteady () '(and (is-late (%p/start)) (not (is-kept))))

   (defthm-from unsteady-descends
     (implies (and (unsteady) (natp time) (<= (%p/start) time))
              (and (not (lex< (%p/lapses (%now)) (%p/lapses (%next))))
                   (lapses-again time)))
     ((:instance later-is-late (time (%p/start)) (later time))
      always-under-way
      lapses-across-step
      goal-comes-again
      (:instance %p/later/keeps (later (%p/end time)))
      (:instance goal-stays (later (%p/end time)) (then (%p/lapse (%p/end time)))))
     is-kept)

   (defthm-instance never-unsteady (not (unsteady)) %d/is-finite
     ((%d/assumed . (lambda () (unsteady)))
      (%d/start . %p/start)
      (%d/measure . (lambda (time) (%p/lapses (%now))))
      (%d/next-fall . next-lapse)
      (%d/starts)
      (%d/never-rises unsteady-descends)
      (%d/falls-again unsteady-descends))
     :rules (late-is-natural lapses-again lapses-fall))))

(make-event
 `(defthm %p/keeping
    (implies (and (%triggered) (%p/kept/assumed))
             (let ((later (%p/later))) (and (natp later) (<= (%p/start) later) ,*goal-then*)))
    :hints (("Goal" :in-theory (enable is-late is-kept)
             :use (never-unsteady (:instance %p/lapse/definition (later (%p/later))))))
    :rule-classes nil))

; ---- The macros

(program)

(defconst *claim-functions*
  '((%p/pending w) (%p/rank w) (%p/helper w) (%p/move w) (%p/awaited w) (%p/end time)
    (%p/trigger w) (%p/goal w) (%p/lapses w) (%p/lapse later)))

; Give TASKS to each call of the claim's functions.
(mutual-recursion
 (defun with-claim-tasks (tasks form)
   (cond ((atom form) form)
         ((equal form '(%p/first-task)) (car tasks))
         ((assoc-eq (car form) *claim-functions*)
          `(,(car form) ,@tasks ,@(each-with-claim-tasks tasks (cdr form))))
         (t (each-with-claim-tasks tasks form))))
 (defun each-with-claim-tasks (tasks forms)
   (and forms
        (cons (with-claim-tasks tasks (car forms)) (each-with-claim-tasks tasks (cdr forms))))))

(defun claim-lambdas (functions tasks names)
  (and functions
       (cons `(,(caar functions) lambda ,(cdar functions)
               ,(rename-form (with-claim-tasks tasks (car functions)) names))
             (claim-lambdas (cdr functions) tasks names))))

; An instance is proved in variables that no constraint has.
(defun private-variables (variables)
  (and variables
       (cons (suffixed-name '%task- (symbol-name (car variables)))
             (private-variables (cdr variables)))))

(defun lemma-at (lemma variables terms)
  `(:instance ,lemma :extra-bindings-ok ,@(pairlis$ variables (pairlis$ terms nil))))

(defun claim-citations (labels tasks names)
  (and labels
       (cons (list (car labels)
                   (lemma-at (car (cited-lemmas (car labels) names))
                             tasks (private-variables tasks)))
             (claim-citations (cdr labels) tasks names))))

; An obligation may have the value of such a function in place of its call.
(defun constant-functions (fns world)
  (cond ((endp fns) nil)
        ((quotep (getpropc (car fns) 'unnormalized-body nil world))
         (cons (car fns) (constant-functions (cdr fns) world)))
        (t (constant-functions (cdr fns) world))))

(defun claim-rules (names world)
  (constant-functions (rename-form `(%p/waits %s/is-strong ,@(strip-cars *claim-functions*)) names)
                      world))

(defun earlier-end (claims number)
  (if (endp claims)
      'time
    `(if (equal n ,number)
         (,(suffixed-name (caar claims) "/END") ,@(cdar claims) time)
       ,(earlier-end (cdr claims) (+ number 1)))))

(defun earlier-endings (claims world)
  (and claims
       (let ((end (suffixed-name (caar claims) "/END")))
         (cons (if (function-symbolp end world)
                   (lemma-at (suffixed-name end "S") (butlast (formals end world) 1) (cdar claims))
                 (er hard 'def-ending "~x0 has no ending.  See :DOC def-ending." (caar claims)))
               (earlier-endings (cdr claims) world)))))

(defun freedom-renaming (freedom system world)
  (if freedom
      `((%p/has-freedom . (lambda () t))
        (%p/free-step . ,(if (function-symbolp (suffixed-name freedom "/LATER") world)
                             (suffixed-name freedom "/LATER")
                           (suffixed-name system "/NEXT-STEP")))
        (%p/freedom ,freedom))
    '((%p/has-freedom . (lambda () nil)) (%p/free-step . (lambda (self time) time)) (%p/freedom))))

(defun ending-event (prefix system moves invariant tasks freedom or-moves earlier world)
  (let* ((is-end (if (booleanp or-moves) (suffixed-name system "/CHANGES") or-moves))
         (names `((%p/is-end . ,is-end) (%p . ,prefix) (%inv . ,invariant)
                  (%s . ,system) (%r . ,system)))
         (private (private-variables tasks))
         (earlier (sublis (pairlis$ tasks private) earlier))
         (moved (and or-moves *moved-later*))
         (waits (suffixed-name prefix "/WAITS"))
         (wait-ends (suffixed-name prefix "/ENDS/WAITING"))
         (instance (suffixed-name prefix "/ENDS/INSTANCE")))
    `(isolated-events
      ,(rename-form `(defchoose %p/end (later) (,@tasks time)
                       ,(with-claim-tasks tasks (ended-later moved)))
                    names)
      (local (defthm-from ,wait-ends
               (implies (natp time)
                        (let ((later ,(earlier-end earlier 0)))
                          (and (natp later)
                               (<= time later)
                               (not (,waits n j ,@private
                                            (,(suffixed-name system "/RUN") later))))))
               ,(earlier-endings earlier world)
               ,waits natp))
      (local (defthm-instance ,instance
               ,(rename-form (with-claim-tasks private (ending-statement moved)) names)
               %p/ending
               (,@(claim-lambdas *claim-functions* private names)
                ,@(claim-citations '(%p/has-helper %p/rank-falls %p/end/definition) tasks names)
                ,@(freedom-renaming freedom system world)
                ,@(move-count-renaming moves)
                (%p/waits . (lambda (n j w) (,waits n j ,@private w)))
                (%p/wait-end . (lambda (n j time) ,(earlier-end earlier 0)))
                (%p/wait-ends ,wait-ends)
                (%p/or-moves . (lambda () ,(and or-moves t)))
                (%p/first-task . (lambda () ,(car private)))
                (%p/is-end . ,is-end)
                (%p . ,prefix) (%inv . ,invariant)
                ,@(run-renaming (fair-run-of system nil)))
               :rules ((:e natp) ,@(claim-rules names world))))
      (defthm-from ,(suffixed-name prefix "/ENDS")
        ,(rename-form (with-claim-tasks tasks (ending-statement moved)) names)
        (,(lemma-at instance private tasks))))))

(defun claim-tasks-p (tasks)
  (and (consp tasks)
       (symbol-listp tasks)
       (no-duplicatesp-eq tasks)
       (not (intersectp-eq tasks '(self other choices w time later then n j)))))

(defmacro def-ending (prefix system moves invariant &key tasks freedom or-moves earlier)
  (declare (xargs :guard (and (natp moves) (claim-tasks-p tasks) (symbol-alistp earlier))))
  `(make-event
    (ending-event ',prefix ',system ',moves ',invariant ',tasks ',freedom ',or-moves ',earlier
                  (w state))))

(defun each-is-task (tasks w)
  (and tasks (cons `(task-p ,(car tasks) ,w) (each-is-task (cdr tasks) w))))

(defun differs-from-each (task tasks)
  (and tasks (cons `(not (equal ,task ,(car tasks))) (differs-from-each task (cdr tasks)))))

(defun each-pair-differs (tasks)
  (and tasks (append (differs-from-each (car tasks) (cdr tasks)) (each-pair-differs (cdr tasks)))))

(defun valid-tasks (tasks w)
  (append (each-is-task tasks w) (each-pair-differs tasks)))

(defun tasks-by-count (tasks)
  (and tasks (cons `(:instance task-p-by-count (i ,(car tasks))) (tasks-by-count (cdr tasks)))))

; START is a variable, or 0 if there is no trigger.
(defun eventual-statement (witness tasks start stays)
  (let ((end (with-claim-tasks tasks (if stays *goal-then* '(%p/goal (%r/run later))))))
    (if (eql start 0)
        `(implies (and ,@(valid-tasks tasks '(%r/run 0)))
                  (let ((later (,witness ,@tasks))) (and (natp later) ,end)))
      `(implies (and (natp ,start)
                     ,@(valid-tasks tasks `(%r/run ,start))
                     (%p/trigger ,@tasks (%r/run ,start)))
                (let ((later (,witness ,@tasks ,start)))
                  (and (natp later) (<= ,start later) ,end))))))

(defun eventually-event (name system invariant prefix tasks trigger stays world)
  (let* ((witness (suffixed-name name "/LATER"))
         (lapse (suffixed-name name "/LAPSE"))
         (instance (suffixed-name name "/INSTANCE"))
         (names `((%p/lapse . ,lapse) (%p . ,prefix) (%inv . ,invariant)
                  (%s . ,system) (%r . ,system)))
         (private (private-variables tasks))
         (formals (if trigger `(,@tasks time) tasks))
         (actuals (private-variables formals))
         (start (if trigger (car (last actuals)) 0))
         (chosen (lemma-at witness formals actuals)))
    `(isolated-events
      ,@(rename-form
         `(,@(and stays `((defchoose %p/lapse (then) (,@tasks later)
                            (not ,(with-claim-tasks tasks *goal-then*)))))
           (defchoose ,witness (later) ,formals
             ,(with-claim-tasks tasks (goal-later (if trigger 'time 0) stays))))
         names)
      (local (defthm-instance ,instance
               ,(rename-form
                 `(implies ,(or (and trigger t) '(%s/init (%r/run 0)))
                           ,(eventual-statement witness private start stays))
                 names)
               ,(if stays '%p/keeping '%p/reaching)
               (,@(and (not trigger) `((%p/trigger . ,(suffixed-name system "/INIT"))))
                ,@(claim-lambdas *claim-functions* private names)
                ,@(claim-citations '(%p/ends %p/begins %p/pends %p/lasts %p/lapse/definition)
                                   tasks names)
                (%p/later/reaches ,chosen)
                (%p/later/keeps ,chosen)
                (%p/later . (lambda () (,witness ,@actuals)))
                (%p/start . (lambda () ,start))
                (%p/valid . (lambda (w) (and ,@(valid-tasks private 'w))))
                (%p/valid/by-count ,@(tasks-by-count private))
                (%p . ,prefix) (%inv . ,invariant)
                ,@(run-renaming (fair-run-of system nil)))
               :rules ((:e natp) ,@(claim-rules names world))))
      (defthm-from ,name
        ,(rename-form (eventual-statement witness tasks (if trigger 'time 0) stays) names)
        (,(lemma-at instance actuals formals) ,(suffixed-name system "/RUN/STARTS"))))))

(defmacro def-eventually (name system invariant prefix &key tasks trigger stays)
  (declare (xargs :guard (claim-tasks-p tasks)))
  `(make-event
    (eventually-event ',name ',system ',invariant ',prefix ',tasks ',trigger ',stays (w state))))
