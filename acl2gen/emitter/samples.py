"""Assertions that the emitted definitions compute what CPython computes on the user's methods.

Z3 aims samples at each method's branches and comparisons. Others come from random runs, and from
those with fields changed at random, and are compared on every method.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice, permutations
from random import Random

from acl2gen.emitter.sampling.aiming import Aimer
from acl2gen.emitter.sampling.catalogue import subjects
from acl2gen.emitter.sampling.declarations import differences
from acl2gen.emitter.sampling.leading import Leader
from acl2gen.emitter.sampling.probing import disagreement
from acl2gen.emitter.sampling.problem import Bench
from acl2gen.emitter.sampling.subject import Choices, Fact, Sample, Subject, Unsampled, record_term
from acl2gen.emitter.sampling.unaimed import random_states
from acl2gen.emitter.sampling.unfolding import Compared, Unfolding, Valuation
from acl2gen.oracle import Unreached, coroutines
from acl2gen.results import State
from acl2gen.trusted.meaning.terms import CHOICES, FALSE, LIST, SHARED_OF, TRUE, N, Term, W
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating.events import Event
from acl2gen.trusted.stating.layout import Form, layout
from acl2gen.trusted.stating.layout import comment as as_comment

_TASKS_CHECKED = 3
_CHOICES = (-1, 0, 1, 1, 2, 3, 9)
_SAMPLES_PER_EVENT = 20
_SUBJECTS_IN_FULL = 25
"""A system with more methods shares the effort for so many among them."""


def _form(term: Term, values: Mapping[Term, Form]) -> Form:
    if term in values:
        return values[term]
    args = [_form(arg, values) for arg in term.args]
    return (term.head.name, *args) if args else "nil" if term.head is LIST else term.head.name


def _assertion(checks: Iterable[Form], comment: str = "") -> Event:
    return Event("sample", layout(("assert-event", _all(checks))), comment)


def _all(checks: Iterable[Form]) -> Form:
    every = tuple(dict.fromkeys(checks))
    return every[0] if len(every) == 1 else ("and", *every)


def _some_tasks(subject: Subject, state: State) -> Iterator[tuple[int, ...]]:
    every = permutations(range(len(state.tasks)), len(subject.variables))
    fitting = (x for x in every if subject.pinned.items() <= state.tasks[x[0]].items())
    return islice(fitting, _TASKS_CHECKED)


class Sampler:
    def __init__(self, theory: Theory, seed: int = 0) -> None:
        self.theory, self.translator = theory, theory.translator
        self._subjects, self._bench = subjects(theory), Bench(theory, Random(seed))
        self._unfoldings: dict[tuple[Subject, int], Unfolding] = {}
        self._gaps: dict[tuple[str, str], list[str]] = {}

    @property
    def notes(self) -> list[str]:
        """After `events`: what was compared in part, or not at all."""
        name = self.theory.system.name
        return [
            f"The samples of {name} cover {extent} {', '.join(titles)}: {why}."
            for (extent, why), titles in self._gaps.items()
        ]

    def events(self) -> Iterator[Event]:
        # What CPython can be led to would otherwise depend on what it has run before.
        coroutines.forget(self.theory.system)
        states, leader = random_states(self._bench), Leader(self._subjects, self._bench)
        yield from self._declarations()
        for subject in self._subjects:
            yield from self._aimed(subject, leader)
        for place, state in enumerate(states):
            yield _assertion([self.comparison(state)], "" if place else "States taken at random")

    def _declarations(self) -> Iterator[Event]:
        for about, *sides in differences(self.theory.system):
            texts = (json.dumps(each) for each in sides)
            comment = f"Python and the definitions differ on {about}"
            yield _assertion([("equal", *texts)], comment)

    def _aimed(self, subject: Subject, leader: Leader) -> Iterator[Event]:
        share = min(1, _SUBJECTS_IN_FULL / len(self._subjects))
        aimer = Aimer(subject, self._bench, leader, share)
        if found := disagreement((*aimer.samples, *aimer.spare), self._bench, share):
            comment = f"Python and the definitions seem to differ here, on {subject.title}"
            yield _assertion([self._alone(found)], comment)
        forms = (self._alone(each, is_first=not n) for n, each in enumerate(aimer.samples))
        checks, why = list(dict.fromkeys(forms)), ", and ".join(aimer.gaps)
        comment = f"Aimed at {subject.title}" + f", but {why}" * bool(why)
        if why:
            extent = "only part of" if checks else "nothing of"
            self._gaps.setdefault((extent, why), []).append(subject.title)
        if not checks:
            words = f"{comment}." if why else f"No run comes to {subject.title}."
            yield Event("sample", as_comment(words))
        for first in range(0, len(checks), _SAMPLES_PER_EVENT):
            yield _assertion(checks[first : first + _SAMPLES_PER_EVENT], "" if first else comment)

    def _unfolding(self, subject: Subject, count: int) -> Unfolding:
        if (subject, count) not in self._unfoldings:
            self._unfoldings[subject, count] = Unfolding(subject, count, self._bench.context)
        return self._unfoldings[subject, count]

    def comparison(self, state: State) -> Form:
        """A form that is true when ACL2 and CPython agree on everything about the state."""
        checks: list[Form] = []
        for subject in self._subjects:
            for tasks in _some_tasks(subject, state):
                unfolding = self._unfolding(subject, len(state.tasks))
                choices = tuple(self._bench.random.choice(_CHOICES) for _ in range(subject.slots))
                sample = Sample(state, tasks, choices)
                with suppress(Unreached, Unsampled):  # The aimed samples answer for each part.
                    facts = Valuation(unfolding, sample).facts()
                    checks += self._checks(Compared(unfolding, sample, facts))
        return self._in_world(state, checks)

    def _alone(self, compared: Compared, is_first: bool = False) -> Form:
        subject = compared.unfolding.subject
        checks = self._checks(compared, subject.constant_facts() * is_first)
        state = compared.sample.state
        return self._in_world(state, checks) if subject.reads_state else _all(checks)

    def _checks(self, compared: Compared, more: Iterable[Fact] = ()) -> Iterator[Form]:
        subject, sample = compared.unfolding.subject, compared.sample
        tasks = zip(subject.variables, map(str, sample.tasks), strict=True)
        values: dict[Term, Form] = {**dict(tasks), N: str(compared.unfolding.count)}
        known = self._records(sample.state) if subject.runs_in_state else {}
        for call, constant, choices in (*compared.facts, *more):
            values[CHOICES] = self._choices(subject, sample.choices if choices is None else choices)
            form = _form(call, values)
            if constant is TRUE:
                yield form
            elif constant is not FALSE:
                yield ("equal", form, _form(constant, known))
            elif call is not FALSE:
                yield ("not", form)

    def _choices(self, subject: Subject, choices: Choices) -> Form:
        choices = subject.with_selector(choices)
        return ("list", *map(str, choices)) if choices else "nil"

    def _records(self, state: State) -> dict[Term, Form]:
        """Short names for the parts of the sample's world."""
        found: dict[Term, Form] = {
            record_term(self.theory, self.translator.task, each): ("task-at", str(task), "w")
            for task, each in enumerate(state.tasks)
        }
        shared = record_term(self.theory, self.translator.shared, state.shared)
        return found | {shared: _form(SHARED_OF(W), {})}

    def _in_world(self, state: State, checks: Iterable[Form]) -> Form:
        shared = record_term(self.theory, self.translator.shared, state.shared)
        tasks = (record_term(self.theory, self.translator.task, each) for each in state.tasks)
        world = ("sample-world", *(_form(each, {}) for each in (shared, *tasks)))
        body = _all(checks)
        # If the books lack a function for what CPython did, ACL2 would complain of an unused `w`.
        return body if body == "nil" else ("let", ((W.head.name, world),), body)
