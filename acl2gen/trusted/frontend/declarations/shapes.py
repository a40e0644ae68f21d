"""What a `Task`, a `Role` or a `System` declares and inherits. No method's body is read here."""

import ast
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, Flag, auto
from types import FunctionType, UnionType
from typing import Annotated, ClassVar, Final, Generic, Union, get_args, get_origin

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.language import GHOST, MANY, MARKS, SHARED, Parameter, Role, Step, System, claim_of
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.declarations import annotating
from acl2gen.trusted.frontend.declarations.options import ClassOptions, read_options
from acl2gen.trusted.frontend.files.sources import Source, Sources
from acl2gen.trusted.frontend.refusal import Errors, Refusal

RESERVED = (ir.LOC, "index", "tasks", "others", "at")
_CLAIM_NAMES = (ir.WELL_FORMED, ir.ClaimKind.DEADLOCK, ir.ClaimKind.STARVATION)
_HARMLESS = (
    "__repr__",
    "__str__",
    "__format__",
    "__annotate__",
    "__annotate_func__",
    "__replace__",
)
_HOOKS = (FunctionType, property, classmethod, staticmethod)
WAYS_TO_MOVE = (
    "put `@step` or `@action` above each atomic move, or write `async def run(self)` with"
    " `await step()` between them"
)
NO_DEFAULT = object()


class Form(Enum):
    STEPS = auto()
    RUN = auto()
    ACTIONS = auto()
    SYSTEM = auto()


@dataclass(frozen=True)
class Declared:
    name: str
    hint: object
    owner: type
    """The class in whose body the annotation stands."""
    default: object
    is_shared: bool
    span: Span
    is_ghost: bool = False

    @property
    def parameter(self) -> Parameter | None:
        return self.default if isinstance(self.default, Parameter) else None


@dataclass(frozen=True, eq=False)
class Shape:
    cls: type
    form: Form
    span: Span
    options: ClassOptions
    members: Mapping[str, object]
    """Everything in the bodies of the class and its bases, in the order of first definition."""
    spans: Mapping[str, Span]
    fields: Mapping[str, Declared]
    refused: frozenset[str]
    """Fields whose declarations are wrong."""
    steps: Mapping[str, Step]
    actions: Mapping[str, Step]
    roles: Mapping[str, tuple[type, bool]]
    """Each role's class, and whether there may be many of it."""
    loc: ir.EnumType


