"""The state of the symbolic execution of one method."""

import ast
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum
from types import FunctionType
from typing import NamedTuple

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.declarations.layout import Layout, Part
from acl2gen.trusted.frontend.declarations.places import Place
from acl2gen.trusted.frontend.declarations.shapes import Form, Shape, Shapes
from acl2gen.trusted.frontend.files.sources import Source
from acl2gen.trusted.frontend.refusal import Refusal, faults_at
from acl2gen.trusted.frontend.symbolic import build, rows, store, values
from acl2gen.trusted.frontend.symbolic.likeness import Likeness, is_stable
from acl2gen.trusted.frontend.symbolic.sites import Sites
from acl2gen.trusted.frontend.symbolic.store import Slot, Store
from acl2gen.trusted.frontend.symbolic.values import Value
from acl2gen.trusted.ir.walk import nodes


class Purpose(Enum):
    MOVE = "a move"
    INIT = "init"
    PURE = "a claim or a measure"


@dataclass
class Unit:
    """What the methods of one system share while they are compiled."""

    shapes: Shapes
    layout: Layout
    specs: Mapping[type, "Layout | None"]
    """The systems that have been compiled; None for those with errors."""
    sites: Sites
    work: int = 0
    variables: int = 0
    called: set[object] = field(default_factory=set)
    notes: dict[str, None] = field(default_factory=dict)
    likeness: Likeness = field(default_factory=Likeness)
    prints: bool = False
    closures: dict[FunctionType, FunctionType] = field(default_factory=dict)
    """Each nested function, and the one in which it stands."""

    @property
    def has_collections(self) -> bool:
        return bool(self.layout.collections or self.sites.housed)

    @property
    def may_fold_in_init(self) -> bool:
        """To fill a collection, or for the code before a coroutine's first `await`."""
        return self.has_collections or any(x.shape.form is Form.RUN for x in self.layout.parts)


@dataclass
class Frame:
    function: FunctionType
    source: Source
    locals: dict[str, Value]
    may_write: bool
    around: "Frame | None" = None
    """In a generator or a lambda: the frame in which that stands."""
    awaiting: ast.Await | None = None
    """The `await` at which it has called the next frame, or is about to pause."""
    seeking: ast.Await | None = None
    """While it is resumed: the `await` to go on from."""
    awaited: Mapping[ast.expr, Value] = field(default_factory=dict)

    @property
    def in_generator(self) -> bool:
        return self.around is not None


class FieldRead(NamedTuple):
    field: str
    task: ir.Expr
    turn: str | None
    """The loop whose turn that task has."""
    when: ir.Expr


class Edit(NamedTuple):
    """A change to a collection."""

    variable: ir.Variable
    depth: int
    """How deep inside its field. -1 is an assignment."""
    appends: bool = False
    keys: tuple[ir.Expr, ...] = ()
    """Of the item that it assigns."""
    loop: ast.For | None = None
    """The loop whose own item that is."""
    heir: ir.Variable | None = None
    """What holds a local's collection from now on."""


@dataclass
class Effects:
    """What a move does besides writing."""

    hazards: list[ir.Hazard] = field(default_factory=list)
    choices: list[ir.Choice] = field(default_factory=list)
    waits: list[ir.Expr] = field(default_factory=list)
    """Those that read a choice, or follow one that does."""
    reads: list[FieldRead] = field(default_factory=list)
    written: list[values.TaskRef] = field(default_factory=list)
    """Other tasks, but for those whose turn it is."""


