"""What the samples compare: `init`, each step, each invariant and each map."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from acl2gen import ir
from acl2gen.logic import theory as theories
from acl2gen.logic.terms import (
    CHOICES,
    FALSE,
    SELF,
    TRUE,
    Constructor,
    Defined,
    N,
    Term,
    W,
    conjoin,
    disjoin,
    negate,
    number,
)
from acl2gen.logic.theory import Property, Theory
from acl2gen.logic.translate import Scope, local_scope, record_of
from acl2gen.oracle import Blocked, Oracle, Pick, Raised
from acl2gen.results import State, Value

Fact = tuple[Term, Term]
"""A call of the books' functions, and the constant that CPython says it gives."""
Output = tuple[Term, Term]
"""A condition, and a scalar that is compared when it holds."""


@dataclass(frozen=True)
class Sample:
    state: State
    tasks: tuple[int, ...]
    """The values of its subject's `variables`."""
    choices: tuple[int, ...] = ()
    """By slot. One that is out of its range stands for the lowest."""


def record_term(theory: Theory, constructor: Constructor, values: Mapping[str, Value]) -> Term:
    types = {each.name: each.type for each in (*theory.system.fields, *theory.system.shared)}

    def term(name: str) -> Term:
        kind, value = types[name], values[name]
        if isinstance(kind, ir.EnumType):
            return number(kind.members.index(str(value)))
        return _truth(bool(value)) if kind == ir.BOOL else number(int(value))

    return record_of(constructor, lambda accessor: term(accessor.field))


def _truth(value: bool) -> Term:
    return TRUE if value else FALSE


def _raises(function: Defined) -> Term:
    """The books leave out a function that is always false."""
    return FALSE if function.body is FALSE else function(*function.params)


@dataclass(frozen=True)
class _Records:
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
            (call, record_term(self.theory, record, values))
            for call, record in self._calls()
            if record.accessors
        ]


class Subject(ABC):
    variables: tuple[Term, ...] = (SELF,)
    """They stand for distinct tasks."""
    reads_state = True
    """If not, only a sample's number of tasks matters."""

    def __init__(self, theory: Theory, title: str) -> None:
        self.theory, self.title, self.oracle = theory, title, Oracle(theory.system)
        self.pinned: Mapping[str, Value] = {}
        """The fields that the first task has in every sample."""
        self.choices_made: Sequence[Term] = ()
        """For each slot, whether its choice is made."""

    def _chooses_as(self, action: ir.Action, scope: Scope) -> None:
        translator = self.theory.translator
        translator.with_choices(action, scope)
        self.choices_made = [translator.term(each.when, scope) for each in action.choices]

    @abstractmethod
    def outputs(self, count: int) -> list[Output]:
        """All that `facts` can speak of, among that many tasks."""

    @abstractmethod
    def facts(self, sample: Sample, pick: Pick) -> list[Fact]:
        """Runs the user's method."""

    def constant_facts(self) -> list[Fact]:
        """Those that hold in every sample, so that one sample is enough."""
        return []


class _Init(Subject):
    reads_state = False

    def __init__(self, theory: Theory) -> None:
        super().__init__(theory, "init")
        self._chooses_as(theory.system.init, local_scope())
        args = (SELF, CHOICES, N)
        self._raises = _raises(theory.init_raises)
        self._first = _Records(theory, theory.init_task(*args), theory.init_shared(*args))

    def outputs(self, count: int) -> list[Output]:
        return [(TRUE, self._raises), *self._first.outputs(negate(self._raises))]

    def facts(self, sample: Sample, pick: Pick) -> list[Fact]:
        fields = self.oracle.run_init(len(sample.state.tasks), sample.tasks[0], pick)
        if isinstance(fields, Raised):
            return [(self._raises, TRUE)]
        if isinstance(fields, Blocked):
            return [(self._raises, FALSE)]
        return [(self._raises, FALSE), *self._first.facts(fields)]


class _Step(Subject):
    def __init__(self, theory: Theory, step: ir.Step) -> None:
        super().__init__(theory, f"the step {step.name}")
        self.pinned = {ir.LOC: step.name}
        self._chooses_as(step.action, Scope())
        args = (SELF, CHOICES, W)
        self._raises, self._blocked = _raises(theory.raises), theory.blocked(SELF, W)
        self._next = _Records(theory, theory.step_task(*args), theory.step_shared(*args))
        self._places = [
            (at(SELF, W), _truth(theory.system.steps[place] is step))
            for place, at in theory.at_recurring.items()
        ]

    def outputs(self, count: int) -> list[Output]:
        returns = negate(self._raises)
        steps = conjoin(returns, negate(self._blocked))
        return [(TRUE, self._raises), (returns, self._blocked), *self._next.outputs(steps)]

    def facts(self, sample: Sample, pick: Pick) -> list[Fact]:
        [task] = sample.tasks
        after = self.oracle.run_step(sample.state, task, pick)
        if isinstance(after, Raised):
            return [(self._raises, TRUE)]
        facts = [(self._raises, FALSE), (self._blocked, _truth(isinstance(after, Blocked)))]
        if isinstance(after, State):
            facts += self._next.facts({**after.tasks[task], **after.shared})
        return facts

    def constant_facts(self) -> list[Fact]:
        return self._places


class _Invariant(Subject):
    def __init__(self, theory: Theory, invariant: Property) -> None:
        super().__init__(theory, f"the invariant {invariant.name}")
        self.variables, self._name = invariant.tasks, invariant.name
        self._holds = invariant.predicate(*invariant.tasks, W)

    def outputs(self, count: int) -> list[Output]:
        return [(TRUE, self._holds)]

    def facts(self, sample: Sample, pick: Pick) -> list[Fact]:
        holds = self.oracle.invariant(self._name, sample.state, sample.tasks)
        return [(self._holds, _truth(holds is True))]


class _Map(Subject):
    def __init__(self, theory: Theory, mapping: theories.Mapping) -> None:
        super().__init__(theory, f"the map {mapping.source.name}")
        self._mapping, image = mapping, mapping.image
        self._image = _Records(mapping.spec, image.task(SELF, W), image.shared(W))

    def _raises(self, count: int) -> Term:
        raises = self._mapping.raises
        return disjoin(*(raises(number(task), W) for task in range(count))) if raises else FALSE

    def outputs(self, count: int) -> list[Output]:
        raises = self._raises(count)
        return [(TRUE, raises), *self._image.outputs(negate(raises))]

    def facts(self, sample: Sample, pick: Pick) -> list[Fact]:
        raises = self._raises(len(sample.state.tasks))
        image = self.oracle.image(self._mapping.source.name, sample.state)
        if isinstance(image, Raised):
            return [(raises, TRUE)]
        fields = {**image.tasks[sample.tasks[0]], **image.shared}
        return [(raises, FALSE), *self._image.facts(fields)]


def subjects(theory: Theory) -> list[Subject]:
    return [
        _Init(theory),
        *(_Step(theory, each) for each in theory.system.steps),
        *(_Invariant(theory, each) for each in theory.declared),
        *(_Map(theory, each) for each in theory.mappings),
    ]
