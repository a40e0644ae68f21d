; Worlds as records over a set of keys, which is how Sumners' task-level theory holds a state.

(in-package "ACL2")

(include-book "workshops/2017/sumners/support/trans-theory" :dir :system)

; A certificate that names the package XDOC cannot be read by a fresh session. A recursion over
; so many runes would overflow the stacks of GCL's interpreter.
(local (defun runes-outside-xdoc (runes)
         (declare (xargs :mode :program))
         (loop$ for rune in runes
                when (not (equal (symbol-package-name (cadr rune)) "XDOC"))
                collect rune)))

; GCL 2.7 overflows a stack as it writes a certificate that holds one very long list.
(local (defun quoted-pieces (runes)
         (declare (xargs :mode :program))
         (and runes
              (cons (kwote (take (min 100 (length runes)) runes))
                    (quoted-pieces (nthcdr 100 runes))))))

; The theory in which the proofs of his DEF-TR-SYSTEM-DEFS go through.
(make-event
 (let ((world (w state)))
   `(deftheory task-level-theory
      (append ,@(quoted-pieces (runes-outside-xdoc (current-theory :here)))))))

(include-book "../world-map")

(local
 (defxdoc keyed-worlds
   :parents (task-level)
   :short "Convert between worlds and records from keys to task states."
   :long "<p>The keys of a set @('s') are numbered in order, by @('key-index') and
@('index-key'). The record holds, under each key, that number paired with the task's state.
@('(keyed-world x s)') is the world of a record, and @('(keyed-state w s)') the record of a
world.</p>"))

(defund key-index (k s)
  (declare (xargs :measure (card s)))
  (if (or (null s) (equal k (scar s)))
      0
    (+ 1 (key-index k (scdr s)))))

(defund index-key (i s)
  (if (zp i)
      (scar s)
    (index-key (- i 1) (scdr s))))

(encapsulate ()
  (local (in-theory (enable key-index index-key)))

  (defthm key-index-is-below-card
    (implies (in k s) (< (key-index k s) (card s)))
    :rule-classes (:rewrite :linear))

  (defthm index-key-of-key-index
    (implies (in k s) (equal (index-key (key-index k s) s) k)))

  (defthm index-key-is-in
    (implies (and (natp i) (< i (card s))) (in (index-key i s) s))
    :hints (("Goal" :induct (index-key i s))))

  (defthm key-index-of-index-key
    (implies (and (natp i) (< i (card s)))
             (equal (key-index (index-key i s) s) i))
    :hints (("Goal" :induct (index-key i s))
            (and stable-under-simplificationp
                 '(:use (:instance index-key-is-in (i (- i 1)) (s (scdr s)))
                   :in-theory (disable index-key-is-in))))))

(defthm key-index-is-injective
  (implies (and (in k s) (in l s))
           (equal (equal (key-index k s) (key-index l s)) (equal k l)))
  :hints (("Goal" :in-theory (disable index-key-of-key-index)
           :use (index-key-of-key-index (:instance index-key-of-key-index (k l))))))

(defthm equal-of-index-key
  (implies (and (natp i) (< i (card s)) (in k s))
           (equal (equal (index-key i s) k) (equal i (key-index k s)))))

; ---- The world of a record

; The image of a world whose shared part holds the record and the set.
(defund keyed-world/task (self w)
  (cdr (g (index-key self (cdr (shared-of w))) (car (shared-of w)))))

(defund keyed-world/shared (w)
  (declare (ignore w))
  nil)

(def-world-map keyed-world)

(defund keyed-world (x s)
  (keyed-world/image (make-world (card s) (cons x s) nil)))

(defthm parts-of-keyed-world
  (and (world-p (keyed-world x s))
       (equal (task-count (keyed-world x s)) (card s))
       (equal (shared-of (keyed-world x s)) nil)
       (equal (task-p i (keyed-world x s)) (and (natp i) (< i (card s))))
       (implies (and (natp i) (< i (card s)))
                (equal (task-at i (keyed-world x s)) (cdr (g (index-key i s) x)))))
  :hints (("Goal" :in-theory (enable keyed-world keyed-world/task keyed-world/shared task-p))))

(defthm keyed-world-after-step
  (implies (and (in k s) (==-but x y k s))
           (equal (keyed-world y s)
                  (put-task (key-index k s) (cdr (g k y)) nil (keyed-world x s))))
  :hints (("Goal" :do-not-induct t :in-theory (disable ==-but-g-k)
           :use ((:instance worlds-with-equal-parts
                            (w (keyed-world y s))
                            (w2 (put-task (key-index k s) (cdr (g k y)) nil (keyed-world x s))))
                 (:instance ==-but-g-k
                            (l k)
                            (k (index-key (differing-task
                                           (card s) (keyed-world y s)
                                           (put-task (key-index k s) (cdr (g k y)) nil
                                                     (keyed-world x s)))
                                          s))))))
  :rule-classes nil)

(defun-sk keys-are-numbered (x s)
  (forall k (implies (in k s) (equal (car (g k x)) (key-index k s))))
  :rewrite :direct)

(in-theory (disable keys-are-numbered keys-are-numbered-necc))

(defthm number-of-key
  (implies (and (keys-are-numbered x s) (in k s))
           (equal (car (g k x)) (key-index k s)))
  :hints (("Goal" :use keys-are-numbered-necc)))

(defthm keys-stay-numbered
  (implies (and (keys-are-numbered x s) (==-but x y k s) (equal (car (g k y)) (car (g k x))))
           (keys-are-numbered y s))
  :hints (("Goal" :do-not-induct t :expand (keys-are-numbered y s) :in-theory (disable ==-but-g-k)
           :use (:instance ==-but-g-k (l k) (k (keys-are-numbered-witness y s)))))
  :rule-classes nil)

; ---- The record of a world

(defund keyed-tasks (w rest s)
  (declare (xargs :measure (card rest)))
  (and rest
       (s (scar rest)
          (cons (key-index (scar rest) s) (task-at (key-index (scar rest) s) w))
          (keyed-tasks w (scdr rest) s))))

(defund keyed-state (w s)
  (keyed-tasks w s s))

(local (defthm g-of-keyed-tasks
         (implies (in k rest)
                  (equal (g k (keyed-tasks w rest s))
                         (cons (key-index k s) (task-at (key-index k s) w))))
         :hints (("Goal" :in-theory (enable keyed-tasks g-of-s-redux)))))

(defthm g-of-keyed-state
  (implies (in k s)
           (equal (g k (keyed-state w s))
                  (cons (key-index k s) (task-at (key-index k s) w))))
  :hints (("Goal" :in-theory (enable keyed-state))))

(defthm keyed-state-is-numbered
  (keys-are-numbered (keyed-state w s) s)
  :hints (("Goal" :in-theory (enable keys-are-numbered))))

(defthm keyed-world-of-keyed-state
  (implies (and (world-p w) (equal (task-count w) (card s)) (not (shared-of w)))
           (equal (keyed-world (keyed-state w s) s) w))
  :hints (("Goal" :use (:instance worlds-with-equal-parts
                                  (w (keyed-world (keyed-state w s) s)) (w2 w)))))

(defthm keyed-state-after-step
  (implies (and (in k s) (subset rest s))
           (==-but (keyed-state w s) (keyed-state (put-task (key-index k s) task shared w) s)
                   k rest))
  :hints (("Goal" :induct (simple-set-ind rest) :expand (:free (x y) (==-but x y k rest)))))
