"""Opens definitions until only connectives, linear arithmetic and opaque leaves remain.

Records, worlds, lists and tables stay as they are written and are opened when something reads them,
so that the arguments of a leaf are short enough to print in a book.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from acl2gen.logic.listing import INDEX, Listing
from acl2gen.logic.table_rules import READERS, TableRules
from acl2gen.trusted.ir import FoldKind
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.tables import MERGE, NO_TABLE, SAME, Row, TableFold
from acl2gen.trusted.meaning.terms import (
    ADD,
    AND,
    CHOICE,
    DIV,
    EQUAL,
    FALSE,
    IF,
    IFF,
    IMPLIES,
    INTEGERP,
    LE,
    LEX_LT,
    LIST,
    LT,
    MAKE_WORLD,
    MOD,
    MUL,
    NO_RECORD,
    NOT,
    OR,
    PUT_TASK,
    SHARED_OF,
    SUB,
    TASK_AT,
    TASK_COUNT,
    TASK_P,
    TRUE,
    ZERO,
    Accessor,
    Constant,
    Constructor,
    Defined,
    Sort,
    Symbol,
    Term,
    WorldMap,
    conjoin,
    disjoin,
    ite,
    negate,
    number,
    value_of,
)

ARITHMETIC: Mapping[Symbol, Callable[[int, int], int]] = {
    ADD: operator.add,
    SUB: operator.sub,
    MUL: operator.mul,
    LT: operator.lt,
    LE: operator.le,
    EQUAL: operator.eq,
    IFF: operator.eq,
}
_ON_CONSTANTS: Mapping[Symbol, Callable[[int, int], int]] = {
    **ARITHMETIC,
    DIV: lambda a, b: a // b if b else 0,
    MOD: lambda a, b: a % b if b else a,
}
_SCALAR = (Sort.INT, Sort.BOOL)
_EQUALITY = {Sort.INT: EQUAL, Sort.BOOL: IFF}
_MOST_ROWS = 3


def is_leaf(term: Term) -> bool:
    """Whether an unfolded term is opaque."""
    head = term.head
    if head is MUL:
        return value_of(term.args[0]) is None and value_of(term.args[1]) is None
    if head is EQUAL:
        return term.args[0].sort not in _SCALAR
    return head not in ARITHMETIC and head not in (IF, NOT, AND, OR) and value_of(term) is None


class Unfolder:
    def __init__(self, tasks: int | None = None) -> None:
        """With `tasks`, every world has that many, and folds are written out."""
        self.tasks = tasks
        self.tables = TableRules(self, tasks and min(tasks + 1, _MOST_ROWS))
        # What the books rely on must be no more than ACL2's procedure does, and it never divides.
        self._computed = ARITHMETIC if tasks is None else _ON_CONSTANTS
        self._applied: dict[tuple[Symbol, tuple[Term, ...]], Term] = {}
        self._opened: dict[Term, Term] = {}
        self._closed: dict[Term, Term] = {}
        self._compared: dict[tuple[Term, Term], Term] = {}
        self._constructors: dict[Term, Constructor | None] = {}

    def __call__(self, term: Term, bindings: Mapping[Term, Term] | None = None) -> Term:
        """The bindings' values must be unfolded already."""
        return self._unfold(term, self._closed if bindings is None else dict(bindings))

    def _unfold(self, term: Term, done: dict[Term, Term]) -> Term:
        result = done.get(term)
        if result is None:
            args = tuple([self._unfold(arg, done) for arg in term.args])
            result = done[term] = self.apply(term.head, *args)
        return result

    def apply(self, head: Symbol, *args: Term) -> Term:
        key = (head, args)
        result = self._applied.get(key)
        if result is None:
            result = self._applied[key] = self._reduce(head, args)
        return result

    def _reduce(self, head: Symbol, args: tuple[Term, ...]) -> Term:
        if head is AND:
            return conjoin(*args)
        if head is OR:
            return disjoin(*args)
        if head is NOT:
            return negate(*args)
        if head is IF:
            return ite(*args)
        if head is IMPLIES:
            return disjoin(negate(args[0]), args[1])
        if head in self._computed:
            return self._binary(head, *args)
        if isinstance(head, Accessor) and head.sort in _SCALAR:
            return self._read(head, self.open(args[0]))
        if head is SAME:
            return self._same_table(*args)
        if head in READERS:
            return self.tables.read(head, args)
        if isinstance(head, Defined) and head.sort in _SCALAR:
            return self._body(head, args)
        if isinstance(head, Constant):
            return number(head.value or 0)
        if isinstance(head, Fold | TableFold) and self.tasks is not None:
            return self._written_out(head, args, self.tasks)
        if head is INTEGERP:
            return TRUE
        if head is TASK_COUNT:
            return self._count(args[0])
        if head is LEX_LT:
            return self._lexicographic(self.open(args[0]), self.open(args[1]))
        if head is CHOICE and args[1].head is LIST:
            slot = value_of(args[0]) or 0
            return args[1].args[slot] if slot < len(args[1].args) else head(*args)
        return head(*args)

    def _body(self, function: Defined, args: tuple[Term, ...]) -> Term:
        return self._unfold(function.body, dict(zip(function.params, args, strict=True)))

    def _binary(self, head: Symbol, left: Term, right: Term) -> Term:
        if left.sort is Sort.RECORD:
            return self._same_record(left, right)
        a, b = value_of(left), value_of(right)
        if a is not None and b is not None:
            result = _ON_CONSTANTS[head](a, b)
            return number(result) if head.sort is Sort.INT else TRUE if result else FALSE
        if left is right and head.sort is Sort.BOOL:
            return FALSE if head is LT else TRUE
        return head(left, right)

    def open(self, term: Term) -> Term:
        """A record, world, list or table, with its outermost function a primitive one."""
        if term not in self._opened:
            self._opened[term] = self._open_once(term)
        return self._opened[term]

    def _open_once(self, term: Term) -> Term:
        if isinstance(term.head, Defined):
            return self.open(self._body(term.head, term.args))
        if isinstance(term.head, Accessor):
            table = self._read(term.head, self.open(term.args[0]))
            return term if table is term else self.open(table)
        if term.head not in (TASK_AT, SHARED_OF):
            return term
        world = self.open(term.args[-1])
        if world.head is PUT_TASK:
            index, task, shared, before = world.args
            if term.head is SHARED_OF:
                return self.open(shared)
            moved = self.apply(EQUAL, term.args[0], index)
            return self.open(ite(moved, task, TASK_AT(term.args[0], before)))
        if isinstance(world.head, WorldMap):
            if term.head is SHARED_OF:
                return self.open(world.head.shared(*world.args))
            is_task = self.apply(TASK_P, term.args[0], world.args[-1])
            return self.open(ite(is_task, world.head.task(term.args[0], *world.args), NO_RECORD))
        return term

    def _count(self, world: Term) -> Term:
        opened = self.open(world)
        if opened.head is MAKE_WORLD:
            return opened.args[0]
        if opened.args:
            return self._count(opened.args[-1])
        return TASK_COUNT(opened) if self.tasks is None else number(self.tasks)

    def _read(self, accessor: Accessor, record: Term) -> Term:
        if isinstance(record.head, Constructor):
            return record.args[accessor.position]
        if record.head is IF:
            test, then, otherwise = record.args
            return ite(test, self.apply(accessor, then), self.apply(accessor, otherwise))
        return accessor(record)

    def _same_record(self, left: Term, right: Term) -> Term:
        """Tables are compared as they are written, so that ACL2 opens a lemma about them alike."""
        pair = (self.open(left), self.open(right))
        made = next(filter(None, map(self._constructor, pair)), None)
        tables = [x for x in (made.accessors if made else ()) if x.sort is Sort.TABLE]
        same = (self.apply(SAME, *map(number, x.columns), x(left), x(right)) for x in tables)
        return conjoin(self._same_scalars(*pair), *same)

    def _constructor(self, record: Term) -> Constructor | None:
        if record not in self._constructors:
            head = record.head
            branches = map(self.open, record.args[1:] if head is IF else ())
            found = next(filter(None, map(self._constructor, branches)), None)
            self._constructors[record] = head if isinstance(head, Constructor) else found
        return self._constructors[record]

    def _same_scalars(self, left: Term, right: Term) -> Term:
        if (left, right) not in self._compared:
            self._compared[left, right] = self._compare(self.open(left), self.open(right))
        return self._compared[left, right]

    def _compare(self, left: Term, right: Term) -> Term:
        if left is right:
            return TRUE
        for one, another in ((left, right), (right, left)):
            if isinstance(one.head, Constructor):
                return conjoin(
                    *[
                        self.apply(_EQUALITY[x.sort], mine, self.apply(x, another))
                        for mine, x in zip(one.args, one.head.accessors, strict=True)
                        if x.sort is not Sort.TABLE
                    ]
                )
        for one, another in ((right, left), (left, right)):
            if one.head is IF:
                return ite(one.args[0], *[self._same_scalars(another, x) for x in one.args[1:]])
        return EQUAL(right, left) if left is NO_RECORD else EQUAL(left, right)

    def _same_table(self, arity: Term, width: Term, left: Term, right: Term) -> Term:
        if self.open(left) is self.open(right):
            return TRUE
        if self.tasks is None:
            return SAME(arity, width, left, right)
        return self.tables.same(left, right, value_of(arity) or 0, value_of(width) or 0)

    def _lexicographic(self, left: Term, right: Term) -> Term:
        """At most one listing of a measure varies in length, and that comes before all else."""
        lengths = []
        for each in (left, right):
            while each.head is not LIST and not getattr(each.head, "length", None):
                each = each.args[-1]
            lengths += [self.count_of(each)] if each.head is not LIST else []
        return self._then([lengths] if lengths else [], self._by_items(left, right))

    def _then(self, pairs: Sequence[Sequence[Term]], result: Term) -> Term:
        for pair in reversed(pairs):
            a, b = (ite(self.apply(LT, each, ZERO), ZERO, each) for each in pair)
            result = disjoin(self.apply(LT, a, b), conjoin(self.apply(EQUAL, a, b), result))
        return result

    def count_of(self, listed: Term) -> Term:
        assert isinstance(listed.head, Listing)
        given = dict(zip(listed.head.params, listed.args[:-1], strict=True))
        return self._unfold(listed.head.count, given)

    def item_of(self, listed: Term, index: Term) -> Term:
        assert isinstance(listed.head, Listing)
        given = dict(zip(listed.head.params, listed.args[:-1], strict=True))
        return self._unfold(listed.head.item, {**given, INDEX: index})

    def _by_items(self, left: Term, right: Term) -> Term:
        pairs = list(zip(left.args, right.args, strict=True))
        if left.head is LIST:
            return self._then(pairs, FALSE)
        rest = self._by_items(*pairs[-1])
        if not isinstance(left.head, Listing):
            return self._then(pairs[:-1], rest)
        first = self.apply(left.head.first, *right.args[:-1], *left.args[:-1])
        inside = conjoin(self.apply(LE, ZERO, first), self.apply(LT, first, self.count_of(left)))
        mine, theirs = self.item_of(left, first), self.item_of(right, first)
        lower, higher = self._by_items(mine, theirs), self._by_items(theirs, mine)
        return disjoin(conjoin(inside, lower), conjoin(negate(conjoin(inside, higher)), rest))

    def _written_out(self, fold: Fold | TableFold, args: tuple[Term, ...], tasks: int) -> Term:
        given = dict(zip(fold.params, args, strict=True))
        names = (fold.var,) if isinstance(fold, Fold) else fold.keys
        rows: list[tuple[Term, Row]] = [
            # A role's image has fewer.
            (self.apply(LT, index, self._count(args[-1])), (index,))
            for index in map(number, range(tasks))
        ]
        if isinstance(fold, TableFold) and fold.over:
            rows = self.tables.rows(self._unfold(fold.over, dict(given)), len(names))
        items = []
        for is_there, row in rows:
            done = {**given, **dict(zip(names, row, strict=True))}
            where = conjoin(is_there, self._unfold(fold.where, done))
            if where is not FALSE:
                items.append((where, self._unfold(fold.body, done)))
        if fold.kind is FoldKind.UNION:
            return reduce(MERGE, (ite(where, value, NO_TABLE) for where, value in items), NO_TABLE)
        if fold.kind is FoldKind.ALL:
            return conjoin(*[disjoin(negate(where), value) for where, value in items])
        if fold.kind is FoldKind.ANY:
            return disjoin(*[conjoin(where, value) for where, value in items])
        if fold.kind is FoldKind.SUM:
            summands = [ite(where, value, ZERO) for where, value in items]
            return reduce(lambda total, each: self.apply(ADD, total, each), summands, ZERO)
        best, found = ZERO, FALSE
        for where, value in items:
            beats = self.apply(LT, *((best, value) if fold.kind is FoldKind.MAX else (value, best)))
            best = ite(conjoin(where, disjoin(negate(found), beats)), value, best)
            found = disjoin(found, where)
        return best
