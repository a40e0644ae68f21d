"""Collections that report each change, so that an item of the wrong type raises at once."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

from acl2gen.language import Actor

_SPREADING = (
    "update",
    "extend",
    "extendleft",
    "symmetric_difference_update",
    "__ior__",
    "__iadd__",
)
_STORING = (
    "add", "append", "appendleft", "insert", "setdefault", "__setitem__", "__ixor__", *_SPREADING,
)  # fmt: skip


def _missing(self: Any, key: object) -> object:
    self[key] = self.default_factory()
    return self[key]


def _watching(base: type) -> type:
    def reporting(name: str) -> Callable[..., object]:
        def method(self: Any, *args: Any) -> object:
            if name in _SPREADING:
                args = tuple(map(dict if base is dict else list, args))
            result = getattr(base, name)(self, *(_adopted(x, self.watcher) for x in args))
            self.watcher.report()
            return result

        return method

    methods = {name: reporting(name) for name in _STORING if hasattr(base, name)}
    shown: type = dict if issubclass(base, dict) else base
    plain = {"watcher": _NOBODY, "__repr__": lambda self: repr(shown(self))}
    if base is defaultdict:  # What is stored is a copy, which the reader must get.
        plain["__missing__"] = _missing
    return type(base.__name__, (base,), methods | plain)


class Watcher(NamedTuple):
    report: Callable[[], object]
    task: Callable[[Actor], object]
    """The task itself, for a view of it."""


_NOBODY = Watcher(lambda: None, lambda task: task)
_WATCHING: dict[type, type] = {
    each: _watching(each) for each in (Counter, defaultdict, set, dict, list, deque)
}


def watched(value: Any, watcher: Watcher) -> object:
    """A copy, if it is a collection that can change."""
    base = next((each for each in _WATCHING if isinstance(value, each)), None)
    if base is None:
        return value
    items = value.items() if isinstance(value, dict) else value
    plain: Any = dict if isinstance(value, dict) else base
    found = plain.__new__(_WATCHING[base])
    if base is defaultdict:
        found.default_factory = value.default_factory
    plain.__init__(found, [_adopted(each, watcher) for each in items])
    found.watcher = watcher
    return found


def _adopted(value: Any, watcher: Watcher) -> object:
    """As a field would give it back."""
    if isinstance(value, Actor):
        return watcher.task(value)
    if isinstance(value, tuple):
        return tuple.__new__(type(value), [_adopted(each, watcher) for each in value])
    if is_dataclass(value) and not isinstance(value, type):
        parts = {x.name: _adopted(getattr(value, x.name), watcher) for x in fields(value)}
        return replace(value, **parts)
    return watched(value, watcher)
