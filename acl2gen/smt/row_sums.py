"""Finds the lemma instances about sums over rows, and sizes, that one of Z3's models violates."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations, permutations

from acl2gen.smt.grounder import Ledger
from acl2gen.smt.reliance import Reliance
from acl2gen.trusted.ir import FoldKind
from acl2gen.trusted.meaning.quantifiers import Instance
from acl2gen.trusted.meaning.tables import (
    DROP,
    HAS,
    MERGE,
    NO_TABLE,
    POSITIONS,
    SIZE,
    Row,
    TableFold,
    sizes_related,
)
from acl2gen.trusted.meaning.terms import LIST, ONE, ZERO, Term, W, number, value_of

_MOST_SIZES = 5
_MOST_RELATIONS = 16
_MOST_GAPS = _MOST_SPARED = 2

_Relation = Sequence[tuple[int, Term]]
"""Coefficients and sizes, which may come to at most 0."""


def _fold(app: Term) -> TableFold:
    assert isinstance(app.head, TableFold)
    return app.head


def size_relations(ledger: Ledger) -> list[Term]:
    """The formulas of those that the proof has so far."""
    name = sizes_related(0).name
    return [formula for formula, each in ledger.chosen.items() if each.lemma.name == name]


class RowSums:
    """Those whose arguments are no deeper than `deepest`."""

    def __init__(self, reliance: Reliance, deepest: int) -> None:
        self._reliance, self._model, self._unfold = reliance, reliance.model, reliance.unfold
        self._rows, self._depth = reliance.known_rows(), reliance.ledger.depth
        near = (x for x in dict.fromkeys(reliance.leaves) if self._depth(x) <= deepest)
        leaves = sorted(near, key=reliance.age)
        self._sizes = [each for each in leaves if each.head is SIZE]
        folds = (each for each in leaves if isinstance(each.head, TableFold))
        self._sums = [each for each in folds if _fold(each).kind is FoldKind.SUM]

    def _try(self, instances: Iterable[Instance]) -> None:
        if found := list(instances):
            for instance in found:
                self._reliance.try_instance(instance)
            self._reliance.follow()

    def across_step(self) -> None:
        """What a step does to a sum, and a merge to a size."""
        later = (each for each in self._sums if each.args[-1] is not W)
        self._try(x for app in later for x in self._moved(app.head(*app.args[:-1], W), app))
        relations = (x for each in self._sizes for x in self._about_merge(each))
        self._try(filter(None, map(self._violated, relations)))

    def bound(self) -> None:
        self._try(each for app in self._sums for each in self._bounds(app))

    def relate_sizes(self) -> None:
        """One relation at a time, since each brings a row."""
        if len(size_relations(self._reliance.ledger)) < _MOST_RELATIONS:
            found = filter(None, map(self._violated, self._relations()))
            self._try([each for each in found if each not in self._reliance.ledger][:1])

    def _summand(self, app: Term, row: Row) -> int:
        return self._model(self._rows.inside(app, _fold(app).summand(_fold(app).keys), row))

    def _length(self, app: Term) -> int | None:
        """Of the list that it goes over."""
        over = _fold(app).over
        assert over
        table = self._unfold.open(self._rows.inside(app, over))
        return self._model(table.args[0]) if table.head is POSITIONS else None

    def _moved(self, old: Term, new: Term) -> Iterator[Instance]:
        fold, lengths = _fold(old), (self._length(old), self._length(new))
        rows = [*self._rows.domain(new), *self._rows.domain(old)]
        changed = [x for x in rows if self._summand(old, x) != self._summand(new, x)]
        row = next(iter(changed), (ZERO,) * len(fold.keys))
        if lengths[0] is None or lengths[1] is None or abs(lengths[0] - lengths[1]) != 1:
            yield Instance(fold.sum_moves, (*old.args, *new.args, *row))
            return
        longer, shorter = (old, new) if lengths[0] > lengths[1] else (new, old)
        length = self._unfold.open(self._rows.inside(shorter, fold.over or NO_TABLE)).args[0]
        read = [x for (x,) in self._rows.domain(longer) if not self._depth(x)]
        for at in dict.fromkeys((ZERO, length, *read[:_MOST_GAPS])):
            yield Instance(fold.sum_closes_up, (*longer.args, *shorter.args, at))

    def _bounds(self, app: Term) -> Iterator[Instance]:
        fold = _fold(app)
        for twin in self._sums:
            if twin.head is fold and twin is not app:
                yield from self._moved(twin, app)
        rows = sorted(self._rows.domain(app), key=lambda each: -self._summand(app, each))
        row = next(iter(rows), (ZERO,) * len(fold.keys))
        yield from (Instance(x, (*app.args, *row)) for x in (fold.sum_at_least, fold.sum_of_one))
        yield from (Instance(fold.sum_at_most, (*app.args, bound)) for bound in (ZERO, ONE))

    def _about_merge(self, size: Term) -> Iterator[_Relation]:
        arity, table = size.args
        if table.head is MERGE:
            first, second = (SIZE(arity, each) for each in table.args)
            yield from (((1, each), (-1, size)) for each in (first, second))
            yield from (((x, first), (x, second), (-x, size)) for x in (1, -1))

    def _relations(self) -> Iterator[_Relation]:
        sizes = self._sizes[:_MOST_SIZES]
        pairs = (((1, a), (-1, b)) for a, b in permutations(sizes, 2))
        triples = (
            ((sign, a), (sign, b), (-sign, whole))
            for a, b in combinations(sizes, 2)
            for whole in sizes
            if whole not in (a, b)
            for sign in (1, -1)
        )
        return (x for x in (*pairs, *triples) if len({size.args[0] for _, size in x}) == 1)

    def _violated(self, relation: _Relation) -> Instance | None:
        """If the sizes break it and no known row does. Rows that leave room in it are left out."""
        apply, model = self._unfold.apply, self._model
        arity, tables = relation[0][1].args[0], [(x, size.args[1]) for x, size in relation]
        rows = {tuple(map(model, x)): x for _, table in tables for x in self._rows.of(table)[::-1]}
        weights = {
            key: sum(factor * model(apply(HAS, key, table)) for factor, table in tables)
            for key in sorted((LIST(*each) for each in rows.values()), key=self._depth)
        }
        total = sum(factor * model(apply(SIZE, arity, table)) for factor, table in tables)
        roomy = [key for key in weights if weights[key] < 0 and self._depth(key) <= 1]
        spared = roomy[:_MOST_SPARED] if total <= 0 else []
        if total <= sum(map(weights.__getitem__, spared)) or max(weights.values(), default=0) > 0:
            return None
        rests = [reduce(lambda rest, key: DROP(key, rest), spared, table) for _, table in tables]
        factors = (*(number(factor) for factor, _ in tables), ZERO)[:3]
        return Instance(
            sizes_related(value_of(arity) or 0), (arity, *factors, *rests, NO_TABLE)[:7]
        )
