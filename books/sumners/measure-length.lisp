; The length of a measure, read off its definition.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)

(local
 (defxdoc def-measure-length
   :parents (lex<)
   :short "Prove that a function returns lists of one length."
   :long "<p>@('(def-measure-length name fn)') proves the rewrite rule
@('(equal (len (fn ...)) k)') when the body of @('fn') is a call of @('list') under any number of
@('let')s. It does not look at the items or the bindings, on which the rewriter could take
exponential time.</p>"))

(defun list-term-length (term)
  (declare (xargs :guard t))
  (case-match term
    (('quote value) (len value))
    (('cons & rest) (let ((length (list-term-length rest))) (and length (+ 1 length))))
    ((('lambda & body) . &) (list-term-length body))
    (& nil)))

(defevaluator measure-eval measure-eval-list ((cons x y) (len x) (equal x y)))

(defun measure-length-of-call (term mfc state)
  (declare (xargs :stobjs state :guard t) (ignore mfc))
  (case-match term
    (('len (fn . args))
     (let ((definition (and (symbolp fn) (meta-extract-formula fn state))))
       (case-match definition
         (('equal call body)
          (if (and (equal call (cons fn args)) (list-term-length body))
              (list 'quote (list-term-length body))
            term))
         (& term))))
    (& term)))

(local (defun induct-through-lambdas (term alist)
         (case-match term
           (('cons & rest) (induct-through-lambdas rest alist))
           ((('lambda formals body) . args)
            (induct-through-lambdas body (pairlis$ formals (measure-eval-list args alist))))
           (& alist))))

(local (defthm len-of-list-term
         (implies (list-term-length term)
                  (equal (len (measure-eval term alist)) (list-term-length term)))
         :hints (("Goal" :induct (induct-through-lambdas term alist)))
         :rule-classes nil))

(defthmd measure-length-of-call-is-right
  (implies (measure-eval (meta-extract-global-fact (list :formula (car (cadr term))) state) alist)
           (equal (measure-eval term alist)
                  (measure-eval (measure-length-of-call term mfc state) alist)))
  :hints (("Goal" :in-theory (disable meta-extract-formula list-term-length)
           :use (:instance len-of-list-term
                           (term (caddr (meta-extract-formula (car (cadr term)) state))))))
  :rule-classes ((:meta :trigger-fns (len))))

(defun measure-length-event (name fn world)
  (declare (xargs :mode :program))
  (let ((length (list-term-length (body fn nil world))))
    (if length
        `(defthm ,name
           (equal (len (,fn ,@(formals fn world))) ,length)
           :hints (("Goal" :in-theory (union-theories '(measure-length-of-call-is-right)
                                                      (theory 'minimal-theory)))))
      (er hard 'def-measure-length "The body of ~x0 must be a call of LIST." fn))))

(defmacro def-measure-length (name fn)
  `(make-event (measure-length-event ',name ',fn (w state))))
