"""`check --tasks N`: the whole graph of each system, on the clock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from acl2gen import clock, ir, search
from acl2gen.diagnostics import Progress
from acl2gen.results import INTERRUPTED, TIME_LIMIT, SystemResult, Verdict
from acl2gen.search import plans
from acl2gen.search.beginnings import required
from acl2gen.search.judge import result, selected
from acl2gen.search.survey import hunts

_SECONDS_TO_REPORT = 1.2
"""After a signal, for the search to say what it covered."""
_SHARE_FOR_GLANCE = 0.05


@dataclass(frozen=True)
class Bounds:
    depth: int | None
    states: int | None
    memory: int | None
    seconds: float
    seed: int
    settings: Mapping[str, int]


def explore_each(
    asked: Sequence[tuple[ir.System, int]],
    selects: Callable[[ir.Claim], bool],
    bounds: Bounds,
    progress: Progress,
    interim: Callable[[list[SystemResult]], object],
) -> list[SystemResult]:
    """Searches each system with its number of tasks. After Ctrl-C it returns what is known."""
    searches = [_Search(system, tasks, selects, bounds, progress) for system, tasks in asked]
    stages = [each.glance for each in searches if not each.is_bounded]
    try:
        for stage in (*stages, *(each.explore for each in searches)):
            interim([each.result for each in searches])
            stage()
    except KeyboardInterrupt as stop:
        if type(stop) is not KeyboardInterrupt:  # Another signal, which ends the command.
            raise
    finally:
        interim([each.result for each in searches])
    return [each.result for each in searches]


class _Search:
    def __init__(
        self,
        system: ir.System,
        tasks: int,
        selects: Callable[[ir.Claim], bool],
        bounds: Bounds,
        progress: Progress,
    ) -> None:
        self._setting = required(system, tasks, bounds.settings)
        self._system, self._tasks, self._bounds, self._progress = system, tasks, bounds, progress
        self._claims = selected(system, filter(selects, system.claims))
        self.is_bounded = bounds.depth is not None or bounds.states is not None
        unknown = (
            result(x, Verdict.UNPROVED, "interrupted before a verdict") for x in self._claims
        )
        self.result = SystemResult(
            system.name,
            system.span.file,
            tuple(unknown),
            notes=system.notes,
            tasks=self._setting.tasks,
            settings={name: value for name, (value,) in self._setting.values.items()},
            stopped_by=INTERRUPTED,
        )

    def glance(self) -> None:
        """So that a shallow bug does not wait for a large graph, of this system or another."""
        tasks, values = self._setting
        plan = replace(plans.glimpse(), runs=0)

        def work() -> None:
            (found,) = hunts(self._system, self._claims, {tasks: plan}, self._progress, values)
            self.result = self._with_bugs(self.result, found)

        clock.supervise(work, self._bounds.seconds * _SHARE_FOR_GLANCE)

    def explore(self) -> None:
        bounds, before = self._bounds, self.result
        run = partial(search.explore, self._system, self._tasks, claims=self._claims)

        def work() -> None:
            found = run(
                settings=bounds.settings,
                depth=bounds.depth,
                max_states=bounds.states,
                max_memory=bounds.memory,
                seed=bounds.seed,
                progress=self._progress,
            )
            cause = found.explored[0].stopped_by
            self.result = replace(
                self._with_bugs(found, before),
                notes=(*before.notes, *found.notes),
                stopped_by=cause if cause in (INTERRUPTED, TIME_LIMIT) else None,
            )

        clock.supervise(work, bounds.seconds, on_signal=_SECONDS_TO_REPORT)
        if self.result is before:
            reason = f"out of time: the time limit of {bounds.seconds:g} CPU seconds ended the work"
            claims = (x if x.trace else replace(x, reason=reason) for x in before.claims)
            self.result = replace(before, claims=tuple(claims), stopped_by=TIME_LIMIT)

    @staticmethod
    def _with_bugs(known: SystemResult, other: SystemResult) -> SystemResult:
        claims = (
            theirs if theirs.verdict is Verdict.REFUTED and own.verdict != theirs.verdict else own
            for own, theirs in zip(known.claims, other.claims, strict=True)
        )
        return replace(known, claims=tuple(claims))
