; Quantifiers, sums and extrema over the tasks of a world.
;
; Each kind of fold is a template of definitions and theorems. It is proved here once, for a fold
; of unknown functions, and DEF-FOLD obtains its theorems by functional instantiation.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)
(include-book "world")

(local
 (defxdoc def-fold
   :parents (acl2gen)
   :short "Define a quantifier, sum or extremum over all tasks, with the theorems that replace it."
   :long "@({(def-fold f (p ... w) kind i body :where where)})
<p>defines the executable function @('(f p ... w)'), which combines @('body') over every task
@('i') of the world @('w') that satisfies @('where'). The kind is @(':any'), @(':all'), @(':sum'),
@(':max') or @(':min'); the last three fix the body to an integer and give 0 for no task. The two
terms become @('(f/body i p ... w)') and @('(f/where i p ... w)'), which no proof opens.</p>
<p>Every kind but @(':sum') has these theorems, meant for instantiation:</p>
<ul>
<li>@('f/at'): what the value says about any one task @('i');</li>
<li>@('f/attained'): the task @('(f/witness p ... w)') accounts for the value.</li>
</ul>
<p>A sum of the terms @('(f/term i p ... w)') has these:</p>
<ul>
<li>@('f/at-least'): unless the term of task @('(f/below bound p ... w)') is below @('bound'),
the sum is at least the terms of @('j1') and @('j2') plus @('bound') for each other task;</li>
<li>@('f/at-most'): its mirror image, with @('f/above');</li>
<li>@('f/moves'): the sums for @('p ... w') and @('p-2 ... w-2') differ as the terms of @('j1')
do, unless those of another task, @('(f/differs j1 p ... w p-2 ... w-2)'), differ too;</li>
<li>@('f/grows'): the second of those sums exceeds the first by no more than the terms of @('j1')
and @('j2') do, unless that of another task, @('(f/rises j1 j2 p ... w p-2 ... w-2)'), rises;</li>
<li>@('f/only'): the sum is the terms of @('j1') and @('j2'), unless that of another task,
@('(f/stray j1 j2 p ... w)'), is not 0;</li>
<li>@('f/in-order'): how @('(f/loop j1 p ... w)'), the sum of the first @('j1') terms, grows to the
whole.</li>
</ul>
<p>No parameter may be called @('bound'), @('j1') or @('j2') in a sum, or start with @('%').</p>"))

(deftheory fold-theory
  (union-theories '(zp nfix natp o-p o< o-finp) (theory 'minimal-theory)))

(program)

(defun fold-name (name suffix)
  (intern$ (concatenate 'string (symbol-name name) (symbol-name suffix)) "ACL2"))

(defun fold-copies (params)
  (and params (cons (fold-name (car params) '|-2|) (fold-copies (cdr params)))))

; Normalising would use the types of BODY and WHERE, and the definition would leave its template.
(defun fold-defun (name args body)
  `(defun ,name ,args (declare (xargs :normalize nil)) ,body))

; (NAME . ARGS) runs (NAME/loop n . ARGS) over the tasks of W. The loop gives EMPTY for no task,
; and otherwise STEP, a term in the last task %I.
(defun fold-loop (name args w empty step)
  (let ((loop (fold-name name '/loop)))
    `((defun ,loop (%n ,@args)
        (declare (xargs :normalize nil
                        :measure (nfix %n)
                        :hints (("Goal" :in-theory (theory 'fold-theory)))))
        (if (zp %n) ,empty (let ((%i (- %n 1))) ,step)))
      ,(fold-defun name args `(,loop (nfix (task-count ,w)) ,@args)))))

; The last task %I that passes TEST, or -1.
(defun fold-search (name args w test)
  (fold-loop name args w -1 `(if ,test %i (,(fold-name name '/loop) %i ,@args))))

(defun fold-sum (f params)
  (fold-loop f params (car (last params)) 0
             `(+ (,(fold-name f '/term) %i ,@params) (,(fold-name f '/loop) %i ,@params))))

; F-2 is F, except in the generic sum: there it stands for F with the copies of the parameters.
(defun fold-definitions (f f-2 params kind)
  (let* ((w (car (last params)))
         (where (fold-name f '/where))
         (body (fold-name f '/body))
         (witness (fold-name f '/witness))
         (term `(,(fold-name f '/term) %i ,@params))
         (copies (fold-copies params)))
    (case kind
      ((:any :all)
       (let ((holds `(,body %i ,@params)))
         `(,@(fold-search witness params w
                          `(and (,where %i ,@params) ,(if (eq kind :any) holds `(not ,holds))))
           ,(fold-defun f params
                        `(if (task-p (,witness ,@params) ,w) ,(eq kind :any) ,(eq kind :all))))))
      ((:max :min)
       `(,@(fold-loop witness params w -1
                      `(let ((%best (,(fold-name witness '/loop) %i ,@params)))
                         (if (and (,where %i ,@params)
                                  (or (< %best 0)
                                      (,(if (eq kind :max) '> '<)
                                       (ifix (,body %i ,@params))
                                       (ifix (,body %best ,@params)))))
                             %i
                           %best)))
         ,(fold-defun f params
                      `(let ((%best (,witness ,@params)))
                         (if (task-p %best ,w) (ifix (,body %best ,@params)) 0)))))
      (:sum
       `(,@(fold-sum f params)
         ,@(fold-search (fold-name f '/below) (cons 'bound params) w `(< ,term bound))
         ,@(fold-search (fold-name f '/above) (cons 'bound params) w `(> ,term bound))
         ,@(fold-search (fold-name f '/stray) `(j1 j2 ,@params) w
                        `(and (not (equal %i j1)) (not (equal %i j2)) (not (equal ,term 0))))
         ,@(fold-search (fold-name f '/rises) `(j1 j2 ,@params ,@copies) w
                        `(and (not (equal %i j1))
                              (not (equal %i j2))
                              (< ,term (,(fold-name f-2 '/term) %i ,@copies))))
         ,@(fold-search (fold-name f '/differs) `(j1 ,@params ,@copies) w
                        `(and (not (equal %i j1))
                              (not (equal ,term (,(fold-name f-2 '/term) %i ,@copies))))))))))

; The theorems of a fold are pairs of a suffix and a formula.
(defun fold-witness-theorems (f params kind i)
  (let* ((w (car (last params)))
         (value (cons f params))
         (witness (cons (fold-name f '/witness) params))
         (where (fold-name f '/where))
         (body (fold-name f '/body))
         (i-counts `((task-p ,i ,w) (,where ,i ,@params)))
         (witness-counts `((task-p ,witness ,w) (,where ,witness ,@params)))
         (at-i `(,body ,i ,@params))
         (at-witness `(,body ,witness ,@params)))
    `((/witness/type (integerp ,witness))
      ,@(case kind
          (:all `((/type (booleanp ,value))
                  (/at (implies (and ,value ,@i-counts) ,at-i))
                  (/attained (or ,value (and ,@witness-counts (not ,at-witness))))))
          (:any `((/type (booleanp ,value))
                  (/at (implies (and ,@i-counts ,at-i) ,value))
                  (/attained (or (not ,value) (and ,@witness-counts ,at-witness)))))
          (t `((/type (integerp ,value))
               (/at (implies (and ,@i-counts)
                             (and (,(if (eq kind :max) '<= '>=) (ifix ,at-i) ,value)
                                  ,@witness-counts)))
               (/attained (if (and ,@witness-counts)
                              (equal ,value (ifix ,at-witness))
                            (equal ,value 0)))))))))

(defun fold-bound-formula (f params outlier beyond)
  (let ((w (car (last params)))
        (term (fold-name f '/term)))
    `(implies (and (integerp bound) (<= 0 (task-count ,w)))
              (or (and (task-p ,outlier ,w) (,beyond (,term ,outlier ,@params) bound))
                  (not (,beyond (,f ,@params)
                                (+ (* bound (task-count ,w))
                                   (if (task-p j1 ,w) (- (,term j1 ,@params) bound) 0)
                                   (if (and (task-p j2 ,w) (not (equal j1 j2)))
                                       (- (,term j2 ,@params) bound)
                                     0))))))))

(defun fold-sum-theorems (f f-2 params)
  (let* ((w (car (last params)))
         (copies (fold-copies params))
         (term (fold-name f '/term))
         (term-2 (fold-name f-2 '/term))
         (below `(,(fold-name f '/below) bound ,@params))
         (above `(,(fold-name f '/above) bound ,@params))
         (stray `(,(fold-name f '/stray) j1 j2 ,@params))
         (loop (fold-name f '/loop))
         (rises `(,(fold-name f '/rises) j1 j2 ,@params ,@copies))
         (differs `(,(fold-name f '/differs) j1 ,@params ,@copies)))
    `((/type (integerp (,f ,@params)))
      (/below/type (integerp ,below))
      (/above/type (integerp ,above))
      (/differs/type (integerp ,differs))
      (/rises/type (integerp ,rises))
      (/stray/type (integerp ,stray))
      (/loop/type (integerp (,loop j1 ,@params)))
      (/only
       (or (and (task-p ,stray ,w)
                (not (equal ,stray j1))
                (not (equal ,stray j2))
                (not (equal (,term ,stray ,@params) 0)))
           (equal (,f ,@params)
                  (+ (if (task-p j1 ,w) (,term j1 ,@params) 0)
                     (if (and (task-p j2 ,w) (not (equal j1 j2))) (,term j2 ,@params) 0)))))
      (/in-order
       (implies (task-p j1 ,w)
                (and (equal (,loop 0 ,@params) 0)
                     (equal (,loop (+ j1 1) ,@params) (+ (,term j1 ,@params) (,loop j1 ,@params)))
                     (equal (,f ,@params) (,loop (task-count ,w) ,@params)))))
      (/at-least ,(fold-bound-formula f params below '<))
      (/at-most ,(fold-bound-formula f params above '>))
      (/grows
       (implies (equal (task-count ,w) (task-count ,(car (last copies))))
                (or (and (task-p ,rises ,w)
                         (not (equal ,rises j1))
                         (not (equal ,rises j2))
                         (< (,term ,rises ,@params) (,term-2 ,rises ,@copies)))
                    (<= (- (,f-2 ,@copies) (,f ,@params))
                        (+ (if (task-p j1 ,w) (- (,term-2 j1 ,@copies) (,term j1 ,@params)) 0)
                           (if (and (task-p j2 ,w) (not (equal j1 j2)))
                               (- (,term-2 j2 ,@copies) (,term j2 ,@params))
                             0))))))
      (/moves
       (implies (and (equal (task-count ,w) (task-count ,(car (last copies)))) (task-p j1 ,w))
                (or (and (task-p ,differs ,w)
                         (not (equal ,differs j1))
                         (not (equal (,term ,differs ,@params) (,term-2 ,differs ,@copies))))
                    (equal (- (,f-2 ,@copies) (,f ,@params))
                           (- (,term-2 j1 ,@copies) (,term j1 ,@params)))))))))

(defun fold-theorems (f f-2 params kind i)
  (if (eq kind :sum)
      (fold-sum-theorems f f-2 params)
    (fold-witness-theorems f params kind i)))

(defun fold-generic (kind)
  (fold-name '%fold/ kind))

(defun fold-generic-theorems (f theorems lemmas)
  (and theorems
       (let* ((name (fold-name f (caar theorems)))
              (lemma (fold-name name '/lemma))
              (formula (cadr (assoc-eq (caar theorems) lemmas))))
         `(,@(and formula
                  `((local (defthm ,lemma (implies (natp n) ,formula)
                             :hints (("Goal" :induct (countdown n) :in-theory (disable ifix)))
                             :rule-classes nil))))
           (defthm ,name ,(cadar theorems)
             :hints (("Goal" :in-theory (e/d (task-p) (ifix))
                      ,@(and formula `(:use (:instance ,lemma (n (nfix (task-count %w))))))))
             :rule-classes nil)
           ,@(fold-generic-theorems f (cdr theorems) lemmas)))))

; LEMMAS gives, for a theorem's suffix, the fact about the first N tasks that induction proves.
(defmacro def-generic-fold (kind &rest lemmas)
  (let* ((f (fold-generic kind))
         (definitions (fold-definitions f '%fold/sum-2 '(%w) kind)))
    `(progn
       ,@(and (not (eq kind :sum))
              `((defstub ,(fold-name f '/where) (i w) t)
                (defstub ,(fold-name f '/body) (i w) t)))
       ,@definitions
       ,@(fold-generic-theorems f (fold-theorems f '%fold/sum-2 '(%w) kind '%i) lemmas)
       (in-theory (disable ,@(strip-cadrs definitions))))))

; SHAPES lists functions by their suffix and the arguments that come before the parameters.
(defun fold-substitution (shapes generic f params)
  (and shapes
       (let ((suffix (caar shapes))
             (args (cdar shapes)))
         (cons `(,(fold-name generic suffix)
                 (lambda (,@args %w) (,(fold-name f suffix) ,@args ,@(butlast params 1) %w)))
               (fold-substitution (cdr shapes) generic f params)))))

(defun fold-sum-substitution (f params)
  (let* ((sum '((||) (/loop %n) (/term %i)))
         (copies (fold-copies params))
         (both `(,@(butlast params 1) %w ,@(butlast copies 1) %w-2)))
    `(,@(fold-substitution
         `(,@sum (/below bound) (/below/loop %n bound) (/above bound) (/above/loop %n bound)
                 (/stray j1 j2) (/stray/loop %n j1 j2))
         '%fold/sum f params)
      ,@(fold-substitution sum '%fold/sum-2 f copies)
      (%fold/sum/rises (lambda (j1 j2 %w %w-2) (,(fold-name f '/rises) j1 j2 ,@both)))
      (%fold/sum/rises/loop
       (lambda (%n j1 j2 %w %w-2) (,(fold-name f '/rises/loop) %n j1 j2 ,@both)))
      (%fold/sum/differs (lambda (j1 %w %w-2) (,(fold-name f '/differs) j1 ,@both)))
      (%fold/sum/differs/loop
       (lambda (%n j1 %w %w-2) (,(fold-name f '/differs/loop) %n j1 ,@both))))))

(defun fold-instances (f generic theorems substitution bindings theory)
  (and theorems
       (let ((name (fold-name f (caar theorems)))
             (formula (cadar theorems)))
         `((defthm ,name ,formula
             :hints (("Goal" :by (:instance (:functional-instance
                                             ,(fold-name generic (caar theorems)) ,@substitution)
                                            :extra-bindings-ok ,@bindings)
                             :in-theory (union-theories ',theory (theory 'fold-theory))))
             :rule-classes nil)
           ,@(and (member-eq (car formula) '(integerp booleanp))
                  `((add-decision-rules ,name)))
           ,@(fold-instances f generic (cdr theorems) substitution bindings theory)))))

(defun fold-events (f params kind i body where)
  (let* ((w (car (last params)))
         (sum (eq kind :sum))
         (args (cons i params))
         (term (fold-name f '/term))
         (term-type (fold-name term '/type))
         (generic (fold-generic kind))
         (definitions (fold-definitions f f params kind))
         (names (strip-cadrs definitions)))
    `((defun-open ,(fold-name f '/where) ,args ,where)
      (defun-open ,(fold-name f '/body) ,args ,body)
      ,@(and sum
             `((defun-open ,term ,args
                 (if (,(fold-name f '/where) ,@args) (ifix (,(fold-name f '/body) ,@args)) 0))
               (defthm ,term-type (integerp (,term ,@args))
                 :hints (("Goal" :in-theory (union-theories '(,term ifix) (theory 'fold-theory))))
                 :rule-classes :type-prescription)))
      ,@definitions
      (in-theory (disable ,@names))
      ,@(fold-instances
         f generic (fold-theorems f f params kind i)
         (if sum
             (fold-sum-substitution f params)
           (fold-substitution '((||) (/where %i) (/body %i) (/witness) (/witness/loop %n))
                              generic f params))
         `((%i ,i) (%w ,w) (%w-2 ,(fold-name w '|-2|)))
         (if sum (cons term-type names) names)))))

(defmacro def-fold (f params kind i body &key (where 't))
  (cond ((not (member-eq kind '(:any :all :sum :max :min)))
         (er hard 'def-fold "The kind of ~x0 must be :any, :all, :sum, :max or :min." f))
        ((not (and (consp params) (symbol-listp (cons i params)) (no-duplicatesp (cons i params))))
         (er hard 'def-fold "~x0 needs distinct variables, and a world as its last parameter." f))
        (t `(progn ,@(fold-events f params kind i body where)))))

(logic)

(local (include-book "arithmetic/top-with-meta" :dir :system))

(local (defun countdown (n)
         (if (zp n) 0 (countdown (- n 1)))))

(local (defun within (i n)
         (and (natp i) (< i n))))

(def-generic-fold :any
  (/at (implies (and (within %i n) (%fold/any/where %i %w) (%fold/any/body %i %w))
                (within (%fold/any/witness/loop n %w) n)))
  (/attained (let ((k (%fold/any/witness/loop n %w)))
               (implies (<= 0 k) (and (%fold/any/where k %w) (%fold/any/body k %w))))))

(def-generic-fold :all
  (/at (implies (and (within %i n) (%fold/all/where %i %w) (not (%fold/all/body %i %w)))
                (within (%fold/all/witness/loop n %w) n)))
  (/attained (let ((k (%fold/all/witness/loop n %w)))
               (implies (<= 0 k) (and (%fold/all/where k %w) (not (%fold/all/body k %w)))))))

(def-generic-fold :max
  (/at (let ((k (%fold/max/witness/loop n %w)))
         (and (implies (<= 0 k) (and (< k n) (%fold/max/where k %w)))
              (implies (and (within %i n) (%fold/max/where %i %w))
                       (and (<= 0 k)
                            (<= (ifix (%fold/max/body %i %w)) (ifix (%fold/max/body k %w))))))))
  (/attained (let ((k (%fold/max/witness/loop n %w)))
               (implies (<= 0 k) (%fold/max/where k %w)))))

(def-generic-fold :min
  (/at (let ((k (%fold/min/witness/loop n %w)))
         (and (implies (<= 0 k) (and (< k n) (%fold/min/where k %w)))
              (implies (and (within %i n) (%fold/min/where %i %w))
                       (and (<= 0 k)
                            (>= (ifix (%fold/min/body %i %w)) (ifix (%fold/min/body k %w))))))))
  (/attained (let ((k (%fold/min/witness/loop n %w)))
               (implies (<= 0 k) (%fold/min/where k %w)))))

(encapsulate (((%fold/sum/term * *) => *)
              ((%fold/sum-2/term * *) => *))
  (local (defun %fold/sum/term (i w) (+ (ifix i) (task-count w))))
  (local (defun %fold/sum-2/term (i w) (+ (ifix i) (task-count w))))
  (defthm %fold/sum/term/type (integerp (%fold/sum/term i w))
    :rule-classes :type-prescription)
  (defthm %fold/sum-2/term/type (integerp (%fold/sum-2/term i w))
    :rule-classes :type-prescription))

(make-event (cons 'progn (fold-sum '%fold/sum-2 '(%w))))

; From here on WITHIN is opened only by the induction, as its arithmetic would split each case.
(local
 (progn
   (defthm within-of-more
     (implies (and (syntaxp (eq n 'n)) (natp n))
              (iff (within i n)
                   (and (not (zp n)) (or (equal i (- n 1)) (within i (- n 1)))))))

   (defthm none-is-within
     (and (not (within i 0)) (not (within n n))))

   (defthm within-is-natural
     (implies (within i n) (natp i))
     :rule-classes :forward-chaining)

   (defthm task-p-is-within
     (equal (task-p i w) (within i (nfix (task-count w))))
     :hints (("Goal" :in-theory (enable task-p))))

   (in-theory (disable within))))

; The sum of the first N terms, if all but those of J1 and J2 were BOUND.
(local (defun estimate (n bound j1 j2 w)
         (+ (* bound n)
            (if (within j1 n) (- (%fold/sum/term j1 w) bound) 0)
            (if (and (within j2 n) (not (equal j1 j2))) (- (%fold/sum/term j2 w) bound) 0))))

(def-generic-fold :sum
  (/only (let ((k (%fold/sum/stray/loop n j1 j2 %w)))
           (or (and (within k n)
                    (not (equal k j1))
                    (not (equal k j2))
                    (not (equal (%fold/sum/term k %w) 0)))
               (equal (%fold/sum/loop n %w) (estimate n 0 j1 j2 %w)))))
  (/at-least (let ((k (%fold/sum/below/loop n bound %w)))
               (or (not (integerp bound))
                   (and (within k n) (< (%fold/sum/term k %w) bound))
                   (>= (%fold/sum/loop n %w) (estimate n bound j1 j2 %w)))))
  (/at-most (let ((k (%fold/sum/above/loop n bound %w)))
              (or (not (integerp bound))
                  (and (within k n) (> (%fold/sum/term k %w) bound))
                  (<= (%fold/sum/loop n %w) (estimate n bound j1 j2 %w)))))
  (/grows (let ((k (%fold/sum/rises/loop n j1 j2 %w %w-2)))
            (or (and (within k n)
                     (not (equal k j1))
                     (not (equal k j2))
                     (< (%fold/sum/term k %w) (%fold/sum-2/term k %w-2)))
                (<= (%fold/sum-2/loop n %w-2)
                    (+ (%fold/sum/loop n %w)
                       (if (within j1 n) (- (%fold/sum-2/term j1 %w-2) (%fold/sum/term j1 %w)) 0)
                       (if (and (within j2 n) (not (equal j1 j2)))
                           (- (%fold/sum-2/term j2 %w-2) (%fold/sum/term j2 %w))
                         0))))))
  (/moves (let ((k (%fold/sum/differs/loop n j1 %w %w-2)))
            (or (and (within k n)
                     (not (equal k j1))
                     (not (equal (%fold/sum/term k %w) (%fold/sum-2/term k %w-2))))
                (equal (%fold/sum-2/loop n %w-2)
                       (+ (%fold/sum/loop n %w)
                          (if (within j1 n)
                              (- (%fold/sum-2/term j1 %w-2) (%fold/sum/term j1 %w))
                            0)))))))
