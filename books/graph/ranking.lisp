; acl2gen: compile
; Finds the tables that CYCLES checks. Nothing is proved of it, so a fault here fails a proof.

(in-package "ACL2")

(include-book "steps")

(defmacro graph-get (key table) `(cdr (hons-get ,key ,table)))

; From each world to its successors, or to its predecessors.
(defun-total graph-links (edges backwards links)
  (if (atom edges)
      links
    (let ((a (if backwards (edge-to (car edges)) (edge-from (car edges))))
          (b (if backwards (edge-from (car edges)) (edge-to (car edges)))))
      (graph-links (cdr edges) backwards
                   (if (hons-equal a b) links (hons-acons a (cons b (graph-get a links)) links))))))

; Kosaraju's first pass: the worlds that can be reached, the last to be finished first. TODO is what
; is left of the successors of the innermost of the open worlds, and STACK has that of the others.
(defun-total graph-finishing (fuel todo stack links seen order)
  (declare (xargs :measure (nfix fuel)))
  (cond ((not (posp fuel)) order)
        ((consp todo)
         (if (hons-get (car todo) seen)
             (graph-finishing (- fuel 1) (cdr todo) stack links seen order)
           (graph-finishing (- fuel 1) (graph-get (car todo) links) (cons todo stack) links
                            (hons-acons (car todo) t seen) order)))
        ((consp stack)
         (graph-finishing (- fuel 1) (graph-cdr (car stack)) (cdr stack) links seen
                          (cons (graph-car (car stack)) order)))
        (t (prog2$ (fast-alist-free seen) order))))

(defun-total graph-set (worlds set)
  (if (atom worlds) set (graph-set (cdr worlds) (hons-acons (car worlds) t set))))

(defun-total graph-among (worlds set found)
  (if (atom worlds)
      found
    (graph-among (cdr worlds) set
                 (if (hons-get (car worlds) set) (cons (car worlds) found) found))))

; The second pass. The worlds of a strongly connected component share a rank, and no edge rises.
(defun-total graph-components (fuel todo order rank links reached ranks)
  (declare (xargs :measure (nfix fuel)))
  (cond ((not (posp fuel)) ranks)
        ((atom todo)
         (if (atom order)
             ranks
           (graph-components (- fuel 1) (list (car order)) (cdr order) fuel links reached ranks)))
        ((hons-get (car todo) ranks)
         (graph-components (- fuel 1) (cdr todo) order rank links reached ranks))
        (t (graph-components (- fuel 1)
                             (graph-among (graph-get (car todo) links) reached (cdr todo))
                             order rank links reached (hons-acons (car todo) rank ranks)))))

(defconst *graph-fuel* 1000000000)

; A rank for each world that the edges reach from the starts.
(defun-total graph-ranks (starts edges)
  (let* ((forth (graph-links edges nil 1000))
         (back (graph-links edges t 1000))
         (order (graph-finishing *graph-fuel* starts nil forth 1000 nil))
         (reached (graph-set order 1000))
         (ranks (graph-components *graph-fuel* nil order 0 back reached 1000)))
    (progn$ (fast-alist-free forth) (fast-alist-free back) (fast-alist-free reached) ranks)))

; Of the duties, those that the edge does not do, and that are due at it if they are weak.
(defun-total graph-neglected (duties edge strong)
  (cond ((atom duties) nil)
        ((if (eq (car duties) :visit)
             (edge-visits edge)
           (or (edge-does (car duties) edge)
               (not (or (graph-has (car duties) (edge-due edge)) (graph-has (car duties) strong)))))
         (graph-neglected (cdr duties) edge strong))
        (t (cons (car duties) (graph-neglected (cdr duties) edge strong)))))

(defun-total graph-is-inner (edge ranks)
  (let ((rank (graph-get (edge-from edge) ranks)))
    (and rank (equal rank (graph-get (edge-to edge) ranks)) rank)))

; From each rank to the duties that all of its inner edges neglect.
(defun-total graph-neglects (edges ranks duties strong found)
  (if (atom edges)
      found
    (let* ((rank (graph-is-inner (car edges) ranks))
           (known (and rank (hons-get rank found)))
           (left (and rank (graph-neglected (if known (cdr known) duties) (car edges) strong))))
      (graph-neglects (cdr edges) ranks duties strong
                      (if (or (not rank) (and known (equal left (cdr known))))
                          found
                        (hons-acons rank left found))))))

; The first of the duties that is weak or due. One that is weak settles a whole component.
(defun-total graph-telling (duties edge strong found)
  (cond ((atom duties) found)
        ((not (graph-has (car duties) strong)) (car duties))
        (t (graph-telling (cdr duties) edge strong
                          (if (graph-has (car duties) (edge-due edge)) (car duties) found)))))

(defun-total graph-choose (edges ranks neglects strong chosen)
  (if (atom edges)
      (prog2$ (fast-alist-free neglects) chosen)
    (let* ((rank (graph-is-inner (car edges) ranks))
           (duty (and rank
                      (not (hons-get rank chosen))
                      (graph-telling (graph-get rank neglects) (car edges) strong nil))))
      (graph-choose (cdr edges) ranks neglects strong
                    (if duty (hons-acons rank duty chosen) chosen)))))

; From each rank to a duty that keeps a fair run from staying at it, or in part of it.
(defun-total graph-reasons (edges ranks duties strong)
  (graph-choose edges ranks (graph-neglects edges ranks (cons :visit duties) strong nil)
                strong nil))

(in-theory (disable graph-ranks graph-reasons))
