"""IR expressions as terms. Every proof trusts this translation, so it does nothing clever."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import free_variables, nodes
from acl2gen.trusted.meaning import tables, terms
from acl2gen.trusted.meaning.names import Namespace, lisp_name
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.terms import (
    CHOICE,
    CHOICES,
    FALSE,
    LE,
    SHARED_OF,
    TASK_AT,
    TASK_COUNT,
    TRUE,
    A,
    Accessor,
    B,
    Constant,
    Constructor,
    N,
    Sort,
    Symbol,
    Term,
    W,
    conjoin,
    disjoin,
    equal,
    ite,
    negate,
    number,
    substitute,
    variable,
)

TASK_VARIABLES = {name: variable(name) for name in (*ir.TASKS, ir.TARGET)}

_OPERATORS: Mapping[ir.Operator, Callable[..., Term]] = {
    ir.Operator.NOT: negate,
    ir.Operator.AND: conjoin,
    ir.Operator.OR: disjoin,
    ir.Operator.IF: ite,
    ir.Operator.EQ: equal,
    ir.Operator.LT: terms.LT,
    ir.Operator.LE: terms.LE,
    ir.Operator.ADD: terms.ADD,
    ir.Operator.SUB: terms.SUB,
    ir.Operator.MUL: terms.MUL,
    ir.Operator.DIV: terms.DIV,
    ir.Operator.MOD: terms.MOD,
}

Name = str | int | tuple[str, int]
"""A task variable, the slot of a choice, or a row's variable and one of its columns."""
_TAKEN_IN_TABLE_FOLDS = ("key", "column")


def sort_of(kind: ir.Type) -> Sort:
    if isinstance(kind, ir.TableType):
        return Sort.TABLE
    return Sort.BOOL if kind == ir.BOOL else Sort.INT


@dataclass
class Scope:
    """What the free names of an expression stand for."""

    values: dict[Name, Term] = field(default_factory=lambda: dict(TASK_VARIABLES.items()))
    count: Term = TASK_COUNT(W)
    world: Term = W
    records: Mapping[Term, Term] = field(default_factory=dict)
    """The states of tasks that are passed as arguments, and not found in the world."""
    done: dict[ir.Expr, Term] = field(default_factory=dict)


def local_scope() -> Scope:
    """For functions of `(self a other b n)` or a part of these, which see no world."""
    blank = terms.MAKE_WORLD(N, terms.NO_RECORD, terms.NO_RECORD)
    return Scope(count=N, world=blank, records={terms.SELF: A, terms.OTHER: B})


