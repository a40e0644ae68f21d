"""What errors call a value."""

from collections.abc import Iterator, Mapping, ValuesView
from dataclasses import is_dataclass

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import values
from acl2gen.trusted.frontend.symbolic.values import (
    Bound,
    Flat,
    Group,
    Image,
    Items,
    Lambda,
    Locals,
    Mixed,
    Static,
    Super,
    Table,
    TaskRef,
    Value,
    Whole,
)
from acl2gen.trusted.ir import (
    BOOL,
    INT,
    EnumType,
    Expr,
    Type,
)


def describe_type(scalar: Type) -> str:
    if isinstance(scalar, EnumType):
        return f"a value of `{scalar.name}`"
    return "an int" if scalar is INT else "a bool" if scalar is BOOL else "a collection"


def describe(value: Value) -> str:
    match value:
        case Expr():
            return describe_type(value.type)
        case _ if value is values.TEXT:
            return "a string that is made as the model runs"
        case Items(container=cls) | Group(container=cls) | Flat(container=cls) if cls is Iterator:
            return "an iterator"
        case Items(container=cls) if is_dataclass(cls) or hasattr(cls, "_fields"):
            return f"a `{cls.__name__}`"
        case Items():
            return f"a {value.container.__name__} of {len(value.items)}"
        case Group(container=cls) if cls is ValuesView:
            return "a view of a dict"
        case Group(container=cls) if cls is not tuple or value.role is None:
            return f"a {cls.__name__}"
        case Mixed():
            return " or ".join(dict.fromkeys(describe(option) for _, option in value.options))
        case Image():
            return f"a state of `{value.spec.__name__}`"
        case Static(value=None):
            return "None"
        case Static(value=type() as cls):
            return f"the class `{cls.__name__}`"
        case Static(value=str()):
            return "a string"
        case Static():
            return f"a {type(value.value).__name__}"
        case Bound():
            return f"the method `{value.function.__name__}`"
    return _NOUNS.get(type(value), "a local with no value")


_NOUNS: Mapping[type, str] = {
    TaskRef: "a task",
    Group: "a group of tasks",
    Flat: "several groups joined",
    Table: "a dict",
    Whole: "the system",
    Locals: "a task's locals",
    Super: "`super()`",
    Lambda: "a `lambda`",
    values.Tally: "a `Counter`",
    values.Quotient: "a float",
}


def mismatch(wanted: str, value: Value, span: Span, help: str | None = None) -> Exception:
    """The error for a value of the wrong kind."""
    if value is values.REFUSED:
        return AlreadyRefused()
    if isinstance(value, Bound):
        help = f"call it: `{value.function.__name__}(...)`"
    elif isinstance(value, values.Quotient):
        help = "compare it with an int, round it with `math.ceil`, or use `//`"
    elif any(option is values.TEXT for _, option in values.options(value, span)):
        help = "such a string can only be printed; keep its parts in a tuple"
    elif any(option is values.NOTHING for _, option in values.options(value, span)):
        help = "a function that ends without `return` gives None: return a value on every path"
    return Refusal("type", f"expected {wanted}, but this is {describe(value)}", span, help)
