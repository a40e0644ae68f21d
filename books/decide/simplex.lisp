; acl2gen: compile
; Simplex over the rationals, which explains each conflict by a linear combination.
;
; There are far more sums than unknowns, so only the unknowns have rows.  A sum's row and value are
; worked out when they are needed.

(in-package "ACL2")

(include-book "store")

(program)

; K * X + Y.
(defun decide-add-sums (k x y)
  (cond ((or (null x) (eql k 0)) y)
        ((or (null y) (< (the (signed-byte 60) (caar x)) (the (signed-byte 60) (caar y))))
         (cons (cons (caar x) (* k (cdar x))) (decide-add-sums k (cdr x) y)))
        ((eql (caar x) (caar y))
         (let ((total (+ (* k (cdar x)) (cdar y)))
               (rest (decide-add-sums k (cdr x) (cdr y))))
           (if (eql total 0) rest (cons (cons (caar x) total) rest))))
        (t (cons (car y) (decide-add-sums k x (cdr y))))))

(decide-defun decide-sum-value (sum total decide-store)
  (:if (null sum) total)
  (decide-sum-value (cdr sum)
                    (+ total (* (cdar sum) (decide-value (caar sum) decide-store)))
                    decide-store))

(decide-defun decide-column-value (column decide-store)
  (or (decide-value column decide-store)
      (decide-sum-value (decide-definition column decide-store) 0 decide-store)))

(decide-defun decide-as-sum (column decide-store)
  (or (decide-definition column decide-store) (list (cons column 1))))

(decide-defun decide-sum-row (sum decide-store)
  (and sum
       (decide-add-sums (cdar sum)
                        (decide-row (caar sum) decide-store)
                        (decide-sum-row (cdr sum) decide-store))))

(decide-defun decide-note-user (sum column decide-store)
  (:if (null sum) decide-store)
  (update-decide-users (caar sum) (cons column (decide-users (caar sum) decide-store))
                       decide-store)
  (decide-note-user (cdr sum) column decide-store))

; A new column for the unknown LEAF, or else for SUM.
(decide-defun decide-new-column (leaf sum decide-store)
  (:= column (decide-column-count decide-store))
  (update-decide-column-count (+ column 1) decide-store)
  (if (< (* 8 column) (decide-columns-length decide-store))
      decide-store
    (resize-decide-columns (* 16 (+ column 64)) decide-store))
  (if sum
      (decide-do (update-decide-definition column sum decide-store)
                 (decide-note-user sum column decide-store))
    (decide-do (update-decide-leaf column leaf decide-store)
               (update-decide-value column 0 decide-store)
               (update-decide-row column (list (cons column 1)) decide-store)
               (update-decide-unknowns (cons column (decide-unknowns decide-store)) decide-store)))
  (mv column decide-store))

; The bound that COLUMN breaks, if any.
(decide-defun decide-broken (column decide-store)
  (:= lower (decide-lower column decide-store))
  (:= upper (decide-upper column decide-store))
  (:if (not (or lower upper)) nil)
  (:= value (decide-column-value column decide-store))
  (cond ((and lower (< value (car lower))) lower)
        ((and upper (< (car upper) value)) upper)
        (t nil)))

(decide-defun decide-impose (literal variable bound decide-store)
  (:= column (car bound))
  (:= lower-p (decide-positive-p literal))
  (:= old (if lower-p (decide-lower column decide-store) (decide-upper column decide-store)))
  (update-decide-displaced variable old decide-store)
  (:if (and old (if lower-p (<= (cdr bound) (car old)) (< (car old) (cdr bound)))) decide-store)
  (update-decide-suspects (cons column (decide-suspects decide-store)) decide-store)
  (if lower-p
      (update-decide-lower column (cons (cdr bound) literal) decide-store)
    (update-decide-upper column (cons (- (cdr bound) 1) literal) decide-store)))

(decide-defun decide-retract (literal variable bound decide-store)
  (if (decide-positive-p literal)
      (update-decide-lower (car bound) (decide-displaced variable decide-store) decide-store)
    (update-decide-upper (car bound) (decide-displaced variable decide-store) decide-store)))