class Shapes:
    """The classes of one model, and the IR types of its enums and steps."""

    def __init__(self, sources: Sources, errors: Errors, fallback: Span) -> None:
        self.sources = sources
        self.errors = errors
        self._fallback = fallback
        self._shapes: dict[type, Shape] = {}
        self._types: dict[type, ir.EnumType] = {}
        self._origins: dict[ir.Type, type] = {}

    def of(self, cls: type) -> Shape:
        if cls not in self._shapes:
            with self.errors.lasting():
                self._shapes[cls] = self._read(cls)
        return self._shapes[cls]

    def enum_of(self, scalar: ir.Type) -> type[Enum] | None:
        origin = self._origins.get(scalar)
        return origin if origin and issubclass(origin, Enum) else None

    def is_steps(self, scalar: ir.Type) -> bool:
        return scalar in self._origins and self.enum_of(scalar) is None

    def enum_type(self, enum: type[Enum], span: Span) -> ir.EnumType:
        if enum in self._types:
            return self._types[enum]
        bases = [base for base in enum.__mro__ if base.__module__ not in ("enum", "builtins")]
        special = [
            name
            for base in bases
            for name, member in vars(base).items()
            if (_is_special(name, member) or name in ("name", "value"))
            and getattr(member, "__module__", None) != "enum"
            and name not in ("__init__", "__new__")
        ]
        if special or issubclass(enum, Flag | float):
            why = f"defines `{special[0]}`" if special else "is a Flag or holds floats"
            message = f"the enum `{enum.__name__}` {why}, which changes what its members mean"
            raise Refusal("bad-enum", message, span, "use a plain Enum or IntEnum")
        if len(enum) > limits.MEMBERS:
            raise limits.TooLarge("this enum has too many members", limits.MEMBERS, span)
        if any(list(enum).count(member) > 1 for member in enum):
            message = f"the enum `{enum.__name__}` has distinct members that compare equal"
            raise Refusal("bad-enum", message, span, "use a plain Enum or IntEnum")
        return self._register(enum, tuple(member.name for member in enum))

    def _register(self, origin: type, members: tuple[str, ...]) -> ir.EnumType:
        name = origin.__name__
        while any(each.name == name for each in self._types.values()):
            name += "_"
        self._types[origin] = found = ir.EnumType(name, members)
        self._origins[found] = origin
        return found

    def _read(self, cls: type) -> Shape:
        members: dict[str, object] = {}
        spans: dict[str, Span] = {}
        annotations: dict[str, tuple[type, object]] = {}
        span = self._fallback
        for base in reversed(own_bases(cls)):
            span, places = self._places(base)
            own = annotating.annotations_of(base)
            for name in own:
                with self.errors.collecting():
                    annotating.make_default(base, name, places.get(name, span))
            annotations |= {name: (base, annotation) for name, annotation in own.items()}
            spans |= {name: places.get(name, span) for name in (*vars(base), *own)}
            for name, member in vars(base).items():
                with self.errors.collecting():
                    _check_member(name, member, members.get(name), spans[name])
                members[name] = member
        moves = {name: each for name, each in members.items() if isinstance(each, Step)}
        if len(moves) > limits.STEPS:
            raise limits.TooLarge(f"`{cls.__name__}` has too many steps", limits.STEPS, span)
        if len(annotations) > limits.FIELDS:
            raise limits.TooLarge(f"`{cls.__name__}` has too many fields", limits.FIELDS, span)
        form = _form(cls, moves, spans)
        steps, actions = ({}, moves) if form is Form.ACTIONS else (moves, {})
        if issubclass(cls, Role) and "system" not in members:
            annotations.pop("system", None)  # Only for type checkers.
        fields, roles, refused = {}, {}, set(annotations) - set(RESERVED)
        for name, (base, annotation) in annotations.items():
            with self.errors.collecting():
                hint = annotating.evaluate_annotation(annotation, base, spans[name])
                is_bare = form is Form.SYSTEM and name not in members
                if is_bare and (role := _role_in(hint, base, spans[name])):
                    roles[name] = role
                elif (get_origin(hint) or hint) not in (ClassVar, Final):
                    default = members.get(name, NO_DEFAULT)
                    fields[name] = _field(cls, name, hint, base, default, spans[name])
                refused.remove(name)
        for name, member in members.items():
            if isinstance(member, Parameter) and name not in (*fields, *refused):
                message = f"the parameter `{name}` must be a field"
                self.errors.add(Refusal("field-type", message, spans[name], f"write `{name}: int`"))
                refused.add(name)
        options, loc = read_options(cls, span, self.errors), self._register(cls, tuple(steps))
        return Shape(
            cls, form, span, options, members, spans, fields, frozenset(refused), steps, actions,
            roles, loc,
        )  # fmt: skip

    def locate(self, cls: type) -> tuple[Source, ast.ClassDef] | None:
        """The statement that made the class. Of several with its name, the most like it."""
        codes = [each.__code__ for each in map(function_of, vars(cls).values()) if each]
        codes = [each for each in codes if each.co_qualname.split(".")[-2:-1] == [cls.__name__]]
        module_file = getattr(sys.modules.get(cls.__module__), "__file__", None)
        file = codes[0].co_filename if codes else module_file
        source = self.sources.find(file) if file else None
        found = [node for node in source.classes if node.name == cls.__name__] if source else []
        if not source or not found:
            return None
        own = {*vars(cls), *annotating.annotations_of(cls)}

        def unlikeness(node: ast.ClassDef) -> tuple[int, int]:
            lines = range(node.lineno, (node.end_lineno or node.lineno) + 1)
            outside = sum(each.co_firstlineno not in lines for each in codes)
            return outside, len(own ^ dict(_defined(node)).keys())

        return source, min(reversed(found), key=unlikeness)

    def span(self, cls: type) -> Span:
        located = self.locate(cls)
        return located[0].span(located[1]) if located else self._fallback

    def _places(self, cls: type) -> tuple[Span, dict[str, Span]]:
        located = self.locate(cls)
        if not located:
            return self._fallback, {}
        source, node = located
        places: dict[str, Span] = {}
        for name, statement in _defined(node):
            if name in places and name != "_":
                message = f"`{name}` is already defined on line {places[name].line}"
                help = "rename one of them: the later would silently replace the earlier"
                self.errors.add(Refusal("duplicate", message, source.span(statement), help))
            places[name] = source.span(statement)
            member = vars(cls).get(name)
            if _is_marked(statement) and not (isinstance(member, Step) or claim_of(member)):
                message = f"another decorator, or an assignment, hides the step or claim `{name}`"
                self.errors.add(Refusal("opaque-function", message, places[name], "remove it"))
        return source.span(node), places


