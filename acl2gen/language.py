"""The model language, as CPython runs it. The front end must keep exactly this meaning."""

import inspect
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from types import FunctionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Literal,
    Never,
    Protocol,
    Self,
    TypeAlias,
    TypeVar,
    cast,
    dataclass_transform,
    overload,
)

_T = TypeVar("_T")
_Method = TypeVar("_Method", bound=Callable[..., object])
Method: TypeAlias = Callable[[Any], object]

SHARED = "shared by all tasks"
Shared: TypeAlias = Annotated[_T, SHARED]
"""`turn: Shared[int] = 0` declares one variable for all tasks."""
GHOST = "only for the proof"
Ghost: TypeAlias = Annotated[_T, GHOST]
"""`stamp: Ghost[int] = 0` declares a field that serves the proof, and affects nothing else."""
MANY = "the tasks of a role"
Many: TypeAlias = Annotated[tuple[_T, ...], MANY]
"""In a `System`, `workers: Many[Worker]` declares one or more tasks of that role."""
Fair: TypeAlias = bool | Literal["strong"]

RANK_OF = "rank_of_"
"""Where `rank=` is not given, a method named this plus the step's or the map's name is the rank."""
HELPER_OF = "helper_of_"
"""Likewise names the method that gives the task on whose steps that rank waits."""
PENDING_OF = "pending_of_"
"""Likewise, for an `@eventually` claim, what holds from its trigger until its goal."""

chooser: ContextVar[Callable[[int, int | None], int]] = ContextVar("chooser")
"""Set by whoever runs a step: picks an integer between two bounds."""
picker: ContextVar[Callable[[int], int]] = ContextVar("picker")
"""Likewise picks the position of one of so many items, for `choose_from`."""
chosen: ContextVar[list[object]] = ContextVar("chosen")
"""If it is set, it collects what each choice gave."""

HOST = "__host__"
"""The key, in a task's `vars`, of whatever runs it."""
ROLE = "__role__"
"""Likewise of the name of its role."""
MARKS = ("step", "action", "invariant", "refines", "eventually", "assumes")
"""The decorators. What each makes goes through `_record`, so that none is lost unnoticed."""
_INHERITED: Any = object()
_NO_MOVE = "a choice can only be made in a step, an action or init"


class Blocked(Exception):
    """A step's `wait_until` condition is false."""


class Step:
    """One atomic action, and the location of a task that takes it next.

    Steps compare by name, so `Base.enter` also stands for a subclass's own `enter`.
    """

    def __init__(
        self,
        function: Method,
        recurs: bool,
        rank: Method | None,
        fair: Fair = True,
        is_action: bool = False,
    ) -> None:
        self.function = function
        self.fair = fair
        self.is_action = is_action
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
class Pause:
    """What `step(...)` gives: a decorator, or something to await."""

    name: str | None
    recurs: bool
    rank: Method | None
    fair: Fair

    def __call__(self, method: Method, /) -> Step:
        if self.name is not None:
            raise TypeError("a method gives its step its name: write @step, with no string")
        return Step(method, self.recurs, self.rank, self.fair)

    def __await__(self) -> Generator["Pause", None, None]:
        yield self


@dataclass(frozen=True)
class Parameter:
    low: int
    high: int | None


@dataclass(frozen=True)
class Claimed:
    """What `@invariant` or `@refines` says of a method. An invariant has no `spec`."""

    spec: "type[Task] | None" = None
    rank: Method | None = None
    progress: bool = True


@dataclass(frozen=True)
class Assumed(Claimed):
    """What `@assumes` says of a method."""


@dataclass(frozen=True)
class Eventual(Claimed):
    """What `@eventually` says of a method."""

    after: Callable[..., object] | None = None
    stays: bool = False


class Host(Protocol):
    """Runs tasks. It knows what one object cannot: who shares its fields, and where it waits."""

    def write(self, owner: "Declaring", name: str, value: object) -> None: ...
    def place_of(self, task: "Actor") -> tuple[str, ...]: ...
    def locals_of(self, task: "Actor") -> object: ...


@dataclass_transform(kw_only_default=True, eq_default=False)
class _Record:
    """Makes type checkers read the annotations of its subclasses as fields."""


