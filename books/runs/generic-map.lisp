; What the theory assumes of a map %m from %s to %t, and what a step does to the image.

(in-package "ACL2")

(include-book "generic-system")
(include-book "../lex")

(local
 (defxdoc generic-map
   :parents (generic-theorems)
   :short "The six theorems about single steps that a refinement rests on."))

(defstub %m/rank (self w) t)

(defmacro %same ()
  '(and (equal (%m/task self (%w2)) (%m/task self w))
        (equal (%m/shared (%w2)) (%m/shared w))))

(def-assumption %m/assumed
  (%m/starts (implies (%s/init w) (%t/init (%m/image w))))
  (%m/keeps-others
   (implies (and (%go) (%peer))
            (equal (%m/task other (%w2)) (%m/task other w))))
  (%m/matches
   (implies (and (%go) (not (%same)))
            (%t/moves self (%m/task self (%w2)) (%m/shared (%w2)) (%m/image w))))
  (%m/unblocked
   (implies (and (%go) (not (%same)))
            (not (%t/blocked self (%m/image w))))))

(def-assumption %m/rank/assumed
  (%m/rank-falls
   (implies (and (%go) (%same))
            (lex< (%m/rank self (%w2)) (%m/rank self w))))
  (%m/rank-stable
   (implies (and (%go) (%peer))
            (not (lex< (%m/rank other w) (%m/rank other (%w2)))))))

(defmacro %matched () '(and (%s/steps/assumed) (%t/alone/assumed) (%m/assumed)))
(defmacro %mapped () '(and (%matched) (%m/rank/assumed)))

(local
 (progn
   (defthm task-is-integer
     (implies (task-p i w) (integerp i))
     :hints (("Goal" :in-theory (enable task-p)))
     :rule-classes :forward-chaining)

   (defthm others-are-kept
     (implies (and (%m/assumed) (%go) (%peer))
              (equal (%m/task other (%w2)) (%m/task other w)))
     :hints (("Goal" :use %m/keeps-others)))

   (defthm image-after-stutter
     (implies (and (%matched) (%go) (%same))
              (equal (%m/image (%w2)) (%m/image w)))
     :hints (("Goal" :use (:instance worlds-with-equal-parts
                                     (w (%m/image (%w2))) (w2 (%m/image w)))
              :cases ((equal self (differing-task (task-count w)
                                                  (%m/image (%w2)) (%m/image w))))))
     :rule-classes nil)

   (defthm image-after-step
     (implies (and (%matched) (%go))
              (equal (%m/image (%w2))
                     (put-task self (%m/task self (%w2)) (%m/shared (%w2)) (%m/image w))))
     :hints (("Goal" :use (:instance worlds-with-equal-parts
                                     (w (%m/image (%w2)))
                                     (w2 (put-task self (%m/task self (%w2)) (%m/shared (%w2))
                                                   (%m/image w))))))
     :rule-classes nil)

   (defthm parts-of-image
     (implies (task-p self w)
              (and (equal (task-at self (%m/image w)) (%m/task self w))
                   (equal (shared-of (%m/image w)) (%m/shared w)))))))

(defthm-from %m/image-of-after
  (implies (and (%matched) (%go))
           (if (equal (%m/image (%w2)) (%m/image w))
               (%same)
             (%t/transition self (%m/image w) (%m/image (%w2)))))
  (image-after-stutter
   image-after-step %m/matches %m/unblocked parts-of-image
   (:instance parts-of-image (w (%w2)))
   (:instance %t/transition/definition (w (%m/image w)) (w2 (%m/image (%w2)))))
  %m/image/task-p %s/parts-of-after)

(defthm-from %m/image-of-transition
  (implies (and (%mapped) (%inv w) (%s/transition self w w2))
           (and (if (equal (%m/image w2) (%m/image w))
                    (lex< (%m/rank self w2) (%m/rank self w))
                  (%t/transition self (%m/image w) (%m/image w2)))
                (implies (%peer) (not (lex< (%m/rank other w) (%m/rank other w2))))))
  (%s/transition-is-after
   (:instance %m/image-of-after (choices (%choices self w w2)))
   (:instance %m/rank-falls (choices (%choices self w w2)))
   (:instance %m/rank-stable (choices (%choices self w w2)))))
