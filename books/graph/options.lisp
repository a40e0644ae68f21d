; Lists the finitely many choices that stand for all others.

(in-package "ACL2")

(include-book "steps")
(include-book "../runs/instances")

; Picks are integers, the latest first. %O/RANGE gives the least and the greatest that can follow
; them, as a pair, and %O/CHOICES the choices that a whole list of them stands for.
(defstub %o/range (self picks w) t)
(defstub %o/choices (self picks w) t)

(defmacro defun-loop (name formals over body)
  `(defund ,name ,formals
     (declare (xargs :measure ,over :normalize nil))
     ,body))

(defconst *option-functions*
  '((defun-loop %o/widen (self partials w found) (len partials)
      (if (atom partials)
          found
        (let ((range (%o/range self (car partials) w)))
          (%o/widen self (cdr partials) w
                    (graph-extend (ifix (car range)) (ifix (cdr range)) (car partials) found)))))
    (defun-loop %o/every (depth self w) (nfix depth)
      (if (zp depth) (list nil) (%o/widen self (%o/every (- depth 1) self w) w nil)))
    (defun-loop %o/spell (self wholes w found) (len wholes)
      (if (atom wholes)
          found
        (%o/spell self (cdr wholes) w (cons (%o/choices self (car wholes) w) found))))
    (defun-loop %o/within (self picks w) (len picks)
      (if (atom picks)
          (not picks)
        (and (integerp (car picks))
             (<= (ifix (car (%o/range self (cdr picks) w))) (car picks))
             (<= (car picks) (ifix (cdr (%o/range self (cdr picks) w))))
             (%o/within self (cdr picks) w))))))

(defconst *option-is-listed*
  '(implies (%o/within self picks w)
            (member-equal (%o/choices self picks w)
                          (%o/spell self (%o/every (len picks) self w) w nil))))

(make-event `(progn ,@*option-functions*))

(local
 (progn
   (in-theory (e/d (%o/widen %o/every %o/spell %o/within) (ifix)))

   (defthm widen-keeps
     (implies (member-equal x found) (member-equal x (%o/widen self partials w found))))

   (defthm widen-adds
     (implies (and (member-equal rest partials)
                   (integerp x)
                   (<= (ifix (car (%o/range self rest w))) x)
                   (<= x (ifix (cdr (%o/range self rest w)))))
              (member-equal (cons x rest) (%o/widen self partials w found))))

   (defthm every-has
     (implies (%o/within self picks w) (member-equal picks (%o/every (len picks) self w))))

   (defthm spell-keeps
     (implies (member-equal x found) (member-equal x (%o/spell self wholes w found))))

   (defthm spell-adds
     (implies (member-equal picks wholes)
              (member-equal (%o/choices self picks w) (%o/spell self wholes w found))))))

(make-event `(defthm %o/is-listed ,*option-is-listed* :rule-classes nil))

(defthm graph-len-of-cons (equal (len (cons x rest)) (+ 1 (len rest))) :rule-classes nil)
(defthm graph-len-of-nil (equal (len nil) 0) :rule-classes nil)
(add-decision-rules graph-len-of-cons graph-len-of-nil)

(defconst *option-rules*
  '((defthm %o/within/of-cons
      (equal (%o/within self (cons x picks) w)
             (and (integerp x)
                  (<= (ifix (car (%o/range self picks w))) x)
                  (<= x (ifix (cdr (%o/range self picks w))))
                  (%o/within self picks w)))
      :hints (("Goal" :in-theory (union-theories '(car-cons cdr-cons) (theory 'minimal-theory))
               :expand (%o/within self (cons x picks) w)))
      :rule-classes nil)
    (defthm-from %o/within/of-nil (equal (%o/within self nil w) t) nil %o/within)
    (add-decision-rules %o/within/of-cons %o/within/of-nil)))

; From P/range and P/choices, define (P/all self w), the choices for each list of DEPTH picks.
(defun option-events (prefix depth)
  (declare (xargs :mode :program))
  (let ((renaming `((%o . ,prefix))))
    `(,@(rename-form
         `(,@*option-functions*
           ,@*option-rules*
           (defund %o/all (self w)
             (declare (xargs :normalize nil))
             (%o/spell self (%o/every ,depth self w) w nil)))
         renaming)
      (defthm-instance ,@(rename-form `(%o/is-listed ,*option-is-listed*) renaming)
        %o/is-listed ,renaming))))
