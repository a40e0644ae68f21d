"""The model language, as CPython runs it. The front end must keep exactly this meaning."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from types import FunctionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    Never,
    Self,
    TypeAlias,
    TypeVar,
    dataclass_transform,
    overload,
)

_T = TypeVar("_T")
_Method = TypeVar("_Method", bound=Callable[..., object])
Method: TypeAlias = Callable[[Any], object]

SHARED = "shared by all tasks"
Shared: TypeAlias = Annotated[_T, SHARED]
"""`turn: Shared[int] = 0` declares one variable for all tasks."""

RANK_OF = "rank_of_"
"""Where `rank=` is not given, a method named this plus the step's or the map's name is the rank."""
HELPER_OF = "helper_of_"
"""Likewise names the method that gives the task on whose steps that rank waits."""

chooser: ContextVar[Callable[[int, int | None], int]] = ContextVar("chooser")
"""Set by whoever runs a step: picks an integer between two bounds."""

MARKS = ("step", "invariant", "refines")
"""The decorators. What each makes goes through `_record`, so that none is lost unnoticed."""
_INHERITED: Any = object()


class Blocked(Exception):
    """A step's `wait_until` condition is false."""


class Step:
    """One atomic action, and the location of a task that takes it next.

    Steps compare by name, so `Base.enter` also stands for a subclass's own `enter`.
    """

    def __init__(self, function: Method, recurs: bool, rank: Method | None) -> None:
        self.function = function
        self.recurs = recurs
        self.rank = rank
        self.name = ""
        self.owner: type = object
        _record(self)

    def __set_name__(self, owner: type, name: str) -> None:
        if not self.name:
            self.name, self.owner = name, owner

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Step) and self._name() == other._name()

    def __hash__(self) -> int:
        return hash(self._name())

    def __repr__(self) -> str:
        return f"{self.owner.__name__}.{self.name}"

    def _name(self) -> str:
        # A table in the class body hashes a step before the class has named it.
        return self.name or getattr(self.function, "__name__", "")


@dataclass(frozen=True)
class Claimed:
    """What `@invariant` or `@refines` says of a method. An invariant has no `spec`."""

    spec: "type[Task] | None" = None
    rank: Method | None = None


@dataclass_transform(kw_only_default=True, eq_default=False)
class _Record:
    """Makes type checkers read the annotations of `Task` and its subclasses as fields."""


class Task(_Record):
    """Subclass it to define a system: any number of copies of the task, one stepping at a time.

    Class keywords, all inherited; None restores the default:
        progress: False claims neither deadlock freedom nor starvation freedom.
        tasks: exactly that many tasks.
        theory: "system" proves a pairwise system in the system-level theory.
        books: extra ACL2 books, by path from the model's folder or as "system:NAME".
        hints: ACL2 hints as Lisp text, by the name of the obligation.
    """

    loc: Step
    """The step that this task takes next."""

    __options__: ClassVar[Mapping[str, Any]] = {}

    def __init_subclass__(
        cls,
        *,
        progress: bool | None = _INHERITED,
        tasks: int | None = _INHERITED,
        theory: Literal["task", "system"] | None = _INHERITED,
        books: Sequence[str] | None = _INHERITED,
        hints: Mapping[str, str] | None = _INHERITED,
        **unknown: Never,
    ) -> None:
        super().__init_subclass__()
        known = {
            "progress": progress,
            "tasks": tasks,
            "theory": theory,
            "books": books,
            "hints": hints,
        }
        # The front end checks them, so that a file's errors all come at once.
        cls.__options__ = {k: v for k, v in known.items() if v is not _INHERITED} | unknown
        _record(cls)

    def __init__(self, **fields: object) -> None:
        vars(self).update(fields)

    @property
    def index(self) -> int:
        """This task's number, from 0 to N-1."""
        index: int = vars(self)["index"]
        return index

    @property
    def tasks(self) -> tuple[Self, ...]:
        """All tasks in index order, as they were before the step."""
        tasks: tuple[Self, ...] = vars(self)["tasks"]
        return tasks

    @property
    def others(self) -> tuple[Self, ...]:
        """All tasks but this one, as they were before the step."""
        return tuple(task for task in self.tasks if task != self)

    def at(self, *steps: Step) -> bool:
        """Whether this task takes one of these steps next."""
        return self.loc in steps

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Task) and self.index == other.index

    def __hash__(self) -> int:
        return self.index


