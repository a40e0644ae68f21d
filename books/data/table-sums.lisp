; Sums over the rows of a table. Each theorem is proved once, for an unknown term.

(in-package "ACL2")

(include-book "table-witnesses")
(include-book "table-sizes")

; ROWS pairs keys with their terms.

(defund table-beyond (above bound rows)
  (and (consp rows)
       (if (if above (< (ifix bound) (ifix (cdar rows))) (< (ifix (cdar rows)) (ifix bound)))
           (caar rows)
         (table-beyond above bound (cdr rows)))))

(defund table-term (key rows)
  (ifix (cdr (hons-assoc-equal key rows))))

(defund table-stray (rows)
  (and (consp rows)
       (if (equal (ifix (cdar rows)) 0) (table-stray (cdr rows)) (caar rows))))

(defund table-differs (rows rows-2)
  (cond ((atom rows) (table-stray rows-2))
        ((equal (ifix (cdar rows)) (table-term (caar rows) rows-2))
         (table-differs (cdr rows) (table-without (caar rows) rows-2)))
        (t (caar rows))))

; The rows but that of position AT, with the later ones moved down.
(defund table-closed-up (at rows)
  (and (consp rows)
       (let ((position (table-nth 0 (caar rows)))
             (rest (table-closed-up at (cdr rows))))
         (cond ((< position at) (cons (car rows) rest))
               ((equal position at) rest)
               (t (cons (cons (list (- position 1)) (cdar rows)) rest))))))

(program)

; What KEY, an explicit list, adds to the sum.
(defun table-fold-term (f key params)
  `(if (table-has ,key ,(table-fold-over f params))
       ,(table-fold-at f '/term (cdr key) params)
     0))

(defun table-fold-sum-theorems (f params ks)
  (let* ((arity (len ks))
         (copies (fold-copies params))
         (over (table-fold-over f params))
         (key (cons 'list ks))
         (integers (cons 'and (table-fold-integers ks)))
         (term (table-fold-term f key params))
         (below (table-components arity (fold-name f '/below) params))
         (above (table-components arity (fold-name f '/above) (cons 'bound params)))
         (stray (table-components arity (fold-name f '/stray) (append ks params)))
         (differs (table-components arity (fold-name f '/differs) (append ks params copies))))
    `((/at-least %table/sum/at-least
                 (implies ,integers
                          (or (<= ,term (,f ,@params)) (< ,(table-fold-term f below params) 0))))
      (/at-most %table/sum/at-most
                (implies (integerp bound)
                         (or (<= (,f ,@params) (* bound (table-size ,arity ,over)))
                             (and (table-has ,above ,over)
                                  (< bound ,(table-fold-term f above params))))))
      (/only %table/sum/only
             (implies ,integers
                      (or (equal (,f ,@params) ,term)
                          (and (not (equal ,stray ,key))
                               (not (equal ,(table-fold-term f stray params) 0))))))
      (/moves %table/sum/moves
              (implies ,integers
                       (or (equal (- (,f ,@copies) (,f ,@params))
                                  (- ,(table-fold-term f key copies) ,term))
                           (and (not (equal ,differs ,key))
                                (not (equal ,(table-fold-term f differs copies)
                                            ,(table-fold-term f differs params)))))))
      ,@(and (equal arity 1)
             (let* ((gap `(,(fold-name f '/gap) 0 ,@ks ,@params ,@copies))
                    (source `(list (if (< ,gap ,@ks) ,gap (+ 1 ,gap)))))
               `((/closes-up %table/sum/closes-up
                             (implies ,integers
                                      (or (equal (,f ,@copies) (- (,f ,@params) ,term))
                                          (not (equal ,(table-fold-term f `(list ,gap) copies)
                                                      ,(table-fold-term f source params))))))))))))

