"""Compiles what gives the first state: declared values, parameters, and each `init`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.assembly import methods, moves
from acl2gen.trusted.frontend.containers import defaults
from acl2gen.trusted.frontend.data import encoding, lifting, roles
from acl2gen.trusted.frontend.declarations.layout import Holder, Part
from acl2gen.trusted.frontend.declarations.shapes import NO_DEFAULT, Declared, Form
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose, Unit
from acl2gen.trusted.frontend.symbolic.values import Value
from acl2gen.trusted.frontend.syntax.interpreter import Interpreter
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.walk import children, has_fold, nodes, unnamed


def init(unit: Unit) -> ir.Action:
    """Every task runs what is common to all: the choice of parameters, and the system's `init`."""
    layout, m = unit.layout, Interpreter(unit, Purpose.INIT, None)
    span, errors = layout.shape.spans.get("init", layout.shape.span), unit.shapes.errors.count
    _choose_parameters(m, span)
    missing = _declare_values(m)
    starts = {part: ir.Const(layout.loc, span, part.places[0].number) for part in layout.parts}
    layout.initial[ir.LOC] = _by_role(m, starts, span)
    if layout.whole:
        _run(m, layout.whole, values.WHOLE)
        for part in (each for each in layout.parts if each.lone):
            _run(m, part, roles.of_role(m, part, span).element(roles.bounds(m, part, span)[0]))
    common, choices = m.store, len(m.effects.choices)
    own = {}
    for part in layout.parts:
        m.part, m.store = part, common
        own[part] = _of_role(m, part, span)
    if unit.shapes.errors.count > errors:
        raise AlreadyRefused
    updates = {name: _first_value(m, name, own, span) for name in layout.fields}
    action = methods.action(m, {}, span, updates)
    _check(m, action, missing, span)
    if layout.whole:
        _check_agreement(m, action, own, choices)
    return action


def _choose_parameters(m: Machine, span: Span) -> None:
    layout = m.layout
    spare = build.minus(layout.count(span), layout.fewest - 1, span)
    sizes = {part.size for part in layout.parts}
    for each in layout.parameters:
        high = None if each.high is None else build.integer(each.high, span)
        chosen = m.choose(
            build.integer(each.low, span), spare if each.field in sizes else high, span
        )
        layout.initial[each.field] = chosen
        if each.field in sizes:
            spare = build.plus(build.minus(spare, chosen, span), 1, span)


def _declare_values(m: Machine) -> dict[ir.Expr, tuple[Declared, ir.Variable]]:
    """Gives what stands for the value of each field that declares none."""
    missing: dict[ir.Expr, tuple[Declared, ir.Variable]] = {}
    for holder in m.layout.holders:
        for name, variable in holder.variables.items():
            declared = holder.shape.fields[name]
            if declared.parameter:
                continue
            fields = [m.unknown(declared.span, each.type) for each in kinds.leaves(variable.kind)]
            if declared.default is NO_DEFAULT:
                missing |= dict.fromkeys(fields, (declared, variable))
            else:
                fields = _declared(m, declared, variable) or encoding.blanks(
                    variable.kind, declared.span
                )
            m.layout.initial.update(zip(variable.fields, fields, strict=True))
    return missing


def _declared(m: Machine, declared: Declared, variable: ir.Variable) -> list[ir.Expr] | None:
    span, errors = declared.span, m.shapes.errors
    with errors.collecting(within_system=True):
        value = lifting.lift(m, defaults.entries(variable, declared.default), span)
        with errors.muted(), errors.collecting(within_system=True), m.apart() as effects:
            fields = encoding.encode(m, value, variable.kind, "", span)
            if not effects.hazards:
                return fields
        wanted = encoding.describe(m, variable.kind).removeprefix("an ").removeprefix("a ")
        actual = type(declared.default).__name__
        message = f"the field `{declared.name}` is declared {wanted} but starts as {actual}"
        help = "add `| None` to its type" if declared.default is None else None
        if getattr(declared.default, "maxlen", None) is not None:
            message = f"the deque `{declared.name}` has a `maxlen`, which a model cannot keep"
            help = "write `deque()`; after adding to it, `if len(q) > size: q.popleft()`"
        raise Refusal(
            "field-default", message, span, help or f"write, say, {_example(variable.kind)}"
        )
    return None


def _example(kind: kinds.Kind) -> str:
    match kind:
        case kinds.Scalar() if kind.enum:
            return f"`= {kind.enum.__name__}.{next(iter(kind.enum)).name}`"
        case kinds.Scalar():
            return "`= 0`" if kind.type is ir.INT else "`= False`"
        case kinds.Constants():
            return f"`= {kind.values[0]!r}`"
        case kinds.Collection():
            return f"`= {kind.origin.__name__}()`"
        case kinds.Variants():
            return _example(kind.options[0])
    return (
        "`= None`"
        if getattr(kind, "optional", False)
        else "`| None = None`, or assign it in `init`"
    )


