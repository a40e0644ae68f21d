; Linear relations among the sizes of three tables, which follow from those at each key.
;
; By table-size/related, C1, C2 and C3 times their sizes come to at most 0, unless the key with the
; components (table-tips-at column ...) alone adds more than 0.

(in-package "ACL2")

(include-book "tables")

(defun-open table-weight (key c1 c2 c3 tbl tbl-2 tbl-3)
  (+ (if (table-has key tbl) (ifix c1) 0)
     (if (table-has key tbl-2) (ifix c2) 0)
     (if (table-has key tbl-3) (ifix c3) 0)))

(defund table-heavy (keys c1 c2 c3 tbl tbl-2 tbl-3)
  (and (consp keys)
       (if (< 0 (table-weight (car keys) c1 c2 c3 tbl tbl-2 tbl-3))
           (car keys)
         (table-heavy (cdr keys) c1 c2 c3 tbl tbl-2 tbl-3))))

(defund table-tips-at (column arity c1 c2 c3 tbl tbl-2 tbl-3)
  (let ((keys (table-keys arity (table-merge tbl (table-merge tbl-2 tbl-3)))))
    (table-nth column (table-heavy keys c1 c2 c3 tbl tbl-2 tbl-3))))

(defund table-tipping-key (column count arity c1 c2 c3 tbl tbl-2 tbl-3)
  (if (posp count)
      (cons (table-tips-at column arity c1 c2 c3 tbl tbl-2 tbl-3)
            (table-tipping-key (+ column 1) (- count 1) arity c1 c2 c3 tbl tbl-2 tbl-3))
    nil))

(add-decision-rules table-tipping-key)
(def-table-type table-tips-at/type (integerp (table-tips-at column arity c1 c2 c3 tbl tbl-2 tbl-3)))

(local
 (encapsulate ()
   (defun held (keys tbl)
     (if (consp keys) (+ (if (table-has (car keys) tbl) 1 0) (held (cdr keys) tbl)) 0))
   (defun common (keys others)
     (if (consp keys) (+ (if (member-equal (car keys) others) 1 0) (common (cdr keys) others)) 0))
   (defthm common-of-cons
     (implies (and (no-duplicatesp-equal keys) (not (member-equal key others)))
              (equal (common keys (cons key others))
                     (+ (if (member-equal key keys) 1 0) (common keys others)))))
   (defthm common-of-none
     (implies (atom others) (equal (common keys others) 0)))
   (defthm common-of-subset
     (implies (and (no-duplicatesp-equal keys)
                   (no-duplicatesp-equal others)
                   (subsetp-equal others keys))
              (equal (common keys others) (len others)))
     :hints (("Goal" :induct (len others))))
   (defun within (keys arity)
     (or (atom keys) (and (table-key-p arity (car keys)) (within (cdr keys) arity))))
   (defthm keys-are-within
     (within (table-keys arity tbl) arity)
     :hints (("Goal" :in-theory (enable table-keys))))
   (defthmd held-is-common
     (implies (within keys arity) (equal (held keys tbl) (common keys (table-keys arity tbl)))))
   (defun lacking (keys others)
     (and (consp keys)
          (if (member-equal (car keys) others) (lacking (cdr keys) others) (car keys))))
   (defthm subset-or-lacking
     (or (subsetp-equal keys others)
         (and (member-equal (lacking keys others) keys)
              (not (member-equal (lacking keys others) others))))
     :rule-classes nil)
   (defthm held-is-size
     (let ((key (lacking (table-keys arity tbl) (table-keys arity all))))
       (implies (implies (table-has key tbl) (table-has key all))
                (equal (held (table-keys arity all) tbl) (table-size arity tbl))))
     :hints (("Goal" :in-theory (enable table-size)
              :use ((:instance held-is-common (keys (table-keys arity all)))
                    (:instance subset-or-lacking
                               (keys (table-keys arity tbl)) (others (table-keys arity all)))))))
   (defthm heavy-key
     (let ((key (table-heavy keys c1 c2 c3 tbl tbl-2 tbl-3)))
       (implies (and (integerp c1) (integerp c2) (integerp c3)
                     (< 0 (+ (* c1 (held keys tbl)) (* c2 (held keys tbl-2))
                             (* c3 (held keys tbl-3)))))
                (and (member-equal key keys) (< 0 (table-weight key c1 c2 c3 tbl tbl-2 tbl-3)))))
     :hints (("Goal" :in-theory (enable table-heavy table-weight) :induct (len keys)))
     :rule-classes nil)
   (defthm tipping-key-is-spelt
     (equal (table-tipping-key column count arity c1 c2 c3 tbl tbl-2 tbl-3)
            (let ((keys (table-keys arity (table-merge tbl (table-merge tbl-2 tbl-3)))))
              (table-spelt column count (table-heavy keys c1 c2 c3 tbl tbl-2 tbl-3))))
     :hints (("Goal" :in-theory (enable table-tipping-key table-tips-at table-spelt))))))

(defthm table-size/related
  (implies (and (integerp c1) (integerp c2) (integerp c3))
           (or (<= (+ (* c1 (table-size arity tbl))
                      (* c2 (table-size arity tbl-2))
                      (* c3 (table-size arity tbl-3)))
                   0)
               (< 0 (table-weight (table-tipping-key 0 arity arity c1 c2 c3 tbl tbl-2 tbl-3)
                                  c1 c2 c3 tbl tbl-2 tbl-3))))
  :hints (("Goal" :in-theory (enable table-has/of-merge)
           :use (:instance heavy-key
                           (keys (table-keys arity (table-merge tbl (table-merge tbl-2 tbl-3)))))))
  :rule-classes nil)
