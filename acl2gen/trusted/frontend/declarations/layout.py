"""Lays a system out as the IR has it: one row of tasks, whose fields are all scalars.

Roles take the tasks' numbers in turn, those of fixed size first. Every task has the fields of every
role, and leaves the others' blank. A lone task's fields are shared ones, so that a proof about two
tasks can speak of it too.
"""

import itertools
from collections import Counter, defaultdict, deque
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.declarations.hints import Hints
from acl2gen.trusted.frontend.declarations.places import Place
from acl2gen.trusted.frontend.declarations.shapes import Declared, Form, Shape, Shapes
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, ranges
from acl2gen.trusted.ir.kinds import Collection, Default, Kind, Scalar, leaves


@dataclass(eq=False)
class Holder:
    """A class whose fields are in the layout: the system's, or a role's."""

    shape: Shape
    name: str
    variables: dict[str, ir.Variable] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)


@dataclass(eq=False)
class Part(Holder):
    """A role, or the one class of a plain `Task`."""

    number: int = 0
    size: int | str | None = None
    lone: bool = False
    places: list[Place] = field(default_factory=list)
    found: dict[object, Place] = field(default_factory=dict)
    """A coroutine's places, by the `await`s that its calls wait at."""
    pending: dict[Place, None] = field(default_factory=dict)
    """Those from which there may be moves that have not been followed."""
    is_cut_short: bool = False
    """Whether an error may have hidden some."""

    @property
    def prefix(self) -> str:
        return f"{self.name}." if self.name else ""