class Declaring(_Record):
    """A class that declares fields, and takes the class keywords."""

    __options__: ClassVar[Mapping[str, Any]] = {}

    def __init_subclass__(
        cls,
        *,
        progress: bool | Literal["deadlock"] | None = _INHERITED,
        tasks: int | None = _INHERITED,
        theory: Literal["task", "system"] | None = _INHERITED,
        books: Sequence[str] | None = _INHERITED,
        hints: Mapping[str, str] | None = _INHERITED,
        **unknown: Never,
    ) -> None:
        super().__init_subclass__()
        if cls.__module__ == __name__:
            return
        known = {
            "progress": progress,
            "tasks": tasks,
            "theory": theory,
            "books": books,
            "hints": hints,
        }
        # The front end checks them, so that a file's errors all come at once.
        cls.__options__ = {k: v for k, v in known.items() if v is not _INHERITED} | unknown
        # `@dataclass` leaves alone what the class itself has.
        ours = next(base for base in cls.__mro__ if base.__module__ == __name__)
        for name in {"__init__", "__eq__", "__hash__"} - vars(cls).keys():
            setattr(cls, name, getattr(ours, name))
        _record(cls)

    def __init__(self, **fields: object) -> None:
        vars(self).update(fields)

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return 0

    def __deepcopy__(self, _memo: object) -> Self:
        """A copy of a collection of tasks holds the same tasks."""
        return self

    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: object) -> None:
            if host := vars(self).get(HOST):
                host.write(self, name, value)
            else:
                vars(self)[name] = value


if TYPE_CHECKING:

    class _Location:
        def __get__(self, task: object, owner: object = None) -> Step: ...
        def __set__(self, task: object, step: Step | str) -> None: ...


class Actor(Declaring):
    """What a `Task` and a `Role` have in common."""

    if TYPE_CHECKING:
        loc: _Location = _Location()
        """With `@step` methods: the step that this task takes next."""

        @property
        def local(self) -> Any:
            """With `async def run`: `local.NAME` is a local that lives across an `await`."""

    else:

        def __getattr__(self, name: str) -> object:
            if name == "local" and (host := vars(self).get(HOST)):
                return host.locals_of(self)
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    @property
    def index(self) -> int:
        """This task's number, from 0, among those of its class."""
        index: int = vars(self)["index"]
        return index

    @property
    def tasks(self) -> tuple[Self, ...]:
        """All those tasks, in index order. In a `@step` it hides what `self` was assigned."""
        tasks: tuple[Self, ...] = vars(self)["tasks"]
        return tasks

    @property
    def others(self) -> tuple[Self, ...]:
        """All of them but this one."""
        return tuple(task for task in self.tasks if task != self)

    def at(self, *steps: Step | str) -> bool:
        """Whether this task takes one of these steps next."""
        host = vars(self).get(HOST)
        names = host.place_of(self) if host else (self.loc.name,)
        return any((each if isinstance(each, str) else each.name) in names for each in steps)

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, Actor) and vars(self).get(ROLE) == vars(other).get(ROLE)
        return isinstance(other, Actor) and is_alike and self.index == other.index

    def __hash__(self) -> int:
        return self.index

    def __repr__(self) -> str:
        return f"{vars(self).get(ROLE) or 'tasks'}[{vars(self).get('index', '?')}]"


class Task(Actor):
    """Subclass it to define a system: any number of copies of the task, one moving at a time.

    Write it with `@step` methods, with `async def run(self)`, or with `@action` methods.

    Class keywords, all inherited; None restores the default:
        progress: False claims neither deadlock freedom nor starvation freedom, and "deadlock"
            only the first.
        tasks: exactly that many tasks.
        theory: "system" proves a pairwise system in the system-level theory.
        books: extra ACL2 books, by path from the model's folder or as "system:NAME".
        hints: ACL2 hints as Lisp text, by the name of the obligation.
    """


class Role(Actor):
    """Written as a `Task` is, but a part of a `System`, which is its `self.system`.

    Its one class keyword is `tasks`.
    """

    if TYPE_CHECKING:

        @property
        def system(self) -> Any: ...


class System(Declaring):
    """Subclass it to join roles: `workers: Many[Worker]`, `manager: Manager`, and shared fields.

    It takes the class keywords of `Task`, but for `tasks`.
    """


@overload
def step(function: Method, /) -> Step: ...
@overload
def step(
    function: str = ..., /, *, recurs: bool = False, rank: Method | None = None, fair: Fair = True
) -> Pause: ...
def step(
    function: Method | str | None = None,
    /,
    *,
    recurs: bool = False,
    rank: Method | None = None,
    fair: Fair = True,
) -> Step | Pause:
    """Make a method one atomic step, which may return the next; or, awaited, begin a named step.

    `recurs=True` claims that every task takes it infinitely often; `rank` is an optional measure
    that falls at each of the task's other steps. `fair` is True, False or "strong".
    """
    if function is None or isinstance(function, str):
        return Pause(function, recurs, rank, fair)
    if not callable(function):
        raise TypeError("write @step or @step(recurs=True), once, directly above a method")
    return Step(function, recurs, rank, fair)


