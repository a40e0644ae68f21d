"""Finds an argument that what is pending ends: a rank of few words, and who lowers it."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.measures.abstraction import Word
from acl2gen.infer.measures.elimination import (
    ASCENDING,
    DESCENDING,
    TRIGGER,
    Elimination,
    Masks,
    Transitions,
)
from acl2gen.infer.measures.pending import Argued, Help, Pending
from acl2gen.infer.measures.ranking import bits
from acl2gen.infer.measures.samples import Samples
from acl2gen.infer.measures.selection import fewest
from acl2gen.infer.measures.transitions import Encoding
from acl2gen.infer.measures.verifier import Verifier
from acl2gen.infer.outcome import Cause, Obstacle
from acl2gen.search.program import values_in
from acl2gen.trusted import ir

_ORDERS = DESCENDING | ASCENDING


class Termination:
    """`argued` fits the samples. Without one, `obstacle` says why."""

    def __init__(
        self,
        pending: Pending,
        vocabularies: Iterable[Sequence[Word | Help]],
        samples: Sequence[Samples],
        extremes: Sequence[ir.Expr],
        budget: Budget,
    ) -> None:
        self._pending, self._budget = pending, budget
        self.argued: Argued | None = None
        self._samples, self._extremes = samples, extremes
        for words in vocabularies:
            self._encoding = encoding = Encoding(pending, words)
            for each in samples:
                encoding.absorb(each, budget)
            candidates = [*encoding.words, DESCENDING, ASCENDING]
            if (active := fewest(encoding.transitions, candidates, self._narrowed)) is not None:
                self._active = active | TRIGGER
                encoding.narrow(self._active)
                self.argued = self._written()
                return

    def _masks(self, active: int) -> Masks:
        whole = active & self._encoding.of_whole
        each = active & ~self._encoding.helps if active & self._encoding.of_each else 0
        return Masks(whole, whole, each, active & ~_ORDERS)

    def _eliminated(self, transitions: Transitions, masks: Masks) -> Elimination:
        self._budget.spend(len(transitions) / tuning.VIEWS_PER_UNIT)
        return Elimination(transitions, masks)

    def _narrowed(self, transitions: Transitions, active: int) -> Transitions | None:
        if not active & self._encoding.helps and transitions.states:
            return None
        self._budget.spend(len(transitions) / tuning.ITEMS_PER_UNIT)
        seen = transitions.through(active | TRIGGER)
        return seen if self._eliminated(seen, self._masks(active | TRIGGER)).succeeds else None

    def _written(self) -> Argued:
        """Each part of the argument reads only what it must."""
        transitions, masks = self._encoding.transitions, self._masks(self._active)
        words = [*reversed(self._encoding.words), TRIGGER]
        for part, word in product(("each", "whole", "helps", "region"), words):
            fewer = masks._replace(**{part: getattr(masks, part) & ~word})
            is_fixed = not fewer.region & TRIGGER or word & self._encoding.helps
            if fewer != masks and not is_fixed and self._eliminated(transitions, fewer).succeeds:
                masks = fewer
        solution = self._eliminated(transitions, masks).solution()
        return self._encoding.argued(solution, masks, self._likeliest)

    def _likeliest(self, helps: ir.Expr) -> ir.Expr | None:
        """Of the extremes, the one that most often helps. It may be why some task always does."""
        pending, counts = self._pending, np.zeros(len(self._extremes), int)
        tests = [build.substitute(helps, {ir.EACH: each}) for each in self._extremes]
        for each in self._samples if tests else ():
            points = each.points(pending.subjects, once=True, expanded=True)
            counts += (np.array(values_in(points, tests)) & pending.inside(points)).sum(axis=1)
        return self._extremes[int(counts.argmax())] if tests else None

    def refine(self, verifier: Verifier, budget: Budget) -> Argued:
        """Learns from the counterexamples that the same words can cope with.

        The others are likely to be unreachable, and are left to the search for invariants.
        """
        self._budget, argued = budget, self._written()
        for _ in range(tuning.MOST_REFINEMENTS):
            before = self._encoding
            for found in verifier.objections(self._pending.obligations(argued), budget):
                trial = self._encoding.copy()
                trial.absorb(verifier.samples([found], expand=True), budget)
                is_news = len(trial.transitions) > len(self._encoding.transitions)
                masks = self._masks(self._active)
                if is_news and self._eliminated(trial.transitions, masks).succeeds:
                    self._encoding = trial
            if self._encoding is before or (better := self._written()) == argued:
                break
            argued = better
        self.argued = argued
        return argued

    @property
    def obstacle(self) -> Obstacle:
        pending, encoding = self._pending, self._encoding
        left = Elimination(encoding.transitions, self._masks(-1)).left
        taken = {encoding.moves[each.bit_length() - 1] for each in bits(left)}
        names = [move.shown for at, (_, move) in enumerate(pending.system.moves) if at in taken]
        listed = ", ".join(dict.fromkeys(names))
        how = f"tasks may take {listed} for ever" if names else "no task may be bound to move"
        detail = f"no {pending.part} was found: it seems that while {pending.what}, {how}"
        return Obstacle(Cause.NO_MEASURE, pending.part, detail)
