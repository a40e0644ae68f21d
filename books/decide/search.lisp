; acl2gen: compile
; Conflict-driven clause learning, with simplex after each round of propagation.  Each derived
; clause records the clauses from which it follows by unit propagation.

(in-package "ACL2")

(include-book "simplex")

(program)

; Decisions follow a queue, to whose front the variables of each conflict move.  Variable 0 is a
; sentinel at its back.
(decide-defun decide-enqueue (variable decide-store)
  (:= newest (decide-newest decide-store))
  (:= stamp (+ 1 (decide-clock decide-store)))
  (update-decide-clock stamp decide-store)
  (update-decide-stamp variable stamp decide-store)
  (update-decide-older variable newest decide-store)
  (update-decide-newer newest variable decide-store)
  (update-decide-newest variable decide-store))

(decide-defun decide-bump (stamped decide-store)
  (:if (null stamped) decide-store)
  (:= variable (cdar stamped))
  (:= older (decide-older variable decide-store))
  (:= newer (decide-newer variable decide-store))
  (update-decide-mark variable nil decide-store)
  (if (eql variable (decide-newest decide-store))
      decide-store
    (decide-do (update-decide-newer older newer decide-store)
               (update-decide-older newer older decide-store)
               (decide-enqueue variable decide-store)))
  (decide-bump (cdr stamped) decide-store))

(decide-defun decide-new-variable (term decide-store)
  (:= variable (+ 1 (decide-variable-count decide-store)))
  (update-decide-variable-count variable decide-store)
  (if (< (* 20 variable) (decide-cells-length decide-store))
      decide-store
    (resize-decide-cells (* 40 (+ variable 128)) decide-store))
  (update-decide-atom variable term decide-store)
  (decide-enqueue variable decide-store)
  (mv variable decide-store))

; The numbers of the unit clauses that refute LITERALS, other than KEPT, then NUMBERS.
(decide-defun decide-units (literals kept numbers decide-store)
  (:if (null literals) numbers)
  (decide-units (cdr literals)
                kept
                (if (eql (car literals) kept)
                    numbers
                  (cons (car (decide-reason (decide-var (car literals)) decide-store)) numbers))
                decide-store))

; With no decision made, CLAUSE comes down to the literal KEPT, or to nothing.
(decide-defun decide-shorten (clause kept decide-store)
  (decide-record (and kept (list kept))
                 (cons :resolve (decide-units (second clause) kept (list (car clause))
                                              decide-store))
                 decide-store))

(decide-defun decide-refute (clause decide-store)
  (:= (empty decide-store) (decide-shorten clause nil decide-store))
  (update-decide-refuted empty decide-store))

(decide-defun decide-assign (literal reason decide-store)
  (:= variable (decide-var literal))
  (:= position (decide-assigned decide-store))
  (:= (reason decide-store)
      (if (and (eql (decide-depth decide-store) 0) (cdr (second reason)))
          (decide-shorten reason literal decide-store)
        (mv reason decide-store)))
  (update-decide-true-p literal t decide-store)
  (update-decide-level variable (decide-depth decide-store) decide-store)
  (update-decide-reason variable reason decide-store)
  (update-decide-position variable position decide-store)
  (update-decide-trail position literal decide-store)
  (update-decide-assigned (+ position 1) decide-store)
  (:= bound (decide-bound variable decide-store))
  (if bound (decide-impose literal variable bound decide-store) decide-store))

(decide-defun decide-unassign (from to decide-store)
  (:if (eql from to) decide-store)
  (:= literal (decide-trail (- from 1) decide-store))
  (:= variable (decide-var literal))
  (:= bound (decide-bound variable decide-store))
  (update-decide-true-p literal nil decide-store)
  (update-decide-phase variable (decide-positive-p literal) decide-store)
  (if bound (decide-retract literal variable bound decide-store) decide-store)
  (decide-unassign (- from 1) to decide-store))

(decide-defun decide-backtrack (level decide-store)
  (update-decide-cursor nil decide-store)
  (:if (<= (decide-depth decide-store) level) decide-store)
  (:= end (decide-level-end level decide-store))
  (decide-unassign (decide-assigned decide-store) end decide-store)
  (update-decide-assigned end decide-store)
  (update-decide-propagated end decide-store)
  (update-decide-depth level decide-store))

(decide-defun decide-add-short (literal a b clause decide-store)
  (update-decide-shorts literal (cons (list* a b clause) (decide-shorts literal decide-store))
                        decide-store))