@overload
def step(function: Method, /) -> Step: ...
@overload
def step(*, recurs: bool = False, rank: Method | None = None) -> Callable[[Method], Step]: ...
def step(
    function: Method | None = None, /, *, recurs: bool = False, rank: Method | None = None
) -> Step | Callable[[Method], Step]:
    """Make a method one atomic action. It may return the step to take next.

    `recurs=True` claims that every task takes it infinitely often; `rank` is an optional measure
    that falls at each of the task's other steps.
    """
    if function is None:
        return lambda method: Step(method, recurs, rank)
    if not callable(function):
        raise TypeError("write @step or @step(recurs=True), once, directly above a method")
    return Step(function, recurs, rank)


def invariant(method: _Method, /) -> _Method:
    """Claim a condition of every task, or every pair or triple of distinct tasks, at all times."""
    return _claim(method, Claimed(), "@invariant")


def refines(spec: type[Task], *, rank: Method | None = None) -> Callable[[_Method], _Method]:
    """Claim that the method maps every fair run to a run of `spec`, up to finite stuttering.

    `rank` is an optional measure that falls at each step that leaves the image unchanged.
    """
    if not (isinstance(spec, type) and issubclass(spec, Task)):
        raise TypeError("@refines needs the specification's class: write @refines(Spec)")
    return lambda method: _claim(method, Claimed(spec, rank), "@refines(Spec)")


def wait_until(condition: object, /) -> None:
    """As a step's first statement: block the task while the condition is false."""
    if not condition:
        raise Blocked


def choose(first: _T, /, *rest: _T) -> _T:
    """Any of the values. Choices are not fair."""
    return (first, *rest)[choose_int(0, len(rest))]


def choose_int(low: int, high: int | None = None) -> int:
    """Any integer from `low` to `high`, ends included. Raises `ValueError` if there is none.

    Without `high`, assign it straight to a field.
    """
    pick = chooser.get(None)
    if pick is None:
        raise RuntimeError("a choice can only be made in a step or in init")
    if high is not None and high < low:
        raise ValueError(f"there is no integer from {low} to {high}")
    return pick(int(low), None if high is None else int(high))


def claim_of(member: object) -> Claimed | None:
    return vars(member).get("__claim__") if isinstance(member, FunctionType) else None


def rank_of(cls: type, owner: str, given: Method | None) -> Method | None:
    """The rank of a step or a map. `cls` may override the method, of a base, that `rank=` names."""
    if given is None:
        return getattr(cls, RANK_OF + owner, None)
    name = getattr(given, "__name__", "")
    is_member = any(vars(base).get(name) is given for base in cls.__mro__)
    return getattr(cls, name) if is_member else given


def _claim(method: _Method, claim: Claimed, form: str) -> _Method:
    if not isinstance(method, FunctionType) or claim_of(method):
        raise TypeError(f"write {form} directly above a method, with no other decorator")
    vars(method)["__claim__"] = claim
    _record(method)
    return method


def made_by(scope: dict[str, Any]) -> list[object]:
    """The classes, steps and claims made while the module with these globals ran, in order."""
    spec = scope.get("__spec__")
    if "__made__" not in scope or scope["__made__"][0] is not spec:  # A reload starts afresh.
        scope["__made__"] = (spec, [])
    made: list[object] = scope["__made__"][1]
    return made


def _record(made: object) -> None:
    """Credit the running module, since what a factory makes belongs to the module that calls it."""
    frame = inspect.currentframe()
    while frame and not (frame.f_code.co_name == "<module>" and "__spec__" in frame.f_globals):
        frame = frame.f_back
    if frame:
        made_by(frame.f_globals).append(made)
