"""Explicit-state search for a given number of tasks, over whole frontiers with numpy.

CPython replays every trace on the user's own methods before it is returned.
"""

from acl2gen.search.cutoff import decide_for_every_count
from acl2gen.search.limits import INTERRUPT
from acl2gen.search.program import evaluate, evaluate_all
from acl2gen.search.replay import ReplayError
from acl2gen.search.simulation import reachable, simulate
from acl2gen.search.states import States
from acl2gen.search.verdicts import THOROUGH, explore, hunt

__all__ = [
    "INTERRUPT", "THOROUGH", "ReplayError", "States", "decide_for_every_count",
    "evaluate", "evaluate_all", "explore", "hunt", "reachable", "simulate",
]  # fmt: skip
