"""Compiles claims and measures, and what every kind of method needs."""

import ast
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.containers import groups
from acl2gen.trusted.frontend.data import roles, scalars
from acl2gen.trusted.frontend.declarations.layout import Holder, Part
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose, Unit
from acl2gen.trusted.frontend.symbolic.values import Items, TaskRef, Value
from acl2gen.trusted.frontend.syntax.interpreter import Interpreter
from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.walk import children, free_variables, nodes

_SIGNATURES = ("(self)", "(self, other)", "(self, b, c)")
ANY_FEW = range(1, len(ir.TASKS) + 1)


def arity(unit: Unit, function: object, allowed: Sequence[int], span: Span) -> int:
    """How many tasks a method speaks of."""
    if getattr(function, "__wrapped__", None) is not None:
        message = "a decorator wraps this method, so its source is not what would run"
        raise Refusal("opaque-function", message, span, "remove that decorator")
    _, node = unit.shapes.sources.function(function, span)
    if isinstance(node, ast.AsyncFunctionDef) and node.name != "run":
        message = f"`{node.name}` runs at once, so it cannot be `async`"
        raise Refusal("signature", message, span, "only `run` and the helpers that it awaits are")
    count = len(node.args.posonlyargs) + len(node.args.args)
    if count not in allowed or node.args.defaults or node.args.vararg or node.args.kwonlyargs:
        wanted = " or ".join(_SIGNATURES[each - 1] for each in allowed if each <= len(_SIGNATURES))
        more = f", and so on up to {allowed[-1]} tasks" * (allowed[-1] > len(_SIGNATURES))
        name = getattr(node, "name", "lambda")
        help = "a move picks its own arguments, as in `t = choose_from(self.others)`"
        message = f"the parameters of `{name}` must be {wanted}{more}"
        is_move = any(name in (*x.shape.steps, *x.shape.actions) for x in unit.layout.parts)
        raise Refusal("signature", message, span, help if is_move else None)
    return count


def mover(m: Machine, span: Span) -> TaskRef:
    assert m.part
    return TaskRef(m.part.number, roles.me(span), build.boolean(True, span))


def check_depth(roots: Iterable[ir.Expr], span: Span) -> None:
    depth: dict[ir.Expr, int] = {}
    for expr in nodes(*roots):
        depth[expr] = 1 + max((depth[child] for child in children(expr)), default=0)
        if depth[expr] > limits.DEPTH:
            what = "a value here rests on too long a chain of operations"
            raise limits.TooLarge(what, limits.DEPTH, span, "split the work over several steps")


def action(
    m: Machine,
    unless_written: Mapping[str, ir.Expr],
    span: Span,
    updates: Mapping[str, ir.Expr] | None = None,
) -> ir.Action:
    """What the machine has done. `updates` stand for its writes, which then reach no other task."""
    layout, effects, writes = m.layout, m.effects, {}
    if updates is None:
        seen = m.store.of(ir.TARGET)
        writes = {x: seen[x] for x in layout.fields if x in seen and x not in layout.shared}
        kept = {name: layout.read(roles.me(span), name, span) for name in writes}
        own = {**unless_written, **kept, **m.store.of(ir.SELF)}
        updates = {name: own[name] for name in layout.fields if name in own}
    passes = build.and_(span, *effects.waits) if effects.waits else None
    found = ir.Action(tuple(effects.choices), updates, tuple(effects.hazards), passes, writes)
    check_depth(found.exprs, span)
    return found


def depends_on_self(expr: ir.Expr, choices: Sequence[ir.Choice] = ()) -> bool:
    pending = [expr]
    seen: set[int] = {-1}
    while pending:
        free = free_variables(root := pending.pop())
        if ir.SELF in free[root]:
            return True
        for slot in {each.slot for each in free if isinstance(each, ir.Chosen)} - seen:
            seen.add(slot)
            pending += choices[slot].exprs
    return False


def _machine(unit: Unit, holder: Holder) -> Machine:
    return Interpreter(unit, Purpose.PURE, holder if isinstance(holder, Part) else None)


