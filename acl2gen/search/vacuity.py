"""What a search shows of steps that never run, and of claims that never come into play."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from acl2gen import ir
from acl2gen.ir import walk
from acl2gen.results import Exploration
from acl2gen.search.space import Space


@dataclass(frozen=True)
class Coverage:
    """Steps, by their positions."""

    taken: frozenset[int] = frozenset()
    reached: frozenset[int] = frozenset()

    def including(self, space: Space, must_stop: Callable[[], bool]) -> "Coverage":
        taken = self.taken | space.taken
        reached = set(self.reached | taken)
        for ids in space.store.chunks():
            if len(reached) == len(space.system.steps) or must_stop():
                break
            reached.update(np.unique(space.store.states(ids).columns[ir.LOC]).tolist())
        return Coverage(taken, frozenset(reached))


def notes(
    system: ir.System, explored: Sequence[Exploration], coverage: Iterable[Coverage]
) -> Iterator[str]:
    counts = ", ".join(str(each.tasks) for each in explored)
    complete = all(each.complete for each in explored)
    where = f"with N={counts}" if complete else f"in the states searched with N={counts}"
    untaken, unreached = set(range(len(system.steps))), set(range(len(system.steps)))
    for each in coverage:
        untaken -= each.taken
        unreached -= each.reached
    if unreached:
        them = "them" if len(unreached) > 1 else "it"
        claims = ", ".join(x.name for x in system.invariants if _locates(system, x, unreached))
        about = f"a claim about {them}" + (f" ({claims})" if claims else "")
        yield f"{_steps(system, unreached)} never taken {where}, so {about} may be vacuous."
    if stuck := {at for at in untaken - unreached if not _is_final(system.steps[at])}:
        yield f"{_steps(system, stuck)} reached but never taken {where}: the wait never ends."


def _steps(system: ir.System, places: set[int]) -> str:
    names = ", ".join(system.steps[at].name for at in sorted(places))
    return f"Steps {names} are" if len(places) > 1 else f"Step {names} is"


def _is_final(step: ir.Step) -> bool:
    guard = walk.unnamed(step.guard)
    return isinstance(guard, ir.Const) and not guard.value


def _locates(system: ir.System, invariant: ir.Invariant, places: set[int]) -> bool:
    """Whether the invariant names one of these steps."""
    found = walk.nodes(*invariant.clauses)
    steps = system.fields[0].type
    return any(isinstance(x, ir.Const) and x.type == steps and x.value in places for x in found)
