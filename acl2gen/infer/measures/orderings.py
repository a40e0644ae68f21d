"""What each measure must order, told on sampled states, with the obligations that check it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from acl2gen.infer import build
from acl2gen.infer.measures.sampled_steps import NO_MOVE, Links, StepSamples
from acl2gen.infer.rules import is_bound_to_move
from acl2gen.logic import progress, refinement
from acl2gen.logic.obligation import Obligation
from acl2gen.search.program import values_in
from acl2gen.search.states import Array, Frame
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import OTHER, SELF, TASK_AT, W
from acl2gen.trusted.meaning.theory import Theory


@dataclass(frozen=True)
class Guess:
    measure: ir.Measure
    free: ir.Expr
    """Where no measure is needed."""
    helper: ir.Expr

    @property
    def rank(self) -> ir.Measure:
        return replace(self.measure, helper=None if self.helper is build.SELF else self.helper)


def holds(condition: ir.Expr, frame: Frame) -> Array:
    return values_in(frame, (condition,))[0]


class Ordering(ABC):
    part: str
    """The name of the measure."""
    names: tuple[str, ...] = (ir.SELF,)
    scope: ir.Expr = build.TRUE
    marked: ir.Expr = build.TRUE
    """A measure is needed in each state of the scope that leads to a marked one."""
    given: ir.Measure | None = None
    """The user's own measure, when only what goes with it is sought."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory

    def points(self, samples: StepSamples) -> Frame:
        every = samples.points(self.names)
        return every.take(holds(self.scope, every).nonzero()[0])

    def able(self, helper: ir.Expr) -> ir.Expr:
        """Where the helper is sure to step."""
        return build.and_(build.at_most(build.number(0), helper), build.less(helper, build.COUNT))

    @abstractmethod
    def links(self, samples: StepSamples) -> Links: ...

    @abstractmethod
    def obligations(self, guess: Guess) -> Sequence[Obligation]: ...

    def _steps(self, samples: StepSamples) -> Links:
        links = samples.links(self.names)
        return links.take(
            links.changes & holds(self.scope, links.before) & holds(self.scope, links.after)
        )


def blocker(system: ir.System) -> ir.Expr:
    """Whether `other` blocks `self`, in a pairwise system."""
    return build.or_(
        *(
            build.and_(build.at(system, [place]), build.canonical(step.blocker))
            for place, step in enumerate(system.steps)
            if step.blocker
        )
    )


def unblocked(system: ir.System, task: ir.Expr, places: Sequence[int]) -> ir.Expr:
    """Whether the task is at one of the steps, and can take it."""
    guards = {at: build.substitute(system.steps[at].unblocked, {ir.SELF: task}) for at in places}
    if len(places) > 1:
        guards = {
            at: build.or_(build.not_(build.at(system, [at], task)), guard)
            for at, guard in guards.items()
        }
    return build.and_(build.at(system, places, task), *guards.values())


def due(system: ir.System, task: ir.Expr, places: Sequence[int]) -> ir.Expr:
    """Whether it also must, and so can be waited for."""
    return unblocked(system, task, [at for at in places if is_bound_to_move(system.steps[at])])


class Blocking(Ordering):
    """`nlock` falls from a task to its blocker."""

    part = "nlock"

    def __init__(self, theory: Theory) -> None:
        super().__init__(theory)
        self._blocks = blocker(theory.system)

    def links(self, samples: StepSamples) -> Links:
        states = samples.states
        pairs = samples.points((ir.SELF, ir.OTHER))
        pairs = pairs.take(holds(self._blocks, pairs).nonzero()[0])
        waiter, ahead = pairs.bindings[ir.SELF], pairs.bindings[ir.OTHER]
        before, after = (Frame(states, pairs.rows, {ir.SELF: each}) for each in (waiter, ahead))
        return Links(before, after, waiter, np.full(len(waiter), NO_MOVE))

    def obligations(self, guess: Guess) -> Sequence[Obligation]:
        return progress.deadlock_by_nlock(self.theory, guess.measure).obligations