def _call(m: Machine, function: object, count: int, span: Span) -> Value:
    arity(m.unit, function, (count,), span)
    never, errors = build.boolean(False, span), m.shapes.errors.count
    given: list[Value] = [values.WHOLE]
    if m.part:
        given = [TaskRef(m.part.number, ir.Var(ir.INT, span, x), never) for x in ir.TASKS[:count]]
    value = m.inline(function, given, {}, span)
    if m.shapes.errors.count > errors:
        raise AlreadyRefused
    return value


def pure(
    unit: Unit, holder: Holder, function: object, count: int, span: Span
) -> tuple[Machine, Value]:
    m = _machine(unit, holder)
    return m, _call(m, function, count, span)


def condition(m: Machine, name: str, value: Value, span: Span) -> ir.Expr:
    """`a and a.x` is a condition, though it may be None; a tuple or nothing at all is a slip."""
    found = [option for _, option in values.options(value, span)]
    is_slip = any(isinstance(x, Items | values.Bound) or x is values.NOTHING for x in found)
    if is_slip or not any(isinstance(each, ir.Expr) for each in found):
        raise wording.mismatch(f"`{name}` to return a condition", value, span)
    return scalars.truth(m, value, span)


def _applies(unit: Unit, holder: Holder, tasks: Sequence[str], span: Span) -> ir.Expr:
    """Whether the tasks are of the role whose claim it is."""
    if not isinstance(holder, Part) or len(unit.layout.parts) == 1:
        return build.boolean(True, span)
    each = (unit.layout.at(ir.Var(ir.INT, span, x), holder.places, span) for x in tasks)
    return build.and_(span, *each)


def _subjects(unit: Unit, holder: Holder, name: str) -> tuple[object, Span, tuple[str, ...]]:
    function, span = holder.shape.members[name], holder.shape.spans[name]
    count = arity(unit, function, ANY_FEW if isinstance(holder, Part) else (1,), span)
    return function, span, ir.TASKS[:count]


def _owner(unit: Unit, holder: Holder, name: str) -> ir.Owner | None:
    role = holder.number if isinstance(holder, Part) else None
    return ir.Owner(role, name) if unit.layout.whole else None


def invariant(unit: Unit, holder: Holder, name: str, title: str) -> ir.Invariant:
    function, span, tasks = _subjects(unit, holder, name)
    m, value = pure(unit, holder, function, len(tasks), span)
    holds, applies = condition(m, name, value, span), _applies(unit, holder, tasks, span)
    safe = [build.not_(each.condition, each.span) for each in m.effects.hazards]
    clauses = tuple(build.implies(applies, x, x.span) for x in (*safe, *build.conjuncts(holds)))
    check_depth(clauses, span)
    return ir.Invariant(title, span, tasks, clauses, owner=_owner(unit, holder, name))


def eventuality(
    unit: Unit, holder: Holder, name: str, title: str, claim: language.Eventual
) -> ir.Eventuality:
    function, span, tasks = _subjects(unit, holder, name)
    m, applies, after = _machine(unit, holder), _applies(unit, holder, tasks, span), None
    if type(claim.stays) is not bool:
        raise Refusal("arguments", "`stays=` must be True or False", span)
    with m.assuming(applies):
        goal = condition(m, name, _call(m, function, len(tasks), span), span)
        if claim.after is not None:
            if not callable(claim.after):
                help = 'write `after=lambda self: self.at("name")`'
                raise Refusal("arguments", "`after=` takes a method or a lambda", span, help)
            trigger = language.overriding(holder.shape.cls, claim.after)
            count = arity(unit, trigger, range(1, len(tasks) + 1), span)
            after = condition(m, "after=", _call(m, trigger, count, span), span)
            after = build.and_(span, applies, after)
    hazards = tuple(m.effects.hazards)
    check_depth(filter(None, (goal, after, *(each.condition for each in hazards))), span)
    goal, owner = build.implies(applies, goal, span), _owner(unit, holder, name)
    return ir.Eventuality(title, span, tasks, goal, after, claim.stays, hazards, owner)


