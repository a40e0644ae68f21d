"""Chooses samples that meet a subject's aims."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from acl2gen import clock
from acl2gen.emitter.sampling.aims import Aim
from acl2gen.emitter.sampling.leading import Leader, elsewhere
from acl2gen.emitter.sampling.problem import Bench, Problem
from acl2gen.emitter.sampling.states import tasks_of_roles
from acl2gen.emitter.sampling.stuck import stuck_state
from acl2gen.emitter.sampling.subject import Fact, Sample, Subject, Unsampled
from acl2gen.emitter.sampling.unfolding import (
    Compared,
    TooManyTerms,
    Valuation,
    is_comparison,
)
from acl2gen.oracle import Unreached
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.terms import (
    ADD,
    CHOICE,
    DIV,
    EQUAL,
    MOD,
    MUL,
    SELF,
    SUB,
    TASK_COUNT,
    TRUE,
    ZERO,
    Accessor,
    N,
    Term,
    Variable,
    differ,
    disjoin,
    number,
    subterms,
    value_of,
)

_USUAL_COUNTS = (2, 3, 1)
_SEVERAL_MORE = (1, 2)
_MOST_TASKS = 130
_MOST_FURTHER_COUNTS = 12
_EFFORT = 10_000_000
"""For one subject: Z3's resources, and what is done here, at the rates below."""
_SPARE_EFFORT = 2_000_000
_EVALUATION, _RUN = 10, 1_000
_RECORD = 5_000
"""The effort that each task of a sample counts as, which bounds the size of the book."""
_DETOUR = 500_000
"""Likewise for a sample that CPython could not be led to."""
_LIMIT = "a limit cut the aiming short"


def _is_read(term: Term) -> bool:
    return term.head is CHOICE or isinstance(term.head, Accessor)


def _grows_with_tasks(term: Term) -> bool:
    return term.head is TASK_COUNT or isinstance(term.head, Variable | Fold)


def _is_fold(term: Term) -> bool:
    return isinstance(term.head, Fold)


def _is_count(term: Term) -> bool:
    return term is N or term.head is TASK_COUNT


def _measures_tasks(term: Term) -> bool:
    """Whether it may tell more of them than their order: how far apart, or how many."""
    if term.head in (ADD, SUB, MUL, DIV, MOD):
        return any(_grows_with_tasks(each) and not _is_count(each) for each in term.args)
    return isinstance(term.head, Fold)


def _usual_counts(subject: Subject) -> list[int]:
    system, least = subject.theory.system, len(subject.variables)
    if system.tasks:
        return [system.tasks] * (system.tasks >= least)
    usual = (least, least + 1) if least >= max(_USUAL_COUNTS) else _USUAL_COUNTS
    return [each + tasks_of_roles(system) - 1 for each in usual if each >= least]