; Add to FOUND those of COLUMNS that break a bound.
(decide-defun decide-offenders (columns found decide-store)
  (:if (null columns) found)
  (decide-offenders (cdr columns)
                    (if (and (decide-broken (car columns) decide-store)
                             (not (member (car columns) found)))
                        (cons (car columns) found)
                      found)
                    decide-store))

(defun decide-least (columns least)
  (if columns (decide-least (cdr columns) (min (car columns) least)) least))

; The bound that limits ENTRY of a row when the row has to rise, or to fall.
(decide-defun decide-limit (entry rise decide-store)
  (if (eq rise (< 0 (cdr entry)))
      (decide-upper (car entry) decide-store)
    (decide-lower (car entry) decide-store)))

; The first entry of ROW with room to move.  Always taking the first prevents cycles (Bland).
(decide-defun decide-movable (row rise decide-store)
  (:if (null row) nil)
  (:= limit (decide-limit (car row) rise decide-store))
  (if (or (null limit)
          (if (eq rise (< 0 (cdar row)))
              (< (decide-column-value (caar row) decide-store) (car limit))
            (< (car limit) (decide-column-value (caar row) decide-store))))
      (car row)
    (decide-movable (cdr row) rise decide-store)))

; Move COLUMN by DELTA, and replace it in the rows by adding multiples of the zero sum CHANGE.
(decide-defun decide-pivot (unknowns column delta change decide-store)
  (:if (null unknowns) decide-store)
  (:= unknown (car unknowns))
  (:= row (decide-row unknown decide-store))
  (:= k (cdr (assoc column row)))
  (if k
      (decide-do
       (update-decide-row unknown (decide-add-sums k change row) decide-store)
       (update-decide-value unknown (+ (decide-value unknown decide-store) (* k delta))
                            decide-store)
       (update-decide-suspects (cons unknown (revappend (decide-users unknown decide-store)
                                                        (decide-suspects decide-store)))
                               decide-store))
    decide-store)
  (decide-pivot (cdr unknowns) column delta change decide-store))

(defun decide-denominator (row scale)
  (if row
      (decide-denominator (cdr row) (* scale (denominator (* scale (cdar row)))))
    scale))

(decide-defun decide-blame (row rise scale decide-store)
  (and row
       (cons (cons (decide-not (cdr (decide-limit (car row) rise decide-store)))
                   (* scale (abs (cdar row))))
             (decide-blame (cdr row) rise scale decide-store))))

(decide-defun decide-external-weights (weighted decide-store)
  (and weighted
       (cons (cons (decide-external (caar weighted) decide-store) (cdar weighted))
             (decide-external-weights (cdr weighted) decide-store))))

; Bring every column within its bounds, or return a clause that says why not.
(decide-defun decide-repair (decide-store)
  (:= offenders (decide-offenders (decide-suspects decide-store) nil decide-store))
  (update-decide-suspects offenders decide-store)
  (:if (null offenders) (mv nil decide-store))
  (:= column (decide-least offenders (car offenders)))
  (:= bound (decide-broken column decide-store))
  (:= gap (- (car bound) (decide-column-value column decide-store)))
  (:= row (decide-sum-row (decide-as-sum column decide-store) decide-store))
  (:= entry (decide-movable row (< 0 gap) decide-store))
  (:if (null entry)
       (let* ((scale (decide-denominator row 1))
              (weighted (cons (cons (decide-not (cdr bound)) scale)
                              (decide-blame row (< 0 gap) scale decide-store))))
         (decide-record (strip-cars weighted)
                        (cons :farkas (decide-external-weights weighted decide-store))
                        decide-store)))
  (decide-pivot (decide-unknowns decide-store)
                (car entry)
                (/ gap (cdr entry))
                (decide-add-sums (/ -1 (cdr entry)) row (list (cons column (/ (cdr entry)))))
                decide-store)
  (decide-repair decide-store))