def refinement(
    unit: Unit,
    holder: Holder,
    name: str,
    title: str,
    claim: language.Claimed,
    spec: ir.System | None,
) -> ir.Refinement:
    """`spec` is None when the specification has errors of its own."""
    span = holder.shape.spans[name]
    assert claim.spec
    if not isinstance(holder, Part):
        message, help = "a `System` cannot refine another", "put `@refines` on one of its roles"
        raise Refusal("unsupported", message, span, help)
    if unit.layout.whole and claim.progress is not False:
        message = "a role can refine a specification only for safety"
        raise Refusal("unsupported", message, span, "add `progress=False`")
    if type(claim.progress) is not bool or (claim.rank and not claim.progress):
        raise Refusal("arguments", "`progress=` must be True, or False with no `rank=`", span)
    measure = None
    with unit.shapes.errors.collecting():
        measure = rank(unit, holder, name, claim.rank, span) if claim.progress else None
    m, image = pure(unit, holder, holder.shape.members[name], 1, span)
    if not (isinstance(image, values.Image) and image.spec is claim.spec):
        wanted = f"`{name}` to return `{claim.spec.__name__}(loc=..., ...)`"
        raise wording.mismatch(wanted, image, span)
    if spec is None:
        raise AlreadyRefused
    _check_image(unit, holder, spec, image, span)
    hazards = tuple(m.effects.hazards)
    check_depth((*image.fields.values(), *(each.condition for each in hazards)), span)
    applies, owner = _applies(unit, holder, [ir.SELF], span), _owner(unit, holder, name)
    hazards = tuple(replace(x, condition=build.and_(x.span, applies, x.condition)) for x in hazards)
    return ir.Refinement(title, span, spec, image.fields, hazards, measure, claim.progress, owner)


def _check_image(unit: Unit, part: Part, spec: ir.System, image: values.Image, span: Span) -> None:
    if unit.layout.whole and any(_names_a_task(x.kind) for x in spec.roles[0].variables):
        message = f"`{spec.name}` holds tasks in its fields, so a role cannot refine it"
        raise Refusal("unsupported", message, span, "let it hold their indices")
    if spec.tasks not in (None, part.size if unit.layout.whole else unit.layout.tasks):
        message = f"`{spec.name}` has exactly {spec.tasks} tasks, so what refines it must too"
        help = f"add `tasks={spec.tasks}` to `{part.shape.cls.__name__}`"
        raise Refusal("task-count", message, span, help)
    if spec.writes_others:
        message = f"`{spec.name}` writes the fields of other tasks, so it cannot be a specification"
        raise Refusal("unsupported", message, span, "let each task of it take its own step")
    for field in spec.shared:
        if depends_on_self(image.fields[field.name]):
            message = f"`{field.name}` is shared in `{spec.name}`, but here it differs by task"
            help = "compute it from shared fields and folds over `self.tasks`"
            raise Refusal("shared-image", message, image.fields[field.name].span, help)
    if any(x.slot < 0 for x in nodes(*image.fields.values()) if isinstance(x, ir.Chosen)):
        message = f"this leaves out a field of `{spec.name}` that has no declared value"
        raise Refusal("arguments", message, span)


def _names_a_task(kind: kinds.Kind | None) -> bool:
    if isinstance(kind, kinds.Collection):
        return _names_a_task(kind.key) or _names_a_task(kind.value)
    parts = getattr(kind, "parts", getattr(kind, "options", ()))
    return isinstance(kind, kinds.Reference) or any(map(_names_a_task, parts))


def rank(
    unit: Unit, part: Part, name: str, given: language.Method | None, span: Span
) -> ir.Measure | None:
    function = language.rank_of(part.shape.cls, name, given)
    if function is None:
        return None
    source, node = unit.shapes.sources.function(function, span)
    found = measure(unit, part, function, 1, source.span(node))
    helper = getattr(part.shape.cls, language.HELPER_OF + name, None)
    if helper is None:
        return found
    source, node = unit.shapes.sources.function(helper, span)
    at = source.span(node)
    task, by = as_helper(*pure(unit, part, helper, 1, at), at, language.HELPER_OF + name)
    return replace(found, helper=task, by=by)


