"""Compares a system with the definitions in a manifest of format 1, which has no fingerprint.

Both sides are reduced to shapes, which leave out names, `let*` and how sums and connectives nest.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from acl2gen.trusted import ir
from acl2gen.trusted.manifest import SystemEntry
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.terms import (
    FALSE,
    Accessor,
    Constant,
    Constructor,
    Defined,
    Symbol,
    Term,
    subterms,
)
from acl2gen.trusted.meaning.theory import Theories, Theory

_Form = Any
"""A string, or a list of forms."""
_RECORD = "record"


def describes(entry: SystemEntry, system: ir.System) -> bool:
    claims = {(each.kind, each.name) for each in (system.well_formed, *system.claims)}
    if system.tasks != entry.tasks or claims != {(x.kind, x.name) for x in entry.claims}:
        return False
    shapes = _Shapes()
    stored, compiled = _Stored(shapes, entry.definitions).heads, _Compiled(shapes)
    theory = Theory(_as_released(system), entry.key, Theories())
    for function in _meaning(theory):
        is_own = function.name.startswith((f"{entry.key}/", f"{entry.key}."))
        named = [stored[function.name]] if is_own and function.name in stored else stored.values()
        if compiled.head(function) not in named:
            return False
    return True


def _as_released(system: ir.System) -> ir.System:
    """Books of format 1 prove that no step stutters."""
    system = system.with_specifications(_as_released)
    return system.strictly() if system.may_be_strict else system


def _meaning(theory: Theory) -> Iterator[Symbol]:
    """The functions on which the statements rest."""
    yield from (theory.init_task, theory.init_shared, theory.step_task, theory.step_shared)
    yield from (theory.blocked, *theory.at_recurring.values())
    yield from (each for each in (theory.init_raises, theory.raises) if each.body is not FALSE)
    yield from (each.holds for each in theory.declared)
    for each in theory.mappings:
        yield from filter(None, (each.image.task, each.image.shared, each.raises))
        yield from _meaning(each.spec)


class _Shapes:
    """Numbers the shapes, so that a shared part is visited once."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._parts: dict[tuple[Hashable, int], Counter[int]] = {}

    def __call__(self, head: Hashable, *args: int) -> int:
        if head not in ("and", "or", "+"):
            return self._numbers.setdefault((head, args), len(self._numbers))
        parts = Counter[int]()
        for arg in args:
            parts.update(self._parts.get((head, arg), (arg,)))
        number = self._numbers.setdefault((head, frozenset(parts.items())), len(self._numbers))
        self._parts[head, number] = parts
        return number


class _Compiled:
    def __init__(self, shapes: _Shapes) -> None:
        self._shapes = shapes
        self._heads: dict[Symbol, Hashable] = {}

    def head(self, symbol: Symbol) -> Hashable:
        if symbol not in self._heads:
            self._heads[symbol] = self._head(symbol)
        return self._heads[symbol]

    def _head(self, symbol: Symbol) -> Hashable:
        match symbol:
            case Constant():
                return str(symbol.value)
            case Accessor():
                return (_RECORD, symbol.position)
            case Constructor():
                return _RECORD
            case Defined():
                return ("defun-open", self._shape(symbol.body, symbol.params))
            case Fold():
                params = (*symbol.params, symbol.var)
                parts = (self._shape(each, params) for each in (symbol.body, symbol.where))
                return (f":{symbol.kind}", *parts)
        return symbol.name

    def _shape(self, root: Term, params: Sequence[Term]) -> int:
        done = {each: self._shapes(place) for place, each in enumerate(params)}
        for term in subterms(root):
            if term not in done:
                done[term] = self._shapes(self.head(term.head), *(done[arg] for arg in term.args))
        return done[root]


class _Stored:
    def __init__(self, shapes: _Shapes, events: Sequence[str]) -> None:
        self._shapes = shapes
        self.heads: dict[str, Hashable] = {}
        for event in events:
            match _parse(event):
                case ["defconst", name, value]:
                    self.heads[name] = value
                case ["def-record", name, *fields]:
                    self.heads[name] = _RECORD
                    self.heads |= {each[0]: (_RECORD, place) for place, each in enumerate(fields)}
                case ["defun-open", name, params, body]:
                    self.heads[name] = ("defun-open", self._shape(body, self._bound(params)))
                case ["def-fold", name, params, kind, var, body, *where]:
                    bound, parts = self._bound([*params, var]), (body, where[-1] if where else "t")
                    self.heads[name] = (kind, *(self._shape(each, bound) for each in parts))

    def _bound(self, params: Sequence[str]) -> dict[str, int]:
        return {name: self._shapes(place) for place, name in enumerate(params)}

    def _shape(self, form: _Form, bound: Mapping[str, int]) -> int:
        match form:
            case str():
                return bound[form] if form in bound else self._shapes(self.heads.get(form, form))
            case ["hide", body] | ["cond", ["t", body]]:
                return self._shape(body, bound)
            case ["cond", [test, then], *rest]:
                return self._shape(["if", test, then, ["cond", *rest]], bound)
            case ["let*", bindings, body]:
                inner = dict(bound)
                for name, value in bindings:
                    inner[name] = self._shape(value, inner)
                return self._shape(body, inner)
        head, *args = form
        return self._shapes(self.heads.get(head, head), *[self._shape(x, bound) for x in args])


def _parse(text: str) -> _Form:
    stack: list[list[_Form]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", text):
        if token == "(":
            stack.append([])
        else:
            form = stack.pop() if token == ")" else token
            stack[-1].append(form)
    return stack[0][0]
