; acl2gen: compile
; Choose where to split when the simplex has given an unknown a fraction.
;
; Splitting on the unknowns themselves can go on for ever, as it does for x = 2a, x = 2b + 1, or
; take a split for each value of a remainder.  So, as in Lenstra's algorithm, we look for an
; integer sum of unknowns that the bounds confine to a narrow range.  A basis is a list of
; (row . sum), whose sums generate all such sums.  Each row gives its sum in terms of the narrowest
; columns.

(in-package "ACL2")

(include-book "simplex")

(program)

; (width . column) for the columns below END that have two bounds; the width is :far for those that
; rest on their only bound.
(decide-defun decide-widths (end found decide-store)
  (:if (eql end 0) found)
  (:= column (- end 1))
  (:= lower (car (decide-lower column decide-store)))
  (:= upper (car (decide-upper column decide-store)))
  (:= bound (or lower upper))
  (decide-widths column
                 (cond ((and lower upper) (acons (- upper lower) column found))
                       ((and bound (eql bound (decide-column-value column decide-store)))
                        (acons :far column found))
                       (t found))
                 decide-store))

(defun decide-combine (k x y)
  (cons (decide-add-sums k (car x) (car y)) (decide-add-sums k (cdr x) (cdr y))))

(defun decide-coefficient (column row)
  (or (cdr (assoc column row)) 0))

; ROWS maps each unknown to its row.
(defun decide-in-rows (sum rows)
  (and sum
       (decide-add-sums (cdar sum) (cdr (assoc (caar sum) rows)) (decide-in-rows (cdr sum) rows))))

(defun decide-substitute (column change rows)
  (and rows
       (acons (caar rows)
              (decide-add-sums (decide-coefficient column (cdar rows)) change (cdar rows))
              (decide-substitute column change (cdr rows)))))

(defun decide-entry-among (row columns)
  (and row (if (member (caar row) columns) (car row) (decide-entry-among (cdr row) columns))))

; Exchange the FREE unknowns in ROWS for the first independent columns of WIDTHS.  Return the rows,
; and (width . column) for their columns, widest first.
(decide-defun decide-exchange (widths free rows taken decide-store)
  (:if (or (null widths) (null free)) (mv rows (append (pairlis-x1 :free free) taken)))
  (:= column (cdar widths))
  (:= row (decide-in-rows (decide-as-sum column decide-store) rows))
  (:= entry (if (member column free) (assoc column row) (decide-entry-among row free)))
  (:if (null entry) (decide-exchange (cdr widths) free rows taken decide-store))
  (:= change (decide-add-sums (/ -1 (cdr entry)) row (list (cons column (/ (cdr entry))))))
  (decide-exchange (cdr widths)
                   (remove (car entry) free)
                   (decide-substitute (car entry) change rows)
                   (cons (car widths) taken)
                   decide-store))

(defun decide-basis (rows)
  (and rows (acons (cdar rows) (list (cons (caar rows) 1)) (decide-basis (cdr rows)))))

; Euclid's algorithm on the coefficients of COLUMN; the second result has none.
(defun decide-euclid (column x y)
  (let ((divisor (decide-coefficient column (car y))))
    (if (eql divisor 0)
        (mv x y)
      (decide-euclid column y
                     (decide-combine (- (round (decide-coefficient column (car x)) divisor))
                                     y x)))))

; Return the one member of the new basis that mentions COLUMN, and the others.
(defun decide-isolate (column basis pivot others)
  (cond ((null basis) (mv pivot others))
        ((not (assoc column (caar basis)))
         (decide-isolate column (cdr basis) pivot (cons (car basis) others)))
        ((null pivot) (decide-isolate column (cdr basis) (car basis) others))
        (t (mv-let (pivot other) (decide-euclid column pivot (car basis))
             (decide-isolate column (cdr basis) pivot (cons other others))))))

; Make BASIS triangular, as in a Hermite normal form.  Return the members that can vary, narrowest
; first, and those that equations fix.
(defun decide-triangulate (widths basis varying)
  (if (or (null widths) (eql (caar widths) 0))
      (mv varying basis)
    (mv-let (pivot others) (decide-isolate (cdar widths) basis nil nil)
      (decide-triangulate (cdr widths) others (cons pivot varying)))))

