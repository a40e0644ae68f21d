; The rows of a table by number, so that to choose one is to choose an integer in a range.

(in-package "ACL2")

(include-book "../data/tables")

(defund table-key-place (key keys)
  (if (or (atom keys) (equal key (car keys))) 0 (+ 1 (table-key-place key (cdr keys)))))

(defund table-place (key arity tbl)
  (table-key-place key (table-keys arity tbl)))

(defund table-key-at (column place arity tbl)
  (table-nth column (nth place (table-keys arity tbl))))

(def-table-type table-place/type (integerp (table-place key arity tbl)))
(def-table-type table-key-at/type (integerp (table-key-at column place arity tbl)))

(local (defthm key-is-at-its-place
         (implies (member-equal key keys)
                  (and (< (table-key-place key keys) (len keys))
                       (equal (nth (table-key-place key keys) keys) key)))
         :hints (("Goal" :in-theory (enable table-key-place)))))

(defthm table-place/at
  (let ((place (table-place key arity tbl)))
    (implies (and (table-key-p arity key) (table-has key tbl))
             (and (<= 0 place)
                  (< place (table-size arity tbl))
                  (equal (table-key-at column place arity tbl) (table-nth column key)))))
  :hints (("Goal" :in-theory (enable table-place table-key-at table-size)))
  :rule-classes nil)
