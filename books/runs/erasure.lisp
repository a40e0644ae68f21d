; The functions of a system, and those of the same system with ghost fields, agree.

(in-package "ACL2")

(include-book "../world-map")

(local
 (defxdoc def-erasure
   :parents (acl2gen)
   :short "Relate the functions of a system to those of the same system with ghost fields."
   :long "<p>Given @('(G/plain/task self w)') and @('(G/plain/shared w)'), which drop the ghost
fields, @('(def-erasure G S :accessors (a ...) :twins ((f g) ...))') defines the erased world,
@('(G/plain/image w)'). The twin of a function of @('S') has @('G') for @('S') in its name, unless
@(':twins') names another. @(':accessors') lists those of both systems' tasks.</p>
<p>@('(def-erased G (f ...))') proves @('f/erased'): @('f') of an erased world is its twin of the
whole one. It does so first for each fold that @('f') calls, by induction. @(':below') lists
functions of which only those folds are wanted. Include @('decide') first.</p>"))

; A world as it is, less any task that is out of range. It spares the rules a hypothesis.
(defun-open tidy/task (self w) (task-at self w))
(defun-open tidy/shared (w) (shared-of w))
(def-world-map tidy)

(defthm tidy/is-same
  (implies (world-p w) (equal (tidy/image w) w))
  :hints (("Goal" :use (:instance worlds-with-equal-parts (w2 (tidy/image w)))
           :in-theory (enable tidy/task tidy/shared task-p)))
  :rule-classes nil)

(defconst *erased-world*
  '((def-world-map %t/plain)
    (defthm-from %t/plain/is-world
      (let ((i (differing-task (task-count w) (%t/plain/image w) w2)))
        (implies (and (world-p w2)
                      (equal (task-count w2) (task-count w))
                      (equal (shared-of w2) (%t/plain/shared w))
                      (implies (task-p i w) (equal (task-at i w2) (%t/plain/task i w))))
                 (equal (%t/plain/image w) w2)))
      ((:instance worlds-with-equal-parts (w (%t/plain/image w))))
      task-p ifix %t/plain/image/world-p %t/plain/image/count %t/plain/image/shared
      %t/plain/image/task)))

(program)

(defrec erasure (ghosted system twins) t)

(defun find-erasure (ghosted world)
  (or (cdr (assoc-eq ghosted (table-alist 'erasures world)))
      (er hard 'find-erasure "~x0 has no erasure.  See :DOC def-erasure." ghosted)))

; A task that is out of range is NIL in both worlds.
(defun blank-field-rules (accessors)
  (and accessors
       (let ((name (suffixed-name (car accessors) "/OF-NIL")))
         `((make-event
            (let ((value (kwote (,(car accessors) nil))))
              (list 'defthm-from ',name (list 'equal '(,(car accessors) nil) value) nil
                    '(:e ,(car accessors)))))
           (add-decision-rules ,name)
           ,@(blank-field-rules (cdr accessors))))))

(defmacro def-erasure (ghosted system &key accessors twins)
  `(isolated-events
    ,@(rename-form *erased-world* `((%t . ,ghosted)))
    ,@(blank-field-rules accessors)
    (table erasures ',ghosted ',(make erasure :ghosted ghosted :system system :twins twins))))

; What follows PREFIX in NAME, if that is nothing or starts with one of SEPARATORS.
(defun name-after (prefix name separators)
  (let ((text (symbol-name name))
        (end (length (symbol-name prefix))))
    (and (<= end (length text))
         (equal (subseq text 0 end) (symbol-name prefix))
         (or (eql end (length text)) (member (char text end) separators))
         (subseq text end nil))))

(defun listed-twin (fn twins)
  (and twins
       (let ((rest (name-after (caar twins) fn '(#\/))))
         (if rest (suffixed-name (cadar twins) rest) (listed-twin fn (cdr twins))))))

; NIL for a function that is not the system's, and for a field, but not for a fold over one.
(defun twin-of (fn erasure)
  (let ((rest (name-after (access erasure erasure :system) fn '(#\/ #\. #\-))))
    (and rest
         (or (not (eql (search "-" rest) 0)) (and (eql (search "->" rest) 0) (search "/" rest)))
         (or (listed-twin fn (access erasure erasure :twins))
             (suffixed-name (access erasure erasure :ghosted) rest)))))

(defun world-formal (fn world)
  (let ((formals (formals fn world)))
    (if (and (member-eq 'whole formals) (search "/PART/" (symbol-name fn)))
        'whole
      (car (member-eq 'w formals)))))

; A function that has no world calls its folds on a blank one, which both systems share.
(defun erased-name (fn blank)
  (suffixed-name fn (if blank "/ERASED-BLANK" "/ERASED")))

(defun erased-calls (fn blank erasure world)
  (let* ((w (world-formal fn world))
         (formals (formals fn world))
         (image (suffixed-name (access erasure erasure :ghosted) "/PLAIN/IMAGE")))
    (list (cons fn (subst (if blank '(make-world %count nil nil) `(,image ,w)) w formals))
          (cons (twin-of fn erasure)
                (subst (if blank '(make-world %count nil nil) `(tidy/image ,w)) w formals)))))

(defun call-bindings (call world)
  (pairlis$ (formals (car call) world) (pairlis$ (cdr call) nil)))

(defun defined-twinned (fns erasure world)
  (cond ((endp fns) nil)
        ((and (function-symbolp (car fns) world)
              (twin-of (car fns) erasure)
              (getpropc (car fns) 'unnormalized-body nil world))
         (cons (car fns) (defined-twinned (cdr fns) erasure world)))
        (t (defined-twinned (cdr fns) erasure world))))

(defun twinned-callees (fn erasure world)
  (defined-twinned (remove-eq fn (all-fnnames (body fn nil world))) erasure world))

(defun is-opened (fn world)
  (assoc-eq fn (table-alist 'decision-rules world)))

; Whether DEF-SOME-CHOICES defined it.
(defun is-some-choices (fn world)
  (getpropc (suffixed-name fn "/WITNESS") 'defchoose-axiom nil world))

(defun erased-names (fns blank)
  (and fns (cons (erased-name (car fns) blank) (erased-names (cdr fns) blank))))

(defun choice-uses (from to world)
  `((:instance ,(suffixed-name (car from) "/ATTAINED") ,@(call-bindings from world))
    (:instance ,(suffixed-name (car from) "/BOOLEANP") ,@(call-bindings from world))
    (:instance ,(suffixed-name (car to) "/AT") ,@(call-bindings to world)
               (choices (,(suffixed-name (car from) "/WITNESS") ,@(cdr from))))))

(defun erased-events (fn blank erasure world)
  (let* ((name (erased-name fn blank))
         (calls (erased-calls fn blank erasure world))
         (plain (first calls))
         (twin (second calls))
         (rules (erased-names (twinned-callees fn erasure world) blank)))
    `(,(cond ((getpropc fn 'recursivep nil world)
              `(defthm ,name (equal ,@calls)
                 :hints (("Goal" :induct ,plain :expand ,calls
                          :in-theory (union-theories '((:induction ,fn) ,@rules)
                                                     (theory 'minimal-theory))))))
             ((is-some-choices fn world)
              `(defthm ,name (equal ,@calls)
                 :hints (("Goal" :use (,@(choice-uses plain twin world)
                                       ,@(choice-uses twin plain world))
                          :in-theory (union-theories '(booleanp ,@rules)
                                                     (theory 'minimal-theory))))))
             ((is-opened fn world) `(defthm-decided ,name (equal ,@calls) :rule-classes :rewrite))
             (t `(defthm-decided ,name (equal ,@calls)
                   :use ((,fn ,@(call-bindings plain world))
                         (,(car twin) ,@(call-bindings twin world)))
                   :rule-classes :rewrite)))
      ,@(and (not (is-opened fn world)) `((add-decision-rules ,name))))))

; Add to EVENTS, last first, those for FNS if they are WANTED, after those for the folds that they
; call. SEEN has each visit that was made. The rewriter opens nothing, so it wants every callee.
(defun erased-below (fns blank wanted seen events erasure world)
  (if (endp fns)
      (mv seen events)
    (let* ((fn (car fns))
           (has-world (world-formal fn world))
           (stated (and has-world (or wanted (not (is-opened fn world)))))
           (visit (list fn blank (and stated t))))
      (mv-let (seen events)
        (if (or (member-equal visit seen) (getpropc (erased-name fn blank) 'theorem nil world))
            (mv seen events)
          (mv-let (seen events)
            (erased-below (twinned-callees fn erasure world) (or blank (not has-world))
                          (or (getpropc fn 'recursivep nil world) (is-some-choices fn world))
                          (cons visit seen) events erasure world)
            (mv seen (revappend (and stated (erased-events fn blank erasure world)) events))))
        (erased-below (cdr fns) blank wanted seen events erasure world)))))

(defun erased-event (ghosted fns below world)
  (let ((erasure (find-erasure ghosted world)))
    (mv-let (seen events) (erased-below below nil nil nil nil erasure world)
      (mv-let (seen events) (erased-below fns nil t seen events erasure world)
        (declare (ignore seen))
        `(progn (value-triple :erased) ,@(reverse events))))))

(defmacro def-erased (ghosted fns &key below)
  `(make-event (erased-event ',ghosted ',fns ',below (w state))))
