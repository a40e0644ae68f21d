"""The functions that give one system, and its claims, their meaning in ACL2."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import beyond_pair, free_variables, nodes
from acl2gen.trusted.meaning.dynamics import EACH, Dynamics
from acl2gen.trusted.meaning.fairness import FairMoves
from acl2gen.trusted.meaning.names import TAKEN_KEYS, Namespace
from acl2gen.trusted.meaning.properties import Property
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.reach import is_fair_to_moves
from acl2gen.trusted.meaning.roles import RoleImage, role_image
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    FALSE,
    LE,
    LT,
    NO_RECORD,
    SELF,
    SHARED_OF,
    TASK_AT,
    TASK_COUNT,
    TRUE,
    ZERO,
    A,
    Constructor,
    Defined,
    N,
    Sort,
    Symbol,
    Term,
    W,
    WorldMap,
    conjoin,
    define,
    disjoin,
    negate,
    number,
)
from acl2gen.trusted.meaning.translate import TASK_VARIABLES, Scope, local_scope, record_of

__all__ = ["Mapping", "Outcome", "Property", "Theories", "Theory", "is_local"]

_GHOSTED = "+ghosts"
"""Ends the key of a system with ghost fields."""


def is_local(exprs: Iterable[ir.Expr]) -> bool:
    """Whether the expressions read no task but `self`."""
    return beyond_pair(*exprs) is None


@dataclass(frozen=True, eq=False)
class Mapping:
    """A refinement's map."""

    source: ir.Refinement
    prefix: str
    spec: "Theory"
    image: WorldMap
    local_task: Defined | None
    """When the task-level theory can state the refinement."""
    raises: Defined | None
    role: RoleImage | None = None

    @property
    def seen(self) -> Symbol:
        """The world of the specification."""
        return self.role.image if self.role else self.image


@dataclass(frozen=True, eq=False)
class Finishing:
    """What deadlock freedom speaks of, where tasks may finish."""

    finished: Defined
    all_finished: Fold
    all_halted: Fold


@dataclass(frozen=True, eq=False)
class Outcome:
    """An `@eventually` claim, as predicates of its tasks."""

    source: ir.Eventuality
    prefix: str
    goal: Defined
    trigger: Defined | None
    raises: Defined | None
    hazards: tuple[tuple[Term, Span, str], ...]

    @property
    def shown(self) -> str:
        return self.source.shown


