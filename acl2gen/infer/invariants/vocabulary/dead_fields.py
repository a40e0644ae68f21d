"""Where a task's field is dead: nobody will read it before the task assigns it again."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from acl2gen.infer import build
from acl2gen.infer.invariants.syntax import operator_of, outcomes
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, nodes

_MOST_BRANCHES = 12


def dead_places(system: ir.System) -> dict[str, frozenset[int]]:
    """By field. It only steers the search, so it need not be exact."""
    places = range(len(system.steps))
    if system.redirects or len(places) == 1:
        return {}
    claimed = [x for each in system.invariants for x in each.clauses]
    claimed += (x for each in system.refinements for x in each.image.values())
    public = {each.field for each in _reads(map(build.canonical, claimed))}
    own = {each.name: build.read(each) for each in system.fields}
    used = [set[str]() for _ in places]
    edges: list[tuple[int, int, set[str]]] = []
    for place, move in system.moves:
        action = move.action
        tests = (move.guard, action.passes, *(each.condition for each in action.hazards))
        read = [build.canonical(x) for x in (*tests, *action.writes.values()) if x]
        updates = {name: build.canonical(each) for name, each in action.updates.items()}
        read += (
            x for name, each in updates.items() for x in _parts(each) if x is not own.get(name)
        )
        for each in _reads(read):
            (used[place] if each.task is build.SELF else public).add(each.field)
        for branch in islice(_branches(updates), _MOST_BRANCHES):
            kept = {name for name, same in own.items() if same in outcomes(branch.get(name, same))}
            target = branch[ir.LOC]
            edges.append((place, target.value if isinstance(target, ir.Const) else place, kept))
    for _ in places:
        for source, successor, kept in reversed(edges):
            used[source] |= kept & used[successor]
    private = (name for name in own if name not in public and name != ir.LOC)
    return {name: frozenset(x for x in places if name not in used[x]) for name in private}


def _parts(update: ir.Expr) -> list[ir.Expr]:
    """Its outcomes, and the tests that choose among them."""
    choices = (each for each in nodes(update) if operator_of(each) is ir.Operator.IF)
    return [*outcomes(update), *(children(each)[0] for each in choices)]


def _branches(updates: Mapping[str, ir.Expr]) -> Iterator[Mapping[str, ir.Expr]]:
    """The updates, for each way in which the next location is chosen."""
    if operator_of(updates[ir.LOC]) is not ir.Operator.IF:
        yield updates
        return
    test = children(updates[ir.LOC])[0]
    for side in (1, 2):
        yield from _branches({name: _taking(x, test, side) for name, x in updates.items()})


def _taking(update: ir.Expr, test: ir.Expr, side: int) -> ir.Expr:
    is_by_test = operator_of(update) is ir.Operator.IF and children(update)[0] is test
    return children(update)[side] if is_by_test else update


def _reads(exprs: Iterable[ir.Expr]) -> Iterator[ir.Read]:
    return (each for each in nodes(*exprs) if isinstance(each, ir.Read))
