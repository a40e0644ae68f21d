; What is pending in a fair run comes to an end, if the graph has no fair cycle on which it lasts.

(in-package "ACL2")

(include-book "fair-cycles")
(include-book "reachable")

(defstub %g/strong () t)
(defstub %g/turn (duty time) t)

; Each claim is (number arity from-start stays).
(defstub %g/claims () t)
(defstub %g/begins (claim tasks w) t)
(defstub %g/met (claim tasks steps w) t)
(defstub %g/meets (claim tasks self changes w w2) t)
(defstub %g/lapse (claim tasks later) t)
(defstub %g/later (claim tasks stays time) t)

(defconst *arrival-functions*
  '((defun-plain %g/strong-duties () (graph-duties (%g/count) (%g/strong)))
    (defun-loop %g/beginnings (claim tasks worlds found) (len worlds)
      (if (atom worlds)
          found
        (%g/beginnings claim tasks (cdr worlds)
                       (if (%g/begins claim tasks (car worlds)) (cons (car worlds) found) found))))
    (defun-loop %g/node-edges (claim tasks stays steps due visits edges) (len steps)
      (if (atom steps)
          edges
        (let ((step (car steps)))
          (%g/node-edges claim tasks stays (cdr steps) due visits
                         (if (and (not stays)
                                  (step-self step)
                                  (%g/meets claim tasks (step-self step) (step-changes step)
                                            (step-from step) (step-to step)))
                             edges
                           (cons (graph-edge step due visits) edges))))))
    (defun-loop %g/edges (claim tasks stays nodes edges) (len nodes)
      (if (atom nodes)
          edges
        (let* ((steps (node-steps (cdar nodes)))
               (unmet (not (%g/met claim tasks steps (caar nodes)))))
          (%g/edges claim tasks stays (cdr nodes)
                    (if (or unmet stays)
                        (%g/node-edges claim tasks stays steps (node-due (cdar nodes)) unmet edges)
                      edges)))))
    (defun-loop %g/casts-arrive (claim casts stays worlds graph) (len casts)
      (or (atom casts)
          (and (let ((starts (%g/beginnings claim (car casts) worlds nil)))
                 (or (atom starts)
                     (graph-is-left (+ 1 (len (%g/strong-duties))) starts
                                    (%g/edges claim (car casts) stays graph nil)
                                    (%g/duties) (%g/strong-duties))
                     (cw "~%A fair run violates claim ~x0, of the tasks ~x1.~%" claim (car casts))))
               (%g/casts-arrive claim (cdr casts) stays worlds graph))))
    (defun-loop %g/all-arrive (claims firsts graph) (len claims)
      (or (atom claims)
          (let ((claim (car claims)))
            (and (%g/casts-arrive (first claim) (graph-casts (second claim) (%g/count))
                                  (fourth claim) (if (third claim) firsts (graph-keys graph nil))
                                  graph)
                 (%g/all-arrive (cdr claims) firsts graph)))))))

(make-event `(progn ,@*arrival-functions*))

(defconst *lapses*
  '(and (natp then)
        (<= later then)
        (not (%g/met claim tasks (%g/steps (%r/run then)) (%r/run then)))))

(defconst *meets-later*
  '(or (%g/met claim tasks (%g/steps (%r/run later)) (%r/run later))
       (and (%r/pick later)
            (not (%s/blocked (%r/pick later) (%r/run later)))
            (%g/meets claim tasks (%r/pick later)
                      (%g/changes (%r/pick later) (%g/choices later) (%r/run later))
                      (%r/run later) (%r/run (+ later 1))))))

(defconst *arrives-later*
  `(and (natp later)
        (<= time later)
        (if stays (let ((then (%g/lapse claim tasks later))) (not ,*lapses*)) ,*meets-later*)))

