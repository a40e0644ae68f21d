"""Searches the whole graph of a finite system, unless it is more than ACL2 can work out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod

import numpy as np

from acl2gen import clock
from acl2gen.diagnostics import Progress, quiet
from acl2gen.finite.bounds import Bounds, initial_bounds, narrowed_init
from acl2gen.finite.narrowing import narrowed_system
from acl2gen.results import SystemResult, Verdict
from acl2gen.search import settings
from acl2gen.search.actions import Outcomes, outcomes
from acl2gen.search.beginnings import Beginnings, init_frame
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.judge import Judge, need_edges, result
from acl2gen.search.limits import Limits, Stop
from acl2gen.search.moves import repertoire
from acl2gen.search.states import Array, column_of
from acl2gen.search.tables import Tables
from acl2gen.trusted import ir

MOST_STATES = 20_000
MOST_OPTIONS = 4_000_000
"""ACL2 tries each value of each choice, of each move of each task, in each state."""
MOST_EDGES = 15_000_000
"""It goes through the edges once for each task, or each cast of tasks, of a claim about runs."""
_MOST_SETTINGS = 1_000
_DEPTH_ONCE_GROWING = 200


@dataclass(frozen=True)
class Survey:
    result: SystemResult
    """A claim `holds`, is `refuted`, or is left out."""
    options: int
    """How many ACL2 will try."""
    edges: int
    """How many it will go through, in all."""
    stutters: bool
    bounds: Bounds

    @property
    def states(self) -> int:
        return self.result.explored[0].states


class _Counting(BreadthFirst):
    def __init__(
        self, system: ir.System, values: settings.Values, keep_edges: bool, is_patient: bool
    ) -> None:
        bounds = Limits(states=MOST_STATES)
        super().__init__(system, system.tasks or 0, bounds, keep_edges, values)
        self._is_patient = is_patient
        self.options = self.steps = 0
        self.stutters = False

    def attempts(
        self, ids: Array, moves: Iterable[tuple[int, Outcomes, bool]]
    ) -> Iterator[Outcomes]:
        self.options += len(ids) * self.tasks * repertoire(self.system).slots
        for piece in super().attempts(ids, moves):
            self.options += (len(piece.frame) + piece.dropped) * bool(piece.action.choices)
            self.steps += len(piece.frame)
            self.stutters |= bool(piece.dropped)
            yield piece

    def _should_stop(self, interrupted: Callable[[], bool]) -> bool:
        looks_infinite = self.store.largest > self._modest and self._depth > _DEPTH_ONCE_GROWING
        is_hopeless = self.thinned or self.raises or self.options > MOST_OPTIONS
        if is_hopeless or (looks_infinite and not self._is_patient):
            self.stop = Stop.STATES
        return super()._should_stop(interrupted)


def survey(
    system: ir.System,
    claims: Sequence[ir.Claim],
    progress: Progress = quiet,
    is_patient: bool = False,
) -> Survey | None:
    """Unless it `is_patient`, it soon gives up on a graph whose numbers go on growing."""
    if not system.tasks:
        return None
    bounds = initial_bounds(system)
    init = narrowed_init(system, bounds)
    values = _every_value(system, init.choices)
    narrowed = None if values is None else narrowed_system(system, init)
    tried = narrowed and _initial_options(narrowed, values or {})
    if not narrowed or not tried:
        return None
    space = _Counting(narrowed, values or {}, need_edges(claims), is_patient)
    space.options += tried
    space.run(progress, clock.expired)
    edges = (space.steps + space.store.count) * _casts(system, claims)
    if space.stop or space.raises or edges > MOST_EDGES:
        return None
    judge = Judge(space, claims, progress, clock.expired)
    refuted = judge.refutations()
    if clock.expired():
        return None
    decided = (each for each in claims if each in refuted or each not in judge.undecided)
    results = tuple(refuted.get(each) or result(each, Verdict.HOLDS, None) for each in decided)
    found = SystemResult(system.name, system.span.file, results, (space.exploration,))
    return Survey(found, space.options, edges, space.stutters, bounds)


def _every_value(system: ir.System, choices: Sequence[ir.Choice]) -> settings.Values | None:
    ranges = {
        each.name: range(each.low, choice.high.value + 1)
        for each, choice in zip(system.parameters, choices, strict=False)
        if isinstance(choice.high, ir.Const)
    }
    sizes = (each.stop - each.start for each in ranges.values())
    is_few = len(ranges) == len(system.parameters) and prod(sizes) <= _MOST_SETTINGS
    return {name: tuple(each) for name, each in ranges.items()} if is_few else None


def _initial_options(system: ir.System, values: settings.Values) -> int | None:
    """ACL2 tries each task's options with each value of the shared fields, then the assumptions."""
    count, given = system.tasks or 0, list(product(*values.values()))
    chosen = [column_of(each) for each in zip(*given, strict=True)]
    options, shared = 0, set[tuple[int, ...]]()
    for task in range(count):
        frame = init_frame(count, np.full(len(given), task), Tables(), chosen)
        for piece in outcomes(system.init, frame):
            columns = (piece.updates[each.name].tolist() for each in system.shared)
            shared.update(zip(*columns, strict=True))
            options += len(piece.frame)
            if options * max(len(shared), 1) > MOST_OPTIONS:
                return None
    options *= max(len(shared), 1)
    if system.assumptions:
        unassuming = replace(system, assumptions=())
        for states in Beginnings(unassuming, count, MOST_STATES, values).every():
            if (options := options + len(states) * count) > MOST_OPTIONS:
                return None
    return options


def _casts(system: ir.System, claims: Iterable[ir.Claim]) -> int:
    arities = {each.name: len(each.tasks) for each in system.eventualities}
    return sum(
        (system.tasks or 0) ** (arities[x.name] if x.kind is ir.ClaimKind.EVENTUALLY else 1)
        for x in claims
        if x.kind.needs_fairness
    )
