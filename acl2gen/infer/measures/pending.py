"""What must come to an end in each kind of claim, and which moves can be relied on to end it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from acl2gen.infer import build
from acl2gen.infer.measures.mining import variables
from acl2gen.infer.measures.orderings import due, holds, unblocked
from acl2gen.infer.measures.sampled_steps import Links
from acl2gen.logic import progress, refinement
from acl2gen.logic.obligation import Obligation
from acl2gen.search.program import values_in
from acl2gen.search.states import Array, Frame
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theory

EACH = build.var(ir.EACH)


@dataclass(frozen=True)
class Help:
    """Something that task `EACH` is sure to do, if it goes on offering it."""

    offered: ir.Expr
    moves: frozenset[int]
    """Any of these is what it does. They are positions in `System.moves`."""
    names: tuple[str, ...] = ()
    """What `helper_of_NAME` calls it."""
    rests_on: tuple[str, ...] = ()
    helper: ir.Expr | None = None
    """The only task that offers it, if there is one."""
    comes_free: int | None = None
    """A strong move that may be blocked. It helps only if it is unblocked again and again."""


@dataclass(frozen=True)
class Argued:
    """An argument that fits the samples."""

    region: ir.Expr
    rank: ir.Measure
    helper: ir.Expr
    helps: Sequence[tuple[ir.Expr, Help]]
    """Each with when it is the helper's."""


class Pending(ABC):
    part: str
    """The name of the measure."""
    subjects: tuple[str, ...] = (ir.SELF,)
    is_impersonal = False
    """Whether it is the same for every task."""
    scope: ir.Expr = build.TRUE
    """Where the rank may not rise."""
    trigger: ir.Expr = build.TRUE
    met: ir.Expr = build.FALSE
    """Where no help is needed. A step out of there must lower the rank."""
    mentions: Sequence[ir.Expr] = ()
    """The conditions of the claim itself."""

    def __init__(self, theory: Theory, what: str) -> None:
        self.theory, self.system, self.what = theory, theory.system, what
        self._every_move = frozenset(range(len(self.system.moves)))

    def inside(self, frame: Frame) -> Array:
        return holds(self.scope, frame)

    def ends(self, links: Links) -> Array:
        """The steps within the scope that end it."""
        return np.zeros(len(links.mover), bool)

    def helps(self, pointers: Sequence[ir.Expr]) -> Iterator[Help]:
        """Those of the task itself, then of a task that the model names, and then of any."""
        offered = list(self.offered())
        for helper in (build.SELF, *pointers, None):
            if not (helper and self.is_impersonal and variables(helper)):
                yield from (replace(each, helper=helper) for each in offered)

    @abstractmethod
    def offered(self) -> Iterator[Help]: ...

    @abstractmethod
    def obligations(self, argued: Argued) -> Sequence[Obligation]: ...


class Starving(Pending):
    """Starvation freedom in the system-level theory. The helper is the `starver`."""

    part = "nstrv"

    def __init__(self, theory: Theory) -> None:
        super().__init__(theory, "a task waits")
        guards = (build.canonical(step.unblocked) for step in self.system.steps)
        self.scope = build.at(
            self.system, (at for at, x in enumerate(guards) if x is not build.TRUE)
        )

    def ends(self, links: Links) -> Array:
        return links.is_own

    def helps(self, pointers: Sequence[ir.Expr]) -> Iterator[Help]:
        free = unblocked(self.system, EACH, range(len(self.system.steps)))
        yield Help(free, self._every_move, helper=build.SELF)
        yield from (each for each in super().helps(pointers) if each.helper is not build.SELF)

    def offered(self) -> Iterator[Help]:
        yield Help(due(self.system, EACH, range(len(self.system.steps))), self._every_move)

    def measures(self, argued: Argued) -> ir.SystemMeasures:
        return ir.SystemMeasures(build.not_(self.scope), argued.rank, argued.helper)

    def obligations(self, argued: Argued) -> Sequence[Obligation]:
        free = build.not_(self.scope)
        return progress.system_level_progress(
            self.theory, free, argued.rank, argued.helper
        ).obligations


class Polling(Pending):
    """A rank with a helper, where starvation freedom says that every task steps."""

    part = "rank"

    def offered(self) -> Iterator[Help]:
        yield Help(build.TRUE, self._every_move)

    @staticmethod
    def rank(argued: Argued) -> ir.Measure:
        return ir.Measure(argued.rank.parts, build.SPAN, argued.helper, argued.rank.listings)


class Returning(Polling):
    def __init__(self, theory: Theory, place: int) -> None:
        super().__init__(theory, f"a task keeps away from {theory.system.steps[place].shown}")
        self._place = place
        self.scope = build.not_(build.at(self.system, [place, *theory.system.places_apart(place)]))

    def obligations(self, argued: Argued) -> Sequence[Obligation]:
        return refinement.recurrence(self.theory, self._place, self.rank(argued)).obligations


class Stalling(Polling):
    def __init__(self, theory: Theory, place: int) -> None:
        super().__init__(theory, "the image of a task stays as it is")
        self._mapping = theory.mappings[place]

    def ends(self, links: Links) -> Array:
        image = tuple(self._mapping.source.image.values())
        pairs = zip(values_in(links.before, image), values_in(links.after, image), strict=True)
        changes: Array = np.logical_or.reduce([old != new for old, new in pairs])
        return changes & links.is_own

    def obligations(self, argued: Argued) -> Sequence[Obligation]:
        whole = refinement.refinement(self.theory, self._mapping, self.rank(argued))
        return [each for each in whole.obligations if "/rank-" in each.name]


def place_of(system: ir.System, claim: ir.Claim) -> int:
    """Of the step that recurs, or of the map."""
    named = system.steps if claim.kind is ir.ClaimKind.RECURS else system.refinements
    return [each.name for each in named].index(claim.name)


def by_tasks(theory: Theory, claim: ir.Claim) -> Pending:
    if claim.kind is ir.ClaimKind.STARVATION:
        return Starving(theory)
    kind = Returning if claim.kind is ir.ClaimKind.RECURS else Stalling
    return kind(theory, place_of(theory.system, claim))