class Theory(Dynamics):
    def __init__(
        self,
        system: ir.System,
        key: str,
        theory_of: Callable[[ir.System], "Theory"],
        by_moves: bool = False,
    ) -> None:
        """`by_moves` makes the run fair to each move, whatever the claims are."""
        super().__init__(system, key)
        self.at_recurring = {
            place: define(f"{name}/recurs/at", (SELF, W), self._at_or_of_another_role(place))
            for place, name in enumerate(self.step_names)
            if system.steps[place].recurs
        }
        declared = [each for each in system.invariants if not each.inferred]
        self.declared = [self.state_invariant(each) for each in declared]
        self.mappings = [self.mapping(each, theory_of(each.spec)) for each in system.refinements]
        # Names are given in an order that inference does not change, so proofs use the stated ones.
        written = (each for each in system.eventualities if not each.inferred)
        claimed = {x.name: self.outcome_of(x) for x in sorted(written, key=_position)}
        self.claimed_outcomes = list(claimed.values())
        self.fairness = FairMoves(self) if by_moves or is_fair_to_moves(system) else None
        self.outcomes = [claimed.get(x.name) or self.outcome_of(x) for x in system.eventualities]
        self.given = [self.typed, *(self.state_invariant(x, "invariant") for x in _lasting(system))]
        """The invariants that nobody need write or infer."""
        self.inferred = [self.state_invariant(each) for each in system.invariants if each.inferred]

    @cached_property
    def real(self) -> "Theory":
        """Of the system without ghost fields."""
        if not self.system.plain:
            return self
        specs = {each.spec.system.origin: each.spec for each in self.mappings}
        plain = replace(self.system.plain, ghosted=self.system)
        return Theory(plain, self.key.removesuffix(_GHOSTED), lambda x: specs[x.origin])

    def outcome_of(self, source: ir.Eventuality) -> Outcome:
        prefix, term = self._member(source.name), self.translator.term
        params = (*(TASK_VARIABLES[each] for each in source.tasks), W)

        def function(suffix: str, body: Term) -> Defined:
            comment = f"The {suffix} of {source.name}" * (suffix != "raises")
            return define(f"{prefix}/{suffix}", params, body, comment, source.span)

        hazards = tuple((term(each.condition), each.span, each.reason) for each in source.hazards)
        return Outcome(
            source,
            prefix,
            function("goal", term(source.goal)),
            function("trigger", term(source.after)) if source.after else None,
            function("raises", disjoin(*(each[0] for each in hazards))) if hazards else None,
            hazards,
        )

    def _at_or_of_another_role(self, place: int) -> Term:
        others = (self.at(each, TASK_AT(SELF, W)) for each in self.system.places_apart(place))
        return disjoin(self.at(place, TASK_AT(SELF, W)), *others)

    @property
    def all_halted(self) -> Fold:
        """A deadlock, unless all have finished."""
        if self.fairness and not all(move.exact for _, move in self.system.moves):
            return self.fairness.all_stuck
        return self.finishing.all_halted if self.finishing else self.all_blocked

    @cached_property
    def surely_at_ease(self) -> Defined:
        """Of a specification, whose moves need not be defined."""
        cases = []
        for place, step in enumerate(self.system.steps):
            fair = (x.unblocked for x in step.moves if x.fair is not ir.Fairness.NONE)
            free = (x.unblocked for x in step.moves if x.fair is ir.Fairness.NONE and x.exact)
            is_due, can_move = (disjoin(*map(self.translator.term, x)) for x in (fair, free))
            rests = TRUE if step.final else conjoin(can_move, negate(is_due))
            cases.append(conjoin(self.at(place, TASK_AT(SELF, W)), rests))
        comment = "Whether task SELF has finished, or can take only moves that are not fair"
        return define(f"{self.key}/surely-at-ease", (SELF, W), disjoin(*cases), comment)

    @cached_property
    def finishing(self) -> Finishing | None:
        finals = (place for place, step in enumerate(self.system.steps) if step.final)
        body = disjoin(*(self.at(place, TASK_AT(SELF, W)) for place in finals))
        if body is FALSE:
            return None
        comment = "Whether task SELF has finished. It is then not blocked, and its steps are rests"
        finished = define(f"{self.key}/finished", (SELF, W), body, comment)
        halted = disjoin(self.blocked(EACH, W), finished(EACH, W))
        return Finishing(
            finished,
            self._every("all-finished", finished(EACH, W)),
            self._every("all-halted", halted, "Whether no task can move"),
        )

    @cached_property
    def typed(self) -> Property:
        """The invariant that the types of the fields give."""

        def in_range(fields: tuple[ir.Field, ...], record: Term) -> Iterable[Term]:
            for each in fields:
                if isinstance(each.type, ir.EnumType):
                    value = self.translator.accessors[each.name](record)
                    yield from (LE(ZERO, value), LT(value, number(len(each.type.members))))

        system, prefix = self.system, f"{self.key}/typed"
        free = free_variables(*system.facts)
        of_each = (self.translator.term(each) for each in system.facts if free[each])
        own = conjoin(*in_range(system.fields, TASK_AT(SELF, W)), *of_each)
        comment = "Steps and enum members are in range"
        comment += ", and each field stands for a Python value" * bool(system.facts)
        predicate = define(prefix, (SELF, W), own, comment)
        shared = in_range(system.shared, SHARED_OF(W))
        whole = conjoin(
            *self.allows_count(TASK_COUNT(W)),
            *(shared if system.shared else [EQUAL(SHARED_OF(W), NO_RECORD)]),
            *(self.translator.term(each) for each in system.facts if not free[each]),
            self._every("typed/tasks", predicate(EACH, W))(W),
        )
        holds = define(f"{prefix}/holds", (W,), whole)
        return Property("(typing)", prefix, system.span, (SELF,), (), predicate, holds)

    def mapping(self, source: ir.Refinement, spec: "Theory") -> Mapping:
        prefix, translator = self._member(source.name), self.translator
        for enum, members in spec.translator.constants.items():
            translator.constants.setdefault(enum, members)

        def image(record: Constructor, scope: Scope) -> Term:
            return record_of(record, lambda each: translator.term(source.image[each.field], scope))

        comment, local = f"The map {source.name}, to a task of {spec.system.name}", None
        if self.system.pairwise and spec.system.pairwise and is_local(source.image.values()):
            body = image(spec.translator.task, local_scope())
            local = define(f"{prefix}/local-task", (SELF, A, N), body, comment, source.span)
            task = define(f"{prefix}/task", (SELF, W), local(SELF, TASK_AT(SELF, W), TASK_COUNT(W)))
        else:
            body = image(spec.translator.task, Scope())
            task = define(f"{prefix}/task", (SELF, W), body, comment, source.span)
        shared = define(f"{prefix}/shared", (W,), image(spec.translator.shared, Scope()))
        world, role = WorldMap(f"{prefix}/image", Sort.WORLD, task, shared), None
        hazard = translator.hazard(source.hazards, Scope())
        if source.owner:
            role = role_image(self.system, translator, source.owner.role or 0, world)
            hazard = conjoin(role.has(SELF), hazard)
        raises = None if hazard is FALSE else define(f"{prefix}/raises", (SELF, W), hazard)
        return Mapping(source, prefix, spec, world, local, raises, role)


def _position(claim: ir.Eventuality) -> tuple[int, str]:
    return claim.span.line, claim.name


def _lasting(system: ir.System) -> Iterator[ir.Invariant]:
    """The parts of the assumptions that read only what no move changes."""
    changing = {name for _, move in system.moves for name in move.action.updates}

    def lasts(clause: ir.Expr) -> bool:
        reads = (each for each in nodes(clause) if isinstance(each, ir.Read | ir.ReadShared))
        return changing.isdisjoint(each.field for each in reads)

    for each in system.assumptions:
        if clauses := tuple(filter(lasts, each.clauses)):
            yield replace(each, name=f"{each.name}_lasts", clauses=clauses, inferred=True)


class Theories:
    """The theories of a project's systems, under keys that differ."""

    def __init__(self) -> None:
        self._keys = Namespace(TAKEN_KEYS)
        self._key_of: dict[type, str] = {}
        self._built: dict[ir.System, Theory] = {}

    def key(self, system: ir.System) -> str:
        if system.origin not in self._key_of:
            self._key_of[system.origin] = self._keys.take(system.name)
        return self._key_of[system.origin] + _GHOSTED * bool(system.plain)

    def __call__(self, system: ir.System) -> Theory:
        if system not in self._built:
            self._built[system] = Theory(system, self.key(system), self)
        return self._built[system]
