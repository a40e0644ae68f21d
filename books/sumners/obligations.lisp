; The theorems that Sumners' macros ask for, proved on stubs and instantiated.

(in-package "ACL2")

(include-book "workshops/2017/sumners/support/general-theory" :dir :system)
(include-book "../runs/instances")

(local
 (defxdoc obligations
   :parents (generic-theorems)
   :short "Prove the theorems of one of Sumners' macros, so that a call of it is redundant."
   :long "<p>His macros take no hints. @('def-generic-obligations') proves their theorems for a
generic system, under flags. @('def-obligations') then proves them for a concrete one, with his
names, statements and rule classes.</p>"))

(program)

(defun sumners-events (call world)
  (mv-let (failed expansion)
    (macroexpand1-cmp call 'sumners-events world (default-state-vars nil))
    (if failed
        (er hard 'sumners-events "Cannot expand ~x0." call)
      (cdr expansion))))

; The generic systems have keys of their own, whose number the library can choose.
(defun generic-sumners-events (call world)
  (sublis '((keys . %keys) (key-p . %key-p)) (sumners-events call world)))

(defun generic-obligations (events flags hints)
  (and events
       (let ((name (second (car events)))
             (formula (third (car events))))
         (cons `(defthm ,name
                  ,(if (eq (car formula) 'implies) `(implies ,flags ,formula) formula)
                  :hints (("Goal" :do-not-induct t ,@(cdr (assoc-eq name hints))))
                  :rule-classes nil)
               (generic-obligations (cdr events) flags hints)))))

; Each of HINTS is a theorem's name followed by its hints for "Goal".
(defmacro def-generic-obligations (call flags &rest hints)
  `(make-event
    (cons 'progn
          (generic-obligations (generic-sumners-events ',call (w state)) ',flags ',hints))))

(defun obligation-instances (generics events renaming)
  (and events
       (let ((classes (assoc-keyword :rule-classes (cdddr (car events)))))
         (cons `(defthm-instance ,(second (car events)) ,(third (car events))
                  ,(second (car generics)) ,renaming
                  :rule-classes ,(if classes (cadr classes) :rewrite))
               (obligation-instances (cdr generics) (cdr events) renaming)))))

(defmacro def-obligations (call renaming)
  `(make-event
    (cons 'progn
          (obligation-instances (sumners-events ',call (w state))
                                (sumners-events ',(rename-form call renaming) (w state))
                                ',renaming))))

; Disabled definitions that keep their bodies as written, from a list of (name formals body).
(defun adapter-definitions (adapters)
  (and adapters
       (cons (let ((adapter (car adapters)))
               `(defund ,(first adapter) ,(second adapter)
                  (declare (xargs :normalize nil) (ignorable ,@(second adapter)))
                  ,(third adapter)))
             (adapter-definitions (cdr adapters)))))

(defmacro def-adapters (adapters renaming)
  `(make-event (cons 'progn (rename-form (adapter-definitions ,adapters) ',renaming))))
