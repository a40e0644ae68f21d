; A pairwise system without shared variables, in the form of Sumners' task-level theory.

(in-package "ACL2")

(include-book "keyed-worlds")
(include-book "../runs/generic-system")
(include-book "obligations")

(local
 (defxdoc task-level
   :parents (acl2gen)
   :short "Sumners' @('t-init'), @('t-next'), @('t-blok') and @('iinv') for a system on worlds."
   :long "<p>There is a task for each of his @('(keys)'), and a task state is the task's number
paired with its own state; see @(see keyed-worlds). @('t-next') holds only of a task that is not
blocked, and only if the state changes. No task blocks itself.</p>"))

(defmacro %valid-keys ()
  '(and (in t (%keys))
        (not (in nil (%keys)))
        (equal (%key-p k) (in k (%keys)))))

(encapsulate (((%keys) => *) ((%key-p *) => *))
  (local (defun %keys () (s1 t)))
  (local (defun %key-p (k) (in k (%keys))))
  (defthm %keys/are-keys/cited
    (cited-as '%keys/are-keys (%valid-keys))
    :hints (("Goal" :in-theory (e/d (cited-as) ((%keys)))))
    :rule-classes nil))

(defthm %keys/are-keys
  (%valid-keys)
  :hints (("Goal" :use %keys/are-keys/cited :in-theory (enable cited-as))))

(defthm %keys/are-some
  (%keys)
  :hints (("Goal" :use %keys/are-keys :in-theory (disable %keys/are-keys)))
  :rule-classes :type-prescription)

(defthm-from keys-are-keys
  (and (in t (keys)) (not (in nil (keys))) (equal (key-p k) (in k (keys))))
  (t-is-a-key nil-is-not-a-key)
  key-p-open)

(defconst *task-level-keys*
  '((%keys/are-keys keys-are-keys) (%keys . keys) (%key-p . key-p)))

(defconst *task-level-system*
  '((%tr-t-init (a k)
     (and (%s/allows (card (%keys)))
          (equal (car a) (key-index k (%keys)))
          (%s/starts (car a) (cdr a) nil (card (%keys)))))
    (%tr-t-next (a b k x)
     (and (equal (car b) (car a))
          (not (equal (cdr b) (cdr a)))
          (not (%s/blocked (car a) (keyed-world x (%keys))))
          (%s/moves (car a) (cdr b) nil (keyed-world x (%keys)))))
    (%tr-t-blok (a b)
     (and (not (equal (car b) (car a)))
          (%s/blocks (car a) (cdr a) (car b) (cdr b) (card (%keys)))))))

(defconst *task-level-invariant*
  '((%tr-iinv (x)
     (and (keys-are-numbered x (%keys))
          (%inv (keyed-world x (%keys)))))))

(def-adapters *task-level-system* nil)
(def-adapters *task-level-invariant* nil)

; One of Sumners' macros of definitions, on the generic keys.
(defmacro def-generic-definitions (call)
  `(encapsulate ()
     (make-event (cons 'progn (generic-sumners-events ',call (w state))))))

(def-generic-definitions (def-tr-system-defs %tr))

(defmacro def-task-level-definitions (call)
  `(encapsulate ()
     (local (in-theory (theory 'task-level-theory)))
     ,call))

(in-theory (disable %tr-blok %tr-blocker %tr-impl-blok %tr-blok-impl %tr-blocker-key))

(defmacro %world (x) `(keyed-world ,x (%keys)))
(defmacro %index (k) `(key-index ,k (%keys)))

; The world after the task of key K has taken the task state B.
(defmacro %moved (k b x) `(put-task (%index ,k) (cdr ,b) nil (%world ,x)))

(defthm %tr/t-next-is-transition
  (implies (and (%steps-alone) (keys-are-numbered x (%keys)) (%key-p k)
                (%tr-t-next (g k x) b k x))
           (and (equal (car b) (%index k))
                (%s/transition (%index k) (%world x) (%moved k b x))))
  :hints (("Goal" :in-theory (enable %tr-t-next)
           :use (:instance %s/transition/definition
                           (self (%index k)) (w (%world x)) (w2 (%moved k b x)))))
  :rule-classes nil)

(defthm %tr/blok-is-blocked
  (implies (and (%s/pairwise/assumed) (keys-are-numbered x (%keys)) (%key-p k))
           (iff (%tr-blok x k) (%s/blocked (%index k) (%world x))))
  :hints (("Goal" :in-theory (enable %tr-t-blok)
           :use (%tr-blok-impl
                 %tr-blocker-key
                 (:instance %s/blocked/at
                            (self (%index k)) (other (%index (%tr-blocker k x))) (w (%world x)))
                 (:instance %s/blocked/attained (self (%index k)) (w (%world x)))
                 (:instance %tr-impl-blok
                            (l (index-key (%s/blocked/witness (%index k) (%world x)) (%keys))))))))

(local (defthm each-key-starts
         (implies (and (%tr-init* x s) (in k s))
                  (%tr-t-init (g k x) k))
         :rule-classes nil))

(local (defthm initial-state-is-numbered
         (implies (%tr-init* x (%keys))
                  (keys-are-numbered x (%keys)))
         :hints (("Goal" :in-theory (enable keys-are-numbered %tr-t-init)
                  :use (:instance each-key-starts
                                  (s (%keys)) (k (keys-are-numbered-witness x (%keys))))))))

(local (defthm initial-state-is-initial-world
         (implies (and (%s/init/assumed) (%tr-init* x (%keys)))
                  (%s/init (%world x)))
         :hints (("Goal" :in-theory (enable %tr-t-init)
                  :use ((:instance %s/init/parts (w (%world x)))
                        (:instance %s/all-start/attained (w (%world x)))
                        (:instance each-key-starts (s (%keys)) (k t))
                        (:instance each-key-starts
                                   (s (%keys))
                                   (k (index-key (%s/all-start/witness (%world x)) (%keys)))))))))

(defthm %tr/t-next-changes
  (not (%tr-t-next a a k x))
  :hints (("Goal" :in-theory (enable %tr-t-next))))

(local (in-theory (enable %tr-iinv)))

(def-generic-obligations (def-tr-system-props %tr)
  (and (%steps-alone) (%s/init/assumed) (%inv/assumed))
  (%tr-s-iinv-init :use (:instance %inv/initially (w (%world x))))
  (%tr-s-iinv-next
   :use ((:instance %tr/t-next-is-transition (b (g k y)))
         (:instance keyed-world-after-step (s (%keys)))
         (:instance keys-stay-numbered (s (%keys)))
         (:instance %inv/across-transition (self (%index k)) (w (%world x)) (w2 (%world y))))))
