; Quantifiers, extrema and unions over the rows of a table, and unions over tasks.
;
; A fold lists each key that counts with the value of its body, and a function of this book
; combines them. Each theorem is proved here once, for an unknown body, and then instantiated.

(in-package "ACL2")

(include-book "../folds")
(include-book "table-fix")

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

(logic)

(local (include-book "arithmetic/top-with-meta" :dir :system))

(local (in-theory (e/d (table-fold-facts table-best table-union table-source table-tasks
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
