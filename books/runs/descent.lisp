; A measure that never rises does not fall again and again.

(in-package "ACL2")

(include-book "instances")
(include-book "../lex")

(local
 (defxdoc descent
   :parents (generic-theorems)
   :short "The induction behind @(see def-run-fair-to-moves) and @(see def-ending)."
   :long "<p>@('%d/is-finite') refutes the assumption that, from the time @('(%d/start)') on, a
measure never rises and always has another fall ahead. To prove that something happens, put
the claim that it never does for the flag.</p>"))

(defstub %d/start () t)
(defstub %d/measure (time) t)
(defstub %d/next-fall (time) t)

(def-assumption %d/assumed
  (%d/starts (natp (%d/start)))
  (%d/never-rises
   (implies (and (natp time) (<= (%d/start) time))
            (not (lex< (%d/measure time) (%d/measure (+ time 1))))))
  (%d/falls-again
   (implies (and (natp time) (<= (%d/start) time))
            (let ((later (%d/next-fall time)))
              (and (natp later)
                   (<= time later)
                   (lex< (%d/measure (+ later 1)) (%d/measure later)))))))

(local
 (progn
   (defthm items-are-ordered
     (implies (and (equal (len x) (len y)) (equal (len y) (len z))
                   (not (lex-items< x y)) (not (lex-items< y z)))
              (not (lex-items< x z)))
     :hints (("Goal" :in-theory (e/d (lex-items<) (nfix))
              :induct (list (lex-items< x y) (lex-items< y z)))))

   (defthm measures-are-ordered
     (implies (and (not (lex< x y)) (not (lex< y z)))
              (not (lex< x z)))
     :hints (("Goal" :in-theory (enable lex<)))
     :rule-classes nil)

   (defun back-from (time)
     (or (zp time) (back-from (- time 1))))

   (defthm never-higher
     (implies (and (%d/assumed) (natp time) (<= (%d/start) time) (natp later) (<= time later))
              (not (lex< (%d/measure time) (%d/measure later))))
     :hints (("Goal" :induct (back-from later))
             ("Subgoal *1/2"
              :use (%d/starts
                    (:instance %d/never-rises (time (- later 1)))
                    (:instance measures-are-ordered (x (%d/measure time))
                               (y (%d/measure (- later 1))) (z (%d/measure later)))))))

   (defthm lower-after-fall
     (implies (and (%d/assumed) (natp time) (<= (%d/start) time))
              (lex< (%d/measure (+ 1 (%d/next-fall time))) (%d/measure time)))
     :hints (("Goal"
              :use (%d/falls-again
                    (:instance measures-are-ordered (x (%d/measure (+ 1 (%d/next-fall time))))
                               (y (%d/measure time)) (z (%d/measure (%d/next-fall time))))))))

   (defun fall-by-fall (time)
     (declare (xargs :measure (lex-ordinal (%d/measure time))))
     (and (%d/assumed) (natp time) (<= (%d/start) time)
          (fall-by-fall (+ 1 (%d/next-fall time)))))

   (defthm no-time-is-late
     (not (and (%d/assumed) (natp time) (<= (%d/start) time)))
     :hints (("Goal" :induct (fall-by-fall time))
             (and stable-under-simplificationp '(:use %d/falls-again)))
     :rule-classes nil)))

(defthm %d/is-finite
  (not (%d/assumed))
  :hints (("Goal" :use (%d/starts (:instance no-time-is-late (time (%d/start))))))
  :rule-classes nil)
