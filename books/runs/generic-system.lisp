; What the theory of runs assumes of a system %s, a specification %t and an invariant %inv.

(in-package "ACL2")

(include-book "../system")

(local
 (defxdoc generic-system
   :parents (generic-theorems)
   :short "Stubs for what @(see def-system) defines, and the facts about them."))

(defmacro def-generic-system (system)
  (rename-form
   `(progn
      (defstub %s/init-task (self choices n) t)
      (defstub %s/init-shared (self choices n) t)
      (defstub %s/step-task (self choices w) t)
      (defstub %s/step-shared (self choices w) t)
      (defstub %s/blocked (self w) t)
      (defstub %s/blocked/witness (self w) t)
      (defstub %s/blocks (self a other b n) t)
      (defstub %s/after (self choices w) t)
      (defstub %s/moves (self task shared w) t)
      (defstub %s/moves/witness (self task shared w) t)
      (defstub %s/transition (self w w2) t)
      (defstub %s/choices-to (self w w2) t)
      (defstub %s/starts (self task shared n) t)
      (defstub %s/all-start (w) t)
      (defstub %s/all-start/witness (w) t)
      (defstub %s/allows (n) t)
      (defstub %s/init (w) t)

      (def-assumption %s/steps/assumed
        (%s/after/parts ,*after-parts*)
        (%s/after/is-transition ,*after-is-transition*)
        (%s/transition/is-after ,*transition-is-after*))

      ; A step writes no other task.
      (def-assumption %s/alone/assumed
        (%s/after/definition (equal (%s/after self choices w) ,*system-after*))
        (%s/transition/definition (equal (%s/transition self w w2) ,*system-transition*))
        (%s/moves/at (implies ,*system-move* (%s/moves self task shared w)))
        (%s/moves/attained
         (implies (%s/moves self task shared w)
                  ,(subst '(%s/moves/witness self task shared w) 'choices *system-move*))))

      (def-assumption %s/some/assumed
        (%s/init/some ,*some-task-starts*))

      (def-assumption %s/init/assumed
        (%s/init/parts ,*system-init*)
        (%s/allows/some (implies (%s/allows n) (<= 1 n)))
        (%s/starts/at (implies ,*system-start* (%s/starts self task shared n)))
        (%s/all-start/at
         (implies (and (%s/all-start w) (task-p i w))
                  (%s/starts i (task-at i w) (shared-of w) (task-count w))))
        (%s/all-start/attained
         (let ((i (%s/all-start/witness w)))
           (or (%s/all-start w)
               (and (task-p i w)
                    (not (%s/starts i (task-at i w) (shared-of w) (task-count w))))))))

      (def-assumption %s/pairwise/assumed
        (%s/blocked/at
         (implies (and (%peer) (on-tasks %s/blocks self other w))
                  (%s/blocked self w)))
        (%s/blocked/attained
         (let ((other (%s/blocked/witness self w)))
           (implies (%s/blocked self w)
                    (and (%peer) (on-tasks %s/blocks self other w)))))))
   `((%s . ,system))))

; Abbreviations for the core theorems, whose variables are self, other, choices and w.
(defmacro on-tasks (fn i j w)
  `(,fn ,i (task-at ,i ,w) ,j (task-at ,j ,w) (task-count ,w)))
(defmacro %peer () '(and (task-p other w) (not (equal other self))))
(defmacro %task () '(and (%inv w) (task-p self w)))
(defmacro %go () '(and (%task) (not (%s/blocked self w))))
(defmacro %steps-alone () '(and (%s/steps/assumed) (%s/alone/assumed)))
(defmacro %w2 () '(%s/after self choices w))

(def-generic-system %s)
(def-generic-system %t)

(defstub %inv (w) t)

(def-assumption %inv/assumed
  (%inv/initially (implies (%s/init w) (%inv w)))
  (%inv/preserved (implies (%go) (%inv (%w2)))))

(def-assumption %inv/changes/assumed
  (%inv/changes
   (implies (%go)
            (not (and (equal (task-at self w) (%s/step-task self choices w))
                      (equal (shared-of w) (%s/step-shared self choices w)))))))

(def-assumption %inv/unshared/assumed
  (%inv/unshared (implies (%inv w) (equal (shared-of w) nil))))

; The choices by which SELF leads from W to W2.
(defmacro %choices (self w w2)
  `(%s/choices-to ,self ,w ,w2))

(make-event
 `(defthm-from %s/transition-is-after
    (implies (%s/steps/assumed) ,*transition-is-after*)
    (%s/transition/is-after)))

(defthm %s/parts-of-after
  (implies (%s/steps/assumed)
           (and (equal (task-count (%w2)) (task-count w))
                (equal (task-p i (%w2)) (task-p i w))
                (equal (shared-of (%w2)) (%s/step-shared self choices w))
                (implies (task-p self w)
                         (equal (task-at self (%w2)) (%s/step-task self choices w)))))
  :hints (("Goal" :use %s/after/parts :in-theory (enable task-p))))

(defthm-from %s/transition-keeps-tasks
  (implies (and (%s/steps/assumed) (%s/transition self w w2))
           (and (equal (task-count w2) (task-count w))
                (implies (world-p w) (world-p w2))))
  (%s/transition-is-after (:instance %s/after/parts (choices (%choices self w w2)))))

(defthm-from %inv/across-transition
  (implies (and (%s/steps/assumed) (%inv/assumed) (%inv w) (%s/transition self w w2))
           (%inv w2))
  (%s/transition-is-after (:instance %inv/preserved (choices (%choices self w w2)))))

(defthm-from %inv/transition-changes
  (implies (and (%s/steps/assumed) (%inv/changes/assumed) (%inv w) (%s/transition self w w2))
           (not (and (equal (task-at self w2) (task-at self w))
                     (equal (shared-of w2) (shared-of w)))))
  (%s/transition-is-after
   (:instance %inv/changes (choices (%choices self w w2)))
   (:instance %s/parts-of-after (choices (%choices self w w2)))))
