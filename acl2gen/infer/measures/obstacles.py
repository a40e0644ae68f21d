"""Says why a graph could not be ranked."""

from collections.abc import Sequence

from acl2gen.infer.measures.abstraction import EdgeSample
from acl2gen.infer.measures.learner import Learner
from acl2gen.infer.measures.orderings import (
    Blocking,
    Ordering,
    Waiting,
    WaitingForAll,
    WaitingForOne,
)
from acl2gen.infer.measures.ranking import Edge, Knot
from acl2gen.infer.outcome import Cause, Obstacle

_LONGEST_SHOWN = 16


def obstacle(learner: Learner, knot: Knot) -> Obstacle:
    ordering, origins = learner.ordering, learner.abstraction.origins
    helpers = learner.abstraction.graph.helpers
    # No one cycle need have the steps of every starver, but the knot does.
    cycle = knot.edges if isinstance(ordering, WaitingForAll) else _cycle(knot, helpers)
    detail = _told(ordering, [origins[edge] for edge in cycle])
    if ordering.given:
        detail = f"no noblk was found that goes with the given nstrv: {detail}"
    if learner.first:
        return Obstacle(
            Cause.WEAK_INVARIANT, ordering.part, f"as far as the invariants tell, {detail}"
        )
    if isinstance(ordering, WaitingForOne) and not ordering.given:
        return Obstacle(Cause.OUTSIDE_THEORY, ordering.part, f"judged by two tasks alone, {detail}")
    return Obstacle(
        Cause.NO_MEASURE, ordering.part, f"no {ordering.part} was found: it seems that {detail}"
    )


def _cycle(knot: Knot, helpers: int) -> list[Edge]:
    """A shortest cycle through an edge that ought to lower the measure."""
    if not knot.edges:
        return []
    first = min(knot.edges, key=lambda edge: (edge.relief & helpers).bit_count())
    leaving: dict[int, list[Edge]] = {}
    for edge in knot.edges:
        leaving.setdefault(edge.source, []).append(edge)
    paths, fringe = {first.target: [first]}, [first.target]
    for node in fringe:
        for edge in leaving[node]:
            if edge.target not in paths:
                paths[edge.target] = [*paths[node], edge]
                fringe.append(edge.target)
    return paths[first.source]


def _told(ordering: Ordering, cycle: Sequence[EdgeSample]) -> str:
    steps = ordering.theory.system.steps
    names = [steps[each.step].name for each in cycle]
    if isinstance(ordering, Blocking):
        return f"tasks may block each other in a circle, at {_listed(names)}"
    if not isinstance(ordering, Waiting):
        own = [name for name, each in zip(names, cycle, strict=True) if each.own]
        return f"a task may repeat {_listed(own)} for ever and get no further"
    waiting = f"while a task waits at {steps[ordering.wait].name}"
    if not cycle:
        return f"{waiting}, there may be no task that is sure to step"
    if isinstance(ordering, WaitingForOne):
        return f"{waiting}, another may repeat {_listed(names)} for ever and keep it waiting"
    taken = _listed([each.name for each in steps if each.name in names], ", ")
    return f"{waiting}, the others may take {taken} for ever and keep it waiting"


def _listed(names: Sequence[str], between: str = " -> ") -> str:
    return between.join([*names[:_LONGEST_SHOWN], *["..."] * (len(names) > _LONGEST_SHOWN)])