def _field(
    cls: type, name: str, hint: object, owner: type, default: object, span: Span
) -> Declared:
    special = [*["system"] * issubclass(cls, Role), *["local"] * has_run(cls)]
    if name in (*RESERVED, ir.WELL_FORMED, *special):
        raise _reserved(name, span)
    # `Shared[int] | None` is a union, of which one part is marked.
    parts = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    marks = [x for each in parts if get_origin(each) is Annotated for x in get_args(each)[1:]]
    is_shared = SHARED in marks
    if MANY in marks:
        message = "only a `System` has roles, and they take no value"
        raise Refusal("field-type", message, span)
    if (is_shared or GHOST in marks) and len(parts) > 1:
        hint = Union[tuple(get_args(x)[0] if get_origin(x) is Annotated else x for x in parts)]  # noqa: UP007
    elif marks:
        hint = annotating.unaliased(get_args(hint)[0]) if len(parts) == 1 else hint
    if isinstance(default, Step | FunctionType):
        message = f"`{name}` is both a field and a method"
        raise Refusal("duplicate", message, span, "rename one of them")
    if isinstance(default, Parameter):
        low, high = default.low, default.low if default.high is None else default.high
        if not (hint is int and type(low) is int and type(high) is int and low <= high):
            message = "a parameter is an int, from a lowest value up to a highest or without end"
            raise Refusal("field-default", message, span, f"write `{name}: int = parameter(1, 8)`")
    is_shared |= isinstance(default, Parameter)
    return Declared(name, hint, owner, default, is_shared, span, GHOST in marks)


def own_bases(cls: type) -> list[type]:
    """The class and those of its bases that the user wrote."""
    return [
        base
        for base in cls.__mro__
        if base not in (object, Generic) and base.__module__ != language.__name__
    ]


def function_of(member: object) -> FunctionType | None:
    """The function of a step or of a method."""
    function = member.function if isinstance(member, Step) else member
    return function if isinstance(function, FunctionType) else None


def _defined(node: ast.ClassDef) -> Iterator[tuple[str, ast.stmt]]:
    for statement in node.body:
        match statement:
            case (
                ast.FunctionDef(name=name)
                | ast.AsyncFunctionDef(name=name)
                | ast.AnnAssign(target=ast.Name(id=name))
                | ast.Assign(targets=[ast.Name(id=name)])
            ):
                yield name, statement


def _is_marked(statement: ast.stmt) -> bool:
    for decorator in getattr(statement, "decorator_list", ()):
        match decorator.func if isinstance(decorator, ast.Call) else decorator:
            case ast.Name(id=name) | ast.Attribute(attr=name) if name in MARKS:
                return True
    return False


def _is_special(name: str, member: object) -> bool:
    is_dunder = name.startswith("__") and name.endswith("__") and name not in _HARMLESS
    is_ours = getattr(member, "__module__", None) == language.__name__
    return is_dunder and not is_ours and (isinstance(member, _HOOKS) or callable(member))


