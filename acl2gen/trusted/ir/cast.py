"""Who the tasks are, and where a coroutine keeps its state: what ties the IR to the user's code.

No proof reads these. They let CPython run the user's classes, and reports use the user's words.
"""

from dataclasses import dataclass
from enum import Enum, auto

from acl2gen.trusted.ir.kinds import Variable


@dataclass(frozen=True)
class Role:
    """Tasks of one class, which are numbered one after another. A plain `Task` is one role."""

    name: str
    """The attribute of the `System` that holds them; empty for a plain `Task`."""
    origin: type
    size: int | str | None
    """How many there are, the shared field that says so, or None for all that are left."""
    variables: tuple[Variable, ...]
    """Its own fields. Those of a lone task are held in shared fields."""
    places: tuple[int, ...]
    """The positions of its steps."""
    lone: bool = False
    """Whether the attribute is the task itself, and not a tuple."""
    acts: bool = False
    """Whether it has actions, so that its one step means nothing to the user."""


@dataclass(frozen=True)
class Parameter:
    """A shared field that `init` chooses and no step changes: a parameter, or a role's size."""

    name: str
    field: str
    low: int
    high: int | None


class Sweep(Enum):
    """What a `for` loop that awaits goes over, and so what its position is."""

    TASKS = auto()
    """The number of the task whose turn it is."""
    RANGE = auto()
    """The number whose turn it is."""
    ITEMS = auto()
    """How many turns came before."""
    REST = auto()
    """A list of the items whose turns are still to come."""


@dataclass(frozen=True)
class Loop:
    sweep: Sweep
    position: Variable
    rest: Variable | None = None
    """A range's end or a tuple's items, where those depend on the state in which the loop began."""
    length: int = 0
    """Of a tuple."""
    is_settable: bool = False
    """Whether CPython's iterator has a list to itself, so that its rest can be set from outside."""

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (self.position, self.rest) if self.rest else (self.position,)


@dataclass(frozen=True)
class Activation:
    """One call of `run` or of an awaited helper, while it waits at an `await`."""

    site: tuple[int, int]
    """The line of that `await`, and its offset in bytes."""
    stored: tuple[Variable, ...]
    """The locals that are part of the task's state."""
    implied: tuple[str, ...]
    """The other live locals, whose values follow from the task's index and its loops."""
    loops: tuple[Loop, ...]
    """The outermost first."""
    pinned: tuple[Variable, ...] = ()
    """Those of the stored locals that CPython also holds as operands, where none can be set."""
