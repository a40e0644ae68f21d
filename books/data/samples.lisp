; Concrete worlds, for running a system's definitions.

(in-package "ACL2")

(include-book "../world")

(local (defxdoc sample-world
  :parents (acl2gen)
  :short "@('(sample-world shared task ...)') is the world of those tasks, in that order."))

(defund numbered-tasks (i tasks)
  (and (consp tasks)
       (s i (car tasks) (numbered-tasks (+ i 1) (cdr tasks)))))

(defmacro sample-world (shared &rest tasks)
  `(make-world ,(len tasks) ,shared (numbered-tasks 0 (list ,@tasks))))
