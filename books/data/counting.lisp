; Linear relations among sums over tasks, which follow from the same relation at each task.
;
; The relation is proved here for one, two and three sums of unknown terms, and DEF-SUM-RELATION
; obtains it by functional instantiation.

(in-package "ACL2")

(include-book "../folds")

(local
 (defxdoc def-sum-relation
   :parents (def-fold)
   :short "Relate up to three sums over the same tasks, so that two majorities meet."
   :long "@({(def-sum-relation r (f p ... w) (g q ... v))})
<p>takes calls of sums that @(see def-fold) has defined, the same or different, on variables that
are all distinct. The excess of task @('i') is @('c1') times its term in the first sum, plus
@('c2') times its term in the second, and so on, less @('bound') if @('i') is at least @('lo') and
below @('hi').</p>
<p>The theorem @('r/bounded') is meant for instantiation. Unless the task @('(r/witness ...)'),
which is neither @('j1') nor @('j2'), has a positive excess, the same combination of the sums is at
most @('(* bound (- hi lo))') plus the excesses of @('j1') and @('j2').</p>
<p>No variable may have one of those names, or start with @('%').</p>"))

(program)

(defun relation-coefficients (sums)
  (take (len sums) '(c1 c2 c3)))

(defun relation-variables (sums)
  (and sums (append (cdar sums) (relation-variables (cdr sums)))))

(defun relation-worlds (sums)
  (and sums (cons (car (last (car sums))) (relation-worlds (cdr sums)))))

(defun relation-formals (sums)
  `(,@(relation-coefficients sums) bound lo hi ,@(relation-variables sums)))

; The linear combination of each sum's function SUFFIX, with ARGS before its parameters.
(defun relation-combination (sums coefficients suffix args)
  (let ((first `(* ,(car coefficients) (,(fold-name (caar sums) suffix) ,@args ,@(cdar sums)))))
    (if (cdr sums)
        `(+ ,first ,(relation-combination (cdr sums) (cdr coefficients) suffix args))
      first)))

(defun relation-excess (r sums task)
  `(,(fold-name r '/excess) ,task ,@(relation-formals sums)))

(defun relation-definitions (r sums)
  (let ((formals (relation-formals sums)))
    `((defun-open ,(fold-name r '/excess) (%i ,@formals)
        (- ,(relation-combination sums (relation-coefficients sums) '/term '(%i))
           (if (and (<= lo %i) (< %i hi)) bound 0)))
      ,@(fold-search (fold-name r '/witness) `(j1 j2 ,@formals) (car (relation-worlds sums))
                     `(and (not (equal %i j1))
                           (not (equal %i j2))
                           (< 0 ,(relation-excess r sums '%i)))))))

(defun relation-same-counts (w others)
  (and others
       (cons `(equal (task-count ,(car others)) (task-count ,w))
             (relation-same-counts w (cdr others)))))

(defun relation-theorems (r sums)
  (let* ((worlds (relation-worlds sums))
         (w (car worlds))
         (witness `(,(fold-name r '/witness) j1 j2 ,@(relation-formals sums))))
    `((/witness/type (integerp ,witness))
      (/bounded
       (implies (and (integerp lo) (integerp hi) (<= 0 lo) (<= lo hi) (<= hi (task-count ,w))
                     ,@(relation-same-counts w (cdr worlds)))
                (or (and (task-p ,witness ,w)
                         (not (equal ,witness j1))
                         (not (equal ,witness j2))
                         (< 0 ,(relation-excess r sums witness)))
                    (<= (- ,(relation-combination sums (relation-coefficients sums) '|| nil)
                           (* bound (- hi lo)))
                        (+ (if (task-p j1 ,w) ,(relation-excess r sums 'j1) 0)
                           (if (and (task-p j2 ,w) (not (equal j1 j2)))
                               ,(relation-excess r sums 'j2)
                             0)))))))))

(defun relation-generic (count)
  (nth (- count 1) '(%relation/of-one %relation/of-two %relation/of-three)))

(defun relation-generic-sums (count)
  (take count '((%relation/sum-1 %w-1) (%relation/sum-2 %w-2) (%relation/sum-3 %w-3))))

(defun relation-sum-substitution (sums generics)
  (and sums
       (append (fold-substitution '((||) (/loop %n) (/term %i))
                                  (caar generics) (caar sums) (cdar sums))
               (relation-sum-substitution (cdr sums) (cdr generics)))))

; The calls SUMS, in the worlds of GENERICS.
(defun relation-in-worlds (sums generics)
  (and sums
       (cons (append (butlast (car sums) 1) (cdar generics))
             (relation-in-worlds (cdr sums) (cdr generics)))))

; SHAPES lists functions by their suffix and the arguments that come before the formals.
(defun relation-substitution (shapes r sums)
  (and shapes
       (let ((generics (relation-generic-sums (len sums)))
             (suffix (caar shapes))
             (args (cdar shapes)))
         (cons `(,(fold-name (relation-generic (len sums)) suffix)
                 (lambda (,@args ,@(relation-formals generics))
                   (,(fold-name r suffix)
                    ,@args ,@(relation-formals (relation-in-worlds sums generics)))))
               (relation-substitution (cdr shapes) r sums)))))

(defun relation-sum-rules (sums)
  (and sums
       (let ((f (caar sums)))
         (list* f (fold-name f '/loop) (fold-name f '/term/type) (relation-sum-rules (cdr sums))))))

(defun relation-events (r sums)
  (let* ((generics (relation-generic-sums (len sums)))
         (definitions (relation-definitions r sums))
         (names (strip-cadrs definitions)))
    `(,@definitions
      (in-theory (disable ,@names))
      ,@(fold-instances
         r (relation-generic (len sums)) (relation-theorems r sums)
         (append (relation-sum-substitution sums generics)
                 (relation-substitution '((/excess %i) (/witness j1 j2) (/witness/loop %n j1 j2))
                                        r sums))
         (pairlis$ (relation-worlds generics) (pairlis$ (relation-worlds sums) nil))
         (append names (relation-sum-rules sums))))))

(defmacro def-sum-relation (r &rest sums)
  (if (and (true-list-listp sums)
           (<= 1 (len sums))
           (<= (len sums) 3)
           (symbol-listp (relation-variables sums))
           (no-duplicatesp `(j1 j2 ,@(relation-formals sums))))
      `(progn ,@(relation-events r sums))
    (er hard 'def-sum-relation "~x0 needs one to three calls of sums, on distinct variables." r)))

(defmacro def-generic-sum (f)
  (let ((term (fold-name f '/term)))
    `(progn
       (encapsulate (((,term * *) => *))
         (local (defun ,term (i w) (+ (ifix i) (task-count w))))
         (defthm ,(fold-name term '/type) (integerp (,term i w))
           :rule-classes :type-prescription))
       ,@(fold-sum f '(%w)))))

; The total excess of the first N tasks is both a combination of sums, and at most that of two.
(defmacro def-generic-relation (count)
  (let* ((r (relation-generic count))
         (sums (relation-generic-sums count))
         (formals (relation-formals sums))
         (definitions (relation-definitions r sums))
         (theorems (relation-theorems r sums))
         (total (fold-name r '/total))
         (combines (fold-name total '/combines))
         (at-most (fold-name total '/at-most))
         (k `(,(fold-name r '/witness/loop) n j1 j2 ,@formals)))
    `(encapsulate ()
       ,@definitions
       (local (defun ,total (n ,@formals)
                (if (zp n) 0 (+ ,(relation-excess r sums '(- n 1)) (,total (- n 1) ,@formals)))))
       (local (defthm ,combines
                (implies (and (natp n) (natp lo) (integerp hi) (<= lo hi))
                         (equal (,total n ,@formals)
                                (- ,(relation-combination sums (relation-coefficients sums)
                                                          '/loop '(n))
                                   (* bound (- (min (max n lo) hi) lo)))))
                :hints (("Goal" :induct (,total n ,@formals)
                         :in-theory (enable ,(fold-name r '/excess))))
                :rule-classes nil))
       (local (defthm ,at-most
                (implies (natp n)
                         (or (and (within ,k n)
                                  (not (equal ,k j1))
                                  (not (equal ,k j2))
                                  (< 0 ,(relation-excess r sums k)))
                             (<= (,total n ,@formals)
                                 (+ (if (within j1 n) ,(relation-excess r sums 'j1) 0)
                                    (if (and (within j2 n) (not (equal j1 j2)))
                                        ,(relation-excess r sums 'j2)
                                      0)))))
                :hints (("Goal" :induct (,total n ,@formals)))
                :rule-classes nil))
       (defthm ,(fold-name r '/witness/type) ,(cadr (first theorems))
         :rule-classes nil)
       (defthm ,(fold-name r '/bounded) ,(cadr (second theorems))
         :hints (("Goal" :do-not-induct t
                  :use ((:instance ,combines (n (task-count %w-1)))
                        (:instance ,at-most (n (task-count %w-1))))))
         :rule-classes nil)
       (in-theory (disable ,@(strip-cadrs definitions))))))

(logic)

(local (include-book "arithmetic/top-with-meta" :dir :system))

; WITHIN is opened only by the induction, as its arithmetic would split each case.
(local
 (progn
   (defun within (i n)
     (and (natp i) (< i n)))

   (defthm within-of-more
     (implies (and (syntaxp (eq n 'n)) (natp n))
              (iff (within i n)
                   (and (not (zp n)) (or (equal i (- n 1)) (within i (- n 1)))))))

   (defthm none-is-within
     (and (not (within i 0)) (not (within n n))))

   (defthm task-p-is-within
     (equal (task-p i w) (within i (task-count w)))
     :hints (("Goal" :in-theory (enable task-p))))

   (in-theory (disable within))))

(def-generic-sum %relation/sum-1)
(def-generic-sum %relation/sum-2)
(def-generic-sum %relation/sum-3)

(def-generic-relation 1)
(def-generic-relation 2)
(def-generic-relation 3)
