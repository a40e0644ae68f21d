; The table of what the decision procedure may unfold.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)

; The packages of the arithmetic books. If they came in only through a local include, they would be
; written out, at length, in the certificate of every book above.
(include-book "cowles/portcullis" :dir :system)

(local (defxdoc add-decision-rules
  :parents (acl2gen)
  :short "Tell @(see defthm-decided) what to unfold, and which functions are typed."
  :long "<p>Each argument of @('(add-decision-rules name ...)') names a non-recursive function,
which is then always opened, or a theorem of one of three forms:</p>
<ul>
<li>@('(equal lhs rhs)'), a rewrite rule, applied inside out;</li>
<li>@('(integerp (f x ...))'), with distinct variables;</li>
<li>@('(booleanp (f x ...))'), with distinct variables.</li>
</ul>
<p>The table is not trusted: the procedure reads each formula from the world.</p>"))

(defun decision-rule-events (names)
  (declare (xargs :mode :program))
  (and names
       (cons `(table decision-rules ',(car names) t)
             (decision-rule-events (cdr names)))))

(defmacro add-decision-rules (&rest names)
  `(progn ,@(decision-rule-events names)))

; Define a function that is disabled for the rewriter and open to the decision procedure.
; Normalising a body would copy its branches, exponentially in the worst case.
(defmacro defun-open (name formals body)
  `(progn
     (defund ,name ,formals
       (declare (xargs :normalize nil) (ignorable ,@formals))
       ,body)
     (add-decision-rules ,name)))