(decide-defun decide-watch (literal watch decide-store)
  (update-decide-watches literal (cons watch (decide-watches literal decide-store)) decide-store))

; Put CLAUSE to work.  LITERALS are those that matter; the first two are the last to fail.  If it
; is long, it is forgotten after conflict number EXPIRY, unless that is nil.
(decide-defun decide-attach (literals clause expiry decide-store)
  (:= a (first literals))
  (:= b (second literals))
  (:= c (third literals))
  (:if (null b) decide-store)
  (:if (null (cdddr literals))
       (decide-do (decide-add-short a b (or c b) clause decide-store)
                  (decide-add-short b a (or c a) clause decide-store)
                  (if c (decide-add-short c a b clause decide-store) decide-store)))
  (:= pair (decide-pair-count decide-store))
  (update-decide-pair-count (+ pair 1) decide-store)
  (if (< pair (decide-pairs-length decide-store))
      decide-store
    (resize-decide-pairs (* 2 (+ pair 128)) decide-store))
  (decide-put-pair pair (+ a b) decide-store)
  (:= watch (list* pair expiry clause))
  (decide-watch a watch decide-store)
  (decide-watch b watch decide-store))

; The literals that may still hold, or t if the clause is true.
(decide-defun decide-undecided (literals found decide-store)
  (cond ((null literals) found)
        ((or (decide-true-p (car literals) decide-store)
             (member (decide-not (car literals)) found))
         t)
        ((decide-false-p (car literals) decide-store)
         (decide-undecided (cdr literals) found decide-store))
        (t (decide-undecided (cdr literals) (cons (car literals) found) decide-store))))

; Add a clause, when no decision is made.
(decide-defun decide-add-clause (literals step decide-store)
  (:= literals (remove-duplicates literals))
  (:= open (decide-undecided literals nil decide-store))
  (:if (or (eq open t) (decide-refuted decide-store)) decide-store)
  (:= (clause decide-store) (decide-record literals step decide-store))
  (cond ((null open) (decide-refute clause decide-store))
        ((null (cdr open)) (decide-assign (car open) clause decide-store))
        (t (decide-attach open clause nil decide-store))))

(decide-defun decide-visit-shorts (shorts decide-store)
  (:if (null shorts) (mv nil decide-store))
  (:= a (caar shorts))
  (:= b (cadar shorts))
  (:if (or (decide-true-p a decide-store) (decide-true-p b decide-store))
       (decide-visit-shorts (cdr shorts) decide-store))
  (:= a-false (decide-false-p a decide-store))
  (:= b-false (decide-false-p b decide-store))
  (:if (and a-false b-false) (mv (cddar shorts) decide-store))
  (cond (a-false (decide-assign b (cddar shorts) decide-store))
        ((or b-false (eql a b)) (decide-assign a (cddar shorts) decide-store))
        (t decide-store))
  (decide-visit-shorts (cdr shorts) decide-store))

(decide-defun decide-replacement (literals other decide-store)
  (cond ((null literals) nil)
        ((or (decide-false-p (car literals) decide-store) (eql (car literals) other))
         (decide-replacement (cdr literals) other decide-store))
        (t (car literals))))

; A pair holds the sum of its two literals, so that either gives the other.
(decide-defun decide-visit-watches (watches literal kept decide-store)
  (:if (null watches)
       (decide-do (update-decide-watches literal kept decide-store) (mv nil decide-store)))
  (:= watch (car watches))
  (:if (and (cadr watch)
            (< (the (signed-byte 60) (cadr watch))
               (the (signed-byte 60) (decide-conflicts decide-store))))
       (decide-visit-watches (cdr watches) literal kept decide-store))
  (:= other (the (signed-byte 60)
                 (- (the (signed-byte 60) (decide-pairsi (car watch) decide-store))
                    (the (signed-byte 60) literal))))
  (:if (decide-true-p other decide-store)
       (decide-visit-watches (cdr watches) literal (cons watch kept) decide-store))
  (:= new (decide-replacement (second (cddr watch)) other decide-store))
  (:if new
       (decide-do (decide-put-pair (car watch) (+ other new) decide-store)
                  (decide-watch new watch decide-store)
                  (decide-visit-watches (cdr watches) literal kept decide-store)))
  (:if (decide-false-p other decide-store)
       (decide-do (update-decide-watches literal (revappend kept watches) decide-store)
                  (mv (cddr watch) decide-store)))
  (decide-assign other (cddr watch) decide-store)
  (decide-visit-watches (cdr watches) literal (cons watch kept) decide-store))

