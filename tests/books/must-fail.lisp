; Negative tests.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)

(local
 (defxdoc must-fail
   :parents (acl2gen)
   :short "An event that succeeds just when another one fails."
   :long "<p>@('(must-fail event)') submits the event silently and leaves the world as it was.
Any error counts as failure, even a misspelt name, so keep a similar event that succeeds next
to it.</p>"))

; PROGN delays the expansion of EVENT, so that an error in a macro is caught too.
(defmacro must-fail (event)
  `(local
    (make-event
     (mv-let (failed result state)
       (with-output :off :all :gag-mode nil (progn ,event))
       (declare (ignore result))
       (if failed
           (value '(value-triple :failed-as-expected))
         (er soft 'must-fail "This event should have failed:~|~x0" ',event))))))
