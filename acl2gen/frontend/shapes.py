"""What a `Task` subclass declares, with all that it inherits. No method's body is read here."""

import ast
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, Flag
from types import FunctionType
from typing import Annotated, ClassVar, Final, Generic, get_args, get_origin

from acl2gen import ir
from acl2gen.diagnostics import Span
from acl2gen.frontend import limits
from acl2gen.frontend.options import Options, read_options
from acl2gen.frontend.refusal import Errors, Refusal
from acl2gen.frontend.sources import Source, Sources
from acl2gen.language import MARKS, SHARED, Step, Task, claim_of

RESERVED = (ir.LOC, "index", "tasks", "others", "at")
_CLAIM_NAMES = (ir.WELL_FORMED, ir.ClaimKind.DEADLOCK, ir.ClaimKind.STARVATION)
_HARMLESS = ("__repr__", "__str__", "__format__", "__annotate__", "__annotate_func__")
_HOOKS = (FunctionType, property, classmethod, staticmethod)


@dataclass(frozen=True)
class Declared:
    field: ir.Field
    default: object
    is_shared: bool


@dataclass(frozen=True, eq=False)
class Shape:
    cls: type[Task]
    span: Span
    options: Options
    members: Mapping[str, object]
    """Everything in the bodies of the class and its bases, in the order of first definition."""
    spans: Mapping[str, Span]
    fields: Mapping[str, Declared]
    """`loc` first."""
    refused: frozenset[str]
    """Fields whose declarations are wrong."""
    steps: Mapping[str, Step]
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

    def of(self, cls: type[Task]) -> Shape:
        if cls not in self._shapes:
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

    def _read(self, cls: type[Task]) -> Shape:
        members: dict[str, object] = {}
        spans: dict[str, Span] = {}
        annotations: dict[str, tuple[type, object]] = {}
        span = self._fallback
        for base in reversed(own_bases(cls)):
            span, places = self._places(base)
            own = _annotations(base)
            annotations |= {name: (base, annotation) for name, annotation in own.items()}
            spans |= {name: places.get(name, span) for name in (*vars(base), *own)}
            for name, member in vars(base).items():
                with self.errors.collecting():
                    _check_member(name, member, members.get(name), spans[name])
                members[name] = member
        steps = {name: each for name, each in members.items() if isinstance(each, Step)}
        if len(steps) > limits.STEPS:
            raise limits.TooLarge(f"`{cls.__name__}` has too many steps", limits.STEPS, span)
        if len(annotations) > limits.FIELDS:
            raise limits.TooLarge(f"`{cls.__name__}` has too many fields", limits.FIELDS, span)
        loc = self._register(cls, tuple(steps))
        first = next(iter(steps.values()), None)
        fields = {ir.LOC: Declared(ir.Field(ir.LOC, loc, span), first, False)}
        refused = set(annotations) - set(RESERVED)
        for name, (base, annotation) in annotations.items():
            with self.errors.collecting():
                hint = _evaluate(annotation, base, spans[name])
                if (get_origin(hint) or hint) not in (ClassVar, Final):
                    fields[name] = self._field(name, hint, members, spans[name])
                refused.remove(name)
        options = read_options(cls, span, self.errors)
        return Shape(cls, span, options, members, spans, fields, frozenset(refused), steps, loc)

    def _field(
        self, name: str, hint: object, members: Mapping[str, object], span: Span
    ) -> Declared:
        if name in (*RESERVED, ir.WELL_FORMED):
            raise _reserved(name, span)
        is_shared = False
        if get_origin(hint) is Annotated:
            hint, *marks = get_args(hint)
            hint, is_shared = _unaliased(hint), SHARED in marks
        scalar: ir.Type
        if hint is int or hint is bool:
            scalar, example = (ir.INT, "0") if hint is int else (ir.BOOL, "False")
        elif isinstance(hint, type) and issubclass(hint, Enum) and len(hint):
            scalar = self.enum_type(hint, span)
            example = f"{hint.__name__}.{scalar.members[0]}"
        else:
            message = f"the field `{name}` must be an int, a bool or an Enum, or Shared[...] of one"
            help = "give each task its own scalar; annotate a constant with ClassVar"
            raise Refusal("field-type", message, span, help)
        if name not in members:
            message = f"the field `{name}` has no initial value"
            raise Refusal("field-default", message, span, f"add `= {example}`")
        if isinstance(members[name], Step | FunctionType):
            message = f"`{name}` is both a field and a method"
            raise Refusal("duplicate", message, span, "rename one of them")
        if type(members[name]) is not hint:
            actual = type(members[name]).__name__
            message = f"the field `{name}` is declared {hint.__name__} but starts as {actual}"
            raise Refusal("field-default", message, span, f"write, say, `= {example}`")
        return Declared(ir.Field(name, scalar, span), members[name], is_shared)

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
        own = {*vars(cls), *_annotations(cls)}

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


