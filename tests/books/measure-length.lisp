; The length of a measure is found without opening its items.

(in-package "ACL2")

(include-book "../../books/sumners/measure-length")
(include-book "must-fail")
(include-book "../../books/rules")

; Each binding uses the one before three times.
(defun doubling-bindings (n)
  (and (posp n)
       (cons '(x (if (< x y) (+ x 1) (* 2 x))) (doubling-bindings (- n 1)))))

(make-event `(defun-open deep (x y) (let* ,(doubling-bindings 60) (list x y 0))))

(def-measure-length len-of-deep deep)
(defthm deep-has-three (equal (len (deep 1 z)) 3) :rule-classes nil)

(defun-open uneven (x) (if x (list x) (list x x)))
(must-fail (def-measure-length len-of-uneven uneven))