; Follow up the assignments, and return a false clause if there is one.
(decide-defun decide-propagate (decide-store)
  (:= position (decide-propagated decide-store))
  (:if (eql position (decide-assigned decide-store)) (decide-repair decide-store))
  (:= literal (decide-not (decide-trail position decide-store)))
  (update-decide-propagated (+ position 1) decide-store)
  (:= (conflict decide-store)
      (decide-visit-shorts (decide-shorts literal decide-store) decide-store))
  (:if conflict (mv conflict decide-store))
  (:= (conflict decide-store)
      (decide-visit-watches (decide-watches literal decide-store) literal nil decide-store))
  (:if conflict (mv conflict decide-store))
  (decide-propagate decide-store))

; Mark the variables of LITERALS.  PENDING counts those of this level; EARLIER collects the other
; literals, and SEEN every variable.
(decide-defun decide-mark-all (literals pending earlier seen decide-store)
  (:if (null literals) (mv pending earlier seen decide-store))
  (:= variable (decide-var (car literals)))
  (:if (decide-mark variable decide-store)
       (decide-mark-all (cdr literals) pending earlier seen decide-store))
  (update-decide-mark variable t decide-store)
  (if (eql (decide-level variable decide-store) (decide-depth decide-store))
      (decide-mark-all (cdr literals) (+ pending 1) earlier (cons variable seen) decide-store)
    (decide-mark-all (cdr literals) pending (cons (car literals) earlier) (cons variable seen)
                     decide-store)))

; Resolve back along the trail to the first unique implication point.
(decide-defun decide-analyse (position pending earlier seen numbers decide-store)
  (:= literal (decide-trail position decide-store))
  (:if (not (decide-mark (decide-var literal) decide-store))
       (decide-analyse (- position 1) pending earlier seen numbers decide-store))
  (:if (eql pending 1) (mv (decide-not literal) earlier seen numbers decide-store))
  (:= reason (decide-reason (decide-var literal) decide-store))
  (:= (pending earlier seen decide-store)
      (decide-mark-all (second reason) (- pending 1) earlier seen decide-store))
  (decide-analyse (- position 1) pending earlier seen (cons (car reason) numbers) decide-store))

; Do LITERALS, other than OWNER's, fail whenever the marked ones do?  Verdicts are kept as the
; marks :implied and :free, on the variables in TRIED.
(decide-defun decide-implied-p (literals owner depth tried decide-store)
  (:if (null literals) (mv t tried decide-store))
  (:= variable (decide-var (car literals)))
  (:= mark (decide-mark variable decide-store))
  (:if (or (eql variable owner) (eq mark t) (eq mark :implied))
       (decide-implied-p (cdr literals) owner depth tried decide-store))
  (:= reason (decide-reason variable decide-store))
  (:if (or mark (null reason) (eql depth 0)) (mv nil tried decide-store))
  (:= (implied tried decide-store)
      (decide-implied-p (second reason) variable (- depth 1) tried decide-store))
  (update-decide-mark variable (if implied :implied :free) decide-store)
  (if implied
      (decide-implied-p (cdr literals) owner depth (cons variable tried) decide-store)
    (mv nil (cons variable tried) decide-store)))

; Drop the literals that the others imply, keeping (level . literal) for the rest.  USED collects
; (position . number) for the reasons that this needs.
(decide-defun decide-minimise (literals kept used tried decide-store)
  (:if (null literals) (mv kept used tried decide-store))
  (:= variable (decide-var (car literals)))
  (:= reason (decide-reason variable decide-store))
  (:= (implied tried decide-store)
      (if reason
          (decide-implied-p (second reason) variable 30 tried decide-store)
        (mv nil tried decide-store)))
  (if implied
      (decide-minimise (cdr literals) kept
                       (acons (decide-position variable decide-store) (car reason) used)
                       tried decide-store)
    (decide-minimise (cdr literals)
                     (acons (decide-level variable decide-store) (car literals) kept)
                     used tried decide-store)))

(decide-defun decide-unmark (tried used decide-store)
  (:if (null tried) (mv used decide-store))
  (:= used (if (eq (decide-mark (car tried) decide-store) :implied)
               (acons (decide-position (car tried) decide-store)
                      (car (decide-reason (car tried) decide-store))
                      used)
             used))
  (update-decide-mark (car tried) nil decide-store)
  (decide-unmark (cdr tried) used decide-store))

(defun decide-merge (x y merged)
  (cond ((null x) (revappend merged y))
        ((null y) (revappend merged x))
        ((< (the (signed-byte 60) (caar x)) (the (signed-byte 60) (caar y)))
         (decide-merge (cdr x) y (cons (car x) merged)))
        (t (decide-merge x (cdr y) (cons (car y) merged)))))

