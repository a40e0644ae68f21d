"""Reachable states, against which every lemma is tried before Z3 sees it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from acl2gen.infer import tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.invariants.explorer import Explorer
from acl2gen.results import Counterexample
from acl2gen.search import States
from acl2gen.search.beginnings import fewest_tasks
from acl2gen.search.invariants import holds
from acl2gen.search.limits import Limits
from acl2gen.search.plans import Plan, Plans
from acl2gen.search.settings import Values, parameters, small_values
from acl2gen.search.states import Array
from acl2gen.trusted import ir

_FEW_COUNTS = 3
_REACH_WITH_FIXED_COUNT = 6
_RETRACING = Plan(Limits(300, 150_000, 3_000_000), runs=300, steps=300, far=True)


class ReachableSamples:
    def __init__(self, system: ir.System) -> None:
        self.system = system
        self.states: list[States] = []
        """For each number of tasks, from the fewest up."""
        self._explorers: dict[int, Explorer] = {}

    def grow(self, beams: tuning.Beams, budget: Budget) -> None:
        """Whatever it spends, the states are those of the search so far."""
        system = self.system
        if system.tasks:
            beams = {1: beams[tuning.BEAM_FOR_FIXED_COUNT]}
        try:
            for count, (levels, width) in beams.items():
                tasks = fewest_tasks(system) + count - 1
                if tasks not in self._explorers:
                    self._explorers[tasks] = Explorer(system, tasks, _values(system, tasks))
                explorer = self._explorers[tasks]
                while explorer.levels < levels and (steps := explorer.advance(width)) >= 0:
                    budget.spend(1 + 0.1 * len(system.moves) + steps / 3_000)
        finally:
            self.states = [x.store.states(np.arange(x.store.count)) for x in self._spaces()]

    def _spaces(self) -> list[Explorer]:
        return [each for _, each in sorted(self._explorers.items()) if each.store.count]

    def steps(self) -> Iterator[tuple[States, Array]]:
        """The states, each with the number of one from which a step leads to it."""
        return zip(self.states, (each.parents for each in self._spaces()), strict=True)

    def raising(self, tasks: int) -> list[int]:
        """The number of a state in which a step raises, if one was met."""
        fault = self._explorers[tasks].fault
        return [fault.state] if fault else []

    def breaking(self, invariant: ir.Invariant, budget: Budget) -> States | None:
        """Those in which it is false, of the fewest tasks with which there are any."""
        for states in self.states:
            if states.tasks >= len(invariant.tasks):
                budget.spend(0.2 + len(states) * states.tasks ** len(invariant.tasks) / 400_000)
                if len(rows := np.flatnonzero(~holds([invariant], states)[0])):
                    return states.take(rows)
        return None


def _values(system: ir.System, tasks: int) -> Values:
    """Parameters grow with the tasks, so that what they bound does not seem to have few values."""
    if tasks < fewest_tasks(system) + _FEW_COUNTS - 1 and not system.tasks:
        return small_values(system)
    values = dict(small_values(system, far=True))
    reach = max(tasks, _REACH_WITH_FIXED_COUNT * bool(system.tasks))
    for each in parameters(system):
        if each.high is None or each.low + reach <= each.high:
            values[each.name] = tuple(sorted({*values[each.name], each.low + reach}))
    return values


def retracing(system: ir.System, example: Counterexample) -> Plans:
    """A search that is aimed at the state of a sample."""
    records = [record for each in example.tasks for record in (each.before, each.after)]
    held = (x for each in (*records, example.shared_after) for x in each.values())
    aims = tuple(sorted({each for each in held if type(each) is int}))
    return {example.task_count: replace(_RETRACING, aims=aims)}
