; Every task takes a given step again and again.

(in-package "ACL2")

(include-book "runs/eventually")

(local
 (defxdoc def-recurrence
   :parents (runs)
   :short "Prove that every task takes a step infinitely often."
   :long "<p>Given a run that progresses, @('P/rank-falls') and @('P/rank-stable'),
@('(def-recurrence name run INV P)') proves</p>
@({
 (implies (and (natp time) (task-p self (S/run time)))
          (let ((later (name/later self time)))
            (and (natp later)
                 (<= time later)
                 (equal (S/pick later) self)
                 (not (S/blocked self (S/run later)))
                 (P/at self (S/run later)))))
})
<p>A task that polls takes steps that bring it no nearer. Then define @('(P/helper self w)') and
prove @('P/rank-has-helper'): the rank need only fall when that task steps or changes.</p>"))

(defstub %recur/at (self w) t)
(defstub %recur/rank (self w) t)
(defstub %recur/helper (self w) t)
(defstub %recur/later (self time) t)

(defconst *recurs-later*
  '(and (natp later)
        (<= time later)
        (equal (%r/pick later) self)
        (not (%s/blocked self (%r/run later)))
        (%recur/at self (%r/run later))))

(make-event
 `(def-assumption %recur/assumed
    (%recur/rank-has-helper (implies (%task) (task-p (%recur/helper self w) w)))
    (%recur/rank-falls
     (implies (and (%go) (not (%recur/at self w)))
              (or (%recur/at self (%w2)) (%helped %recur/rank %recur/helper self))))
    (%recur/rank-stable
     (implies (and (%go) (%peer))
              (and (iff (%recur/at other (%w2)) (%recur/at other w))
                   (or (%recur/at other w) (%helped %recur/rank %recur/helper other)))))
    (%recur/later/definition
     (implies ,*recurs-later* (let ((later (%recur/later self time))) ,*recurs-later*)))))

(local
 (progn
   (defun takes-step (self time)
     (and (equal (%r/pick time) self)
          (not (%s/blocked self (%now)))
          (%recur/at self (%now))))

   (defun distance (self time)
     (and (not (%recur/at self (%now)))
          (cons 0 (%recur/rank self (%now)))))

   (defun awaited (self time)
     (if (%recur/at self (%now)) self (%recur/helper self (%now))))

   (defthm order-of-distances
     (and (equal (lex< (cons 0 x) (cons 0 y)) (lex< x y))
          (lex< nil (cons 0 x))
          (not (lex< x nil)))
     :hints (("Goal" :in-theory (enable lex< lex-items<))))

   (defthm-from approaches-step
     (implies (and (%legal) (%inv/assumed) (%recur/assumed))
              (%approaches takes-step distance awaited))
     (%r/step-is-after
      (:instance %recur/rank-has-helper (w (%now)))
      (:instance %recur/rank-falls (w (%now)) (choices (%step-choices)))
      (:instance %recur/rank-stable
                 (self (%r/pick time)) (other self) (w (%now)) (choices (%step-choices))))
     takes-step distance awaited order-of-distances lex<-is-irreflexive %inv/always
     %r/count-is-constant)))

(make-event
 `(defthm-instance %recur/recurrence
    (implies (and (%legal) (%r/progress/assumed) (%inv/assumed) (%recur/assumed)
                  (natp time) (task-p self (%now)))
             (let ((later (%recur/later self time))) ,*recurs-later*))
    %e/eventually
    ((%e/assumed . (lambda () (and (%legal) (%inv/assumed) (%recur/assumed))))
     (%e/goal . takes-step)
     (%e/measure . distance)
     (%e/helper . awaited)
     (%e/approaches approaches-step)
     (%e/later/definition %recur/later/definition)
     (%e . %recur))
    :rules (takes-step)))

(defun recurrence-event (name run invariant prefix world)
  (declare (xargs :mode :program))
  (let* ((witness (suffixed-name name "/LATER"))
         (renaming `(,@(helper-renaming '%recur/helper '%recur/rank-has-helper prefix world)
                     (%recur/later . ,witness) (%recur . ,prefix) (%inv . ,invariant))))
    `(isolated-events
      (defchoose ,witness (later) (self time)
        ,(run-statement *recurs-later* run (append renaming (run-renaming run))))
      ,(run-theorem-event name (at-later-time witness *recurs-later*) '%recur/recurrence
                          run renaming))))

(defmacro def-recurrence (name run invariant prefix)
  `(make-event
    (recurrence-event ',name (find-progressing-run ',run (w state))
                      ',invariant ',prefix (w state))))
