; Theorems about stubs, under named assumptions, and their instances.

(in-package "ACL2")

(include-book "../rules")

(local
 (defxdoc generic-theorems
   :parents (acl2gen)
   :short "How the theory of runs is proved once and instantiated for each system."
   :long "<p>The theory speaks of stubs such as @('%s/blocked'). What it needs of them is
declared by @('(def-assumption flag (label formula) ...)'), which gives one theorem
@('(implies (flag) formula)') per label. Its results have flags as hypotheses.</p>

<p>@('(defthm-instance name formula theorem renaming)') proves an instance. The renaming is an
alist. An entry @('(%s . lock)') replaces a prefix: the function @('%s/blocked') becomes
@('lock/blocked'), the flag @('%s/assumed') becomes true, and the assumption labelled
@('%s/moves/at') is discharged by the theorem @('lock/moves/at'), or, if the label is
@('%s/after/definition'), by the definition of @('lock/after'). An entry whose value is not a
symbol replaces one name: a function by a lambda expression, or a label by a list of lemmas.
Nothing else about the system is used, whatever the current theory.</p>"))

; Marks a constraint with the name of the theorem that discharges it.
(defund cited-as (label fact)
  (declare (ignore label))
  (if fact t nil))

(program)

(defun suffixed-name (name suffix)
  (intern (concatenate 'string (symbol-name name) suffix) "ACL2"))

(defun name-less-suffix (name suffix)
  (let* ((text (symbol-name name))
         (end (- (length text) (length suffix))))
    (and (< 0 end)
         (equal (subseq text end nil) suffix)
         (intern (subseq text 0 end) "ACL2"))))

; What follows PREFIX in NAME, if that is nothing or starts with a separator.
(defun name-after-prefix (prefix name)
  (let ((text (symbol-name name))
        (end (length (symbol-name prefix))))
    (and (<= end (length text))
         (equal (subseq text 0 end) (symbol-name prefix))
         (or (eql end (length text)) (member (char text end) '(#\/ #\-)))
         (subseq text end nil))))

(defun rename-symbol (name renaming)
  (if (endp renaming)
      name
    (let ((old (caar renaming))
          (new (cdar renaming)))
      (cond ((eq name old) new)
            ((and new (symbolp new) (name-after-prefix old name))
             (suffixed-name new (name-after-prefix old name)))
            (t (rename-symbol name (cdr renaming)))))))

(defun rename-form (form renaming)
  (cond ((consp form)
         (cons (rename-form (car form) renaming) (rename-form (cdr form) renaming)))
        ((symbolp form) (rename-symbol form renaming))
        (t form)))

(defun assumption-theorems (flag facts)
  (and facts
       (cons `(defthm ,(caar facts)
                (implies (,flag) ,(cadar facts))
                :hints (("Goal" :use ,(suffixed-name (caar facts) "/CITED")
                         :in-theory (union-theories '(cited-as) (theory 'minimal-theory))))
                :rule-classes nil)
             (assumption-theorems flag (cdr facts)))))

(defun assumption-constraints (flag facts)
  (and facts
       (cons `(defthm ,(suffixed-name (caar facts) "/CITED")
                (cited-as ',(caar facts) (implies (,flag) ,(cadar facts)))
                :hints (("Goal" :in-theory (union-theories '(cited-as ,flag)
                                                           (theory 'minimal-theory))))
                :rule-classes nil)
             (assumption-constraints flag (cdr facts)))))

(defmacro def-assumption (flag &rest facts)
  `(progn
     (encapsulate (((,flag) => *))
       (local (defun ,flag () nil))
       ,@(assumption-constraints flag facts))
     ,@(assumption-theorems flag facts)))

(defun flag-name-p (fn)
  (name-less-suffix fn "/ASSUMED"))

; The number of values that CONSTRAINT-INFO returns depends on ACL2's version.
(make-event
 `(defun constraints-on (fn world)
    (let ((info (mv-list ,(len (stobjs-out 'constraint-info (w state)))
                         (constraint-info fn world))))
      (if (first info) (second info) (list (second info))))))

; Extend FOUND to the renamed functions among FNS and, in turn, among their constraints.
(defun instance-substitution (fns renaming found world)
  (if (endp fns)
      found
    (let* ((fn (car fns))
           (new (rename-symbol fn renaming)))
      (if (or (eq new fn) (assoc-eq fn found))
          (instance-substitution (cdr fns) renaming found world)
        (instance-substitution
         (append (all-fnnames-lst (constraints-on fn world)) (cdr fns))
         renaming
         (cons (list fn (if (and (symbolp new) (flag-name-p fn)) '(lambda () t) new)) found)
         world)))))

(defun cited-lemmas (label renaming)
  (let ((new (rename-symbol label renaming)))
    (if (listp new)
        new
      (list (or (name-less-suffix new "/DEFINITION") new)))))

; The functions in which the theorem LEMMA is stated, if DEF-FOLD proved it.
(defun fold-helpers (lemma world)
  (let ((fold (and (symbolp lemma)
                   (or (name-less-suffix lemma "/AT") (name-less-suffix lemma "/ATTAINED")))))
    (and fold
         (function-symbolp (suffixed-name fold "/BODY") world)
         (list (suffixed-name fold "/BODY") (suffixed-name fold "/WHERE")))))

(defun telling-functions (fns)
  (cond ((endp fns) nil)
        ((or (member-eq (car fns) '(if not null implies equal iff)) (flag-name-p (car fns)))
         (telling-functions (cdr fns)))
        (t (cons (car fns) (telling-functions (cdr fns))))))

(defun instance-vocabulary (terms)
  (telling-functions (all-fnnames-lst terms)))

; The one of FACTS that has all of FNS and fewest other functions.
(defun closest-fact (fns facts best size world)
  (if (endp facts)
      best
    (let ((own (instance-vocabulary (list (formula (car facts) nil world)))))
      (if (and (subsetp-eq fns own) (or (null best) (< (len own) size)))
          (closest-fact fns (cdr facts) (car facts) (len own) world)
        (closest-fact fns (cdr facts) best size world)))))

(defun defined-by-clause (clause world)
  (case-match clause
    ((('equal (fn . args) &))
     (and (symbolp fn) (not (eq fn 'quote))
          (getpropc fn 'unnormalized-body nil world)
          (equal args (formals fn world))
          fn))))

(defun type-rules (fns world)
  (cond ((endp fns) nil)
        ((runep `(:type-prescription ,(car fns)) world)
         (cons `(:type-prescription ,(car fns)) (type-rules (cdr fns) world)))
        (t (type-rules (cdr fns) world))))

; A constraint is a citation, a definition, or else one of Sumners', which restates one of FACTS.
(defun constraint-hint (renaming rules facts clause world)
  (let ((fn (defined-by-clause clause world)))
    (cond ((and (null (cdr clause)) (ffn-symb-p (car clause) 'cited-as))
           (let ((lemmas (cited-lemmas (unquote (fargn (car clause) 1)) renaming)))
             `(,@(and lemmas `(:use ,lemmas))
               :in-theory (union-theories '(cited-as ,@(fold-helpers (car lemmas) world) ,@rules)
                                          (theory 'minimal-theory)))))
          ((and fn (not (member-eq fn rules)))
           ; :USE cites the body as it was normalised, by the types of what it calls.
           `(:use ,fn
             :in-theory (union-theories
                         ',(type-rules (all-fnnames (body fn nil world)) world)
                         (theory 'minimal-theory))))
          (t (let ((fact (closest-fact (instance-vocabulary clause) facts nil 0 world)))
               (and fact `(:use ,fact)))))))

(defun instance-hint (theorem renaming rules facts world)
  `(:computed-hint-replacement
    ((constraint-hint ',renaming ',rules ',facts clause world))
    :use (:functional-instance
          ,theorem
          ,@(instance-substitution (all-fnnames (formula theorem nil world)) renaming nil world))
    :in-theory (union-theories ',rules (theory 'minimal-theory))
    :do-not-induct t))

(defmacro defthm-instance (name formula theorem renaming &key rules facts rule-classes)
  `(defthm ,name ,formula
     :hints ((instance-hint ',theorem ',renaming ',rules ',facts world))
     :rule-classes ,rule-classes))

; Prove FORMULA from lemma instances and the given rules alone.
(defmacro defthm-from (name formula lemmas &rest rules)
  `(defthm ,name ,formula
     :hints (("Goal" ,@(and lemmas `(:use ,lemmas))
              :in-theory (union-theories ',rules (theory 'minimal-theory))
              :do-not-induct t))
     :rule-classes nil))

; One event, out of reach of the user's theory and default hints.
(defmacro isolated-events (&rest events)
  `(encapsulate ()
     (set-default-hints nil)
     (local (in-theory (theory 'ground-zero)))
     ,@events))
