"""Where a task can be between two moves, and what a coroutine is known to hold there."""

import ast
from collections.abc import Hashable
from dataclasses import dataclass, field
from types import FunctionType

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic.values import Value
from acl2gen.trusted.ir.kinds import Kind

START, FINISHED = "start", "finished"


@dataclass(frozen=True)
class Implied:
    """A value that is the same whenever a task is at the place, and so needs no field."""

    value: Value
    signature: Hashable


@dataclass(frozen=True)
class Unstorable:
    what: str
    help: str = "compute it again after the `await`"


Held = Implied | Kind | Unstorable | None
"""None is for a note that some arrivals lack, and which is so of no use."""


@dataclass(eq=False)
class Call:
    """One of the calls that wait at a place."""

    function: FunctionType
    site: ast.Await
    held: dict[str, Held] = field(default_factory=dict)
    aliased: set[str] = field(default_factory=set)
    """The locals whose collections may have other names, and so may no longer change."""
    variables: dict[str, ir.Variable] = field(default_factory=dict)
    """The fields of what is stored, once every place is known."""


@dataclass(eq=False)
class Place:
    title: str
    """The name of the step that a task takes here. It may be empty, and need not be unique."""
    span: Span
    fair: ir.Fairness = ir.Fairness.WEAK
    calls: tuple[Call, ...] = ()
    final: bool = False
    number: int = 0
    name: str = ""
    """Unique within the role."""

    @property
    def shown(self) -> str:
        return self.title or f"line {self.span.line}"

    @property
    def names(self) -> tuple[str, str]:
        """For `at`."""
        return self.shown, self.name

    @property
    def stored(self) -> list[ir.Variable]:
        return [each for call in self.calls for each in call.variables.values()]
