; Measures that list an item for each task, or for each position of a sequence.

(in-package "ACL2")

(include-book "../folds")
(include-book "instances")
(include-book "../lex")

(local
 (defxdoc def-listing
   :parents (lex<)
   :short "Define a part of a measure that is ordered by index, with the rules that compare it."
   :long "@({(def-listing f (p ... w) i (term ...) :count count :descending t)})
<p>defines @('(f p ... w rest)'): the terms for each @('i') from 0 to below @('count'), or from
there down, followed by the list @('rest'). Without @(':count'), @('i') is each task of @('w').
With it, the book @('table-folds') must be included.</p>
<p>Two such lists with the same count are ordered by the first index at which they differ. That is
the fold @('(f/first p-2 ... w-2 p ... w)'). @(see defthm-decided) rewrites @(see lex<) in this way,
so a proof needs only the theorems of the fold.</p>"))

(defun-open lex-items-differ (x y)
  (or (lex-items< x y) (lex-items< y x)))

; Stays closed to the decision procedure.
(defund lex-items<-when-uneven (x y)
  (lex-items< x y))

(encapsulate (((%l/item *) => *) ((%l/item-2 *) => *) ((%l/width) => *)
              ((%l/count) => *) ((%l/descends) => *) ((%l/first) => *))
  (local (defun %l/item (i) (declare (ignore i)) nil))
  (local (defun %l/item-2 (i) (declare (ignore i)) nil))
  (local (defun %l/width () 0))
  (local (defun %l/count () 0))
  (local (defun %l/descends () nil))
  (local (defun %l/first () 0))
  (defthm %l/item/width
    (and (equal (len (%l/item %i)) (%l/width)) (equal (len (%l/item-2 %i)) (%l/width))))
  (defthm %l/first/at
    (implies (and (natp %i) (< %i (nfix (%l/count)))
                  (lex-items-differ (%l/item %i) (%l/item-2 %i)))
             (and (natp (%l/first)) (< (%l/first) (nfix (%l/count)))
                  (lex-items-differ (%l/item (%l/first)) (%l/item-2 (%l/first)))
                  (if (%l/descends) (<= %i (%l/first)) (<= (%l/first) %i))))
    :rule-classes nil))

; LOOP and ITEM are calls that lack their first arguments.
(defun listing-loop (loop item descends)
  (let ((last `(,(car item) (- %n 1) ,@(cdr item))))
    `(defund ,(car loop) (%n %rest ,@(cdr loop))
       (declare (xargs :normalize nil :measure (nfix %n)
                       :hints (("Goal" :in-theory (theory 'fold-theory)))))
       (cond ((zp %n) %rest)
             (,descends (append ,last (,(car loop) (- %n 1) %rest ,@(cdr loop))))
             (t (,(car loop) (- %n 1) (append ,last %rest) ,@(cdr loop)))))))

(make-event (listing-loop '(%l/loop) '(%l/item) '(%l/descends)))
(make-event (listing-loop '(%l/loop-2) '(%l/item-2) '(%l/descends)))

(local
 (progn
   (defthm len-of-append (equal (len (append x y)) (+ (len x) (len y))))

   (defthm order-of-appends
     (implies (equal (len a) (len b))
              (equal (lex-items< (append a x) (append b y))
                     (if (lex-items-differ a b) (lex-items< a b) (lex-items< x y))))
     :hints (("Goal" :in-theory (e/d (lex-items< lex-items-differ) (nfix))
              :induct (lex-items< a b))))

   (defmacro differs (i) `(lex-items-differ (%l/item ,i) (%l/item-2 ,i)))

   (defun first-below (n)
     (cond ((zp n) nil)
           ((and (differs (- n 1)) (or (%l/descends) (not (first-below (- n 1))))) (- n 1))
           (t (first-below (- n 1)))))

   (defun both-loops (n x y)
     (cond ((zp n) (list x y))
           ((%l/descends) (both-loops (- n 1) x y))
           (t (both-loops (- n 1) (append (%l/item (- n 1)) x) (append (%l/item-2 (- n 1)) y)))))

   (defthm order-of-loops
     (equal (lex-items< (%l/loop n x) (%l/loop-2 n y))
            (if (first-below n)
                (lex-items< (%l/item (first-below n)) (%l/item-2 (first-below n)))
              (lex-items< x y)))
     :hints (("Goal" :in-theory (enable %l/loop %l/loop-2) :induct (both-loops n x y))))

   (defthm first-differs
     (implies (first-below n) (differs (first-below n))))

   (defthm first-is-below
     (implies (first-below n) (< (first-below n) n))
     :rule-classes :linear)

   (defthm first-is-first
     (implies (and (natp n) (natp i) (< i n) (differs i))
              (and (first-below n)
                   (if (%l/descends) (<= i (first-below n)) (<= (first-below n) i))))
     :hints (("Goal" :induct (first-below n)))
     :rule-classes nil)))

(defthm %l/order
  (equal (lex-items< (%l/loop (nfix (%l/count)) %rest) (%l/loop-2 (nfix (%l/count)) %rest-2))
         (if (and (<= 0 (%l/first)) (< (%l/first) (nfix (%l/count))) (integerp (%l/first))
                  (lex-items-differ (%l/item (%l/first)) (%l/item-2 (%l/first))))
             (lex-items< (%l/item (%l/first)) (%l/item-2 (%l/first)))
           (lex-items< %rest %rest-2)))
  :hints (("Goal" :in-theory (disable nfix first-below)
           :use ((:instance first-is-first (n (nfix (%l/count))) (i (%l/first)))
                 (:instance %l/first/at (%i (first-below (nfix (%l/count))))))))
  :rule-classes nil)

(local (include-book "arithmetic/top-with-meta" :dir :system))

(defthm %l/length
  (equal (len (%l/loop %n %rest)) (+ (* (%l/width) (nfix %n)) (len %rest)))
  :hints (("Goal" :in-theory (enable %l/loop)))
  :rule-classes nil)

; ---- The macro

(program)

(defun listing-events (f params i terms count descending)
  (let* ((copies (fold-copies params))
         (both (append copies params))
         (width (len terms))
         (first `(%f/first ,@both))
         (n `(nfix (%f/count ,@params)))
         (differs `(lambda (,i) (lex-items-differ (%f/item ,i ,@params) (%f/item ,i ,@copies))))
         (kind (if descending :max :min))
         (theory '(union-theories '(%f/loop %f/item/width) (theory 'fold-theory)))
         (substitution
          `((%l/item (lambda (%i) (%f/item %i ,@params)))
            (%l/item-2 (lambda (%i) (%f/item %i ,@copies)))
            (%l/loop (lambda (%n %rest) (%f/loop %n %rest ,@params)))
            (%l/loop-2 (lambda (%n %rest) (%f/loop %n %rest ,@copies)))
            (%l/width (lambda () ,width))
            (%l/count (lambda () (%f/count ,@params)))
            (%l/descends (lambda () ,descending))
            (%l/first (lambda () ,first))))
         (by-first `(and stable-under-simplificationp '(:use %f/first/decides))))
    (flet ((differ-at (index differs i) (subst index i (third differs))))
      (rename-form
       `(progn
          (defun-open %f/item (,i ,@params) (list ,@terms))
          (defun-open %f/count ,params ,(or count `(task-count ,(car (last params)))))
          ,(if count
               `(def-table-fold %f/first ,both ,kind (,i) ,i
                  :over (table-positions (%f/count ,@params)) :where ,(third differs))
             `(def-fold %f/first ,both ,kind ,i ,i :where ,(third differs)))
          (isolated-events
           ,(listing-loop `(%f/loop ,@params) `(%f/item ,@params) descending)
           (defund %f (,@params %rest)
             (declare (xargs :normalize nil))
             (%f/loop ,n %rest ,@params))
           (local (defthm %f/item/width (equal (len (%f/item ,i ,@params)) ,width)
                    :hints (("Goal" :in-theory (enable %f/item)))))
           (local (defthm-decided %f/first/decides
                    (implies (and (integerp %i) (<= 0 %i) (< %i ,n) ,(differ-at '%i differs i))
                             (and (integerp ,first) (<= 0 ,first) (< ,first ,n)
                                  ,(differ-at first differs i)
                                  ,(if descending `(<= %i ,first) `(<= ,first %i))))
                    :use (%f/first/attained (%f/first/at (,i %i)))))
           (defthmd %f/length
             (equal (len (%f ,@params %rest)) (+ (* ,width ,n) (len %rest)))
             :hints (("Goal" :in-theory ,theory :expand (%f ,@params %rest)
                      :use (:instance (:functional-instance %l/length ,@substitution) (%n ,n)))
                     ,by-first))
           (defthmd %f/order
             (equal (lex-items< (%f ,@params %rest) (%f ,@copies %rest-2))
                    (cond ((not (equal ,n (nfix (%f/count ,@copies))))
                           (lex-items<-when-uneven (%f/loop ,n %rest ,@params)
                                                   (%f ,@copies %rest-2)))
                          ((and (<= 0 ,first) (< ,first ,n) (integerp ,first)
                                ,(differ-at first differs i))
                           (lex-items< (%f/item ,first ,@params) (%f/item ,first ,@copies)))
                          (t (lex-items< %rest %rest-2))))
             :hints (("Goal" :in-theory ,theory
                      :expand ((%f ,@params %rest) (%f ,@copies %rest-2)
                               (:free (x y) (lex-items<-when-uneven x y)))
                      :use (:functional-instance %l/order ,@substitution))
                     ,by-first)))
          (add-decision-rules %f/length %f/order))
       `((%f . ,f))))))

(defmacro def-listing (f params i terms &key count descending)
  (declare (xargs :guard (and (symbol-listp (list* f i params)) (consp terms) (booleanp descending))))
  (listing-events f params i terms count descending))
