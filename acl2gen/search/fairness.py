"""Checks a lasso against the definition of fairness, move by move, and says why it is fair."""

from acl2gen.results import Trace, listed, scene_of
from acl2gen.search.moves import Move, Standing, Waits, repertoire
from acl2gen.search.space import Path
from acl2gen.trusted import ir


def reasons(
    system: ir.System, trace: Trace, path: Path, found: Waits, standing: Standing
) -> tuple[str, ...] | None:
    """Why nothing is demanded of each move that the cycle passes over. None if it is."""
    states, names = trace.states, [each.name for each in scene_of(trace.initial).tasks]
    rows = range(trace.loop or 0, len(states))
    said: dict[str, list[str]] = {}
    for task, name in enumerate(names):
        untaken: dict[str, list[str]] = {}
        for move in repertoire(system).moves:
            place = system.steps[move.place].name
            there = [row for row in rows if states[row].tasks[task][ir.LOC] == place]
            mover = move.slot * trace.tasks + task
            if not there or any(path.movers[row : row + 1] == (mover,) for row in there):
                continue
            demanded = [row for row in there if standing.demanded[move.slot, task, row]]
            if demanded and (move.step.fair is ir.Fairness.STRONG or len(demanded) == len(rows)):
                return None
            acts = any(role.acts and move.place in role.places for role in system.roles)
            why = _why(move, task, rows, there, demanded, found)
            if acts:
                untaken.setdefault(why or "never enabled", []).append(move.step.shown)
            else:
                said.setdefault(_staying(move, why, bool(demanded)), []).append(name)
        if untaken:
            parts = (f"{listed(x)} {'are' if x[1:] else 'is'} {why}" for why, x in untaken.items())
            said.setdefault("; ".join(parts), []).append(name)
    return tuple(f"{', '.join(tasks)}: {words}" for words, tasks in said.items())


def _why(
    move: Move, task: int, rows: range, there: list[int], demanded: list[int], found: Waits
) -> str:
    """Nothing, if it is blocked throughout."""
    known = {row: found.known(move.slot, task, row) for row in there}
    if not any(acts or not is_whole for acts, _, is_whole in known.values()):
        return ""
    if move.step.fair is ir.Fairness.NONE:
        return "not fair"
    if not demanded:
        return "free to change nothing"
    row = next(each for each in rows[1:] if each not in demanded)
    lapse = "free to change nothing" if known[row][0] else "blocked"
    return f"{lapse} after step {row}, and only weakly fair"


def _staying(move: Move, why: str, is_ever_demanded: bool) -> str:
    if move.step.final:
        return "finished"
    if not why:
        return f"blocked at {move.step.shown} throughout"
    return f"{'at' if is_ever_demanded else 'resting at'} {move.step.shown}, which is {why}"
