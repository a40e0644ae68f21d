"""Follows the cycles of an outline in real states, and refutes a claim with one that repeats."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, cycle, islice, product

import numpy as np

from acl2gen.results import ClaimResult, Shift, Shown, ShownTask, Trace, Verdict, scene_of
from acl2gen.search import confirm
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.judge import result
from acl2gen.search.liveness import Lasso, Lassos, confirmed, eventuality
from acl2gen.search.replay import replayed
from acl2gen.search.shifting.outlines import Outline, Outliner, growing_cells
from acl2gen.search.shifting.turns import Stretch, worlds_of
from acl2gen.search.space import Path, Space
from acl2gen.trusted import ir

_KINDS = (ir.ClaimKind.STARVATION, ir.ClaimKind.RECURS, ir.ClaimKind.EVENTUALLY)
_REPLAYED_TURNS = 3
_MOST_LEADING_TURNS = 3
"""Before every number shifts as it will for ever."""
_MOST_PERIOD = 2


def refutations(
    space: BreadthFirst, claims: Sequence[ir.Claim], interrupted: Callable[[], bool]
) -> dict[ir.Claim, ClaimResult]:
    """For the claims that an incomplete search has left standing."""
    system, found = space.system, dict[ir.Claim, ClaimResult]()
    claims = [each for each in claims if each.kind in _KINDS]
    growing = growing_cells(space) if claims and space.store.count else frozenset()
    # A claim goes on to a finer outline only if the coarser one suggested something.
    for widest_gap in (0, 1, space.tasks + 1) if growing else ():
        if not claims or interrupted():
            break
        outline = Outline(space, Outliner(system, space.tasks, growing, widest_gap))
        outline.run(interrupted=interrupted)
        lassos = Lassos(outline, interrupted)
        suggested = {x: lasso for x in claims if (lasso := lassos.against(x))}
        for claim, lasso in suggested.items():
            if trace := _trace(outline, claim, lasso):
                reason = confirmed(system, claim, lasso.tasks, trace)
                found[claim] = result(claim, Verdict.REFUTED, reason, _one_turn(trace))
        claims = [each for each in (suggested if widest_gap else claims) if each not in found]
    return found


def _trace(outline: Outline, claim: ir.Claim, lasso: Lasso) -> Trace | None:
    """Several turns, replayed by CPython."""
    system, loop = outline.system, lasso.path.loop or 0
    real, length = Space(system, outline.tasks), len(lasso.path.movers) - loop
    states = real.begin(outline.store.states(np.array(lasso.path.states[:1]))).tolist()
    following, movers = _followed(outline, real, lasso.path), list[int]()
    for leading, period in product(range(_MOST_LEADING_TURNS + 1), range(1, _MOST_PERIOD + 1)):
        start, turn = loop + leading * length, period * length
        end = start + turn * _REPLAYED_TURNS
        for mover, state in islice(following, max(end - len(movers), 0)):
            movers.append(mover)
            states.append(state)
        if not turn or len(movers) < end:
            return None
        ids = (np.array(states[at : at + turn + 1]) for at in range(start, end, turn))
        first, second, *later = map(real.store.states, ids)
        slots = [divmod(each, real.tasks)[::-1] for each in movers[start : start + turn]]
        worlds = worlds_of(system, first, second)
        stretch = Stretch(system, worlds, slots) if worlds else None
        if not (stretch and stretch.goes_on_as(worlds_of(system, second, later[0]))):
            continue
        if stretch.repeats_fairly() and _refutes(stretch, claim, lasso.tasks):
            path = Path(tuple(states[: end + 1]), tuple(movers[:end]), start)
            trace = replayed(real, path, closes=False)
            return trace if _is_begun(system, claim, lasso.tasks, trace) else None
    return None


def _followed(outline: Outline, real: Space, path: Path) -> Iterator[tuple[int, int]]:
    """Each mover and the real state that it reaches, round and round while the moves can be made.

    Of several outcomes, it takes one that has the outline of the path's state.
    """
    outlines = outline.outliner(outline.store.states(np.array(path.states[1:])))
    steps, here = list(zip(path.movers, outlines, strict=True)), np.array([0])
    for mover, wanted in chain(steps, cycle(steps[path.loop :])):
        edges = real.follow(here, list(real.attempts(here, real.inspect(here).moves())))
        targets = edges.target[edges.mover == mover]
        if not len(targets):
            return
        found = outline.outliner(real.store.states(targets))
        here = targets[[found.index(wanted) if wanted in found else 0]]
        yield mover, int(here[0])


def _refutes(stretch: Stretch, claim: ir.Claim, tasks: Sequence[int]) -> bool:
    system, task = stretch.system, tasks[0]
    taken = stretch.steps_of(task)
    if claim.kind is ir.ClaimKind.STARVATION:
        return not taken and stretch.never_excuses(task)
    if claim.kind is ir.ClaimKind.RECURS:
        return claim.name not in taken
    return stretch.never_fulfils(eventuality(system, claim), tasks)


def _is_begun(system: ir.System, claim: ir.Claim, tasks: Sequence[int], trace: Trace) -> bool:
    """The real states on the way to the stretch may differ from those of the outline."""
    if claim.kind is not ir.ClaimKind.EVENTUALLY:
        return True
    starts = confirm.unfulfilled_from(system, eventuality(system, claim), tasks, trace)
    return bool(starts) and starts[0] <= _end_of_turn(trace)


def _end_of_turn(trace: Trace) -> int:
    loop = trace.loop or 0
    return loop + (len(trace.steps) - loop) // _REPLAYED_TURNS


def _one_turn(trace: Trace) -> Trace:
    trace = replace(trace, steps=trace.steps[: _end_of_turn(trace)])
    before, after = (scene_of(trace.states[at]) for at in (trace.loop or 0, -1))
    pairs = zip(map(_values, before.tasks), map(_values, after.tasks), strict=True)
    owners = ((task, old, new) for task, (old, new) in enumerate(pairs))
    shifts = []
    for task, old, new in (*owners, (None, before.shared, after.shared)):
        for name in (each for each in old if old[each].data != new[each].data):
            by = tuple(map(int.__sub__, _numbers(new[name].data), _numbers(old[name].data)))
            shifts.append(Shift(task, name, by[0] if isinstance(old[name].data, int) else by))
    return replace(trace, shifts=tuple(shifts))


def _values(task: ShownTask) -> Mapping[str, Shown]:
    return {**task.fields, **{f"local.{name}": each for name, each in task.locals.items()}}


def _numbers(data: object) -> Iterator[int]:
    """A task is no number."""
    if isinstance(data, dict):
        data = [each for key, each in data.items() if (key, len(data)) != ("task", 1)]
    if isinstance(data, list):
        yield from chain.from_iterable(map(_numbers, data))
    elif isinstance(data, int) and not isinstance(data, bool):
        yield data