def as_helper(
    m: Machine, value: Value, span: Span, name: str
) -> tuple[ir.Expr, tuple[tuple[ir.Expr, str], ...]]:
    """The task, and in each case the moves and claims that are named beside it."""
    tasks, by = [], list[tuple[ir.Expr, str]]()
    for when, option in values.options(value, span):
        if isinstance(option, Items) and len(option.items) in (2, 3):
            option, *names = option.items
            for case, named in (x for each in names for x in values.options(each, span)):
                if (text := values.text_of(named)) is None:
                    raise wording.mismatch("the name of a move, or of a claim", named, span)
                by.append((ir.Op(ir.BOOL, span, ir.Operator.AND, (when, case)), text))
        tasks.append((when, option))
    return as_task(m, values.select(tasks, span), name, span), tuple(by)


def measure(unit: Unit, part: Part, function: object, count: int, span: Span) -> ir.Measure:
    return as_measure(*pure(unit, part, function, count, span), span)


def as_measure(m: Machine, value: Value, span: Span) -> ir.Measure:
    found = [option for _, option in values.options(value, span)]
    if len(found) > 1 and any(isinstance(each, Items) for each in found):
        help = "pad the shorter ones with zeros"
        raise wording.mismatch("a measure of one length on every path", value, span, help)
    is_tuple = isinstance(value, Items) and value.is_tuple and value.items
    parts: list[ir.Expr] = []
    listings: list[ir.Listing] = []
    for given in value.items if is_tuple and isinstance(value, Items) else (value,):
        if isinstance(given, values.Group):
            listings.append(_listing(m, given, parts, span))
        else:
            parts += _numbers(m, given, span)
    if sum(bool(each.length) for each in listings) > 1:
        message = "a measure can list only one collection whose length varies"
        raise Refusal("unsupported", message, span, "use `len` or `sum` for the others")
    check_depth(parts, span)
    return ir.Measure(tuple(parts), span, listings=tuple(listings))


def _numbers(m: Machine, value: Value, span: Span) -> list[ir.Expr]:
    if isinstance(value, Items) and value.is_sequence and value.items:
        return [x for each in value.items for x in _numbers(m, each, span)]
    return [scalars.number(m, value, span)]


def _listing(m: Machine, group: values.Group, parts: list[ir.Expr], span: Span) -> ir.Listing:
    """Adds the item to `parts`. One that is filtered out counts as zeros."""
    if group.unordered or group.has_rows:
        message = "a measure cannot list a set or a dict, which has no order"
        raise Refusal("unsupported", message, span, "use `len` or `sum`")
    each, zero, start = ir.Var(ir.INT, span, ir.EACH), build.integer(0, span), len(parts)
    there = groups.has(m, group, each, span, is_task=group.bounded)
    parts += (build.if_(there, x, zero, span) for x in _numbers(m, group.element(each), span))
    return ir.Listing(start, len(parts), group.descending, None if group.bounded else group.stop)


def noblk(unit: Unit, part: Part, count: int, span: Span) -> ir.Expr:
    m, value = pure(unit, part, part.shape.members["noblk"], count, span)
    result = condition(m, "noblk", value, span)
    check_depth((result,), span)
    return result


def named_task(unit: Unit, part: Part, function: object, name: str, span: Span) -> ir.Expr:
    return as_task(*pure(unit, part, function, 1, span), name, span)


def as_task(m: Machine, value: Value, name: str, span: Span) -> ir.Expr:
    def index(option: Value) -> ir.Expr:
        if isinstance(option, TaskRef):
            return option.index
        number = scalars.exactly(m, option, ir.INT, f"or a task from `{name}`", span)
        return build.plus(roles.bounds(m, m.part, span)[0], number, span) if m.part else number

    value = scalars.narrowed(m, value, lambda each: each is not values.NONE, "is no task", span)
    result = values.each_option(value, index, span)
    check_depth((result,), span)
    return result
