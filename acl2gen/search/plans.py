"""How far each search goes. All but the clock is counted, so a search always ends the same way."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from acl2gen.search.beginnings import fewest_tasks
from acl2gen.search.limits import ONCE_GROWING, Limits
from acl2gen.trusted import ir


@dataclass(frozen=True)
class Plan:
    limits: Limits
    runs: int
    steps: int
    """Of each random run; they follow an incomplete search."""
    seed: int = 0
    once_growing: Limits | None = None
    """In the place of `limits`, once the model looks infinite."""
    unless_small: "Plan | None" = None
    """In the place of this plan, when the graph of fewer tasks was not finished."""
    aims: tuple[int, ...] | None = None
    """If given, each state of the random runs is also left by every step, favouring these."""
    far: bool = False
    """Whether parameters also take the values near the model's constants."""
    shifts: bool = False
    """Whether to look for a stretch that repeats with its numbers shifted."""


Plans = Mapping[int, Plan]
"""By the number of tasks, of all roles together. The counts here start at the fewest possible."""

THOROUGH = 10
"""The effort of the last hunt for the run behind a failed proof."""

_QUICK_COUNTS = (1, 2, 3, 4)
_WIDE = {1: (300_000, 300), 2: (1_000_000, 300), 3: (4_000_000, 1_000), 4: (1_000_000, 200)}
"""Moves, of which a second has about three million, and the depth in an infinite model. Most bugs
need three tasks at most."""
_CROWDS = (5, 6, 7, 8)
_MOVES_OF_CROWD = 600_000
_MOVES_OF_FIXED_COUNT = 4_000_000
_FINITE_DEPTH = 2_500


def glimpse(effort: int = 1, seed: int = 0) -> Plan:
    limits = Limits(depth=60 * effort, states=8_000 * effort, moves=100_000 * effort)
    return Plan(limits, 16, 60 * effort, seed, far=effort > 1)


def quick(system: ir.System, effort: int = 1, seed: int = 0) -> Plans:
    """At an effort of 1, a fraction of a second."""
    plan = glimpse(effort, seed)
    return _from_fewest(system, dict.fromkeys((1,) if system.tasks else _QUICK_COUNTS, plan))


def without_runs(plans: Plans) -> Plans:
    """Random runs are most of the cost of a short search."""
    return {tasks: replace(plan, runs=0) for tasks, plan in plans.items()}


def _from_fewest(system: ir.System, plans: Plans) -> Plans:
    return {fewest_tasks(system) + count - 1: plan for count, plan in plans.items()}


def wide(system: ir.System, effort: float = 1, seed: int = 0) -> Plans:
    """At an effort of 1, a few seconds."""

    def plan(moves: int, depth: int, runs: int, steps: int, shifts: bool = False) -> Plan:
        most, scale = int(moves * effort), min(effort, 1)
        finite = Limits(int(_FINITE_DEPTH * effort), most, most)
        growing = Limits(int(depth * scale), min(most, ONCE_GROWING.states or most), most)
        return Plan(finite, runs, int(steps * scale), seed, growing, shifts=shifts)

    if system.tasks:
        return {system.tasks: plan(_MOVES_OF_FIXED_COUNT, 1_000, 128, 300, True)}
    few = {tasks: plan(*sizes, 64, 200 * (tasks > 2), tasks < 4) for tasks, sizes in _WIDE.items()}
    brief = plan(_MOVES_OF_CROWD // 20, 60, 32, 80)
    crowd = replace(plan(_MOVES_OF_CROWD, 100, 32, 80), unless_small=brief)
    return _from_fewest(system, few | dict.fromkeys(_CROWDS, crowd))
