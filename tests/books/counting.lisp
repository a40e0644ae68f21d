; Two majorities of one sum meet, and two halves need not.

(in-package "ACL2")

(include-book "../../books/decide")
(include-book "../../books/data/counting")
(include-book "must-fail")

(def-fold votes (side w) :sum i (if (equal (task-at i w) side) 1 0))

(def-sum-relation both (votes side-1 w-1) (votes side-2 w-2))

(defmacro quorums-agree (name exceeds)
  `(defthm-decided ,name
     (implies (and (<= 0 (task-count w))
                   (,exceeds (* 2 (votes 1 w)) (task-count w)))
              (not (,exceeds (* 2 (votes 2 w)) (task-count w))))
     :use ((both/bounded (j1 -1) (j2 -1) (c1 1) (c2 1) (bound 1) (lo 0) (hi (task-count w))
                         (side-1 1) (w-1 w) (side-2 2) (w-2 w)))))

(quorums-agree majorities-agree >)

(must-fail (quorums-agree halves-agree >=))

(must-fail (def-sum-relation clashing (votes side w) (votes side w-2)))
