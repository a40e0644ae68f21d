"""What violates each claim about endless runs, as a part of the graph in which a fair run stays."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from acl2gen.results import Trace
from acl2gen.search import confirm
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.cycles import COMPARED_UP_TO, FairCycles
from acl2gen.search.moves import repertoire
from acl2gen.search.program import evaluate_all
from acl2gen.search.refinement import RefinementCheck
from acl2gen.search.space import Path, Space
from acl2gen.search.states import Array
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk


class Lasso(NamedTuple):
    tasks: tuple[int, ...]
    """Those of which the claim is false."""
    path: Path


class Lassos:
    """Of random runs, only one that ends in a deadlock is taken for a lasso."""

    def __init__(self, space: Space, interrupted: Callable[[], bool]) -> None:
        self._space, self._interrupted = space, interrupted
        self._moves = repertoire(space.system)

    def against(self, claim: ir.Claim) -> Lasso | None:
        """For starvation freedom, `recurs` or `@eventually`."""
        system = self._space.system
        if claim.kind is ir.ClaimKind.STARVATION:
            return self._starving()
        if claim.kind is ir.ClaimKind.RECURS:
            return self._without(_place(system, claim))
        return self._unfulfilled(eventuality(system, claim))

    def _starving(self) -> Lasso | None:
        def of(cycles: FairCycles, task: int) -> Path | None:
            within = ~cycles.standing.excused[task] if self._moves.excuses else None
            return cycles.without_steps(task, None, within)

        return self._of_some_task(~self._moves.final, of)

    def _without(self, step: int) -> Lasso | None:
        """Some task of the step's role takes it only finitely often."""
        system = self._space.system
        role = next((x.places for x in system.roles if step in x.places), range(len(system.steps)))
        is_of_role = np.isin(np.arange(len(system.steps)), role)

        def of(cycles: FairCycles, task: int) -> Path | None:
            within = None if is_of_role.all() else is_of_role.take(cycles.loc[task])
            return cycles.without_steps(task, step, within)

        return self._of_some_task(is_of_role, of)

    def stalling(self, check: RefinementCheck) -> Lasso | None:
        """Some task's image stops, other than by resting or finishing as the task does."""
        excused = cache(lambda cycles: check.excused(cycles.standing.excused))

        def of(cycles: FairCycles, task: int) -> Path | None:
            within = check.mapped_steps.take(cycles.loc[task])
            if self._moves.excuses:
                within &= ~excused(cycles)[task]
            return cycles.without_edges(task, check.visible, within)

        return self._of_some_task(check.mapped_steps & ~self._moves.final, of)

    def _unfulfilled(self, claim: ir.Eventuality) -> Lasso | None:
        def of(cycles: FairCycles, tasks: tuple[int, ...]) -> Path | None:
            goal, seeds = self._goal_and_seeds(claim, tasks)
            if goal.all():
                return None
            if claim.stays:
                return cycles.onwards(seeds, np.ones(len(goal), bool), ~goal)
            return cycles.onwards(seeds, ~goal) if (seeds & ~goal).any() else None

        return self._shortest([], _subjects(claim, self._space.tasks), of)

    def _goal_and_seeds(self, claim: ir.Eventuality, tasks: tuple[int, ...]) -> tuple[Array, Array]:
        store = self._space.store
        values = np.zeros((2, store.count), bool)
        values[1, : self._space.initial] = claim.after is None
        exprs = list(filter(None, (claim.goal, claim.after)))
        bindings = dict(zip(claim.tasks, tasks, strict=True))
        for ids in store.chunks():
            values[: len(exprs), ids[0] : ids[-1] + 1] = evaluate_all(
                exprs, store.states(ids), bindings
            )
        return values[0], values[1]

    def _of_some_task(
        self, stranded: Array, find: Callable[[FairCycles, int], Path | None]
    ) -> Lasso | None:
        """A deadlock fails the tasks that are at the `stranded` steps."""
        space, found = self._space, []
        if space.deadlock is not None:
            loc = space.store.states(np.array([space.deadlock])).columns[ir.LOC][:, 0]
            path = space.path_to(space.deadlock).staying()
            found = [Lasso((int(task),), path) for task in np.flatnonzero(stranded[loc])[:1]]
        every = ((task,) for task in range(space.tasks))
        return self._shortest(found, every, lambda cycles, tasks: find(cycles, tasks[0]))

    def _shortest(
        self,
        found: list[Lasso],
        subjects: Iterable[tuple[int, ...]],
        find: Callable[[FairCycles, tuple[int, ...]], Path | None],
    ) -> Lasso | None:
        for tasks in subjects:
            if self._interrupted() or (found and self._space.store.count > COMPARED_UP_TO):
                break
            if not self._cycles:
                break
            if path := find(self._cycles, tasks):
                found.append(Lasso(tasks, path))
        return min(found, key=lambda each: len(each.path.movers), default=None)

    @cached_property
    def _cycles(self) -> FairCycles | None:
        space = self._space
        if isinstance(space, BreadthFirst) and space.store.count:
            return FairCycles(space, self._interrupted)
        return None


def confirmed(system: ir.System, claim: ir.Claim, tasks: tuple[int, ...], trace: Trace) -> str:
    """How the replay of a lasso `against` the claim violates it."""
    if claim.kind is ir.ClaimKind.STARVATION:
        return confirm.starvation(system, tasks[0], trace)
    if claim.kind is ir.ClaimKind.RECURS:
        return confirm.absence(system, tasks[0], trace, _place(system, claim))
    return confirm.unfulfilled(system, eventuality(system, claim), tasks, trace)


def eventuality(system: ir.System, claim: ir.Claim) -> ir.Eventuality:
    return next(each for each in system.eventualities if each.name == claim.name)


def _place(system: ir.System, claim: ir.Claim) -> int:
    return [each.name for each in system.steps].index(claim.name)


def _subjects(claim: ir.Eventuality, count: int) -> Iterator[tuple[int, ...]]:
    """Every choice of distinct tasks that can matter."""
    roots = list(filter(None, (claim.goal, claim.after)))
    free = walk.free_variables(*roots)
    read = [name for name in claim.tasks if any(name in free[each] for each in roots)]
    for picked in permutations(range(count), len(read)) if len(claim.tasks) <= count else ():
        named = dict(zip(read, picked, strict=True))
        spare = (each for each in range(count) if each not in picked)
        yield tuple(named[name] if name in named else next(spare) for name in claim.tasks)
