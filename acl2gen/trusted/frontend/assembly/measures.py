"""Compiles the measures that a model writes for its proof of progress."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import TypeVar

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.assembly import methods
from acl2gen.trusted.frontend.data import roles
from acl2gen.trusted.frontend.declarations.layout import Part
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.frontend.symbolic.machine import Unit
from acl2gen.trusted.ir.walk import beyond_pair

_T = TypeVar("_T")


def of_system(unit: Unit) -> tuple[ir.TaskMeasures, ir.SystemMeasures]:
    parts = unit.layout.parts
    found = [_of_role(unit, part) for part in parts]
    if len(parts) == 1:
        return found[0]
    span, wholes = unit.layout.shape.span, [whole for _, whole in found]
    noblk = starver = None
    if any(each.noblk for each in wholes):
        noblk = by_role(unit, [each.noblk for each in wholes], build.boolean(True, span))
    if any(each.starver for each in wholes):
        starver = by_role(unit, [each.starver for each in wholes], roles.me(span))
    nstrv = measure_by_role(unit, [each.nstrv for each in wholes])
    return ir.TaskMeasures(), ir.SystemMeasures(noblk, nstrv, starver)


def by_role(unit: Unit, given: Sequence[ir.Expr | None], otherwise: ir.Expr) -> ir.Expr:
    span = unit.layout.shape.span
    *earlier, result = (each or otherwise for each in given)
    for part, each in reversed(list(zip(unit.layout.parts, earlier, strict=False))):
        result = build.if_(unit.layout.at(roles.me(span), part.places, span), each, result, span)
    return result


def measure_by_role(unit: Unit, given: Sequence[ir.Measure | None]) -> ir.Measure | None:
    if not (written := [each for each in given if each]):
        return None
    if odd := next((each for each in written if _shape(each) != _shape(written[0])), None):
        with unit.shapes.errors.collecting(within_system=True):
            message = "this measure must list tasks in the same places for each role"
            raise Refusal("unsupported", message, odd.span, "pad the others with zeros")
    rows, zero = [each.parts if each else () for each in given], build.integer(0, written[0].span)
    columns = zip_longest(*rows)
    return replace(written[0], parts=tuple(by_role(unit, each, zero) for each in columns))


def _shape(measure: ir.Measure) -> list[tuple[int, int, bool]]:
    return [(each.start, each.stop, each.descending) for each in measure.listings]


def _of_role(unit: Unit, part: Part) -> tuple[ir.TaskMeasures, ir.SystemMeasures]:
    shape = part.shape
    members, spans = shape.members, shape.spans

    def attempt(work: Callable[[], _T]) -> _T | None:
        with unit.shapes.errors.collecting(within_system=True):
            return work()
        return None

    def count(name: str, *allowed: int) -> int | None:
        if name not in members or name in (*shape.fields, *shape.steps, *shape.actions):
            return None
        allowed = allowed[:1] if len(unit.layout.parts) > 1 else allowed
        return attempt(partial(methods.arity, unit, members[name], allowed, spans[name]))

    def measure(name: str, tasks: int) -> ir.Measure | None:
        found = attempt(partial(methods.measure, unit, part, members[name], tasks, spans[name]))
        if found and (name, tasks) != ("nstrv", 1):
            attempt(partial(_check_plain, name, found))
        return found

    nlock = measure("nlock", 1) if count("nlock", 1) else None
    noblk = nstrv = starver = None
    if noblk_tasks := count("noblk", 1, 2):
        noblk = attempt(partial(methods.noblk, unit, part, noblk_tasks, spans["noblk"]))
    if nstrv_tasks := count("nstrv", 1, 2):
        nstrv = measure("nstrv", nstrv_tasks)
    if count("starver", 1):
        function, span = members["starver"], spans["starver"]
        starver = attempt(partial(methods.named_task, unit, part, function, "starver", span))
    if noblk and noblk_tasks == 2:
        attempt(partial(_check_pair, "noblk", noblk))
    if nstrv and nstrv_tasks == 2:
        attempt(partial(_check_pair, "nstrv", *nstrv.parts))
    return (
        ir.TaskMeasures(
            nlock, noblk if noblk_tasks == 2 else None, nstrv if nstrv_tasks == 2 else None
        ),
        ir.SystemMeasures(
            noblk if noblk_tasks == 1 else None, nstrv if nstrv_tasks == 1 else None, starver
        ),
    )


def _check_plain(name: str, measure: ir.Measure) -> None:
    if measure.listings:
        message = f"this `{name}` must have a fixed length; only ranks and `nstrv(self)` may not"
        raise Refusal("unsupported", message, measure.span, "use `sum`")


def _check_pair(name: str, *parts: ir.Expr) -> None:
    if found := beyond_pair(*parts):
        message = f"`{name}(self, other)` can read only those two tasks"
        help = f'to read the whole state, write `{name}(self)` and give the class `theory="system"`'
        raise Refusal("not-pairwise", message, found.span, help)