def _reserved(name: str, span: Span) -> Refusal:
    return Refusal("reserved-name", f"the name `{name}` is reserved", span, "choose another")


def _mark(step: Step) -> str:
    return "action" if step.is_action else "step"


def fairness(given: object, span: Span) -> ir.Fairness:
    if type(given) is bool or given == "strong":
        return (
            ir.Fairness.STRONG
            if given == "strong"
            else ir.Fairness.WEAK
            if given
            else ir.Fairness.NONE
        )
    raise Refusal("bad-step", '`fair=` must be True, False or "strong"', span)


def has_run(cls: type) -> bool:
    return inspect.iscoroutinefunction(getattr(cls, "run", None))


def _form(cls: type, moves: Mapping[str, Step], spans: Mapping[str, Span]) -> Form:
    ways = {_mark(each): name for name, each in moves.items()} | (
        {"run": "run"} if has_run(cls) else {}
    )
    if issubclass(cls, System) and ways:
        name = next(iter(ways.values()))
        raise Refusal("bad-step", "a `System` has no moves", spans[name], "put this in a `Role`")
    if len(ways) > 1:
        mixed = " and ".join(f"`{each}`" for each in ways.values())
        message = f"`{cls.__name__}` mixes ways to write a task: {mixed}"
        help = "use `@step` methods, `async def run` or `@action` methods, and only one of them"
        raise Refusal("mixed-forms", message, spans[list(ways.values())[1]], help)
    if issubclass(cls, System):
        return Form.SYSTEM
    return Form.RUN if "run" in ways else Form.ACTIONS if "action" in ways else Form.STEPS


def _role_in(hint: object, cls: type, span: Span) -> tuple[type, bool] | None:
    is_many = get_origin(hint) is Annotated and MANY in get_args(hint)
    if is_many:
        inner = get_args(get_args(hint)[0])[0]
        hint = annotating.evaluate_annotation(getattr(inner, "__forward_arg__", inner), cls, span)
    if isinstance(hint, type) and issubclass(hint, Role):
        return hint, is_many
    if is_many or (isinstance(hint, type) and issubclass(hint, language.Task)):
        name = getattr(hint, "__name__", "Worker")
        raise Refusal("field-type", "this is not a role", span, f"write `class {name}(Role)`")
    return None


def _check_member(name: str, member: object, inherited: object, span: Span) -> None:
    is_claim = claim_of(member) or (isinstance(member, Step) and member.recurs)
    if name in RESERVED or (is_claim and name in _CLAIM_NAMES):
        raise _reserved(name, span)
    if name == "__slots__" and member:
        raise Refusal("special-method", "a task cannot have slots", span, "remove `slots`")
    if _is_special(name, member):
        help = "declare fields as `pos: int = 0`, and compute first values in `def init(self)`"
        message = f"a task cannot define `{name}`"
        if getattr(getattr(member, "__code__", None), "co_filename", "") == "<string>":
            raise Refusal("special-method", message, span, "write `@dataclass` with no options")
        raise Refusal("special-method", message, span, help if "init" in name else None)
    if isinstance(member, Step):
        if member.name != name or claim_of(member.function):
            message = f"`{name}` must be a method with `@{_mark(member)}` as its one decorator"
            raise Refusal("bad-step", message, span)
        if name == "init":
            raise Refusal(
                "bad-step", "`init` runs before the first step", span, f"remove `@{_mark(member)}`"
            )
    elif isinstance(inherited, Step):
        message = f"`{name}` overrides {'an action' if inherited.is_action else 'a step'}"
        raise Refusal("missing-decorator", message, span, f"add `@{_mark(inherited)}`")
    elif (claim := claim_of(inherited)) and not claim_of(member):
        marks = {language.Assumed: "assumes", language.Eventual: "eventually"}
        help = f"add `@{'refines(...)' if claim.spec else marks.get(type(claim), 'invariant')}`"
        raise Refusal("missing-decorator", f"`{name}` overrides a claim", span, help)