def own_bases(cls: type) -> list[type]:
    """The class and those of its bases that the user wrote."""
    return [base for base in cls.__mro__ if base not in (*Task.__mro__, Generic)]


def function_of(member: object) -> FunctionType | None:
    """The function of a step or of a method."""
    function = member.function if isinstance(member, Step) else member
    return function if isinstance(function, FunctionType) else None


def _annotations(cls: type) -> dict[str, object]:
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        # Annotations are evaluated only now. As text, a wrong one is reported at its own field.
        try:
            return inspect.get_annotations(cls)
        except Exception:
            return inspect.get_annotations(cls, format=Format.STRING)
    return inspect.get_annotations(cls)


def _unaliased(hint: object) -> object:
    """What the name in a `type` statement stands for."""
    seen = []
    while type(hint).__name__ == "TypeAliasType" and hint not in seen:
        seen.append(hint)
        hint = getattr(hint, "__value__", None)
    return hint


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


def _evaluate(annotation: object, cls: type, span: Span) -> object:
    """An annotation's value. A quoted one under the `annotations` future is text twice over."""
    scope = vars(sys.modules[cls.__module__]) if cls.__module__ in sys.modules else {}
    nested = {name: member for name, member in vars(cls).items() if isinstance(member, type)}
    # An enum that is local to a function is out of scope by now, but the field's value has it.
    enums = {type(x).__name__: type(x) for x in vars(cls).values() if isinstance(x, Enum)}
    try:
        for _ in range(2):
            if isinstance(annotation, str):
                annotation = eval(annotation, scope, {**enums, **scope, **nested})
        annotation = _unaliased(annotation)
        for argument in get_args(annotation):
            _unaliased(argument)  # An alias is evaluated at its first use, and may raise.
    except Exception as error:
        raise Refusal("field-type", f"this annotation has no value: {error}", span) from None
    return annotation


def _is_special(name: str, member: object) -> bool:
    is_dunder = name.startswith("__") and name.endswith("__") and name not in _HARMLESS
    return is_dunder and (isinstance(member, _HOOKS) or callable(member))


def _reserved(name: str, span: Span) -> Refusal:
    return Refusal("reserved-name", f"the name `{name}` is reserved", span, "choose another")


def _check_member(name: str, member: object, inherited: object, span: Span) -> None:
    is_claim = claim_of(member) or (isinstance(member, Step) and member.recurs)
    if name in RESERVED or (is_claim and name in _CLAIM_NAMES):
        raise _reserved(name, span)
    if _is_special(name, member):
        help = "declare fields as `pos: int = 0`, and compute first values in `def init(self)`"
        message = f"a task cannot define `{name}`"
        raise Refusal("special-method", message, span, help if "init" in name else None)
    if isinstance(member, Step):
        if member.name != name or claim_of(member.function):
            message = f"`{name}` must be a method with `@step` as its one decorator"
            raise Refusal("bad-step", message, span)
        if name == "init":
            raise Refusal("bad-step", "`init` runs before the first step", span, "remove `@step`")
    elif isinstance(inherited, Step):
        raise Refusal("missing-decorator", f"`{name}` overrides a step", span, "add `@step`")
    elif (claim := claim_of(inherited)) and not claim_of(member):
        help = "add `@refines(...)`" if claim.spec else "add `@invariant`"
        raise Refusal("missing-decorator", f"`{name}` overrides a claim", span, help)
