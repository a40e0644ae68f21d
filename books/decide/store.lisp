; acl2gen: compile
; The memory of the search for a certificate.  The search is not trusted: check.lisp checks
; what it finds.
;
; Propositional variables are numbered from 1; variable v has the literals 2v and, negated, 2v+1.
; Integer unknowns, and the sums of them that are compared, are columns.  A clause is
; (number literals . step).

(in-package "ACL2")

; Each field of a stobj takes GCL a quarter of a second to compile, so there are few, and macros
; name their elements.
(defstobj decide-store
  (decide-registers :type (array t (24)))
  (decide-cells :type (array t (0)) :resizable t)
  (decide-columns :type (array t (0)) :resizable t)
  (decide-pairs :type (array t (0)) :resizable t) ; the two watched literals of each long clause
  :inline t)

; Updates go through functions whose guard is trivial.  Otherwise ACL2 would see a risk to its
; invariants and run the whole search with guard checks.
(defmacro decide-defput (name length update)
  `(defund ,name (i value decide-store)
     (declare (xargs :stobjs decide-store))
     (if (and (integerp i) (<= 0 i) (< i (,length decide-store)))
         (,update i value decide-store)
       decide-store)))

(decide-defput decide-put-register decide-registers-length update-decide-registersi)
(decide-defput decide-put-cell decide-cells-length update-decide-cellsi)
(decide-defput decide-put-column decide-columns-length update-decide-columnsi)
(decide-defput decide-put-pair decide-pairs-length update-decide-pairsi)

(program)

(defun decide-register-events (names place)
  (and names
       (list* `(defmacro ,(car names) (&rest args) (append '(decide-registersi ,place) args))
              `(defmacro ,(packn (list 'update- (car names))) (&rest args)
                 (append '(decide-put-register ,place) args))
              (decide-register-events (cdr names) (+ place 1)))))

(defmacro decide-defregisters (first &rest names)
  (cons 'progn (decide-register-events names first)))

; Numbers, which DECIDE-ZERO-REGISTERS starts at 0.
(decide-defregisters 0
  decide-variable-count decide-column-count decide-pair-count decide-clock decide-conflicts
  decide-assigned      ; the length of the trail
  decide-propagated    ; how much of it has been followed up
  decide-depth         ; the number of decisions
  decide-newest)       ; the front of the queue of variables

(defconst *decide-numbers* 9)

(decide-defregisters 9
  decide-cursor        ; nothing in front of it is unassigned; nil for the front
  decide-log           ; every clause, newest first
  decide-refuted       ; the newest clause is empty
  decide-unknowns      ; the columns that are not sums
  decide-suspects      ; the columns that may be out of bounds
  decide-calls         ; the opaque terms that have a variable or a column
  ;; Fast alists.
  decide-index
  decide-memo
  decide-variables     ; term -> variable
  decide-column-names  ; term or sum -> column
  decide-kinds         ; argument of an opaque term -> :integer, :boolean or :other
  decide-stated)       ; the lemmas about equality so far

(defmacro decide-deftable (read write get put)
  (let ((place '(the (signed-byte 60)
                     (+ (the (signed-byte 8) offset)
                        (the (signed-byte 60)
                             (* (the (signed-byte 8) stride) (the (signed-byte 40) i)))))))
    `(progn (defun ,read (stride offset i decide-store)
              (declare (xargs :stobjs decide-store))
              (,get ,place decide-store))
            (defun ,write (stride offset i value decide-store)
              (declare (xargs :stobjs decide-store))
              (,put ,place value decide-store)))))

(decide-deftable decide-read-cell decide-write-cell decide-cellsi decide-put-cell)
(decide-deftable decide-read-column decide-write-column decide-columnsi decide-put-column)

(defun decide-field-events (fields read write stride)
  (and fields
       (let ((name (caar fields))
             (offset (cadar fields)))
         (list* `(defmacro ,name (&rest args) (append '(,read ,stride ,offset) args))
                `(defmacro ,(packn (list 'update- name)) (&rest args)
                   (append '(,write ,stride ,offset) args))
                (decide-field-events (cdr fields) read write stride)))))

(defmacro decide-deffields (read write stride &rest fields)
  (cons 'progn (decide-field-events fields read write stride)))

; By literal.
(decide-deffields decide-read-cell decide-write-cell 10
  (decide-true-p 0)
  (decide-shorts 1)   ; (a b . clause) for each clause of this literal, a and b
  (decide-watches 2)) ; (pair expiry . clause) for each longer clause that watches it

; By variable, in the cells that its two literals leave free.
(decide-deffields decide-read-cell decide-write-cell 20
  (decide-level 3) (decide-reason 4) (decide-position 5) (decide-phase 6) (decide-mark 7)
  (decide-older 8) (decide-newer 9) (decide-stamp 13)
  (decide-atom 14)
  (decide-bound 15)      ; (column . k), if the variable means k <= column
  (decide-displaced 16)  ; the bound to restore when it is unassigned
  (decide-trail 17)      ; by position
  (decide-level-end 18)) ; by level

; By column.  A sum is a sorted list of (column . coefficient).
(decide-deffields decide-read-column decide-write-column 8
  (decide-leaf 0)       ; an unknown's term
  (decide-definition 1) ; a sum of unknowns; nil for an unknown
  (decide-row 2)        ; an unknown as a sum of non-basic columns
  (decide-value 3)      ; an unknown's value
  (decide-users 4)      ; the sums that mention an unknown
  (decide-lower 5)      ; (k . literal) or nil
  (decide-upper 6)
  (decide-ladder 7))    ; (k . variable) for each bound on it

; A sequence of forms.  (:= names form) binds one or several names, (:if test result) returns
; early, and any other form but the last updates the store.
(defun decide-do-form (forms)
  (let ((form (car forms)))
    (cond ((null (cdr forms)) form)
          ((eq (car form) :if) `(if ,(second form) ,(third form) ,(decide-do-form (cdr forms))))
          ((not (eq (car form) :=))
           `(let ((decide-store ,form)) ,(decide-do-form (cdr forms))))
          ((consp (second form))
           `(mv-let ,(second form) ,(third form) ,(decide-do-form (cdr forms))))
          (t `(let (,(cdr form)) ,(decide-do-form (cdr forms)))))))

(defmacro decide-do (&rest forms)
  (decide-do-form forms))

(defmacro decide-defun (name formals &rest forms)
  `(defun ,name ,formals
     (declare (xargs :mode :program
                     :stobjs ,(intersection-eq '(decide-store state) formals)))
     ,(decide-do-form forms)))

(decide-defun decide-zero-registers (count decide-store)
  (:if (eql count 0) decide-store)
  (decide-put-register (- count 1) 0 decide-store)
  (decide-zero-registers (- count 1) decide-store))

(defun decide-not (literal)
  (the (signed-byte 60) (logxor (the (signed-byte 60) literal) 1)))

(defun decide-var (literal)
  (the (signed-byte 60) (ash (the (signed-byte 60) literal) -1)))

(defun decide-literal (variable sign)
  (if sign (+ variable variable) (+ variable variable 1)))

(defun decide-positive-p (literal)
  (eql (the (signed-byte 60) (logand (the (signed-byte 60) literal) 1)) 0))

(decide-defun decide-false-p (literal decide-store)
  (decide-cellsi (the (signed-byte 60)
                      (* 10 (the (signed-byte 40) (logxor (the (signed-byte 40) literal) 1))))
                 decide-store))

; The literal as the checker writes it.
(decide-defun decide-external (literal decide-store)
  (cons (decide-atom (decide-var literal) decide-store) (decide-positive-p literal)))

(decide-defun decide-record (literals step decide-store)
  (:= log (decide-log decide-store))
  (:= clause (list* (if log (+ 1 (caar log)) 0) literals step))
  (update-decide-log (cons clause log) decide-store)
  (mv clause decide-store))
