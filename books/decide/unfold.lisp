; acl2gen: compile
; A verified rewriter that opens definitions and applies rules, once for each distinct call.

(in-package "ACL2")

(include-book "terms")

; Choosing rules and matching them needs no proof: the formula comes from the world, and the
; match is checked.

; What is left of BUDGET after counting the branches of X; 0 once it runs out.
(defund decide-count-down (x budget)
  (declare (xargs :guard t))
  (cond ((not (posp budget)) 0)
        ((decide-call-p 'if x)
         (decide-count-down (decide-arg3 x) (decide-count-down (decide-arg2 x) budget)))
        (t (- budget 1))))

(defund decide-width (x)
  (declare (xargs :guard t))
  (- 65 (nfix (decide-count-down x 65))))

; NAMES are the rules that lift an IF from both arguments, the left and the right.  Lifting lets
; the states before and after a step share comparisons, but it multiplies branches, so LIMIT
; bounds their product.  Where the result is a truth value, one IF alone costs only its size.
(defund decide-lifts (x y limit comparison names)
  (declare (xargs :guard (and (natp limit) (true-listp names))))
  (let ((left (decide-call-p 'if x))
        (right (decide-call-p 'if y)))
    (cond ((not (or left right)) nil)
          ((and comparison left right (equal (decide-arg1 x) (decide-arg1 y)))
           (list (first names)))
          ((or (and comparison (not (and left right)))
               (<= (* (decide-width x) (decide-width y)) limit))
           (list (first names) (if left (second names) (third names))))
          (t nil))))

(defund decide-misordered-p (x y)
  (declare (xargs :guard t))
  (and (not (decide-call-p 'quote y))
       (or (decide-call-p 'quote x) (not (lexorder x y)))))

; Rules are indexed by their function; those for a type, also by the function inside.
(defund decide-key (call)
  (declare (xargs :guard t))
  (let ((fn (decide-car call)))
    (if (or (eq fn 'integerp) (eq fn 'booleanp))
        (hons fn (decide-car (decide-arg1 call)))
      fn)))

(defund decide-candidates (call index)
  (declare (xargs :guard t))
  (let ((fn (decide-car call))
        (x (decide-arg1 call))
        (y (decide-arg2 call)))
    (cond ((eq fn 'decide-equal)
           (cond ((equal x y) '(decide-equal-linear))
                 ((decide-misordered-p x y) '(decide-swap-integers))
                 (t (or (decide-lifts
                         x y 2000 t '(decide-equal-ifs decide-equal-if-left decide-equal-if-right))
                        '(decide-equal-linear)))))
          ((eq fn 'decide-less)
           (or (and (not (equal x y))
                    (decide-lifts
                     x y 2000 t '(decide-less-ifs decide-less-if-left decide-less-if-right)))
               '(decide-less-linear)))
          ((eq fn 'decide-plus)
           (or (decide-lifts
                x y 64 nil '(decide-plus-ifs decide-plus-if-left decide-plus-if-right))
               '(decide-plus-linear)))
          ((eq fn 'decide-times)
           (or (decide-lifts
                x y 64 nil '(decide-times-ifs decide-times-if-left decide-times-if-right))
               (cond ((decide-call-p 'quote x) '(decide-times-linear))
                     ((decide-misordered-p y x) '(decide-swap-factors))
                     (t nil))))
          ((eq fn 'equal)
           (cons 'decide-integer-equal
                 (append (true-list-fix (cdr (hons-get fn index)))
                         (if (decide-misordered-p x y)
                             '(decide-swap-equal)
                           '(decide-truth-of-cons decide-equal-nil decide-boolean-equal
                             decide-equal-conses decide-any-ifs decide-any-if-left
                             decide-any-if-right)))))
          (t (cdr (hons-get (decide-key call) index))))))

(defun decide-quoted-cons-p (x)
  (declare (xargs :guard t))
  (and (decide-call-p 'quote x) (consp (decide-arg1 x))))

; The arguments of X, reading a quoted pair as a call of CONS.
(defund decide-arguments (x)
  (declare (xargs :guard t))
  (if (decide-quoted-cons-p x)
      (list (decide-quote (car (decide-arg1 x))) (decide-quote (cdr (decide-arg1 x))))
    (decide-cdr x)))

(defund decide-same-function-p (pattern x)
  (declare (xargs :guard t))
  (and (consp pattern)
       (not (eq (car pattern) 'quote))
       (if (decide-quoted-cons-p x)
           (eq (car pattern) 'cons)
         (and (consp x) (equal (car pattern) (car x))))))

(defund decide-bindings (patterns terms env)
  (declare (xargs :guard t))
  (cond ((or (atom patterns) (atom terms)) env)
        (t (decide-bindings
            (cdr patterns)
            (cdr terms)
            (cond ((atom (car patterns)) (cons (cons (car patterns) (car terms)) env))
                  ((decide-same-function-p (car patterns) (car terms))
                   (decide-bindings (cdar patterns) (decide-arguments (car terms)) env))
                  (t env))))))

; An environment binds variables to unfolded terms.  If it ends in t rather than nil, the other
; variables stand for themselves.
(defund decide-lookup (var env)
  (declare (xargs :guard (symbolp var)))
  (cond ((atom env) (if env var ''nil))
        ((and (consp (car env)) (eq var (caar env))) (cdar env))
        (t (decide-lookup var (cdr env)))))

(defund decide-env-value (env a)
  (cond ((atom env) (and env a))
        (t (cons (cons (caar env) (decide-ev (cdar env) a))
                 (decide-env-value (cdr env) a)))))

(defthm decide-env-value-of-t
  (equal (decide-env-value t a) a)
  :hints (("Goal" :in-theory (enable decide-env-value))))

(local
 (defthm decide-ev-of-decide-lookup
   (implies (and (symbolp var) var)
            (equal (decide-ev (decide-lookup var env) a)
                   (cdr (assoc-equal var (decide-env-value env a)))))
   :hints (("Goal" :in-theory (enable decide-lookup decide-env-value)))))

(defund decide-pair (formals terms)
  (declare (xargs :guard t))
  (and (consp formals)
       (cons (cons (car formals) (decide-car terms))
             (decide-pair (cdr formals) (decide-cdr terms)))))

(local
 (defthm decide-env-value-of-decide-pair
   (equal (decide-env-value (decide-pair formals terms) a)
          (pairlis$ formals (decide-ev-list terms a)))
   :hints (("Goal" :in-theory (enable decide-pair decide-env-value)))))

(defund decide-instances-p (patterns terms env)
  (declare (xargs :guard t))
  (if (atom patterns)
      (atom terms)
    (and (consp terms)
         (let ((pattern (car patterns))
               (x (car terms)))
           (cond ((atom pattern)
                  (and pattern (symbolp pattern) (equal (decide-lookup pattern env) x)))
                 ((eq (car pattern) 'quote) (equal pattern x))
                 (t (and (decide-same-function-p pattern x)
                         (decide-instances-p (cdr pattern) (decide-arguments x) env)))))
         (decide-instances-p (cdr patterns) (cdr terms) env))))

(defthmd decide-congruence
  (implies (and (decide-same-function-p pattern x)
                (equal (decide-ev-list (cdr pattern) b) (decide-ev-list (decide-arguments x) a)))
           (equal (equal (decide-ev pattern b) (decide-ev x a)) t))
  :hints (("Goal" :in-theory (enable decide-same-function-p decide-arguments)
           :use ((:instance decide-ev-of-fncall-args (x pattern) (a b))
                 decide-ev-of-fncall-args))
          '(:in-theory (e/d (decide-same-function-p decide-arguments)
                            (decide-ev-of-fncall-args)))))

(local
 (defthm decide-instances-p-sound
   (implies (decide-instances-p patterns terms env)
            (equal (decide-ev-list patterns (decide-env-value env a))
                   (decide-ev-list terms a)))
   :hints (("Goal" :induct (decide-instances-p patterns terms env)
            :in-theory (e/d (decide-instances-p decide-congruence) (decide-ev-of-fncall-args)))
           (and stable-under-simplificationp
                '(:use ((:instance decide-ev-of-decide-lookup (var (car patterns)))))))))

; Read FORMULA as (mv hypothesis lhs rhs).
(defund decide-rule (formula)
  (declare (xargs :guard t))
  (let* ((conditional (decide-call-p 'implies formula))
         (hypothesis (if conditional (decide-arg1 formula) ''t))
         (claim (if conditional (decide-arg2 formula) formula)))
    (cond ((decide-call-p 'equal claim) (mv hypothesis (decide-arg1 claim) (decide-arg2 claim)))
          ((or (decide-call-p 'integerp claim) (decide-call-p 'booleanp claim))
           (mv hypothesis claim ''t))
          (t (mv ''nil ''nil ''nil)))))

; A clause processor may assume one fact from the world.  Assuming it of a false formula, if
; there is one, gives them all.
(defchoose decide-falsifier (a) (x)
  (not (decide-ev x a)))

(defchoose decide-false-name (name) (state)
  (not (decide-ev (meta-extract-formula name state)
                  (decide-falsifier (meta-extract-formula name state)))))

(defun-nx decide-world-p (state)
  (let ((formula (meta-extract-formula (decide-false-name state) state)))
    (decide-ev formula (decide-falsifier formula))))

(defthm decide-ev-of-meta-extract-formula
  (implies (decide-world-p state)
           (decide-ev (meta-extract-formula name state) a))
  :hints (("Goal" :in-theory '(decide-world-p)
           :use (decide-false-name
                 (:instance decide-falsifier (x (meta-extract-formula name state)))))))

(in-theory (disable decide-world-p))
(local (in-theory (disable meta-extract-formula mv-nth)))

(local
 (defthm mv-nth-of-cons
   (implies (syntaxp (quotep n))
            (equal (mv-nth n (cons x y)) (if (zp n) x (mv-nth (- n 1) y))))
   :hints (("Goal" :in-theory (enable mv-nth)))))

(local
 (defthm decide-rule-sound
   (implies (and (decide-ev formula b) (decide-ev (mv-nth 0 (decide-rule formula)) b))
            (equal (decide-ev (mv-nth 2 (decide-rule formula)) b)
                   (decide-ev (mv-nth 1 (decide-rule formula)) b)))
   :hints (("Goal" :in-theory (e/d (decide-rule) (decide-ev-of-fncall-args))))))

(local
 (defthm decide-instance-sound
   (implies (decide-instances-p (list pattern) (list x) env)
            (equal (decide-ev pattern (decide-env-value env a)) (decide-ev x a)))
   :hints (("Goal" :in-theory (disable decide-instances-p-sound)
            :use ((:instance decide-instances-p-sound
                             (patterns (list pattern)) (terms (list x))))))))

(defun decide-memo-p (memo a)
  (or (atom memo)
      (and (equal (decide-ev (cdar memo) a) (decide-ev (caar memo) a))
           (decide-memo-p (cdr memo) a))))

(local
 (defthm decide-memo-p-lookup
   (implies (and (decide-memo-p memo a) (hons-assoc-equal x memo))
            (equal (decide-ev (cdr (hons-assoc-equal x memo)) a) (decide-ev x a)))))

; Unfold X, which by KIND is
;   :term   a term under the environment ENV,
;   :list   a list of them,
;   :call   a function applied to unfolded arguments, or
;   :rules  such a call, on which the rules named in ENV are still to be tried.
; MEMO maps calls to their results, and FUEL ends rules that loop.
(defund decide-unfold (kind x env fuel memo index state)
  (declare (xargs :stobjs state
                  :guard (natp fuel)
                  :verify-guards nil
                  :measure (make-ord 1
                                     (+ 1 (nfix fuel))
                                     (if (or (eq kind :term) (eq kind :list))
                                         (+ 1 (acl2-count x))
                                       0))))
  (cond
   ((eq kind :term)
    (cond
     ((atom x) (mv (if (and x (symbolp x)) (decide-lookup x env) ''nil) memo))
     ((eq (car x) 'quote) (mv (hons-copy x) memo))
     ((eq (car x) 'if)
      (mv-let (test memo) (decide-unfold :term (decide-arg1 x) env fuel memo index state)
        (if (decide-call-p 'quote test)
            (decide-unfold :term (if (decide-arg1 test) (decide-arg2 x) (decide-arg3 x))
                           env fuel memo index state)
          (mv-let (then memo)
            (if (equal (decide-arg1 x) (decide-arg2 x))
                (mv test memo)
              (decide-unfold :term (decide-arg2 x) env fuel memo index state))
            (mv-let (else memo) (decide-unfold :term (decide-arg3 x) env fuel memo index state)
              (mv (decide-if test then else) memo))))))
     ((eq (car x) 'not)
      (mv-let (test memo) (decide-unfold :term (decide-arg1 x) env fuel memo index state)
        (mv (decide-if test ''nil ''t) memo)))
     ((eq (car x) 'implies)
      (mv-let (test memo) (decide-unfold :term (decide-arg1 x) env fuel memo index state)
        (if (equal test ''nil)
            (mv ''t memo)
          (mv-let (then memo) (decide-unfold :term (decide-arg2 x) env fuel memo index state)
            (mv (decide-if test (decide-if then ''t ''nil) ''t) memo)))))
     ((eq (car x) 'return-last) (decide-unfold :term (decide-arg3 x) env fuel memo index state))
     (t (mv-let (args memo) (decide-unfold :list (cdr x) env fuel memo index state)
          (if (consp (car x))
              (decide-unfold :term (decide-arg2 (car x)) (decide-pair (decide-arg1 (car x)) args)
                             fuel memo index state)
            (decide-unfold :call (hons (car x) args) nil fuel memo index state))))))
   ((eq kind :list)
    (if (atom x)
        (mv nil memo)
      (mv-let (head memo) (decide-unfold :term (car x) env fuel memo index state)
        (mv-let (tail memo) (decide-unfold :list (cdr x) env fuel memo index state)
          (mv (hons head tail) memo)))))
   ((zp fuel) (mv x memo))
   ((eq kind :call)
    (let ((known (hons-get x memo)))
      (if known
          (mv (cdr known) memo)
        (mv-let (result memo)
          (let ((result (decide-primitive x)))
            (if result
                (mv result memo)
              (decide-unfold :rules x (decide-candidates x index) (- fuel 1) memo index state)))
          (mv result (hons-acons x result memo))))))
   ((or (atom env) (not (symbolp (car env)))) (mv x memo))
   (t (mv-let (hypothesis lhs rhs) (decide-rule (meta-extract-formula (car env) state))
        (let ((bindings (decide-bindings (list lhs) (list x) nil)))
          (mv-let (applies memo)
            (if (decide-instances-p (list lhs) (list x) bindings)
                (decide-unfold :term hypothesis bindings (- fuel 1) memo index state)
              (mv ''nil memo))
            (if (equal applies ''t)
                (decide-unfold :term rhs bindings (- fuel 1) memo index state)
              (decide-unfold :rules x (cdr env) (- fuel 1) memo index state))))))))

(verify-guards decide-unfold)

(local
 (defthm decide-ev-of-rebuilt-call
   (implies (and (consp x)
                 (not (equal (car x) 'quote))
                 (equal (decide-ev-list args a) (decide-ev-list (cdr x) b)))
            (equal (equal (decide-ev (cons (car x) args) a) (decide-ev x b)) t))
   :hints (("Goal" :in-theory (disable decide-ev-of-fncall-args)
            :use ((:instance decide-ev-of-fncall-args (x (cons (car x) args)))
                  (:instance decide-ev-of-fncall-args (a b)))))))

(local
 (defthm decide-unfold-sound
   (implies (and (decide-world-p state) (decide-memo-p memo a))
            (mv-let (result memo) (decide-unfold kind x env fuel memo index state)
              (and (decide-memo-p memo a)
                   (cond ((eq kind :term)
                          (equal (decide-ev result a) (decide-ev x (decide-env-value env a))))
                         ((eq kind :list)
                          (equal (decide-ev-list result a)
                                 (decide-ev-list x (decide-env-value env a))))
                         (t (equal (decide-ev result a) (decide-ev x a)))))))
   :rule-classes nil
   :hints (("Goal" :induct (decide-unfold kind x env fuel memo index state)
            :in-theory (e/d ((:induction decide-unfold)) (decide-ev-of-fncall-args))
            :expand ((:free (kind) (decide-unfold kind x env fuel memo index state)))))))

(defconst *decide-fuel* 10000)

(defund decide-term (x env memo index state)
  (declare (xargs :stobjs state))
  (decide-unfold :term x env *decide-fuel* memo index state))

(defthm decide-term-sound
  (implies (and (decide-world-p state) (decide-memo-p memo a))
           (and (decide-memo-p (mv-nth 1 (decide-term x env memo index state)) a)
                (equal (decide-ev (mv-nth 0 (decide-term x env memo index state)) a)
                       (decide-ev x (decide-env-value env a)))))
  :hints (("Goal" :in-theory (enable decide-term)
           :use ((:instance decide-unfold-sound (kind :term) (fuel *decide-fuel*))))))

(defund decide-equation (x y memo index state)
  (declare (xargs :stobjs state))
  (decide-term '(equal x y) (list (cons 'x x) (cons 'y y)) memo index state))

(defthm decide-equation-sound
  (implies (and (decide-world-p state) (decide-memo-p memo a))
           (and (decide-memo-p (mv-nth 1 (decide-equation x y memo index state)) a)
                (equal (decide-ev (mv-nth 0 (decide-equation x y memo index state)) a)
                       (equal (decide-ev x a) (decide-ev y a)))))
  :hints (("Goal" :in-theory (enable decide-equation decide-env-value))))
