; Worlds that hold nothing but their tasks and shared variables.

(in-package "ACL2")

(include-book "../world")

(local
 (defxdoc world-p
   :parents (worlds)
   :short "Recognise a world that holds nothing but its count, tasks and shared variables."
   :long "<p>Two such worlds are equal when their parts are: see
@('worlds-with-equal-parts').</p>"))

(defund tasks-below (n tasks)
  (if (zp n)
      nil
    (s (- n 1) (g (- n 1) tasks) (tasks-below (- n 1) tasks))))

(defund world-p (w)
  (equal w (make-world (task-count w) (shared-of w) (tasks-below (task-count w) (third w)))))

; A task below N in which the worlds differ, if there is one.
(defund differing-task (n w w2)
  (cond ((zp n) 0)
        ((equal (task-at (- n 1) w) (task-at (- n 1) w2)) (differing-task (- n 1) w w2))
        (t (- n 1))))

(defthm task-count-of-make-world
  (equal (task-count (make-world count shared tasks)) (ifix count))
  :hints (("Goal" :in-theory (enable task-count make-world))))

(defthm shared-of-make-world
  (equal (shared-of (make-world count shared tasks)) shared)
  :hints (("Goal" :in-theory (enable shared-of make-world))))

(defthm task-p-of-put-task
  (equal (task-p j (put-task i task shared w)) (task-p j w))
  :hints (("Goal" :in-theory (enable task-p))))

(local (in-theory (enable tasks-below world-p differing-task task-p)))

(defthm tasks-below-of-s
  (implies (natp i)
           (equal (tasks-below n (s i task tasks))
                  (if (< i (nfix n))
                      (s i task (tasks-below n tasks))
                    (tasks-below n tasks))))
  :hints (("Goal" :induct (tasks-below n tasks) :in-theory (enable g-of-s-redux))))

(defthm world-p-of-make-world
  (implies (integerp count)
           (equal (world-p (make-world count shared tasks))
                  (equal (tasks-below count tasks) tasks)))
  :hints (("Goal" :in-theory (enable make-world task-count shared-of))))

(local (defthm tasks-of-well-formed-world
         (implies (world-p w)
                  (equal (tasks-below (task-count w) (third w)) (third w)))
         :hints (("Goal" :in-theory (enable make-world)))))

(defthm world-p-of-put-task
  (implies (and (world-p w) (task-p i w))
           (world-p (put-task i task shared w)))
  :hints (("Goal" :in-theory (e/d (put-task) (world-p)))))

(local (defthm tasks-below-differ
         (let ((i (differing-task n w w2)))
           (implies (not (equal (tasks-below n (third w)) (tasks-below n (third w2))))
                    (and (< i n) (not (equal (task-at i w) (task-at i w2))))))
         :hints (("Goal" :induct (differing-task n w w2) :in-theory (enable task-at)))
         :rule-classes nil))

(defthm worlds-with-equal-parts
  (let ((i (differing-task (task-count w) w w2)))
    (implies (and (world-p w)
                  (world-p w2)
                  (equal (task-count w) (task-count w2))
                  (equal (shared-of w) (shared-of w2))
                  (implies (task-p i w) (equal (task-at i w) (task-at i w2))))
             (equal w w2)))
  :hints (("Goal" :use (:instance tasks-below-differ (n (task-count w)))
           :in-theory (disable tasks-of-well-formed-world)))
  :rule-classes nil)
