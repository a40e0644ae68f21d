"""The functions on tables of books/data, folds over tables, and the lemmas that stand for them.

As in `quantifiers`, a slip in a lemma here can fail a proof but cannot make one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce

from acl2gen.diagnostics import Span
from acl2gen.trusted.ir import FoldKind
from acl2gen.trusted.meaning.quantifiers import BOUND, Lemma
from acl2gen.trusted.meaning.terms import (
    ADD,
    AND,
    EQUAL,
    IF,
    IFF,
    IMPLIES,
    LE,
    LIST,
    LT,
    MUL,
    NOT,
    ONE,
    OR,
    SUB,
    TASK_P,
    ZERO,
    Literal,
    Sort,
    Symbol,
    Term,
    W,
    conjoin,
    differ,
    implies,
    ite,
    negate,
    number,
    substitute,
    variable,
)

Row = tuple[Term, ...]
"""The keys of a row."""

NO_TABLE = Literal("nil", Sort.TABLE, None)()
HAS = Symbol("table-has", Sort.BOOL)
GET = Symbol("table-get", Sort.INT)
SIZE = Symbol("table-size", Sort.INT)
PUT = Symbol("table-with", Sort.TABLE)
DROP = Symbol("table-without", Sort.TABLE)
MERGE = Symbol("table-merge", Sort.TABLE)
POSITIONS = Symbol("table-positions", Sort.TABLE)
KNOWN_KEY = Symbol("%known-key", Sort.INT)
"""Of a column, a table, its number of keys, and a number that tells two rows apart.

