; A refinement map that reads one task alone, in the form of Sumners' task-level theory.

(in-package "ACL2")

(include-book "sumners/task-level")
(include-book "runs/generic-map")

(local
 (defxdoc def-task-level-match
   :parents (task-level)
   :short "Prove Sumners' task-level obligations of a refinement."
   :long "@({
 (def-task-level-match P Q S T INV)
 (def-match-tr-systems P Q)
})
<p>The first form defines his functions for @('S') under the prefix @('P') and for @('T') under
@('Q'), and proves his theorems; his macro is then redundant. Besides what
@(see def-run-refinement) needs, @('P/task') and @('P/rank') must be defined as calls of
@('(P/local-task self a n)') and @('(P/local-rank self a n)'), @('P/shared') as @('nil'), and
@('P/local-starts') must be proved.</p>"))

(defstub %m/local-task (self a n) t)
(defstub %m/local-rank (self a n) t)

(defconst *allows-as-many* '(implies (%s/allows n) (%t/allows n)))

(make-event
 `(def-assumption %m/local/assumed
    (%m/task/definition
     (equal (%m/task self w) (%m/local-task self (task-at self w) (task-count w))))
    (%m/rank/definition
     (equal (%m/rank self w) (%m/local-rank self (task-at self w) (task-count w))))
    (%m/shared/definition (equal (%m/shared w) nil))
    (%m/allows ,*allows-as-many*)
    (%m/local-starts
     (implies (and (integerp self) (integerp n) (<= 0 self) (< self n) (%s/starts self a nil n))
              (%t/starts self (%m/local-task self a n) nil n)))))

(defconst *task-level-map*
  '((%tr-t-map (a) (cons (car a) (%m/local-task (car a) (cdr a) (card (%keys)))))
    (%tr-t-rank (a) (lex-ordinal (%m/local-rank (car a) (cdr a) (card (%keys)))))))

(def-adapters *task-level-system* ((%tr . %tr-spec) (%s . %t)))
(def-adapters *task-level-map* nil)

(def-generic-definitions (def-tr-mapping-defs %tr))

(local
 (progn
   (defthm g-of-map*
     (implies (in k s)
              (equal (g k (%tr-map* x s)) (%tr-t-map (g k x))))
     :hints (("Goal" :in-theory (enable g-of-s-redux))))

   (defthm map-is-local
     (implies (%m/local/assumed)
              (and (equal (%m/task self w) (%m/local-task self (task-at self w) (task-count w)))
                   (equal (%m/rank self w) (%m/local-rank self (task-at self w) (task-count w)))
                   (equal (%m/shared w) nil)))
     :hints (("Goal" :use (%m/task/definition %m/rank/definition %m/shared/definition))))

   (in-theory (enable %tr-iinv %tr-t-map %tr-t-rank))

   (defthm world-of-map
     (implies (and (%m/local/assumed) (keys-are-numbered x (%keys)))
              (equal (%world (%tr-map* x (%keys))) (%m/image (%world x))))
     :hints (("Goal" :do-not-induct t
              :use (:instance worlds-with-equal-parts
                              (w (%world (%tr-map* x (%keys))))
                              (w2 (%m/image (%world x)))))))

   (defthm-from image-across-transition
     (implies (and (%mapped) (%inv w) (%s/transition self w w2))
              (if (and (equal (%m/task self w2) (%m/task self w))
                       (equal (%m/shared w2) (%m/shared w)))
                  (lex< (%m/rank self w2) (%m/rank self w))
                (and (%t/moves self (%m/task self w2) (%m/shared w2) (%m/image w))
                     (not (%t/blocked self (%m/image w))))))
     (%s/transition-is-after
      (:instance %m/matches (choices (%choices self w w2)))
      (:instance %m/unblocked (choices (%choices self w w2)))
      (:instance %m/rank-falls (choices (%choices self w w2)))))

   (defthm image-across-t-next
     (implies (and (%mapped) (%s/alone/assumed) (%m/local/assumed) (%tr-iinv x) (%key-p k)
                   (%tr-t-next (g k x) b k x))
              (if (equal (%tr-t-map (g k x)) (%tr-t-map b))
                  (o< (%tr-t-rank b) (%tr-t-rank (g k x)))
                (and (%tr-spec-t-next (%tr-t-map (g k x)) (%tr-t-map b) k (%tr-map x))
                     (not (%t/blocked (%index k) (%m/image (%world x)))))))
     :hints (("Goal" :do-not-induct t :in-theory (enable %tr-spec-t-next)
              :use (%tr/t-next-is-transition
                    (:instance image-across-transition
                               (self (%index k)) (w (%world x)) (w2 (%moved k b x))))))
     :rule-classes nil)))

(def-generic-obligations (def-match-tr-systems %tr %tr-spec)
  (and (%mapped) (%s/alone/assumed) (%m/local/assumed) (%t/pairwise/assumed))
  (%tr-t-map-init-to-init
   :in-theory (enable %tr-t-init %tr-spec-t-init)
   :use ((:instance %m/allows (n (card (%keys))))
         (:instance %m/local-starts (self (car a)) (a (cdr a)) (n (card (%keys))))))
  (%tr-t-map-match-next :use image-across-t-next)
  (%tr-t-map-match-blok
   :in-theory (enable %tr-spec-t-blok)
   :use (image-across-t-next
         (:instance %t/blocked/at (self (%index k)) (other (%index l)) (w (%m/image (%world x))))))
  (%tr-t-map-finite-stutter :use image-across-t-next))

(defmacro def-task-level-match (prefix spec-prefix system spec invariant)
  (let ((renaming `((%tr-spec . ,spec-prefix) (%tr . ,prefix) (%m . ,prefix)
                    (%s . ,system) (%t . ,spec) (%inv . ,invariant) ,@*task-level-keys*)))
    `(isolated-events
      ,(rename-form `(defthm-from %m/allows ,*allows-as-many* nil %s/allows %t/allows) renaming)
      (def-adapters (append *task-level-system* *task-level-invariant* *task-level-map*)
        ,renaming)
      (def-adapters *task-level-system* ((%tr . ,spec-prefix) (%s . ,spec) ,@*task-level-keys*))
      (def-task-level-definitions (def-tr-system-defs ,prefix))
      (def-task-level-definitions (def-tr-system-defs ,spec-prefix))
      (def-task-level-definitions (def-tr-mapping-defs ,prefix))
      (def-obligations (def-match-tr-systems %tr %tr-spec) ,renaming))))
