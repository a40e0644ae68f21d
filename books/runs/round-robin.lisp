; A fair scheduler for N tasks.

(in-package "ACL2")

(include-book "xdoc/top" :dir :system)

(local
 (defxdoc round-robin
   :parents (def-fair-run)
   :short "The scheduler that shows that fair runs exist."
   :long "<p>@('(round-robin-pick n time)') goes through 0 to n-1 for ever.
@('(round-robin-next n self time)') is its next time at a task.</p>"))

(defund round-robin-pick (n time)
  (if (zp time)
      0
    (let ((next (+ (round-robin-pick n (- time 1)) 1)))
      (if (< next n) next 0))))

(defund round-robin-next (n self time)
  (let ((ahead (- self (round-robin-pick n time))))
    (+ time (if (< ahead 0) (+ ahead n) ahead))))

(local (in-theory (enable round-robin-pick round-robin-next)))

(defthm round-robin-pick-is-below
  (implies (< 0 n) (< (round-robin-pick n time) n))
  :rule-classes :linear)

(local (defthm pick-within-a-round
         (implies (and (posp n) (natp time) (natp later) (<= time later) (<= later (+ time n)))
                  (equal (round-robin-pick n later)
                         (let ((sum (+ (round-robin-pick n time) (- later time))))
                           (if (< sum n) sum (- sum n)))))
         :hints (("Goal" :induct (round-robin-pick n later)))
         :rule-classes nil))

(defthm round-robin-is-fair
  (implies (and (integerp n) (natp self) (< self n) (natp time))
           (let ((later (round-robin-next n self time)))
             (and (natp later)
                  (<= time later)
                  (equal (round-robin-pick n later) self))))
  :hints (("Goal" :use (:instance pick-within-a-round (later (round-robin-next n self time)))
           :in-theory (disable round-robin-pick)))
  :rule-classes nil)