class Translator:
    """Translates the expressions of one system, naming its fields, constants and folds."""

    def __init__(self, system: ir.System, key: str) -> None:
        self.key = key
        self.labels: dict[Term, str] = {}
        """The user's names for terms."""
        self.constants: dict[ir.EnumType, tuple[Term, ...]] = {}
        self._type_names = Namespace()
        self._fold_names = Namespace()
        self._folds: dict[tuple[object, ...], Symbol] = {}
        self._closed: dict[ir.Fold, tuple[Symbol, list[Name]]] = {}
        names = Namespace()

        def record(name: str, fields: tuple[ir.Field, ...]) -> Constructor:
            accessors = (
                Accessor(f"{key}->{names.take(x.name)}", sort_of(x.type), at, x.name, _columns(x))
                for at, x in enumerate(fields)
            )
            return Constructor(f"{key}/{name}", Sort.RECORD, tuple(accessors))

        self.task = record("task", system.fields)
        self.shared = record("shared", system.shared)
        self.accessors = {
            each.field: each for each in (*self.task.accessors, *self.shared.accessors)
        }
        self.types = {self.accessors[x.name]: x.type for x in (*system.fields, *system.shared)}
        for each in (*system.fields, *system.shared):
            if isinstance(each.type, ir.EnumType):
                self.members(each.type, "loc" if each.name == ir.LOC else each.type.name)

    @property
    def folds(self) -> dict[ir.Fold, Symbol]:
        """Those that have been translated so far."""
        return {expr: fold for expr, (fold, _) in self._closed.items()}

    def members(self, enum: ir.EnumType, name: str | None = None) -> tuple[Term, ...]:
        if enum not in self.constants:
            prefix, names = f"{self.key}.{self._type_names.take(name or enum.name)}", Namespace()
            self.constants[enum] = tuple(
                Constant(f"*{prefix}.{names.take(member)}*", Sort.INT, position)()
                for position, member in enumerate(enum.members)
            )
        return self.constants[enum]

    def term(self, expr: ir.Expr, scope: Scope | None = None) -> Term:
        scope = scope or Scope()
        if expr not in scope.done:
            scope.done[expr] = self._translate(expr, scope)
        return scope.done[expr]

    def hazard(self, hazards: Iterable[ir.Hazard], scope: Scope) -> Term:
        return disjoin(*[self.term(each.condition, scope) for each in hazards])

    def with_choices(self, action: ir.Action, scope: Scope) -> Scope:
        """Reads the action's choices from `choices`. One out of range counts as the lowest."""
        for slot, choice in enumerate(action.choices):
            given, low = CHOICE(number(slot), CHOICES), self.term(choice.low, scope)
            below = [LE(given, self.term(choice.high, scope))] if choice.high else []
            in_range = TRUE if choice.among else conjoin(LE(low, given), *below)
            scope.values[slot] = ite(in_range, given, low)
            self.labels.setdefault(scope.values[slot], "chosen")
        return scope

    def _translate(self, expr: ir.Expr, scope: Scope) -> Term:
        match expr:
            case ir.Const(type=ir.EnumType() as enum):
                return self.members(enum)[expr.value]
            case ir.Const():
                truth = TRUE if expr.value else FALSE
                return truth if expr.type == ir.BOOL else number(int(expr.value))
            case ir.Var():
                return scope.values[expr.name]
            case ir.Chosen():
                return scope.values[expr.slot]
            case ir.Count():
                return scope.count
            case ir.Read():
                index = self.term(expr.task, scope)
                return self.accessors[expr.field](scope.records.get(index) or TASK_AT(index, W))
            case ir.ReadShared():
                return self.accessors[expr.field](SHARED_OF(W))
            case ir.Named():
                value = self.term(expr.value, scope)
                self.labels.setdefault(value, expr.name)
                return value
            case ir.Op():
                return _OPERATORS[expr.operator](*[self.term(arg, scope) for arg in expr.args])
            case ir.Fold():
                if expr not in self._closed:
                    self._closed[expr] = self._close(expr)
                fold, free = self._closed[expr]
                return fold(*[scope.values[name] for name in free], scope.world)
        return self._of_table(expr, scope)

    def _of_table(self, expr: ir.Expr, scope: Scope) -> Term:
        def term(part: ir.Expr) -> Term:
            return self.term(part, scope)

        def row(parts: Iterable[ir.Expr]) -> Term:
            return terms.LIST(*map(term, parts))

        match expr:
            case ir.Key():
                return scope.values[expr.row, expr.column]
            case ir.Empty():
                return tables.NO_TABLE
            case ir.Positions():
                return tables.POSITIONS(term(expr.length))
            case ir.Put():
                return tables.PUT(row(expr.keys), row(expr.values), term(expr.table))
            case ir.Drop():
                return tables.DROP(row(expr.keys), term(expr.table))
            case ir.Merge():
                return tables.MERGE(term(expr.first), term(expr.second))
            case ir.Has():
                return tables.HAS(row(expr.keys), term(expr.table))
            case ir.Get():
                return tables.GET(number(expr.column), row(expr.keys), term(expr.table))
            case ir.Size():
                return tables.SIZE(number(arity(expr.table.type)), term(expr.table))
        raise TypeError(f"not an expression: {type(expr).__name__}")

    def _close(self, expr: ir.Fold) -> tuple[Symbol, list[Name]]:
        """The fold as a function of its free names. Folds that are alike become one function."""
        outer = free_variables(expr)[expr]
        free: dict[Name, None] = {}
        for node in nodes(expr):
            if isinstance(node, ir.Chosen):
                free[node.slot] = None
            elif isinstance(node, ir.Var) and node.name in outer:
                free[node.name] = None
            elif isinstance(node, ir.Key) and node.row in outer:
                free[node.row, node.column] = None
        is_plain = not expr.over and expr.kind is not ir.FoldKind.UNION
        taken = [name for name in TASK_VARIABLES if name in free]
        names = Namespace(taken if is_plain else (*taken, *_TAKEN_IN_TABLE_FOLDS))

        def spelt(name: Name) -> Term:
            if name in TASK_VARIABLES:
                return TASK_VARIABLES[str(name)]
            if isinstance(name, tuple):
                return variable(names.take_variable(f"{name[0].partition('#')[0]} k{name[1] + 1}"))
            wanted = "chosen" if isinstance(name, int) else name.partition("#")[0]
            return variable(names.take_variable("peer" if wanted == "t" else wanted))

        bound: list[Name] = [expr.var]
        if expr.over:
            bound = [(expr.var, column) for column in range(arity(expr.over.type))]
        scope = Scope({name: spelt(name) for name in (*free, *bound)})
        anonymous = {x: variable(f"%{place}") for place, x in enumerate(scope.values.values())}
        params, keys = (tuple(scope.values[x] for x in each) for each in (free, bound))
        where, body = self.term(expr.where, scope), self.term(expr.body, scope)
        over = self.term(expr.over, scope) if expr.over else None
        text = substitute(terms.LIST(where, body, *filter(None, [over])), anonymous)
        shape = (expr.kind, len(params), len(keys), text)
        if shape not in self._folds:
            name = self._fold_names.claim(f"{self.key}.{lisp_name(expr.label)}/{expr.kind}")
            head = (name, sort_of(expr.type), expr.kind, (*params, W))
            rest = (where, body, f"The {expr.kind}(...) in {expr.label}", expr.span)
            self._folds[shape] = (
                Fold(*head, keys[0], *rest)
                if is_plain
                else tables.TableFold(*head, keys, over, *rest)
            )
        return self._folds[shape], list(free)


def _columns(held: ir.Field) -> tuple[int, int]:
    kind = held.type
    return (len(kind.keys), len(kind.values)) if isinstance(kind, ir.TableType) else (0, 0)


def arity(kind: ir.Type) -> int:
    assert isinstance(kind, ir.TableType)
    return len(kind.keys)


def by_case(cases: list[tuple[Term, Term]]) -> Term:
    """The value of the first case whose test holds; the last needs no test."""
    result = cases[-1][1]
    for test, value in reversed(cases[:-1]):
        result = ite(test, value, result)
    return result


def record_of(constructor: Constructor, values: Callable[[Accessor], Term]) -> Term:
    fields = constructor.accessors
    return constructor(*map(values, fields)) if fields else terms.NO_RECORD


def updated(
    translator: Translator,
    constructor: Constructor,
    old: Term,
    updates: Mapping[str, ir.Expr],
    scope: Scope,
) -> Term:
    def value(accessor: Accessor) -> Term:
        update = updates.get(accessor.field)
        return translator.term(update, scope) if update else accessor(old)

    return record_of(constructor, value)
