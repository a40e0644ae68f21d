"""Finds the lemma instances about tables that one of Z3's models may violate."""

from collections.abc import Iterable, Iterator, Sequence

from acl2gen.logic.table_rules import READERS
from acl2gen.smt.boundaries import turning_points
from acl2gen.smt.grounder import Ledger
from acl2gen.smt.solver import Model
from acl2gen.trusted.ir import FoldKind
from acl2gen.trusted.meaning.quantifiers import Instance
from acl2gen.trusted.meaning.tables import (
    ABSENT,
    DROP,
    GET,
    HAS,
    KEY,
    POSITIONS,
    PUT,
    SAME,
    SIZE,
    SIZE_IS_NATURAL,
    Row,
    Sameness,
    TableFold,
    sameness,
    size_attained,
)
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    LIST,
    ONE,
    SUB,
    ZERO,
    Term,
    conjoin,
    value_of,
    variable,
)

_MOST_ROWS = 12
"""For one fold. What is said of one row may name the next, and so on without end."""
_MOST_COUNTED = 3
_ANY_KEY = variable("%key")


def _says_some(fold: TableFold, truth: bool) -> bool:
    return fold.kind not in (FoldKind.ALL if truth else FoldKind.ANY, FoldKind.SUM)


def _sameness(leaf: Term) -> Sameness:
    return sameness(*(value_of(each) or 0 for each in leaf.args[:2]))


