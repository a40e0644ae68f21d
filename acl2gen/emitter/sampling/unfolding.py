"""A subject's terms written out for one number of tasks, and what they say of a sample."""

from dataclasses import replace
from typing import NamedTuple

from acl2gen.emitter.sampling.states import cells
from acl2gen.emitter.sampling.subject import Choices, Fact, Sample, Subject
from acl2gen.emitter.sampling.tabular import has_just, rows_in
from acl2gen.emitter.sampling.values import Evaluation, Fields
from acl2gen.logic.unfold import Unfolder
from acl2gen.results import Value
from acl2gen.smt.solver import Answer, Context, Model, Solver
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.moves import selector_slot
from acl2gen.trusted.meaning.terms import (
    AND,
    CHOICE,
    CHOICES,
    EQUAL,
    FALSE,
    IF,
    LE,
    LT,
    SELF,
    SHARED_OF,
    TASK_AT,
    TRUE,
    Constant,
    N,
    Sort,
    Term,
    W,
    negate,
    number,
)

_EFFORT_FOR_CHOICES = 300_000


class TooManyTerms(Exception):
    """There would be more terms than were allowed."""


def is_comparison(term: Term) -> bool:
    """Whether it compares numbers. Steps and enum members have no neighbours."""
    return term.head in (LT, LE, EQUAL) and all(
        arg.sort is Sort.INT and not isinstance(arg.head, Constant) for arg in term.args
    )


class Unfolding(Unfolder):
    """Remembers where each term came from, and leaves comparisons undecided to be aimed at."""

    def __init__(self, subject: Subject, count: int, context: Context) -> None:
        super().__init__(count)
        self.subject, self.count, self.context = subject, count, context
        self.most_terms: int | None = None
        self.fields = Fields(subject.theory.system)
        self.pinned = {
            self.read(SELF, name): number(self.fields.encoded(name, value))
            for name, value in subject.pinned.items()
        }
        self._selector = CHOICE(number(selector_slot(subject.theory.system)), CHOICES)
        if subject.selector is not None:
            self.pinned[self._selector] = number(subject.selector)
        self.instances: dict[Term, dict[Term, None]] = {}
        """What each term of the definitions became: in a fold, something for each task."""
        self._closed[N] = number(count)
        self._size = 0

    def read(self, holder: Term | int | str, field: str | int) -> Term:
        """A field of a task, or a shared one."""
        accessor = self.subject.theory.translator.accessors[str(field)]
        if isinstance(holder, str):
            return accessor(SHARED_OF(W))
        return accessor(TASK_AT(number(holder) if isinstance(holder, int) else holder, W))

    def holding(self, field: str, read: Term, value: Value) -> Term:
        """That some read of the field gives the value."""
        kind = self.fields.types[field]
        if isinstance(kind, ir.TableType) and isinstance(value, tuple):
            return self(has_just(kind, read, value))
        if read.sort is Sort.BOOL:
            return self(read if value else negate(read))
        return self.apply(EQUAL, self(read), number(self.fields.encoded(field, value)))

    def value_in(self, model: Model, holder: int | str, field: str | int) -> Value:
        kind, read = self.fields.types[str(field)], self.read(holder, field)
        if isinstance(kind, ir.TableType):
            return rows_in(model, self, kind, read)
        return self.fields.decoded(str(field), model(read))

    def _unfold(self, term: Term, done: dict[Term, Term]) -> Term:
        if term not in done:
            self._size += 1
            if self.most_terms and self._size > self.most_terms:
                raise TooManyTerms
            result = self._lazily(term, done)
            done[term] = self.pinned.get(result, result)
            self.instances.setdefault(term, {})[done[term]] = None
        return done[term]

    def _lazily(self, term: Term, done: dict[Term, Term]) -> Term:
        """Does not enter the code of other moves."""
        if term.head is IF or term.head is AND:
            first = self._unfold(term.args[0], done)
            if term.head is IF and first in (TRUE, FALSE):
                return self._unfold(term.args[1 if first is TRUE else 2], done)
            if first is FALSE:
                return FALSE
        args = [self._unfold(arg, done) for arg in term.args]
        if is_comparison(term) and term.args[0] not in self.pinned:
            return term.head(*args)
        return self.apply(term.head, *args)


class Compared(NamedTuple):
    unfolding: Unfolding
    sample: Sample
    facts: list[Fact]
    """What CPython does in the sample."""


class Valuation(Evaluation):
    """A `Reading` of one sample."""

    def __init__(self, unfolding: Unfolding, sample: Sample) -> None:
        subject = unfolding.subject
        choices = subject.with_selector(sample.choices)
        super().__init__(unfolding.fields, sample, subject.variables, choices)
        self._unfolding = unfolding
        self._variants: dict[tuple[Choices, tuple[int, ...]], Valuation] = {}

    @property
    def size(self) -> int:
        """How many terms have been evaluated."""
        return self.steps + sum(each.size for each in self._variants.values())

    def facts(self) -> list[Fact]:
        """What CPython does in the sample."""
        return self._unfolding.subject.facts(self)

    def of(self, term: Term) -> int:
        return int(self(term))

    def keys(self, table: Term) -> list[tuple[int, ...]]:
        return list(self(table))

    def meets(self, fact: Fact) -> bool:
        books = self if fact.choices is None else self.choosing(fact.choices)
        return bool(books(fact.call) == books(fact.constant))

    def choosing(self, choices: Choices) -> "Valuation":
        return self._variant(choices, self.sample.tasks)

    def about(self, task: int) -> "Valuation":
        return self._variant((), (task,))

    def _variant(self, choices: Choices, tasks: tuple[int, ...]) -> "Valuation":
        if (choices, tasks) not in self._variants:
            sample = replace(self.sample, choices=choices, tasks=tasks)
            self._variants[choices, tasks] = Valuation(self._unfolding, sample)
        return self._variants[choices, tasks]

    def choices_for(self, goal: Term, slots: int) -> Choices | bool:
        unfolding = self._unfolding
        solver = Solver(unfolding.context, _EFFORT_FOR_CHOICES)
        solver.add(unfolding(goal), EQUAL(SELF, number(self.sample.tasks[0])))
        for (holder, name), value in cells(replace(self.sample, choices=())).items():
            read = unfolding.read(holder, name)
            if isinstance(value, tuple) and len(value) > len(unfolding.tables.rows(read, 1)):
                return True  # Z3's tables have only a few rows.
            solver.add(unfolding.holding(str(name), read, value))
        if (answer := solver.check()) is not Answer.SAT:
            return answer is Answer.UNKNOWN
        model = solver.model()
        return tuple(model(CHOICE(number(slot), CHOICES)) for slot in range(slots))
