; Folds over the rows of a table, and unions over tasks.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)
(include-book "table-sums")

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
too;</li>
<li>@('f/closes-up'), if there is one key @('k'): the sum for @('p-2 ... w-2') lacks just the
term of @('k'), unless its term for @('(f/gap 0 k p ... w p-2 ... w-2)') is not that of the same
key, or from @('k') on of the next. So a list is without its item at @('k').</li>
</ul>
<p>No variable may be called @('bound'), @('key') or @('column'), or start with @('%').</p>"))

(local
 (defxdoc def-task-union
   :parents (def-table-fold)
   :short "Merge a table from each task."
   :long "<p>@('(def-task-union f (p ... w) i body :where where)') is like a @(':union') of @(see
def-table-fold), over the tasks of @('w'). The witness is @('(f/witness key p ... w)').</p>"))

(program)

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
