"""What each turn of a loop writes in its own task, as a write to all the tasks."""

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.control.accumulators import Turns
from acl2gen.trusted.frontend.control.turn import Broadcast, Turn
from acl2gen.trusted.frontend.data import access, roles
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.frontend.symbolic.machine import Purpose
from acl2gen.trusted.frontend.symbolic.store import Slot


def check_own_task(loop: Broadcast, turn: Turn, carried: dict[Slot, ir.Expr]) -> None:
    """In the mover's own turn, what was written through `self` would show."""
    m, me = loop.m, roles.me(loop.span)
    for each in turn.effects.reads:
        is_own = each.turn == loop.name and each.field not in m.layout.shared
        if is_own and Slot(ir.SELF, each.field) in carried:
            is_seen = [
                x.live if m.is_stale(each.field) else roles.is_me(m, x, loop.span)
                for x in loop.tasks()
            ]
            when = build.and_(loop.span, each.when, build.or_(loop.span, *is_seen))
            if not build.is_const(loop.at(when)(me), False):
                field = each.field.rpartition(".")[2]
                raise loop.refusal(f"one reads the `{field}` that another writes in `self`")


def spread(loop: Broadcast, turn: Turn, turns: Turns, carried: dict[Slot, ir.Expr]) -> None:
    m, span, own = loop.m, loop.span, turn.store.of(loop.name)
    me, target = roles.me(span), ir.Var(ir.INT, span, ir.TARGET)
    for task in loop.tasks():
        part = m.layout.parts[task.role]
        for name in (x for each in part.variables.values() for x in each.fields):
            if access.WRITTEN + name not in own:
                continue
            _check_alone(loop, name, turn, Slot(ir.SELF, name) in carried)
            value, written = (
                loop.at(loop.independent(own[each], f"what one writes in `{name}`"))
                for each in (name, access.WRITTEN + name)
            )
            for slot, number in ((ir.SELF, me), (ir.TARGET, target)):
                test = build.and_(span, turns.takes(number), written(number))
                if slot == ir.TARGET:
                    test = build.and_(span, test, build.not_(loop.at(task.live)(number), span))
                elif task.apart or (m.part and m.part is not part):
                    continue
                new = build.if_(test, value(number), m.current(slot, name, span), span)
                m.store = m.store.set(slot, name, new)
            if m.purpose is Purpose.INIT and m.part:
                message = "a task's init can assign only its own fields"
                raise Refusal("foreign-write", message, loop.span)


def _check_alone(loop: Broadcast, name: str, turn: Turn, is_carried: bool) -> None:
    """No turn may see the field of a task that has a turn of its own."""
    span, own = loop.span, loop.name
    written = loop.at(turn.store.of(own)[access.WRITTEN + name])
    seen = [x.task for x in turn.effects.reads if x.field == name and x.turn != own]
    for index in (*seen, *([roles.me(span)] * is_carried)):
        when = build.and_(span, groups.passes(loop.group, index, span), written(index))
        if not build.is_const(when, False):
            field = name.rpartition(".")[2]
            raise loop.refusal(f"one reads the `{field}` that another may write")
