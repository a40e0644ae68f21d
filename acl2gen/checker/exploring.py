"""`check --tasks N`: the whole graph of each system, on the clock."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from acl2gen import clock, search
from acl2gen.diagnostics import Progress
from acl2gen.results import INTERRUPTED, TIME_LIMIT, SystemResult, Verdict
from acl2gen.search import plans
from acl2gen.search.beginnings import required
from acl2gen.search.judge import result, selected
from acl2gen.search.verdicts import hunts
from acl2gen.trusted import ir

_SECONDS_TO_REPORT = 1.2
"""After a signal, for the search to say what it covered."""
_SHARE_FOR_GLANCE = 0.05
_SECONDS_BEFORE_GLANCE = 1.0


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

    def tell() -> None:
        interim([each.result for each in searches])

    # The first is searched at once, and glanced at only if that turns out to take long.
    stages: list[Callable[[], None]] = [x.glance for x in searches[1:] if x.wants_glance]
    stages += (partial(each.explore, tell) for each in searches)
    try:
        for stage in stages:
            tell()
            stage()
    except KeyboardInterrupt as stop:
        if type(stop) is not KeyboardInterrupt:  # Another signal, which ends the command.
            raise
    finally:
        tell()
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
        self.wants_glance = bounds.depth is None and bounds.states is None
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
        clock.supervise(self._hunt_briefly, self._bounds.seconds * _SHARE_FOR_GLANCE)

    def _hunt_briefly(self) -> None:
        (tasks, values), plan = self._setting, replace(plans.glimpse(), runs=0)
        self.wants_glance = False
        (found,) = hunts(self._system, self._claims, {tasks: plan}, self._progress, values)
        self.result = self._with_bugs(self.result, found)

    def explore(self, tell: Callable[[], None]) -> None:
        bounds, start, is_done = self._bounds, time.process_time(), False
        run = partial(search.explore, self._system, self._tasks, claims=self._claims)

        def progress(message: str) -> None:
            self._progress(message)
            if self.wants_glance and time.process_time() - start > _SECONDS_BEFORE_GLANCE:
                self._hunt_briefly()
                tell()

        def work() -> None:
            nonlocal is_done
            found = run(
                settings=bounds.settings,
                depth=bounds.depth,
                max_states=bounds.states,
                max_memory=bounds.memory,
                seed=bounds.seed,
                progress=progress,
            )
            cause, before = found.explored[0].stopped_by, self.result
            self.result = replace(
                self._with_bugs(found, before),
                notes=(*before.notes, *found.notes),
                stopped_by=cause if cause in (INTERRUPTED, TIME_LIMIT) else None,
            )
            is_done = True

        clock.supervise(work, bounds.seconds, on_signal=_SECONDS_TO_REPORT)
        if not is_done:
            before = self.result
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
