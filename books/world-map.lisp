; The image of a world under a map of its tasks and shared variables.

(in-package "ACL2")

(include-book "runs/instances")
(include-book "data/well-formed-worlds")

(local
 (defxdoc def-world-map
   :parents (acl2gen)
   :short "Map a world, task by task."
   :long "<p>Given @('(P/task self w)') and @('(P/shared w)'), @('(def-world-map P)') defines the
executable function @('(P/image w)'), the world of as many tasks that has those parts. The
theorems @('P/image/count'), @('P/image/shared') and @('P/image/task') say so and are decision
rules; @('P/image/world-p') says that the image is well formed.</p>
<p>With @('(def-world-map P x ...)'), each function takes the variables @('x ...') before
@('w').</p>"))

(defconst *world-map-definitions*
  '((defund %m/image/tasks (n w)
      (declare (xargs :measure (nfix n) :normalize nil))
      (if (zp n)
          nil
        (s (- n 1) (%m/task (- n 1) w) (%m/image/tasks (- n 1) w))))
    (defund %m/image (w)
      (declare (xargs :normalize nil))
      (make-world (task-count w) (%m/shared w) (%m/image/tasks (task-count w) w)))))

(defconst *world-map-theorems*
  '((%m/image/count (equal (task-count (%m/image w)) (task-count w)))
    (%m/image/shared (equal (shared-of (%m/image w)) (%m/shared w)))
    (%m/image/task (equal (task-at i (%m/image w))
                          (if (task-p (ifix i) w) (%m/task (ifix i) w) nil)))
    (%m/image/task-p (equal (task-p i (%m/image w)) (task-p i w)))
    (%m/image/world-p (world-p (%m/image w)))))

(defstub %m/task (self w) t)
(defstub %m/shared (w) t)

(make-event `(progn ,@*world-map-definitions*))

(local (in-theory (enable %m/image/tasks %m/image)))

(local (defthm g-of-image-tasks
         (equal (g i (%m/image/tasks n w))
                (if (and (natp i) (< i (nfix n))) (%m/task i w) nil))
         :hints (("Goal" :in-theory (enable g-of-s-redux)))))

(local (defthm tasks-below-of-image-tasks
         (equal (tasks-below n (%m/image/tasks n w)) (%m/image/tasks n w))
         :hints (("Goal" :induct (%m/image/tasks n w) :in-theory (enable tasks-below)))))

(local (defthm task-at-of-make-world
         (equal (task-at i (make-world count shared tasks)) (g (ifix i) tasks))
         :hints (("Goal" :in-theory (enable task-at make-world)))))

(local (in-theory (enable task-p)))

(make-event `(progn ,@(pairlis-x1 'defthm *world-map-theorems*)))

(program)

(defconst *world-map-functions*
  '((%m/task %i) (%m/shared) (%m/image/tasks %n) (%m/image)))

; Put PARAMS before the world in each call and definition of the map's functions.
(defun world-map-with (params form)
  (cond ((atom form) form)
        ((assoc-eq (car form) *world-map-functions*)
         `(,@(butlast form 1) ,@params ,@(last form)))
        ((eq (car form) 'defund)
         `(defund ,(second form) (,@(butlast (third form) 1) ,@params w)
            ,@(world-map-with params (cdddr form))))
        (t (cons (world-map-with params (car form)) (world-map-with params (cdr form))))))

(defun world-map-lambdas (functions params renaming)
  (and functions
       (cons `(,(caar functions) lambda (,@(cdar functions) w)
               ,(rename-form `(,@(car functions) ,@params w) renaming))
             (world-map-lambdas (cdr functions) params renaming))))

(defun world-map-instances (theorems params renaming)
  (and theorems
       (cons `(defthm-instance ,@(rename-form (world-map-with params (car theorems)) renaming)
                ,(caar theorems)
                (,@(and params (world-map-lambdas *world-map-functions* params renaming))
                 ,@renaming)
                :rule-classes :rewrite)
             (world-map-instances (cdr theorems) params renaming))))

(defmacro def-world-map (prefix &rest params)
  (let ((renaming `((%m . ,prefix))))
    `(isolated-events
      ,@(rename-form (world-map-with params *world-map-definitions*) renaming)
      ,@(world-map-instances *world-map-theorems* params renaming)
      ,(rename-form '(add-decision-rules %m/image/count %m/image/shared %m/image/task) renaming))))
