"""What a sample is, and what is asked of each part of a system that the samples compare."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from acl2gen.emitter.sampling.tabular import table_term
from acl2gen.oracle import Oracle
from acl2gen.results import State, Value
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.moves import selector_slot
from acl2gen.trusted.meaning.terms import (
    FALSE,
    SELF,
    TRUE,
    Accessor,
    Constructor,
    Defined,
    Term,
    number,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.meaning.translate import record_of

Choices = tuple[int, ...]
"""By slot. One that is out of its range stands for the lowest."""
Output = tuple[Term, Term]
"""A condition, and a scalar or a table that is compared when it holds."""


@dataclass(frozen=True)
class Sample:
    state: State
    tasks: tuple[int, ...]
    """The values of its subject's `variables`."""
    choices: Choices = ()


class Fact(NamedTuple):
    """A call of the books' functions, and the constant that CPython says it gives."""

    call: Term
    constant: Term
    choices: Choices | None = None
    """Where they are not the sample's own."""


class Unsampled(Exception):
    """CPython cannot be run on the sample. The text says why."""


class Prediction(Protocol):
    """What the books seem to say of a sample. It only selects among facts that CPython gives."""

    sample: Sample

    def of(self, term: Term) -> int: ...
    def keys(self, table: Term) -> list[tuple[int, ...]]: ...
    def meets(self, fact: Fact) -> bool: ...
    def choosing(self, choices: Choices) -> "Prediction": ...
    def about(self, task: int) -> "Prediction": ...
    def choices_for(self, goal: Term, slots: int) -> Choices | bool:
        """Choices that Z3 finds to meet the goal, or else whether there may be any."""


def truth(value: bool) -> Term:
    return TRUE if value else FALSE


def applied(function: Defined) -> Term:
    """The books leave out a function that is always false."""
    return FALSE if function.body is FALSE else function(*function.params)


def record_term(theory: Theory, constructor: Constructor, values: Mapping[str, Value]) -> Term:
    def term(accessor: Accessor) -> Term:
        kind, value = theory.translator.types[accessor], values[accessor.field]
        if isinstance(value, tuple):
            assert isinstance(kind, ir.TableType)
            return table_term(kind, value)
        if isinstance(kind, ir.EnumType):
            return number(kind.members.index(str(value)))
        return truth(bool(value)) if kind == ir.BOOL else number(int(value))

    return record_of(constructor, term)


@dataclass(frozen=True)
class Records:
    """The calls that give a task's fields and the shared ones, in some system."""

    theory: Theory
    task: Term
    shared: Term

    def _calls(self) -> list[tuple[Term, Constructor]]:
        translator = self.theory.translator
        return [(self.task, translator.task), (self.shared, translator.shared)]

    def outputs(self, when: Term) -> list[Output]:
        return [(when, each(call)) for call, record in self._calls() for each in record.accessors]

    def facts(self, values: Mapping[str, Value]) -> list[Fact]:
        return [
            Fact(call, record_term(self.theory, record, values))
            for call, record in self._calls()
            if record.accessors
        ]


class Subject(ABC):
    variables: tuple[Term, ...] = (SELF,)
    """They stand for distinct tasks."""
    reads_state = True
    """If not, only a sample's number of tasks matters."""
    runs_in_state = True
    """Whether CPython is given the state, which must then stand for Python values."""
    slots = 0
    """How many choices a sample has."""
    selector: int | None = None
    """The choice, after those, that says which move is taken."""

    def __init__(self, theory: Theory, title: str) -> None:
        self.theory, self.title, self.oracle = theory, title, Oracle(theory.system)
        self._selector_slot = selector_slot(theory.system)
        self.pinned: Mapping[str, Value] = {}
        """The fields that the first task has in every sample."""

    @abstractmethod
    def outputs(self, count: int) -> list[Output]:
        """What `facts` speaks of, among that many tasks. Each of their parts is aimed at."""

    @abstractmethod
    def facts(self, books: Prediction) -> list[Fact]:
        """Runs the user's method. May raise `Unsampled`, or the oracle's `Unreached`."""

    def with_selector(self, choices: Choices) -> Choices:
        if self.selector is None:
            return choices
        return (*choices, *[0] * (self._selector_slot - len(choices)), self.selector)

    def cases(self, count: int) -> Mapping[str, Term]:
        """More to aim at, by name."""
        return {}

    def modest(self) -> list[Term]:
        """What keeps CPython's work on a sample small."""
        return []

    def ways_on(self, count: int) -> list[Term]:
        """If it answers for `blocked`, and choices decide that: when each move gets anywhere."""
        return []

    def arrival(self) -> tuple[Term, Term] | None:
        """If it takes the task somewhere: when it does, and the task's state then."""
        return None

    def constant_facts(self) -> list[Fact]:
        """Those that hold in every sample, so that one sample is enough."""
        return []

    def runs(self) -> int:
        """How often CPython has been run for it, where that may be many times for one sample."""
        return 0
