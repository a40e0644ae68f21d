"""The books of a system with ghost fields.

Its claims are proved of a run with ghosts, which follows the system's own arbitrary run. Each
theorem is then carried back to that run, so nothing here need be trusted.
"""

from dataclasses import replace

from acl2gen.emitter.claims import ClaimBook
from acl2gen.emitter.drafts import Draft, Drafter, book_name
from acl2gen.logic.ghosts import REAL_CHANGE
from acl2gen.smt.proof import Proof
from acl2gen.trusted.meaning.terms import SELF, SHARED_OF, TASK_AT, Constructor, Term, W, define
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.meaning.translate import record_of
from acl2gen.trusted.stating.definitions import define_claims, define_moves, define_system
from acl2gen.trusted.stating.events import Event, call
from acl2gen.trusted.stating.layout import Form, layout
from acl2gen.trusted.stating.theorems import Theorem, witnesses


class GhostBooks:
    def __init__(self, drafter: Drafter, real: Theory, definitions: Draft) -> None:
        self._drafter, self._ghosted, self._real = drafter, drafter.theory, real
        self.draft = self._lifting(definitions)

    def _lifting(self, definitions: Draft) -> Draft:
        ghosted, real, definer = self._ghosted, self._real, self._drafter.definer([definitions])
        state, steps, system = define_system(ghosted, definer)
        meaning = [*state, *steps, system, *define_moves(ghosted, definer)]
        meaning += define_claims(ghosted, definer)

        def erased(record: Constructor, whole: Term) -> Term:
            return record_of(record, lambda each: ghosted.translator.accessors[each.field](whole))

        task, shared = real.translator.task, real.translator.shared
        erasure = definer.define(
            define(f"{ghosted.key}/plain/task", (SELF, W), erased(task, TASK_AT(SELF, W))),
            define(f"{ghosted.key}/plain/shared", (W,), erased(shared, SHARED_OF(W))),
        )
        accessors = (*task.accessors, *ghosted.translator.task.accessors)
        folds = ghosted.translator.folds
        twins = {x.name: folds[at].name for at, x in real.translator.folds.items() if at in folds}
        options = (
            *(":writes", "t") * real.system.writes_others,
            *(":assumes", "t") * real.system.restricts_init,
            *(":moves", str(len(real.all_moves))) * bool(real.fairness),
        )
        return self._drafter.add_section(
            "ghosts", "ghosts", definer, [definitions], ("ghosts",),
            meaning=meaning,
            erasure=[
                *erasure,
                call("def-erasure", ghosted.key, real.key,
                     ":accessors", tuple(each.name for each in accessors),
                     *(":twins", tuple(twins.items())) * bool(twins)),
            ],
            run=call("def-ghost-run", ghosted.key, real.key, *options),
        )  # fmt: skip

    def carry_well_formed(self, book: ClaimBook, proof: Proof, stated: Theorem) -> None:
        """It comes first, and gives the others that steps change more than ghosts."""
        keys, inv = (self._ghosted.key, self._real.key), book.layer.predicate.name
        obligations = (each.obligation for each in proof.attempts)
        lemmas = [
            call("def-real-change", *keys, each.conclusion.head.name, each.theorem, inv)
            for each in obligations
            if each.name == REAL_CHANGE
        ]
        self._carry(book.theorem, stated, lemmas, [f"{keys[0]}/run/can-change"] * len(lemmas))

    def carry(self, proved: Theorem, stated: Theorem) -> None:
        """Proves the theorem of the system without ghosts from that of the one with them."""
        key, next_step = self._ghosted.key, f"{self._ghosted.key}/next-step"
        changes = (":instance", f"{key}/run/changes", ("time", (next_step, "self", "time")))
        needs_change = any(each[0] == next_step for each in witnesses(proved.statement))
        self._carry(proved, stated, [], [changes] * needs_change)

    def _carry(
        self, proved: Theorem, stated: Theorem, lemmas: list[Event], uses: list[Form]
    ) -> None:
        aliases = []
        for old, new in zip(witnesses(proved.statement), witnesses(stated.statement), strict=True):
            params = tuple(f"x{place}" for place in range(1, len(old)))
            aliases.append(call("defund", new[0], params, (old[0], *params)))
        options = (":use", (proved.name, *uses), ":witnesses", tuple(x.name for x in aliases))
        form = ("defthm-without-ghosts", stated.name, stated.statement, self._ghosted.key, *options)
        self._drafter.add_section(
            "without-ghosts", book_name(stated.book), self._drafter.definer(()), (), (),
            theorems=[*lemmas, *aliases, replace(stated.restated(), lisp=layout(form))],
        )  # fmt: skip
