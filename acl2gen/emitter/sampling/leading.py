"""Leads CPython to a place in a coroutine that the oracle's random moves did not find.

Z3 works backwards through the books' moves. CPython then takes them, and remembers its way.
"""

from collections.abc import Sequence

from acl2gen.emitter.sampling.problem import Bench, Problem, loop_fields
from acl2gen.emitter.sampling.states import SHARED
from acl2gen.emitter.sampling.subject import Subject, Unsampled
from acl2gen.emitter.sampling.unfolding import TooManyTerms, Unfolding, Valuation
from acl2gen.oracle import Fields, Oracle, Unreached
from acl2gen.results import State
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import (
    EQUAL,
    FALSE,
    SELF,
    TASK_AT,
    Term,
    W,
    conjoin,
    negate,
    number,
)

_MOST_DETOURS = 60
"""For one system: how often a way may be looked for. Each may cost the oracle a long search."""
_NO_WAY = "no way was found to lead the coroutine there"


def _setting(unfolding: Unfolding, state: State) -> Term:
    """The oracle knows a way for one task, and one value of each parameter."""
    fixed = (each.field for each in unfolding.subject.theory.system.parameters)
    reads = {each: unfolding.read(SHARED, each) for each in fixed}
    return conjoin(*(unfolding.holding(x, read, state.shared[x]) for x, read in reads.items()))


def _at(unfolding: Unfolding, record: Term, fields: Fields) -> Term:
    """That the record is at the place that the fields say, and at their turn of each loop."""
    theory = unfolding.subject.theory
    step = next(each for each in theory.system.steps if each.name == fields[ir.LOC])
    reads = {x: theory.translator.accessors[x](record) for x in (ir.LOC, *loop_fields(step))}
    return conjoin(*(unfolding.holding(x, read, fields[x]) for x, read in reads.items()))


def elsewhere(unfolding: Unfolding, state: State, task: int) -> Term:
    """That CPython need not be led to where the state has that task."""
    there = _at(unfolding, TASK_AT(number(task), W), state.tasks[task])
    return negate(conjoin(_setting(unfolding, state), there))


class Leader:
    def __init__(self, subjects: Sequence[Subject], bench: Bench) -> None:
        self._bench, self._left = bench, _MOST_DETOURS
        self._arrivals = {each: found for each in subjects if (found := each.arrival())}
        self._problems: dict[tuple[Subject, int], Problem] = {}

    def knows(self, state: State, task: int) -> bool:
        try:
            Oracle(self._bench.theory.system).run_move(state, task, 0, lambda low, _: low)
        except Unreached:
            return False
        return True

    def lead(self, state: State, task: int) -> bool:
        """Whether CPython now knows the way to where the task is.

        False if the books have no way there either. Raises `Unsampled` if that is not known.
        """
        try:
            return self._lead([state], task)
        except (TooManyTerms, Unreached):
            raise Unsampled(_NO_WAY) from None

    def _problem(self, subject: Subject, count: int) -> Problem:
        if (subject, count) not in self._problems:
            self._problems[subject, count] = Problem(subject, count, self._bench)
        return self._problems[subject, count]

    def _lead(self, tried: list[State], task: int) -> bool:
        """To where the last of them has the task, and through none of their places."""
        target = tried[-1]
        self._left -= 1
        for subject, (goes, record) in self._arrivals.items():
            if self._left < 0:
                raise Unsampled(_NO_WAY)
            problem = self._problem(subject, len(target.tasks))
            unfold = problem.unfolding
            arrives = _at(unfold, record, target.tasks[task])
            if arrives is FALSE:
                continue
            is_task = EQUAL(SELF, number(task))
            goal = conjoin(is_task, _setting(unfold, target), unfold(goes), arrives)
            avoided = tried if subject.runs_in_state else []
            while found := problem.solve(
                conjoin(goal, *(elsewhere(unfold, each, task) for each in avoided))
            ):
                if subject.runs_in_state and not self.knows(found.state, task):
                    tried.append(found.state)
                    if not self._lead(tried, task):
                        continue
                Valuation(unfold, found).facts()
                return True
            if problem.gave_up:
                raise Unsampled(_NO_WAY)
        return False
