; acl2gen: compile
; A state graph as data. Lists may be long, so each loop over one is a tail call.

(in-package "ACL2")

(defmacro graph-car (x) `(let ((x ,x)) (and (consp x) (car x))))
(defmacro graph-cdr (x) `(let ((x ,x)) (and (consp x) (cdr x))))

; A function of any arguments, which runs as raw Lisp and is compiled with its book.
(defmacro defun-total (name formals &rest rest)
  `(progn (defun ,name ,formals (declare (xargs :guard t)) ,@rest)
          (table compiled-functions ',name t)))

(defun-total graph-has (x items)
  (and (consp items) (or (equal x (car items)) (graph-has x (cdr items)))))

(defthm graph-has-is-member
  (iff (graph-has x items) (member-equal x items)))

(defun graph-nth-form (n form)
  (declare (xargs :mode :program))
  (if (zp n) `(graph-car ,form) (graph-nth-form (- n 1) `(graph-cdr ,form))))

(defun graph-field-events (fields n)
  (declare (xargs :mode :program))
  (and (consp fields)
       (list* `(defun-total ,(car fields) (x) ,(graph-nth-form n 'x))
              (graph-field-events (cdr fields) (+ n 1)))))

(defun graph-field-facts (fields variables made)
  (declare (xargs :mode :program))
  (and (consp fields)
       (cons `(equal (,(car fields) ,made) ,(car variables))
             (graph-field-facts (cdr fields) (cdr variables) made))))

(defmacro def-graph-record (name variables fields)
  `(progn
     (defun-total ,name ,variables (list ,@variables))
     ,@(graph-field-events fields 0)
     (defthm ,(packn (list name '-fields))
       (and ,@(graph-field-facts fields variables (cons name variables))))
     (in-theory (disable ,name ,@fields))))

; ---- Steps

; SELF is a task, nil if nothing happens, or :fault.
(def-graph-record graph-step (from to self move changes choices)
  (step-from step-to step-self step-move step-changes step-choices))

(defun-total graph-faultless (steps)
  (or (atom steps)
      (and (not (eq (step-self (car steps)) :fault)) (graph-faultless (cdr steps)))))

; The steps from the first by which the task takes the move, to a change or to none.
(defun-total graph-taking (self move changes steps)
  (cond ((atom steps) nil)
        ((and (equal (step-self (car steps)) self)
              (equal (step-move (car steps)) move)
              (iff (step-changes (car steps)) changes))
         steps)
        (t (graph-taking self move changes (cdr steps)))))

(defun-total graph-can (self move changes steps)
  (and (graph-taking self move changes steps) t))

; ---- Duties: a task and a fair move

(defun-total graph-task-duties (self moves duties)
  (if (atom moves)
      duties
    (graph-task-duties self (cdr moves) (cons (cons self (car moves)) duties))))

(defun-total graph-duties (count moves)
  (and (posp count) (graph-task-duties (- count 1) moves (graph-duties (- count 1) moves))))

(defun-total graph-is-due (duty steps)
  (and (graph-can (graph-car duty) (graph-cdr duty) t steps)
       (not (graph-can (graph-car duty) (graph-cdr duty) nil steps))))

(defun-total graph-due (duties steps due)
  (if (atom duties)
      due
    (graph-due (cdr duties) steps
               (if (graph-is-due (car duties) steps) (cons (car duties) due) due))))

; ---- Graphs: fast alists from worlds to nodes

(def-graph-record graph-node (steps due) (node-steps node-due))

(defun-total graph-targets (steps worlds)
  (if (atom steps) worlds (graph-targets (cdr steps) (cons (step-to (car steps)) worlds))))

; The worlds from the first that is not a key of the fast alist.
(defun-total graph-unseen (worlds seen)
  (cond ((atom worlds) nil)
        ((hons-get (car worlds) seen) (graph-unseen (cdr worlds) seen))
        (t worlds)))

(defun-total graph-keys (alist keys)
  (if (atom alist) keys (graph-keys (cdr alist) (cons (graph-car (car alist)) keys))))

; An edge is a step, with what is due before it, and whether it counts as a visit.
(def-graph-record graph-edge (step due visits) (edge-step edge-due edge-visits))

(defun-total edge-from (edge) (step-from (edge-step edge)))
(defun-total edge-to (edge) (step-to (edge-step edge)))

(defun-total edge-does (duty edge)
  (let ((step (edge-step edge)))
    (and (step-changes step)
         (equal (step-self step) (graph-car duty))
         (equal (step-move step) (graph-cdr duty)))))

; ---- Lists of integers

; Put each integer from LOW to HIGH before the same REST.
(defun-total graph-extend (low high rest lists)
  (declare (xargs :measure (nfix (- (+ (ifix high) 1) (ifix low)))))
  (if (and (integerp low) (integerp high) (<= low high))
      (graph-extend (+ low 1) high rest (cons (cons low rest) lists))
    lists))

(defun-total graph-extend-each (count rests lists)
  (if (atom rests)
      lists
    (graph-extend-each count (cdr rests) (graph-extend 0 (- (ifix count) 1) (car rests) lists))))

; Each list of ARITY tasks.
(defun-total graph-casts (arity count)
  (if (posp arity) (graph-extend-each count (graph-casts (- arity 1) count) nil) (list nil)))

(defun graph-is-cast (tasks count)
  (if (atom tasks)
      (null tasks)
    (and (natp (car tasks)) (< (car tasks) (ifix count)) (graph-is-cast (cdr tasks) count))))

; ---- What they compute

(defthm graph-faultless-step
  (implies (and (graph-faultless steps) (member-equal step steps))
           (not (equal (step-self step) :fault)))
  :rule-classes nil)

(defthm graph-taking-finds
  (implies (and (member-equal step steps) (iff changes (step-changes step)))
           (graph-taking (step-self step) (step-move step) changes steps))
  :rule-classes nil)

(defthm graph-taking-found
  (let ((found (graph-taking self move changes steps)))
    (implies found
             (and (member-equal (car found) steps)
                  (equal (step-self (car found)) self)
                  (equal (step-move (car found)) move)
                  (iff (step-changes (car found)) changes))))
  :rule-classes nil)

(local (defthm member-of-graph-task-duties
         (iff (member-equal duty (graph-task-duties self moves duties))
              (or (member-equal duty duties)
                  (and (consp duty) (equal (car duty) self) (member-equal (cdr duty) moves))))
         :hints (("Goal" :induct (graph-task-duties self moves duties)))))

(defthm member-of-graph-duties
  (iff (member-equal duty (graph-duties count moves))
       (and (consp duty) (natp (car duty)) (< (car duty) (nfix count))
            (member-equal (cdr duty) moves))))

(defthm member-of-graph-due
  (iff (member-equal duty (graph-due duties steps due))
       (or (member-equal duty due) (and (member-equal duty duties) (graph-is-due duty steps))))
  :hints (("Goal" :in-theory (disable graph-is-due) :induct (graph-due duties steps due))))

(local (defthm graph-targets-keeps
         (implies (member-equal w worlds) (member-equal w (graph-targets steps worlds)))))

(defthm member-of-graph-targets
  (implies (member-equal step steps) (member-equal (step-to step) (graph-targets steps worlds))))

(defthm graph-unseen-finds
  (implies (and (not (graph-unseen worlds seen)) (member-equal w worlds))
           (hons-assoc-equal w seen)))

(local (defthm graph-keys-keeps
         (implies (member-equal w keys) (member-equal w (graph-keys alist keys)))))

(defthm member-of-graph-keys
  (implies (hons-assoc-equal w alist) (member-equal w (graph-keys alist keys))))

(defthm graph-extend-keeps
  (implies (member-equal x lists) (member-equal x (graph-extend low high rest lists))))

(defthm member-of-graph-extend
  (implies (and (integerp x) (integerp low) (integerp high) (<= low x) (<= x high))
           (member-equal (cons x rest) (graph-extend low high rest lists))))

(local (defthm graph-extend-each-keeps
         (implies (member-equal x lists) (member-equal x (graph-extend-each count rests lists)))))

(local (defthm member-of-graph-extend-each
         (implies (and (natp (car x)) (< (car x) (ifix count)) (member-equal (cdr x) rests))
                  (member-equal x (graph-extend-each count rests lists)))
         :hints (("Goal" :induct (graph-extend-each count rests lists))
                 (and stable-under-simplificationp
                      '(:use (:instance member-of-graph-extend (x (car x)) (rest (cdr x))
                                        (low 0) (high (- count 1))))))))

(defthm member-of-graph-casts
  (implies (graph-is-cast tasks count) (member-equal tasks (graph-casts (len tasks) count))))

(in-theory (disable graph-has graph-faultless graph-taking graph-can graph-duties
                    graph-is-due graph-due graph-targets graph-unseen graph-keys edge-from edge-to
                    edge-does graph-extend graph-casts))