@overload
def action(function: Method, /) -> Step: ...
@overload
def action(*, fair: Fair = True) -> Callable[[Method], Step]: ...
def action(
    function: Method | None = None, /, *, fair: Fair = True
) -> Step | Callable[[Method], Step]:
    """Make a method a move that the task may take whenever it is not blocked."""
    if function is None:
        return lambda method: Step(method, False, None, fair, is_action=True)
    if not callable(function):
        raise TypeError("write @action or @action(fair=False), once, directly above a method")
    return Step(function, False, None, fair, is_action=True)


def parameter(low: int, high: int | None = None) -> int:
    """As a field's value: any integer from `low` up, or to `high`, the same for the whole run."""
    return cast(int, Parameter(low, high))


def invariant(method: _Method, /) -> _Method:
    """Claim a condition of every task, or of every few distinct tasks, at all times."""
    return _claim(method, Claimed(), "@invariant")


def assumes(method: _Method, /) -> _Method:
    """Keep only the initial states that meet a condition, which is written as an invariant is."""
    return _claim(method, Assumed(), "@assumes")


@overload
def eventually(method: _Method, /) -> _Method: ...
@overload
def eventually(
    *, after: Callable[..., object] | None = None, stays: bool = False
) -> Callable[[_Method], _Method]: ...
def eventually(
    method: _Method | None = None,
    /,
    *,
    after: Callable[..., object] | None = None,
    stays: bool = False,
) -> _Method | Callable[[_Method], _Method]:
    """Claim that a condition holds at some time in every fair run.

    With `after`, it does so whenever that holds, then or later. With `stays`, it holds for good.
    """
    claim = Eventual(after=after, stays=stays)
    if method is None:
        return lambda each: _claim(each, claim, "@eventually")
    return _claim(method, claim, "@eventually")


def refines(
    spec: type[Task], *, rank: Method | None = None, progress: bool = True
) -> Callable[[_Method], _Method]:
    """Claim that the method maps every fair run to a run of `spec`, up to finite stuttering.

    `rank` is an optional measure that falls at each step that leaves the image unchanged. With
    `progress=False` the image may stop.
    """
    if not (isinstance(spec, type) and issubclass(spec, Task)):
        raise TypeError("@refines needs the specification's class: write @refines(Spec)")
    return lambda method: _claim(method, Claimed(spec, rank, progress), "@refines(Spec)")


def wait_until(condition: object, /) -> None:
    """Cancel the move, whole, unless the condition is true."""
    if not condition:
        raise Blocked


def choose(first: _T, /, *rest: _T) -> _T:
    """Any of the values. Choices are not fair."""
    return _noted((first, *rest)[_choose_int(0, len(rest))])


def choose_int(low: int | None = None, high: int | None = None) -> int:
    """Any integer from `low` to `high`, ends included. Raises `ValueError` if there is none."""
    if low is None:
        return _noted((_choose_int(0, None) if high is None else high) - _choose_int(0, None))
    return _noted(_choose_int(low, high))


def choose_from(items: Iterable[_T], /) -> _T:
    """Any of the items. If there is none, it is a false wait."""
    if isinstance(items, range) and (abs(items.step) == 1 or not items[1:]):
        wait_until(items)
        return cast(_T, choose_int(*sorted((items[0], items[-1]))))
    options = list(items)
    wait_until(options)
    if (pick := picker.get(None)) is None:
        raise RuntimeError(_NO_MOVE)
    return _noted(options[pick(len(options))])


def _choose_int(low: int, high: int | None) -> int:
    if (pick := chooser.get(None)) is None:
        raise RuntimeError(_NO_MOVE)
    if high is not None and high < low:
        raise ValueError(f"there is no integer from {low} to {high}")
    return pick(int(low), None if high is None else int(high))


def _noted(value: _T) -> _T:
    chosen.get([]).append(value)
    return value


def claim_of(member: object) -> Claimed | None:
    return vars(member).get("__claim__") if isinstance(member, FunctionType) else None


def rank_of(cls: type, owner: str, given: Method | None) -> Method | None:
    """The rank of a step or a map."""
    return getattr(cls, RANK_OF + owner, None) if given is None else overriding(cls, given)


def overriding(cls: type, given: _Method) -> _Method:
    """What a class has in place of a method, of a base, that a decorator names."""
    name = getattr(given, "__name__", "")
    is_member = any(vars(base).get(name) is given for base in cls.__mro__)
    return getattr(cls, name) if is_member else given


def with_inner(outer: Mapping[str, _T], inner: Mapping[str, _T]) -> dict[str, _T]:
    """What `task.local` shows of two calls. A local that is hidden is `NAME_outer`."""
    found = dict(outer)

    def put(name: str, value: _T) -> None:
        if name in found:
            put(f"{name}_outer", found[name])
        found[name] = value

    for name, value in inner.items():
        put(name, value)
    return found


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
