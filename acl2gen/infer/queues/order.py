"""Finds, from random runs, a stretch of the program that tasks leave in the order they entered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.additions import names_in_use
from acl2gen.infer.timestamps import Timestamp
from acl2gen.search import States, evaluate_all
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.limits import Limits
from acl2gen.search.runs import RandomRuns
from acl2gen.search.settings import small_values
from acl2gen.search.states import Array
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, is_op, nodes, unnamed

_ARITHMETIC = (ir.Operator.ADD, ir.Operator.SUB, ir.Operator.MUL, ir.Operator.DIV, ir.Operator.MOD)
_LEAST_QUEUE = 3
"""Two tasks may keep their order by chance."""
_EACH = "each"


@dataclass(frozen=True, eq=False)
class Queue:
    system: ir.System
    """With the timestamp."""
    timestamp: Timestamp
    places: frozenset[int]
    """Those at which a task is in the queue."""

    @property
    def title(self) -> str:
        """Of the step by which a task joins."""
        return self.system.steps[self.timestamp.place].shown

    def has(self, task: ir.Expr = build.SELF) -> ir.Expr:
        return build.at(self.system, self.places, task)

    def stamp(self, task: ir.Expr = build.SELF) -> ir.Expr:
        return build.read(self.timestamp.stamp, task)

    @property
    def clock(self) -> ir.Expr:
        return build.read_shared(self.timestamp.clock)

    def fold(self, kind: ir.FoldKind, body: ir.Expr, where: ir.Expr = build.TRUE) -> ir.Expr:
        """Over the tasks in the queue, each of which is `EACH`."""
        return build.fold(kind, _EACH, build.and_(self.has(EACH), where), body)

    @property
    def first(self) -> ir.Expr:
        """The earliest stamp in the queue."""
        return self.fold(ir.FoldKind.MIN, self.stamp(EACH))

    def has_stamp(self, stamp: ir.Expr) -> ir.Expr:
        return self.fold(ir.FoldKind.ANY, build.equal(self.stamp(EACH), stamp))

    def is_blocked(self, task: ir.Expr, places: Sequence[int]) -> ir.Expr:
        """At one of these places."""
        steps = self.system.steps
        shut = (
            build.and_(build.at(self.system, [x]), build.not_(build.canonical(steps[x].unblocked)))
            for x in places
        )
        return build.substitute(build.or_(*shut), {ir.SELF: task})

    @cached_property
    def runs(self) -> "Runs":
        return Runs(self.system, tuning.QUEUE_SAMPLE_COUNTS)


EACH = build.var(_EACH)


class Runs:
    """The states of random runs. A value has an entry for each state, with each choice of tasks."""

    def __init__(self, system: ir.System, counts: Sequence[int]) -> None:
        self.system, self._states = system, [_wander(system, each) for each in counts]
        unblocked = self.by_place([each.unblocked for each in system.steps])
        following = self.by_place([each.action.updates[ir.LOC] for each in system.steps])
        self.place, self.can_go, self.next_place = self.values(
            [build.read(system.fields[0]), unblocked, following]
        )

    def by_place(self, exprs: Sequence[ir.Expr]) -> ir.Expr:
        cases = ((build.at(self.system, [at]), build.canonical(x)) for at, x in enumerate(exprs))
        return build.by_case(cases, build.canonical(exprs[-1]))

    def values(self, exprs: Sequence[ir.Expr], arity: int = 1) -> list[Array]:
        found = [
            evaluate_all(exprs, states, dict(zip(ir.TASKS, tasks, strict=False)))
            for states in self._states
            for tasks in permutations(range(states.tasks), arity)
        ]
        return [np.concatenate(each) for each in zip(*found, strict=True)]

    def places(self, entries: Array) -> set[int]:
        return set(self.place[entries].tolist())

    def after(self, place: int) -> set[int]:
        """Where a task goes from there."""
        return set(self.next_place[self.can_go & (self.place == place)].tolist())


def _wander(system: ir.System, tasks: int) -> States:
    start = BreadthFirst(system, tasks, Limits(1, 1, 1), False, small_values(system))
    runs = RandomRuns(system, tasks, seed=0)
    runs.run(start.beginnings, tuning.QUEUE_RUNS, tuning.QUEUE_TURNS * tasks * len(system.steps))
    return runs.store.states(np.arange(runs.store.count))


def find_queue(system: ir.System) -> Queue | None:
    for place in list(_joins(system))[: tuning.MOST_JOINS]:
        timestamp = Timestamp.at(place, names_in_use(system))
        stamped = timestamp.added_to(system)
        runs = Runs(stamped, [_LEAST_QUEUE])
        if queue := _in_order(Queue(stamped, timestamp, frozenset()), runs):
            return queue
    return None


def _joins(system: ir.System) -> Iterator[int]:
    """The steps that may put a task in a queue of pointers: they store what others have left."""
    moves = (x for step in system.steps for x in (step.action.updates[ir.LOC], step.unblocked))
    is_determined = not any(isinstance(each, ir.Chosen) for each in nodes(*moves))
    is_odd = system.has_roles or system.tasks or system.restricts_init or system.redirects
    if is_odd or not is_determined or any(x.actions for x in system.steps) or _has_tickets(system):
        return
    for place, step in enumerate(system.steps):
        stored = (x for x in step.action.updates.values() if x.type is ir.INT)
        looks = any(isinstance(each, ir.ReadShared | ir.Fold) for each in nodes(*stored))
        if looks and not step.may_stutter:
            yield place


def _has_tickets(system: ir.System) -> bool:
    """Whether a wait depends on a number that is computed, which gives an order already."""

    def computes(value: ir.Expr) -> bool:
        if is_op(value := unnamed(value), ir.Operator.IF):
            return any(map(computes, children(value)[1:]))
        return is_op(value, *_ARITHMETIC)

    seen, pending = set[str](), [each.unblocked for each in system.steps]
    while pending:
        reads = (x for x in nodes(pending.pop()) if isinstance(x, ir.Read | ir.ReadShared))
        for name in {each.field for each in reads} - seen - {ir.LOC}:
            seen.add(name)
            stored = [x for step in system.steps if (x := step.action.updates.get(name))]
            if any(map(computes, stored)):
                return True
            pending += stored
    return False


def _in_order(empty: Queue, runs: Runs) -> Queue | None:
    """Cuts the stretch back from its end until only the earliest task ever leaves it."""
    join, total = empty.timestamp.place, len(empty.system.steps)
    (stamps,) = runs.values([empty.stamp()])
    places = runs.places(stamps > 0) - runs.places(stamps == 0) - {join}
    while runs.after(join) and runs.after(join) <= places:
        queue = Queue(empty.system, empty.timestamp, frozenset(places))
        first, size = runs.values([queue.first, queue.fold(ir.FoldKind.SUM, build.number(1))])
        leaves = runs.can_go & ~np.isin(runs.next_place, list(places))
        if not (overtaking := runs.places(leaves & (stamps != first)) & places):
            waits = runs.places(~runs.can_go) & places
            return queue if waits and size.max() >= _LEAST_QUEUE else None
        places.remove(max(overtaking, key=lambda each: (each - join) % total))
    return None
