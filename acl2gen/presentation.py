"""Puts the scalar fields of a state back into the user's terms: roles, locals and Python values."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields as declared_fields
from dataclasses import is_dataclass, replace
from enum import Enum
from itertools import islice

from acl2gen import language
from acl2gen.oracle import tables
from acl2gen.oracle.encoding import variables_of
from acl2gen.results import Counterexample, Scene, Shown, ShownTask, State, TaskView, Value
from acl2gen.trusted import ir
from acl2gen.trusted.ir import kinds

Fields = Mapping[str, Value]
_UNKNOWN = Shown("...", None)
"""A part that a counterexample leaves out."""
_UNSET = Shown(repr(kinds.Unset.UNSET), None)


def scene(system: ir.System, state: State) -> Scene:
    """What the state does not give any field of is left out."""
    cast = Cast(system, [each.get(ir.LOC) for each in state.tasks])
    tasks = (cast.task(number, own, state.shared) for number, own in enumerate(state.tasks))
    return Scene(tuple(tasks), cast.shared(state.shared))


def presented(system: ir.System, example: Counterexample) -> Counterexample:
    """With a scene before the step, and one of what the step changes."""
    views = {each.index: each for each in example.tasks}
    blank = TaskView("", 0, {}, {})
    tasks = [views.get(number, blank) for number in range(example.task_count)]
    before = State(tuple(each.before for each in tasks), example.shared_before)
    after = State(
        tuple({**each.before, **each.after} for each in tasks),
        {**example.shared_before, **example.shared_after},
    )
    named = (x for x in system.refinements if example.obligation.startswith(f"{x.name}/"))
    images = {name: _image(x.spec, each) for x in named for name, each in example.images.items()}
    values = {name: images.get(name, text) for name, text in example.values.items()}
    scenes = (scene(system, before), scene(system, after))
    return replace(example, scenes=scenes, values={k: text for k, text in values.items() if text})


def _image(spec: ir.System, fields: Fields) -> str:
    """A task of the specification, or its shared fields."""
    cast = Cast(spec, [fields.get(ir.LOC)])
    if ir.LOC not in fields:
        return ", ".join(f"{name}={each.text}" for name, each in cast.shared(fields).items())
    task = cast.task(0, fields, {})
    own = (f"{name}={each.text}" for name, each in (*task.fields.items(), *task.locals.items()))
    return ", ".join((*[f"{ir.LOC}={task.at}"] * bool(task.at), *own))


def by_variable(system: ir.System, sizes: Mapping[str, int]) -> dict[str, int]:
    """For each field or local of the user's, the greatest of the numbers given for its parts."""
    named = [(x.name, x) for x in system.variables]
    named += ((f"{r.name}.{x.name}".lstrip("."), x) for r in system.roles for x in r.variables)
    named += ((f"local.{x.name}", x) for step in system.steps for x in variables_of(step))
    found = ((name, [sizes[part] for part in x.fields if part in sizes]) for name, x in named)
    return {name: max(parts) for name, parts in found if parts}


