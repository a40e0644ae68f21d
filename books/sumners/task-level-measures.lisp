; Measures on pairs of tasks, in the form of Sumners' task-level theory.

(in-package "ACL2")

(include-book "task-level")
(include-book "../deadlock")

(local
 (defxdoc task-level-measures
   :parents (task-level)
   :short "Sumners' @('t-nlock'), @('t-noblk') and @('t-nstrv'), and his theorems about them."))

(defstub %pair/noblk (self a other b n) t)
(defstub %pair/nstrv (self a other b n) t)

(defconst *nstrv-length*
  '(equal (len (%pair/nstrv self a other b n))
          (len (%pair/nstrv 0 nil 0 nil 0))))

(defmacro %wait-shortens (w2)
  `(if (on-tasks %pair/noblk other self w)
       (on-tasks %pair/noblk other self ,w2)
     (or (on-tasks %pair/noblk other self ,w2)
         (lex< (on-tasks %pair/nstrv other self ,w2) (on-tasks %pair/nstrv other self w)))))

(make-event
 `(def-assumption %pair/assumed
    (%pair/nstrv-length ,*nstrv-length*)
    (%pair/noblk-unblocks
     (implies (and (%task) (%peer) (on-tasks %pair/noblk self other w))
              (not (on-tasks %s/blocks self other w))))
    (%pair/noblk-stays
     (implies (and (%go) (%peer) (on-tasks %pair/noblk other self w))
              (on-tasks %pair/noblk other self (%w2))))
    ; Sumners' T-NEXT does not hold of a step that leaves the task as it is.
    (%pair/nstrv-falls
     (implies (and (%go) (%peer)
                   (not (equal (task-at self w) (%s/step-task self choices w)))
                   (not (on-tasks %pair/noblk other self w))
                   (not (on-tasks %pair/noblk other self (%w2))))
              (lex< (on-tasks %pair/nstrv other self (%w2))
                    (on-tasks %pair/nstrv other self w))))))

; A measure as one of Sumners' bounded positive lists.
(defund bounded-measure (x bound)
  (declare (xargs :measure (nfix bound)))
  (if (zp bound)
      1
    (cons (nfix (car x)) (bounded-measure (cdr x) (- bound 1)))))

(defconst *task-level-measures*
  '((%tr-t-nlock (k x)
     (lex-ordinal (%pair/nlock (key-index k (%keys)) (keyed-world x (%keys)))))
    (%tr-t-noblk (a b)
     (or (equal (car b) (car a))
         (%pair/noblk (car a) (cdr a) (car b) (cdr b) (card (%keys)))))
    (%tr-nst-bnd ()
     (len (%pair/nstrv 0 nil 0 nil 0)))
    (%tr-t-nstrv (a b)
     (bounded-measure (%pair/nstrv (car a) (cdr a) (car b) (cdr b) (card (%keys)))
                      (%tr-nst-bnd)))))

(def-adapters *task-level-measures* nil)

(in-theory (disable (%tr-nst-bnd)))

(local
 (progn
   (defthm bplp-of-bounded-measure
     (bplp (bounded-measure x bound) bound)
     :hints (("Goal" :in-theory (enable bounded-measure))))

   (defthm bnl<-of-bounded-measures-by-items
     (implies (lex-items< x y)
              (bnl< (bounded-measure x (len x)) (bounded-measure y (len x)) (len x)))
     :hints (("Goal" :in-theory (e/d (bounded-measure lex-items<) (nfix))
              :induct (lex-items< x y))))

   (defthm bnl<-of-bounded-measures
     (implies (and (lex< x y) (equal (len x) bound) (equal (len y) bound))
              (bnl< (bounded-measure x bound) (bounded-measure y bound) bound))
     :hints (("Goal" :in-theory (enable lex<) :use bnl<-of-bounded-measures-by-items)))

   (defthm len-of-nstrv
     (implies (%pair/assumed)
              (equal (len (%pair/nstrv self a other b n)) (%tr-nst-bnd)))
     :hints (("Goal" :use %pair/nstrv-length :in-theory (enable %tr-nst-bnd))))

   (defthm-from waiter-across-transition
     (implies (and (%steps-alone) (%pair/assumed) (%inv w) (%s/transition self w w2) (%peer)
                   (not (equal (task-at self w) (task-at self w2))))
              (%wait-shortens w2))
     (%s/transition-is-after
      (:instance %s/parts-of-after (choices (%choices self w w2)))
      (:instance %pair/noblk-stays (choices (%choices self w w2)))
      (:instance %pair/nstrv-falls (choices (%choices self w w2)))))

   (in-theory (enable %tr-iinv %tr-t-blok %tr-t-nlock %tr-t-noblk %tr-t-nstrv))))

(defmacro %task-level-valid () '(and (%steps-alone) (%pair/assumed) (%pair/nlock/assumed)))

(def-generic-obligations (def-valid-tr-system %tr) (%task-level-valid)
  (%tr-t-nlock-decreases
   :use (:instance %pair/nlock-falls (self (%index k)) (other (%index l)) (w (%world x))))
  (%tr-t-noblk-blk-thm
   :use (:instance %pair/noblk-unblocks (self (%index k)) (other (%index l)) (w (%world x))))
  (%tr-t-noblk-inv-thm
   :in-theory (enable %tr-t-next)
   :use ((:instance %tr/t-next-is-transition (k l) (b c))
         (:instance waiter-across-transition
                    (self (%index l)) (other (%index k)) (w (%world x)) (w2 (%moved l c x)))))
  (%tr-t-nstrv-decreases
   :in-theory (enable %tr-t-next)
   :use ((:instance %tr/t-next-is-transition (k l) (b c))
         (:instance waiter-across-transition
                    (self (%index l)) (other (%index k)) (w (%world x)) (w2 (%moved l c x))))))
