"""Finds the steps at which a task waits by trying again, and so never counts as starved."""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from itertools import islice, permutations

from acl2gen import ir
from acl2gen.ir import walk

_MOST_PATHS = 64

_Path = Mapping[ir.Expr, bool]
"""The values of the conditions on the way through a step."""


@lru_cache(maxsize=64)
def polling_steps(system: ir.System) -> tuple[str, ...]:
    """Those that may go round again, or on, according to what other tasks have done."""
    moves = [step.action.updates[ir.LOC] for step in system.steps]
    targets = [
        _values(move) - ({place} if _blocks_in_place(system.steps[place], place) else set())
        for place, move in enumerate(moves)
    ]
    copies = _copies_of_others(system)

    @cache
    def reached(start: int, *avoided: int) -> set[int]:
        seen, pending = set[int](), {start} - {*avoided}
        while pending:
            seen |= pending
            pending = {to for each in pending for to in targets[each]} - seen - {*avoided}
        return seen

    def retries(place: int) -> bool:
        """Whether one way on leads back here, and not just by starting the outermost loop again."""
        top = min(each for each in reached(place) if place in reached(each))
        return any(
            place in (reached(back, out) if back <= place < out else reached(back, out, top))
            for back, out in permutations(targets[place], 2)
        )

    polling = (
        step.shown
        for place, step in enumerate(system.steps)
        if _reads_others(moves[place], copies) and retries(place)
    )
    return tuple(dict.fromkeys(polling))


def _blocks_in_place(step: ir.Step, place: int) -> bool:
    """Whether it plainly changes nothing whenever it stays at its place, which is to be blocked."""
    updates = step.action.updates
    outcomes = list(islice(_outcomes(updates[ir.LOC], {}), _MOST_PATHS))
    staying = (path for to, path in outcomes if isinstance(to, ir.Const) and to.value == place)
    kept = (
        _is_field(value, name)
        for path in staying
        for name in updates.keys() - {ir.LOC}
        for value, _ in islice(_outcomes(updates[name], path), _MOST_PATHS)
    )
    return step.may_stutter and len(outcomes) < _MOST_PATHS and all(kept)


def _outcomes(expr: ir.Expr, path: _Path) -> Iterator[tuple[ir.Expr, _Path]]:
    match found := walk.unnamed(expr):
        case ir.Op(operator=ir.Operator.IF, args=(test, yes, no)):
            while (
                isinstance(test := walk.unnamed(test), ir.Op) and test.operator is ir.Operator.NOT
            ):
                test, yes, no = test.args[0], no, yes
            for value, branch in ((True, yes), (False, no)):
                if path.get(test, value) == value:
                    yield from _outcomes(branch, {**path, test: value})
        case _:
            yield found, path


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