(defun decide-widest (widths)
  (cond ((null widths) 0)
        ((integerp (caar widths)) (caar widths))
        (t (decide-widest (cdr widths)))))

; ROW, with each coefficient times its column's width, so that its length measures its range.
(defun decide-scale-row (row widths far)
  (and row
       (let ((width (car (rassoc (caar row) widths))))
         (decide-add-sums (case width (:far far) (:free (* far far)) (otherwise width))
                          (list (car row))
                          (decide-scale-row (cdr row) widths far)))))

(defun decide-scale (basis widths far)
  (and basis
       (acons (decide-scale-row (caar basis) widths far) (cdar basis)
              (decide-scale (cdr basis) widths far))))

(defun decide-dot (x y total)
  (cond ((or (null x) (null y)) total)
        ((eql (caar x) (caar y)) (decide-dot (cdr x) (cdr y) (+ total (* (cdar x) (cdar y)))))
        ((< (caar x) (caar y)) (decide-dot (cdr x) y total))
        (t (decide-dot x (cdr y) total))))

; Shorten MEMBER by those DONE, and make PART orthogonal to them.  Each is (member part . norm).
(defun decide-project (member part done)
  (if (null done)
      (list* member part (decide-dot part part 0))
    (let* ((axis (cadar done))
           (norm (cddar done)))
      (decide-project (decide-combine (- (round (decide-dot (car member) axis 0) norm))
                                      (caar done) member)
                      (decide-add-sums (- (/ (decide-dot part axis 0) norm)) axis part)
                      (cdr done)))))

; The lattice reduction of Lenstra, Lenstra and Lovasz, with the Siegel condition.
(defun decide-reduce (basis done)
  (if (null basis)
      (strip-cars done)
    (let ((next (decide-project (car basis) (caar basis) done)))
      (if (and done (< (* 2 (cddr next)) (cddar done)))
          (decide-reduce (list* (car next) (caar done) (cdr basis)) (cdr done))
        (decide-reduce (cdr basis) (cons next done))))))

; (norm . sum) for the shortest member of BASIS whose value is a fraction.
(decide-defun decide-narrowest (basis best decide-store)
  (:if (null basis) best)
  (:= norm (decide-dot (caar basis) (caar basis) 0))
  (decide-narrowest (cdr basis)
                    (if (or (and best (< (car best) norm))
                            (integerp (decide-sum-value (cdar basis) 0 decide-store)))
                        best
                      (cons norm (cdar basis)))
                    decide-store))

(decide-defun decide-fractional (unknowns decide-store)
  (cond ((null unknowns) nil)
        ((integerp (decide-value (car unknowns) decide-store))
         (decide-fractional (cdr unknowns) decide-store))
        (t (cons (car unknowns) (decide-fractional (cdr unknowns) decide-store)))))

(defun decide-identity (unknowns)
  (and unknowns
       (acons (car unknowns) (list (cons (car unknowns) 1)) (decide-identity (cdr unknowns)))))

; A sum of unknowns whose value is a fraction, or nil.  TURN varies the choice.
(decide-defun decide-split (turn decide-store)
  (:= unknowns (decide-unknowns decide-store))
  (:= fractional (decide-fractional unknowns decide-store))
  (:if (null fractional) nil)
  (:if (eql (mod turn 16) 15)
       (list (cons (nth (mod (floor turn 16) (len fractional)) fractional) 1)))
  (:= (rows widths)
      (decide-exchange (merge-sort-lexorder
                        (decide-widths (decide-column-count decide-store) nil decide-store))
                       unknowns (decide-identity unknowns) nil decide-store))
  (:= (varying fixed) (decide-triangulate widths (decide-basis rows) nil))
  (:= far (* 1024 (expt (+ 1 (decide-widest widths)) 2)))
  (cdr (or (decide-narrowest fixed nil decide-store)
           (decide-narrowest (decide-reduce (decide-scale varying widths far) nil)
                             nil decide-store))))