In a guess, it stands for that key of each row that a proof has named.
"""
SAME = Symbol("table-same", Sort.BOOL)
"""Of the numbers of keys and of values, and two tables."""

KEY, COLUMN = variable("key", Sort.LIST), variable("column")
_TABLE, _ARITY = variable("tbl", Sort.TABLE), variable("arity")


class Witness(Symbol):
    """A key, or a task, that a lemma says exists."""


_SOME = Witness("table-some", Sort.INT)
ABSENT = Lemma(
    "table-get/absent",
    (COLUMN, KEY, _TABLE),
    OR(HAS(KEY, _TABLE), EQUAL(GET(COLUMN, KEY, _TABLE), ZERO)),
)
SIZE_IS_NATURAL = Lemma("table-size/natural", (_ARITY, _TABLE), LE(ZERO, SIZE(_ARITY, _TABLE)))


def has(row: Sequence[Term], table: Term) -> Term:
    return HAS(LIST(*row), table)


def same_row(first: Sequence[Term], second: Sequence[Term]) -> Term:
    return conjoin(*(EQUAL(*pair) for pair in zip(first, second, strict=True)))


@cache
def size_attained(arity: int) -> Lemma:
    row = [_SOME(number(column), number(arity), _TABLE) for column in range(arity)]
    formula = OR(EQUAL(SIZE(number(arity), _TABLE), ZERO), has(row, _TABLE))
    return Lemma(f"table-size/attained-{arity}", (_TABLE,), formula)


TIPS_AT = Witness("table-tips-at", Sort.INT)


@cache
def sizes_related(arity: int) -> Lemma:
    """Of the arity, three coefficients and three tables."""
    factors = [variable(f"c{each}") for each in (1, 2, 3)]
    tables = (_TABLE, *(variable(f"tbl-{each}", Sort.TABLE) for each in (2, 3)))
    key = [TIPS_AT(number(x), number(arity), *factors, *tables) for x in range(arity)]
    pairs = list(zip(factors, tables, strict=True))
    total = reduce(ADD, (MUL(factor, SIZE(number(arity), x)) for factor, x in pairs))
    weight = reduce(ADD, (IF(has(key, x), factor, ZERO) for factor, x in pairs))
    formula = OR(LE(total, ZERO), LT(ZERO, weight))
    return Lemma("table-size/related", (_ARITY, *factors, *tables), formula)


@dataclass(frozen=True)
class Sameness:
    """What `SAME` means for tables of one shape. Each lemma takes its arguments first."""

    at: Lemma
    size: Lemma
    attained: Lemma


PARTS_AT = Witness("table-parts-at", Sort.INT)


@cache
def sameness(arity: int, width: int) -> Sameness:
    tables, shape = (_TABLE, variable("tbl-2", Sort.TABLE)), (number(arity), number(width))
    variables, same = (_ARITY, variable("width"), *tables), SAME(*shape, *tables)

    def agree(key: Term) -> Term:
        cells = (EQUAL(*(GET(number(x), key, each) for each in tables)) for x in range(width))
        return conjoin(IFF(*(HAS(key, each) for each in tables)), *cells)

    sizes = EQUAL(*(SIZE(shape[0], each) for each in tables))
    stray = LIST(*(PARTS_AT(number(column), *same.args) for column in range(arity)))
    return Sameness(
        Lemma("table-same/at", (*variables, KEY), IMPLIES(same, agree(KEY))),
        Lemma("table-same/size", variables, IMPLIES(same, sizes)),
        Lemma("table-same/attained", variables, OR(same, NOT(agree(stray)))),
    )


@dataclass(eq=False)
class TableFold(Symbol):
    """A fold over the rows of a table, or a union over the tasks. Its last parameter is `w`."""

    kind: FoldKind
    params: tuple[Term, ...]
    keys: Row
    over: Term | None
    where: Term
    body: Term
    comment: str = ""
    span: Span | None = None

    def _of(self, term: Term, row: Sequence[Term]) -> Term:
        return substitute(term, dict(zip(self.keys, row, strict=True)))

    def _included(self, row: Sequence[Term]) -> Term:
        inside = has(row, self.over) if self.over else TASK_P(row[0], W)
        return conjoin(inside, self._of(self.where, row))

    def _some_row(self, suffix: str, *args: Term) -> Row:
        function = Witness(f"{self.name}/{suffix}", Sort.INT)
        if not self.over:
            return (function(*args),)
        return tuple(function(number(column), *args) for column in range(len(self.keys)))

    @cached_property
    def witness(self) -> Row:
        return self._some_row("witness", *[KEY] * (self.kind is FoldKind.UNION), *self.params)

    @cached_property
    def at(self) -> Lemma:
        """What the fold's value says of any one row."""
        whole, included, variables = self(*self.params), self._included(self.keys), self.keys
        if self.kind is FoldKind.ALL:
            formula = implies(conjoin(whole, included), self.body)
        elif self.kind is FoldKind.ANY:
            formula = implies(conjoin(negate(whole), included), negate(self.body))
        elif self.kind is FoldKind.UNION:
            formula = implies(conjoin(included, HAS(KEY, self.body)), HAS(KEY, whole))
            variables = (*variables, KEY)
        else:
            order = (self.body, whole) if self.kind is FoldKind.MAX else (whole, self.body)
            formula = implies(included, conjoin(LE(*order), self._included(self.witness)))
        return Lemma(f"{self.name}/at", (*self.params, *variables), formula)

    @cached_property
    def attained(self) -> Lemma:
        """Some row accounts for the fold's value."""
        whole, variables = self(*self.params), self.params
        included, value = self._included(self.witness), self._of(self.body, self.witness)
        if self.kind is FoldKind.ALL:
            formula = OR(whole, conjoin(included, negate(value)))
        elif self.kind is FoldKind.ANY:
            formula = OR(NOT(whole), conjoin(included, value))
        elif self.kind is FoldKind.UNION:
            same = EQUAL(GET(COLUMN, KEY, whole), GET(COLUMN, KEY, value))
            formula = IMPLIES(HAS(KEY, whole), AND(included, HAS(KEY, value), same))
            variables = (*variables, KEY, COLUMN)
        else:
            formula = IF(included, EQUAL(whole, value), EQUAL(whole, ZERO))
        return Lemma(f"{self.name}/attained", variables, formula)

    def summand(self, row: Sequence[Term]) -> Term:
        return ite(self._included(row), self._of(self.body, row), ZERO)

    @cached_property
    def sum_moves(self) -> Lemma:
        """Two sums that differ in one summand differ by as much."""
        twins = {each: variable(f"{each.head.name}-2", each.sort) for each in self.params}

        def change(term: Term) -> Term:
            return SUB(substitute(term, twins), term)

        both = (*self.params, *twins.values())
        stray = self._some_row("differs", *self.keys, *both)
        # The stray row is named after the change, as it reads the parameters of both sums.
        moved = self._of(change(self.summand(self.keys)), stray)
        formula = OR(
            EQUAL(change(self(*self.params)), change(self.summand(self.keys))),
            AND(NOT(same_row(stray, self.keys)), differ(moved, ZERO)),
        )
        return Lemma(f"{self.name}/moves", (*both, *self.keys), formula)

    @cached_property
    def sum_closes_up(self) -> Lemma:
        """The second sum is over the first one's list, less the item at one position."""
        twins = {each: variable(f"{each.head.name}-2", each.sort) for each in self.params}
        both, (at,) = (*self.params, *twins.values()), self.keys
        (gap,) = self._some_row("gap", at, *both)
        shorter = self._of(substitute(self.summand(self.keys), twins), [gap])
        formula = OR(
            EQUAL(self(*twins.values()), SUB(self(*self.params), self.summand(self.keys))),
            differ(shorter, self.summand([IF(LT(gap, at), gap, ADD(ONE, gap))])),
        )
        return Lemma(f"{self.name}/closes-up", (*both, at), formula)

    @cached_property
    def sum_of_one(self) -> Lemma:
        stray = self._some_row("stray", *self.keys, *self.params)
        formula = OR(
            EQUAL(self(*self.params), self.summand(self.keys)),
            AND(NOT(same_row(stray, self.keys)), differ(self.summand(stray), ZERO)),
        )
        return Lemma(f"{self.name}/only", (*self.params, *self.keys), formula)

    @cached_property
    def sum_at_least(self) -> Lemma:
        stray = self._some_row("below", *self.params)
        formula = OR(LE(self.summand(self.keys), self(*self.params)), LT(self.summand(stray), ZERO))
        return Lemma(f"{self.name}/at-least", (*self.params, *self.keys), formula)

    @cached_property
    def sum_at_most(self) -> Lemma:
        assert self.over
        stray = self._some_row("above", BOUND, *self.params)
        most = MUL(BOUND, SIZE(number(len(self.keys)), self.over))
        exceeds = AND(has(stray, self.over), LT(BOUND, self.summand(stray)))
        formula = OR(LE(self(*self.params), most), exceeds)
        return Lemma(f"{self.name}/at-most", (*self.params, BOUND), formula)
