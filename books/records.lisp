; Records of integers, Booleans and tables: the state of a task, and the shared variables.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)
(include-book "rules")

(local
 (defxdoc def-record
   :parents (acl2gen)
   :short "Define a record of integers, Booleans and tables."
   :long "@({(def-record task (task->pos :int) (task->choosing :bool))})
<p>defines the constructor @('(task pos choosing)'), which fixes each argument to its type, the
accessors, and the recogniser @('task/p'). All are executable on any value, and disabled.</p>
<p>The decision rules give the type of each accessor, its value on a constructor and on an
@('if'), and reduce an equation with a constructor to the recogniser and one equation for each
field.</p>
<p>A field may also be a table with so many keys and values, as in @('(task->seen :table 1 0)').
That needs the book of @(see table-fix).</p>"))

; A record is a balanced tree of its fields, so that no term is deep. Proofs keep the next
; functions closed, because a case split on each field would be exponential.

(defund record-left (x)
  (and (consp x) (car x)))

(defund record-right (x)
  (and (consp x) (cdr x)))

(defun-open record-bool (x)
  (if x t nil))

(defun-open record-iff (x y)
  (iff x y))

(defun-open record-and (x y)
  (and x y))

(defthmd record-algebra
  (and (equal (record-left (cons x y)) x)
       (equal (record-right (cons x y)) y)
       (equal (ifix (ifix x)) (ifix x))
       (equal (record-bool (record-bool x)) (record-bool x))
       (equal (record-iff x y) (equal (record-bool x) (record-bool y)))
       (equal (equal (cons x y) (cons u v)) (record-and (equal x u) (equal y v))))
  :hints (("Goal" :in-theory (enable record-left record-right record-bool record-iff record-and))))

(defthmd record-field-types
  (and (integerp (ifix x))
       (booleanp (record-bool x))))

(deftheory record-theory
  (union-theories '(record-algebra record-field-types) (theory 'minimal-theory)))

; MADE is a call of the constructor, and REBUILT applies the constructor to the fields of a value.
(encapsulate (((%record/p *) => *)
              ((%record/rebuilt *) => *)
              ((%record/made) => *)
              ((%record/agrees *) => *))
  (local (defun %record/p (x) (equal x x)))
  (local (defun %record/rebuilt (x) x))
  (local (defun %record/made () nil))
  (local (defun %record/agrees (x) (equal x nil)))
  (defthm %record/constraints
    (and (%record/p (%record/made))
         (equal (%record/p %x) (equal %x (%record/rebuilt %x)))
         (equal (%record/agrees %x) (equal (%record/rebuilt %x) (%record/made))))
    :rule-classes nil))

(defthm %record/equal
  (equal (equal %x (%record/made))
         (and (%record/p %x) (%record/agrees %x)))
  :hints (("Goal" :use %record/constraints))
  :rule-classes nil)

(defthm %record/equal-mirror
  (equal (equal (%record/made) %x)
         (and (%record/p %x) (%record/agrees %x)))
  :hints (("Goal" :use %record/equal))
  :rule-classes nil)

(program)

(defun record-name (name suffix)
  (intern$ (concatenate 'string (symbol-name name) (symbol-name suffix)) "ACL2"))

(defun record-tree (join leaves)
  (let ((half (floor (len leaves) 2)))
    (if (zp half)
        (car leaves)
      (list join (record-tree join (take half leaves)) (record-tree join (nthcdr half leaves))))))

; The terms that reach each of the COUNT leaves of TREE.
(defun record-paths (count tree)
  (let ((half (floor count 2)))
    (if (zp half)
        (list tree)
      (append (record-paths half `(record-left ,tree))
              (record-paths (- count half) `(record-right ,tree))))))

(defun record-fields-p (fields)
  (or (null fields)
      (case-match fields
        (((accessor ':table arity width) . rest)
         (and (symbolp accessor) (natp arity) (natp width) (record-fields-p rest)))
        (((accessor type) . rest)
         (and (symbolp accessor) (member-eq type '(:int :bool)) (record-fields-p rest))))))

; A field is an accessor and a type. The accessor's name is also the constructor's variable.
(defun record-field-test (field)
  (case (cadr field) (:int 'integerp) (:bool 'booleanp)))

(defun record-fix (field term)
  (case (cadr field)
    (:int `(ifix ,term))
    (:bool `(record-bool ,term))
    (t `(table-fix ,@(cddr field) ,term))))

(defun record-table-rules (fields)
  (and (member-eq :table (strip-cadrs fields)) '(table-fix/of-fix)))

(defun record-fixed (fields terms)
  (and fields
       (cons (record-fix (car fields) (car terms))
             (record-fixed (cdr fields) (cdr terms)))))

(defun record-reads (accessors)
  (and accessors (cons `(,(car accessors) %x) (record-reads (cdr accessors)))))

(defun record-agreements (fields)
  (and fields
       (let ((accessor (caar fields)))
         (cons (if (eq (cadar fields) :bool)
                   `(record-iff (,accessor %x) ,accessor)
                 `(equal (,accessor %x) ,(record-fix (car fields) accessor)))
               (record-agreements (cdr fields))))))

(defun record-accessors (accessors bodies)
  (and accessors
       (cons `(defun ,(car accessors) (%x) ,(car bodies))
             (record-accessors (cdr accessors) (cdr bodies)))))

(defun record-rule (function suffix formula opened hints)
  (let ((name (record-name function suffix)))
    `((defthm ,name ,formula
        :hints (("Goal" :in-theory (union-theories ',opened (theory 'record-theory)) ,@hints))
        :rule-classes nil)
      (add-decision-rules ,name))))

; The rules of a function of a record, which is VALUE on the constructor call MADE.
(defun record-reader-rules (reader type made value opened)
  (append (and type
               (record-rule reader '/type `(,type (,reader %x))
                            `(,reader ,@(and (eq value t) '(booleanp))) nil))
          (record-rule reader '/of-make `(equal (,reader ,made) ,value) opened nil)
          (record-rule reader '/of-if
                       `(equal (,reader (if %c %x %y)) (if %c (,reader %x) (,reader %y)))
                       nil nil)))

(defun record-accessor-rules (fields values made)
  (and fields
       (let* ((accessor (caar fields))
              (type (record-field-test (car fields)))
              (read `(,accessor %x))
              (opened (list* accessor (car made) (record-table-rules fields))))
         (append (record-reader-rules accessor type made (car values) opened)
                 (and (not type)
                      (record-rule accessor '/fixed `(equal ,(record-fix (car fields) read) ,read)
                                   opened nil))
                 (record-accessor-rules (cdr fields) (cdr values) made)))))

(defun record-events (name fields)
  (let* ((accessors (strip-cars fields))
         (recogniser (record-name name '/p))
         (functions (list* name recogniser accessors))
         (opened (append functions (record-table-rules fields)))
         (made (cons name accessors))
         (values (record-fixed fields accessors))
         (rebuilt (cons name (record-reads accessors)))
         (agrees (record-tree 'record-and (record-agreements fields)))
         (same `(and (,recogniser %x) ,agrees))
         (substitution `((%record/p ,recogniser)
                         (%record/rebuilt (lambda (%x) ,rebuilt))
                         (%record/made (lambda () ,made))
                         (%record/agrees (lambda (%x) ,agrees)))))
    `((defun ,name ,accessors ,(record-tree 'cons values))
      ,@(record-accessors accessors (record-fixed fields (record-paths (len fields) '%x)))
      (defun ,recogniser (%x) (equal %x ,rebuilt))
      (in-theory (disable ,@functions))
      ,@(record-accessor-rules fields values made)
      ,@(record-reader-rules recogniser 'booleanp made t opened)
      ,@(record-rule name '/equal `(equal (equal %x ,made) ,same) opened
                     `(:by (:functional-instance %record/equal ,@substitution)))
      ,@(record-rule name '/equal-mirror `(equal (equal ,made %x) ,same) opened
                     `(:by (:functional-instance %record/equal-mirror ,@substitution))))))

(defmacro def-record (name &rest fields)
  (if (and fields (record-fields-p fields))
      `(progn ,@(record-events name fields))
    (er hard 'def-record
        "~x0 needs one or more fields, each a name and :int, :bool or :table ARITY WIDTH."
        name)))
