; Finite maps from rows of keys to rows of values, which hold every collection.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)
(include-book "well-formed-worlds")

(local
 (defxdoc finite-tables
   :parents (acl2gen)
   :short "Finite maps from lists of integers to lists of integers."
   :long "<p>The empty table is @('nil'), and @('(table-positions n)') has the keys @('(0)') to
@('(n-1)') and no values. Others come from @('(table-with key values tbl)'),
@('(table-without key tbl)') and @('(table-merge first second)'), in which @('second') wins. Tables
so built are @(see equal) if they have the same rows.</p>
<p>@('(table-has key tbl)') tests for a row, @('(table-get column key tbl)') is one of its values
or 0, and @('(table-size arity tbl)') counts the keys that are lists of @('arity') integers. All
are executable on any value, and disabled.</p>
<p>The decision rules read through @('if') and each way to build a table, but for the size of a
merge. They need no hypothesis, since any value stands for some table. These theorems are meant
for instantiation:</p>
<ul>
<li>@('table-get/absent'): a missing row has the values 0;</li>
<li>@('table-size/natural'): the size is at least 0;</li>
<li>@('table-size/attained-1') to @('table-size/attained-8'): unless the size for that arity is 0,
the table has the key with the components @('(table-some column arity tbl)').</li>
</ul>"))

; A table is an association list. Puts keep it in order, but no rule depends on that.

(defund table-nth (column row)
  (declare (xargs :guard t))
  (cond ((atom row) 0)
        ((posp column) (table-nth (- column 1) (cdr row)))
        (t (ifix (car row)))))

(defund table-has (key tbl)
  (declare (xargs :guard t))
  (consp (hons-assoc-equal key tbl)))

(defund table-get (column key tbl)
  (declare (xargs :guard t))
  (table-nth column (cdr (hons-assoc-equal key tbl))))

(defund table-without (key tbl)
  (declare (xargs :guard t))
  (cond ((atom tbl) nil)
        ((or (atom (car tbl)) (equal key (caar tbl))) (table-without key (cdr tbl)))
        (t (cons (car tbl) (table-without key (cdr tbl))))))

(defund table-insert (key values tbl)
  (declare (xargs :guard t))
  (if (and (consp tbl) (consp (car tbl)) (not (lexorder key (caar tbl))))
      (cons (car tbl) (table-insert key values (cdr tbl)))
    (cons (cons key values) tbl)))

(defund table-with (key values tbl)
  (declare (xargs :guard t))
  (table-insert key values (table-without key tbl)))

(defund table-merge (first second)
  (declare (xargs :guard t))
  (cond ((atom second) first)
        ((atom (car second)) (table-merge first (cdr second)))
        (t (table-with (caar second) (cdar second) (table-merge first (cdr second))))))

(defund table-positions (n)
  (declare (xargs :guard t))
  (and (posp n) (table-with (list (- n 1)) nil (table-positions (- n 1)))))

(defund table-key-p (arity key)
  (declare (xargs :guard t))
  (and (integer-listp key) (equal (len key) arity)))

(defund table-keys (arity tbl)
  (declare (xargs :guard t))
  (cond ((atom tbl) nil)
        ((and (consp (car tbl))
              (table-key-p arity (caar tbl))
              (not (table-has (caar tbl) (cdr tbl))))
         (cons (caar tbl) (table-keys arity (cdr tbl))))
        (t (table-keys arity (cdr tbl)))))

(defund table-size (arity tbl)
  (declare (xargs :guard t))
  (len (table-keys arity tbl)))

(defund table-some (column arity tbl)
  (declare (xargs :guard t))
  (table-nth column (car (table-keys arity tbl))))

; The ARITY components of KEY from COLUMN on. It opens to an explicit list.
(defund table-spelt (column arity key)
  (if (zp arity)
      nil
    (cons (table-nth column key) (table-spelt (+ column 1) (- arity 1) key))))

(defmacro def-table-rule (name formula &rest options)
  `(progn (defthmd ,name ,formula ,@options)
          (local (in-theory (enable ,name)))
          (add-decision-rules ,name)))

(defmacro def-table-type (name formula &rest options)
  `(progn (defthm ,name ,formula ,@options :rule-classes :type-prescription)
          (add-decision-rules ,name)))

; The first world of a run is the image of one that has only a count.
(add-decision-rules task-count-of-make-world)

; Explicit lists.

(def-table-type table-nth/type (integerp (table-nth column row)))
(def-table-type table-len/type (integerp (len row)))

(def-table-rule table-nth/of-nil (equal (table-nth column nil) 0)
  :hints (("Goal" :in-theory (enable table-nth))))

(def-table-rule table-nth/of-cons
  (equal (table-nth column (cons value row))
         (if (zp column) (ifix value) (table-nth (- column 1) row)))
  :hints (("Goal" :in-theory (enable table-nth))))

(def-table-rule table-len/of-nil (equal (len nil) 0))
(def-table-rule table-len/of-cons (equal (len (cons value row)) (+ 1 (len row))))
(def-table-rule table-integers/of-nil (equal (integer-listp nil) t))
(def-table-rule table-integers/of-cons
  (equal (integer-listp (cons value row)) (and (integerp value) (integer-listp row))))

(add-decision-rules table-key-p)

(defthmd table-spelt/opened
  (implies (syntaxp (quotep arity))
           (equal (table-spelt column arity key)
                  (if (zp arity)
                      nil
                    (cons (table-nth column key) (table-spelt (+ column 1) (- arity 1) key)))))
  :hints (("Goal" :in-theory (enable table-spelt))))

(local (defthm table-spelt/of-cdr
         (implies (and (posp column) (consp key))
                  (equal (table-spelt column arity key)
                         (table-spelt (- column 1) arity (cdr key))))
         :hints (("Goal" :in-theory (enable table-spelt table-nth)
                  :induct (table-spelt column arity key)
                  :expand ((table-spelt (+ -1 column) arity (cdr key)))))))

(local (defthm table-spelt/of-len
         (implies (integer-listp key) (equal (table-spelt 0 (len key) key) key))
         :hints (("Goal" :in-theory (enable table-spelt table-nth) :induct (len key)))))

(defthm table-spelt/of-key
  (implies (table-key-p arity key) (equal (table-spelt 0 arity key) key))
  :hints (("Goal" :in-theory (enable table-key-p))))

(defthm table-key-p/of-spelt
  (implies (natp arity) (table-key-p arity (table-spelt column arity key)))
  :hints (("Goal" :in-theory (enable table-key-p table-spelt))))

; Reading.

(local (in-theory (enable table-has table-get table-without table-insert table-with table-merge
                          table-keys table-size)))

(local (defthm row-of-drop
         (equal (hons-assoc-equal key (table-without other tbl))
                (and (not (equal key other)) (hons-assoc-equal key tbl)))))

(local (defthm row-of-insert
         (equal (hons-assoc-equal key (table-insert other values tbl))
                (if (equal key other) (cons key values) (hons-assoc-equal key tbl)))))

(local (defthm row-of-merge
         (equal (hons-assoc-equal key (table-merge first second))
                (or (hons-assoc-equal key second) (hons-assoc-equal key first)))))

(def-table-type table-has/type (booleanp (table-has key tbl)))
(def-table-type table-get/type (integerp (table-get column key tbl)))
(def-table-type table-size/type (integerp (table-size arity tbl)))
(def-table-type table-some/type (integerp (table-some column arity tbl)))

(def-table-rule table-has/of-nil (equal (table-has key nil) nil))
(def-table-rule table-get/of-nil (equal (table-get column key nil) 0))
(def-table-rule table-size/of-nil (equal (table-size arity nil) 0))

(def-table-rule table-has/of-if
  (equal (table-has key (if c x y)) (if c (table-has key x) (table-has key y))))

(def-table-rule table-get/of-if
  (equal (table-get column key (if c x y))
         (if c (table-get column key x) (table-get column key y))))

(def-table-rule table-size/of-if
  (equal (table-size arity (if c x y)) (if c (table-size arity x) (table-size arity y))))

(def-table-rule table-has/of-put
  (equal (table-has key (table-with other values tbl))
         (if (equal key other) t (table-has key tbl))))

(def-table-rule table-get/of-put
  (equal (table-get column key (table-with other values tbl))
         (if (equal key other) (table-nth column values) (table-get column key tbl))))

(def-table-rule table-has/of-drop
  (equal (table-has key (table-without other tbl))
         (if (equal key other) nil (table-has key tbl))))

(def-table-rule table-get/of-drop
  (equal (table-get column key (table-without other tbl))
         (if (equal key other) 0 (table-get column key tbl))))

(def-table-rule table-has/of-merge
  (equal (table-has key (table-merge first second))
         (if (table-has key second) t (table-has key first))))

(def-table-rule table-get/of-merge
  (equal (table-get column key (table-merge first second))
         (if (table-has key second) (table-get column key second) (table-get column key first))))

(defthm table-get/absent
  (or (table-has key tbl) (equal (table-get column key tbl) 0))
  :rule-classes nil)

; Counting.

(defthm table-keys/member
  (iff (member-equal key (table-keys arity tbl))
       (and (table-key-p arity key) (table-has key tbl))))

(defthm table-keys/distinct
  (no-duplicatesp-equal (table-keys arity tbl)))

(defthm table-keys/of-drop
  (equal (table-keys arity (table-without key tbl)) (remove-equal key (table-keys arity tbl))))

(local (defthm len-of-remove
         (implies (no-duplicatesp-equal keys)
                  (equal (len (remove-equal key keys))
                         (- (len keys) (if (member-equal key keys) 1 0))))))

(local (defthm len-of-keys-of-insert
         (implies (not (hons-assoc-equal key tbl))
                  (equal (len (table-keys arity (table-insert key values tbl)))
                         (+ (len (table-keys arity tbl)) (if (table-key-p arity key) 1 0))))))

(def-table-rule table-size/of-drop
  (equal (table-size arity (table-without key tbl))
         (- (table-size arity tbl) (if (and (table-key-p arity key) (table-has key tbl)) 1 0))))

(def-table-rule table-size/of-put
  (equal (table-size arity (table-with key values tbl))
         (+ (table-size arity tbl)
            (if (and (table-key-p arity key) (not (table-has key tbl))) 1 0))))

(defthm table-size/natural
  (<= 0 (table-size arity tbl))
  :rule-classes nil)

(local (in-theory (disable table-has table-keys table-keys/member)))

(local (defthm table-size/attained
         (or (equal (table-size arity tbl) 0)
             (table-has (table-spelt 0 arity (car (table-keys arity tbl))) tbl))
         :hints (("Goal" :use (:instance table-keys/member (key (car (table-keys arity tbl))))))
         :rule-classes nil))

; The list of the calls (F COLUMN . ARGS), for each column below ARITY.
(defun table-components (arity f args)
  (declare (xargs :mode :program))
  (if (zp arity)
      '(list)
    (append (table-components (- arity 1) f args) `((,f ,(- arity 1) ,@args)))))

(defun table-attained-events (arity)
  (declare (xargs :mode :program))
  (and (posp arity)
       (cons `(defthm ,(packn (list 'table-size/attained- arity))
                (or (equal (table-size ,arity tbl) 0)
                    (table-has ,(table-components arity 'table-some `(,arity tbl)) tbl))
                :hints (("Goal" :use (:instance table-size/attained (arity ,arity))
                         :in-theory (union-theories '(table-some table-spelt/opened (zp))
                                                    (theory 'minimal-theory))))
                :rule-classes nil)
             (table-attained-events (- arity 1)))))

(make-event `(progn ,@(table-attained-events 8)))

; Positions.

(local (in-theory (e/d (table-positions table-key-p) (table-get table-with table-size))))

(local (defthm singleton-key
         (equal (equal key (list position))
                (and (consp key) (equal (car key) position) (not (cdr key))))))

(local (defthm equal-comparisons
         (equal (equal (< a b) (< x y)) (iff (< a b) (< x y)))))

(local (defthm len-is-zero
         (equal (equal (len row) 0) (atom row))))

(def-table-rule table-has/of-positions
  (equal (table-has key (table-positions n))
         (and (table-key-p 1 key) (<= 0 (table-nth 0 key)) (< (table-nth 0 key) (ifix n))))
  :hints (("Goal" :induct (table-positions n) :in-theory (enable table-nth))))

(def-table-rule table-get/of-positions
  (equal (table-get column key (table-positions n)) 0))

(def-table-rule table-size/of-positions
  (equal (table-size arity (table-positions n)) (if (equal arity 1) (nfix n) 0)))
