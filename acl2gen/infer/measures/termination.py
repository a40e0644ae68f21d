"""Finds an argument that what is pending ends: a rank of few words, and who lowers it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from itertools import product

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.budget import Budget, Exhausted
from acl2gen.infer.measures.abstraction import Word
from acl2gen.infer.measures.elimination import (
    ASCENDING,
    DESCENDING,
    ORDERS,
    TRIGGER,
    Elimination,
    Masks,
    Transitions,
)
from acl2gen.infer.measures.pending import Argued, Help, Pending
from acl2gen.infer.measures.ranking import bits
from acl2gen.infer.measures.sampled_steps import StepSamples
from acl2gen.infer.measures.selection import fewest
from acl2gen.infer.measures.transitions import Encoding
from acl2gen.infer.measures.verifier import Verifier
from acl2gen.infer.outcome import Cause, Obstacle
from acl2gen.search.program import values_in
from acl2gen.trusted import ir


def _size(encoding: Encoding, active: int) -> int:
    return sum(bool(each & active) for each in encoding.words)


class Termination:
    """`argued` fits the samples. Without one, `obstacle` says why."""

    def __init__(
        self,
        pending: Pending,
        vocabularies: Iterable[Sequence[Word | Help]],
        samples: Sequence[StepSamples],
        extremes: Sequence[ir.Expr],
        budget: Budget,
    ) -> None:
        self._pending, self._budget = pending, budget
        self.argued: Argued | None = None
        self._samples, self._extremes = samples, extremes
        for words in vocabularies:
            self._encoding = self._wide = Encoding(pending, words)
            for each in samples:
                self._wide.absorb(each, budget)
            if (active := self._selected(self._wide)) is not None:
                self._adopt(active)
                return

    def _selected(self, wide: Encoding) -> int | None:
        """Without an order of tasks if that takes no more words, as it is easier to prove."""
        best = fewest(wide.transitions, [DESCENDING, ASCENDING, *wide.words], self._narrowed)
        if best and best & ORDERS:
            budget = self._budget
            with suppress(Exhausted):
                self._budget = budget.share(tuning.SHARE_FOR_GUESS, tuning.UNITS_WITHOUT_ORDER)
                plain = fewest(wide.transitions, [*wide.words], self._narrowed)
                best = plain if plain and _size(wide, plain) <= _size(wide, best) else best
            self._budget = budget
        return best

    def _adopt(self, active: int) -> None:
        self._active = active | TRIGGER
        self._encoding = self._wide.narrowed(self._active)
        self.argued = self._written()

    def _masks(self, active: int) -> Masks:
        whole = active & self._encoding.of_whole
        each = active & ~self._encoding.helps if active & self._encoding.of_each else 0
        return Masks(whole, whole, each, active & ~ORDERS)

    def _eliminated(self, transitions: Transitions, masks: Masks) -> Elimination:
        def visit(views: int) -> None:
            self._budget.spend(views / tuning.VIEWS_PER_UNIT)

        visit(len(transitions))
        return Elimination(transitions, masks, visit)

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

    def reworded(self, verifier: Verifier, budget: Budget) -> Argued | None:
        """An argument in other words, to which the invariants so far allow no counterexample.

        Words that fit the samples by chance lead the search for invariants after false lemmas.
        """
        rival, most = copy(self), len(self._encoding.words) + tuning.MOST_WORDS_ADDED
        rival._budget, argued = budget, self.argued
        for _ in range(tuning.MOST_REWORDINGS):
            assert argued
            obligations = self._pending.obligations(argued)
            if not (objections := verifier.objections(obligations, budget, further=True)):
                return argued
            rival._wide = wide = rival._wide.copy()
            wide.absorb(verifier.samples(objections, expand=True), budget)
            active = rival._selected(wide)
            if active is None or _size(wide, active) > most:
                return None
            rival._adopt(active)
            argued = rival.refine(verifier, budget)
        return None

    @property
    def obstacle(self) -> Obstacle:
        pending, encoding = self._pending, self._encoding
        left = Elimination(encoding.transitions, self._masks(~ORDERS), lambda _: None).left
        taken = {encoding.moves[each.bit_length() - 1] for each in bits(left)}
        names = [move.shown for at, (_, move) in enumerate(pending.system.moves) if at in taken]
        listed = ", ".join(dict.fromkeys(names))
        how = f"tasks may take {listed} for ever" if names else "no task may be bound to move"
        detail = f"no {pending.part} was found: it seems that while {pending.what}, {how}"
        return Obstacle(Cause.NO_MEASURE, pending.part, detail)
