"""Finds the steps at which a task waits by trying again, and so never counts as starved."""

from collections.abc import Iterator, Mapping, Set
from functools import cache, lru_cache
from itertools import islice, permutations

from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

_MOST_PATHS = 64

_Path = Mapping[ir.Expr, bool]
"""The values of the conditions on the way through a step."""


@lru_cache(maxsize=64)
def polling_steps(system: ir.System) -> tuple[str, ...]:
    """Those that may go round again, or on, according to what other tasks have done."""
    steps, copies = system.steps, _copies_of_others(system)
    shared = {each.name for each in system.shared}
    targets = [_targets(step, place) for place, step in enumerate(steps)]
    changes = [step.action.updates.keys() - {ir.LOC} for step in steps]
    working = {place for place, fields in enumerate(changes) if fields}
    sharing = {x for x in working if changes[x] & shared or steps[x].action.writes}

    @cache
    def reached(start: int, *avoided: int) -> set[int]:
        seen, pending = set[int](), {start} - {*avoided}
        while pending:
            seen |= pending
            pending = {to for each in pending for to in targets[each]} - seen - {*avoided}
        return seen

    def retries(place: int, back: int, out: int) -> bool:
        """Whether `back` leads here again with the work of `out` undone."""
        top = min(each for each in reached(place) if place in reached(each))
        if back == top != place and not _keeps(steps[place], back, shared):
            return False
        is_loop = place in reached(back, out, *(() if back <= place < out else (top,)))
        return is_loop or any(
            place in reached(back, *busy) and place not in reached(out, *busy)
            for busy in (working - {place}, sharing - {place})
            if _keeps(steps[place], back, shared)
        )

    polling = (
        step.shown
        for place, step in enumerate(steps)
        if _reads_others(step.action.updates[ir.LOC], copies)
        and any(retries(place, *ways) for ways in permutations(targets[place], 2))
    )
    return tuple(dict.fromkeys(polling))


def _targets(step: ir.Step, place: int) -> set[int]:
    """To stay and change nothing is to be blocked."""
    found = _values(step.action.updates[ir.LOC])
    is_blocked = step.may_stutter and _keeps(step, place, step.action.updates.keys() - {ir.LOC})
    return found - {place} if is_blocked else found


def _keeps(step: ir.Step, target: int, fields: Set[str]) -> bool:
    """Whether the step plainly leaves these fields alone whenever it goes to that place."""
    updates = step.action.updates
    outcomes = list(islice(_outcomes(updates[ir.LOC], {}), _MOST_PATHS))
    kept = (
        _is_field(value, name)
        for to, path in outcomes
        if isinstance(to, ir.Const) and to.value == target
        for name in updates.keys() & fields
        for value, _ in islice(_outcomes(updates[name], path), _MOST_PATHS)
    )
    return len(outcomes) < _MOST_PATHS and all(kept)


def _outcomes(expr: ir.Expr, path: _Path) -> Iterator[tuple[ir.Expr, _Path]]:
    def allows(condition: ir.Expr, value: bool) -> bool:
        atom, needed = _literal(condition, value)
        return path.get(atom, needed) == needed

    match found := walk.unnamed(expr):
        case ir.Op(operator=ir.Operator.IF, args=(test, yes, no)):
            for value, branch in ((True, yes), (False, no)):
                if allows(test, value):
                    yield from _outcomes(branch, dict([*path.items(), _literal(test, value)]))
        case ir.Op(operator=ir.Operator.OR | ir.Operator.AND, args=(test, rest)) if not allows(
            test, found.operator is ir.Operator.OR
        ):
            yield from _outcomes(rest, path)
        case _:
            yield found, path


def _literal(condition: ir.Expr, value: bool) -> tuple[ir.Expr, bool]:
    match found := walk.unnamed(condition):
        case ir.Op(operator=ir.Operator.NOT):
            return _literal(found.args[0], not value)
    return found, value


def _is_field(expr: ir.Expr, name: str) -> bool:
    is_own = isinstance(expr, ir.Read) and _is_own(expr)
    return (is_own or isinstance(expr, ir.ReadShared)) and getattr(expr, "field", None) == name


def _is_own(read: ir.Read) -> bool:
    task = walk.unnamed(read.task)
    return isinstance(task, ir.Var) and task.name == ir.SELF


def _values(expr: ir.Expr) -> set[int]:
    """The steps that an expression may give."""

    values: dict[ir.Expr, set[int]] = {}
    for each in walk.nodes(expr):
        match each:
            case ir.Const():
                values[each] = {each.value}
            case ir.Named():
                values[each] = values[each.value]
            case ir.Op(operator=ir.Operator.IF):
                values[each] = values[each.args[1]] | values[each.args[2]]
            case _:
                values[each] = set()
    return values[expr]


def _copies_of_others(system: ir.System) -> set[str]:
    """The task's own fields that depend on shared ones or on other tasks."""
    updates = [each for step in system.steps for each in step.action.updates.items()]
    copies: set[str] = set()
    while more := {
        name
        for name, value in updates
        if name not in (ir.LOC, *copies) and _reads_others(value, copies)
    }:
        copies |= more
    return copies


def _reads_others(expr: ir.Expr, copies: set[str]) -> bool:
    return any(
        isinstance(each, ir.ReadShared)
        or (isinstance(each, ir.Read) and (each.field in copies or not _is_own(each)))
        for each in walk.nodes(expr)
    )
