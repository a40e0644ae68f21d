; acl2gen: compile
; Checks that no fair run stays within some edges for ever. FAIR-CYCLES proves that it shows this.

(in-package "ACL2")

(include-book "ranking")

; A fair run that requests a duty again and again also grants it again and again.
(defun-total edge-requests (duty edge strong)
  (or (eq duty :visit) (not (graph-has duty strong)) (graph-has duty (edge-due edge))))

(defun-total edge-grants (duty edge strong)
  (if (eq duty :visit)
      (edge-visits edge)
    (or (edge-does duty edge)
        (not (or (graph-has duty strong) (graph-has duty (edge-due edge)))))))

; An edge from a world with a rank lowers it, or keeps it and does not grant that rank's duty.
(defun-total graph-descends (edges ranks reasons duties strong)
  (or (atom edges)
      (and (let ((from (hons-get (edge-from (car edges)) ranks))
                 (to (hons-get (edge-to (car edges)) ranks)))
             (or (not from)
                 (and to
                      (or (< (nfix (cdr to)) (nfix (cdr from)))
                          (let ((duty (graph-get (cdr from) reasons)))
                            (and (equal (cdr to) (cdr from))
                                 (or (eq duty :visit) (graph-has duty duties))
                                 (not (edge-grants duty (car edges) strong))))))))
           (graph-descends (cdr edges) ranks reasons duties strong))))

; The edges that a fair run can then still take again and again.
(defun-total graph-lasting (edges ranks reasons strong kept)
  (if (atom edges)
      kept
    (let ((from (hons-get (edge-from (car edges)) ranks)))
      (graph-lasting (cdr edges) ranks reasons strong
                     (if (and from
                              (equal (cdr from) (graph-get (edge-to (car edges)) ranks))
                              (not (edge-requests (graph-get (cdr from) reasons) (car edges)
                                                  strong)))
                         (cons (car edges) kept)
                       kept)))))

(defun-total graph-sources (edges worlds)
  (if (atom edges) worlds (graph-sources (cdr edges) (cons (edge-from (car edges)) worlds))))

(defun-total graph-tables-fit (starts edges ranks reasons duties strong)
  (and (not (graph-unseen starts ranks)) (graph-descends edges ranks reasons duties strong)))

; Each round settles one strong duty in each component, so there are no more rounds than that.
(defun-total graph-is-left (rounds starts edges duties strong)
  (declare (xargs :measure (nfix rounds)))
  (or (atom starts)
      (and (posp rounds)
           (let* ((ranks (graph-ranks starts edges))
                  (reasons (graph-reasons edges ranks duties strong)))
             (and (graph-tables-fit starts edges ranks reasons duties strong)
                  (let ((kept (graph-lasting edges ranks reasons strong nil)))
                    (progn$ (fast-alist-free ranks)
                            (fast-alist-free reasons)
                            (graph-is-left (- rounds 1) (graph-sources kept nil) kept duties
                                           strong))))))))

(in-theory (disable edge-requests edge-grants graph-descends graph-lasting graph-sources
                    graph-is-left))
