"""What a loop of any length carries from turn to turn, as it is after them all."""

from collections.abc import Sequence
from dataclasses import replace

from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import contents, filling, groups
from acl2gen.trusted.frontend.control import accumulators, row_edits
from acl2gen.trusted.frontend.control.accumulators import Turns
from acl2gen.trusted.frontend.control.turn import KEPT, Broadcast, Turn
from acl2gen.trusted.frontend.data import encoding, fitting
from acl2gen.trusted.frontend.refusal import AlreadyRefused
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.likeness import scalars_in
from acl2gen.trusted.frontend.symbolic.store import MADE_UP, Slot
from acl2gen.trusted.frontend.symbolic.values import Group, Value
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.walk import nodes


def local_kind(
    loop: Broadcast, name: str, held: dict[str, Value], turn: Turn, known: kinds.Kind | None
) -> kinds.Kind:
    ends = [each.get(name, values.UNSET) for each in (held, turn.locals)]
    if values.REFUSED in ends:
        raise AlreadyRefused
    options = [x for each in ends for _, x in values.options(each, loop.span) if x is not KEPT]
    found = [fitting.item_kind(loop.m, each, loop.span) for each in options]
    if not all(found):
        raise loop.refusal(f"`{name}` is carried from one to the next")
    return kinds.union(filter(None, (known, *found)))


def is_keyed(loop: Broadcast, turn: Turn, slot: Slot, old: ir.Expr) -> bool:
    """Whether it is a table in which no turn can tell what another did."""
    if not isinstance(old.type, ir.TableType):
        return False
    held = (*turn.locals.values(), *(each.value for each in turn.exits.by.values()))
    roots = [
        *turn.store.slots.values(),
        *turn.effects.waits,
        *(each.condition for each in turn.effects.hazards),
        *(each.when for each in turn.exits.by.values()),
        *(x for each in held if not isinstance(each, Group) for x in scalars_in(each)),
    ]
    uses = row_edits.Versions(loop.m, turn.store.slots[slot], old, roots)
    own = groups.parts_of(loop.group, loop.var, loop.span)
    return uses.are_plain and (uses.commute() or uses.are_apart(own, loop.name))


def with_rows(loop: Broadcast, turns: Turns, new: ir.Expr, first: ir.Expr, name: str) -> ir.Expr:
    loop.independent(new, f"what one makes of {_spoken(name)}")
    return row_edits.after_all(turns, new, first)


def lengthened(
    loop: Broadcast, turn: Turn, carried: dict[Slot, ir.Expr]
) -> list[tuple[kinds.Collection, list[Slot]]]:
    """The lists to which a turn only appends."""
    found = []
    for variable in dict.fromkeys(each.variable for each in turn.edits):
        kind, edits = variable.kind, [x for x in turn.edits if x.variable == variable]
        if not (isinstance(kind, kinds.Collection) and all(x.appends for x in edits)):
            continue
        for task in dict.fromkeys(each.task for each in carried):
            slots = [Slot(task, each) for each in variable.fields]
            if len(slots) == 2 and kind.is_sequence and carried.keys() >= set(slots):
                found.append((kind, slots))
    return found


def longer(
    loop: Broadcast,
    kind: kinds.Collection,
    slots: Sequence[Slot],
    carried: dict[Slot, ir.Expr],
    turn: Turn,
    turns: Turns,
) -> list[ir.Expr]:
    m, span, what = loop.m, loop.span, f"what one appends to {_spoken(slots[1].field)}"
    (length, table), (longer, new) = (
        [x[each] for each in slots] for x in (carried, turn.store.slots)
    )
    first = contents.of_fields(kind, [m.current(*each, span) for each in slots])
    more = loop.at(loop.independent(accumulators.added(longer, length, span) or length, what))

    def amount(number: ir.Expr) -> ir.Expr:
        return build.if_(turns.is_reached(number), more(number), build.integer(0, span), span)

    before = groups.total(m, loop.group, amount, span, before=loop.var)
    start = build.plus(contents.length_of(first), before, span)
    own = build.replaced(row_edits.rows_put(m, new, table, span), length, start)
    always = build.boolean(True, span)
    every = turns.fold(ir.FoldKind.UNION, always, loop.independent(own, what))
    count = groups.total(m, loop.group, amount, span)
    whole = filling.appended(m, first, replace(first, tables=(every,)), count, span)
    return contents.fields_of(whole)


def folded(
    loop: Broadcast, turns: Turns, new: ir.Expr, old: ir.Expr, first: ir.Expr, name: str
) -> ir.Expr:
    others = loop.unknowns - {old}
    found = accumulators.folded(turns, new, old, first) if others.isdisjoint(nodes(new)) else None
    if found is None:
        if isinstance(new.type, ir.TableType):
            raise loop.refusal(f"one may read or undo what another does to {_spoken(name)}")
        raise loop.refusal(f"what one makes of {_spoken(name)} is no sum, extreme or test")
    return found


def local(
    loop: Broadcast,
    name: str,
    kind: kinds.Kind,
    olds: list[ir.Expr] | None,
    turn: Turn,
    turns: Turns,
) -> Value:
    m, span = loop.m, loop.span

    def parts_of(value: Value) -> list[ir.Expr]:
        with m.apart():
            return encoding.encode(m, value, kind, f"for `{name}`", span)

    firsts = parts_of(m.frame.locals.get(name, values.UNSET))
    if olds is None:
        # It is only ever assigned, so the last turn that does so decides.
        found = values.options(turn.locals[name], span)
        when = build.not_(build.or_(span, *(x for x, each in found if each is KEPT)), span)
        rest = [(x, each) for x, each in found if each is not KEPT]
        news = parts_of(values.select(rest, span)) if rest else firsts
        for each in (when, *news):
            loop.independent(each, f"`{name}`")
        some = turns.some(turns.at(when))
        parts = [
            build.if_(some, turns.in_last(when, new), first, span)
            for new, first in zip(news, firsts, strict=True)
        ]
    else:
        each_part = zip(parts_of(turn.locals[name]), olds, firsts, strict=True)
        parts = [folded(loop, turns, *each, name) for each in each_part]
    return encoding.load(m, kind, parts, span)


def _spoken(field: str) -> str:
    if field.startswith(MADE_UP):
        return "a local's collection"
    return f"`{field.removesuffix('.length').removesuffix('.items')}`"
