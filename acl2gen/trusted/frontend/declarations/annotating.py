"""Reads and evaluates the annotations of a class."""

import dataclasses
import inspect
import sys
from enum import Enum
from typing import get_args

from acl2gen.diagnostics import Span
from acl2gen.language import Ghost, Shared
from acl2gen.trusted.frontend.refusal import Refusal


def annotations_of(cls: type) -> dict[str, object]:
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        # Annotations are evaluated only now. As text, a wrong one is reported at its own field.
        try:
            return inspect.get_annotations(cls)
        except Exception:
            return inspect.get_annotations(cls, format=Format.STRING)
    return inspect.get_annotations(cls)


def make_default(cls: type, name: str, span: Span) -> None:
    """Puts in the class the value of a `field(...)`, made once, as if it were written there."""
    given = vars(cls).get(name, vars(cls).get("__dataclass_fields__", {}).get(name))
    if not isinstance(given, dataclasses.Field):
        return
    if given.default is not dataclasses.MISSING:
        setattr(cls, name, given.default)
    elif given.default_factory is not dataclasses.MISSING:
        try:
            setattr(cls, name, given.default_factory())
        except Exception as error:
            message = f"the factory of `{name}` raises {type(error).__name__}: {error}"
            raise Refusal("field-default", message, span) from None


def unaliased(hint: object) -> object:
    """What the name in a `type` statement stands for."""
    seen = []
    while type(hint).__name__ == "TypeAliasType" and hint not in seen:
        seen.append(hint)
        hint = getattr(hint, "__value__", None)
    return hint


def evaluate_annotation(annotation: object, cls: type, span: Span) -> object:
    """An annotation's value. A quoted one under the `annotations` future is text twice over."""
    scope = vars(sys.modules[cls.__module__]) if cls.__module__ in sys.modules else {}
    marks = (Ghost, Shared)  # What inference prints imports them in the class.
    nested = {
        name: member
        for name, member in vars(cls).items()
        if isinstance(member, type) or any(member is each for each in marks)
    }
    # An enum that is local to a function is out of scope by now, but the field's value has it.
    enums = {type(x).__name__: type(x) for x in vars(cls).values() if isinstance(x, Enum)}
    try:
        for _ in range(2):
            if isinstance(annotation, str):
                annotation = eval(annotation, scope, {**enums, **scope, **nested})
        annotation = unaliased(annotation)
        for argument in get_args(annotation):
            unaliased(argument)  # An alias is evaluated at its first use, and may raise.
    except Exception as error:
        raise Refusal("field-type", f"this annotation has no value: {error}", span) from None
    return annotation