(defun table-fold-other-rows (f ks params)
  (table-fold-rows f `(table-keys ,(len ks) (table-without (list ,@ks) ,(table-fold-over f params)))
                   params))

(defun table-fold-sum-events (f params ks)
  (let* ((copies (fold-copies params))
         (args (append ks params))
         (columns (table-fold-columns (len ks)))
         (term (fold-name f '/term))
         (term-type (fold-name term '/type))
         (lister (fold-name f '/rows))
         (below (fold-name f '/below))
         (above (fold-name f '/above))
         (stray (fold-name f '/stray))
         (differs (fold-name f '/differs))
         (gap (and (equal (len ks) 1) (fold-name f '/gap)))
         (over (table-fold-over f params))
         (rows (table-fold-rows f `(table-keys ,(len ks) ,over) params))
         (rows-2 (table-fold-rows f `(table-keys ,(len ks) ,(table-fold-over f copies)) copies))
         (others (table-fold-other-rows f ks params))
         (others-2 (table-fold-other-rows f ks copies)))
    `((defun-open ,term ,args
        (if (,(fold-name f '/where) ,@args) (ifix (,(fold-name f '/body) ,@args)) 0))
      (defthm ,term-type (integerp (,term ,@args))
        :hints (("Goal" :in-theory (union-theories '(,term) (theory 'table-fold-theory))))
        :rule-classes :type-prescription)
      ,(table-fold-lister lister params t `(,term ,@columns ,@params))
      (in-theory (disable ,lister))
      ,@(table-fold-typed f params `(table-total ,rows) 'integerp)
      ,@(table-fold-typed below `(column ,@params)
                          `(table-nth column (table-beyond nil 0 ,rows)) 'integerp)
      ,@(table-fold-typed above `(column bound ,@params)
                          `(table-nth column (table-beyond t bound ,rows)) 'integerp)
      ,@(table-fold-typed stray `(column ,@args)
                          `(table-nth column (table-stray ,others)) 'integerp)
      ,@(table-fold-typed differs `(column ,@args ,@copies)
                          `(table-nth column (table-differs ,others ,others-2)) 'integerp)
      ,@(and gap
             (table-fold-typed gap `(column ,@args ,@copies)
                               `(table-nth column
                                           (table-differs (table-closed-up ,@ks ,rows) ,rows-2))
                               'integerp))
      ,@(table-fold-instances
         f (table-fold-sum-theorems f params ks)
         `((%table/term (lambda (%key) (,term ,@columns ,@params)))
           (%table/terms (lambda (%keys) (,lister %keys ,@params)))
           (%table/term-2 (lambda (%key) (,term ,@columns ,@copies)))
           (%table/terms-2 (lambda (%keys) (,lister %keys ,@copies))))
         `((%arity ,(len ks)) (%tbl ,over) (%tbl-2 ,(table-fold-over f copies))
           (%k (list ,@ks)) (%at ,(car ks)) (%bound bound))
         `(,f ,below ,above ,stray ,differs ,@(and gap (list gap)) ,lister ,term-type)))))

(logic)

(local (include-book "arithmetic/top-with-meta" :dir :system))

(local (in-theory (e/d (table-fold-facts table-total table-beyond table-stray table-differs)
                       (ifix))))

(encapsulate (((%table/term *) => *)
              ((%table/term-2 *) => *))
  (local (defun %table/term (key) (ifix key)))
  (local (defun %table/term-2 (key) (ifix key)))
  (defthm %table/term/type (integerp (%table/term %key)) :rule-classes :type-prescription)
  (defthm %table/term-2/type (integerp (%table/term-2 %key)) :rule-classes :type-prescription))

(make-event (table-fold-lister '%table/terms nil t '(%table/term %key)))
(make-event (table-fold-lister '%table/terms-2 nil t '(%table/term-2 %key)))

(defmacro %table/terms-of (tbl)
  `(%table/terms (table-keys %arity ,tbl)))

(defmacro %table/adds (key)
  `(if (table-has ,key %tbl) (%table/term ,key) 0))

(defmacro %table/adds-2 (key)
  `(if (table-has ,key %tbl-2) (%table/term-2 ,key) 0))

(local (defthm total-of-remove
         (implies (no-duplicatesp-equal keys)
                  (equal (table-total (%table/terms (remove-equal key keys)))
                         (- (table-total (%table/terms keys))
                            (if (member-equal key keys) (%table/term key) 0))))))

(local (defthm negative-row
         (let ((key (table-beyond nil 0 (%table/terms keys)))
               (total (table-total (%table/terms keys))))
           (or (and (member-equal key keys) (< (%table/term key) 0))
               (and (<= 0 total) (implies (member-equal %k keys) (<= (%table/term %k) total)))))
         :hints (("Goal" :induct (len keys)))
         :rule-classes nil))

(defthm %table/sum/at-least
  (let ((key (table-spelt 0 %arity (table-beyond nil 0 (%table/terms-of %tbl)))))
    (implies (table-key-p %arity %k)
             (or (<= (%table/adds %k) (table-total (%table/terms-of %tbl)))
                 (< (%table/adds key) 0))))
  :hints (("Goal" :use (:instance negative-row (keys (table-keys %arity %tbl)))))
  :rule-classes nil)

(local (defthm large-row
         (let ((key (table-beyond t %bound (%table/terms keys))))
           (implies (and (integerp %bound)
                         (< (* %bound (len keys)) (table-total (%table/terms keys))))
                    (and (member-equal key keys) (< %bound (%table/term key)))))
         :hints (("Goal" :induct (len keys)))
         :rule-classes nil))

(defthm %table/sum/at-most
  (let ((key (table-spelt 0 %arity (table-beyond t %bound (%table/terms-of %tbl)))))
    (implies (and (integerp %bound)
                  (< (* %bound (table-size %arity %tbl)) (table-total (%table/terms-of %tbl))))
             (and (table-has key %tbl) (< %bound (%table/term key)))))
  :hints (("Goal" :use (:instance large-row (keys (table-keys %arity %tbl)))
           :in-theory (enable table-size)))
  :rule-classes nil)

(local
 (encapsulate ()
   (defthm term-of-terms-2
     (equal (table-term key (%table/terms-2 keys))
            (if (member-equal key keys) (%table/term-2 key) 0))
     :hints (("Goal" :in-theory (enable table-term))))
   (defthm drop-of-terms-2
     (equal (table-without key (%table/terms-2 keys)) (%table/terms-2 (remove-equal key keys)))
     :hints (("Goal" :in-theory (enable table-without))))
   (defthm total-of-remove-2
     (implies (no-duplicatesp-equal keys)
              (equal (table-total (%table/terms-2 (remove-equal key keys)))
                     (- (table-total (%table/terms-2 keys))
                        (if (member-equal key keys) (%table/term-2 key) 0)))))
   (defthm member-of-remove
     (iff (member-equal key (remove-equal other keys))
          (and (member-equal key keys) (not (equal key other)))))
   (defthm distinct-of-remove
     (implies (no-duplicatesp-equal keys) (no-duplicatesp-equal (remove-equal key keys))))
   (defthm stray-row
     (let ((key (table-stray (%table/terms keys))))
       (implies (not (equal (table-total (%table/terms keys)) 0))
                (and (member-equal key keys) (not (equal (%table/term key) 0)))))
     :hints (("Goal" :induct (len keys)))
     :rule-classes nil)
   (defthm stray-row-2
     (let ((key (table-stray (%table/terms-2 keys))))
       (implies (not (equal (table-total (%table/terms-2 keys)) 0))
                (and (member-equal key keys) (not (equal (%table/term-2 key) 0)))))
     :hints (("Goal" :induct (len keys))))
   (defun paired-off (keys keys-2)
     (if (consp keys) (paired-off (cdr keys) (remove-equal (car keys) keys-2)) keys-2))
   (defthm differing-row
     (let ((key (table-differs (%table/terms keys) (%table/terms-2 keys-2))))
       (implies (and (no-duplicatesp-equal keys)
                     (no-duplicatesp-equal keys-2)
                     (not (equal (table-total (%table/terms keys))
                                 (table-total (%table/terms-2 keys-2)))))
                (not (equal (if (member-equal key keys) (%table/term key) 0)
                            (if (member-equal key keys-2) (%table/term-2 key) 0)))))
     :hints (("Goal" :induct (paired-off keys keys-2)))
     :rule-classes nil)))

(defthm %table/sum/only
  (let ((key (table-spelt 0 %arity (table-stray (%table/terms-of (table-without %k %tbl))))))
    (implies (table-key-p %arity %k)
             (or (equal (table-total (%table/terms-of %tbl)) (%table/adds %k))
                 (and (not (equal key %k)) (not (equal (%table/adds key) 0))))))
  :hints (("Goal" :use (:instance stray-row (keys (table-keys %arity (table-without %k %tbl))))))
  :rule-classes nil)

(defthm %table/sum/moves
  (let* ((others (%table/terms-of (table-without %k %tbl)))
         (others-2 (%table/terms-2 (table-keys %arity (table-without %k %tbl-2))))
         (key (table-spelt 0 %arity (table-differs others others-2))))
    (implies (table-key-p %arity %k)
             (or (equal (- (table-total (%table/terms-2 (table-keys %arity %tbl-2)))
                           (table-total (%table/terms-of %tbl)))
                        (- (%table/adds-2 %k) (%table/adds %k)))
                 (and (not (equal key %k))
                      (not (equal (%table/adds-2 key) (%table/adds key)))))))
  :hints (("Goal" :use (:instance differing-row
                                  (keys (table-keys %arity (table-without %k %tbl)))
                                  (keys-2 (table-keys %arity (table-without %k %tbl-2))))))
  :rule-classes nil)

; Closing up a list.

(local
 (encapsulate ()
   (defun positions-p (keys)
     (or (atom keys)
         (and (equal (car keys) (list (table-nth 0 (car keys)))) (positions-p (cdr keys)))))
   (defthm one-key
     (equal (table-key-p 1 key) (equal key (list (table-nth 0 key))))
     :hints (("Goal" :in-theory (enable table-key-p table-nth)
              :expand ((len key) (len (cdr key)) (integer-listp key) (integer-listp (cdr key))))))
   (defthm keys-are-positions
     (positions-p (table-keys 1 tbl))
     :hints (("Goal" :in-theory (enable table-keys))))
   (defun opened-up (at key)
     (let ((position (table-nth 0 key)))
       (list (if (< position at) position (+ 1 position)))))
   (defun closed-up-keys (at keys)
     (and (consp keys)
          (let ((position (table-nth 0 (car keys)))
                (rest (closed-up-keys at (cdr keys))))
            (cond ((< position at) (cons (list position) rest))
                  ((equal position at) rest)
                  (t (cons (list (- position 1)) rest))))))
   (defun opened-terms (at keys)
     (and (consp keys)
          (cons (cons (car keys) (%table/term (opened-up at (car keys))))
                (opened-terms at (cdr keys)))))
   (in-theory (enable table-nth/of-cons))
   (defthm equal-to-position
     (equal (equal key (list position))
            (and (consp key) (equal (car key) position) (not (cdr key)))))
   (defthm closed-up-terms
     (implies (and (integerp at) (positions-p keys))
              (equal (table-closed-up at (%table/terms keys))
                     (opened-terms at (closed-up-keys at keys))))
     :hints (("Goal" :in-theory (enable table-closed-up) :induct (len keys))))
   (defthm member-of-closed-up
     (implies (and (integerp at) (positions-p keys))
              (iff (member-equal key (closed-up-keys at keys))
                   (and (equal key (list (table-nth 0 key)))
                        (member-equal (opened-up at key) keys))))
     :hints (("Goal" :induct (len keys))))
   (defthm distinct-of-closed-up
     (implies (and (integerp at) (positions-p keys) (no-duplicatesp-equal keys))
              (no-duplicatesp-equal (closed-up-keys at keys)))
     :hints (("Goal" :induct (len keys))))
   (defthm total-of-closed-up
     (implies (and (integerp at) (positions-p keys))
              (equal (table-total (opened-terms at (closed-up-keys at keys)))
                     (table-total (%table/terms (remove-equal (list at) keys)))))
     :hints (("Goal" :induct (len keys))))
   (defthm differing-position
     (let* ((rows (opened-terms at keys))
            (key (table-differs rows (%table/terms-2 keys-2))))
       (implies (and (no-duplicatesp-equal keys)
                     (no-duplicatesp-equal keys-2)
                     (not (equal (table-total rows) (table-total (%table/terms-2 keys-2)))))
                (not (equal (if (member-equal key keys) (%table/term (opened-up at key)) 0)
                            (if (member-equal key keys-2) (%table/term-2 key) 0)))))
     :hints (("Goal" :by (:functional-instance
                          differing-row
                          (%table/term (lambda (key) (%table/term (opened-up at key))))
                          (%table/terms (lambda (keys) (opened-terms at keys))))))
     :rule-classes nil)))

(defthm %table/sum/closes-up
  (let* ((rows (%table/terms (table-keys 1 %tbl)))
         (rows-2 (%table/terms-2 (table-keys 1 %tbl-2)))
         (gap (table-nth 0 (table-differs (table-closed-up %at rows) rows-2)))
         (source (list (if (< gap %at) gap (+ 1 gap)))))
    (implies (integerp %at)
             (or (equal (table-total rows-2) (- (table-total rows) (%table/adds (list %at))))
                 (not (equal (%table/adds-2 (list gap)) (%table/adds source))))))
  :hints (("Goal" :in-theory (disable equal-to-position)
           :use (:instance differing-position
                           (at %at)
                           (keys (closed-up-keys %at (table-keys 1 %tbl)))
                           (keys-2 (table-keys 1 %tbl-2)))))
  :rule-classes nil)
