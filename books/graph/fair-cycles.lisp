; A fair run does not stay within edges that pass GRAPH-IS-LEFT.

(in-package "ACL2")

(include-book "cycles")
(include-book "../runs/instances")

; The edge at each time, a time by which a duty is dealt with, and the duties.
(defstub %c/edge (time) t)
(defstub %c/turn (duty time) t)
(defstub %c/start () t)
(defstub %c/starts () t)
(defstub %c/edges () t)
(defstub %c/duties () t)
(defstub %c/strong () t)

(defmacro %c/late (time) `(and (natp ,time) (<= (%c/start) ,time)))

(def-assumption %c/assumed
  (%c/begins
   (and (natp (%c/start)) (member-equal (edge-from (%c/edge (%c/start))) (%c/starts))))
  (%c/stays
   (implies (%c/late time)
            (and (member-equal (%c/edge time) (%c/edges))
                 (equal (edge-to (%c/edge time)) (edge-from (%c/edge (+ time 1)))))))
  (%c/is-fair
   (implies (and (%c/late time) (or (equal duty :visit) (member-equal duty (%c/duties))))
            (let ((later (%c/turn duty time)))
              (and (natp later)
                   (<= time later)
                   (or (edge-grants duty (%c/edge later) (%c/strong))
                       (implies (and (natp then) (<= later then))
                                (not (edge-requests duty (%c/edge then) (%c/strong))))))))))

(local
 (progn
   (defun-sk stays-within (edges start)
     (forall time (implies (and (natp time) (<= start time)) (member-equal (%c/edge time) edges))))

   (defun rank-at (ranks time)
     (hons-assoc-equal (edge-from (%c/edge time)) ranks))

   (defund descending (edges ranks reasons start)
     (and (%c/assumed)
          (%c/late start)
          (stays-within edges start)
          (rank-at ranks start)
          (graph-descends edges ranks reasons (%c/duties) (%c/strong))))

   (defun-sk falls-later (ranks start)
     (exists time (and (natp time) (<= start time)
                       (< (nfix (cdr (rank-at ranks time))) (nfix (cdr (rank-at ranks start)))))))

   (in-theory (disable stays-within stays-within-necc falls-later-suff))

   (defun settled (ranks start)
     (declare (xargs :measure (nfix (cdr (rank-at ranks start)))))
     (if (falls-later ranks start) (settled ranks (falls-later-witness ranks start)) start))

   (defthm settled-is-later
     (implies (natp start)
              (and (natp (settled ranks start))
                   (<= start (settled ranks start))
                   (not (falls-later ranks (settled ranks start)))))
     :hints (("Goal" :induct (settled ranks start) :in-theory (disable nfix rank-at)))
     :rule-classes nil)

   (defthm edge-descends
     (let* ((from (hons-assoc-equal (edge-from edge) ranks))
            (to (hons-assoc-equal (edge-to edge) ranks))
            (duty (cdr (hons-assoc-equal (cdr from) reasons))))
       (implies (and (graph-descends edges ranks reasons duties strong)
                     (member-equal edge edges)
                     from)
                (and to
                     (or (< (nfix (cdr to)) (nfix (cdr from)))
                         (and (equal (cdr to) (cdr from))
                              (or (eq duty :visit) (member-equal duty duties))
                              (not (edge-grants duty edge strong)))))))
     :hints (("Goal" :in-theory (e/d (graph-descends) (nfix hons-assoc-equal))
              :induct (len edges)))
     :rule-classes nil)

   (defthm lasting-keeps
     (implies (member-equal edge kept)
              (member-equal edge (graph-lasting edges ranks reasons strong kept)))
     :hints (("Goal" :in-theory (e/d (graph-lasting) (hons-assoc-equal)))))

   (defthm edge-lasts
     (let ((from (hons-assoc-equal (edge-from edge) ranks)))
       (implies (and (member-equal edge edges)
                     from
                     (equal (cdr from) (cdr (hons-assoc-equal (edge-to edge) ranks)))
                     (not (edge-requests (cdr (hons-assoc-equal (cdr from) reasons)) edge strong)))
                (member-equal edge (graph-lasting edges ranks reasons strong kept))))
     :hints (("Goal" :in-theory (e/d (graph-lasting) (hons-assoc-equal))
              :induct (graph-lasting edges ranks reasons strong kept)))
     :rule-classes nil)

   (defthm sources-keep
     (implies (member-equal w worlds) (member-equal w (graph-sources edges worlds)))
     :hints (("Goal" :in-theory (enable graph-sources))))

   (defthm source-is-listed
     (implies (member-equal edge edges)
              (member-equal (edge-from edge) (graph-sources edges worlds)))
     :hints (("Goal" :in-theory (enable graph-sources))))

   (in-theory (disable nfix hons-assoc-equal member-equal falls-later settled))

   (defmacro duty-at (time) `(cdr (hons-assoc-equal (cdr (rank-at ranks ,time)) reasons)))

   (defthm run-descends
     (implies (and (descending edges ranks reasons start) (natp time) (<= start time)
                   (rank-at ranks time))
              (and (rank-at ranks (+ time 1))
                   (or (< (nfix (cdr (rank-at ranks (+ time 1)))) (nfix (cdr (rank-at ranks time))))
                       (and (equal (cdr (rank-at ranks (+ time 1))) (cdr (rank-at ranks time)))
                            (or (eq (duty-at time) :visit)
                                (member-equal (duty-at time) (%c/duties)))
                            (not (edge-grants (duty-at time) (%c/edge time) (%c/strong)))))))
     :hints (("Goal" :in-theory (enable descending)
              :use (stays-within-necc %c/stays
                    (:instance edge-descends (edge (%c/edge time)) (duties (%c/duties))
                               (strong (%c/strong))))))
     :rule-classes nil)

   (defthm descending-starts
     (implies (descending edges ranks reasons start)
              (and (%c/assumed) (natp start) (<= (%c/start) start) (rank-at ranks start)
                   (stays-within edges start)))
     :hints (("Goal" :in-theory (enable descending)))
     :rule-classes :forward-chaining)

   (in-theory (disable rank-at))

   (defun back-to (start time)
     (or (zp time) (equal time start) (back-to start (- time 1))))

   (defthm always-ranked
     (implies (and (descending edges ranks reasons start) (natp time) (<= start time))
              (rank-at ranks time))
     :hints (("Goal" :induct (back-to start time))
             ("Subgoal *1/3" :use (:instance run-descends (time (- time 1))))))

   (defthm rank-is-kept
     (implies (and (descending edges ranks reasons start) (natp from) (<= start from)
                   (not (falls-later ranks from)) (natp time) (<= from time))
              (equal (cdr (rank-at ranks time)) (cdr (rank-at ranks from))))
     :hints (("Goal" :induct (back-to from time))
             ("Subgoal *1/3" :use ((:instance run-descends (time (- time 1)))
                                   (:instance falls-later-suff (start from)))))
     :rule-classes nil)

   (defthm duty-is-neglected
     (implies (and (descending edges ranks reasons start) (natp from) (<= start from)
                   (not (falls-later ranks from)) (natp time) (<= from time))
              (and (or (equal (duty-at from) :visit) (member-equal (duty-at from) (%c/duties)))
                   (not (edge-grants (duty-at from) (%c/edge time) (%c/strong)))))
     :hints (("Goal" :use (run-descends rank-is-kept (:instance rank-is-kept (time (+ time 1))))))
     :rule-classes nil)

   (defun given-up (ranks reasons start)
     (let ((from (settled ranks start)))
       (%c/turn (duty-at from) from)))

   (defthm duty-is-given-up
     (implies (descending edges ranks reasons start)
              (let ((later (given-up ranks reasons start)) (from (settled ranks start)))
                (and (natp later)
                     (<= from later)
                     (implies (and (natp then) (<= later then))
                              (not (edge-requests (duty-at from) (%c/edge then) (%c/strong)))))))
     :hints (("Goal"
              :use (settled-is-later
                    (:instance duty-is-neglected (from (settled ranks start))
                               (time (settled ranks start)))
                    (:instance duty-is-neglected (from (settled ranks start))
                               (time (given-up ranks reasons start)))
                    (:instance %c/is-fair (time (settled ranks start))
                               (duty (duty-at (settled ranks start)))))))
     :rule-classes nil)

   (in-theory (disable given-up))

   (defthm late-edge-lasts
     (implies (and (descending edges ranks reasons start) (natp time)
                   (<= (given-up ranks reasons start) time))
              (member-equal (%c/edge time) (graph-lasting edges ranks reasons (%c/strong) nil)))
     :hints (("Goal"
              :expand ((rank-at ranks time) (rank-at ranks (+ 1 time)))
              :in-theory (disable always-ranked)
              :use (settled-is-later stays-within-necc %c/stays always-ranked
                    (:instance duty-is-given-up (then time))
                    (:instance rank-is-kept (from (settled ranks start)))
                    (:instance rank-is-kept (from (settled ranks start)) (time (+ time 1)))
                    (:instance edge-lasts (edge (%c/edge time)) (strong (%c/strong)) (kept nil))))))

   (defthm round-narrows
     (let ((later (given-up ranks reasons start))
           (kept (graph-lasting edges ranks reasons (%c/strong) nil)))
       (implies (descending edges ranks reasons start)
                (and (%c/late later)
                     (stays-within kept later)
                     (member-equal (edge-from (%c/edge later)) (graph-sources kept nil)))))
     :hints (("Goal" :in-theory (enable stays-within) :use (duty-is-given-up settled-is-later)))
     :rule-classes nil)

   (defun round-by-round (rounds starts edges start)
     (declare (xargs :measure (nfix rounds) :hints (("Goal" :in-theory (enable nfix)))))
     (let* ((ranks (graph-ranks starts edges))
            (reasons (graph-reasons edges ranks (%c/duties) (%c/strong)))
            (kept (graph-lasting edges ranks reasons (%c/strong) nil)))
       (if (posp rounds)
           (round-by-round (- rounds 1) (graph-sources kept nil) kept
                           (given-up ranks reasons start))
         start)))

   (defthm member-is-in-something
     (implies (member-equal x items) (consp items))
     :hints (("Goal" :in-theory (enable member-equal)))
     :rule-classes :forward-chaining)

   (defthm edges-are-left
     (implies (and (%c/assumed) (%c/late start) (stays-within edges start)
                   (member-equal (edge-from (%c/edge start)) starts))
              (not (graph-is-left rounds starts edges (%c/duties) (%c/strong))))
     :hints (("Goal" :induct (round-by-round rounds starts edges start)
              :in-theory (enable descending rank-at)
              :expand (graph-is-left rounds starts edges (%c/duties) (%c/strong)))
             ("Subgoal *1/1"
              :use (:instance round-narrows
                              (ranks (graph-ranks starts edges))
                              (reasons (graph-reasons edges (graph-ranks starts edges)
                                                      (%c/duties) (%c/strong))))))
     :rule-classes nil)))

(defthm %c/is-left
  (not (and (%c/assumed) (graph-is-left rounds (%c/starts) (%c/edges) (%c/duties) (%c/strong))))
  :hints (("Goal" :in-theory (enable stays-within)
           :use (%c/begins
                 (:instance %c/stays (time (stays-within-witness (%c/edges) (%c/start))))
                 (:instance edges-are-left
                            (start (%c/start)) (starts (%c/starts)) (edges (%c/edges))))))
  :rule-classes nil)
