"""Finds a linear relation that a model's known summands satisfy and its sums violate.

Either the relation holds of every task, and bounds the sums, or its witness is a task of a new
kind, such as one in two majorities.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain, combinations
from math import inf
from operator import mul

from acl2gen.logic.counting import SumRelation, relate
from acl2gen.smt.grounder import Ledger
from acl2gen.smt.solver import Answer, Model
from acl2gen.trusted.meaning.quantifiers import Fold, Instance
from acl2gen.trusted.meaning.terms import (
    ADD,
    AND,
    LE,
    LT,
    MUL,
    NOT,
    ONE,
    SUB,
    TASK_COUNT,
    ZERO,
    Term,
    W,
    number,
    subterms,
)

MOST_SUMS = 8
_MOST_RELATIONS = 24
"""In one proof."""
_MOST_RANGES = 4
_DEEPEST_NAMED = 2
"""A task that counts exactly has a deeper witness, which could in turn count exactly."""
_NO_TASK = number(-1)

_Shape = tuple[tuple[int, ...], int]
"""The coefficients, and the bound on their combination at one task."""
_OVERLAP: Sequence[_Shape] = (((1,), 1), ((1, 1), 1))
_INCLUSIONS: Sequence[_Shape] = (((1, -1), 0), ((-1, 1), 0))
_OF_TWO: Sequence[_Shape] = (((-1,), -1), *_INCLUSIONS, ((-1, -1), -1))
_OF_THREE: Sequence[_Shape] = (
    ((1, 1, 1), 1),
    ((-1, -1, -1), -1),
    *((signs, 0) for signs in ((1, 1, -1), (1, -1, 1), (-1, 1, 1))),
    *((signs, 0) for signs in ((-1, -1, 1), (-1, 1, -1), (1, -1, -1))),
)
_PIGEONHOLES: Sequence[_Shape] = (
    ((1, 1, 1), 2),
    *((signs, 1) for signs in ((1, 1, -1), (1, -1, 1), (-1, 1, 1))),
    *((signs, 0) for signs in ((-1, -1, 1), (-1, 1, -1), (1, -1, -1))),
    ((1, 1), 1),
    *_INCLUSIONS,
)
"""Broken only by a task that is in each count that they add, and in none that they subtract."""
_RARE: Sequence[_Shape] = (
    ((1, 1, 1), 2),
    *((signs, 1) for signs in ((1, 1, -1), (1, -1, 1), (-1, 1, 1))),
    *(((sign,), sign * bound) for bound in (2, 3, 4) for sign in (1, -1)),
    *((pair, 0) for k in (2, 3) for pair in ((1, -k), (-k, 1), (k, -1), (-1, k))),
)


@dataclass(frozen=True)
class _Range:
    """The task numbers from `lo` up to `hi`, as terms, and as the model has them."""

    lo: Term
    hi: Term
    numbers: range


_NOWHERE = _Range(ZERO, ZERO, range(0))


def relations_in(ledger: Ledger) -> list[Term]:
    """The formulas of those that the proof has so far."""
    return [x for x, instance in ledger.chosen.items() if isinstance(instance.lemma, SumRelation)]


def _limits(where: Term, var: Term) -> Iterator[tuple[bool, Term]]:
    """Each term that `var` must stay below (True), or must reach (False)."""
    if where.head is AND:
        for each in where.args:
            yield from _limits(each, var)
        return
    test = where.args[0] if where.head is NOT else where
    if test.head in (LT, LE):
        small, large = test.args if test is where else reversed(test.args)
        is_strict = (test.head is LT) == (test is where)
        if small is var and var not in subterms(large):
            yield True, large if is_strict else ADD(large, ONE)
        elif large is var and var not in subterms(small):
            yield False, ADD(small, ONE) if is_strict else small


def _kept(sums: Sequence[Term], shape: _Shape, within: _Range) -> Term:
    total = reduce(ADD, map(MUL, map(number, shape[0]), sums))
    return LE(total, MUL(number(shape[1]), SUB(within.hi, within.lo)))


class Counting:
    def __init__(
        self,
        ledger: Ledger,
        model: Model,
        summands: Mapping[Term, Mapping[Term, int]],
        leaves: Iterable[Term],
    ) -> None:
        """`summands` has, for each sum, the value at each known task."""
        self._ledger, self._model, self._summands = ledger, model, summands
        self._sums = sorted(summands, key=lambda app: app.head.name)
        folds = (x for x in (*summands, *leaves) if isinstance(x.head, Fold))
        self._ranges = {app: self._range(app) for app in dict.fromkeys(folds)}

    def majorities(self) -> Instance | None:
        """Two in one world. A deep task in both will not do, since the next model has another."""
        depth = self._ledger.depth
        pairs = (
            pair for pair in combinations(self._sums, 2) if pair[0].args[-1] is pair[1].args[-1]
        )
        return self._first(
            self._violated(pair, ((1, 1), 1), within, deepest=max(map(depth, pair)))
            for pair in pairs
            for within in self._ranges_for(pair, borrows=False)
            if all(2 * self._model(each) > self._size(within) for each in pair)
        )

    def forced(self, comparisons: Sequence[Term], spans: Sequence[int]) -> Instance | None:
        """One that the comparisons leave no way to keep, as when quorums meet in an honest task.

        `spans` are the numbers of worlds that its sums may be of.
        """
        counts = [x for x in self._sums if {0, 1}.issuperset(self._summands[x].values())]
        solver, tries = None, []
        # Across a step, only that a count has not grown or shrunk is likely to matter.
        for shape, worlds in (
            (x, n) for n in spans for x in (_INCLUSIONS if n > 1 else _PIGEONHOLES)
        ):
            for sums in combinations(counts, len(shape[0])):
                if len({each.args[-1] for each in sums}) != worlds:
                    continue
                for within in self._ranges_for(sums, False) if shape[1] else [_NOWHERE]:
                    found = self._violated(sums, shape, within)
                    if found and found not in self._ledger:
                        tries.append((found, _kept(sums, shape, within)))
        while tries:
            solver = solver or self._model.keeping(comparisons)
            instance, kept = tries.pop(0)
            if (answer := solver.check([kept])) is not Answer.SAT:
                return self._first([instance] * (answer is Answer.UNSAT))
            other = solver.model()
            tries = [each for each in tries if not other(each[1])]
        return None

    def overlap(self) -> Instance | None:
        """Counts that are too large to be of different tasks. Z3 seldom makes them so by chance."""
        return self._first(chain(self._instances(_OVERLAP), self._instances(_OVERLAP, True)))

    def any_relation(self) -> Instance | None:
        """The likeliest to matter comes first, since each may bring a task."""
        simple = (*_OVERLAP, *_OF_TWO)
        tries = chain(
            self._instances(simple),
            self._instances(_OF_THREE),
            self._instances(simple, names=True),
            self._instances(_RARE),
            self._instances(_OF_THREE, names=True),
        )
        return self._first(tries)

    def _first(self, tries: Iterable[Instance | None]) -> Instance | None:
        if len(relations_in(self._ledger)) >= _MOST_RELATIONS:
            return None
        return next((each for each in tries if each and each not in self._ledger), None)

    def _range(self, app: Term) -> _Range:
        """The narrowest that the fold's `where` keeps it to, such as that of a role."""
        assert isinstance(app.head, Fold)
        model, unfold = self._model, self._ledger.grounder.unfold
        bindings = dict(zip(app.head.params, app.args, strict=True))
        lo, hi = ZERO, unfold(TASK_COUNT(W))
        for is_upper, limit in _limits(app.head.where, app.head.var):
            term = unfold(limit, bindings)
            if model(lo) <= model(term) <= model(hi):
                lo, hi = (lo, term) if is_upper else (term, hi)
        return _Range(lo, hi, range(model(lo), model(hi)))

    def _ranges_for(self, sums: Sequence[Term], borrows: bool) -> list[_Range]:
        """A sum with no `where` may still count just one role, whose range other folds have."""
        found: dict[range, _Range] = {}
        for app in self._ranges if borrows else sums:
            found.setdefault(self._ranges[app].numbers, self._ranges[app])
        return sorted([*found.values()][:_MOST_RANGES], key=self._size)

    @staticmethod
    def _size(within: _Range) -> int:
        # `len` overflows on a model's huge numbers.
        return within.numbers.stop - within.numbers.start

    def _instances(
        self, shapes: Iterable[_Shape], borrows: bool = False, names: bool = False
    ) -> Iterator[Instance | None]:
        for coefficients, bound in shapes:
            tuples = combinations(self._sums, len(coefficients))
            for sums in sorted(tuples, key=lambda apps: len({x.args[-1] for x in apps})):
                for within in self._ranges_for(sums, borrows) if bound else [_NOWHERE]:
                    yield self._violated(sums, (coefficients, bound), within, names)

    def _violated(
        self,
        sums: Sequence[Term],
        shape: _Shape,
        within: _Range,
        names: bool = False,
        deepest: float = inf,
    ) -> Instance | None:
        """If it `names` tasks, up to two of them count exactly. Deeper ones are passed over."""
        (coefficients, bound), model = shape, self._model
        excess = {
            task: sum(map(mul, coefficients, (self._summands[each][task] for each in sums)))
            - bound * (model(task) in within.numbers)
            for task in self._summands[sums[0]]
            if self._ledger.depth(task) <= deepest
        }
        named = self._to_name(excess) if names else []
        most = bound * self._size(within) + sum(map(excess.pop, named))
        total = sum(map(mul, coefficients, map(model, sums)))
        if total <= most or max(excess.values(), default=0) > 0:
            return None
        pair, numbers = (*named, _NO_TASK, _NO_TASK)[:2], map(number, (*coefficients, bound))
        args = (arg for each in sums for arg in each.args)
        return Instance(self._relation(sums), (*pair, *numbers, within.lo, within.hi, *args))

    def _to_name(self, excess: Mapping[Term, int]) -> list[Term]:
        """Those that break the relation, and then those that leave room in it."""
        depth = self._ledger.depth
        uneven = (task for task in excess if excess[task] and depth(task) <= _DEEPEST_NAMED)
        return sorted(uneven, key=lambda task: (excess[task] < 0, depth(task)))[:2]

    def _relation(self, sums: Sequence[Term]) -> SumRelation:
        folds = tuple(each.head for each in sums if isinstance(each.head, Fold))
        known = self._ledger.grounder.relations
        if folds not in known:
            known[folds] = relate(folds)
        return known[folds]
