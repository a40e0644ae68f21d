"""A system's definitions and theorems, from what the front end compiled and nothing else.

Proofs work on copies of a system, to which inference has added. None of those comes here. A proof
only chooses among ways to state it, each of which is sound, and the audit then looks for the result
in the books.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from acl2gen.trusted import ir
from acl2gen.trusted.meaning import endings
from acl2gen.trusted.meaning.reach import is_by_moves, rests_on_progress
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating import theorems
from acl2gen.trusted.stating.definitions import Definitions
from acl2gen.trusted.stating.theorems import Theorem


@dataclass(frozen=True)
class Reading:
    """How the proofs read a system."""

    key: str
    strict: bool = False
    """If so, `well_formed` also says that no step stutters."""
    fair_to_moves: bool = False
    """Whether the run is, even if no claim needs that."""
    with_ghosts: bool = False
    """It only names the witnesses of the theorems otherwise."""
    example: Sequence[Sequence[int]] | None = None
    """The first choices of each task in one initial state. ACL2 checks it."""


@dataclass(frozen=True)
class Route:
    """Where a claim is proved, and whether from the fairness of moves."""

    book: str
    by_moves: bool = False


@dataclass(frozen=True)
class Corollary:
    """Through a chain of maps, an invariant of the last specification holds, or its steps do."""

    maps: tuple[str, ...]
    invariant: str | None
    book: str


class StatedSystem:
    def __init__(
        self, system: ir.System, reading: Reading, stated: Callable[[ir.System], "StatedSystem"]
    ) -> None:
        self.system, self._with_ghosts = system, reading.with_ghosts
        self.specs = {each.name: stated(each.spec) for each in system.refinements}
        """By the name of the map."""
        read = system.strictly() if reading.strict and system.may_be_strict else system
        self.theory: Theory = Theory(
            read, reading.key, lambda spec: stated(spec).theory, reading.fair_to_moves
        )
        below = [each.definitions for each in self.specs.values()]
        self.definitions: Definitions = Definitions.of(self.theory, below, reading.example)
        self._mappings = {each.source.name: each for each in self.theory.mappings}
        self._invariants = {each.name: each for each in self.theory.declared}

    @property
    def claims(self) -> tuple[ir.Claim, ...]:
        return (self.system.well_formed, *self.system.claims)

    def theorem(self, claim: ir.Claim, route: Route) -> Theorem:
        """Of one of `claims`."""
        assert claim in self.claims
        return self._named(self._of_claim(claim, route))

    def corollary(self, corollary: Corollary) -> Theorem:
        owners = self.chain(corollary.maps)
        maps = [each._mappings[name] for each, name in zip(owners, corollary.maps, strict=False)]
        if corollary.invariant is None:
            theorem = theorems.chained_refinement(self.theory, maps, corollary.book)
        else:
            invariant = owners[-1]._invariants[corollary.invariant]
            theorem = theorems.mapped_invariant(self.theory, maps, invariant, corollary.book)
        return self._named(theorems.and_returns(theorem, self.theory, maps)[0])

    def chain(self, maps: Iterable[str]) -> list["StatedSystem"]:
        """This system, and the specification of each map in turn."""
        systems = [self]
        for name in maps:
            systems.append(systems[-1].specs[name])
        return systems

    def _named(self, theorem: Theorem) -> Theorem:
        return theorems.with_own_witnesses(theorem) if self._with_ghosts else theorem

    def _of_claim(self, claim: ir.Claim, route: Route) -> Theorem:
        theory, book = self.theory, route.book
        match claim.kind:
            case ir.ClaimKind.INVARIANT if claim == self.system.well_formed:
                return theorems.well_formed(theory, book)
            case ir.ClaimKind.INVARIANT:
                return theorems.invariant(theory, self._invariants[claim.name], book)
            case ir.ClaimKind.DEADLOCK:
                return theorems.deadlock(theory, book)
            case ir.ClaimKind.EVENTUALLY:
                ending = endings.awaiting(theory, claim)
                return theorems.and_claim_returns(theorems.eventually(ending, book), ending)[0]
        return self._of_progress(claim, route)

    def _of_progress(self, claim: ir.Claim, route: Route) -> Theorem:
        """Where fairness to tasks would say too little, the route has no say."""
        theory, system = self.theory, self.theory.system
        by_moves = rests_on_progress(system, claim) and (
            route.by_moves or is_by_moves(system, claim)
        )
        ending = endings.repeating(theory, claim) if by_moves else None
        if claim.kind is ir.ClaimKind.REFINEMENT:
            mapping = self._mappings[claim.name]
            theorem = theorems.refinement(theory, mapping, route.book, may_stop=by_moves)
            if ending:
                theorem = theorems.and_moves(theorem, ending, mapping)[0]
            return theorems.and_returns(theorem, theory, [mapping])[0]
        if claim.kind is ir.ClaimKind.STARVATION:
            theorem = theorems.starvation(theory, route.book)
        else:
            place = [each.name for each in system.steps].index(claim.name)
            theorem = theorems.recurs(theory, place, route.book)
        return theorems.by_moves(theorem, ending) if ending else theorem


def state_systems(
    models: Iterable[ir.Model], reading_of: Callable[[ir.System], Reading]
) -> Mapping[type, StatedSystem]:
    """The models' systems and their specifications, by class."""
    found: dict[type, StatedSystem] = {}

    def stated(system: ir.System) -> StatedSystem:
        if system.origin not in found:
            found[system.origin] = StatedSystem(system, reading_of(system), stated)
        return found[system.origin]

    for model in models:
        for system in model.systems:
            stated(system)
    # Of two functions with one name, only the first would be defined.
    assert len({each.theory.key for each in found.values()}) == len(found)
    return found
