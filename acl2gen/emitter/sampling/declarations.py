"""Reads the user's classes a second time, for what the oracle takes from the IR on trust.

A move that the front end lost, or a parameter whose range it narrowed, would otherwise be missing
on both sides of every sample.
"""

import builtins
import inspect
import sys
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from acl2gen import language
from acl2gen.trusted import ir


def differences(system: ir.System) -> Iterator[tuple[str, str, str]]:
    """What each is about, what the classes say, and what the IR says."""
    for about, written, compiled in _pairs(system):
        if written != compiled:
            yield about, str(written), str(compiled)


def _pairs(system: ir.System) -> Iterator[tuple[str, object, object]]:
    holders = {"": system.origin} | {each.name: each.origin for each in system.roles}
    members = [
        (f"{prefix}.{name}".lstrip("."), name, member)
        for prefix, cls in holders.items()
        for name, member in _members(cls).items()
    ]
    sizes = [each.size for each in system.roles]
    yield (
        "the parameters",
        sorted((x, y.low, y.high) for x, _, y in members if isinstance(y, language.Parameter)),
        sorted((x.name, x.low, x.high) for x in system.parameters if x.field not in sizes),
    )
    yield (
        "the assumptions",
        sorted(x for _, x, y in members if isinstance(language.claim_of(y), language.Assumed)),
        sorted(each.owner.method if each.owner else each.name for each in system.assumptions),
    )
    claims = ((name, language.claim_of(member)) for _, name, member in members)
    yield (
        "which claims have `after=` and `stays=`",
        sorted((x, bool(y.after), y.stays) for x, y in claims if isinstance(y, language.Eventual)),
        sorted((x.shown, bool(x.after), x.stays) for x in system.eventualities if not x.inferred),
    )
    for role in system.roles:
        yield from _of_role(system, role)
    if not system.has_roles:
        yield "the number of tasks", _fixed_count(system.origin), system.tasks
        return
    hints, valued = _hints(system.origin), _members(system.origin)
    roles = (name for name, hint in hints.items() if _is_role(hint) and name not in valued)
    yield "the roles that are left out", [], [each for each in roles if each not in holders]
    total = sum(x for x in sizes if isinstance(x, int))
    yield "the number of tasks", total if all(type(x) is int for x in sizes) else None, system.tasks
    for each in (each for each in system.parameters if each.field in sizes):
        yield f"the fewest and most {each.name}", (1, None), (each.low, each.high)


def _of_role(system: ir.System, role: ir.Role) -> Iterator[tuple[str, object, object]]:
    title, members, hints = role.origin.__name__, _members(role.origin), _hints(role.origin)
    if moves := [name for name, each in members.items() if isinstance(each, language.Step)]:
        steps = (system.steps[each] for each in role.places)
        yield f"the moves of {title}", moves, [x.shown for step in steps for x in step.moves]
    shared = {each.name for each in system.shared}
    for each in role.variables:
        if each.fields and each.name in hints and not role.lone:
            is_shared = language.SHARED in _marks(hints[each.name])
            is_shared |= isinstance(members.get(each.name), language.Parameter)
            yield f"whether {title}.{each.name} is shared", is_shared, each.fields[0] in shared
    if hint := role.name and _hints(system.origin).get(role.name):
        count = _fixed_count(role.origin) if language.MANY in _marks(hint) else 1
        yield f"the number of {role.name}", count, role.size if type(role.size) is int else None


def _members(cls: type) -> dict[str, object]:
    return {name: each for base in reversed(cls.__mro__) for name, each in vars(base).items()}


def _fixed_count(cls: type) -> object:
    options = (vars(base).get("__options__", {}) for base in cls.__mro__)
    return next((each["tasks"] for each in options if "tasks" in each), None)


def _marks(hint: object) -> tuple[object, ...]:
    return getattr(hint, "__metadata__", ())


def _is_role(hint: object) -> bool:
    is_class = isinstance(hint, type) and issubclass(hint, language.Role)
    return is_class or language.MANY in _marks(hint)


def _hints(cls: type) -> dict[str, object]:
    """Those that have a value. A name that is out of scope by now stands for any class."""
    found: dict[str, object] = {}
    for base in reversed(cls.__mro__):
        module = vars(sys.modules.get(base.__module__, builtins))
        scope = defaultdict(lambda: object, {**vars(builtins), **module})
        try:
            written: dict[str, Any] = inspect.get_annotations(base)
        except Exception:
            written = {}
        for name, hint in written.items():
            found.pop(name, None)
            try:
                for _ in range(2):  # A quoted one under the `annotations` future is text twice.
                    hint = eval(hint, {}, scope) if isinstance(hint, str) else hint
                while type(hint).__name__ == "TypeAliasType":
                    hint = hint.__value__
            except Exception:
                continue
            found[name] = hint
    return found
