"""The made-up locals in which a `for` loop that awaits keeps its place."""

import ast
from dataclasses import dataclass
from functools import cached_property, lru_cache

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.control import live_locals
from acl2gen.trusted.frontend.symbolic import values
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.symbolic.values import Group, Items, TaskRef, Value
from acl2gen.trusted.frontend.syntax import unpacking


@dataclass(frozen=True)
class Notes:
    """The names of those locals, for one loop."""

    node: ast.For

    def _named(self, what: str) -> str:
        return f"for {self.node.lineno}:{self.node.col_offset} {what}"

    @property
    def position(self) -> str:
        """Always part of the state. `Sweep` says what it is."""
        return self._named("position")

    @property
    def source(self) -> str:
        """The group or the items; for a range whose bounds depend on the state, its stride."""
        return self._named("source")

    @property
    def end(self) -> str:
        """Where such a range stops."""
        return self._named("end")

    @property
    def first(self) -> str:
        """Where it starts. It may be forgotten."""
        return self._named("first?")

    @property
    def skipped(self) -> str:
        """A number at whose turn the loop never pauses. It may be forgotten."""
        return self._named("skipped?")

    @property
    def lent(self) -> str:
        """The collections that it goes over, to which it is a second name. Never stored."""
        return self._named("lent?")

    @property
    def all(self) -> tuple[str, ...]:
        return self.position, self.source, self.end, self.first, self.skipped, self.lent

    def is_listed(self, held: dict[str, Value]) -> bool:
        """Whether its position is a list of the items to come. Then it has no source."""
        return self.source not in held

    @cached_property
    def steady_variables(self) -> frozenset[str]:
        """The loop's variables that its body leaves alone."""
        return live_locals.assigned_in(self.node.target) - live_locals.assigned_in(*self.node.body)

    def number(self, held: dict[str, Value]) -> ir.Expr:
        position = held[self.position]
        number = position.index if isinstance(position, TaskRef) else position
        assert isinstance(number, ir.Expr)
        return number

    def derived(self, held: dict[str, Value]) -> frozenset[str]:
        """The variables that follow from the position, and so need no field."""
        is_stored = self.is_listed(held) or isinstance(held[self.source], Items)
        return frozenset() if is_stored else self.steady_variables

    def derive(self, m: Machine) -> None:
        held = m.frame.locals
        if (names := self.derived(held)) and values.REFUSED not in map(held.get, self.all):
            source, number = held[self.source], self.number(held)
            unpacking.bind(
                m, self.node.target, source.element(number) if isinstance(source, Group) else number
            )
            m.frame.locals = held | {name: m.frame.locals[name] for name in sorted(names)}


def is_forgettable(name: str) -> bool:
    return name.endswith("?")


@lru_cache(maxsize=4096)
def loops_around(function: ast.AST, site: ast.Await) -> tuple[Notes, ...]:
    """The outermost first."""
    loops = (each for each in ast.walk(function) if isinstance(each, ast.For))
    return tuple(Notes(x) for x in loops if any(site in live_locals.awaits_in(y) for y in x.body))