class Machine(ABC):
    def __init__(self, unit: Unit, purpose: Purpose, part: Part | None) -> None:
        """`part` is the role of the task `SELF`, if that is known."""
        self.unit = unit
        self.shapes = unit.shapes
        self.layout = unit.layout
        self.part = part
        self.purpose = purpose
        self.frames: list[Frame] = []
        self.store = Store()
        self.following: str | None = None
        """In a `@step`: the one that comes next in the source."""
        self.origin: Place | None = None
        """In a coroutine: where the move starts."""
        self.stale_views = False
        """Whether `self.tasks` hides what is assigned through `self`, as it does in a `@step`."""
        self.stale_read: Span | None = None
        """Where that may have made a difference."""
        self.identity: Span | None = None
        """Where `is` compared `self` with what may be such a view of it."""
        self.path: ir.Expr = build.boolean(True, self.shape.span)
        """When CPython gets here, counting from the start of the innermost fold's turn."""
        self.effects = Effects()
        self.guard: ir.Expr = self.path
        self.guard_hazards: list[ir.Hazard] = []
        self.generators = 0
        self.turns: Mapping[str, Sequence[values.TaskRef]] = {}
        """By the variable of each loop in progress: the task whose turn it is, in each role."""
        self.stand_ins: Mapping[object, values.TaskRef] = {}
        """Of those tasks, by the likeness of what else is known to name them."""
        self.lambdas: Mapping[ast.expr, Frame] = {}
        """Those that the calls in progress were given, and where each was written."""
        self.edits: list[Edit] = []
        self.borrowed: list[Value] = []
        """What iterators go over. It is here twice if their numbers are not its own."""
        self.touched = False
        """Whether it has read or written the state."""
        self.trial = False
        """Whether what is being compiled will be thrown away."""
        self._apart = 0
        self._in_turn = 0
        self._nesting = 0

    @abstractmethod
    def evaluate(self, node: ast.expr) -> Value:
        """The value of an expression, or `REFUSED` once its error is recorded."""

    @abstractmethod
    def test(self, node: ast.expr) -> ir.Expr:
        """Whether an expression is true."""

    @abstractmethod
    def inline(
        self, function: object, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
    ) -> Value:
        """The result of a call of one of the user's functions."""

    @abstractmethod
    def frame_for(
        self, function: object, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
    ) -> Frame:
        """The frame in which such a call runs."""

    @property
    def shape(self) -> Shape:
        return self.part.shape if self.part else self.layout.shape

    @property
    def frame(self) -> Frame:
        return self.frames[-1]

    @property
    def definition(self) -> ast.FunctionDef | ast.AsyncFunctionDef:
        """Of the function whose statements are being compiled."""
        node = self.frame.source.definition(self.frame.function.__code__)
        assert isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
        return node

    @property
    def label(self) -> str:
        return self.frame.function.__name__.strip("<>") if self.frames else "init"

    def span(self, node: ast.stmt | ast.expr | ast.pattern | ast.keyword) -> Span:
        return self.frame.source.span(node)

    def fresh(self, name: str, span: Span) -> ir.Var:
        self.unit.variables += 1
        return ir.Var(ir.INT, span, f"{name}#{self.unit.variables}")

    def unknown(self, span: Span, kind: ir.Type = ir.BOOL) -> ir.Expr:
        """A value of which nothing is known, as for a refused condition. It must not be kept."""
        return ir.Chosen(kind, span, -1)

    def variable(self, name: str, span: Span, over: ir.Expr | None = None) -> ir.Expr:
        """For a fold: a task's number, or else a position or a row of `over`."""
        var = self.fresh(name, span)
        if isinstance(over, ir.Positions):
            return ir.Key(ir.INT, span, var.name + rows.POSITION, 0)
        return rows.AnyRow(ir.INT, span, var.name) if over else var

    def fold(
        self,
        kind: ir.FoldKind,
        where: Callable[[ir.Expr], ir.Expr],
        body: Callable[[ir.Expr], ir.Expr],
        span: Span,
        over: ir.Expr | None = None,
    ) -> ir.Expr:
        var = self.variable("row" if over else "t", span, over)
        return build.fold(kind, rows.name_of(var), where(var), body(var), self.label, span, over)

    def renamed(self, expr: ir.Expr, var: str, new: ir.Expr) -> ir.Expr:
        found = list(nodes(expr))
        self.spend(len(found), expr.span)
        # A fold that lands inside a copy of itself needs a variable of its own.
        inner = {
            each.var
            for each in nodes(*(new.keys if isinstance(new, rows.Row) else [new]))
            if isinstance(each, ir.Fold)
        }
        for name in dict.fromkeys(
            x.var for x in found if isinstance(x, ir.Fold) and x.var in inner
        ):
            expr = build.rebound(expr, name, self.fresh(name.partition("#")[0], expr.span))
        return build.substitute(expr, var, new)

    def is_stable(self, value: Value) -> bool:
        """Whether it is the same for the whole run. `init` runs only code that sees no state."""
        return self.purpose is Purpose.INIT or is_stable(value, self.layout.fixed_fields)

    def before(self, slot: Slot, span: Span) -> ir.Expr:
        """What a slot holds until it is written."""
        if slot.field not in self.layout.fields:
            return build.boolean(False, span)
        if self.purpose is Purpose.INIT:
            return self.layout.declared_value(slot.field, span)
        return self.layout.read(ir.Var(ir.INT, span, slot.task), slot.field, span)

    def current(self, task: str, name: str, span: Span) -> ir.Expr:
        return self.store.get(task, name) or self.before(Slot(task, name), span)

    def merged(self, test: ir.Expr, then: Store, otherwise: Store, span: Span) -> Store:
        return store.merged(test, then, otherwise, self.before, span)

    def hazard(self, condition: ir.Expr, reason: str, span: Span) -> None:
        hazards = self.effects.hazards
        condition = build.and_(span, self.path, *self.effects.waits, condition)
        is_new = not any(build.same(condition, each.condition) for each in hazards[-8:])
        if is_new and not build.is_const(condition, False):
            hazards.append(ir.Hazard(condition, reason, span))

    def wait(self, condition: ir.Expr, span: Span) -> None:
        """A wait joins the guard, unless a choice may decide it or what raises before it."""
        effects = self.effects
        passes = build.implies(self.path, condition, span)
        if build.is_const(passes, True):
            return
        earlier = (passes, *(each.condition for each in effects.hazards))
        is_late = effects.waits or any(isinstance(x, ir.Chosen) for x in nodes(*earlier))
        if is_late or self._apart or self.purpose is Purpose.INIT:
            effects.waits.append(passes)
            return
        self.guard_hazards += (
            replace(each, condition=build.and_(each.span, self.guard, each.condition))
            for each in effects.hazards
        )
        effects.hazards.clear()
        self.guard = build.and_(span, self.guard, passes)

    def choose(
        self, low: ir.Expr, high: ir.Expr | None, span: Span, picks: bool = False
    ) -> ir.Expr:
        if self.generators > self._in_turn or self.purpose is Purpose.PURE:
            is_pure = self.purpose is Purpose.PURE
            place = self.purpose.value if is_pure else "a generator, or for any number of items"
            help = "choose in the body of a move, and keep the value in a local or a field"
            raise Refusal("misplaced-choice", f"a choice cannot be made in {place}", span, help)
        self.touched = True
        choices = self.effects.choices
        if len(choices) >= limits.CHOICES:
            raise limits.TooLarge("this move makes too many choices", limits.CHOICES, span)
        when = build.and_(span, self.path, *self.effects.waits)
        choices.append(ir.Choice(when, low, high, span, picks))
        return ir.Chosen(ir.INT, span, len(choices) - 1)

    def choose_row(self, table: ir.Expr, span: Span) -> ir.Expr:
        keys = []
        for column, held in enumerate(rows.type_of(table).keys):
            self.choose(build.integer(0, span), None, span, picks=True)
            choices = self.effects.choices
            choices[-1] = replace(choices[-1], among=table, column=column)
            keys.append(ir.Chosen(held, span, len(choices) - 1))
        self.wait(rows.has(table, keys, span), span)
        return rows.Row(ir.INT, span, tuple(keys))

    def is_stale(self, name: str) -> bool:
        """Whether `self.tasks` hides what is assigned to the field. It hides no collection."""
        return self.stale_views and name not in self.layout.collections

    def spend(self, amount: int, span: Span) -> None:
        self.unit.work += amount
        if self.unit.work > limits.EXPANSION:
            what = f"`{self.layout.shape.cls.__name__}` is too large once its helpers are inlined"
            help = "keep a helper's result in a local instead of calling it again"
            raise limits.TooLarge(what, limits.EXPANSION, span, help)

    @contextmanager
    def assuming(self, condition: ir.Expr) -> Iterator[None]:
        before = self.path
        self.path = build.and_(condition.span, before, condition)
        try:
            yield
        finally:
            self.path = before

    @contextmanager
    def provided(self, condition: ir.Expr) -> Iterator[None]:
        """For a part of an expression that may not be evaluated, and so may not write."""
        held, written, span = self.frame.locals, self.store, condition.span
        with self.assuming(condition):
            yield
        self.store = self.merged(condition, self.store, written, span)
        self.frame.locals = merged_locals(condition, self.frame.locals, held, span)

    @contextmanager
    def apart(self) -> Iterator[Effects]:
        """For one turn of a fold, whose effects the caller lifts to all turns."""
        outer = self.path, self.effects
        self.path, self.effects = build.boolean(True, self.path.span), Effects()
        self._apart += 1
        try:
            yield self.effects
        finally:
            self._apart -= 1
            outer[1].reads += self.effects.reads
            self.path, self.effects = outer

    @contextmanager
    def in_turn(self, is_ordered: bool) -> Iterator[None]:
        """For one item of a comprehension that is written out. It may choose, if it has a place."""
        self._in_turn += is_ordered
        try:
            yield
        finally:
            self._in_turn -= is_ordered

    @contextmanager
    def trying(self) -> Iterator[Effects]:
        """Compiles something to see what it does, and then undoes it."""
        frame, outer = self.frame, (self.frame.locals, self.store, self.trial)
        self.trial, edits = True, len(self.edits)
        try:
            with self.apart() as effects:
                yield effects
        finally:
            frame.locals, self.store, self.trial = outer
            del self.edits[edits:]

    @contextmanager
    def within(self, frame: Frame) -> Iterator[None]:
        self.frames.append(frame)
        try:
            yield
        finally:
            self.frames.pop()

    @contextmanager
    def compiling(self, span: Span) -> Iterator[None]:
        """Count one piece of syntax against the limits. If it is refused, record that and go on."""
        self.spend(1, span)
        if self._nesting >= limits.NESTING:
            raise limits.TooLarge("this is nested too deeply", limits.NESTING, span)
        self._nesting += 1
        try:
            with self.shapes.errors.collecting(within_system=True), faults_at(span):
                yield
        finally:
            self._nesting -= 1


def merged_locals(
    test: ir.Expr, a: dict[str, Value], b: dict[str, Value], span: Span
) -> dict[str, Value]:
    if a is b:
        return a
    return {
        name: values.merge(test, a.get(name, values.UNSET), b.get(name, values.UNSET), span)
        for name in a | b
    }
