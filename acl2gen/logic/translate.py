"""IR expressions as terms. Every proof trusts this translation, so it does nothing clever."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from acl2gen import ir
from acl2gen.ir.walk import free_variables, nodes
from acl2gen.logic import terms
from acl2gen.logic.names import Namespace, lisp_name
from acl2gen.logic.quantifiers import Fold
from acl2gen.logic.terms import (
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


def sort_of(kind: ir.Type) -> Sort:
    return Sort.BOOL if kind == ir.BOOL else Sort.INT


@dataclass
class Scope:
    """What the free names of an expression stand for."""

    values: dict[str | int, Term] = field(default_factory=lambda: dict(TASK_VARIABLES.items()))
    """Task variables by name, and choices by slot."""
    count: Term = TASK_COUNT(W)
    records: Mapping[Term, Term] = field(default_factory=dict)
    """The states of tasks that are passed as arguments, and not found in the world."""
    done: dict[ir.Expr, Term] = field(default_factory=dict)


def local_scope() -> Scope:
    """For functions of `(self a other b n)` or a part of these, which see no world."""
    return Scope(count=N, records={terms.SELF: A, terms.OTHER: B})


class Translator:
    """Translates the expressions of one system, naming its fields, constants and folds."""

    def __init__(self, system: ir.System, key: str) -> None:
        self.key = key
        self.labels: dict[Term, str] = {}
        """The user's names for terms."""
        self.constants: dict[ir.EnumType, tuple[Term, ...]] = {}
        self._type_names = Namespace()
        self._fold_names = Namespace()
        self._folds: dict[tuple[object, ...], Fold] = {}
        self._closed: dict[ir.Fold, tuple[Fold, list[str | int]]] = {}
        names = Namespace()

        def record(name: str, fields: tuple[ir.Field, ...]) -> Constructor:
            accessors = (
                Accessor(f"{key}->{names.take(each.name)}", sort_of(each.type), place, each.name)
                for place, each in enumerate(fields)
            )
            return Constructor(f"{key}/{name}", Sort.RECORD, tuple(accessors))

        self.task = record("task", system.fields)
        self.shared = record("shared", system.shared)
        self.accessors = {
            each.field: each for each in (*self.task.accessors, *self.shared.accessors)
        }
        for each in (*system.fields, *system.shared):
            if isinstance(each.type, ir.EnumType):
                self.members(each.type, "loc" if each.name == ir.LOC else each.type.name)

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

    def measure(self, measure: ir.Measure, scope: Scope | None = None) -> Term:
        scope = scope or Scope()
        return terms.LIST(*[self.term(part, scope) for part in measure.parts])

    def hazard(self, hazards: Iterable[ir.Hazard], scope: Scope) -> Term:
        return disjoin(*[self.term(each.condition, scope) for each in hazards])

    def with_choices(self, action: ir.Action, scope: Scope) -> Scope:
        """Reads the action's choices from `choices`. One out of range counts as the lowest."""
        for slot, choice in enumerate(action.choices):
            given, low = CHOICE(number(slot), CHOICES), self.term(choice.low, scope)
            below = [LE(given, self.term(choice.high, scope))] if choice.high else []
            scope.values[slot] = ite(conjoin(LE(low, given), *below), given, low)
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
                return fold(*[scope.values[name] for name in free], W)
        raise TypeError(f"not an expression: {type(expr).__name__}")

    def _close(self, expr: ir.Fold) -> tuple[Fold, list[str | int]]:
        """The fold as a function of its free names. Folds that are alike become one function."""
        outer = free_variables(expr)[expr]
        free: dict[str | int, None] = {}
        for node in nodes(expr):
            if isinstance(node, ir.Chosen):
                free[node.slot] = None
            elif isinstance(node, ir.Var) and node.name in outer:
                free[node.name] = None
        names = Namespace(name for name in TASK_VARIABLES if name in free)

        def spelt(name: str | int) -> Term:
            if name in TASK_VARIABLES:
                return TASK_VARIABLES[str(name)]
            wanted = "chosen" if isinstance(name, int) else name.partition("#")[0]
            return variable(names.take_variable("peer" if wanted == "t" else wanted))

        scope = Scope({name: spelt(name) for name in (*free, expr.var)})
        *params, var = scope.values.values()
        where, body = self.term(expr.where, scope), self.term(expr.body, scope)
        anonymous = {each: variable(f"%{place}") for place, each in enumerate((*params, var))}
        shape = (expr.kind, len(params), substitute(terms.LIST(where, body), anonymous))
        if shape not in self._folds:
            name = self._fold_names.claim(f"{self.key}.{lisp_name(expr.label)}/{expr.kind}")
            self._folds[shape] = Fold(
                name, sort_of(expr.type), expr.kind, (*params, W), var, where, body,
                f"The {expr.kind}(...) in {expr.label}", expr.span,
            )  # fmt: skip
        return self._folds[shape], list(free)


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
