"""What a search shows of steps that never run, and of claims that never come into play."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from acl2gen.results import Exploration
from acl2gen.search.invariants import InvariantCheck
from acl2gen.search.moves import repertoire
from acl2gen.search.space import Space
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

_DECIDED_BY = {True: (ir.Operator.OR, ir.FoldKind.ALL), False: (ir.Operator.AND, ir.FoldKind.ANY)}
"""The operator that one part can give each value, and the fold that has it over no tasks."""


@dataclass(frozen=True)
class Coverage:
    """Moves that were taken and steps that were reached, by their positions; and claims."""

    taken: frozenset[int] = frozenset()
    reached: frozenset[int] = frozenset()
    idle: tuple[ir.Invariant, ...] = ()
    """For each claim that has not come into play, a reason why that has held so far."""

    @staticmethod
    def of_nothing(system: ir.System) -> "Coverage":
        excuses = (
            *map(_excuse, system.invariants),
            *(_untriggered(each, system) for each in system.eventualities),
        )
        return Coverage(idle=tuple(filter(None, excuses)))

    def including(self, space: Space, must_stop: Callable[[], bool]) -> "Coverage":
        taken = self.taken | space.taken
        moves = repertoire(space.system).moves
        reached = {*self.reached, *(moves[each].place for each in taken)}
        for ids in space.store.chunks():
            if len(reached) == len(space.system.steps) or must_stop():
                break
            places = space.store.states(ids).columns[ir.LOC]
            reached.update(np.flatnonzero(np.bincount(places.ravel())).tolist())
        if self.idle and must_stop():
            return Coverage(taken, frozenset(reached))
        check = InvariantCheck(space, self.idle)
        check.finish()
        idle = tuple(each for each in self.idle if each.name not in check.breaches)
        return Coverage(taken, frozenset(reached), idle)


def notes(system: ir.System, explored: Sequence[Exploration], coverage: Coverage) -> Iterator[str]:
    counts = ", ".join(str(each.tasks) for each in explored)
    complete = all(each.complete for each in explored)
    where = f"with N={counts}" if complete else f"in the states searched with N={counts}"
    unreached = set(range(len(system.steps))) - coverage.reached
    untaken = [
        each
        for each in repertoire(system).moves
        if each.number not in coverage.taken and each.place not in unreached
    ]
    acting = {place for role in system.roles if role.acts for place in role.places}
    located = [each.name for each in system.invariants if _locates(system, each, unreached)]
    if unreached:
        them = "them" if len(unreached) > 1 else "it"
        about = f"a claim about {them}" + (f" ({', '.join(located)})" if located else "")
        ends = all(system.steps[each].final for each in unreached)
        what = "No task finishes" if ends else f"{_steps(system, unreached)} never taken"
        yield f"{what} {where}, so {about} may be vacuous."
    if stuck := {x.place for x in untaken if x.place not in acting and not _is_final(x.step)}:
        yield f"{_steps(system, stuck)} reached but never taken {where}: the wait never ends."
    if idle := [each.step.name for each in untaken if each.place in acting]:
        subject = f"Actions {', '.join(idle)} are" if idle[1:] else f"Action {idle[0]} is"
        yield f"{subject} never enabled {where}."
    triggered = {each.name for each in system.eventualities}
    for each in (x for x in coverage.idle if len(x.tasks) <= explored[-1].tasks):
        if each.name in triggered:
            yield f"The claim {each.name} may be vacuous: its `after=` is never true {where}."
        elif each.name not in located:
            yield (
                f"The invariant {each.name} may be vacuous: the case that it is about never arises"
                f" {where}."
            )


@lru_cache(maxsize=1024)
def _untriggered(claim: ir.Eventuality, system: ir.System) -> ir.Invariant | None:
    """An invariant that holds where `after=` is false of all tasks of the claim's role."""
    if not claim.after:
        return None
    span, loc = claim.span, system.fields[0].type

    def op(operator: ir.Operator, *args: ir.Expr) -> ir.Expr:
        return ir.Op(ir.BOOL, span, operator, args)

    role = claim.owner.role if claim.owner else None
    places = range(len(system.steps))
    outside = [] if role is None else [x for x in places if x not in system.roles[role].places]
    reads = [ir.Read(loc, span, ir.Var(ir.INT, span, each), ir.LOC) for each in claim.tasks]
    strangers = [op(ir.Operator.EQ, x, ir.Const(loc, span, at)) for x in reads for at in outside]
    false = op(ir.Operator.NOT, claim.after)
    clause = op(ir.Operator.OR, *strangers, false) if strangers else false
    return ir.Invariant(claim.name, span, claim.tasks, (clause,))


@lru_cache(maxsize=1024)
def _excuse(invariant: ir.Invariant) -> ir.Invariant | None:
    """An invariant that holds where CPython never gets to the last part of any clause."""
    clauses = [_before_last(each, True) for each in invariant.clauses]
    if not clauses or None in clauses:
        return None
    return replace(invariant, clauses=tuple(filter(None, clauses)))


def _before_last(expr: ir.Expr, value: bool) -> ir.Expr | None:
    """When the expression has that value, whatever its last part is."""

    def op(operator: ir.Operator, *args: ir.Expr) -> ir.Expr:
        return ir.Op(ir.BOOL, expr.span, operator, args)

    def is_(part: ir.Expr, wanted: bool) -> ir.Expr:
        return part if wanted else op(ir.Operator.NOT, part)

    match found := walk.unnamed(expr):
        case ir.Op(operator=ir.Operator.NOT):
            return _before_last(found.args[0], not value)
        case ir.Op(args=(*firsts, _)) if found.operator is _DECIDED_BY[value][0]:
            parts = [is_(each, value) for each in firsts]
            return op(ir.Operator.OR, *parts) if len(parts) > 1 else parts[0]
        case ir.Op(operator=ir.Operator.IF, args=(test, *branches)):
            for branch, taken in zip(map(walk.unnamed, branches), (True, False), strict=True):
                if isinstance(branch, ir.Const) and branch.value == value:
                    return is_(test, taken)
        case ir.Fold() if found.kind is _DECIDED_BY[value][1]:
            body = _before_last(found.body, value) or ir.Const(ir.BOOL, expr.span, False)
            return replace(found, kind=ir.FoldKind.ALL, body=body)
    return None


def _steps(system: ir.System, places: set[int]) -> str:
    names = ", ".join(system.steps[at].name for at in sorted(places))
    return f"Steps {names} are" if len(places) > 1 else f"Step {names} is"


def _is_final(step: ir.Step) -> bool:
    guard = walk.unnamed(step.guard)
    return step.final or (isinstance(guard, ir.Const) and not guard.value)


def _locates(system: ir.System, invariant: ir.Invariant, places: set[int]) -> bool:
    """Whether the invariant names one of these steps."""
    found = walk.nodes(*invariant.clauses)
    steps = system.fields[0].type
    return any(isinstance(x, ir.Const) and x.type == steps and x.value in places for x in found)