class Aimer:
    def __init__(self, subject: Subject, bench: Bench, leader: Leader, share: float) -> None:
        """`share` is the part of the usual effort that it may spend."""
        self._subject, self._bench, self._leader = subject, bench, leader
        self._problems: list[Problem] = []
        self._shown: set[Aim] = set()
        self._reached: set[Aim] = set()
        self._effort_left = _EFFORT * share
        self.samples: list[Compared] = []
        self.gaps: dict[str, None] = {}
        """Why an aim is unmet, where that is not Z3's answer."""
        counts = _usual_counts(subject)
        self._aim_among(counts)
        if not subject.theory.system.tasks:
            self._aim_among(self._further_counts(max(counts)))
        for problem in self._problems[: len(counts)]:
            if found := stuck_state(subject, problem.count, bench):
                self._take(problem, Valuation(problem.unfolding, found))
        if counts and self.gaps and not (self.samples or clock.expired()):
            self._take_blindly(counts[0], _EFFORT)
        kept, gaps = len(self.samples), dict(self.gaps)
        self._effort_left = _SPARE_EFFORT * share
        for problem in reversed(self._problems[: len(counts)]):
            self._branch_among(problem)
        if self._problems and not subject.theory.system.tasks and self._looks_around():
            # What was left out may matter only where some task is not next to another.
            with suppress(TooManyTerms):
                self._take_blindly(max(counts) + _SEVERAL_MORE[-1], _SPARE_EFFORT * share)
        self.samples, self.spare, self.gaps = self.samples[:kept], self.samples[kept:], gaps
        """The spare ones are only to start `probing` from, and do not go in the book."""

    def _branch_among(self, problem: Problem) -> None:
        """What was left out may matter only to a lone task, or only where there are three."""
        own = (x.sample for x in self.samples if x.unfolding is problem.unfolding)
        values = [Valuation(problem.unfolding, each) for each in own]
        wanted = {aim: goal for aim, goal in problem.shown.items() if aim.case in ("true", "false")}
        wanted[Aim(ZERO, "any")] = TRUE
        met = {aim for aim, goal in wanted.items() if any(value(goal) for value in values)}
        self._meet(problem, wanted, met)

    def _aim_among(self, counts: Iterable[int]) -> None:
        known = len(self._problems)
        for count in counts:
            if clock.expired():
                self.gaps[_LIMIT] = None
            if self._effort_left < 0 or clock.expired():
                break
            try:
                self._problems.append(Problem(self._subject, count, self._bench))
            except TooManyTerms:
                self.gaps[_LIMIT] = None
                break
        problems = self._problems[known:]
        for problem in problems:
            if not self.samples:
                self._meet(problem, {Aim(ZERO, "any"): TRUE}, set())
            self._meet(problem, problem.shown, self._shown)
        self._reached |= self._shown
        for problem in problems:
            # A fault may be the very reason why a comparison seems not to show.
            if not self._reached.issuperset(problem.shown):
                self._meet(problem, problem.reached, self._reached)

    def _looks_around(self) -> bool:
        """Whether the subject reads two tasks or more, in a model that may count them."""
        if not self._bench.may_count:
            return False
        sites = (aim.site for aim in self._problems[0].shown)
        return len(self._subject.variables) > 1 or any(map(_is_fold, subterms(*sites)))

    def _take_blindly(self, count: int, effort: float) -> None:
        problem = Problem(self._subject, count, self._bench, aimed=False)
        self._effort_left = effort
        firsts = {Aim(SELF, str(x)): EQUAL(SELF, number(x)) for x in (0, count // 2, count - 1)}
        self._meet(problem, firsts | {Aim(ZERO, "any"): TRUE}, set())

    def _meet(self, problem: Problem, wanted: Mapping[Aim, Term], met: set[Aim]) -> None:
        unmet = {aim: goal for aim, goal in wanted.items() if aim not in met}
        while unmet:
            if self._effort_left < 0:
                self.gaps[_LIMIT] = None
                return
            goal, spent = next(iter(unmet.values())), problem.solver.spent()
            sample = problem.solve(goal)
            self._effort_left -= problem.solver.spent() - spent
            self.gaps |= {_LIMIT: None} if problem.gave_up else {}
            if sample:
                value = Valuation(problem.unfolding, sample)
                hit = [aim for aim, each in unmet.items() if value(each)]
                if hit and not self._take(problem, value):
                    continue
                self._effort_left -= _EVALUATION * value.size + _RECORD * problem.count
                met.update(hit)
            unmet = {aim: each for aim, each in unmet.items() if aim not in met and each != goal}

    def _take(self, problem: Problem, value: Valuation) -> bool:
        """False if the sample will not do, and Z3 has been told to find others."""
        runs, sample = self._subject.runs(), value.sample
        try:
            self.samples.append(Compared(problem.unfolding, sample, self._facts(value)))
        except (Unreached, Unsampled) as error:
            self._effort_left -= _DETOUR
            if isinstance(error, Unsampled):
                self.gaps[str(error)] = None
                return True
            for task in self._lost(sample):
                is_other = [differ(SELF, number(task))] * (ir.LOC in self._subject.pinned)
                away = elsewhere(problem.unfolding, sample.state, task)
                problem.solver.add(disjoin(*is_other, away))
            return False
        finally:
            self._effort_left -= _RUN * (self._subject.runs() - runs)
        return True

    def _facts(self, value: Valuation) -> list[Fact]:
        """Raises `Unreached` only where the books agree that no run comes."""
        try:
            return value.facts()
        except Unreached:
            sample = value.sample
            if not all(self._leader.lead(sample.state, each) for each in self._lost(sample)):
                raise
        try:
            return value.facts()
        except Unreached:
            raise Unsampled("CPython did not follow the way to it") from None

    def _lost(self, sample: Sample) -> list[int]:
        """The tasks whose coroutines CPython must resume, and cannot. A claim may read any."""
        if ir.LOC in self._subject.pinned:
            return list(sample.tasks)
        everyone = range(len(sample.state.tasks))
        return [each for each in everyone if not self._leader.knows(sample.state, each)]

    def _further_counts(self, tried: int) -> list[int]:
        """For the comparisons of indices, counts and sums that few tasks leave out or hide."""
        counts: set[int] = set()
        for aim in {aim for problem in self._problems for aim in problem.shown} - self._shown:
            parts = list(subterms(aim.site, descend=lambda each: not _is_read(each)))
            if not (is_comparison(aim.site) and any(map(_grows_with_tasks, parts))):
                continue
            # Among three tasks, each is next to every other, and any two are a majority.
            is_hidden = aim in self._reached and any(map(_is_count, parts))
            if is_hidden or any(map(_measures_tasks, parts)):
                counts.update(tried + more for more in _SEVERAL_MORE)
            if aim not in self._reached:
                numbers = {abs(value) for each in parts if (value := value_of(each))}
                for a in numbers:
                    counts.update(a // b + step for b in (1, *numbers) for step in (-1, 0, 1, 2))
        return sorted(each for each in counts if tried < each <= _MOST_TASKS)[:_MOST_FURTHER_COUNTS]