class KnownRows:
    """The rows that the leaves on which a model relies speak of."""

    def __init__(
        self,
        ledger: Ledger,
        model: Model,
        leaves: Sequence[Term],
        tasks: Iterable[Term],
        is_wide: bool,
    ) -> None:
        """If it `is_wide`, a fold over positions is also tried where it reads nothing known."""
        self._is_wide = is_wide
        self._ledger, self._model, self._unfold = ledger, model, ledger.grounder.unfold
        self._leaves = list(dict.fromkeys(leaves))
        self._tasks: list[Row] = [(each,) for each in tasks]
        self._read = [each for each in self._leaves if each.head in (HAS, GET)]
        self._read_in: dict[tuple[object, ...], list[Row]] = {}
        for each in self._read:
            self._read_in.setdefault(model.table_point(each.args[-1]), []).append(
                each.args[-2].args
            )
        self._rows: dict[Term, list[Row]] = {}

    def of(self, table: Term) -> list[Row]:
        """Those that are in the table, each by its simplest name."""
        if table not in self._rows:
            self._rows[table] = self._simplest(table, self._candidates(table))
        return self._rows[table]

    def _simplest(self, table: Term, rows: Iterable[Row]) -> list[Row]:
        simplest: dict[tuple[int, ...], Row] = {}
        for row in sorted(dict.fromkeys(rows), key=self._cost):
            if self._model(self._unfold.apply(HAS, LIST(*row), table)):
                simplest.setdefault(tuple(map(self._model, row)), row)
        return list(simplest.values())[:_MOST_ROWS]

    def _cost(self, row: Row) -> tuple[int, int]:
        ages = self._ledger.ages
        return max(map(self._ledger.depth, row)), sum(ages.get(each, 0) for each in row)

    def _candidates(self, table: Term) -> Iterator[Row]:
        for part in self._unfold.tables.parts(table):
            if part.head is PUT:
                yield part.args[0].args
            elif part.head is POSITIONS:
                yield from ((each.args[-2].args[-1],) for each in self._read)
                yield from ((ZERO,), (self._unfold.apply(SUB, part.args[0], ONE),))
            else:
                yield from self._read_in.get(self._model.table_point(part), ())
                if isinstance(part.head, TableFold):
                    for row in self.domain(part):
                        yield from self._candidates(self.inside(part, part.head.body, row))

    def inside(self, app: Term, term: Term, row: Row = ()) -> Term:
        assert isinstance(app.head, TableFold)
        names = (*app.head.params, *app.head.keys)
        return self._ledger.grounder.bound(term, tuple(zip(names, (*app.args, *row), strict=False)))

    def domain(self, app: Term) -> list[Row]:
        assert isinstance(app.head, TableFold)
        if not app.head.over:
            return self._tasks
        table = self.inside(app, app.head.over)
        triggers = self._unfold.open(table).head is POSITIONS and self._ledger.grounder.triggers(
            app
        )
        if not triggers:
            return self.of(table)
        for union in triggers.unions if app.head.kind is not FoldKind.UNION else ():
            # Where the step has shifted a list, its old positions would each name the next.
            reasons = self._model.reasons(self.inside(app, app.head.body, (_ANY_KEY,)), set())
            if any(each.head is GET and each.args[-1] is union for each in reasons):
                known = [(each,) for each in triggers.singled_out]
                return self._simplest(table, (*known, *self._candidates(union)))
        read = (x for leaf in self._read for x in triggers.matching(leaf, self._model))
        rows = [(each,) for each in (*triggers.singled_out, *read)]
        return self._simplest(table, (*rows, *(self.of(table) if self._is_wide else ())))

    def instances(self) -> Iterator[Instance]:
        """What the leaves say of known rows, and the witnesses that have been named."""
        for leaf in self._leaves:
            head = leaf.head
            if head is GET:
                yield Instance(ABSENT, leaf.args)
                if isinstance(leaf.args[-1].head, TableFold) and not self._model(
                    HAS(*leaf.args[1:])
                ):
                    yield from self._about_absence(*leaf.args[1:])
            elif head is SIZE:
                yield Instance(SIZE_IS_NATURAL, (leaf.args[0], self._less_known(leaf.args[1])))
            elif head is SAME and self._model(leaf):
                yield from self._about_sameness(leaf)
            elif head is HAS and isinstance(leaf.args[1].head, TableFold) and not self._model(leaf):
                yield from self._about_absence(*leaf.args)
            elif isinstance(head, TableFold) and _says_some(head, not self._model(leaf)):
                yield from (Instance(head.at, (*leaf.args, *row)) for row in self.domain(leaf))
        yield from (each for _, each in self.witnesses() if each in self._ledger)

    def _about_sameness(self, leaf: Term) -> Iterator[Instance]:
        """As when `init` gives a field its first value, or a step is said to leave it alone."""
        lemmas, pair = _sameness(leaf), leaf.args[2:]
        heads = {x.head for each in pair for x in self._unfold.tables.parts(each)}
        read = [x for x in self._leaves if x.head in READERS and x.args[-1].head in heads]
        if any(each.head is SIZE for each in read):
            yield Instance(lemmas.size, leaf.args)
        keys = [each.args[-2] for each in read if each.head is not SIZE]
        for key in dict.fromkeys((*keys, *(LIST(*row) for x in pair for row in self.of(x)))):
            yield Instance(lemmas.at, (*leaf.args, key))

    def _less_known(self, table: Term) -> Term:
        rest = table
        for row in self.of(table)[:_MOST_COUNTED]:
            rest = DROP(LIST(*row), rest)
        return rest

    def _about_absence(self, key: Term, union: Term) -> Iterator[Instance]:
        """Each row that would have put the key in the union, whether the model has it or not."""
        fold = union.head
        assert isinstance(fold, TableFold)
        gives = conjoin(fold.where, HAS(KEY, fold.body))
        names = (*fold.params, KEY, *fold.keys)

        def given_by(row: Row) -> Term:
            bindings = tuple(zip(names, (*union.args, key, *row), strict=True))
            return self._ledger.grounder.bound(gives, bindings)

        # Most often it has the same keys, or the last of them is shifted.
        guesses = [key.args[: len(fold.keys)], key.args[-len(fold.keys) :]]
        guesses = [each for each in guesses if len(each) == len(fold.keys)]
        for *first, _ in list(guesses):
            lasts = turning_points(given_by((*first, _ANY_KEY)), _ANY_KEY, self._unfold, EQUAL)
            guesses += ((*first, each) for each in lasts)
        for row in dict.fromkeys((*self.domain(union), *guesses)):
            if self._model(given_by(row)):
                yield Instance(fold.at, (*union.args, *row, key))

    def witnesses(self, of_sizes: bool = True) -> Iterator[tuple[Term, Instance]]:
        """Each instance that names a row which some leaf says exists, with that leaf."""
        for leaf in self._leaves:
            head, table = leaf.head, leaf.args[-1] if leaf.args else leaf
            if head is SIZE:
                if of_sizes and self._model(leaf) > len(self.of(table)) < _MOST_COUNTED:
                    lemma = size_attained(value_of(leaf.args[0]) or 0)
                    yield leaf, Instance(lemma, (self._less_known(table),))
            elif head in (HAS, GET) and isinstance(table.head, TableFold):
                key, column = leaf.args[-2], leaf.args[0] if head is GET else ZERO
                if self._model(HAS(key, table)):
                    yield leaf, Instance(table.head.attained, (*table.args, key, column))
            elif head is SAME and not self._model(leaf):
                yield leaf, Instance(_sameness(leaf).attained, leaf.args)
            elif isinstance(head, TableFold) and _says_some(head, bool(self._model(leaf))):
                yield leaf, Instance(head.attained, leaf.args)
