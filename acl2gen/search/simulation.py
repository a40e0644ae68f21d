"""Reachable states and runs for their own sake, with no claim in view."""

from collections.abc import Mapping

import numpy as np

from acl2gen.diagnostics import Diagnostic, ModelError
from acl2gen.results import Trace
from acl2gen.search import confirm
from acl2gen.search.beginnings import Beginnings, required
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.limits import Limits
from acl2gen.search.replay import replayed
from acl2gen.search.runs import RandomRuns
from acl2gen.search.states import States
from acl2gen.trusted import ir

_DEPTH = 200
_RUN_STEPS = 250
_MOVES_PER_STATE = 100


def reachable(system: ir.System, tasks: int, max_states: int, seed: int = 0) -> States:
    """Distinct reachable states: all, if they fit; else the nearest and some of random runs.

    The roles share the tasks in every way, and the parameters take small values.
    """
    limits = Limits(_DEPTH, max_states, _MOVES_PER_STATE * max_states)
    space = BreadthFirst(system, tasks, limits, keep_edges=False)
    space.run()
    store = space.store
    if space.stop:
        store.truncate(min(store.count, (max_states + 1) // 2))
        runs = RandomRuns(system, tasks, seed)
        runs.run(space.beginnings, max(8, max_states // _RUN_STEPS // 2), _RUN_STEPS)
        for ids in runs.store.chunks():
            space.begin(runs.store.states(ids))
    return store.states(np.arange(min(store.count, max_states)))


def simulate(
    system: ir.System,
    tasks: int,
    steps: int,
    seed: int = 0,
    *,
    settings: Mapping[str, int] | None = None,
    speaks: bool = False,
) -> Trace:
    """A random run, set up as by `explore`. It ends early when no task can step."""
    tasks, values = required(system, tasks, settings)
    beginnings = Beginnings(system, tasks, 0, values)
    if beginnings.raising:
        reason = confirm.raising_init(system, tasks, *beginnings.raising)
        raise ModelError(Diagnostic("init-raises", reason, system.span))
    runs = RandomRuns(system, tasks, seed)
    runs.run(beginnings, 1, steps)
    return replayed(runs, runs.only_run(), speaks)