class Cast:
    """Who is who, as the tasks' locations tell."""

    def __init__(self, system: ir.System, locations: Sequence[Value | None]) -> None:
        self._system = system
        places = {step.name: at for at, step in enumerate(system.steps)}
        self._places = [places.get(str(each)) for each in locations]
        self._members: list[tuple[ir.Role, int]] = []
        seen = Counter[str]()
        for place in self._places:
            role = next((x for x in system.roles if place in x.places), system.roles[0])
            self._members.append((role, seen[role.name]))
            seen[role.name] += 1
        self._shared = {each.name for each in system.shared}

    def name(self, number: int) -> str:
        if not 0 <= number < len(self._members) or not self._members[number][0].name:
            return f"task {number}"
        role, index = self._members[number]
        return role.name if role.lone else f"{role.name}[{index}]"

    def task(self, number: int, own: Fields, shared: Fields) -> ShownTask:
        (role, index), place = self._members[number], self._places[number]
        step = None if place is None else self._system.steps[place]
        variables = (x for x in role.variables if role.lone or not self._is_shared(x))
        fields = {**shared, **own}
        held: dict[str, Shown] = {}
        for name, value in self._values(variables_of(step) if step else (), fields):
            if name in held:
                held[f"{name} (outer)"] = held.pop(name)
            held[name] = value
        return ShownTask(
            self.name(number),
            role.name,
            index,
            step.shown if step and not role.acts else None,
            step.span.line if step and step.stack else None,
            dict(self._values(variables, fields)),
            held,
        )

    def shared(self, fields: Fields) -> dict[str, Shown]:
        found = dict(self._values(self._system.variables, fields))
        for role in (each for each in self._system.roles if not each.lone):
            values = self._values(filter(self._is_shared, role.variables), fields)
            found |= {".".join(filter(None, (role.name, name))): x for name, x in values}
        return found

    def shown(self, value: object) -> Shown:
        """A value that the user's code had."""
        match value:
            case Shown():
                return value
            case Enum() | language.Step():
                return Shown(value.name, value.name)
            case None | bool() | int() | str():
                return Shown(repr(value), value)
            case language.Actor():
                role = vars(value).get(language.ROLE) or ""
                members = [(each.name, index) for each, index in self._members]
                return self._reference(members.index((role, value.index)))
            case tuple():
                names = getattr(value, "_fields", ())
                return _record(type(value), names, list(map(self.shown, value)))
            case set() | frozenset():
                return _collection("set", sorted(map(self.shown, value), key=_in_order))
            case list() | deque():
                return _collection("list", list(map(self.shown, value)))
            case dict():
                pairs = ((self.shown(key), self.shown(each)) for key, each in value.items())
                items = (Shown(f"{k.text}: {x.text}", [k.data, x.data]) for k, x in pairs)
                return _collection("dict", sorted(items, key=_in_order))
        if is_dataclass(value):
            names = [each.name for each in declared_fields(value)]
            return _record(type(value), names, [self.shown(getattr(value, x)) for x in names])
        return Shown(repr(value), repr(value))

    def _is_shared(self, variable: ir.Variable) -> bool:
        return not self._shared.isdisjoint(variable.fields)

    def _reference(self, number: int) -> Shown:
        name = self.name(number)
        return Shown(f"tasks[{number}]" if name == f"task {number}" else name, {"task": number})

    def _values(
        self, variables: Iterable[ir.Variable], fields: Fields
    ) -> Iterator[tuple[str, Shown]]:
        for each in variables:
            value = self._value(each.kind, (fields.get(name) for name in each.fields))
            if value is not _UNSET and (not each.fields or fields.keys() & set(each.fields)):
                yield each.name, value

    def _value(self, kind: kinds.Kind, fields: Iterator[Value | None]) -> Shown:
        """Z3 may leave a field out, or give it a value that stands for nothing."""
        if isinstance(kind, kinds.Record):
            return _record(kind.origin, kind.names, [self._value(x, fields) for x in kind.parts])
        if isinstance(kind, kinds.Constants) and not kinds.width(kind):
            return self._constant(kind.values[0])
        if isinstance(kind, kinds.Collection):
            return self._held(kind, list(islice(fields, kinds.width(kind))))
        first = next(fields)
        match kind:
            case kinds.Variants():
                held = [list(islice(fields, kinds.width(each))) for each in kind.options]
                given = [at for at, x in enumerate(held) if any(v is not None for v in x)]
                cases = [at for at, name in enumerate(kind.type.members) if name == first] or given
                return (
                    self._value(kind.options[cases[0]], iter(held[cases[0]])) if cases else _UNKNOWN
                )
            case _ if first is None:
                return _UNKNOWN
            case kinds.Constants() if first in kind.type.members:
                return self._constant(kind.values[kind.type.members.index(first)])
            case kinds.Reference():
                return (
                    self.shown(None) if first == kinds.NOBODY else self._reference(int(str(first)))
                )
        return Shown(str(first), first)

    def _held(self, kind: kinds.Collection, fields: list[Value | None]) -> Shown:
        """Where Z3's rows make no whole collection, they are shown as they are."""
        parts = fields[kind.is_sequence :]
        if None not in parts:
            with suppress(IndexError):
                given = (0 if each is None else each for each in fields)
                return self.shown(tables.loaded(kind, given, self._value))
        facts = [f"length {fields[0]}"] * (kind.is_sequence and fields[0] is not None)
        facts += (f"rows {list(each)}" for each in parts if isinstance(each, tuple))
        return Shown(f"<{', '.join(facts)}>", None) if facts else _UNKNOWN

    def _constant(self, value: object) -> Shown:
        return _UNSET if value is kinds.Unset.UNSET else self.shown(value)


def _collection(form: str, items: Sequence[Shown]) -> Shown:
    inside = ", ".join(each.text for each in items)
    text = (
        f"[{inside}]" if form == "list" else f"{{{inside}}}" if items or form == "dict" else "set()"
    )
    return Shown(text, {form: [each.data for each in items]}, tuple(items))


def _in_order(item: Shown) -> list[str]:
    """As the texts go, but with 9 before 10."""
    return [x.zfill(30) if x.isdigit() else x for x in re.split(r"(\d+)", item.text)]


def _record(origin: type, names: Sequence[str], parts: Sequence[Shown]) -> Shown:
    if origin is tuple:
        text = ", ".join(each.text for each in parts) + "," * (len(parts) == 1)
        return Shown(f"({text})", [each.data for each in parts])
    named = dict(zip(names, parts, strict=True))
    text = ", ".join(f"{name}={each.text}" for name, each in named.items())
    data = {"type": origin.__name__, "fields": {name: each.data for name, each in named.items()}}
    return Shown(f"{origin.__name__}({text})", data)
