; Proves the claims of a finite system by working out its graph.

(in-package "ACL2")

; GCL loads compiled code only if every book on the way to it is compiled, so include "decide" and
; "graph/cycles" directly, before this book.
(include-book "decide")
(include-book "graph/arrivals")
(include-book "graph/matches")

(local
 (defxdoc def-graph
   :parents (runs)
   :short "Prove what holds of a finite system's run, by evaluation."
   :long "<p>After @(see def-fair-run), @('(def-graph G S :tasks K ...)') lists the initial worlds,
follows every step from them, and checks the claims on the graph that results. It fails if that has
more than @(':limit') worlds. The keys @(':writes') and @(':assumes') are as in
@(see def-system).</p>

<p>Choices are infinitely many, so <i>picks</i> stand for them: lists of @(':depth') integers, the
latest first. @('(G/options/range self picks w)') is the pair of bounds of the next, and
@('(G/options/choices self picks w)') the choices that they spell. If
@('(G/case self choices w)') is k, then @('(G/picks-k self choices w)') must give picks that do what
the choices do. The macro proves this, with the lemma instances in the k-th list of @(':cases').
@('G/init-options'), @('G/init-picks'), @(':init-depth') and @(':init-uses') do the same for
@('S/init-task'). With @(':bounds (F THEOREM)'), they need stand only for the choices that meet
@('(F task shared)'), which the theorem says of each task of an initial world.</p>

<p>@('(G/move self choices w)') is the number of the move that the choices take, or -1 if they leave
alone any world that is @('G/is-tidy'). The claims are:</p>
<ul>
<li>@('(G/faults self choices w)') and @('(G/init-faults self choices n)'), which are never
true;</li>
<li>@('(G/first-holds w)'), @('(G/holds steps w)') and @('(G/step-holds self w w2)'), of which
@('G/always') and @('G/any-step') speak;</li>
<li>each @('(claim arity from-start stays)') in @(':claims'). By @('G/arrives'), a time at which
@('(G/begins claim tasks w)') holds is followed by one at which @('(G/met claim tasks steps w)')
does, or @('(G/meets claim tasks self changes w w2)') of its step. With @('from-start') this is of
time 0 alone, and with @('stays') the claim is met from then on.</li>
</ul>

<p>With @(':moves M'), the run is from @(see def-run-fair-to-moves), and @(':fair') and @(':strong')
list such moves. Otherwise @(':fair (0)') says that a task which is not blocked always takes the
move 0. With @(':compile \"FILE.o\"'), GCL first compiles what it is to evaluate, if that file
is there to show that it can.</p>"))

(defthm graph-choice-of-if
  (equal (choice slot (if test x y)) (if test (choice slot x) (choice slot y)))
  :rule-classes nil)

(add-decision-rules graph-choice-of-if)

(defthmd graph-member-of-cons
  (iff (member-equal x (cons y rest)) (or (equal x y) (member-equal x rest))))

(defthmd graph-member-of-nil
  (not (member-equal x nil)))

(defthmd graph-task-lists
  (and (equal (len (cons i tasks)) (+ 1 (len tasks)))
       (equal (graph-is-cast (cons i tasks) count)
              (and (natp i) (< i (ifix count)) (graph-is-cast tasks count)))
       (equal (graph-is-cast nil count) t)
       (implies (syntaxp (quotep slot))
                (equal (choice slot (cons i tasks))
                       (if (zp slot) (ifix i) (choice (- slot 1) tasks)))))
  :hints (("Goal" :in-theory (enable choice))))

(program)

; ---- Options stand for all choices

(defun graph-wrappers (tasks limit assumes bounds moves fair strong claims)
  `((defun-open %g/count () ,tasks)
    (defun-open %g/limit () ,limit)
    (defun-open %g/fair () ',fair)
    (defun-open %g/strong () ',strong)
    (defun-open %g/claims () ',claims)
    (defun-open %g/init-fits (self choices shared n)
      ,(cond (bounds `(and (%s/init-fits self choices shared n)
                           (,(car bounds) (%s/init-task self choices n) shared)))
             (assumes '(%s/init-fits self choices shared n))
             (t (third *system-start*))))
    (defun-open %g/init-allowed (w) ,(if assumes '(%s/init-allowed w) t))
    (defun-open %g/first-choices (self w)
      (%s/starts/witness self (task-at self w) (shared-of w) (task-count w)))
    (defun-open %g/changes (self choices w) ,(if moves '(%s/changes self choices w) t))
    (defun-open %g/choices (time)
      ,(if moves
           '(%r/choices time)
         '(%s/choices-to (%r/pick time) (%r/run time) (%r/run (+ time 1)))))
    (defun-open %g/turn (duty time)
      ,(if moves '(%r/next-turn (car duty) (cdr duty) time) '(%r/next-pick (car duty) time)))))

(defun graph-fact (name)
  (cadr (or (assoc-eq name *graph-facts*) (assoc-eq name *arrival-facts*))))

(defun graph-fact-from (name lemmas rules)
  `(defthm-from ,name ,(graph-fact name) ,lemmas ,@rules))

(defun graph-replace (new old form)
  (cond ((equal form old) new)
        ((atom form) form)
        (t (cons (graph-replace new old (car form)) (graph-replace new old (cdr form))))))

(defun graph-init-events (depth uses bounds)
  `((defun-open %g/init-option (self choices n)
      (%g/init-options/choices self (%g/init-picks self choices n) n))
    (local
     (defthm-decided %g/init-picks/stand
       ,(graph-replace
         `(and (%g/init-options/within self (%g/init-picks self choices (%g/count)) (%g/count))
               (equal (len (%g/init-picks self choices (%g/count))) ,depth))
         '(member-equal option (%g/init-options/all self (%g/count)))
         (graph-fact '%g/init-option/stands))
       :let ((n (%g/count)))
       :use ,uses))
    (local
     ,(graph-fact-from '%g/init-option/stands
                       '(%g/init-picks/stand
                         (:instance %g/init-options/is-listed
                                    (picks (%g/init-picks self choices (%g/count)))
                                    (w (%g/count))))
                       '(%g/init-option %g/init-options/all)))
    (local
     ,(graph-fact-from '%g/first-choices/start
                       `(,@(cdr bounds)
                         (:instance %s/all-start/at (i self))
                         (:instance %s/starts/attained
                                    (task (task-at self w)) (shared (shared-of w))
                                    (n (task-count w))))
                       '(%s/init %s/all-start/where %s/all-start/body %g/first-choices %g/count
                         %g/init-fits %g/init-allowed)))
    (local (defthm-decided %g/init-fits/last ,(graph-fact '%g/init-fits/last)))))

(defun graph-case-name (number suffix)
  (intern (concatenate 'string "%G/PICKS-" (coerce (explode-atom number 10) 'string) suffix)
          "ACL2"))

(defun graph-picks-term (number cases)
  (let ((own `(,(graph-case-name number "") self choices w)))
    (if (cdr cases)
        `(if (equal (%g/case self choices w) ,number)
             ,own
           ,(graph-picks-term (+ number 1) (cdr cases)))
      own)))

; The last case is whatever the EARLIER ones are not.
(defun graph-case-events (number cases earlier)
  (and cases
       (let ((test `(equal (%g/case self choices w) ,number)))
         (cons `(local
                 (defthm-decided ,(graph-case-name number "/STAND")
                   (implies (and (task-p self w) ,@(if (cdr cases) (list test) earlier))
                            (%g/stands self (,(graph-case-name number "") self choices w) target
                                       choices w))
                   :use ,(car cases)
                   :rule-classes :rewrite))
               (graph-case-events (+ number 1) (cdr cases) (cons `(not ,test) earlier))))))

(defun graph-case-rules (number cases)
  (and cases (cons (graph-case-name number "/STAND") (graph-case-rules (+ number 1) (cdr cases)))))

(defun graph-step-calls (writes)
  `((%g/move self choices w) (%s/step-task self choices w) (%s/step-shared self choices w)
    ,@(and writes '((%s/step-peer target self choices w)))))

(defun graph-same-forms (calls option)
  (and calls
       (cons `(equal ,(subst option 'choices (car calls)) ,(car calls))
             (graph-same-forms (cdr calls) option))))

(defun graph-option-events (depth cases writes)
  (let ((same (graph-same-forms (graph-step-calls writes) '(%g/option self choices w))))
    `((defun-plain %g/picks (self choices w) ,(graph-picks-term 0 cases))
      (defun-plain %g/option (self choices w) (%g/options/choices self (%g/picks self choices w) w))
      (local
       (progn
         (defun-open %g/goes (self choices w)
           (and (task-p self w)
                (not (%s/blocked self w))
                (not (%g/faults self choices w))
                (natp (%g/move self choices w))))
         (defun-open %g/stands (self picks target choices w)
           (let ((option (%g/options/choices self picks w)))
             (and (implies (or (%g/faults self choices w) (%g/goes self choices w))
                           (%g/options/within self picks w))
                  (equal (len picks) ,depth)
                  (implies (%g/faults self choices w) (%g/faults self option w))
                  (implies (%g/goes self choices w)
                           (and ,@(graph-same-forms (graph-step-calls writes) 'option))))))))
      ,@(graph-case-events 0 cases nil)
      (local
       (progn
         (defthm-from %g/picks/stand
           (implies (task-p self w) (%g/stands self (%g/picks self choices w) target choices w))
           nil %g/picks ,@(graph-case-rules 0 cases))
         (defthm-from %g/option/is-listed
           (implies (and (task-p self w) (or (%g/faults self choices w) (%g/goes self choices w)))
                    (and (member-equal (%g/option self choices w) (%g/options/all self w))
                         (implies (%g/faults self choices w)
                                  (%g/faults self (%g/option self choices w) w))))
           (%g/picks/stand (:instance %g/options/is-listed (picks (%g/picks self choices w))))
           %g/stands %g/option %g/options/all)
         (defthm %g/option/same
           (implies (%g/goes self choices w) (and ,@same))
           :hints (("Goal" :use %g/picks/stand
                    :in-theory (union-theories '(%g/stands %g/option %g/goes)
                                               (theory 'minimal-theory))))))))))

; Add to FOUND, each after those that it calls, the functions that FNS reach by way of those for
; which TEST is :all, or that have it as a formal.
(defun graph-callees (fns test found world)
  (cond ((endp fns) found)
        ((or (member-eq (car fns) found)
             (getpropc (car fns) 'predefined nil world)
             (if (eq test :all)
                 (assoc-eq (car fns) (table-alist 'compiled-functions world))
               (not (member-eq test (formals (car fns) world)))))
         (graph-callees (cdr fns) test found world))
        (t (let ((inner (remove-eq (car fns) (all-fnnames (body (car fns) nil world)))))
             (graph-callees (cdr fns) test
                            (append (graph-callees inner test found world) (list (car fns)))
                            world)))))

(defun graph-same-events (fns prefix rules world)
  (and fns
       (let* ((call (cons (car fns) (formals (car fns) world)))
              (option `(,(suffixed-name prefix "/OPTION") self choices w))
              (name (suffixed-name prefix (concatenate 'string "/SAME/" (symbol-name (car fns)))))
              (loops (recursivep (car fns) nil world)))
         (cons `(defthm ,name
                  (implies (,(suffixed-name prefix "/GOES") self choices w)
                           ,@(graph-same-forms (list call) option))
                  :hints (("Goal"
                           :in-theory (union-theories '(,@(and loops `((:i ,(car fns)))) ,@rules)
                                                      (theory 'minimal-theory))
                           ,@(if loops `(:induct ,call) '(:do-not-induct t))
                           :do-not '(preprocess)
                           :expand (,call ,(subst option 'choices call) (:free (x) (hide x))))))
               (graph-same-events (cdr fns) prefix (cons name rules) world)))))

; What reads the choices only through the functions KNOWN is the same for the option.
(defun graph-same-after (prefix roots known world)
  (let* ((fns (nthcdr (len known) (graph-callees roots 'choices known world)))
         (first (suffixed-name prefix "/OPTION/SAME"))
         (events (graph-same-events fns prefix (list first) world)))
    `(progn ,@events
            (deftheory ,(suffixed-name prefix "/SAME") '(,first ,@(strip-cadrs events))))))

(defun graph-step-events (writes moves)
  `((local (make-event (graph-same-after '%g '(%s/after %g/changes)
                                         ',(strip-cars (graph-step-calls writes)) (w state))))
    (local
     (progn
       ,(graph-fact-from '%g/option/faults '(%g/option/is-listed) nil)
       ,(graph-fact-from '%g/option/stands '(%g/option/is-listed) '(%g/goes %g/same))
       (defthm-decided %g/idles ,(graph-fact '%g/idles))
       ,(graph-fact-from '%g/count/is-positive nil '(%g/count (:e posp)))
       ,(graph-fact-from '%g/run/starts '(%r/run/starts) nil)
       ,(graph-fact-from '%g/run/steps
                         `(%r/run/picks
                           %r/run/steps
                           ,(if moves
                                '%r/run/chooses
                              '(:instance %s/transition/is-after (self (%r/pick time))
                                          (w (%r/run time)) (w2 (%r/run (+ time 1))))))
                         '(%g/choices))))))

; ---- The evaluation

; GCL would interpret the system's functions. It can compile them if it has compiled the FILE.
(defun graph-compilation (root file state)
  (declare (xargs :stobjs state))
  (mv-let (date state) (file-write-date$ (concatenate 'string (cbd) file) state)
    (value (if date `(comp ',(graph-callees (list root) :all nil (w state))) '(value-triple nil)))))

(defun graph-evaluation-events (compile)
  `((defun-plain %g/passes ()
      (let* ((firsts (%g/firsts))
             (graph (%g/graph firsts)))
        (and (%g/is-safe firsts graph) (%g/all-arrive (%g/claims) firsts graph))))
    ,@(and compile `((local (make-event (graph-compilation '%g/passes ,compile state)))))
    (local
     (progn
       (defthm-from %g/checked (%g/passes) nil (:e %g/passes))
       ,(graph-fact-from '%g/passes/safety '(%g/checked) '(%g/passes))
       ,(graph-fact-from '%g/passes/arrivals '(%g/checked) '(%g/passes))))))

(defun graph-instances (facts renaming)
  (and facts
       (cons `(defthm-instance ,@(rename-form (car facts) renaming) ,(caar facts) ,renaming)
             (graph-instances (cdr facts) renaming))))

; ---- Fairness

(defun graph-can-event (name changes moves)
  (let ((found `(step-choices (car (graph-taking self move ,changes (%g/steps (%r/run time))))))
        (witness `(,(suffixed-name name "/WITNESS") self move (%r/run time))))
    `(defthm-from ,(rename-symbol name '((%s . %g)))
       (implies (and (natp time) (task-p self (%r/run time)) (natp move) (< move ,moves))
                (iff (,name self move (%r/run time))
                     (graph-can self move ,changes (%g/steps (%r/run time)))))
       ((:instance ,(suffixed-name name "/ATTAINED") (w (%r/run time)))
        (:instance ,(suffixed-name name "/AT") (w (%r/run time)) (choices ,found))
        (:instance %g/takes (w (%r/run time)) (choices ,witness))
        (:instance %g/takes (w (%r/run time)) (choices ,found))
        (:instance %g/any-step (choices ,witness))
        (:instance %g/some-step (changes ,changes)))
       %g/changes %g/task-is-natural)))

(defconst *graph-turn* '(%g/turn (cons self move) time))

(defun graph-move-events (moves)
  `((local
     (defthm-decided %g/takes
       (implies (and (natp move) (< move ,moves))
                (iff (%s/takes self move choices w)
                     (and (not (%s/blocked self w)) (equal (%g/move self choices w) move))))))
    ,(graph-can-event '%s/can-move t moves)
    ,(graph-can-event '%s/can-stutter nil moves)
    (local
     (progn
       (defthm-from %g/fair/moves
         (implies (member-equal move (%g/fair))
                  (and (natp move)
                       (< move ,moves)
                       (%s/is-fair move)
                       (implies (member-equal move (%g/strong)) (%s/is-strong move))))
         nil %g/fair %g/strong graph-member-of-cons graph-member-of-nil (:e %s/is-fair)
         (:e %s/is-strong) (:e natp) (:e <))
       (defthm %g/due-is-demanded
         (implies (and (natp time) (natp self) (< self (%g/count)) (member-equal move (%g/fair))
                       (not (%s/demanded self move (%r/run time))))
                  (not (graph-is-due (cons self move) (%g/steps (%r/run time)))))
         :hints (("Goal" :use (%g/fair/moves %g/can-move %g/can-stutter)
                  :in-theory (union-theories '(graph-is-due %s/demanded car-cons
                                               cdr-cons %g/task-is-index)
                                             (theory 'minimal-theory)))))
       ,(graph-fact-from '%g/run/is-fair
                         `(%r/run/is-fair-to-moves
                           %g/fair/moves
                           (:instance %g/takes
                                      (choices (%r/choices ,*graph-turn*))
                                      (w (%r/run ,*graph-turn*))))
                         '(%g/turn %g/choices %g/changes car-cons cdr-cons
                           %g/task-is-index %g/due-is-demanded))))))

(defconst *graph-task-events*
  `((local
     (progn
       (defthm-from %g/fair/moves
         (implies (member-equal move (%g/fair))
                  (and (natp move)
                       (equal (%g/move self choices w) move)
                       (not (member-equal move (%g/strong)))))
         nil %g/fair %g/strong %g/move graph-member-of-cons graph-member-of-nil (:e natp))
       ,(graph-fact-from '%g/run/is-fair
                         `(%r/run/is-fair
                           (:instance %g/fair/moves
                                      (choices (%g/choices ,*graph-turn*))
                                      (w (%r/run ,*graph-turn*)))
                           (:instance %g/some-step (time ,*graph-turn*) (changes t)))
                         '(%g/turn %g/changes graph-is-due car-cons cdr-cons
                           %g/task-is-index))))))

(defconst *graph-task-rules*
  '((defthm %g/task-is-index
      (implies (natp time)
               (equal (task-p self (%r/run time)) (and (natp self) (< self (%g/count)))))
      :hints (("Goal" :use %g/always
               :in-theory (union-theories '(task-p natp) (theory 'minimal-theory)))))
    (local (defthm %g/task-is-natural
             (implies (task-p self w) (natp self))
             :hints (("Goal" :in-theory (enable task-p)))
             :rule-classes :forward-chaining))))

(defconst *graph-witnesses*
  `((defchoose %g/lapse (then) (claim tasks later) ,*lapses*)
    (defchoose %g/later (later) (claim tasks stays time) ,*arrives-later*)))

(defmacro def-graph (prefix system &key tasks limit writes assumes bounds depth cases init-depth
                            init-uses moves fair strong claims compile)
  (let ((renaming `((%g . ,prefix) (%s . ,system) (%r . ,system))))
    `(isolated-events
      ,@(option-events (suffixed-name prefix "/OPTIONS") depth)
      ,@(option-events (suffixed-name prefix "/INIT-OPTIONS") init-depth)
      ,@(rename-form `(,@(graph-wrappers tasks limit assumes bounds moves fair strong claims)
                       ,@(graph-init-events init-depth init-uses bounds)
                       ,@(graph-option-events depth cases writes)
                       ,@(graph-step-events writes moves)
                       ,@*graph-functions*
                       ,@*arrival-functions*
                       ,@(graph-evaluation-events compile))
                     renaming)
      ,@(graph-instances *graph-safety* renaming)
      ,@(rename-form *graph-task-rules* renaming)
      ,@(rename-form (if moves (graph-move-events moves) *graph-task-events*) renaming)
      ,@(and claims
             `(,@(rename-form *graph-witnesses* renaming)
               ,@(graph-instances `((%g/arrives ,*graph-arrives*)) renaming)))
      (in-theory (disable ,(suffixed-name prefix "/TASK-IS-INDEX"))))))

; Prove FORMULA from instances of the theorems of the graph PREFIX, with more RULES.
(defmacro def-graph-theorem (name formula prefix lemmas &rest rules)
  `(defthm ,name ,formula
     :hints (("Goal"
              :use ,lemmas
              :in-theory (union-theories
                          '(,@(rename-form '(%g/claims %g/count %g/begins %g/met %g/meets %g/changes
                                             %g/choices %g/task-is-index)
                                           `((%g . ,prefix)))
                            graph-task-lists natp ifix (:e member-equal) (:e len) (:e zp) (:e natp)
                            (:e binary-+) (:e <) (:e integerp) ,@rules)
                          (theory 'minimal-theory))
              :expand ((:free (x) (hide x)))
              :do-not-induct t))
     :rule-classes nil))
