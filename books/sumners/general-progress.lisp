; Sumners' theorem that a fair run of a valid system is valid, in this library's terms.

(in-package "ACL2")

(include-book "obligations")

(local
 (defxdoc general-progress
   :parents (generic-theorems)
   :short "Every task of a valid system steps again: an instance of @('impl-run-prog-thm')."
   :long "<p>In Sumners' runs a pick belongs to the time at which its step ends, and fairness and
progress are countdowns. Here a pick belongs to the time at which its step starts, and fairness
and progress name a later time.</p>"))

(defstub %general-id-p (k) t)
(defstub %general-init (x) t)
(defstub %general-next (x y k) t)
(defstub %general-blok (x k) t)
(defstub %general-iinv (x) t)
(defstub %general-noblk (k x) t)
(defstub %general-nstrv (k x) t)
(defstub %general-starver (k x) t)

(defstub %seq/run (time) t)
(defstub %seq/pick (time) t)
(defstub %seq/next-pick (self time) t)
(defstub %seq/next-step (self time) t)

(defmacro %seq/steps-later ()
  '(and (natp later)
        (<= time later)
        (equal (%seq/pick later) self)
        (not (equal (%seq/run (+ later 1)) (%seq/run later)))))

(defconst *sequence-is-fair-run*
  '(and (%general-init (%seq/run 0))
        (implies (and (natp time) (%seq/pick time))
                 (%general-id-p (%seq/pick time)))
        (implies (natp time)
                 (if (and (%seq/pick time) (not (%general-blok (%seq/run time) (%seq/pick time))))
                     (%general-next (%seq/run time) (%seq/run (+ time 1)) (%seq/pick time))
                   (equal (%seq/run (+ time 1)) (%seq/run time))))
        (implies (and (natp time) (%general-id-p self))
                 (let ((later (%seq/next-pick self time)))
                   (and (natp later) (<= time later) (equal (%seq/pick later) self))))))

