"""Conjectures about a roster: a shared list in which tasks enter themselves, to wait their turn.

A task's position falls only if it is listed once, and the first item must be a task that waits.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from acl2gen.infer import build
from acl2gen.infer.build import SELF
from acl2gen.infer.invariants.lemma import Lemma
from acl2gen.infer.measures.mining import Mine, conditions, is_chosen, variables
from acl2gen.infer.measures.orderings import places_where
from acl2gen.infer.measures.sampled_steps import StepSamples
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import nodes

_COST = 1
_ZERO = build.number(0)
_ROW, _LATER = (build.key(ir.INT, each, 0) for each in ("row", "later"))


class _Roster(NamedTuple):
    table: ir.Expr
    length: ir.Expr
    column: int
    entry: ir.Expr
    """What stands for `self` in that column."""

    def item(self, position: ir.Expr) -> ir.Expr:
        return build.item(self.table, [position], self.column, self.entry.type)

    def fold(self, kind: ir.FoldKind, body: ir.Expr, row: str = "row") -> ir.Expr:
        return build.fold(kind, row, build.TRUE, body, build.positions(self.length))


def has_rosters(mine: Mine) -> bool:
    return bool(_rosters(mine))


def positions(mine: Mine) -> Iterator[ir.Expr]:
    """That of `self` in each roster."""
    for each in _rosters(mine):
        is_own = build.equal(each.item(_ROW), each.entry)
        yield build.fold(ir.FoldKind.MIN, "row", is_own, _ROW, each.table)


def who_is_listed(mine: Mine, samples: Sequence[StepSamples]) -> Iterator[Lemma]:
    every = tuple(range(len(mine.system.steps)))
    where = partial(places_where, mine.system, samples)
    for roster in _rosters(mine):
        item = roster.item(_ROW)
        differs = build.or_(
            build.at_most(_LATER, _ROW), build.not_(build.equal(item, roster.item(_LATER)))
        )
        once = roster.fold(ir.FoldKind.ALL, differs, "later")
        # An index within a role is an entry less the role's first task.
        task = build.add(
            item, build.substitute(build.subtract(SELF, roster.entry), {ir.SELF: _ZERO})
        )
        starts = [mine.glossary.start(role) for role in range(len(mine.system.roles) + 1)]
        in_role = (
            build.and_(build.at_most(a, task), build.less(task, b)) for a, b in pairwise(starts)
        )
        for each in (once, *in_role):
            yield Lemma((every,), (roster.fold(ir.FoldKind.ALL, each),), _COST)
        listed = roster.fold(ir.FoldKind.ANY, build.equal(item, roster.entry))
        first = build.equal(roster.item(_ZERO), roster.entry)
        leads = build.and_(build.less(_ZERO, roster.length), first)
        known = {each: where(each) for each in (leads, listed, build.not_(listed))}
        yield from (Lemma((places,), (each,), _COST) for each, places in known.items() if places)
        unknown = set(every).difference(*known.values())
        for signal in _signals(mine) if unknown else ():
            cases = [(build.not_(signal), listed), (signal, build.not_(listed))]
            for options in (*cases, (build.not_(signal), leads)):
                if places := unknown.intersection(where(build.or_(*options))):
                    yield Lemma((tuple(sorted(places)),), options, _COST)


def _signals(mine: Mine) -> list[ir.Expr]:
    """What may tell a task that it has been taken off the list, and the opposites."""
    tests = (each for each in conditions(*mine.guards) if variables(each) == {ir.SELF})
    flags = (each for each in mine.flags(SELF) if each.type is ir.BOOL)
    return [x for each in dict.fromkeys((*flags, *tests)) for x in (each, build.not_(each))]


def _rosters(mine: Mine) -> list[_Roster]:
    found = []
    for put in (each for each in nodes(*mine.code) if isinstance(each, ir.Put)):
        length = put.keys[0]
        if isinstance(length, ir.ReadShared) and mine.glossary.table_beside(length) is put.table:
            found += [
                _Roster(put.table, length, column, each)
                for column, each in enumerate(put.values)
                if _is_identity(each)
            ]
    return list(dict.fromkeys(found))


def _is_identity(expr: ir.Expr) -> bool:
    is_fixed = not any(isinstance(each, ir.Read) for each in nodes(expr))
    return expr.type is ir.INT and variables(expr) == {ir.SELF} and is_fixed and not is_chosen(expr)
