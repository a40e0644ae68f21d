; What holds of a run with ghost fields holds of the run without, and the other way round.

(in-package "ACL2")

(include-book "erasure")

(local
 (defxdoc defthm-without-ghosts
   :parents (def-ghost-run)
   :short "Carry a theorem about a run with ghosts back to the run without."
   :long "<p>@('(defthm-without-ghosts name formula G :use (theorem ...))') proves a formula about
@('S/run') from theorems that say the same of @('G/run').</p>"))

(program)

(defun symbols-of (form found)
  (cond ((atom form) found)
        ((and (symbolp (car form)) (car form))
         (symbols-of (cdr form) (add-to-set-eq (car form) found)))
        (t (symbols-of (car form) (symbols-of (cdr form) found)))))

(defun existing-functions (fns world)
  (cond ((endp fns) nil)
        ((function-symbolp (car fns) world) (cons (car fns) (existing-functions (cdr fns) world)))
        (t (existing-functions (cdr fns) world))))

; Local theorems that rewrite each of FNS to its twin, and their names.
(defun twin-rules (fns erasure world)
  (if (endp fns)
      (mv nil nil)
    (mv-let (events names) (twin-rules (cdr fns) erasure world)
      (let* ((fn (car fns))
             (name (erased-name fn nil))
             (formals (formals fn world)))
        (mv (if (world-formal fn world)
                events
              (cons `(local (defthm-decided ,name
                              (equal (,fn ,@formals) (,(twin-of fn erasure) ,@formals))
                              :rule-classes :rewrite))
                    events))
            (cons name names))))))

; Likewise for the one field that a statement may read itself.
(defconst *location-rule*
  '(local (defthm-decided %t/plain/loc
            (equal (%s->loc (task-at i (%t/plain/image w))) (%t->loc (task-at i (tidy/image w))))
            :rule-classes :rewrite)))

(defconst *run-rules*
  '((local (defthm %t/run/erases
             (implies (natp time) (equal (%s/run time) (%t/plain/image (%t/run time))))
             :hints (("Goal" :use %t/run/plain :in-theory (theory 'minimal-theory)))))
    (local (defthm %t/run/is-tidy
             (implies (natp time) (equal (tidy/image (%t/run time)) (%t/run time)))
             :hints (("Goal" :use (%t/run/plain (:instance tidy/is-same (w (%t/run time))))
                      :in-theory (theory 'minimal-theory)))))))

; PLAIN is the side, of the formula and its premise, that speaks of the run without ghosts.
(defun carried-event (name formula plain ghosted uses opened world)
  (let* ((erasure (find-erasure ghosted world))
         (system (access erasure erasure :system))
         (renaming `((%t . ,ghosted) (%s . ,system)))
         (fns (set-difference-eq (defined-twinned (symbols-of plain nil) erasure world)
                                 (cons (suffixed-name system "/AFTER") opened)))
         (aliases (rename-form '(%t/pick %t/next-pick %t/choices %t/next-turn) renaming)))
    (mv-let (events rules) (twin-rules fns erasure world)
      `(isolated-events
        (local (def-erased ,ghosted ,fns))
        ,@events
        ,@(rename-form (cons *location-rule* *run-rules*) renaming)
        (defthm-from ,name ,formula ,uses
          natp task-p ,@rules ,@opened ,@(existing-functions aliases world)
          ,@(rename-form '(%t/run/erases %t/run/is-tidy %t/plain/image/count %t/plain/loc)
                         renaming))))))

(defmacro defthm-carried (name formula ghosted &key from)
  `(make-event
    (carried-event ',name ',formula ',(cadr from) ',ghosted '(,(car from)) nil (w state))))

(defmacro defthm-without-ghosts (name formula ghosted &key use witnesses)
  `(make-event (carried-event ',name ',formula ',formula ',ghosted ',use ',witnesses (w state))))
