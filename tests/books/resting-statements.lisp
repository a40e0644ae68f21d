; What the macros for systems that rest must prove.

(in-package "ACL2")

(include-book "run-statements")

(defmacro must-state-freedoms (resting deadlock system)
  (rename-form
   '(progn
      (must-state %resting
        (implies (and (natp time) (task-p self (%s/run time)))
                 (let ((later (%resting/later self time)))
                   (and (natp later)
                        (<= time later)
                        (equal (%s/pick later) self)
                        (not (%s/blocked self (%s/run later)))))))
      (must-state %deadlock (implies (natp time) (not (%s/all-blocked (%s/run time))))))
   `((%resting . ,resting) (%deadlock . ,deadlock) (%s . ,system))))

; In the world W, which meets the invariant, a step of task 0 changes nothing.
(defmacro must-rest (system invariant w)
  (rename-form
   `(assert-event
     (let ((w ,w))
       (and (%inv w) (task-p 0 w) (not (%s/blocked 0 w)) (equal (%s/after 0 '(0) w) w))))
   `((%s . ,system) (%inv . ,invariant))))
