"""A digest of what a system was compiled to.

It reads any dataclass, and leaves out the fields that have their defaults, so a new field with a
default changes no fingerprint. Where the source stands, and what only describes it, do not count.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from enum import Enum
from typing import Any

from acl2gen.diagnostics import Span
from acl2gen.trusted.ir.expr import Named
from acl2gen.trusted.ir.system import System

_DESCRIPTIVE = {
    *("System.doc", "System.notes", "System.origin", "System.roles", "System.variables"),
    *("System.prints", "Step.stack", "Step.sees_own_writes", "Fold.label", "Hazard.reason"),
    "System.exhausted",
}


def fingerprint(system: System) -> str:
    # Expressions share their parts and nest deeply. An entry keeps its value, and so its id, alive.
    done: dict[int, tuple[object, str]] = {}
    stack: list[tuple[object, tuple[str, list[object]] | None]] = [(system, None)]
    while stack:
        value, opened = stack.pop()
        if opened:
            tag, parts = opened
            digests = [done[id(part)][1] for part in parts]
            text = " ".join((tag, *(sorted(digests) if tag == "set" else digests)))
            done[id(value)] = (value, hashlib.sha256(ascii(text).encode()).hexdigest())
        elif id(value) not in done:
            opened = _open(value)
            stack += [(value, opened), *((part, None) for part in opened[1])]
    return done[id(system)][1]


def _open(value: object) -> tuple[str, list[object]]:
    """What kind of value it is, and its parts."""
    while isinstance(value, Named):
        value = value.value
    match value:
        case Enum():
            return f"{type(value).__name__}.{value.name}", []
        case None | bool() | str() | float():
            return ascii(value), []
        case int():
            return hex(value), []
        case Span():
            return "span", []
        case tuple() | list():
            return "tuple", list(value)
        case Mapping():
            return "set", list(value.items())
        case set() | frozenset():
            return "set", list(value)
        case type():
            return f"class {value.__name__}", []
    if not is_dataclass(value):
        raise TypeError(f"a {type(value).__name__} in the IR has no fingerprint")
    held = {each.name: getattr(value, each.name) for each in fields(value) if _counts(each, value)}
    return type(value).__name__, [held]


def _counts(field: Field[Any], owner: object) -> bool:
    value = getattr(owner, field.name)
    default = field.default if field.default_factory is MISSING else field.default_factory()
    describes = f"{type(owner).__name__}.{field.name}" in _DESCRIPTIVE
    return not (describes or isinstance(value, Span) or value == default)