(defmacro %seq/next-step-is-chosen ()
  '(implies (%seq/steps-later) (let ((later (%seq/next-step self time))) (%seq/steps-later))))

(make-event
 (let ((theorems (append (sumners-events '(def-system-props %general %general-id-p) (w state))
                         (sumners-events '(def-valid-system %general %general-id-p) (w state)))))
   `(progn
      (def-assumption %general/assumed
        (%seq/is-fair-run ,*sequence-is-fair-run*)
        (%seq/next-step/definition (%seq/next-step-is-chosen))
        ,@(strip-cdrs theorems))
      (local (defconst *valid-system* ',(strip-cadrs theorems))))))

(local
 (progn
   ; ---- The sequence as one of Sumners' runs; a trivial one when nothing is assumed.

   (defun shifted-id-p (k) (and (%general/assumed) (%general-id-p k)))
   (defun shifted-init (x) (or (not (%general/assumed)) (%general-init x)))
   (defun shifted-blok (x k) (%general-blok x k))
   (defun shifted-next (x y k) (and (%general/assumed) (%general-next x y k)))
   (defun shifted-run (i) (and (%general/assumed) (%seq/run (nfix i))))
   (defun shifted-pick (i) (and (%general/assumed) (posp i) (%seq/pick (- i 1))))

   (defun countdown (k time later)
     (declare (xargs :measure (nfix (- later time))))
     (if (and (natp time) (natp later) (< time later) (not (equal (%seq/pick time) k)))
         (+ 1 (countdown k (+ time 1) later))
       0))

   (defun shifted-fair (k i) (countdown k i (%seq/next-pick k i)))

   (defthm countdown-ignores-its-bound
     (implies (and (natp time) (natp later) (natp other) (<= time later) (<= time other)
                   (equal (%seq/pick later) k) (equal (%seq/pick other) k))
              (equal (countdown k time later) (countdown k time other)))
     :rule-classes nil)

   (defthm countdown-falls
     (implies (and (%general/assumed) (posp i) (%general-id-p k)
                   (not (equal (%seq/pick (- i 1)) k)))
              (< (shifted-fair k i) (shifted-fair k (- i 1))))
     :hints (("Goal" :do-not-induct t
              :expand (countdown k (+ -1 i) (%seq/next-pick k (+ -1 i)))
              :cases ((equal (%seq/next-pick k (- i 1)) (- i 1)))
              :use ((:instance %seq/is-fair-run (self k) (time i))
                    (:instance %seq/is-fair-run (self k) (time (- i 1)))
                    (:instance countdown-ignores-its-bound (time i)
                               (later (%seq/next-pick k i))
                               (other (%seq/next-pick k (- i 1))))))))

   (in-theory (disable shifted-fair))

   (defun shifted-step (x y k)
     (if (or (null k) (shifted-blok x k)) (equal x y) (shifted-next x y k)))

   (set-default-hints '(("Goal" :use (:instance %seq/is-fair-run (time (- i 1))))))
   (def-inf-run shifted)
   (def-fair-pick shifted shifted-id-p)
   (set-default-hints nil)

   ; ---- His countdown to progress ends at a later time.

   (defmacro impl-steps-later ()
     '(and (natp later)
           (<= time later)
           (equal (impl-pick (+ later 1)) self)
           (not (equal (impl-run (+ later 1)) (impl-run later)))))

   (defchoose impl-next-step (later) (self time) (impl-steps-later))

   (defthm impl-steps-after-countdown
     (implies (and (natp time) (id-p self))
              (let ((later (+ time (impl-prog self time)))) (impl-steps-later)))
     :hints (("Goal" :induct (impl-prog self time)
              :in-theory (disable impl-step-thm-1 impl-step-thm-2)))
     :rule-classes nil)

   (defthm-from impl-progress
     (implies (and (natp time) (id-p self))
              (let ((later (impl-next-step self time))) (impl-steps-later)))
     (impl-steps-after-countdown
      (:instance impl-next-step (later (+ time (impl-prog self time))))))

   (defmacro shifted-steps-later ()
     '(and (natp later)
           (<= time later)
           (equal (shifted-pick (+ later 1)) self)
           (not (equal (shifted-run (+ later 1)) (shifted-run later)))))

   (defthm shifted-next-step
     (implies (shifted-steps-later)
              (let ((later (%seq/next-step self time))) (shifted-steps-later)))
     :hints (("Goal" :use %seq/next-step/definition))
     :rule-classes nil)

   ; ---- The system is valid, and refines itself.

   (defun shifted-iinv (x) (or (not (%general/assumed)) (%general-iinv x)))
   (defun shifted-noblk (k x) (%general-noblk k x))
   (defun shifted-nstrv (k x) (if (%general/assumed) (%general-nstrv k x) 0))
   (defun shifted-starver (k x) (%general-starver k x))

   (defun restated (events lemmas)
     (declare (xargs :mode :program))
     (and events
          (cons `(defthm ,(second (car events)) ,(third (car events))
                   :hints (("Goal" :use ,(car lemmas)))
                   :rule-classes nil)
                (restated (cdr events) (cdr lemmas)))))

   (make-event
    (cons 'progn
          (restated (append (sumners-events '(def-system-props shifted shifted-id-p) (w state))
                            (sumners-events '(def-valid-system shifted shifted-id-p) (w state)))
                    *valid-system*)))

   (defthm shifted-never-stutters
     (not (shifted-next x x k))
     :hints (("Goal" :use shifted-next-must-change)))

   (make-event
    `(defthm-instance shifted-progress
       (implies (and (natp time) (shifted-id-p self))
                (let ((later (%seq/next-step self time))) (shifted-steps-later)))
       impl-progress
       ((impl-next-step . %seq/next-step)
        (impl-map . (lambda (x) x))
        (impl-rank . (lambda (k x) 0))
        (id-p . shifted-id-p)
        (impl . shifted)
        (spec . shifted))
       :rules (shifted-never-stutters (:e o-p) (:e o<))
       :facts (shifted-next-step shifted-run-open-step shifted-run-init shifted-run-step
               shifted-pick-is-key shifted-fair-is-nat shifted-pick-is-fair
               ,@(rename-form *valid-system* '((%general . shifted))))))))

(defthm %general/progress
  (implies (and (%general/assumed) (natp time) (%general-id-p self))
           (let ((later (%seq/next-step self time))) (%seq/steps-later)))
  :hints (("Goal" :use shifted-progress))
  :rule-classes nil)
