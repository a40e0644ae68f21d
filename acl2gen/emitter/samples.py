"""Assertions that the emitted definitions compute what CPython computes on the user's methods.

Z3 aims samples at each method's branches and comparisons. Others come from random runs, and from
those with fields changed at random, and are compared on every method.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, permutations
from random import Random

from acl2gen import ir
from acl2gen.emitter.events import Event
from acl2gen.emitter.layout import Form, layout
from acl2gen.emitter.sampling.aiming import Aimer, any_sample, any_value
from acl2gen.emitter.sampling.probing import disagreement
from acl2gen.emitter.sampling.subjects import Fact, Sample, Subject, record_term, subjects
from acl2gen.emitter.sampling.unfolding import Unfolding, Valuation
from acl2gen.logic.terms import CHOICES, FALSE, LIST, TRUE, N, Term, W, number
from acl2gen.logic.theory import Theory
from acl2gen.oracle import Oracle
from acl2gen.results import State, Value
from acl2gen.smt.solver import Context

_RUN_LENGTH = 40
_STATES_PER_RUN = 2
_ODD_STATES = 4
_TASKS_CHECKED = 3
_ODD_NUMBERS = (-7, -1, 0, 1, 2, 3, 2**64 + 1)
_CHOICES = (-1, 0, 1, 1, 2, 3, 9)
_LARGEST = 2**100
_SAMPLES_PER_EVENT = 20
_SUBJECTS_IN_FULL = 25
"""A system with more methods shares the effort for so many among them."""


def _form(term: Term, values: Mapping[Term, Form]) -> Form:
    if term in values:
        return values[term]
    args = [_form(arg, values) for arg in term.args]
    return (term.head.name, *args) if args else term.head.name


def _assertion(checks: Iterable[Form], comment: str = "") -> Event:
    return Event("sample", layout(("assert-event", _all(checks))), comment)


def _all(checks: Iterable[Form]) -> Form:
    every = tuple(dict.fromkeys(checks))
    return every[0] if len(every) == 1 else ("and", *every)


def _some_tasks(subject: Subject, count: int) -> Iterator[tuple[int, ...]]:
    return islice(permutations(range(count), len(subject.variables)), _TASKS_CHECKED)


class Sampler:
    def __init__(self, theory: Theory, seed: int = 0) -> None:
        self.theory, self.system, self.translator = theory, theory.system, theory.translator
        self.oracle, self.random = Oracle(theory.system), Random(seed)
        self._subjects = subjects(theory)
        self._unfoldings: dict[tuple[Subject, int], Unfolding] = {}

    def events(self) -> list[Event]:
        context = Context()
        aimed = [event for each in self._subjects for event in self._aimed(each, context)]
        return [*aimed, *self._unaimed()]

    def _aimed(self, subject: Subject, context: Context) -> Iterator[Event]:
        share = min(1, _SUBJECTS_IN_FULL / len(self._subjects))
        aimer = Aimer(subject, context, self.random, share)
        if found := disagreement(aimer.samples, share):
            comment = f"Python and the definitions seem to differ here, on {subject.title}"
            yield _assertion([self._alone(*found)], comment)
        samples = aimer.samples or self._in_place_of_aimed(subject)
        forms = (self._alone(*each, is_first=not n) for n, each in enumerate(samples))
        checks = list(dict.fromkeys(forms))
        comment = f"Aimed at {subject.title}"
        comment += ", but a limit kept Z3 from some of its parts" * aimer.is_cut_short
        for first in range(0, len(checks), _SAMPLES_PER_EVENT):
            yield _assertion(checks[first : first + _SAMPLES_PER_EVENT], "" if first else comment)

    def _in_place_of_aimed(self, subject: Subject) -> list[tuple[Unfolding, Sample]]:
        count = self.system.tasks or _TASKS_CHECKED
        return [
            (self._unfolding(subject, count), any_sample(subject, tasks, count, self.random))
            for tasks in _some_tasks(subject, count)
        ]

    def _unfolding(self, subject: Subject, count: int) -> Unfolding:
        if (subject, count) not in self._unfoldings:
            self._unfoldings[subject, count] = Unfolding(subject, count)
        return self._unfoldings[subject, count]

    def _unaimed(self) -> Iterator[Event]:
        states: list[State] = []
        for count in [self.system.tasks] * 2 if self.system.tasks else (1, 2, 3):
            run = list(self._run(count))
            states += self.random.sample(run, min(len(run), _STATES_PER_RUN))
        later = states[len(states) // 2 :]
        states += [self._disturbed(self.random.choice(later)) for _ in range(_ODD_STATES) if later]
        for place, state in enumerate(states):
            yield _assertion([self.comparison(state)], "" if place else "States taken at random")

    def _pick(self, low: int, high: int | None) -> int:
        return self.random.randint(low, low + 9 if high is None else high)

    def _run(self, count: int) -> Iterator[State]:
        starts = [self.oracle.run_init(count, task, self._pick) for task in range(count)]
        tasks = [each for each in starts if isinstance(each, Mapping)]
        if len(tasks) < count:
            return
        state = self.oracle.assemble(tasks)
        for _ in range(_RUN_LENGTH):
            yield state
            task = self.random.randrange(count)
            after = self.oracle.run_step(state, task, self._pick)
            if isinstance(after, State):
                values = (*after.tasks[task].values(), *after.shared.values())
                if any(isinstance(each, int) and abs(each) > _LARGEST for each in values):
                    return
                state = after

    def _disturbed(self, state: State) -> State:
        def vary(fields: tuple[ir.Field, ...], values: Mapping[str, Value]) -> dict[str, Value]:
            return {
                each.name: any_value(each.type, self.random, _ODD_NUMBERS)
                if self.random.random() < 0.4
                else values[each.name]
                for each in fields
            }

        tasks = [vary(self.system.fields, each) for each in state.tasks]
        return State(tuple(tasks), vary(self.system.shared, state.shared))

    def comparison(self, state: State) -> Form:
        """A form that is true when ACL2 and CPython agree on everything about the state."""
        count, checks = len(state.tasks), list[Form]()
        for subject in self._subjects:
            for tasks in _some_tasks(subject, count):
                if all(state.tasks[tasks[0]][name] == x for name, x in subject.pinned.items()):
                    choices = tuple(self.random.choice(_CHOICES) for _ in subject.choices_made)
                    sample = Sample(state, tasks, choices)
                    checks += self._checks(self._unfolding(subject, count), sample)
        return self._in_world(state, checks)

    def _alone(self, unfolding: Unfolding, sample: Sample, is_first: bool = False) -> Form:
        checks = self._checks(unfolding, sample, unfolding.subject.constant_facts() * is_first)
        reads_state = unfolding.subject.reads_state
        return self._in_world(sample.state, checks) if reads_state else _all(checks)

    def _checks(
        self, unfolding: Unfolding, sample: Sample, more: Iterable[Fact] = ()
    ) -> Iterator[Form]:
        values: dict[Term, Form] = {
            **dict(zip(unfolding.subject.variables, map(str, sample.tasks), strict=True)),
            CHOICES: _form(LIST(*map(number, sample.choices)), {}) if sample.choices else "nil",
            N: str(unfolding.count),
        }
        for call, constant in (*Valuation(unfolding, sample).facts(), *more):
            form = _form(call, values)
            if constant is TRUE:
                yield form
            elif constant is not FALSE:
                yield ("equal", form, _form(constant, {}))
            elif call is not FALSE:
                yield ("not", form)

    def _in_world(self, state: State, checks: Iterable[Form]) -> Form:
        shared = record_term(self.theory, self.translator.shared, state.shared)
        tasks = (record_term(self.theory, self.translator.task, each) for each in state.tasks)
        world = ("sample-world", *(_form(each, {}) for each in (shared, *tasks)))
        return ("let", ((W.head.name, world),), _all(checks))
