"""Works out a costly table once for all the outcomes of a search that give it the same inputs."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from acl2gen.search.program import values_in
from acl2gen.search.states import Array, Frame
from acl2gen.search.tables import Memo
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

_FEWEST_ENTRIES = 64


def shared_values(frame: Frame, exprs: Sequence[ir.Expr]) -> list[Array]:
    """As `values_in`, where only `SELF` is bound."""
    costly = [each for each in exprs if len(frame) >= _FEWEST_ENTRIES and _inputs(each)]
    plain = [each for each in exprs if each not in costly]
    found = dict(zip(plain, values_in(frame, plain) if plain else (), strict=True))
    return [found[each] if each in found else _once(frame, each) for each in exprs]


def _once(frame: Frame, expr: ir.Expr) -> Array:
    inputs = np.stack(values_in(frame, _inputs(expr)))
    if inputs.dtype == object:
        return values_in(frame, (expr,))[0]
    assert isinstance(expr.type, ir.TableType)
    memos, key = frame.states.tables[expr.type].made, (expr, frame.states.tasks)
    if key not in memos:
        memos[key] = Memo(len(inputs))
    words = inputs.astype(np.int64).view(np.uint64)
    return memos[key](words, lambda fresh: values_in(frame.take(fresh), (expr,))[0])


@lru_cache(maxsize=1024)
def _inputs(expr: ir.Expr) -> tuple[ir.Expr, ...]:
    """All that a table made by a fold depends on; nothing, if a fold reads each task's field."""
    free, found = walk.free_variables(expr), dict[object, ir.Expr]()
    if not isinstance(expr.type, ir.TableType) or not walk.has_fold(expr):
        return ()
    for each in free:
        match each:
            case ir.Read() if free[each] - {ir.SELF}:
                return ()
            case ir.ReadShared():
                found[each.field] = each
            case ir.Chosen():
                found[each.slot] = each
            case ir.Var(name=ir.SELF):
                found[None] = each
            case ir.Read():
                found[each] = each
    return tuple(found.values())
