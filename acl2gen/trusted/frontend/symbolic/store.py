"""What a move has written so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic import build

MADE_UP = "made up "
"""Starts the fields of a collection that only locals hold."""


class Slot(NamedTuple):
    """A field of the task that a variable stands for. `SELF` also has the shared fields.

    `TARGET` is any task as `self.tasks` shows it. Other variables are those of loops in progress.
    """

    task: str
    field: str

    @property
    def is_made_up(self) -> bool:
        return self.field.startswith(MADE_UP)


@dataclass(frozen=True, eq=False)
class Store:
    slots: Mapping[Slot, ir.Expr] = field(default_factory=dict)

    def of(self, task: str) -> dict[str, ir.Expr]:
        return {slot.field: value for slot, value in self.slots.items() if slot.task == task}

    def get(self, task: str, name: str) -> ir.Expr | None:
        return self.slots.get(Slot(task, name))

    def set(self, task: str, name: str, value: ir.Expr) -> "Store":
        return Store({**self.slots, Slot(task, name): value})

    def within(self, earlier: "Store") -> "Store":
        """Without the collections that were made since."""
        kept = {k: v for k, v in self.slots.items() if k in earlier.slots or not k.is_made_up}
        return self if len(kept) == len(self.slots) else Store(kept)


def merged(
    test: ir.Expr, a: Store, b: Store, before: Callable[[Slot, Span], ir.Expr], span: Span
) -> Store:
    if a is b:
        return a
    slots = {}
    for slot, either in {**a.slots, **b.slots}.items():
        then, otherwise = (
            side.slots.get(slot) or (either if slot.is_made_up else before(slot, span))
            for side in (a, b)
        )
        slots[slot] = then if then is otherwise else build.if_(test, then, otherwise, span)
    return Store(slots)
