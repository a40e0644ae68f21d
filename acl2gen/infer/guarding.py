"""Rewrites an expression so that Python can evaluate it, from left to right, without raising.

The IR gives every task every field, and numbers the tasks of all roles together. In the result, a
local is read only where it is live, a part of a union only in its case, and a task only once it is
known not to be None. A task stands for its index within its role, each fold ranges over the role
that is its label, and each field is named as its `Entry` is.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from acl2gen.infer import build
from acl2gen.infer.glossary import Entry, Glossary
from acl2gen.infer.indices import exceeds
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import (
    NOBODY,
    Collection,
    Kind,
    Record,
    Reference,
    Scalar,
    Variants,
    width,
)
from acl2gen.trusted.ir.walk import children, is_op

_O = ir.Operator
_ZERO, _NONE = build.number(0), build.number(NOBODY)
_Extreme = tuple[ir.Expr, ir.Expr]
"""Whether there is any value, and the best."""


class Unspeakable(Exception):
    """No method can read that value. The argument says why."""


class _Undecided(Exception):
    def __init__(self, test: ir.Expr) -> None:
        self.test = test


@dataclass(frozen=True)
class _Known:
    """What the tests so far have shown."""

    roles: Mapping[str, int]
    ruled_out: Mapping[ir.Expr, frozenset[int]] = field(default_factory=dict)
    """The values that an expression does not have."""
    rows: Mapping[str, ir.Expr] = field(default_factory=dict)
    """The collection that each variable of a row goes over."""

    def lacks(self, expr: ir.Expr, value: int) -> bool:
        return value in self.ruled_out.get(expr, ())

    def given(self, test: ir.Expr, holds: bool) -> "_Known":
        return replace(self, ruled_out=_together([self.ruled_out, _shown(test, holds)]))

    def decides(self, test: ir.Expr) -> bool:
        """Its value, if that is known. Otherwise the caller of `_value` must branch on it."""
        if isinstance(test, ir.Const):
            return bool(test.value)
        if not self.ruled_out.get(test):
            raise _Undecided(test)
        return self.lacks(test, False)


def _together(facts: Iterable[Mapping[ir.Expr, frozenset[int]]]) -> dict[ir.Expr, frozenset[int]]:
    found: dict[ir.Expr, frozenset[int]] = {}
    for each in facts:
        found |= {expr: values | found.get(expr, values) for expr, values in each.items()}
    return found


def _shown(test: ir.Expr, holds: bool) -> dict[ir.Expr, frozenset[int]]:
    parts, found = children(test), dict[ir.Expr, frozenset[int]]()
    if is_op(test, _O.NOT):
        found = _shown(parts[0], not holds)
    elif is_op(test, _O.AND if holds else _O.OR):
        found = _together(_shown(each, holds) for each in parts)
    elif is_op(test, _O.AND, _O.OR):
        first, *rest = (_shown(each, holds) for each in parts)
        found = {x: first[x].intersection(*(each.get(x, ()) for each in rest)) for x in first}
    elif is_op(test, _O.EQ) and isinstance(parts[1], ir.Const):
        every = range(len(kind.members)) if isinstance(kind := parts[0].type, ir.EnumType) else ()
        value = frozenset({parts[1].value})
        found = {parts[0]: frozenset(every) - value if holds else value}
    elif is_op(test, _O.EQ) and holds and any(isinstance(each, ir.Var) for each in parts):
        found = dict.fromkeys(parts, frozenset({NOBODY}))
    return {**found, test: frozenset({not holds})}


class Guard:
    def __init__(self, glossary: Glossary) -> None:
        self._glossary, self._roles = glossary, glossary.roles
        self._loc = glossary.system.fields[0]

    def __call__(self, expr: ir.Expr, roles: Mapping[str, int]) -> ir.Expr:
        """`roles` gives that of each task variable."""
        return self._guarded(build.canonical(expr), _Known(roles))

    def _guarded(self, expr: ir.Expr, known: _Known) -> ir.Expr:
        if isinstance(expr, ir.Op) and expr.operator in (_O.AND, _O.OR):
            parts, goes_on = [], expr.operator is _O.AND
            for each in expr.args:
                parts.append(self._guarded(each, known))
                if parts[-1] is build.const(ir.BOOL, not goes_on):
                    break
                known = known.given(parts[-1], goes_on)
            return build.operation(expr.operator, *parts)
        if is_op(expr, _O.NOT):
            return build.not_(self._guarded(children(expr)[0], known))
        if is_op(expr, _O.IF):
            test, then, otherwise = children(expr)
            return self._branch(self._guarded(test, known), then, otherwise, known)
        try:
            return self._value(expr, known)
        except _Undecided as open_:
            return self._branch(open_.test, expr, expr, known)

    def _branch(self, test: ir.Expr, then: ir.Expr, otherwise: ir.Expr, known: _Known) -> ir.Expr:
        if isinstance(test, ir.Const):
            return self._guarded(then if test.value else otherwise, known)
        sides = ((then, True), (otherwise, False))
        return build.if_(test, *(self._guarded(x, known.given(test, holds)) for x, holds in sides))

    def _value(self, expr: ir.Expr, known: _Known) -> ir.Expr:
        if named := self._named(expr, known):
            role, task = named
            if self._is_none(task, known):
                return _NONE
            return build.add(_ZERO if self._roles[role].lone else task, self._glossary.start(role))
        if isinstance(expr, ir.Read | ir.ReadShared):
            return self._read(expr, known)
        if isinstance(expr, ir.Fold):
            return self._fold_rows(expr, known) if expr.over else self._fold(expr, known)
        if isinstance(expr, ir.Key | ir.Get):
            cell = self._cell(expr, known)[1]
            return build.if_(cell, build.number(1), _ZERO) if cell.type is ir.BOOL else cell
        if isinstance(expr, ir.Has | ir.Size):
            table = self._table(expr.table, known)
            if table and isinstance(expr, ir.Has):
                return self._contains(table, expr.keys, known)
            return build.size_of(table) if table else build.const(expr.type, 0)
        if not isinstance(expr, ir.Op):
            return expr
        if expr.operator in (_O.AND, _O.OR, _O.NOT, _O.IF):
            return self._guarded(expr, known)
        if expr.operator is _O.EQ and (found := self._equal(expr.args[0], expr.args[1], known)):
            return found
        left, right = (self._value(each, known) for each in expr.args)
        return self._operation(expr.operator, left, right, known)

    def _named(self, expr: ir.Expr, known: _Known) -> tuple[int, ir.Expr] | None:
        """The role of the task that it names, and that task, which may be None."""
        if isinstance(expr, ir.Key | ir.Get):
            kind, cell = self._cell(expr, known)
            return (kind.role, cell) if isinstance(kind, Reference) else None
        role = self._glossary.role_of(expr, known.roles)
        if role is None:
            return None
        if isinstance(expr, ir.Read | ir.ReadShared):
            return role, self._read(expr, known)
        return role, _ZERO if self._roles[role].lone else expr

    def _none_test(self, task: ir.Expr, known: _Known) -> ir.Expr:
        kind = self._glossary.reference(task)
        if not (kind and kind.optional) or known.lacks(task, NOBODY):
            return build.const(ir.BOOL, task is _NONE)
        test = build.equal(task, _NONE)
        return build.TRUE if known.lacks(test, False) else test

    def _is_none(self, task: ir.Expr, known: _Known) -> bool:
        return known.decides(self._none_test(task, known))

    def _member(self, number: ir.Expr, role: int, known: _Known) -> ir.Expr | None:
        """The task with that number, if it is of the role."""
        if named := self._named(number, known):
            return named[1] if named[0] == role and not self._is_none(named[1], known) else None
        start, stop = self._glossary.start(role), self._glossary.start(role + 1)
        value = self._value(number, known)
        tests = [self._operation(_O.LE, start, value, known)] * (role > 0)
        tests += [self._operation(_O.LT, value, stop, known)] * (role < len(self._roles) - 1)
        if not known.decides(build.and_(*tests)):
            return None
        return _ZERO if self._roles[role].lone else self._operation(_O.SUB, value, start, known)

    def _among(self, subject: ir.Expr, wanted: Sequence[int], every: Iterable[int]) -> ir.Expr:
        possible = set(every)
        tests = (
            build.equal(subject, build.const(subject.type, x)) for x in wanted if x in possible
        )
        return build.TRUE if possible <= set(wanted) else build.or_(*tests)

    def _at(self, task: ir.Expr, places: tuple[int, ...], known: _Known) -> ir.Expr:
        loc, role = build.read(self._loc, task), self._roles[self._glossary.role_at(places[0])]
        return self._among(loc, places, (x for x in role.places if not known.lacks(loc, x)))

    def _has(self, subject: ir.Expr, value: int, known: _Known) -> ir.Expr:
        assert isinstance(subject.type, ir.EnumType)
        every = range(len(subject.type.members))
        return self._among(subject, [value], (x for x in every if not known.lacks(subject, x)))

    def _read(self, read: ir.Read | ir.ReadShared, known: _Known) -> ir.Expr:
        readings = self._glossary.readings.get(read.field, [])
        blank = _NONE if self._glossary.reference(read) else build.const(read.type, 0)
        task: ir.Expr | None = _ZERO
        if isinstance(read, ir.Read):
            task = self._member(read.task, (readings[0].role or 0) if readings else 0, known)
        if task is None:
            return blank
        if not readings:
            return build.read(self._loc, task) if isinstance(read, ir.Read) else read
        entry = next((each for each in readings if self._is_live(each, task, known)), None)
        return entry.read(task) if entry else blank

    def _is_live(self, entry: Entry, task: ir.Expr, known: _Known) -> bool:
        if entry.places and not known.decides(self._at(task, entry.places, known)):
            return False
        if entry.hindrance:
            raise Unspeakable(entry.hindrance)
        return all(known.decides(self._has(x.read(task), case, known)) for x, case in entry.cases)

    def _equal(self, left: ir.Expr, right: ir.Expr, known: _Known) -> ir.Expr | None:
        """For tasks, None and members of enums, which need not be turned into numbers."""
        left, right = (right, left) if isinstance(left, ir.Const) else (left, right)
        if isinstance(kind := left.type, ir.EnumType):
            if isinstance(right, ir.Const):
                return self._is_member(left, right.value, known)
            if self._is_value(kind):
                return None
            members = [build.const(kind, each) for each in range(len(kind.members))]
            both = (build.and_(build.equal(left, x), build.equal(right, x)) for x in members)
            return self._guarded(build.or_(*both), known)
        first, second = self._named(left, known), self._named(right, known)
        if first and (right is _NONE or (second and second[1] is _NONE)):
            return self._none_test(first[1], known)
        if first and second and first[1] is _NONE:
            return self._none_test(second[1], known)
        if first and second and first[0] == second[0] and _ZERO not in (first[1], second[1]):
            return build.equal(first[1], second[1])
        return None

    def _is_value(self, kind: ir.EnumType) -> bool:
        """Whether Python has values for its members."""
        if kind == self._loc.type:
            return self._glossary.has_step_values
        entries = self._glossary.entries.values()
        return not any(isinstance(x.kind, Variants) and x.field.type == kind for x in entries)

    def _is_member(self, subject: ir.Expr, value: int, known: _Known) -> ir.Expr:
        assert isinstance(subject.type, ir.EnumType)
        if isinstance(subject, ir.Read) and subject.field == ir.LOC:
            task = self._member(subject.task, self._glossary.role_at(value), known)
            return self._at(task, (value,), known) if task else build.FALSE
        if is_op(subject, _O.IF) and not self._is_value(subject.type):
            test, *sides = children(subject)
            tests = (build.equal(each, build.const(subject.type, value)) for each in sides)
            return self._guarded(build.if_(test, *tests), known)
        return self._has(self._value(subject, known), value, known)

    def _operation(
        self, operator: ir.Operator, left: ir.Expr, right: ir.Expr, known: _Known
    ) -> ir.Expr:
        """Drops the offsets of roles that cancel, and the tests that roles or None decide."""
        plain = build.operation(operator, left, right)
        if not (self._glossary.system.has_roles or _NONE in (left, right)):
            return plain
        if operator is _O.SUB and is_op(left, _O.ADD) and children(left)[1] is right:
            return children(left)[0]
        if operator not in (_O.EQ, _O.LT, _O.LE) or left.type is not ir.INT:
            return plain
        if exceeds(self._glossary, known.roles, left, right, operator is not _O.LT):
            return build.FALSE
        if exceeds(self._glossary, known.roles, right, left, operator is not _O.LE):
            return build.const(ir.BOOL, operator is not _O.EQ)
        if is_op(left, _O.ADD) and is_op(right, _O.ADD) and children(left)[1] is children(right)[1]:
            return build.operation(operator, children(left)[0], children(right)[0])
        return plain

    def _fold(self, fold: ir.Fold, known: _Known) -> ir.Expr:
        """It relies on no test outside it, so that it is written alike wherever it stands."""
        parts = []
        for role in range(len(self._roles)):
            inner = _Known({**known.roles, fold.var: role}, rows=known.rows)
            if (where := self._guarded(fold.where, inner)) is not build.FALSE:
                parts.append((role, where, self._guarded(fold.body, inner.given(where, True))))
        totals = [self.over(fold.kind, fold.var, *each) for each in parts]
        if fold.kind not in (ir.FoldKind.MAX, ir.FoldKind.MIN):
            join = {ir.FoldKind.ANY: build.or_, ir.FoldKind.ALL: build.and_}
            return join.get(fold.kind, build.add)(*totals)

        def best(one: _Extreme, two: _Extreme) -> _Extreme:
            ends = (one[1], two[1]) if fold.kind is ir.FoldKind.MIN else (two[1], one[1])
            wins = build.and_(one[0], build.or_(build.not_(two[0]), build.at_most(*ends)))
            return build.or_(one[0], two[0]), build.if_(wins, one[1], two[1])

        some = (self.over(ir.FoldKind.ANY, fold.var, x, build.TRUE, where) for x, where, _ in parts)
        return reduce(best, list(zip(some, totals, strict=True)))[1] if parts else _ZERO

    def _table(self, table: ir.Expr, known: _Known) -> ir.Expr | None:
        """The collection that it is, unless it is blank."""
        if not isinstance(table, ir.Read | ir.ReadShared):
            raise Unspeakable("it reads a collection that no field holds")
        found = self._read(table, known)
        return None if isinstance(found, ir.Const) else found

    def _collection(self, table: ir.Expr) -> tuple[Collection, list[Entry]]:
        entry = self._glossary.entry_of(table)
        assert entry and isinstance(entry.kind, Collection)
        return entry.kind, self._glossary.columns[entry.field.name]

    def _contains(self, table: ir.Expr, keys: Sequence[ir.Expr], known: _Known) -> ir.Expr:
        kind = self._collection(table)[0]
        if self._row_named(table, keys, known):
            return build.TRUE
        cells = self._cells(kind.key, iter(keys), known)
        if cells is None:
            return build.FALSE
        if kind.is_sequence:
            inside = build.less(cells[0], build.size_of(table))
            return build.and_(build.at_most(_ZERO, cells[0]), inside)
        return build.has(table, cells)

    def _row_named(self, table: ir.Expr, keys: Sequence[ir.Expr], known: _Known) -> str | None:
        """The variable of the fold over this table whose row has these keys."""
        rows = {
            x.row if isinstance(x, ir.Key) and x.column == at else "" for at, x in enumerate(keys)
        }
        return min(rows) if len(rows) == 1 and known.rows.get(min(rows)) is table else None

    def _cells(self, kind: Kind, keys: Iterator[ir.Expr], known: _Known) -> list[ir.Expr] | None:
        """The parts of the value that the keys stand for; None if they stand for none."""
        if isinstance(kind, Record):
            parts = [self._cells(each, keys, known) for each in kind.parts]
            return None if None in parts else [x for each in parts for x in each or ()]
        if not width(kind):
            return []
        key = next(keys)
        if isinstance(kind, Variants):
            tests = (self._is_member(key, at, known) for at in range(len(kind.options)))
            case = next(at for at, each in enumerate(tests) if known.decides(each))
            held = [[next(keys) for _ in range(width(each))] for each in kind.options]
            cells = self._cells(kind.options[case], iter(held[case]), known)
            return None if cells is None else [build.const(key.type, case), *cells]
        if isinstance(kind, Reference):
            if known.decides(self._guarded(build.equal(key, _NONE), known)):
                return [_NONE] if kind.optional else None
            task = self._member(key, kind.role, known)
            return [task] if task else None
        if kind == Scalar(ir.BOOL):
            return [self._guarded(build.equal(key, build.number(1)), known)]
        return [self._value(key, known)]

    def _cell(self, read: ir.Key | ir.Get, known: _Known) -> tuple[Kind | None, ir.Expr]:
        """A part of a key or of an item, and its kind."""
        table = known.rows[read.row] if isinstance(read, ir.Key) else self._table(read.table, known)
        if table is None:
            return None, build.const(read.type, 0)
        kind, columns = self._collection(table)
        if isinstance(read, ir.Key):
            if kind.is_sequence:
                raise Unspeakable("it reads the positions of a list")
            entry, owner = columns[read.column], build.var(read.row)
        elif not known.decides(self._contains(table, read.keys, known)):
            return None, build.const(read.type, 0)
        else:
            entry, row = (
                columns[len(read.keys) + read.column],
                self._row_named(table, read.keys, known),
            )
            keys = [build.var(row)] if row else self._cells(kind.key, iter(read.keys), known)
            owner = build.var(row) if row and kind.is_sequence else build.item(table, keys or ())
        if self._is_live(entry, owner, known):
            return entry.kind, entry.read(owner)
        is_task = isinstance(entry.kind, Reference)
        return entry.kind, _NONE if is_task else build.const(entry.field.type, 0)

    def _fold_rows(self, fold: ir.Fold, known: _Known) -> ir.Expr:
        """Over a list, the variable stands for each item, and otherwise for each key."""
        assert fold.over
        source = fold.over.length if isinstance(fold.over, ir.Positions) else fold.over
        if isinstance(source, ir.Read | ir.ReadShared) and source.type is ir.INT:
            source = self._glossary.table_beside(source)
        table = self._table(source, known)
        if table is None:
            return build.const(fold.type, fold.kind is ir.FoldKind.ALL)
        inner = replace(known, rows={**known.rows, fold.var: table})
        where = self._guarded(fold.where, inner)
        body = self._guarded(fold.body, inner.given(where, True))
        if fold.kind is ir.FoldKind.ALL and body is build.TRUE:
            return body
        return build.labelled_fold(fold.kind, fold.var, where, body, "", table)

    def over(
        self, kind: ir.FoldKind, var: str, role: int, where: ir.Expr, body: ir.Expr
    ) -> ir.Expr:
        """A fold over one role, of parts that are guarded already."""
        if kind is ir.FoldKind.SUM and body is _ZERO:
            return body
        if not self._roles[role].lone:
            return build.labelled_fold(kind, var, where, body, str(role))
        return build.if_(where, body, build.const(body.type, kind is ir.FoldKind.ALL))
