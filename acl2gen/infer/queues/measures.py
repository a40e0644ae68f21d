"""Progress through a queue: its first task gets nearer to leaving, or the second lets it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from acl2gen.infer import build
from acl2gen.infer.additions import Additions
from acl2gen.infer.queues.order import EACH, Queue
from acl2gen.search.states import Array
from acl2gen.trusted import ir


def measures(queue: Queue) -> Additions | None:
    """None if the model has its own, or a task may wait outside the queue or go round within it."""
    system, runs, first = queue.system, queue.runs, queue.first
    is_written = system.system_measures != ir.SystemMeasures()
    to_leave = _distances(queue, queue.places)
    if is_written or not to_leave or runs.places(~runs.can_go) - queue.places - _finals(system):
        return None
    head, second = (_task_with(queue, build.shifted(first, gap)) for gap in (0, 1))
    is_first, is_second = runs.values(
        [build.equal(queue.stamp(), build.shifted(first, gap)) for gap in (0, 1)]
    )

    def left(task: ir.Expr, entries: Array) -> ir.Expr:
        seen = runs.places(entries) & queue.places
        return _by_place(queue, {each: to_leave[each] for each in seen}, task)

    helper, rank = head, [build.subtract(queue.stamp(), first), left(head, is_first)]
    if stalls := sorted(runs.places(is_first & ~runs.can_go) & queue.places):
        is_stalled = queue.is_blocked(head, stalls)
        helper = build.if_(is_stalled, second, head)
        rank.append(build.if_(is_stalled, left(second, is_second & runs.can_go), build.number(0)))
    return Additions(
        system_measures=ir.SystemMeasures(build.not_(queue.has()), build.measure(*rank), helper),
        ranks=dict(_ranks(queue)),
        guides=dict(_guides(queue, helper, rank)),
    )


def _finals(system: ir.System) -> set[int]:
    return {place for place, step in enumerate(system.steps) if step.final}


def _task_with(queue: Queue, stamp: ir.Expr) -> ir.Expr:
    return queue.fold(ir.FoldKind.MAX, EACH, build.equal(queue.stamp(EACH), stamp))


def _distances(queue: Queue, places: Collection[int]) -> dict[int, int] | None:
    """The most steps by which a task leaves these places."""
    graph = {each: queue.runs.after(each).intersection(places) for each in places}
    found: dict[int, int] = {}
    try:
        for each in TopologicalSorter(graph).static_order():
            found[each] = 1 + max((found[x] for x in graph[each]), default=0)
    except CycleError:
        return None
    return found


def _by_place(queue: Queue, values: Mapping[int, int], task: ir.Expr = build.SELF) -> ir.Expr:
    cases = (
        (build.at(queue.system, (x for x in values if values[x] == each), task), build.number(each))
        for each in sorted(set(values.values()), reverse=True)
    )
    return build.by_case(cases, build.number(0))


def _ranks(queue: Queue) -> Iterator[tuple[str, ir.Measure]]:
    steps = queue.system.steps
    for place, step in enumerate(steps):
        others = set(range(len(steps))) - {place}
        if step.recurs and not step.rank and (left := _distances(queue, others)):
            yield step.name, build.measure(_by_place(queue, left))


def _guides(
    queue: Queue, helper: ir.Expr, rank: Sequence[ir.Expr]
) -> Iterator[tuple[str, ir.Guide]]:
    """For a claim that is met, at the latest, as the task leaves the queue."""
    system = queue.system
    outside = set(range(len(system.steps))) - queue.places - _finals(system)
    if not (to_join := _distances(queue, outside)):
        return
    inside = [build.if_(queue.has(), each, build.number(0)) for each in rank]
    for claim in (each for each in system.eventualities if each.guide == ir.Guide()):
        guide = ir.Guide(
            pending=_pending(queue, claim),
            rank=build.measure(_by_place(queue, to_join), *inside),
            helper=build.if_(queue.has(), helper, build.SELF),
            rests_on=(),
        )
        yield claim.name, guide


def _pending(queue: Queue, claim: ir.Eventuality) -> ir.Expr | None:
    """The places that a task passes from the trigger on, until it has surely met the goal."""
    if len(claim.tasks) > 1 or not claim.after:
        return None
    runs = queue.runs
    begun, met = runs.values([claim.after, claim.goal])
    unmet, places = runs.places(~met), sorted(runs.places(begun & ~met))
    for place in places:
        places += sorted(runs.after(place) & unmet - set(places))
    return build.at(queue.system, places)
