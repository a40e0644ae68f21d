"""Linear relations that the samples suggest: among fields, and of counters with sums over tasks."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.invariants import views
from acl2gen.infer.invariants.reachable import ReachableSamples
from acl2gen.infer.invariants.syntax import of, operator_of, outcomes, tasks_in
from acl2gen.infer.invariants.vocabulary.nullspace import dependencies
from acl2gen.infer.invariants.vocabulary.phrases import Phrases
from acl2gen.infer.invariants.vocabulary.template import Atom
from acl2gen.search.states import Array, roomy
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import has_fold

_ONE = build.number(1)
_CONNECTIVES = (ir.Operator.AND, ir.Operator.OR, ir.Operator.IF)

_Sum = list[tuple[int, ir.Expr]]
"""Terms, each with its factor."""


def relations(phrases: Phrases, samples: ReachableSamples) -> Iterator[Atom]:
    yield from (Atom(each, 1, steers=True) for each in _among_fields(phrases, samples))
    if (counting := _Counting(phrases, samples)).targets:
        yield from counting.atoms()


def _sides(total: _Sum) -> tuple[ir.Expr, ir.Expr]:
    """Its value is the first less the second."""
    terms = sorted(total, key=lambda term: term[1] is _ONE)
    left, right = (
        build.add(*(build.times(factor * sign, x) for factor, x in terms if factor * sign > 0))
        for sign in (1, -1)
    )
    return left, right


def _is_number(phrases: Phrases, value: ir.Expr) -> bool:
    return value.type is ir.INT and not phrases.is_name(value)


def _among_fields(phrases: Phrases, samples: ReachableSamples) -> Iterator[ir.Expr]:
    """Those that hold at some location, and say more than that two values are about equal."""
    own = [each for each in phrases.values.values() if _is_number(phrases, each)]
    if not own:
        return
    terms = [_ONE, build.COUNT, build.SELF, *reversed(own)]
    table = views.sampled([phrases.values[ir.LOC], *terms], samples.states, tuning.FIRST_VIEWS)
    for place in range(len(phrases.system.steps)):
        rows = table[1:, table[0] == place]
        for _, factors in dependencies(rows) if rows.size else ():
            varying = sorted(factor for row, factor in factors.items() if row)
            if len(varying) > 1 and (varying != [-1, 1] or abs(factors.get(0, 0)) > 1):
                yield build.equal(*_sides([(factor, terms[x]) for x, factor in factors.items()]))


@dataclass(frozen=True)
class _Summand:
    """Of the task `third`."""

    where: ir.Expr
    body: ir.Expr = _ONE

    def over(self, system: ir.System, places: Sequence[int]) -> ir.Expr:
        where = build.and_(build.at(system, places, build.THIRD), self.where)
        return build.fold(ir.FoldKind.SUM, ir.THIRD, where, self.body)


def _summands(phrases: Phrases, is_personal: bool) -> list[_Summand]:
    """If `is_personal`, also those that say how the task stands to `self`."""
    system = phrases.system
    flags = [build.read(each) for each in system.fields if each.type is ir.BOOL]
    modes = [
        build.one_of(build.read(each), [value])
        for each in phrases.modes
        if isinstance(each.type, ir.EnumType)
        for value in (*range(1, len(each.type.members)), 0)
    ]
    numbers = (x for x in map(build.read, system.fields) if _is_number(phrases, x))
    simple = [x for x in phrases.conditions if not has_fold(x) and x not in (*flags, *modes)]
    tests = [x for x in simple if tasks_in(x) == [ir.SELF]][: tuning.MOST_FLAGS]
    found = [
        _Summand(build.TRUE),
        *(_Summand(of(each, ir.THIRD)) for each in (*modes, *flags)),
        *(_Summand(build.TRUE, of(x, ir.THIRD)) for x in numbers if not phrases.is_index(x)),
        *(_Summand(of(each, ir.THIRD)) for each in tests),
    ]
    names = (x for x in phrases.values.values() if isinstance(x, ir.Read) and phrases.is_index(x))
    for named in (build.equal(of(x, ir.THIRD), build.SELF) for x in names if is_personal):
        marks = (build.TRUE, *(of(each, ir.THIRD) for each in (*modes, *flags)))
        found += (_Summand(build.and_(named, each)) for each in marks)
    return found


class _Counting:
    """Explains each counter, and each of the model's sums, by sums over the tasks."""

    def __init__(self, phrases: Phrases, samples: ReachableSamples) -> None:
        self._phrases, self._samples, system = phrases, samples, phrases.system
        closed = [each for each in phrases.quantities if not tasks_in(each)]
        folds = (x for x in phrases.quantities if isinstance(x, ir.Fold))
        self._sums = [each for each in folds if each.kind is ir.FoldKind.SUM]
        shared = [x for x in closed if isinstance(x, ir.ReadShared) and _is_number(phrases, x)]
        sizes = [each for each in shared if phrases.glossary.sized_by(each) is not None]
        own = (x for x in phrases.quantities if isinstance(x, ir.Read) and phrases.is_counter(x))
        personal = [each for each in own if not phrases.is_index(each)]
        self.targets: list[ir.Expr] = [
            *(each for each in self._sums if each in closed),
            *(each for each in closed if isinstance(each, ir.Size)),
            *(each for each in shared if each not in sizes),
            *personal,
        ]
        # A role's first location comes last, where its size and the others account for its count.
        places = [x for role in system.roles for x in (*role.places[1:], role.places[0])]
        summands = _summands(phrases, bool(personal)) if self.targets else []
        self._features = [(each, x) for each in summands for x in places][: tuning.MOST_SUMMANDS]
        self._constants = [_ONE, build.COUNT, *sizes]
        self._flags = [
            x for x in phrases.values.values() if isinstance(x, ir.ReadShared) and x.type is ir.BOOL
        ]
        self._terms = [
            *self._constants,
            *(each.over(system, [place]) for each, place in self._features),
            *(build.if_(each, _ONE, build.number(0)) for each in self._flags),
            *self.targets,
        ]

    def atoms(self) -> Iterator[Atom]:
        """Equations that always hold, those that hold while a shared test does, and bounds."""
        phrases, count = self._phrases, len(self._terms)
        tests = [x for x in phrases.conditions if not (tasks_in(x) or has_fold(x))]
        tests = [x for x in tests if operator_of(x) not in _CONNECTIVES][: tuning.MOST_FLAGS]
        exprs, tables, changes = [*self._terms, *tests], [], []
        for states, parents in self._samples.steps():
            frame = views.views(states, 1, tuning.LINEAR_VIEWS)
            tables.append(roomy(views.values(exprs, frame)))
            changes.append(
                tables[-1] - views.values(exprs, replace(frame, rows=parents[frame.rows]))
            )
        table = np.concatenate(tables, axis=1)
        always = dict(self._explained(table[:count]))
        for total in filter(None, map(self._stated, always.values())):
            yield Atom(build.equal(*_sides(total)), 1, steers=True)
        for row in table[count:]:
            for value in (True, False):
                for total in self._while(table[:count, row == value], always):
                    yield from _three_ways(total)
        for row in self._after_resets(always):
            for total in self._while(table[:count, table[row] == 0], always):
                _, place = self._features[row - len(self._constants)]
                somebody = build.at(phrases.system, [place], build.THIRD)
                unless = build.fold(ir.FoldKind.ANY, ir.THIRD, build.TRUE, somebody)
                yield Atom(build.or_(unless, build.equal(*_sides(total))), 1.1)
        for target, factors in self._explained(np.concatenate(changes, axis=1)[:count]):
            if target not in always and len(factors) > 1 and (kept := self._stated(factors)):
                values = [np.array([*factors.values()]) @ each[[*factors]] for each in tables]
                yield from self._bounds(kept, values)

    def _while(self, part: Array, always: Container[int]) -> Iterator[_Sum]:
        """The further equations with a sum that hold in a part of the views."""
        found = self._explained(part, pure=True) if part.size else ()
        totals = filter(None, (self._stated(x) for at, x in found if at not in always))
        return (total for total in totals if any(has_fold(term) for _, term in total))

    def _after_resets(self, always: Container[int]) -> Iterator[int]:
        """The rows that count the tasks which have just reset a counter that no sum explains."""
        phrases, first = self._phrases, len(self._terms) - len(self.targets)
        loose = (x for at, x in enumerate(self.targets, first) if at not in always)
        names = [x.field for x in loose if isinstance(x, ir.ReadShared) and phrases.is_counter(x)]
        places = set[int]()
        for updates in (move.action.updates for _, move in phrases.system.moves):
            values = (x for name in names if name in updates for x in outcomes(updates[name]))
            if any(isinstance(x, ir.Const | ir.Count) for x in values):
                places |= {x.value for x in outcomes(updates[ir.LOC]) if isinstance(x, ir.Const)}
        for row, (summand, place) in enumerate(self._features, len(self._constants)):
            if summand == _Summand(build.TRUE) and place in places:
                yield row

    def _explained(self, table: Array, pure: bool = False) -> Iterator[tuple[int, dict[int, int]]]:
        """If `pure`, a count is not given as all the tasks but some."""
        first, sums = len(self._terms) - len(self.targets), len(self._constants)
        order = list(range(len(table)))
        if pure:
            order = [0, *order[sums:first], *order[1:sums], *order[first:]]
        order = [each for each in order if each >= first or table[each].any()]
        for target, factors in dependencies(table[order]):
            if order[target] >= first:
                yield order[target], {order[row]: factor for row, factor in factors.items()}

    def _stated(self, factors: Mapping[int, int]) -> _Sum | None:
        """With one fold for the places that count alike; None if it is still too long."""
        total: _Sum = []
        alike: dict[tuple[_Summand, int], list[int]] = {}
        for row, factor in factors.items():
            if 0 <= (feature := row - len(self._constants)) < len(self._features):
                summand, place = self._features[feature]
                alike.setdefault((summand, factor), []).append(place)
            else:
                total.append((factor, self._terms[row]))
        if len(total) + len(alike) > tuning.MOST_TERMS:
            return None
        for (summand, factor), where in alike.items():
            total.append((factor, self._as_written(summand.over(self._phrases.system, where))))
        return total

    def _as_written(self, total: ir.Expr) -> ir.Expr:
        """The proofs relate two sums most easily when they are one fold."""
        if not self._sums:
            return total
        mine, *theirs = views.sampled(
            [total, *self._sums], self._samples.states, tuning.LINEAR_VIEWS
        )
        same = (x for x, row in zip(self._sums, theirs, strict=True) if np.array_equal(row, mine))
        return next(same, total)

    def _bounds(self, total: _Sum, values: Sequence[Array]) -> Iterator[Atom]:
        """No step changes the total, so it stays between the ends that it starts from."""
        counts = [each.tasks for each in self._samples.states]
        for sign in (1, -1):
            highest = [int((sign * each).max()) for each in values]
            slope = (highest[-1] - highest[0]) // max(counts[-1] - counts[0], 1)
            most = max(x - slope * count for x, count in zip(highest, counts, strict=True))
            excess = [
                *((sign * x, term) for x, term in total),
                (-slope, build.COUNT),
                (-most, _ONE),
            ]
            yield Atom(build.at_most(*_sides(excess)), 1.1)


def _three_ways(total: _Sum) -> Iterator[Atom]:
    left, right = _sides(total)
    yield Atom(build.equal(left, right), 1.1, steers=True)
    yield from (Atom(build.at_most(*each), 1.3) for each in ((left, right), (right, left)))
