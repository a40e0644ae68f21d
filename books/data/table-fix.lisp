; The one way to write each table of a shape, so that tables with the same rows are equal.

(in-package "ACL2")

(include-book "tables")

(local
 (defxdoc table-fix
   :parents (finite-tables)
   :short "The rows of a table that have one shape, in order."
   :long "<p>@('(table-fix arity width tbl)') keeps the rows whose keys are @('arity') integers,
each with its first @('width') values. Records fix their tables so. @('(table-same arity width tbl
tbl-2)') says that two tables are equal once fixed. These theorems are meant for instantiation:</p>
<ul>
<li>@('table-same/at') and @('table-same/size'): they then read alike;</li>
<li>@('table-same/attained'): otherwise they differ at the key with the components
@('(table-parts-at column arity width tbl tbl-2)').</li>
</ul>"))

(defund table-p (arity width tbl)
  (declare (xargs :guard t))
  (if (atom tbl)
      (null tbl)
    (and (consp (car tbl))
         (table-key-p arity (caar tbl))
         (table-key-p (nfix width) (cdar tbl))
         (table-p arity width (cdr tbl))
         (or (atom (cdr tbl))
             (and (consp (cadr tbl)) (not (lexorder (caadr tbl) (caar tbl))))))))

(defund table-values (column width key tbl)
  (declare (xargs :guard (natp column)))
  (if (posp width)
      (cons (table-get column key tbl) (table-values (+ column 1) (- width 1) key tbl))
    nil))

(defund table-rebuilt (width keys tbl)
  (declare (xargs :guard t))
  (and (consp keys)
       (table-with (car keys) (table-values 0 width (car keys) tbl)
                   (table-rebuilt width (cdr keys) tbl))))

(defund table-fix (arity width tbl)
  (declare (xargs :guard t))
  (if (table-p arity width tbl) tbl (table-rebuilt width (table-keys arity tbl) tbl)))

(defun-open table-same (arity width tbl tbl-2)
  (equal (table-fix arity width tbl) (table-fix arity width tbl-2)))

(defun-open table-same-at (width key tbl tbl-2)
  (and (iff (table-has key tbl) (table-has key tbl-2))
       (equal (table-values 0 width key tbl) (table-values 0 width key tbl-2))))

; The first key at which two ordered tables differ.
(defund table-parting (tbl tbl-2)
  (cond ((atom tbl) (caar tbl-2))
        ((atom tbl-2) (caar tbl))
        ((equal (car tbl) (car tbl-2)) (table-parting (cdr tbl) (cdr tbl-2)))
        ((lexorder (caar tbl) (caar tbl-2)) (caar tbl))
        (t (caar tbl-2))))

(defund table-parts-at (column arity width tbl tbl-2)
  (table-nth column (table-parting (table-fix arity width tbl) (table-fix arity width tbl-2))))

(defund table-parting-key (column count arity width tbl tbl-2)
  (if (posp count)
      (cons (table-parts-at column arity width tbl tbl-2)
            (table-parting-key (+ column 1) (- count 1) arity width tbl tbl-2))
    nil))

; Their counts are always constants, so they open to explicit lists.
(add-decision-rules table-values table-parting-key)
(def-table-type table-parts-at/type (integerp (table-parts-at column arity width tbl tbl-2)))

; Values.

(local (defthm values-are-spelt
         (equal (table-values column width key tbl)
                (table-spelt column (nfix width) (cdr (hons-assoc-equal key tbl))))
         :hints (("Goal" :in-theory (enable table-values table-spelt table-get)
                  :induct (table-values column width key tbl)))))

(local (defun spelt-induction (column from width)
         (if (zp column) (list from width) (spelt-induction (- column 1) (+ from 1) (- width 1)))))

(local (defthm nth-of-spelt
         (implies (and (natp from) (natp width))
                  (equal (table-nth column (table-spelt from width row))
                         (if (< (nfix column) width) (table-nth (+ from (nfix column)) row) 0)))
         :hints (("Goal" :induct (spelt-induction column from width)
                  :in-theory (enable table-nth/of-nil table-nth/of-cons)
                  :expand (table-spelt from width row)))))

(local (defthm nth-of-no-column
         (implies (and (syntaxp (not (quotep column))) (not (natp column)))
                  (equal (table-nth column row) (table-nth 0 row)))
         :hints (("Goal" :in-theory (enable table-nth)))))

; Order.

(local (in-theory (enable table-p)))

(local (defthm no-row-before-the-first
         (implies (and (table-p arity width tbl) (not (lexorder (caar tbl) key)))
                  (not (hons-assoc-equal key tbl)))))

(local (defthm rows-have-the-shape
         (implies (and (table-p arity width tbl) (hons-assoc-equal key tbl))
                  (and (table-key-p arity key)
                       (table-key-p (nfix width) (cdr (hons-assoc-equal key tbl)))))
         :rule-classes nil))

(local (defthm without-changes-nothing
         (implies (and (table-p arity width tbl) (not (hons-assoc-equal key tbl)))
                  (equal (table-without key tbl) tbl))
         :hints (("Goal" :in-theory (enable table-without)))))

(local (defthm insert-keeps-order
         (implies (and (table-p arity width tbl)
                       (table-key-p arity key)
                       (table-key-p (nfix width) values)
                       (not (hons-assoc-equal key tbl)))
                  (table-p arity width (table-insert key values tbl)))
         :hints (("Goal" :in-theory (e/d (table-insert) (no-row-before-the-first nfix))))))

(local (defthm parting-differs
         (implies (and (table-p arity width tbl) (table-p arity width tbl-2))
                  (let ((key (table-parting tbl tbl-2)))
                    (or (equal tbl tbl-2)
                        (not (equal (hons-assoc-equal key tbl) (hons-assoc-equal key tbl-2))))))
         :hints (("Goal" :in-theory (e/d (table-parting) (nfix))
                  :induct (table-parting tbl tbl-2)))
         :rule-classes nil))

(local (in-theory (disable table-p no-row-before-the-first)))

; Fixing.

(local (defthm row-of-with
         (equal (hons-assoc-equal key (table-with other values tbl))
                (if (equal key other) (cons key values) (hons-assoc-equal key tbl)))
         :hints (("Goal" :in-theory (enable table-with table-insert table-without)))))

(local (defthm row-of-rebuilt
         (equal (hons-assoc-equal key (table-rebuilt width keys tbl))
                (and (member-equal key keys) (cons key (table-values 0 width key tbl))))
         :hints (("Goal" :in-theory (enable table-rebuilt)))))

(local (defthm rebuilt-is-ordered
         (implies (and (subsetp-equal keys (table-keys arity tbl)) (no-duplicatesp-equal keys))
                  (table-p arity width (table-rebuilt width keys tbl)))
         :hints (("Goal" :in-theory (e/d (table-rebuilt table-with) (nfix))
                  :induct (len keys)
                  :expand (table-p arity width nil)))))

(local (defthm subsetp-of-cons
         (implies (subsetp-equal x y) (subsetp-equal x (cons a y)))))

(local (defthm subsetp-is-reflexive
         (subsetp-equal x x)))

(local (defthm fix-is-ordered
         (table-p arity width (table-fix arity width tbl))
         :hints (("Goal" :in-theory (enable table-fix)))))

(local (defthm row-has-its-key
         (implies (hons-assoc-equal key tbl)
                  (equal (cons key (cdr (hons-assoc-equal key tbl))) (hons-assoc-equal key tbl)))))

(local (defthm row-of-fix
         (equal (hons-assoc-equal key (table-fix arity width tbl))
                (and (table-key-p arity key)
                     (table-has key tbl)
                     (cons key (table-values 0 width key tbl))))
         :hints (("Goal" :in-theory (e/d (table-fix table-has) (nfix))
                  :use rows-have-the-shape))))

(def-table-rule table-fix/of-fix
  (equal (table-fix arity width (table-fix arity width tbl)) (table-fix arity width tbl))
  :hints (("Goal" :expand (table-fix arity width (table-fix arity width tbl)))))

(def-table-rule table-fix/of-nil (equal (table-fix arity width nil) nil)
  :hints (("Goal" :in-theory (enable table-fix table-p))))

(def-table-rule table-fix/of-if
  (equal (table-fix arity width (if c x y))
         (if c (table-fix arity width x) (table-fix arity width y))))

(def-table-rule table-has/of-fix
  (equal (table-has key (table-fix arity width tbl))
         (and (table-key-p arity key) (table-has key tbl)))
  :hints (("Goal" :in-theory (enable table-has))))

(def-table-rule table-get/of-fix
  (equal (table-get column key (table-fix arity width tbl))
         (if (and (table-key-p arity key) (< (nfix column) (nfix width)))
             (table-get column key tbl)
           0))
  :hints (("Goal" :in-theory (enable table-get table-has table-nth/of-nil))))

(local (defthm size-of-rebuilt
         (implies (and (subsetp-equal keys (table-keys arity tbl)) (no-duplicatesp-equal keys))
                  (equal (table-size arity (table-rebuilt width keys tbl)) (len keys)))
         :hints (("Goal" :induct (len keys)
                  :in-theory (enable table-rebuilt table-has table-size/of-put
                                     table-size/of-nil)))))

(def-table-rule table-size/of-fix
  (equal (table-size arity (table-fix arity width tbl)) (table-size arity tbl))
  :hints (("Goal" :in-theory (enable table-fix) :expand (table-size arity tbl))))

; Equality.

(local (in-theory (enable table-same table-same-at)))

(defthm table-same/size
  (implies (table-same arity width tbl tbl-2)
           (equal (table-size arity tbl) (table-size arity tbl-2)))
  :hints (("Goal" :in-theory (disable table-size/of-fix)
           :use (table-size/of-fix (:instance table-size/of-fix (tbl tbl-2)))))
  :rule-classes nil)

(local (defthm same-at-is-same-row
         (implies (table-key-p arity key)
                  (iff (table-same-at width key tbl tbl-2)
                       (equal (hons-assoc-equal key (table-fix arity width tbl))
                              (hons-assoc-equal key (table-fix arity width tbl-2)))))
         :hints (("Goal" :in-theory (e/d (table-has) (nfix))))
         :rule-classes nil))

(local (in-theory (disable table-same-at row-of-fix)))

(defthm table-same/at
  (implies (and (table-same arity width tbl tbl-2) (table-key-p arity key))
           (table-same-at width key tbl tbl-2))
  :hints (("Goal" :use same-at-is-same-row))
  :rule-classes nil)

(local (defthm parting-key-is-spelt
         (equal (table-parting-key column count arity width tbl tbl-2)
                (table-spelt column count (table-parting (table-fix arity width tbl)
                                                         (table-fix arity width tbl-2))))
         :hints (("Goal" :in-theory (enable table-parting-key table-parts-at table-spelt)))))

(local (defthm rows-of-other-shapes
         (implies (not (table-key-p arity key))
                  (not (hons-assoc-equal key (table-fix arity width tbl))))
         :hints (("Goal" :in-theory (enable row-of-fix)))))

(defthm table-same/attained
  (or (table-same arity width tbl tbl-2)
      (not (table-same-at width (table-parting-key 0 arity arity width tbl tbl-2) tbl tbl-2)))
  :hints (("Goal" :cases ((table-key-p arity (table-parting (table-fix arity width tbl)
                                                            (table-fix arity width tbl-2))))
           :use ((:instance parting-differs (tbl (table-fix arity width tbl))
                            (tbl-2 (table-fix arity width tbl-2)))
                 (:instance same-at-is-same-row
                            (key (table-parting (table-fix arity width tbl)
                                                (table-fix arity width tbl-2)))))))
  :rule-classes nil)