def _run(m: Machine, holder: Holder, receiver: Value) -> None:
    if "init" in holder.shape.members:
        function, span = holder.shape.members["init"], holder.shape.spans["init"]
        methods.arity(m.unit, function, (1,), span)
        result = m.inline(function, [receiver], {}, span)
        if not values.is_none(result) and result is not values.REFUSED:
            help = "to start at another step, set `self.loc = Class.step`"
            raise Refusal("type", "init cannot return a value", span, help)


def _is_in(m: Machine, part: Part, span: Span) -> ir.Expr:
    return m.layout.has(part, roles.me(span), span, in_init=True)


def _of_role(m: Machine, part: Part, span: Span) -> Mapping[str, ir.Expr]:
    """The fields of a task, if it is of this role."""
    start, given = ir.Const(m.layout.loc, span, part.places[0].number), m.store.get(ir.SELF, ir.LOC)
    lone = {roles.bounds(m, x, span)[0]: x is part for x in m.layout.parts if x.lone}

    def in_role(expr: ir.Expr) -> ir.Expr:
        for index, is_it in lone.items():
            if build.same(expr, build.equal(index, roles.me(span), span)):
                return build.boolean(is_it, span)
        return expr

    if given and m.layout.whole:  # The system's init may have placed some of the tasks.
        given = build.rewrite(build.replaced(given, m.layout.initial[ir.LOC], start), in_role)
    m.store = m.store.set(ir.SELF, ir.LOC, given or start)
    with m.assuming(_is_in(m, part, span)):
        if not part.lone:
            _run(m, part, methods.mover(m, span))
        if part.shape.form is Form.RUN and not moves.has_start(part):
            moves.go_on(m, None)
    return m.store.of(ir.SELF)


def _by_role(m: Machine, given: Mapping[Part, ir.Expr], span: Span) -> ir.Expr:
    *earlier, (_, last) = given.items()
    for part, value in reversed(earlier):
        last = build.if_(_is_in(m, part, span), value, last, span)
    return last


def _first_value(
    m: Machine, name: str, own: Mapping[Part, Mapping[str, ir.Expr]], span: Span
) -> ir.Expr:
    layout = m.layout
    found = {
        part: fields.get(name) or layout.declared_value(name, span)
        if name == ir.LOC or name in layout.shared or name.startswith(part.prefix)
        else layout.blank(name, span)
        for part, fields in own.items()
    }
    return _by_role(m, found, span)


def _check(
    m: Machine,
    action: ir.Action,
    missing: Mapping[ir.Expr, tuple[Declared, ir.Variable]],
    span: Span,
) -> None:
    layout = m.layout
    for declared, variable in dict.fromkeys(
        missing[x] for x in nodes(*action.exprs) if x in missing
    ):
        message = f"the field `{declared.name}` has no initial value"
        m.shapes.errors.add(
            Refusal("field-default", message, declared.span, f"add {_example(variable.kind)}")
        )
    if any(map(has_fold, action.exprs)) and not m.unit.may_fold_in_init:
        help = "use self.index and len(self.tasks), or state it with `@assumes`"
        raise Refusal("init-reads-tasks", "init cannot fold over the tasks", span, help)
    shared = {name: value for name, value in action.updates.items() if name in layout.shared}
    for name, value in shared.items():
        if methods.depends_on_self(value, action.choices):
            message = f"the first value of the shared field `{name}` depends on the task's index"
            help = "every task runs init, so give it the same value in each"
            raise Refusal("shared-init", message, value.span, help)


def _check_agreement(
    m: Machine, action: ir.Action, own: Mapping[Part, Mapping[str, ir.Expr]], common: int
) -> None:
    """The tasks agree on the system's choices only as far as those show in the shared fields."""
    shared = [value for name, value in action.updates.items() if name in m.layout.shared]
    bounds = [x for each in action.choices[common:] for x in each.exprs]
    is_taken = False
    for part, fields in own.items():
        first = [value for name, value in fields.items() if name not in m.layout.shared]
        tests = () if part.lone else bounds
        hidden = {x for x in _hidden_choices([*first, *tests], shared) if x < common}
        if hidden and (is_taken or not part.lone):  # One task alone needs no agreement.
            message = "the tasks' first values rest on this choice, which no shared field records"
            help = "assign the choice itself to a field of the system"
            raise Refusal("shared-init", message, action.choices[min(hidden)].span, help)
        is_taken |= bool(hidden)


def _hidden_choices(own: Sequence[ir.Expr], shared: Iterable[ir.Expr]) -> Iterator[int]:
    seen, pending = set(map(unnamed, shared)), list(own)
    while pending:
        if (expr := unnamed(pending.pop())) not in seen:
            seen.add(expr)
            if isinstance(expr, ir.Chosen) and expr.slot >= 0:
                yield expr.slot
            pending += children(expr)
