; Quantifiers, sums, extrema and unions over the rows of a table, and unions over tasks.
;
; A fold lists each key that counts with the value of its body, and a function of this book
; combines them. Each theorem is proved here once, for an unknown body, and then instantiated.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)
(include-book "../folds")
(include-book "tables")

(local
 (defxdoc def-table-fold
   :parents (acl2gen)
   :short "Like @(see def-fold), over the rows of a table."
   :long "@({(def-table-fold f (p ... w) kind (k ...) body :over table :where where)})
<p>defines the executable function @('(f p ... w)'), which combines @('body') over every key
@('(list k ...)') of integers that @('table') has and that satisfies @('where'). A witness is a key
too, and is given by components, as in @('(f/witness column p ... w)'). The theorems assume that
@('k ...') and @('bound') are integers.</p>
<p>The kinds @(':any'), @(':all'), @(':max') and @(':min') have @('f/at') and @('f/attained').</p>
<p>A @(':union') merges tables. By @('f/at') it has each @('key') that a body has. By
@('f/attained') its row for @('key') is that of the body at
@('(f/witness column key p ... w)').</p>
<p>In a @(':sum'), the term of a key that does not count is 0. Its theorems are:</p>
<ul>
<li>@('f/at-least'): the sum is at least the term of @('k ...'), unless that of
@('(f/below column p ... w)') is negative;</li>
<li>@('f/at-most'): the sum is at most @('bound') for each row, unless the term of the row
@('(f/above column bound p ... w)') is above it;</li>
<li>@('f/only'): the sum is the term of @('k ...'), unless that of another key,
@('(f/stray column k ... p ... w)'), is not 0;</li>
<li>@('f/moves'): the sums for @('p ... w') and @('p-2 ... w-2') differ as the terms of @('k ...')
do, unless those of another key, @('(f/differs column k ... p ... w p-2 ... w-2)'), differ
too.</li>
</ul>
<p>No variable may be called @('bound'), @('key') or @('column'), or start with @('%').</p>"))

(local
 (defxdoc def-task-union
   :parents (def-table-fold)
   :short "Merge a table from each task."
   :long "<p>@('(def-task-union f (p ... w) i body :where where)') is like a @(':union') of @(see
def-table-fold), over the tasks of @('w'). The witness is @('(f/witness key p ... w)').</p>"))

; In what follows, ROWS pairs keys with the values of a body.

(defund table-best (most rows)
  (and (consp rows)
       (let ((best (table-best most (cdr rows))))
         (if (and (consp best)
                  (if most
                      (< (ifix (cdar rows)) (ifix (cdr best)))
                    (< (ifix (cdr best)) (ifix (cdar rows)))))
             best
           (car rows)))))

(defund table-union (rows)
  (and (consp rows) (table-merge (table-union (cdr rows)) (cdar rows))))

(defund table-source (key rows)
  (and (consp rows)
       (if (table-has key (cdar rows)) (caar rows) (table-source key (cdr rows)))))

(defund table-total (rows)
  (if (consp rows) (+ (ifix (cdar rows)) (table-total (cdr rows))) 0))

(defund table-beyond (above bound rows)
  (and (consp rows)
       (if (if above (< (ifix bound) (ifix (cdar rows))) (< (ifix (cdar rows)) (ifix bound)))
           (caar rows)
         (table-beyond above bound (cdr rows)))))

(defund table-term (key rows)
  (ifix (cdr (hons-assoc-equal key rows))))

(defund table-stray (rows)
  (and (consp rows)
       (if (equal (ifix (cdar rows)) 0) (table-stray (cdr rows)) (caar rows))))

(defund table-differs (rows rows-2)
  (cond ((atom rows) (table-stray rows-2))
        ((equal (ifix (cdar rows)) (table-term (caar rows) rows-2))
         (table-differs (cdr rows) (table-drop (caar rows) rows-2)))
        (t (caar rows))))

(defund table-tasks (n)
  (if (zp n) nil (cons (- n 1) (table-tasks (- n 1)))))

(defthmd table-fold-facts
  (and (implies (integerp x) (equal (ifix x) x))
       (integerp (ifix x))
       (o-p (len x))
       (implies (consp x) (o< (len (cdr x)) (len x)))))

(deftheory table-fold-theory
  (union-theories '(table-fold-facts table-spelt/opened table-key-p table-nth/type
                    table-nth/of-cons table-len/of-nil table-len/of-cons table-integers/of-nil
                    table-integers/of-cons booleanp (zp) (natp) (:type-prescription table-total))
                  (theory 'minimal-theory)))

(program)

; (NAME keys . PARAMS) pairs each %KEY that passes TEST with VALUE.
(defun table-fold-lister (name params test value)
  (let ((rest `(,name (cdr %keys) ,@params)))
    `(defun ,name (%keys ,@params)
       (declare (xargs :normalize nil
                       :measure (len %keys)
                       :hints (("Goal" :in-theory (theory 'table-fold-theory)))))
       (and (consp %keys)
            (let ((%key (car %keys)))
              (if ,test (cons (cons %key ,value) ,rest) ,rest))))))

(defun table-fold-rows (f keys params)
  `(,(fold-name f '/rows) ,keys ,@params))

; The call of F/SUFFIX at the key with those COMPONENTS.
(defun table-fold-at (f suffix components params)
  `(,(fold-name f suffix) ,@components ,@params))

(defun table-fold-columns (arity)
  (cdr (table-components arity 'table-nth '(%key))))

(defun table-fold-integers (variables)
  (pairlis-x1 'integerp (pairlis$ variables nil)))

(defun table-fold-over (f params)
  (cons (fold-name f '/over) params))

(defun table-fold-typed (name args body type)
  (let ((rule (fold-name name '/type)))
    `(,(fold-defun name args body)
      (in-theory (disable ,name))
      ,@(and type
             `((defthm ,rule (,type (,name ,@args))
                 :hints (("Goal" :in-theory (union-theories '(,name) (theory 'table-fold-theory))))
                 :rule-classes nil)
               (add-decision-rules ,rule))))))

; Each of THEOREMS is a suffix, the generic theorem and a formula.
(defun table-fold-instances (f theorems substitution bindings theory)
  (and theorems
       (let ((theorem (car theorems)))
         (cons `(defthm ,(fold-name f (first theorem)) ,(third theorem)
                  :hints (("Goal"
                           :use ((:instance (:functional-instance ,(second theorem) ,@substitution)
                                            :extra-bindings-ok ,@bindings))
                           :do-not-induct t
                           :in-theory (union-theories ',theory (theory 'table-fold-theory))))
                  :rule-classes nil)
               (table-fold-instances f (cdr theorems) substitution bindings theory)))))

; COUNTS lists the conditions on a row or task, and BODY is the body there. The other two are the
; same for the witness.
(defun table-fold-union-formulas (value counts body witness-counts witness-body)
  `((implies (and ,@counts (table-has key ,body)) (table-has key ,value))
    (implies (table-has key ,value)
             (and ,@witness-counts
                  (table-has key ,witness-body)
                  (equal (table-get column key ,value) (table-get column key ,witness-body))))))

(defun table-fold-witness-theorems (f params kind ks)
  (let* ((value (cons f params))
         (over (table-fold-over f params))
         (witness (cdr (table-components (len ks) (fold-name f '/witness)
                                         (if (eq kind :union) (cons 'key params) params))))
         (counts `(,@(table-fold-integers ks)
                   (table-has (list ,@ks) ,over)
                   ,(table-fold-at f '/where ks params)))
         (witness-counts `((table-has (list ,@witness) ,over)
                           ,(table-fold-at f '/where witness params)))
         (body (table-fold-at f '/body ks params))
         (witness-body (table-fold-at f '/body witness params)))
    (case kind
      (:all `((/at %table/first/at (implies (and ,value ,@counts) ,body))
              (/attained %table/first/attained
                         (or ,value (and ,@witness-counts (not ,witness-body))))))
      (:any `((/at %table/first/at (implies (and ,@counts ,body) ,value))
              (/attained %table/first/attained
                         (or (not ,value) (and ,@witness-counts ,witness-body)))))
      (:union (let ((formulas (table-fold-union-formulas
                               value counts body witness-counts witness-body)))
                `((/at %table/union/at ,(first formulas))
                  (/attained %table/union/attained ,(second formulas)))))
      (t `((/at %table/best/at
                (implies (and ,@counts)
                         (and (,(if (eq kind :max) '<= '>=) (ifix ,body) ,value)
                              ,@witness-counts)))
           (/attained %table/best/attained
                      (if (and ,@witness-counts)
                          (equal ,value (ifix ,witness-body))
                        (equal ,value 0))))))))

(defun table-fold-substitution (f params test value)
  `((%table/where (lambda (%key) ,test))
    (%table/body (lambda (%key) ,value))
    (%table/rows (lambda (%keys) ,(table-fold-rows f '%keys params)))))

(defun table-fold-witness-events (f params kind ks)
  (let* ((columns (table-fold-columns (len ks)))
         (where (table-fold-at f '/where columns params))
         (body (table-fold-at f '/body columns params))
         (test (case kind (:any `(and ,where ,body)) (:all `(and ,where (not ,body))) (t where)))
         (value (and (not (member-eq kind '(:any :all))) body))
         (lister (fold-name f '/rows))
         (witness (fold-name f '/witness))
         (over (table-fold-over f params))
         (rows (table-fold-rows f `(table-keys ,(len ks) ,over) params))
         (best `(table-best ,(eq kind :max) ,rows)))
    `(,(table-fold-lister lister params test value)
      (in-theory (disable ,lister))
      ,@(case kind
          (:any (table-fold-typed f params `(consp ,rows) 'booleanp))
          (:all (table-fold-typed f params `(not (consp ,rows)) 'booleanp))
          (:union (table-fold-typed f params `(table-union ,rows) nil))
          (t (table-fold-typed f params `(ifix (cdr ,best)) 'integerp)))
      ,@(table-fold-typed witness `(column ,@(and (eq kind :union) '(key)) ,@params)
                          `(table-nth column ,(case kind
                                                ((:any :all) `(caar ,rows))
                                                (:union `(table-source key ,rows))
                                                (t `(car ,best))))
                          'integerp)
      ,@(table-fold-instances
         f (table-fold-witness-theorems f params kind ks)
         (table-fold-substitution f params test value)
         `((%arity ,(len ks)) (%tbl ,over) (%k (list ,@ks)) (%most ,(eq kind :max))
           (%wanted key) (%column column))
         (list f witness lister)))))

; What KEY, an explicit list, adds to the sum.
(defun table-fold-term (f key params)
  `(if (table-has ,key ,(table-fold-over f params))
       ,(table-fold-at f '/term (cdr key) params)
     0))

(defun table-fold-sum-theorems (f params ks)
  (let* ((arity (len ks))
         (copies (fold-copies params))
         (over (table-fold-over f params))
         (key (cons 'list ks))
         (integers (cons 'and (table-fold-integers ks)))
         (term (table-fold-term f key params))
         (below (table-components arity (fold-name f '/below) params))
         (above (table-components arity (fold-name f '/above) (cons 'bound params)))
         (stray (table-components arity (fold-name f '/stray) (append ks params)))
         (differs (table-components arity (fold-name f '/differs) (append ks params copies))))
    `((/at-least %table/sum/at-least
                 (implies ,integers
                          (or (<= ,term (,f ,@params)) (< ,(table-fold-term f below params) 0))))
      (/at-most %table/sum/at-most
                (implies (integerp bound)
                         (or (<= (,f ,@params) (* bound (table-size ,arity ,over)))
                             (and (table-has ,above ,over)
                                  (< bound ,(table-fold-term f above params))))))
      (/only %table/sum/only
             (implies ,integers
                      (or (equal (,f ,@params) ,term)
                          (and (not (equal ,stray ,key))
                               (not (equal ,(table-fold-term f stray params) 0))))))
      (/moves %table/sum/moves
              (implies ,integers
                       (or (equal (- (,f ,@copies) (,f ,@params))
                                  (- ,(table-fold-term f key copies) ,term))
                           (and (not (equal ,differs ,key))
                                (not (equal ,(table-fold-term f differs copies)
                                            ,(table-fold-term f differs params))))))))))

(defun table-fold-other-rows (f ks params)
  (table-fold-rows f `(table-keys ,(len ks) (table-drop (list ,@ks) ,(table-fold-over f params)))
                   params))

(defun table-fold-sum-events (f params ks)
  (let* ((copies (fold-copies params))
         (args (append ks params))
         (columns (table-fold-columns (len ks)))
         (term (fold-name f '/term))
         (term-type (fold-name term '/type))
         (lister (fold-name f '/rows))
         (below (fold-name f '/below))
         (above (fold-name f '/above))
         (stray (fold-name f '/stray))
         (differs (fold-name f '/differs))
         (over (table-fold-over f params))
         (rows (table-fold-rows f `(table-keys ,(len ks) ,over) params))
         (others (table-fold-other-rows f ks params))
         (others-2 (table-fold-other-rows f ks copies)))
    `((defun-open ,term ,args
        (if (,(fold-name f '/where) ,@args) (ifix (,(fold-name f '/body) ,@args)) 0))
      (defthm ,term-type (integerp (,term ,@args))
        :hints (("Goal" :in-theory (union-theories '(,term) (theory 'table-fold-theory))))
        :rule-classes :type-prescription)
      ,(table-fold-lister lister params t `(,term ,@columns ,@params))
      (in-theory (disable ,lister))
      ,@(table-fold-typed f params `(table-total ,rows) 'integerp)
      ,@(table-fold-typed below `(column ,@params)
                          `(table-nth column (table-beyond nil 0 ,rows)) 'integerp)
      ,@(table-fold-typed above `(column bound ,@params)
                          `(table-nth column (table-beyond t bound ,rows)) 'integerp)
      ,@(table-fold-typed stray `(column ,@args)
                          `(table-nth column (table-stray ,others)) 'integerp)
      ,@(table-fold-typed differs `(column ,@args ,@copies)
                          `(table-nth column (table-differs ,others ,others-2)) 'integerp)
      ,@(table-fold-instances
         f (table-fold-sum-theorems f params ks)
         `((%table/term (lambda (%key) (,term ,@columns ,@params)))
           (%table/terms (lambda (%keys) (,lister %keys ,@params)))
           (%table/term-2 (lambda (%key) (,term ,@columns ,@copies)))
           (%table/terms-2 (lambda (%keys) (,lister %keys ,@copies))))
         `((%arity ,(len ks)) (%tbl ,over) (%tbl-2 ,(table-fold-over f copies))
           (%k (list ,@ks)) (%bound bound))
         (list f below above stray differs lister term-type)))))

(defun task-union-events (f params i)
  (let* ((w (car (last params)))
         (where (table-fold-at f '/where '(%key) params))
         (body (table-fold-at f '/body '(%key) params))
         (lister (fold-name f '/rows))
         (rows (table-fold-rows f `(table-tasks (task-count ,w)) params))
         (witness `(,(fold-name f '/witness) key ,@params))
         (formulas (table-fold-union-formulas
                    (cons f params)
                    `((task-p ,i ,w) ,(table-fold-at f '/where (list i) params))
                    (table-fold-at f '/body (list i) params)
                    `((task-p ,witness ,w) ,(table-fold-at f '/where (list witness) params))
                    (table-fold-at f '/body (list witness) params))))
    `(,(table-fold-lister lister params where body)
      (in-theory (disable ,lister))
      ,@(table-fold-typed f params `(table-union ,rows) nil)
      ,@(table-fold-typed (car witness) (cdr witness) `(ifix (table-source key ,rows)) 'integerp)
      ,@(table-fold-instances f
                              `((/at %table/tasks/at ,(first formulas))
                                (/attained %table/tasks/attained ,(second formulas)))
                              (table-fold-substitution f params where body)
                              `((%w ,w) (%k ,i) (%wanted key) (%column column))
                              (list f (car witness) lister)))))

(defun table-fold-parts (f args body where)
  `((defun-open ,(fold-name f '/where) ,args ,where)
    (defun-open ,(fold-name f '/body) ,args ,body)))

(defun table-fold-variables-p (ks params)
  (and (symbol-listp ks)
       (consp params)
       (symbol-listp params)
       (no-duplicatesp (append '(bound key column) ks params))))

(defmacro def-table-fold (f params kind ks body &key (over 'nil over-p) (where 't))
  (cond ((not (member-eq kind '(:any :all :sum :max :min :union)))
         (er hard 'def-table-fold
             "The kind of ~x0 must be :any, :all, :sum, :max, :min or :union." f))
        ((not (and over-p (table-fold-variables-p ks params)))
         (er hard 'def-table-fold
             "~x0 needs :over, distinct variables other than bound, key and column, and a world ~
              as its last parameter." f))
        (t `(progn (defun-open ,(fold-name f '/over) ,params ,over)
                   ,@(table-fold-parts f (append ks params) body where)
                   ,@(if (eq kind :sum)
                         (table-fold-sum-events f params ks)
                       (table-fold-witness-events f params kind ks))))))

(defmacro def-task-union (f params i body &key (where 't))
  (if (table-fold-variables-p (list i) params)
      `(progn ,@(table-fold-parts f (cons i params) body where)
              ,@(task-union-events f params i))
    (er hard 'def-task-union
        "~x0 needs distinct variables other than bound, key and column, and a world as its last ~
         parameter." f)))

(logic)

(local (include-book "arithmetic/top-with-meta" :dir :system))

(local (in-theory (e/d (table-fold-facts table-best table-union table-source table-total
                        table-beyond table-stray table-differs table-tasks
                        table-has/of-nil table-has/of-merge table-get/of-merge)
                       (ifix))))

; Folds with a witness.

(defstub %table/where (key) t)
(defstub %table/body (key) t)

(make-event (table-fold-lister '%table/rows nil '(%table/where %key) '(%table/body %key)))

(defmacro %table/counts (key)
  `(and (table-has ,key %tbl) (%table/where ,key)))

(defmacro %table/listed ()
  '(%table/rows (table-keys %arity %tbl)))

(local (defthm first-row
         (let ((rows (%table/rows keys)))
           (and (implies (and (member-equal %k keys) (%table/where %k)) (consp rows))
                (implies (consp rows)
                         (and (member-equal (caar rows) keys) (%table/where (caar rows))))))
         :rule-classes nil))

(defthm %table/first/at
  (implies (and (table-key-p %arity %k) (%table/counts %k))
           (consp (%table/listed)))
  :hints (("Goal" :use (:instance first-row (keys (table-keys %arity %tbl)))))
  :rule-classes nil)

(defthm %table/first/attained
  (implies (consp (%table/listed))
           (%table/counts (table-spelt 0 %arity (caar (%table/listed)))))
  :hints (("Goal" :use (:instance first-row (keys (table-keys %arity %tbl)))))
  :rule-classes nil)

(local (defthm best-row
         (let ((best (table-best %most (%table/rows keys))))
           (and (if (consp best)
                    (and (member-equal (car best) keys)
                         (%table/where (car best))
                         (equal (cdr best) (%table/body (car best))))
                  (not best))
                (implies (and (member-equal %k keys) (%table/where %k))
                         (and (consp best)
                              (if %most
                                  (<= (ifix (%table/body %k)) (ifix (cdr best)))
                                (>= (ifix (%table/body %k)) (ifix (cdr best))))))))
         :hints (("Goal" :induct (%table/rows keys)))
         :rule-classes nil))

(defthm %table/best/at
  (let ((best (table-best %most (%table/listed))))
    (implies (and (table-key-p %arity %k) (%table/counts %k))
             (and (if %most
                      (<= (ifix (%table/body %k)) (ifix (cdr best)))
                    (>= (ifix (%table/body %k)) (ifix (cdr best))))
                  (%table/counts (table-spelt 0 %arity (car best))))))
  :hints (("Goal" :use (:instance best-row (keys (table-keys %arity %tbl)))))
  :rule-classes nil)

(defthm %table/best/attained
  (let* ((best (table-best %most (%table/listed)))
         (witness (table-spelt 0 %arity (car best))))
    (implies (natp %arity)
             (equal (ifix (cdr best))
                    (if (%table/counts witness) (ifix (%table/body witness)) 0))))
  :hints (("Goal" :use (:instance best-row
                                  (keys (table-keys %arity %tbl))
                                  (%k (table-spelt 0 %arity nil)))))
  :rule-classes nil)

; Unions.

(local (defthm union-row
         (let ((union (table-union (%table/rows keys)))
               (source (table-source %wanted (%table/rows keys))))
           (and (implies (and (member-equal %k keys)
                              (%table/where %k)
                              (table-has %wanted (%table/body %k)))
                         (table-has %wanted union))
                (implies (table-has %wanted union)
                         (and (member-equal source keys)
                              (%table/where source)
                              (table-has %wanted (%table/body source))
                              (equal (table-get %column %wanted union)
                                     (table-get %column %wanted (%table/body source)))))))
         :hints (("Goal" :induct (%table/rows keys)))
         :rule-classes nil))

(local (defthm member-of-table-tasks
         (iff (member-equal i (table-tasks n)) (and (natp i) (< i (nfix n))))))

; KEYS lists the domain, and IN-DOMAIN tests %K. WITNESS is the source %K in its final form.
(defmacro def-generic-union (name keys in-domain witness witness-in-domain)
  (let ((union `(table-union (%table/rows ,keys)))
        (hints `(("Goal" :use (:instance union-row (keys ,keys)) :in-theory (enable task-p)))))
    `(progn
       (defthm ,(fold-name name '/at)
         (implies (and ,in-domain (%table/where %k) (table-has %wanted (%table/body %k)))
                  (table-has %wanted ,union))
         :hints ,hints
         :rule-classes nil)
       (defthm ,(fold-name name '/attained)
         (let* ((%k (table-source %wanted (%table/rows ,keys)))
                (%k ,witness))
           (implies (table-has %wanted ,union)
                    (and ,witness-in-domain
                         (%table/where %k)
                         (table-has %wanted (%table/body %k))
                         (equal (table-get %column %wanted ,union)
                                (table-get %column %wanted (%table/body %k))))))
         :hints ,hints
         :rule-classes nil))))

(def-generic-union %table/union (table-keys %arity %tbl)
  (and (table-key-p %arity %k) (table-has %k %tbl)) (table-spelt 0 %arity %k) (table-has %k %tbl))

(def-generic-union %table/tasks (table-tasks (task-count %w))
  (task-p %k %w) (ifix %k) (task-p %k %w))

; Sums.

(encapsulate (((%table/term *) => *)
              ((%table/term-2 *) => *))
  (local (defun %table/term (key) (ifix key)))
  (local (defun %table/term-2 (key) (ifix key)))
  (defthm %table/term/type (integerp (%table/term %key)) :rule-classes :type-prescription)
  (defthm %table/term-2/type (integerp (%table/term-2 %key)) :rule-classes :type-prescription))

(make-event (table-fold-lister '%table/terms nil t '(%table/term %key)))
(make-event (table-fold-lister '%table/terms-2 nil t '(%table/term-2 %key)))

(defmacro %table/terms-of (tbl)
  `(%table/terms (table-keys %arity ,tbl)))

(defmacro %table/adds (key)
  `(if (table-has ,key %tbl) (%table/term ,key) 0))

(defmacro %table/adds-2 (key)
  `(if (table-has ,key %tbl-2) (%table/term-2 ,key) 0))

(local (defthm total-of-remove
         (implies (no-duplicatesp-equal keys)
                  (equal (table-total (%table/terms (remove-equal key keys)))
                         (- (table-total (%table/terms keys))
                            (if (member-equal key keys) (%table/term key) 0))))))

(local (defthm negative-row
         (let ((key (table-beyond nil 0 (%table/terms keys)))
               (total (table-total (%table/terms keys))))
           (or (and (member-equal key keys) (< (%table/term key) 0))
               (and (<= 0 total) (implies (member-equal %k keys) (<= (%table/term %k) total)))))
         :hints (("Goal" :induct (len keys)))
         :rule-classes nil))

(defthm %table/sum/at-least
  (let ((key (table-spelt 0 %arity (table-beyond nil 0 (%table/terms-of %tbl)))))
    (implies (table-key-p %arity %k)
             (or (<= (%table/adds %k) (table-total (%table/terms-of %tbl)))
                 (< (%table/adds key) 0))))
  :hints (("Goal" :use (:instance negative-row (keys (table-keys %arity %tbl)))))
  :rule-classes nil)

(local (defthm large-row
         (let ((key (table-beyond t %bound (%table/terms keys))))
           (implies (and (integerp %bound)
                         (< (* %bound (len keys)) (table-total (%table/terms keys))))
                    (and (member-equal key keys) (< %bound (%table/term key)))))
         :hints (("Goal" :induct (len keys)))
         :rule-classes nil))

(defthm %table/sum/at-most
  (let ((key (table-spelt 0 %arity (table-beyond t %bound (%table/terms-of %tbl)))))
    (implies (and (integerp %bound)
                  (< (* %bound (table-size %arity %tbl)) (table-total (%table/terms-of %tbl))))
             (and (table-has key %tbl) (< %bound (%table/term key)))))
  :hints (("Goal" :use (:instance large-row (keys (table-keys %arity %tbl)))
           :in-theory (enable table-size)))
  :rule-classes nil)

(local
 (encapsulate ()
   (defthm term-of-terms-2
     (equal (table-term key (%table/terms-2 keys))
            (if (member-equal key keys) (%table/term-2 key) 0))
     :hints (("Goal" :in-theory (enable table-term))))
   (defthm drop-of-terms-2
     (equal (table-drop key (%table/terms-2 keys)) (%table/terms-2 (remove-equal key keys)))
     :hints (("Goal" :in-theory (enable table-drop))))
   (defthm total-of-remove-2
     (implies (no-duplicatesp-equal keys)
              (equal (table-total (%table/terms-2 (remove-equal key keys)))
                     (- (table-total (%table/terms-2 keys))
                        (if (member-equal key keys) (%table/term-2 key) 0)))))
   (defthm member-of-remove
     (iff (member-equal key (remove-equal other keys))
          (and (member-equal key keys) (not (equal key other)))))
   (defthm distinct-of-remove
     (implies (no-duplicatesp-equal keys) (no-duplicatesp-equal (remove-equal key keys))))
   (defthm stray-row
     (let ((key (table-stray (%table/terms keys))))
       (implies (not (equal (table-total (%table/terms keys)) 0))
                (and (member-equal key keys) (not (equal (%table/term key) 0)))))
     :hints (("Goal" :induct (len keys)))
     :rule-classes nil)
   (defthm stray-row-2
     (let ((key (table-stray (%table/terms-2 keys))))
       (implies (not (equal (table-total (%table/terms-2 keys)) 0))
                (and (member-equal key keys) (not (equal (%table/term-2 key) 0)))))
     :hints (("Goal" :induct (len keys))))
   (defun paired-off (keys keys-2)
     (if (consp keys) (paired-off (cdr keys) (remove-equal (car keys) keys-2)) keys-2))
   (defthm differing-row
     (let ((key (table-differs (%table/terms keys) (%table/terms-2 keys-2))))
       (implies (and (no-duplicatesp-equal keys)
                     (no-duplicatesp-equal keys-2)
                     (not (equal (table-total (%table/terms keys))
                                 (table-total (%table/terms-2 keys-2)))))
                (not (equal (if (member-equal key keys) (%table/term key) 0)
                            (if (member-equal key keys-2) (%table/term-2 key) 0)))))
     :hints (("Goal" :induct (paired-off keys keys-2)))
     :rule-classes nil)))

(defthm %table/sum/only
  (let ((key (table-spelt 0 %arity (table-stray (%table/terms-of (table-drop %k %tbl))))))
    (implies (table-key-p %arity %k)
             (or (equal (table-total (%table/terms-of %tbl)) (%table/adds %k))
                 (and (not (equal key %k)) (not (equal (%table/adds key) 0))))))
  :hints (("Goal" :use (:instance stray-row (keys (table-keys %arity (table-drop %k %tbl))))))
  :rule-classes nil)

(defthm %table/sum/moves
  (let* ((others (%table/terms-of (table-drop %k %tbl)))
         (others-2 (%table/terms-2 (table-keys %arity (table-drop %k %tbl-2))))
         (key (table-spelt 0 %arity (table-differs others others-2))))
    (implies (table-key-p %arity %k)
             (or (equal (- (table-total (%table/terms-2 (table-keys %arity %tbl-2)))
                           (table-total (%table/terms-of %tbl)))
                        (- (%table/adds-2 %k) (%table/adds %k)))
                 (and (not (equal key %k))
                      (not (equal (%table/adds-2 key) (%table/adds key)))))))
  :hints (("Goal" :use (:instance differing-row
                                  (keys (table-keys %arity (table-drop %k %tbl)))
                                  (keys-2 (table-keys %arity (table-drop %k %tbl-2))))))
  :rule-classes nil)
