"""Looks for a state of few tasks that breaks an obligation, where nothing is approximate."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from acl2gen import clock
from acl2gen.smt.grounder import Grounder
from acl2gen.smt.solver import DEFAULT_EFFORT, Answer, Model, Solver


@dataclass(frozen=True, eq=False)
class Failure:
    """A state of `tasks` tasks that breaks an obligation. More may be asked of `solver`."""

    tasks: int
    grounder: Grounder
    solver: Solver
    model: Model


class Doubts:
    """Takes the counts in order, and comes back to one that needed more effort."""

    def __init__(self, counts: Iterable[int], pose: Callable[[int], tuple[Grounder, Solver]]):
        self._untried, self._pose = list(counts), pose
        self._posed: tuple[Grounder, Solver] | None = None

    def look(self, effort: float, most_counts: int | None = None) -> Failure | None:
        for tasks in self._untried[:most_counts]:
            if clock.expired():
                break
            grounder, solver = self._posed = self._posed or self._pose(tasks)
            answer = solver.check_within(int(min(effort, DEFAULT_EFFORT)))
            if answer is Answer.SAT:
                return Failure(tasks, grounder, solver, solver.model())
            if answer is Answer.UNKNOWN:
                break
            self._posed = None
            self._untried.remove(tasks)
        return None