class Layout:
    def __init__(self, shapes: Shapes, shape: Shape, listed: Container[str]) -> None:
        """`listed` is that of `Sites`."""
        self._listed = listed
        self.shapes, self.shape = shapes, shape
        self.whole = Holder(shape, "") if shape.form is Form.SYSTEM else None
        self.parts = _parts(shapes, shape) if self.whole else [Part(shape, "")]
        sizes = [each.size for each in self.parts]
        self.fewest = sum(size if isinstance(size, int) else 1 for size in sizes)
        is_fixed = all(isinstance(size, int) for size in sizes)
        self.tasks = self.fewest if is_fixed else shape.options.tasks
        self.loc = shape.loc
        self.settled = False
        """Whether every place, local and string is known, and the fields are final."""
        self.grew = False
        self.loose_loops: set[object] = set()
        """Those over something that depends on the state."""
        self.unsettable_loops: set[object] = set()
        """See `ir.Loop.is_settable`."""
        self._strings: dict[str, list[str]] = {}
        self.declare()

    @property
    def holders(self) -> list[Holder]:
        return [*([self.whole] if self.whole else []), *self.parts]

    @property
    def is_plain(self) -> bool:
        """Whether its steps are the members of an enum, as in a `Task` of `@step` methods."""
        return self.shape.form is Form.STEPS

    @property
    def has_open_fields(self) -> bool:
        return bool(self._open)

    def declare(self) -> None:
        """Gives each declared field its scalars, for the strings that are known so far."""
        self.fields = {ir.LOC: ir.Field(ir.LOC, self.loc, self.shape.span)}
        self.shared: set[str] = set()
        self.initial: dict[str, ir.Expr] = {}
        """The declared values, once they are compiled."""
        self.collections: set[str] = set()
        """The fields that hold them."""
        self.ghosts: list[ir.Variable] = []
        self.blanks = {ir.LOC: 0}
        self.parameters: list[ir.Parameter] = []
        self._open: dict[ir.Variable, str] = {}
        for part in self.parts:
            if isinstance(part.size, str):
                self.allot(part.size, Scalar(ir.INT), part.size, self.shape.span, shared=True)
                self.parameters.append(ir.Parameter(part.name, part.size, 1, None))
        for holder in self.holders:
            holder.variables, holder.refused = {}, {*holder.shape.refused, *holder.shape.fields}
            for declared in holder.shape.fields.values():
                with self.shapes.errors.collecting(within_system=True):
                    self._declare(holder, declared)
                    holder.refused.remove(declared.name)

    def _declare(self, holder: Holder, declared: Declared) -> None:
        def roles_of(cls: type | None) -> list[int]:
            if cls is None:
                return [holder.number] if isinstance(holder, Part) else []
            return [each.number for each in self.parts if issubclass(each.shape.cls, cls)]

        name = ".".join(filter(None, (holder.name, declared.name)))
        strings = self._strings.setdefault(name, list(_strings_in(declared.default)))
        hints = Hints(self.shapes, declared.name, declared.span, roles_of, strings)
        kind = hints.kind(declared.hint, declared.owner)
        is_shared = declared.is_shared or not isinstance(holder, Part) or holder.lone
        variable = self.allot(declared.name, kind, name, declared.span, shared=is_shared)
        default = _default(declared, kind, name in self._listed)
        holder.variables[declared.name] = variable = replace(variable, default=default)
        self.ghosts += [variable] * declared.is_ghost
        if hints.is_open:
            self._open[variable] = name
        if bounds := declared.parameter:
            self.parameters.append(ir.Parameter(name, name, bounds.low, bounds.high))

    def allot(self, name: str, kind: Kind, stem: str, span: Span, *, shared: bool) -> ir.Variable:
        names = []
        for suffix, scalar, blank in leaves(kind):
            names.append(stem + suffix)
            self.fields[names[-1]] = ir.Field(names[-1], scalar, span)
            self.blanks[names[-1]] = blank
            if len(self.fields) > limits.FIELDS + 1:
                what = f"`{self.shape.cls.__name__}` has too many fields, counting each part of one"
                raise limits.TooLarge(what, limits.FIELDS, span)
        self.shared.update(names if shared else ())
        self.collections.update(names if isinstance(kind, Collection) else ())
        return ir.Variable(name, kind, tuple(names))

    def admit(self, variable: ir.Variable, strings: Iterable[str], span: Span) -> None:
        """Notes strings that are stored in a field, if it is a `str`."""
        known = self._strings[self._open[variable]] if variable in self._open else None
        for each in strings if known is not None else ():
            if known is not None and each not in known:
                known.append(each)
                self.grew = True
        if known and len(known) > limits.MEMBERS:
            raise limits.TooLarge(f"`{variable.name}` has too many values", limits.MEMBERS, span)

    def loosen(self, loop: object) -> None:
        if loop not in self.loose_loops:
            self.loose_loops.add(loop)
            self.grew = True

    def settle(self) -> None:
        """Numbers and names the places."""
        members: list[str] = []
        for part in self.parts:
            taken: list[str] = []
            unnamed = (f"step {each}" for each in itertools.count(1))
            for place in part.places:
                taken.append(place.title or next(unnamed))
                copies = taken.count(taken[-1])
                place.name = f"{taken[-1]}#{copies}" if copies > 1 else taken[-1]
                place.number = len(members)
                members.append(part.prefix + place.name)
        if len(members) > limits.STEPS:
            what = f"`{self.shape.cls.__name__}` has too many steps"
            raise limits.TooLarge(what, limits.STEPS, self.shape.span)
        if not self.is_plain:
            self.loc = ir.EnumType(self.shape.loc.name, tuple(members))
        self.settled = True
        self.declare()

    @property
    def fixed_fields(self) -> set[str]:
        return {each.field for each in self.parameters}

    def read(self, index: ir.Expr, name: str, span: Span) -> ir.Expr:
        kind = self.fields[name].type
        if name in self.shared:
            return ir.ReadShared(kind, span, name)
        return ir.Read(kind, span, index, name)

    def blank(self, name: str, span: Span) -> ir.Expr:
        kind, value = self.fields[name].type, self.blanks[name]
        if isinstance(kind, ir.TableType):
            return ir.Empty(kind, span)
        return ir.Const(kind, span, bool(value) if kind is ir.BOOL else value)

    def declared_value(self, name: str, span: Span) -> ir.Expr:
        return self.initial.get(name) or self.blank(name, span)

    def count(self, span: Span) -> ir.Expr:
        return build.integer(self.tasks, span) if self.tasks else ir.Count(ir.INT, span)

    def bounds(self, part: Part, span: Span, in_init: bool = False) -> tuple[ir.Expr, ir.Expr]:
        """The numbers of the role's tasks lie from the first to before the second."""
        ends: list[ir.Expr] = [build.integer(0, span)]
        for each in self.parts[: part.number + 1]:
            if each.size is None:
                ends.append(self.count(span))
            else:
                ends.append(build.plus(ends[-1], self.size(each, span, in_init), span))
        return ends[-2], ends[-1]

    def size(self, part: Part, span: Span, in_init: bool = False) -> ir.Expr:
        if isinstance(part.size, int):
            return build.integer(part.size, span)
        if part.size is None:
            start, stop = self.bounds(part, span, in_init)
            return ranges.as_size(build.minus(stop, start, span))
        held = ir.ReadShared(ir.INT, span, part.size)
        return ranges.as_size(self.declared_value(part.size, span) if in_init else held)

    def has(self, part: Part, index: ir.Expr, span: Span, in_init: bool = False) -> ir.Expr:
        """Whether a task is of the role."""
        start, stop = self.bounds(part, span, in_init)
        if part.size == 1 and len(self.parts) > 1:
            return build.equal(index, start, span)
        above = [] if part is self.parts[0] else [build.less(start, index, span, or_equal=True)]
        below = [] if part is self.parts[-1] else [build.less(index, stop, span)]
        return build.and_(span, *above, *below)

    def at(self, index: ir.Expr, places: Sequence[Place], span: Span) -> ir.Expr:
        loc = self.read(index, ir.LOC, span)
        tests = (build.equal(loc, ir.Const(self.loc, span, x.number), span) for x in places)
        return build.or_(span, *tests)