; Sort the first COUNT of PAIRS by their cars.
(defun decide-sort-first (count pairs)
  (if (< count 2)
      (and pairs (list (car pairs)))
    (let ((half (ash count -1)))
      (decide-merge (decide-sort-first half pairs)
                    (decide-sort-first (- count half) (nthcdr half pairs))
                    nil))))

(defun decide-sort (pairs)
  (decide-sort-first (length pairs) pairs))

(decide-defun decide-stamped (variables decide-store)
  (and variables
       (acons (decide-stamp (car variables) decide-store) (car variables)
              (decide-stamped (cdr variables) decide-store))))

(defun decide-count-levels (kept count)
  (cond ((null kept) count)
        ((eql (caar kept) (caadr kept)) (decide-count-levels (cdr kept) count))
        (t (decide-count-levels (cdr kept) (+ count 1)))))

; A clause that spans few levels is worth keeping for longer.
(defun decide-expiry (kept conflicts)
  (let ((levels (decide-count-levels kept 1)))
    (and (< 3 levels)
         (+ conflicts (floor conflicts 32) (floor 30000 (* levels levels))))))

(decide-defun decide-learn (conflict decide-store)
  (:= (pending earlier seen decide-store)
      (decide-mark-all (second conflict) 0 nil nil decide-store))
  (:= (literal earlier seen numbers decide-store)
      (decide-analyse (- (decide-assigned decide-store) 1) pending earlier seen
                      (list (car conflict)) decide-store))
  (:= (kept used tried decide-store) (decide-minimise earlier nil nil nil decide-store))
  (:= (used decide-store) (decide-unmark tried used decide-store))
  (:= kept (reverse (decide-sort kept)))
  (:= (clause decide-store)
      (decide-record (cons literal (strip-cdrs kept))
                     (cons :resolve (append (strip-cdrs (decide-sort used)) numbers))
                     decide-store))
  (decide-bump (decide-sort (decide-stamped seen decide-store)) decide-store)
  (decide-backtrack (if kept (caar kept) 0) decide-store)
  (decide-attach (second clause) clause (decide-expiry kept (decide-conflicts decide-store))
                 decide-store)
  (decide-assign literal clause decide-store))

(decide-defun decide-unassigned (variable decide-store)
  (if (and (not (eql variable 0))
           (or (decide-true-p (+ variable variable) decide-store)
               (decide-true-p (+ variable variable 1) decide-store)))
      (decide-unassigned (decide-older variable decide-store) decide-store)
    variable))

; A comparison takes the value that it has now, which costs no pivot.
(decide-defun decide-guess (variable decide-store)
  (:= bound (decide-bound variable decide-store))
  (:= depth (decide-depth decide-store))
  (update-decide-cursor variable decide-store)
  (update-decide-level-end depth (decide-assigned decide-store) decide-store)
  (update-decide-depth (+ depth 1) decide-store)
  (decide-assign (decide-literal variable
                                 (if bound
                                     (<= (cdr bound)
                                         (decide-column-value (car bound) decide-store))
                                   (decide-phase variable decide-store)))
                 nil
                 decide-store))

; Decide until a clause is false, and return it; nil if everything is assigned.
(decide-defun decide-descend (decide-store)
  (:= (conflict decide-store) (decide-propagate decide-store))
  (:if conflict (mv conflict decide-store))
  (:= variable (decide-unassigned (or (decide-cursor decide-store) (decide-newest decide-store))
                                  decide-store))
  (:if (eql variable 0) (mv nil decide-store))
  (decide-guess variable decide-store)
  (decide-descend decide-store))

; Return :refuted, :satisfied, or :exhausted after BUDGET conflicts in all.
(decide-defun decide-search (budget decide-store)
  (:if (decide-refuted decide-store) (mv :refuted decide-store))
  (:= conflicts (+ 1 (decide-conflicts decide-store)))
  (:if (< budget conflicts) (mv :exhausted decide-store))
  (:= (conflict decide-store) (decide-descend decide-store))
  (:if (null conflict) (mv :satisfied decide-store))
  (update-decide-conflicts conflicts decide-store)
  (if (eql (decide-depth decide-store) 0)
      (decide-refute conflict decide-store)
    (decide-learn conflict decide-store))
  (if (eql (mod conflicts 128) 0) (decide-backtrack 0 decide-store) decide-store)
  (decide-search budget decide-store))