(defconst *arrival-facts*
  '((%g/run/is-fair
     (implies (and (natp time)
                   (natp self)
                   (< self (%g/count))
                   (member-equal move (%g/fair)))
              (let* ((later (%g/turn (cons self move) time))
                     (w (%r/run later)))
                (and (natp later)
                     (<= time later)
                     (or (and (equal (%r/pick later) self)
                              (not (%s/blocked self w))
                              (natp move)
                              (equal (%g/move self (%g/choices later) w) move)
                              (%g/changes self (%g/choices later) w))
                         (and (not (graph-is-due (cons self move) (%g/steps w)))
                              (implies (and (member-equal move (%g/strong))
                                            (natp then)
                                            (<= later then))
                                       (not (graph-is-due (cons self move)
                                                          (%g/steps (%r/run then)))))))))))
    (%g/passes/arrivals (%g/all-arrive (%g/claims) (%g/firsts) (%g/graph (%g/firsts))))))

(make-event
 `(def-assumption %g/arrivals/assumed
    ,@*arrival-facts*
    (%g/lapse/definition (implies ,*lapses* (let ((then (%g/lapse claim tasks later))) ,*lapses*)))
    (%g/later/definition
     (implies ,*arrives-later*
              (let ((later (%g/later claim tasks stays time))) ,*arrives-later*)))))

(defconst *is-pending*
  '(and (member-equal (list claim (len tasks) from-start stays) (%g/claims))
        (graph-is-cast tasks (%g/count))
        (natp time)
        (implies from-start (equal time 0))
        (%g/begins claim tasks (%r/run time))))

(local
 (progn
   (in-theory (disable (:e %g/entry-of) (:e %g/step-at) graph-is-cast))

   (defthm beginnings-keep
     (implies (member-equal w found) (member-equal w (%g/beginnings claim tasks worlds found)))
     :hints (("Goal" :in-theory (enable %g/beginnings))))

   (defthm beginnings-have
     (implies (and (member-equal w worlds) (%g/begins claim tasks w))
              (member-equal w (%g/beginnings claim tasks worlds found)))
     :hints (("Goal" :in-theory (enable %g/beginnings))))

   (defthm node-edges-keep
     (implies (member-equal edge edges)
              (member-equal edge (%g/node-edges claim tasks stays steps due visits edges)))
     :hints (("Goal" :in-theory (enable %g/node-edges))))

   (defund step-meets (claim tasks stays step)
     (and (not stays)
          (step-self step)
          (%g/meets claim tasks (step-self step) (step-changes step) (step-from step)
                    (step-to step))))

   (defthm node-edges-have
     (implies (and (member-equal step steps) (not (step-meets claim tasks stays step)))
              (member-equal (graph-edge step due visits)
                            (%g/node-edges claim tasks stays steps due visits edges)))
     :hints (("Goal" :in-theory (enable %g/node-edges step-meets)
              :induct (%g/node-edges claim tasks stays steps due visits edges))))

   (defthm edges-keep
     (implies (member-equal edge edges)
              (member-equal edge (%g/edges claim tasks stays nodes edges)))
     :hints (("Goal" :in-theory (enable %g/edges))))

   (defthm edges-have
     (let* ((node (cdr (hons-assoc-equal w nodes)))
            (unmet (not (%g/met claim tasks (node-steps node) w))))
       (implies (and (hons-assoc-equal w nodes)
                     (member-equal step (node-steps node))
                     (not (step-meets claim tasks stays step))
                     (or unmet stays))
                (member-equal (graph-edge step (node-due node) unmet)
                              (%g/edges claim tasks stays nodes edges))))
     :hints (("Goal" :in-theory (enable %g/edges)
              :induct (%g/edges claim tasks stays nodes edges)))
     :rule-classes nil)

   (defthm cast-arrives
     (let ((starts (%g/beginnings claim tasks worlds nil)))
       (implies (and (%g/casts-arrive claim casts stays worlds graph) (member-equal tasks casts))
                (graph-is-left (+ 1 (len (%g/strong-duties))) starts
                               (%g/edges claim tasks stays graph nil)
                               (%g/duties) (%g/strong-duties))))
     :hints (("Goal" :in-theory (enable %g/casts-arrive) :induct (len casts))
             (and stable-under-simplificationp '(:in-theory (enable graph-is-left))))
     :rule-classes nil)

   (defthm claim-arrives
     (implies (and (%g/all-arrive claims firsts graph)
                   (member-equal (list claim arity from-start stays) claims))
              (%g/casts-arrive claim (graph-casts arity (%g/count)) stays
                               (if from-start firsts (graph-keys graph nil)) graph))
     :hints (("Goal" :in-theory (enable %g/all-arrive) :induct (len claims)))
     :rule-classes nil)

   (defund starts-of (claim tasks from-start)
     (%g/beginnings claim tasks
                    (if from-start (%g/firsts) (graph-keys (%g/graph (%g/firsts)) nil)) nil))

   (defund edge-at (claim tasks time)
     (graph-edge (%g/step-at time) (graph-due (%g/duties) (%g/steps (%now)) nil)
                 (not (%g/met claim tasks (%g/steps (%now)) (%now)))))

   (defund turn-of (claim tasks stays duty time)
     (cond ((not (equal duty :visit)) (%g/turn duty time))
           (stays (%g/lapse claim tasks time))
           (t time)))

   (make-event
    `(defund is-stuck (claim tasks from-start stays time)
       (and (%graphed)
            (%g/arrivals/assumed)
            ,*is-pending*
            (let ((later (%g/later claim tasks stays time))) (not ,*arrives-later*)))))

   (defmacro stuck () '(is-stuck claim tasks from-start stays start))

   (defthm stuck-assumes
     (implies (stuck) (and (%s/steps/assumed) (%g/assumed) (%g/arrivals/assumed) (natp start)))
     :hints (("Goal" :in-theory (enable is-stuck)))
     :rule-classes :forward-chaining)

   (make-event
    `(defthm-from stuck-for-ever
       (implies (stuck) (let ((time start)) (not ,*arrives-later*)))
       ((:instance %g/later/definition (time start)))
       is-stuck))

   (defthm ends-of-edge-at
     (implies (and (%graphed) (natp time))
              (and (equal (edge-from (edge-at claim tasks time)) (%now))
                   (equal (edge-to (edge-at claim tasks time)) (%next))))
     :hints (("Goal" :in-theory (enable edge-at edge-from edge-to) :use %g/run-follows)))

   (defthm stuck-begins
     (implies (stuck)
              (and (natp start)
                   (member-equal (edge-from (edge-at claim tasks start))
                                 (starts-of claim tasks from-start))))
     :hints (("Goal" :in-theory (enable is-stuck starts-of)
              :use (:instance %g/run-follows (time start))))
     :rule-classes nil)

   (defthm stuck-meets-nothing
     (implies (and (stuck) (natp time) (<= start time))
              (and (not (step-meets claim tasks stays (%g/step-at time)))
                   (or stays (not (%g/met claim tasks (%g/steps (%now)) (%now))))))
     :hints (("Goal" :in-theory (enable step-meets %g/step-at %g/step-of)
              :use (%g/run/steps (:instance stuck-for-ever (later time)))))
     :rule-classes nil)

   (defthm stuck-stays
     (implies (and (stuck) (natp time) (<= start time))
              (and (member-equal (edge-at claim tasks time)
                                 (%g/edges claim tasks stays (%g/graph (%g/firsts)) nil))
                   (equal (edge-to (edge-at claim tasks time))
                          (edge-from (edge-at claim tasks (+ time 1))))))
     :hints (("Goal" :in-theory (enable %g/entry-of)
              :use (%g/run-follows stuck-meets-nothing edge-at
                    (:instance edges-have (w (%now)) (step (%g/step-at time)) (edges nil)
                               (nodes (%g/graph (%g/firsts)))))))
     :rule-classes nil)

   (defthm stuck-visits
     (let ((later (turn-of claim tasks stays :visit time)))
       (implies (and (stuck) (natp time) (<= start time))
                (and (natp later)
                     (<= time later)
                     (edge-grants :visit (edge-at claim tasks later) strong))))
     :hints (("Goal" :in-theory (enable turn-of edge-grants edge-at)
              :use (:instance stuck-for-ever (later time))))
     :rule-classes nil)

   (defthm run-does-duty
     (let ((later (%g/turn duty time)))
       (implies (and (%g/arrivals/assumed) (natp time) (member-equal duty (%g/duties)))
                (and (natp later)
                     (<= time later)
                     (or (edge-grants duty (edge-at claim tasks later) (%g/strong-duties))
                         (implies (and (natp then) (<= later then))
                                  (not (edge-requests duty (edge-at claim tasks then)
                                                      (%g/strong-duties))))))))
     :hints (("Goal"
              :in-theory (enable edge-grants edge-requests edge-does edge-at %g/step-at %g/step-of
                                 %g/duties %g/strong-duties)
              :use (:instance %g/run/is-fair (self (car duty)) (move (cdr duty)))))
     :rule-classes nil)

   (defthm stuck-is-fair
     (let ((later (turn-of claim tasks stays duty time)))
       (implies (and (stuck) (natp time) (<= start time)
                     (or (equal duty :visit) (member-equal duty (%g/duties))))
                (and (natp later)
                     (<= time later)
                     (or (edge-grants duty (edge-at claim tasks later) (%g/strong-duties))
                         (implies (and (natp then) (<= later then))
                                  (not (edge-requests duty (edge-at claim tasks then)
                                                      (%g/strong-duties))))))))
     :hints (("Goal" :use (run-does-duty turn-of
                           (:instance stuck-visits (strong (%g/strong-duties))))))
     :rule-classes nil)

   (defthm-instance stuck-is-not-left
     (not (and (stuck)
               (graph-is-left rounds (starts-of claim tasks from-start)
                              (%g/edges claim tasks stays (%g/graph (%g/firsts)) nil)
                              (%g/duties) (%g/strong-duties))))
     %c/is-left
     ((%c/assumed . (lambda () (stuck)))
      (%c/edge . (lambda (time) (edge-at claim tasks time)))
      (%c/turn . (lambda (duty time) (turn-of claim tasks stays duty time)))
      (%c/start . (lambda () start))
      (%c/starts . (lambda () (starts-of claim tasks from-start)))
      (%c/edges . (lambda () (%g/edges claim tasks stays (%g/graph (%g/firsts)) nil)))
      (%c/duties . (lambda () (%g/duties)))
      (%c/strong . (lambda () (%g/strong-duties)))
      (%c/begins stuck-begins)
      (%c/stays stuck-stays)
      (%c/is-fair stuck-is-fair)))

   (defthm none-is-stuck
     (not (stuck))
     :hints (("Goal" :in-theory (enable starts-of)
              :use (%g/passes/arrivals
                    (:instance is-stuck (time start))
                    (:instance stuck-is-not-left (rounds (+ 1 (len (%g/strong-duties)))))
                    (:instance claim-arrives (claims (%g/claims)) (arity (len tasks))
                               (firsts (%g/firsts)) (graph (%g/graph (%g/firsts))))
                    (:instance cast-arrives
                               (casts (graph-casts (len tasks) (%g/count)))
                               (worlds (if from-start
                                           (%g/firsts)
                                         (graph-keys (%g/graph (%g/firsts)) nil)))
                               (graph (%g/graph (%g/firsts)))))))
     :rule-classes nil)))

(defconst *graph-arrives*
  `(implies ,*is-pending*
            (let ((later (%g/later claim tasks stays time)))
              (and (natp later) (<= time later) (if stays (not ,*lapses*) ,*meets-later*)))))

(make-event
 `(defthm-from %g/arrives
    (implies (and (%graphed) (%g/arrivals/assumed)) ,*graph-arrives*)
    ((:instance none-is-stuck (start time))
     (:instance %g/lapse/definition (later (%g/later claim tasks stays time))))
    is-stuck natp))
