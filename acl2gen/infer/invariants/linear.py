"""Linear equations that hold in every sampled state: of counters with sums, and among fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from acl2gen.infer import build
from acl2gen.infer.invariants.phrases import Phrases, tasks_in
from acl2gen.infer.invariants.samples import all_values
from acl2gen.search import States
from acl2gen.search.states import Array
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import has_fold

_PRIME = 2**24 - 3
_MOST_ROWS = 4_000
"""With the prime, keeps the sums of products within a machine word."""
_LARGEST_SCALE, _LARGEST_FACTOR = 6, 10_000
_MOST_FLAGS, _MOST_SUMMANDS, _MOST_TERMS = 8, 200, 6
_ONE = build.number(1)

_Equation = list[tuple[int, ir.Expr]]
"""Its terms add up to 0."""


def _dependencies(rows: Array) -> Iterator[tuple[int, dict[int, int]]]:
    """Each row that earlier ones add up to, with the factors that make all of them add up to 0."""
    data = (rows[:, :: 1 + rows.shape[1] // _MOST_ROWS].astype(object) % _PRIME).astype(np.int64)
    matrix, pivots = data @ data.T % _PRIME, list[int]()
    for column in range(len(matrix)):
        rank = len(pivots)
        if len(found := np.flatnonzero(matrix[rank:, column])):
            matrix[[rank, rank + found[0]]] = matrix[[rank + found[0], rank]]
            pivot = matrix[rank] * pow(int(matrix[rank, column]), -1, _PRIME) % _PRIME
            matrix = (matrix - np.outer(matrix[:, column], pivot)) % _PRIME
            matrix[rank] = pivot
            pivots.append(column)
            continue
        for scale in range(1, _LARGEST_SCALE + 1):
            factors = (matrix[:rank, column] * scale + _PRIME // 2) % _PRIME - _PRIME // 2
            if np.all(abs(factors) <= _LARGEST_FACTOR):
                terms = {row: -int(each) for row, each in zip(pivots, factors, strict=True) if each}
                yield column, {column: scale, **terms}
                break


def _stated(equation: _Equation) -> ir.Expr:
    terms = sorted(equation, key=lambda term: term[1] is _ONE)
    sides = (
        [build.times(factor * sign, term) for factor, term in terms if factor * sign > 0]
        for sign in (1, -1)
    )
    return build.equal(*(build.add(*side) for side in sides))


def _is_number(phrases: Phrases, value: ir.Expr) -> bool:
    return value.type is ir.INT and not phrases.is_name(value)


def among_fields(phrases: Phrases, samples: Sequence[States]) -> list[ir.Expr]:
    """Those that hold at some location, and say more than that two values are about equal."""
    system = phrases.system
    own = [each for each in phrases.values.values() if _is_number(phrases, each)]
    terms = [_ONE, build.COUNT, build.SELF, *reversed(own)]
    table = all_values([phrases.values[ir.LOC], *terms], samples, 1)
    found = []
    for place in range(len(system.steps)) if own else ():
        rows = table[1:, table[0] == place]
        for _, factors in _dependencies(rows) if rows.size else ():
            varying = sorted(factor for row, factor in factors.items() if row)
            if len(varying) > 1 and (varying != [-1, 1] or abs(factors.get(0, 0)) > 1):
                found.append(_stated([(factor, terms[row]) for row, factor in factors.items()]))
    return list(dict.fromkeys(found))


@dataclass(frozen=True)
class _Summand:
    where: ir.Expr
    body: ir.Expr

    def over(self, system: ir.System, places: Sequence[int]) -> ir.Expr:
        where = build.and_(build.at(system, places), self.where)
        return build.fold(ir.FoldKind.SUM, ir.SELF, where, self.body)


def _summands(phrases: Phrases) -> list[_Summand]:
    system = phrases.system
    flags = [build.read(each) for each in system.fields if each.type is ir.BOOL]
    flags += [x for x in phrases.conditions if tasks_in(x) == [ir.SELF] and not has_fold(x)]
    modes = [
        build.one_of(build.read(each), [value])
        for each in phrases.modes
        if isinstance(each.type, ir.EnumType)
        for value in (*range(1, len(each.type.members)), 0)
    ]
    numbers = (build.read(each) for each in system.fields if each.type is ir.INT)
    return [
        _Summand(build.TRUE, _ONE),
        *(_Summand(flag, _ONE) for flag in (*modes, *list(dict.fromkeys(flags))[:_MOST_FLAGS])),
        *(_Summand(build.TRUE, x) for x in numbers if not phrases.glossary.reference(x)),
    ]


def with_sums(phrases: Phrases, samples: Sequence[States]) -> list[ir.Expr]:
    """Each shared counter, and each of the model's sums, in terms of sums over the tasks."""
    system = phrases.system
    closed = [each for each in phrases.quantities if not tasks_in(each)]
    sums = [each for each in closed if isinstance(each, ir.Fold) and each.kind is ir.FoldKind.SUM]
    shared = [x for x in closed if isinstance(x, ir.ReadShared) and _is_number(phrases, x)]
    sizes = [each for each in shared if phrases.glossary.sized_by(each) is not None]
    targets = [*sums, *(each for each in shared if each not in sizes)]
    if not targets:
        return []
    # A role's first location comes last, where its size and the others account for its count.
    places = [x for role in system.roles for x in (*role.places[1:], role.places[0])]
    features = [(each, place) for each in _summands(phrases) for place in places][:_MOST_SUMMANDS]
    plain = [_ONE, build.COUNT, *sizes]
    terms = [*plain, *(each.over(system, [place]) for each, place in features), *targets]
    table, first_target = all_values(terms, samples, 1), len(terms) - len(targets)

    def as_written(total: ir.Expr) -> ir.Expr:
        """The proofs relate two sums only when they are one fold."""
        mine, *theirs = all_values([total, *sums], samples, 1)
        same = (each for each, row in zip(sums, theirs, strict=True) if np.array_equal(row, mine))
        return next(same, total)

    found = []
    for target, factors in _dependencies(table):
        if target < first_target:
            continue
        equation: _Equation = []
        alike: dict[tuple[_Summand, int], list[int]] = {}
        for row, factor in factors.items():
            if len(plain) <= row < first_target:
                summand, place = features[row - len(plain)]
                alike.setdefault((summand, factor), []).append(place)
            else:
                equation.append((factor, terms[row]))
        for (summand, factor), where in alike.items():
            equation.append((factor, as_written(summand.over(system, where))))
        if len(equation) <= _MOST_TERMS:
            found.append(_stated(equation))
    return [each for each in found if not isinstance(each, ir.Const)]
