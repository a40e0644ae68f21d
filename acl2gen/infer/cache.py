"""Keeps what was inferred, as JSON in the user's cache folder."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any

from acl2gen import results
from acl2gen.diagnostics import Span
from acl2gen.infer.additions import Additions
from acl2gen.infer.outcome import Cause, Found, Obstacle
from acl2gen.infer.timestamps import Timestamp
from acl2gen.storage import cache_folder, replace_file
from acl2gen.trusted import ir
from acl2gen.trusted.ir.expr import Primitive
from acl2gen.versions import version

FORMAT = 1

_DECIDING = ("infer", "logic", "search", "smt")
"""The packages whose code decides what is inferred."""
_STORED: Mapping[str, Any] = {
    each.__name__: each
    for each in (
        Additions,
        Cause,
        Found,
        Obstacle,
        Primitive,
        Span,
        Timestamp,
        *vars(ir).values(),
        *vars(results).values(),
    )
    if isinstance(each, type) and (is_dataclass(each) or issubclass(each, Enum))
}


class _Writer:
    """Flattens a value into rows that refer to earlier rows, so that shared parts stay shared."""

    def __init__(self, spans: Sequence[Span] | None = None) -> None:
        """Of `spans`, only the position is written. Without them, no span is written at all."""
        self.rows: list[list[object]] = []
        self.spans: dict[Span, None] = {}
        self._known = None if spans is None else {each: n for n, each in enumerate(spans)}
        self._places: dict[str, int] = {}
        self._done: dict[ir.Expr, int] = {}

    def add(self, value: object) -> int:
        if isinstance(value, ir.Expr) and value in self._done:
            return self._done[value]
        row = self._row(value)
        place = self._places.setdefault(json.dumps(row), len(self.rows))
        if place == len(self.rows):
            self.rows.append(row)
        if isinstance(value, ir.Expr):
            self._done[value] = place
        return place

    def _row(self, value: Any) -> list[object]:
        if isinstance(value, Span) and self._known is None:
            self.spans[value] = None
            return ["span", len(self.spans)]
        if isinstance(value, Span) and self._known and value in self._known:
            return ["span", self._known[value]]
        if isinstance(value, Enum):
            return [type(value).__name__, value.name]
        if isinstance(value, ir.System):
            value = replace(value, doc="", notes=())
        if isinstance(value, ir.Activation):
            value = replace(value, site=(0, 0))
        if isinstance(value, type):
            return ["class", value.__qualname__]
        if is_dataclass(value):
            parts = (self.add(getattr(value, each.name)) for each in fields(value))
            return [type(value).__name__, *parts]
        if isinstance(value, Mapping):
            return ["mapping", *map(self.add, value.items())]
        if isinstance(value, tuple):
            return ["tuple", *map(self.add, value)]
        is_plain = value is None or isinstance(value, int | float | str)
        return ["plain", value] if is_plain else ["constant", repr(value)]


def _read(rows: list[list[Any]], spans: Sequence[Span]) -> Found:
    values: list[object] = []
    for kind, *parts in rows:
        if kind in ("plain", "span"):
            values.append(parts[0] if kind == "plain" else spans[parts[0]])
        elif kind in _STORED and issubclass(_STORED[kind], Enum):
            values.append(_STORED[kind][parts[0]])
        else:
            items: list[Any] = [values[each] for each in parts]
            gather = {"tuple": tuple, "mapping": dict}.get(kind)
            values.append(gather(items) if gather else _STORED[kind](*items))
    if not isinstance(found := values[-1], Found):
        raise TypeError
    return found


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


@cache
def _code() -> str:
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for path in sorted(each for name in _DECIDING for each in (root / name).rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{digest.hexdigest()} {version('z3-solver')}"


class Entry:
    """The place for one question. Moving a model, or editing its comments, does not change it."""

    def __init__(self, system: ir.System, claims: Sequence[ir.Claim], budget: float) -> None:
        question = _Writer()
        question.add((system, tuple((each.kind, each.name) for each in claims), float(budget)))
        self._spans = list(question.spans)
        self._key = _digest([_code(), question.rows])

    @property
    def _path(self) -> Path:
        return cache_folder() / "inferred" / f"v{FORMAT}" / f"{self._key}.json"

    def load(self) -> Found | None:
        with suppress(OSError, RuntimeError, ValueError, LookupError, TypeError):
            stored = json.loads(self._path.read_bytes())
            if stored["digest"] == _digest([self._key, stored["rows"]]):
                return _read(stored["rows"], self._spans)
        return None

    def store(self, found: Found, keep: bool) -> Found:
        """Returns the value as `load` will, so that a later run cannot tell the difference."""
        answer = _Writer(self._spans)
        answer.add(found)
        if keep:
            stored = {"format": FORMAT, "digest": _digest([self._key, answer.rows])}
            with suppress(OSError, RuntimeError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                replace_file(self._path, json.dumps({**stored, "rows": answer.rows}).encode())
        return _read(answer.rows, self._spans)
