; A system: its initial worlds and its transitions, from five primitives.

(in-package "ACL2")

(include-book "folds")
(include-book "world-map")

(local
 (defxdoc def-system
   :parents (acl2gen)
   :short "Define the initial worlds and the transitions of a system."
   :long "<p>@('(def-system S :tasks K)') needs five functions, all total in @('choices'):</p>
@({
 (S/init-task self choices n)    (S/step-task self choices w)      (S/blocked self w)
 (S/init-shared self choices n)  (S/step-shared self choices w)
})
<p>Without @(':tasks') the system has any number of tasks from 1 up. It defines:</p>
<ul>
<li>@('(S/after self choices w)'), the world after a step;</li>
<li>@('(S/starts self task shared n)'): some choices start the task so;</li>
<li>@('(S/moves self task shared w)'): some choices make the task step so;</li>
<li>@('(S/allows n)'): there may be @('n') tasks;</li>
<li>@('(S/init w)'): the world is initial;</li>
<li>@('(S/transition self w w2)'): an unblocked step of the task leads from one to the other;</li>
<li>@('(S/all-blocked w)'): the world is a deadlock.</li>
</ul>
<p>With @(':writes t'), a step also gives each other task the state
@('(S/step-peer target self choices w)'), and there is no @('S/moves').</p>
<p>With @(':assumes t'), a task's first choices must meet @('(S/init-fits self choices shared n)'),
which says how they bear on the shared variables, and an initial world must meet
@('(S/init-allowed w)').</p>"))

; (NAME . FORMALS) holds when BODY does for some choices.
(defmacro def-some-choices (name formals body)
  (let* ((witness (suffixed-name name "/WITNESS"))
         (attained (subst (cons witness formals) 'choices body))
         (booleanp (suffixed-name name "/BOOLEANP")))
    `(progn
       (defchoose ,witness (choices) ,formals ,body)
       (defund ,name ,formals
         (declare (xargs :normalize nil))
         (if ,attained t nil))
       (defthm-from ,booleanp (booleanp (,name ,@formals)) nil ,name booleanp)
       (defthm-from ,(suffixed-name name "/AT")
         (implies ,body (,name ,@formals))
         (,witness ,name))
       (defthm-from ,(suffixed-name name "/ATTAINED")
         (implies (,name ,@formals) ,attained)
         (,name))
       (add-decision-rules ,booleanp))))

(defconst *system-start*
  '(and (equal task (%s/init-task self choices n))
        (implies (equal self (- n 1)) (equal shared (%s/init-shared self choices n)))))

(defconst *assuming-start*
  '(and (equal task (%s/init-task self choices n))
        (%s/init-fits self choices shared n)))

(defconst *system-move*
  '(and (equal task (%s/step-task self choices w))
        (equal shared (%s/step-shared self choices w))))

(defconst *system-after*
  '(put-task self (%s/step-task self choices w) (%s/step-shared self choices w) w))

(defconst *system-transition*
  '(and (task-p self w)
        (not (%s/blocked self w))
        (%s/moves self (task-at self w2) (shared-of w2) w)
        (equal w2 (put-task self (task-at self w2) (shared-of w2) w))))

(defconst *system-init*
  '(iff (%s/init w) (and (%s/allows (task-count w)) (%s/all-start w))))

; All that the theory of runs needs of a step, whichever tasks it writes.
(defconst *after-parts*
  '(let ((w2 (%s/after self choices w)))
     (and (equal (task-count w2) (task-count w))
          (equal (shared-of w2) (%s/step-shared self choices w))
          (implies (task-p self w)
                   (and (equal (task-at self w2) (%s/step-task self choices w))
                        (implies (world-p w) (world-p w2)))))))

(defconst *after-is-transition*
  '(implies (and (task-p self w) (not (%s/blocked self w)))
            (%s/transition self w (%s/after self choices w))))

(defconst *transition-is-after*
  '(implies (%s/transition self w w2)
            (and (task-p self w)
                 (not (%s/blocked self w))
                 (equal (%s/after self (%s/choices-to self w w2) w) w2))))

(defconst *steps-alone*
  `((defun-open %s/after (self choices w) ,*system-after*)
    (def-some-choices %s/moves (self task shared w) ,*system-move*)
    (defun-open %s/transition (self w w2) ,*system-transition*)
    (defund %s/choices-to (self w w2)
      (%s/moves/witness self (task-at self w2) (shared-of w2) w))
    (defthm-from %s/after/parts ,*after-parts* nil
      %s/after task-count-of-put-task shared-of-put-task task-at-of-put-task world-p-of-put-task)
    (defthm-from %s/after/is-transition ,*after-is-transition*
      ((:instance %s/moves/at
                  (task (%s/step-task self choices w))
                  (shared (%s/step-shared self choices w))))
      %s/after %s/transition task-at-of-put-task shared-of-put-task)
    (defthm-from %s/transition/is-after ,*transition-is-after*
      ((:instance %s/moves/attained (task (task-at self w2)) (shared (shared-of w2))))
      %s/after %s/transition %s/choices-to)))

(defconst *steps-that-write*
  `((defun-open %s/stepped/task (target self choices w)
      (if (equal target self) (%s/step-task self choices w) (%s/step-peer target self choices w)))
    (defun-open %s/stepped/shared (self choices w) (%s/step-shared self choices w))
    (def-world-map %s/stepped self choices)
    (defun-open %s/after (self choices w) (%s/stepped/image self choices w))
    (def-some-choices %s/leads (self w w2) (equal (%s/after self choices w) w2))
    (defun-open %s/transition (self w w2)
      (and (task-p self w) (not (%s/blocked self w)) (%s/leads self w w2)))
    (defund %s/choices-to (self w w2) (%s/leads/witness self w w2))
    (defthm-from %s/after/parts ,*after-parts* nil
      %s/after %s/stepped/task %s/stepped/shared task-p ifix %s/stepped/image/count
      %s/stepped/image/shared %s/stepped/image/task %s/stepped/image/world-p)
    (defthm-from %s/after/is-transition ,*after-is-transition*
      ((:instance %s/leads/at (w2 (%s/after self choices w))))
      %s/transition)
    (defthm-from %s/transition/is-after ,*transition-is-after*
      (%s/leads/attained)
      %s/transition %s/choices-to)))

(defconst *some-task-starts* '(implies (%s/init w) (<= 1 (task-count w))))

(defmacro def-system (system &key tasks writes assumes)
  (declare (xargs :guard (and (symbolp system) (or (null tasks) (posp tasks)))))
  (rename-form
   `(isolated-events
     ,@(if writes *steps-that-write* *steps-alone*)
     (def-some-choices %s/starts (self task shared n)
       ,(if assumes *assuming-start* *system-start*))
     (def-fold %s/all-start (w) :all i (%s/starts i (task-at i w) (shared-of w) (task-count w)))
     (def-fold %s/all-blocked (w) :all i (%s/blocked i w))
     (defun-open %s/allows (n) (and (<= 1 n) ,@(and tasks `((equal n ,tasks)))))
     (defun-open %s/fewest-tasks () ,(or tasks 1))
     (defun-open %s/init (w)
       (and (<= 1 (task-count w))
            ,@(and tasks `((equal (task-count w) ,tasks)))
            (%s/all-start w)
            ,@(and assumes '((%s/init-allowed w)))))
     ,@(and (not assumes) `((defthm-from %s/init/parts ,*system-init* (%s/init) %s/allows)))
     (defthm-from %s/init/some ,*some-task-starts* nil %s/init)
     (defthm-from %s/allows/some (implies (%s/allows n) (<= 1 n)) nil %s/allows))
   `((%s . ,system))))
