"""Parts a compiled system from its ghost fields, and refuses one whose behaviour they affect."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.declarations.layout import Layout
from acl2gen.trusted.frontend.declarations.shapes import NO_DEFAULT
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build
from acl2gen.trusted.ir.walk import children

_MARK = "ghost "
_HELP = "only other ghost fields, helper invariants and measures may depend on a ghost field"


def names(layout: Layout) -> dict[str, str]:
    """The user's name for each field that holds a part of a ghost."""
    return {part: each.name for each in layout.ghosts for part in each.fields}


def marked(value: ir.Expr, ghost: ir.Variable, span: Span) -> ir.Expr:
    """What a move reads back from a ghost that it has assigned is a read of that ghost too."""
    is_plain = isinstance(value, ir.Read | ir.ReadShared) and value.field in ghost.fields
    if is_plain or isinstance(value.type, ir.TableType):
        return value
    return ir.Named(value.type, span, f"{_MARK}{ghost.name}", value)


def real_part(action: ir.Action, ghosts: Collection[str]) -> ir.Action:
    def real(values: Mapping[str, ir.Expr]) -> dict[str, ir.Expr]:
        return {name: value for name, value in values.items() if name not in ghosts}

    return replace(action, updates=real(action.updates), writes=real(action.writes))


def only_with_change(action: ir.Action, changed: ir.Expr, layout: Layout) -> ir.Action:
    """A stutter changes no ghost, so both systems are blocked, and demanded to move, alike."""
    ghosts, span = names(layout), changed.span

    def held_back(values: Mapping[str, ir.Expr], task: str) -> dict[str, ir.Expr]:
        owner = ir.Var(ir.INT, span, task)
        return {
            name: build.if_(changed, x, layout.read(owner, name, span), span)
            if name in ghosts
            else x
            for name, x in values.items()
        }

    updates, writes = held_back(action.updates, ir.SELF), held_back(action.writes, ir.TARGET)
    return replace(action, updates=updates, writes=writes)


def parted(whole: ir.System, layout: Layout) -> ir.System:
    """The system without its ghosts. It has the one with them as `ghosted`."""
    declared = [x for each in layout.holders for x in each.shape.fields.values() if x.is_ghost]
    if not declared:
        return whole
    ghosts, errors = names(layout), layout.shapes.errors
    count = errors.count
    for each in declared:
        if each.default is NO_DEFAULT or each.parameter:
            message = f"the ghost field `{each.name}` needs a plain value in its declaration"
            errors.add(Refusal("field-default", message, each.span, "`init` may then assign it"))
    for what, exprs in _real_uses(whole, ghosts):
        for name, span in _reads(exprs, ghosts):
            message = f"the ghost field `{name}` affects {what}"
            errors.add(Refusal("ghost-flow", message, span, _HELP))
    if errors.count > count:
        raise AlreadyRefused
    if not ghosts:
        return whole
    helpers = [each for each in whole.invariants if _reads(each.clauses, ghosts)]
    whole = replace(
        whole,
        common=tuple(each for each in whole.common if each not in ghosts),
        notes=(*whole.notes, *[_helper_note(helpers)] * bool(helpers)),
    )
    claimed = tuple(each for each in whole.invariants if each not in helpers)
    plain = replace(_without(whole, ghosts), invariants=claimed)
    return replace(plain, ghosted=replace(whole, plain=plain))


def _helper_note(helpers: Iterable[ir.Invariant]) -> str:
    return (
        "An invariant that reads a ghost field is a step of the proof, and no claim about the"
        f" system. It is listed only if its proof fails: {', '.join(x.name for x in helpers)}."
    )


def _reads(exprs: Iterable[ir.Expr | None], ghosts: Mapping[str, str]) -> list[tuple[str, Span]]:
    """The ghosts that they read, and where; not those from which such a ghost was computed."""
    found, seen, pending = [], set(), list(filter(None, exprs))
    while pending:
        if (expr := pending.pop()) in seen:
            continue
        seen.add(expr)
        if isinstance(expr, ir.Read | ir.ReadShared) and expr.field in ghosts:
            found.append((ghosts[expr.field], expr.span))
        elif isinstance(expr, ir.Named) and expr.name.startswith(_MARK):
            found.append((expr.name.removeprefix(_MARK), expr.span))
        else:
            pending += children(expr)
    return found


def _conditions(hazards: Iterable[ir.Hazard]) -> Iterator[ir.Expr]:
    return (each.condition for each in hazards)


def _real_uses(
    system: ir.System, ghosts: Collection[str]
) -> Iterator[tuple[str, Iterable[ir.Expr | None]]]:
    """All that gives the system and its claims their meaning. A read is blamed for the first."""
    variables = (
        *((f"`{x.name}`", x) for x in system.variables),
        *((f"`{x.name}`", x) for role in system.roles for x in role.variables),
    )
    titles = {part: title for title, x in variables for part in x.fields}
    for _, move in system.moves:
        yield "a wait", (move.guard,)
        yield "whether Python raises", _conditions(move.guard_hazards)
    for whole in (system.init, *(move.action for _, move in system.moves)):
        action = real_part(whole, ghosts)
        yield "a choice", (x for each in action.choices for x in each.exprs)
        yield "a wait", (action.passes,)
        yield "which step comes next", (action.updates[ir.LOC], action.writes.get(ir.LOC))
        for name, value in (*action.updates.items(), *action.writes.items()):
            yield titles.get(name, "a local that lives across an `await`"), (value,)
        yield "whether Python raises", _conditions(action.hazards)
    for assumed in system.assumptions:
        yield f"the assumption `{assumed.name}`", assumed.clauses
    for mapped in system.refinements:
        yield f"the map `{mapped.name}`", (*mapped.image.values(), *_conditions(mapped.hazards))
    for claim in system.eventualities:
        yield f"the claim `{claim.shown}`", (claim.goal, claim.after, *_conditions(claim.hazards))


def _without(system: ir.System, ghosts: Mapping[str, str]) -> ir.System:
    """It keeps no measure, since proofs read the system with ghosts."""

    def step(each: ir.Step) -> ir.Step:
        actions = tuple(map(step, each.actions))
        return replace(each, action=real_part(each.action, ghosts), actions=actions, rank=None)

    def real(variables: Iterable[ir.Variable]) -> tuple[ir.Variable, ...]:
        return tuple(x for x in variables if not any(part in ghosts for part in x.fields))

    # Whether there are facts bears on how moves are defined, which must be alike in the two.
    true = build.boolean(True, system.span)
    return replace(
        system,
        fields=tuple(each for each in system.fields if each.name not in ghosts),
        shared=tuple(each for each in system.shared if each.name not in ghosts),
        init=real_part(system.init, ghosts),
        steps=tuple(map(step, system.steps)),
        refinements=tuple(replace(each, rank=None) for each in system.refinements),
        eventualities=tuple(replace(each, guide=ir.Guide()) for each in system.eventualities),
        task_measures=ir.TaskMeasures(),
        system_measures=ir.SystemMeasures(),
        roles=tuple(replace(each, variables=real(each.variables)) for each in system.roles),
        variables=real(system.variables),
        facts=tuple(true if _reads([each], ghosts) else each for each in system.facts),
    )
