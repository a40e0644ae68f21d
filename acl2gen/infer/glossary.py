"""What each scalar field is to the user: a part of which value, of which role, and live where."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from acl2gen import language
from acl2gen.infer import build
from acl2gen.trusted import ir
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.kinds import Collection, Constants, Kind, Record, Reference, Variants

_HIDDEN = "_outer"
"""Follows the name of a local, once for each inner call that has one of that name."""


@dataclass(frozen=True)
class Entry:
    """One way in which Python reads a scalar field."""

    field: ir.Field
    """Its name is unique among the entries, and is the field's own for the first of them."""
    role: int | None
    """Whose attribute it is. None is the `System`."""
    path: str
    """From there to the value, such as `local.message.sender`."""
    kind: Kind
    """That of `Variants` if the field says which of them the value is, and that of a
    `Collection` for its length and its table."""
    places: tuple[int, ...]
    """Elsewhere the field is blank. A shared field has none."""
    cases: "tuple[tuple[Entry, int], ...]" = ()
    """It is also blank unless each of these has that value."""
    hindrance: str = ""
    """Why no method can read it."""
    is_cell: bool = False
    """Whether it is a column of a table, and so its path starts at a key or an item."""

    def read(self, owner: ir.Expr) -> ir.Expr:
        is_shared = not (self.places or self.is_cell)
        return build.read_shared(self.field) if is_shared else build.read(self.field, owner)


