; Fair runs of the small systems, and a way to pin what a macro has proved.

(in-package "ACL2")

(include-book "run-systems")
(include-book "../../books/fair-run")
(include-book "must-fail")

; The event fails unless it repeats an earlier one.
(defmacro must-be-known (&rest events)
  `(encapsulate ()
     (set-enforce-redundancy t)
     ,@events))

(defmacro must-state (name formula)
  `(must-be-known (defthm ,name ,formula :rule-classes nil)))

(def-fair-run phased)
(def-fair-run ring)