def _default(declared: Declared, kind: Kind, is_listed: bool) -> Default | None:
    given = declared.default
    if type(given) not in (Counter, defaultdict) or not isinstance(kind, Collection):
        return None
    scalars: dict[object, type] = {Scalar(ir.INT): int, Scalar(ir.BOOL): bool}
    wanted = kind.value.origin if isinstance(kind.value, Collection) else scalars.get(kind.value)
    if wanted is None or wanted is not getattr(given, "default_factory", int):
        message = f"the default of `{declared.name}` must be the class of its values"
        help = "as in `defaultdict(int)` or `defaultdict(set)`; or keep a dict, and use `get`"
        raise Refusal("field-default", message, declared.span, help)
    return Default(None) if type(given) is Counter else Default(wanted, is_total=not is_listed)


def _strings_in(value: object) -> Iterable[str]:
    if type(value) is str:
        return [value]
    if isinstance(value, dict | list | deque | set | frozenset):
        held = [*value, *(value.values() if isinstance(value, dict) else ())]
        return sorted({x for each in held for x in _strings_in(each)})
    parts = value if isinstance(value, tuple) else getattr(value, "__dict__", {}).values()
    is_record = isinstance(value, tuple) or hasattr(value, "__dataclass_fields__")
    return dict.fromkeys(x for each in parts for x in _strings_in(each)) if is_record else []


def _parts(shapes: Shapes, shape: Shape) -> list[Part]:
    if not 1 <= len(shape.roles) <= limits.ROLES:
        if shape.roles:
            raise limits.TooLarge("this system has too many roles", limits.ROLES, shape.span)
        help = "declare one, as `workers: Many[Worker]`, where `Worker` is a `Role`"
        raise Refusal("no-roles", f"`{shape.cls.__name__}` has no roles", shape.span, help)
    parts = []
    for name, (cls, is_many) in shape.roles.items():
        role = shapes.of(cls)
        if not is_many and role.options.tasks not in (None, 1):
            message = f"`{name}` is one task, but `{cls.__name__}` has `tasks={role.options.tasks}`"
            raise Refusal("task-count", message, shape.spans[name], f"write Many[{cls.__name__}]")
        size = (role.options.tasks or f"len({name})") if is_many else 1
        parts.append(Part(role, name, size=size, lone=not is_many))
    parts.sort(key=lambda each: isinstance(each.size, str))
    for number, part in enumerate(parts):
        part.number = number
    if isinstance(parts[-1].size, str):
        parts[-1].size = None
    return parts