class Glossary:
    def __init__(self, system: ir.System) -> None:
        self.system, self.roles = system, system.roles
        self._fields = {each.name: each for each in (*system.fields, *system.shared)}
        self.readings: dict[str, list[Entry]] = {}
        """By the field. A local may have another name or kind at each step."""
        self.entries: dict[str, Entry] = {}
        self.columns: dict[str, list[Entry]] = {}
        """Those of each table, by its entry: the keys, and then the values."""
        for variable in system.variables:
            self._add(None, variable.name, variable, ())
        for number, role in enumerate(self.roles):
            for variable in role.variables:
                is_own = any(each.name in variable.fields for each in system.fields)
                self._add(number, variable.name, variable, role.places * is_own)
            live: dict[tuple[str, ir.Variable], list[int]] = {}
            for place in role.places:
                for local in _locals(system.steps[place]):
                    live.setdefault(local, []).append(place)
            for (name, variable), places in live.items():
                self._add(number, f"local.{name}", variable, tuple(places))

    def _add(
        self, role: int | None, path: str, variable: ir.Variable, places: tuple[int, ...]
    ) -> None:
        kind, unset = variable.kind, f"`{path}` may have no value; give it one before the `await`"
        whole = Entry(
            self.system.fields[0], role, path, kind, places, (), unset * _may_be_unset(kind)
        )
        self._add_parts(whole, (self._fields[each] for each in variable.fields))

    def _add_parts(self, whole: Entry, fields: Iterator[ir.Field]) -> list[Entry]:
        kind, found = whole.kind, list[Entry]()
        if isinstance(kind, Record):
            for name, part in zip(kind.names, kind.parts, strict=True):
                step = f"[{name}]" if kind.origin is tuple else f".{name}"
                found += self._add_parts(replace(whole, path=whole.path + step, kind=part), fields)
        elif isinstance(kind, Collection):
            found += (self._enter(whole, next(fields)) for _ in range(1 + kind.is_sequence))
            self._add_columns(found[-1], kind)
            inner = replace(whole, hindrance=f"it reads a collection inside `{whole.path}`")
            found += [
                self._enter(inner, next(fields)) for _ in range(kinds.width(kind) - len(found))
            ]
        elif kinds.width(kind):
            found.append(entry := self._enter(whole, next(fields)))
            for case, option in enumerate(kind.options if isinstance(kind, Variants) else ()):
                inner = replace(entry, kind=option, cases=(*entry.cases, (entry, case)))
                found += self._add_parts(inner, fields)
        return found

    def _enter(self, entry: Entry, field: ir.Field) -> Entry:
        readings = self.readings.setdefault(field.name, [])
        entry = replace(entry, field=replace(field, name=field.name + "'" * len(readings)))
        readings.append(entry)
        self.entries[entry.field.name] = entry
        return entry

    def _add_columns(self, table: Entry, kind: Collection) -> None:
        columns = self.columns[table.field.name] = []
        sides = {
            "key": kind.key if kinds.width(kind.key) else kinds.Scalar(ir.INT),
            "item": kind.value,
        }
        for side, part in sides.items():
            if part:
                stem, span = f"{table.field.name} {side}", table.field.span
                fields = (ir.Field(stem + x.suffix, x.type, span) for x in kinds.leaves(part))
                whole = Entry(table.field, None, "", part, (), is_cell=True)
                parts = self._add_parts(whole, fields)
                columns += (x for x in parts if not isinstance(x.field.type, ir.TableType))

    @property
    def has_step_values(self) -> bool:
        """Whether a task's location is a value, `loc`, that is one of `Class.step`."""
        first = getattr(self.system.origin, self.system.steps[0].name, None)
        return isinstance(first, language.Step) and not first.is_action

    def entry_of(self, expr: ir.Expr) -> Entry | None:
        return self.entries.get(expr.field) if isinstance(expr, ir.Read | ir.ReadShared) else None

    def reference(self, expr: ir.Expr) -> Reference | None:
        """The kind of the field that it reads, if that names a task."""
        entry = self.entry_of(expr)
        return entry.kind if entry and isinstance(entry.kind, Reference) else None

    def role_of(self, expr: ir.Expr, variables: Mapping[str, int]) -> int | None:
        """Of a task variable, or of the task that a field names."""
        if isinstance(expr, ir.Var):
            return variables.get(expr.name)
        return kind.role if (kind := self.reference(expr)) else None

    def fields_of(self, role: int) -> list[ir.Field]:
        """Those that each of its tasks has, `loc` aside."""
        return [x for x in self.system.fields[1:] if self.readings[x.name][0].role == role]

    @property
    def links_tasks(self) -> bool:
        """Whether each of many tasks has a field or a local that names another."""
        held = (each for each in self.entries.values() if each.places)
        return any(isinstance(x.kind, Reference) and not self.roles[x.role or 0].lone for x in held)

    def of_lone_tasks(self) -> Iterator[ir.Expr]:
        """Their locations and locals, which are as good as shared."""
        for number, role in enumerate(self.roles):
            if role.lone and len(role.places) > 1:
                fields = (self.system.fields[0], *self.fields_of(number))
                yield from (build.read(each, self.start(number)) for each in fields)

    def table_beside(self, length: ir.Read | ir.ReadShared) -> ir.Expr:
        """The table of the list whose length it reads. Anything else is left as it is."""
        entry = self.entries.get(length.field)
        if not (entry and isinstance(entry.kind, Collection)):
            return length
        table = self._fields[length.field.removesuffix(".length")]
        return (
            build.read(table, length.task)
            if isinstance(length, ir.Read)
            else build.read_shared(table)
        )

    def role_at(self, place: int) -> int:
        return next(number for number, role in enumerate(self.roles) if place in role.places)

    def sized_by(self, expr: ir.Expr) -> int | None:
        """The role whose size it reads."""
        sizes = [role.size for role in self.roles]
        is_size = isinstance(expr, ir.ReadShared) and expr.field in sizes
        return sizes.index(expr.field) if is_size and isinstance(expr, ir.ReadShared) else None

    def start(self, role: int) -> ir.Expr:
        """The number of its first task, or of all the tasks for the role after the last."""
        if role == len(self.roles):
            return build.number(self.system.tasks) if self.system.tasks else build.COUNT
        return build.add(*(self._size(each.size) for each in self.roles[:role]))

    def _size(self, size: int | str | None) -> ir.Expr:
        assert size, "only the last role takes the tasks that are left"
        return (
            build.number(size) if isinstance(size, int) else build.read_shared(self._fields[size])
        )


def _locals(step: ir.Step) -> Iterator[tuple[str, ir.Variable]]:
    inner: list[str] = []
    for call in reversed(step.stack):
        held = [*call.stored, *(x for each in call.loops for x in each.variables)]
        yield from ((each.name + _HIDDEN * inner.count(each.name), each) for each in held)
        inner += {*call.implied, *(each.name for each in held)}


def _may_be_unset(kind: Kind) -> bool:
    options: Sequence[Kind] = kind.options if isinstance(kind, Variants) else (kind,)
    return any(isinstance(x, Constants) and kinds.Unset.UNSET in x.values for x in options)