class Waiting(Ordering):
    """`nstrv` falls, while `self` stays at one step, until `noblk` holds."""

    part = "nstrv"

    def __init__(
        self,
        theory: Theory,
        wait: int,
        blocked: ir.Expr,
        given: ir.TaskMeasures | ir.SystemMeasures,
    ) -> None:
        super().__init__(theory)
        self.wait, self.given, self._noblk = wait, given.nstrv, given.noblk
        self.scope, self.marked = build.at(theory.system, [wait]), blocked
        if given.noblk:
            self.scope = build.and_(self.scope, build.not_(build.canonical(given.noblk)))
            self.marked = build.TRUE

    def _measures(self, guess: Guess) -> tuple[ir.Expr, ir.Measure]:
        return self._noblk or guess.free, self.given or guess.measure

    def _here(self, obligations: Sequence[Obligation]) -> list[Obligation]:
        """About a task at this step alone. It is `other` whenever `self` steps."""
        return [
            replace(each, hypotheses=(*each.hypotheses, self.theory.at(self.wait, waiter)))
            for each in obligations
            for waiter in [TASK_AT(OTHER if each.steps else SELF, W)]
            if not each.name.endswith(("/nlock-falls", "/rests-aside"))
        ]


class WaitingForOne(Waiting):
    """In the task-level theory, where only the steps of `other` count."""

    names = (ir.SELF, ir.OTHER)

    def links(self, samples: StepSamples) -> Links:
        links = self._steps(samples)
        return links.take(links.mover == links.before.bindings[ir.OTHER])

    def obligations(self, guess: Guess) -> Sequence[Obligation]:
        whole = progress.task_level_progress(self.theory, guess.measure, *self._measures(guess))
        return self._here(whole.obligations)


class WaitingForAll(Waiting):
    """In the system-level theory, where the helper is the `starver`."""

    def able(self, helper: ir.Expr) -> ir.Expr:
        system = self.theory.system
        can_help = unblocked if helper is build.SELF else due
        return build.and_(super().able(helper), can_help(system, helper, range(len(system.steps))))

    def links(self, samples: StepSamples) -> Links:
        links = self._steps(samples)
        return links.take(~links.is_own)

    def obligations(self, guess: Guess) -> Sequence[Obligation]:
        whole = progress.system_level_progress(self.theory, *self._measures(guess), guess.helper)
        return self._here(whole.obligations)


class Recurring(Ordering):
    """The rank of `recurs` falls at its helper's steps, and rises at nobody's."""

    part = "rank"

    def __init__(self, theory: Theory, place: int) -> None:
        super().__init__(theory)
        self._place, self._there = (
            place,
            build.at(theory.system, [place, *theory.system.places_apart(place)]),
        )

    def links(self, samples: StepSamples) -> Links:
        links = self._steps(samples)
        there = holds(self._there, links.before) | holds(self._there, links.after)
        return links.take(~there | ~links.is_own)

    def obligations(self, guess: Guess) -> Sequence[Obligation]:
        return refinement.recurrence(self.theory, self._place, guess.rank).obligations


class Stuttering(Ordering):
    """The rank of a refinement does the same until the task changes its image."""

    part = "rank"

    def __init__(self, theory: Theory, place: int) -> None:
        super().__init__(theory)
        self._mapping = theory.mappings[place]

    def links(self, samples: StepSamples) -> Links:
        links, image = self._steps(samples), tuple(self._mapping.source.image.values())
        old, new = values_in(links.before, image), values_in(links.after, image)
        same = np.logical_and.reduce([a == b for a, b in zip(old, new, strict=True)])
        return links.take(same | ~links.is_own)

    def obligations(self, guess: Guess) -> Sequence[Obligation]:
        whole = refinement.refinement(self.theory, self._mapping, guess.rank)
        return [each for each in whole.obligations if "/rank-" in each.name]


def places_where(
    system: ir.System, samples: Sequence[StepSamples], test: ir.Expr
) -> tuple[int, ...]:
    """Those at which the test holds of every sampled task."""
    frames = [each.points([ir.SELF]) for each in samples]
    failing = {
        place
        for each in frames
        for place in values_in(each, [build.read(system.fields[0])])[0][~holds(test, each)].tolist()
    }
    return tuple(place for place in range(len(system.steps)) if place not in failing)
