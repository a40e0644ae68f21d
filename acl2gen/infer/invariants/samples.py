"""Reachable states, against which every guess is tried first."""

from collections.abc import Sequence
from functools import cache
from itertools import permutations
from math import perm
from typing import NamedTuple

import numpy as np

from acl2gen.results import Counterexample
from acl2gen.search import States, evaluate_all
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.limits import Limits
from acl2gen.search.plans import Plan, Plans
from acl2gen.search.runs import RandomRuns
from acl2gen.search.settings import Values, parameters, small_values
from acl2gen.search.states import Array
from acl2gen.search.store import CHUNK
from acl2gen.trusted import ir

_MOVES_PER_STATE = 100
_FEW_COUNTS = 3
_MOST_SHUFFLED = 4_000_000
_MOST_VIEWS, _MOST_VALUES = 20_000, 12_000_000


class _Plan(NamedTuple):
    depth: int
    nearest: int
    """The most states to take breadth first. Unless these are all, random runs add more."""
    runs: int
    steps: int


_PLANS = {
    1: _Plan(60, 500, 20, 60),
    2: _Plan(40, 3_000, 200, 120),
    3: _Plan(40, 3_000, 300, 140),
    4: _Plan(30, 1_500, 200, 140),
    6: _Plan(20, 300, 60, 160),
}
"""By the number of tasks, where the fewest that the system can have count as one."""
_PLAN_FOR_FIXED_COUNT = _Plan(300, 20_000, 300, 300)


def _plans(system: ir.System) -> dict[int, _Plan]:
    if system.tasks:
        return {system.tasks: _PLAN_FOR_FIXED_COUNT}
    return {fewest_tasks(system) + tasks - 1: plan for tasks, plan in _PLANS.items()}


def are_few(system: ir.System, tasks: int) -> bool:
    return tasks < fewest_tasks(system) + _FEW_COUNTS


def _values(system: ir.System, tasks: int) -> Values:
    """Parameters grow with the tasks, so that what they bound does not seem to have few values."""
    if are_few(system, tasks) and not system.tasks:
        return small_values(system)
    values = dict(small_values(system, far=True))
    for each in parameters(system):
        if each.high is None or each.low + tasks <= each.high:
            values[each.name] = tuple(sorted({*values[each.name], each.low + tasks}))
    return values


def retracing(system: ir.System, example: Counterexample) -> Plans:
    """A search that meets every state that `sample` does, and the steps that leave them."""
    records = [record for each in example.tasks for record in (each.before, each.after)]
    held = (x for each in (*records, example.shared_after) for x in each.values())
    aims = tuple(sorted({each for each in held if type(each) is int}))
    plan = _plans(system).get(example.task_count, _PLANS[max(_PLANS)])
    states = max(plan.nearest, CHUNK)
    limits = Limits(plan.depth + 1, states, _MOVES_PER_STATE * states)
    return {example.task_count: Plan(limits, plan.runs, plan.steps, aims=aims, far=True)}


def sample(system: ir.System) -> list[States]:
    found = []
    for tasks, plan in _plans(system).items():
        limits = Limits(plan.depth, plan.nearest, _MOVES_PER_STATE * plan.nearest)
        near = BreadthFirst(system, tasks, limits, False, _values(system, tasks))
        near.run()
        found.append(near.store.states(np.arange(min(near.store.count, plan.nearest))))
        if near.stop:
            far = RandomRuns(system, tasks, seed=0)
            far.run(near.beginnings, plan.runs, plan.steps)
            found.append(far.store.states(np.arange(far.store.count)))
    return [each for each in found if len(each)]


@cache
def orders(tasks: int, arity: int) -> Array:
    """Every way to pick distinct tasks, one in each row."""
    return np.array(list(permutations(range(tasks), arity)), np.intp).reshape(-1, arity)


def views(states: States, arity: int, width: int) -> tuple[Array, Array]:
    """States by number, each with a choice of tasks: all of them, or a fixed random part.

    The more values that each is to have, its `width`, the fewer there are.
    """
    ways = perm(states.tasks, arity)
    total, most = len(states) * ways, min(_MOST_VIEWS, _MOST_VALUES // max(width, 1))
    if total > _MOST_SHUFFLED:
        random = np.random.RandomState(0)
        tasks = random.rand(most, states.tasks).argsort(axis=1)[:, :arity]
        return random.randint(len(states), size=most), tasks
    picked = (
        np.random.RandomState(0).permutation(total)[:most] if total > most else np.arange(total)
    )
    return picked // max(ways, 1), orders(states.tasks, arity)[picked % max(ways, 1)]


def values(exprs: Sequence[ir.Expr], states: States, arity: int) -> Array:
    """A row for each expression, and a column for each of the `views`."""
    rows, tasks = views(states, arity, len(exprs))
    if not len(rows) or not exprs:
        return np.zeros((len(exprs), len(rows)), bool)
    bindings = dict(zip(ir.TASKS, tasks.T, strict=False))
    return np.array(evaluate_all(exprs, states.take(rows), bindings))


def all_values(exprs: Sequence[ir.Expr], samples: Sequence[States], arity: int) -> Array:
    return np.concatenate([values(exprs, each, arity) for each in samples], axis=1)
