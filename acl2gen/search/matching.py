"""Decides whether an action can give certain values, even when its choices are unbounded."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from acl2gen.search.actions import WIDEST_CHOICE, outcomes
from acl2gen.search.program import values_in
from acl2gen.search.states import Array, Frame, roomy
from acl2gen.trusted import ir
from acl2gen.trusted.ir import walk

_FEWEST_TRIED = 1 << 23
"""Outcomes, where several wide choices multiply."""


@dataclass(frozen=True, eq=False)
class RowMatch:
    """By row of the frame."""

    possible: Array
    undecided: Array
    """No match was found, but a choice was thinned to a few values, or there were too many."""


def match(action: ir.Action, frame: Frame, wanted: Mapping[str, Array]) -> RowMatch:
    """`wanted` has values, by row, for some of the updated fields. No two entries share a row."""

    def solve(frame: Frame, low: Array, high: Array | None) -> tuple[Array, Array]:
        solved, value = np.zeros(len(frame), bool), low
        for name, values in wanted.items():
            if pin := _pin(action.updates[name], len(frame.chosen)):
                pinned, offset = values_in(frame, pin)
                value = np.where(pinned, roomy(values[frame.rows]) - roomy(offset), value)
                solved |= pinned
        # When the solution is out of range, any value within it shows the mismatch.
        value = np.maximum(value, low)
        return solved, value if high is None else np.minimum(value, high)

    rows = len(frame.states)
    possible, thinned = np.zeros(rows, bool), np.zeros(rows, bool)
    spare = max(_FEWEST_TRIED, WIDEST_CHOICE * len(frame))
    for piece in outcomes(action, frame, solve) if len(frame) else ():
        at = piece.frame.rows
        agrees, may_agree = piece.completes.copy(), piece.thinned.copy()
        for name, values in wanted.items():
            agrees &= (same := piece.updates[name] == values[at])
            may_agree &= same | _is_chosen(action.updates[name])
        possible[at[agrees]] = True
        thinned[at[may_agree]] = True
        if (spare := spare - len(at)) < 0 or possible[frame.rows].all():
            thinned[frame.rows[frame.places >= piece.frame.places[-1]]] = True
            break
    return RowMatch(possible, thinned & ~possible)


@lru_cache(maxsize=1024)
def _is_chosen(update: ir.Expr) -> bool:
    return any(isinstance(each, ir.Chosen) for each in walk.nodes(update))


@lru_cache(maxsize=1024)
def _pin(update: ir.Expr, slot: int) -> tuple[ir.Expr, ir.Expr] | None:
    """A condition under which the update is the choice plus an offset, and that offset.

    Both read earlier choices only.
    """
    span = update.span
    never = (ir.Const(ir.BOOL, span, False), ir.Const(ir.INT, span, 0))
    unknown: set[ir.Expr] = set()
    pins: dict[ir.Expr, tuple[ir.Expr, ir.Expr]] = {}
    for expr in walk.nodes(update):
        later_choice = isinstance(expr, ir.Chosen) and expr.slot >= slot
        if later_choice or not unknown.isdisjoint(walk.children(expr)):
            unknown.add(expr)
        match expr:
            case ir.Chosen() if expr.slot == slot:
                pins[expr] = (ir.Const(ir.BOOL, span, True), never[1])
            case ir.Named() if expr.value in pins:
                pins[expr] = pins[expr.value]
            case ir.Op(operator=ir.Operator.IF, args=(test, then, otherwise)):
                if test not in unknown and (then in pins or otherwise in pins):
                    yes, no = pins.get(then, never), pins.get(otherwise, never)
                    pins[expr] = (
                        ir.Op(ir.BOOL, span, ir.Operator.IF, (test, yes[0], no[0])),
                        ir.Op(ir.INT, span, ir.Operator.IF, (test, yes[1], no[1])),
                    )
            case ir.Op(operator=ir.Operator.ADD | ir.Operator.SUB, args=(left, right)):
                if expr.operator is ir.Operator.ADD and right in pins:
                    left, right = right, left
                if left in pins and right not in unknown:
                    when, offset = pins[left]
                    pins[expr] = (when, ir.Op(ir.INT, span, expr.operator, (offset, right)))
    return pins.get(update)
