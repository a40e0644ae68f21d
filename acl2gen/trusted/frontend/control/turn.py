"""One turn of a loop of any length, compiled for any number."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.data import access
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, rows, values
from acl2gen.trusted.frontend.symbolic.flow import Exits, Jump
from acl2gen.trusted.frontend.symbolic.machine import Edit, Effects, Machine
from acl2gen.trusted.frontend.symbolic.store import Store
from acl2gen.trusted.frontend.symbolic.values import Group, TaskRef, Value
from acl2gen.trusted.ir.walk import nodes

_ADVICE = (
    "a turn may change one task, or its own key of a collection, and add to a sum, an extreme, a"
    " flag, a set or a list; use `min(..., key=...)` for the best, or `await` in each turn"
)
KEPT = values.Compound()
"""What a local held when the turn began, where the turn never reads that."""


@dataclass(frozen=True)
class Turn:
    exits: Exits
    store: Store
    locals: dict[str, Value]
    effects: Effects
    edits: Sequence[Edit]


class Broadcast:
    def __init__(
        self,
        m: Machine,
        node: ast.For,
        group: Group,
        turn_of: Callable[[Value], Exits],
        *,
        may_regroup: bool = False,
        is_regrouped: bool = False,
    ) -> None:
        self.may_regroup, self.is_regrouped = may_regroup, is_regrouped
        self.m, self.node, self.group, self.turn_of = m, node, group, turn_of
        self.span = m.span(node)
        groups.require_bounded(group, m.span(node.iter))
        self.var = m.variable(getattr(node.target, "id", "t"), self.span, group.domain)
        self.name = rows.name_of(self.var)
        self.unknowns: set[ir.Expr] = set()

    def refusal(self, problem: str) -> Refusal:
        message = f"the turns of this loop depend on each other: {problem}"
        return Refusal("loop", message, self.span, _ADVICE)

    def unknown(self, kind: ir.Type) -> ir.Expr:
        self.unknowns.add(found := self.m.unknown(self.span, kind))
        return found

    def tasks(self) -> list[TaskRef]:
        """The turn's own task, in each role that it may have."""
        m, span = self.m, self.span
        if self.group.domain:
            return []
        parts = m.layout.parts if self.group.role is None else [m.layout.parts[self.group.role]]
        given = values.options(self.group.element(self.var), span)
        own = {x.role: x for _, x in given if isinstance(x, TaskRef) and x.index is self.var}
        never = build.boolean(False, span)
        return [own.get(part.number) or TaskRef(part.number, self.var, never) for part in parts]

    def own_slots(self) -> Store:
        m, store = self.m, self.m.store
        with m.apart() as effects:
            for task in self.tasks():
                for variable in m.layout.parts[task.role].variables.values():
                    for name in (x for x in variable.fields if x not in m.layout.shared):
                        store = store.set(
                            self.name, name, access.read_field(m, task, name, self.span)
                        )
            effects.reads.clear()
        return store

    def run(self, store: Store, held: dict[str, Value]) -> Turn:
        """One turn, to wherever it ends."""
        m, span, outer = self.m, self.span, self.m.turns
        before, m.turns = (m.store, m.frame.locals), {**m.turns, self.name: self.tasks()}
        m.store, m.frame.locals, edits = store, held, len(m.edits)
        try:
            with m.apart() as effects:
                exits = self.turn_of(self.group.element(self.var))
                returned = exits.by.get(Jump.RETURN)
                flow.land(m, exits, Jump.BREAK, span)
                if returned:
                    is_all = exits.total and len(exits.by) == 1
                    m.store = (
                        returned.store
                        if is_all
                        else m.merged(returned.when, returned.store, m.store, span)
                    )
            self._note_own_items(edits)
            return Turn(exits, m.store.within(store), m.frame.locals, effects, m.edits[edits:])
        finally:
            m.turns, (m.store, m.frame.locals) = outer, before

    def _note_own_items(self, start: int) -> None:
        own, edits = groups.parts_of(self.group, self.var, self.span), self.m.edits
        for at, each in enumerate(edits[start:], start):
            if len(each.keys) == len(own) and all(map(build.same, each.keys, own)):
                edits[at] = each if self.is_regrouped else each._replace(loop=self.node)

    def independent(self, expr: ir.Expr, what: str) -> ir.Expr:
        if not self.unknowns.isdisjoint(nodes(expr)):
            raise self.refusal(f"{what} rests on what earlier turns did")
        return expr

    def at(self, expr: ir.Expr) -> Callable[[ir.Expr], ir.Expr]:
        return lambda number: self.m.renamed(expr, self.name, number)
