"""Statements."""

import ast
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import aliases, editing, heap, mutations
from acl2gen.trusted.frontend.control import awaits, catching, live_locals, loops
from acl2gen.trusted.frontend.data import access, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, values, wording
from acl2gen.trusted.frontend.symbolic.flow import NO_EXITS, Exit, Exits, Jump
from acl2gen.trusted.frontend.symbolic.machine import Machine, Purpose
from acl2gen.trusted.frontend.symbolic.values import Static, TaskRef, Value
from acl2gen.trusted.frontend.syntax import calls, closures, names, operators, patterns, unpacking
from acl2gen.trusted.frontend.syntax.unsupported import unsupported


def run_body(m: Machine, body: Sequence[ast.stmt], span: Span) -> tuple[Value, Exits]:
    """What a function returns, and where it pauses instead. Leaves the fields as at its end."""
    exits = block(m, body)
    early = exits.by.get(Jump.RETURN)
    paused = {Jump.PAUSE: exits.by[Jump.PAUSE]} if Jump.PAUSE in exits.by else {}
    if exits.total and early is None:
        return values.REFUSED, Exits(paused, total=True)
    last = early
    if not (last and exits.total):
        last = Exit(build.boolean(True, span), _result(m, values.NOTHING, span), m.store, {})
        last = flow.either(m, early.when, replace(early, locals={}), last, span) if early else last
    m.store = last.store
    closures.require_none_escapes(m, last.value, span)
    return values.NONE if last.value is values.RAISED else last.value, Exits(paused)


def block(m: Machine, body: Sequence[ast.stmt]) -> Exits:
    if site := m.frame.seeking:
        body = body[next(at for at, each in enumerate(body) if awaits.holds(each, site)) :]
    pieces = (partial(_compiled, m, each) for each in body)
    return flow.sequence(m, pieces, m.span(body[0])) if body else NO_EXITS


def _compiled(m: Machine, node: ast.stmt) -> Exits:
    with m.compiling(m.span(node)):
        if (site := m.frame.seeking) and (inside := _body_holding(node, site)):
            return block(m, inside)
        first = None if isinstance(node, ast.While) else awaits.evaluated_first(node)
        return awaits.before(m, first, partial(_statement, m, node), run_body)
    m.frame.seeking = None
    # What follows an `await` that was refused would only seem not to pause.
    if awaits.has_await(node):
        return flow.leave(m, Jump.PAUSE, build.boolean(True, m.span(node)))
    return NO_EXITS


def _body_holding(node: ast.stmt, site: ast.Await) -> Sequence[ast.stmt] | None:
    """The branch in which a coroutine goes on. Its tests were made before it paused."""
    match node:
        case ast.If():
            bodies = [node.body, node.orelse]
        case ast.Match():
            bodies = [case.body for case in node.cases]
        case ast.While() | ast.For():
            bodies = [node.orelse]
        case ast.Try():
            bodies = [node.orelse, *(each.body for each in node.handlers)]
        case _:
            bodies = []
    return next((x for x in bodies if any(awaits.holds(each, site) for each in x)), None)


def _statement(m: Machine, node: ast.stmt) -> Exits:
    span = m.span(node)
    always = build.boolean(True, span)
    match node:
        case ast.Pass() | ast.Expr(value=ast.Constant()):
            pass
        case ast.Return():
            value: Value = values.REFUSED
            with m.compiling(span):
                value = _result(m, m.evaluate(node.value) if node.value else values.NOTHING, span)
            return flow.leave(m, Jump.RETURN, always, value)
        case ast.Break() | ast.Continue():
            return flow.leave(
                m, Jump.BREAK if isinstance(node, ast.Break) else Jump.CONTINUE, always
            )
        case ast.If():
            then, otherwise = (partial(block, m, each) for each in (node.body, node.orelse))
            return flow.branch(m, m.test(node.test), then, otherwise, span)
        case ast.Match():
            return _cases(m, m.evaluate(node.subject), node.cases, ())
        case ast.While() | ast.For():
            return loops.loop(m, node, partial(block, m), run_body)
        case ast.Try() if catching.is_simple(node):
            with loops.unknown_if_refused(m, node):
                return catching.attempt(m, node, partial(block, m))
        case ast.Assign():
            value = m.evaluate(node.value)
            for each in node.targets:
                _assign(m, each, value, node.value if len(node.targets) == 1 else None)
        case ast.AnnAssign():
            if node.value:
                _assign(m, node.target, m.evaluate(node.value), node.value)
        case ast.AugAssign():
            _augment(m, node, span)
        case ast.Delete() if all(isinstance(each, ast.Subscript) for each in node.targets):
            for each in node.targets:
                assert isinstance(each, ast.Subscript)
                _change_items(m, each, None, 0, span)
        case ast.Assert():
            m.hazard(build.not_(m.test(node.test), span), "the assertion fails", span)
        case ast.Raise():
            m.hazard(always, f"it raises {ast.unparse(node.exc) if node.exc else 'again'}", span)
            is_step = m.following is not None and len(m.frames) == 1
            value = _result(m, values.NONE, span) if is_step else values.RAISED
            return flow.leave(m, Jump.RETURN, always, value)
        case ast.FunctionDef() | ast.AsyncFunctionDef():
            set_local(m, node.name, values.REFUSED, span)
            set_local(m, node.name, closures.made(m, node, span), span)
        case ast.Expr():
            _discard(m, node.value, span)
        case _:
            m.frame.locals = m.frame.locals | dict.fromkeys(_bound_in(node), values.REFUSED)
            if awaits.has_await(node):
                raise unsupported(node, span)
            m.shapes.errors.add(unsupported(node, span))
            if any(isinstance(each, ast.Return | ast.Raise) for each in ast.walk(node)):
                return flow.leave(m, Jump.RETURN, m.unknown(span), values.REFUSED)
    return NO_EXITS


def _bound_in(node: ast.stmt) -> list[str]:
    imported = (x.asname or x.name for x in ast.walk(node) if isinstance(x, ast.alias))
    return [*sorted(live_locals.assigned_in(node)), *imported]


def _result(m: Machine, value: Value, span: Span) -> Value:
    """What a function returns. For a `@step`, that is where the task goes."""
    if m.following is None or m.part is None or len(m.frames) > 1:
        return value
    loc, numbers = m.layout.loc, {each.title: each.number for each in m.part.places}

    def destination(option: Value) -> ir.Expr:
        given = option.value if isinstance(option, Static) else None
        if values.is_none(option):
            return ir.Const(loc, span, numbers[str(m.following)])
        if isinstance(option, ir.Expr) and option.type == loc:
            return option
        if isinstance(given, language.Step) and given.name in numbers:
            return ir.Const(loc, span, numbers[given.name])
        name = m.shape.cls.__name__
        help = f"`return {name}.step` goes there; to block, use `wait_until`"
        function = getattr(option, "function", given)
        if callable(function) and (name := getattr(function, "__name__", "")) in m.shape.members:
            message = f"`{name}` is not a step"
            raise Refusal("missing-decorator", message, span, "put `@step` above it")
        raise wording.mismatch(f"a step of `{name}` to go to", option, span, help)

    return values.each_option(value, destination, span)


def _discard(m: Machine, node: ast.expr, span: Span) -> None:
    before = m.store, m.guard, len(m.effects.waits) + len(m.edits)
    value = m.evaluate(node)
    acted = (m.store, m.guard, len(m.effects.waits) + len(m.edits)) != before or awaits.has_await(
        node
    )
    if not (acted or value is values.REFUSED) and not all(
        values.is_none(each) for _, each in values.options(value, span)
    ):
        help = "assign it, return it, or pass it to `wait_until`"
        if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.Eq):
            help = "to assign, write `=`; to claim or wait, use `return` or `wait_until`"
        raise Refusal("no-effect", "this value is computed and then dropped", span, help)


def _cases(
    m: Machine, subject: Value, cases: Sequence[ast.match_case], seen: tuple[Value, ...]
) -> Exits:
    if not cases:
        return NO_EXITS
    case, span = cases[0], m.span(cases[0].pattern)
    with m.compiling(span):
        matched = patterns.match(m, case.pattern, subject)
        seen += () if case.guard else matched.constants
        test = build.boolean(True, span) if names.covers(subject, seen) else matched.test
        if not case.guard and isinstance(subject, values.Mixed):
            # After the other cases, the last option of a union is the only one left.
            is_last = build.implies(m.path, test, span)
            whens = build.or_(span, *(when for when, _ in subject.options))
            if m.unit.likeness.always(build.implies(whens, is_last, span)):
                test = build.boolean(True, span)
        # Captures outlive a guard that fails.
        for name, value in matched.captures.items():
            before = m.frame.locals.get(name, values.UNSET)
            set_local(m, name, values.merge(test, value, before, span), span)
        if case.guard and not build.is_const(test, False):
            with m.provided(test):
                m.frame.locals = m.frame.locals | matched.captures
                holds = m.test(case.guard)
            test = build.and_(span, test, holds)

        def body() -> Exits:
            m.frame.locals = m.frame.locals | matched.captures
            return block(m, case.body)

        return flow.branch(m, test, body, lambda: _cases(m, subject, cases[1:], seen), span)
    return NO_EXITS


def set_local(m: Machine, name: str, value: Value, span: Span) -> None:
    if not names.is_local(m, name) or m.frame.in_generator:
        place = "in a generator" if m.frame.in_generator else "as it is not a local"
        raise Refusal("unsupported", f"a model cannot assign `{name}` here, {place}", span)
    named = values.with_name(name, value, span)
    m.frame.locals = m.frame.locals | {name: named}
    calls.require_lasting(value, span)


def _augment(m: Machine, node: ast.AugAssign, span: Span) -> None:
    target, at = node.target, m.span(node.target)
    owner = values.NONE if isinstance(target, ast.Name) else m.evaluate(target.value)
    key = m.evaluate(target.slice) if isinstance(target, ast.Subscript) else values.NONE
    if isinstance(target, ast.Attribute):
        old = names.attribute(m, owner, target.attr, at)
    else:
        old = (
            m.evaluate(target)
            if isinstance(target, ast.Name)
            else names.subscript(m, owner, key, at)
        )
    given = m.evaluate(node.value)
    if mutations.in_place(m, node.op, old, given, aliases.freshness(node.value), span):
        return
    new = operators.binary(m, node.op, old, given, span)
    if isinstance(target, ast.Attribute):
        _write(m, owner, target.attr, new, at)
    elif isinstance(target, ast.Name):
        set_local(m, target.id, new, at)
    else:
        mutations.on_item(m, "__setitem__", owner, [key, new], 0, at)


def _change_items(
    m: Machine, target: ast.Subscript, value: Value | None, fresh: int, span: Span
) -> None:
    """With no value, they are deleted."""
    owner, part = m.evaluate(target.value), target.slice
    if not isinstance(part, ast.Slice):
        name, given = ("__setitem__", [value]) if value else ("__delitem__", [])
        mutations.on_item(m, name, owner, [m.evaluate(part), *given], fresh, span)
    elif part.step:
        raise unsupported(target, span)
    else:
        ends = [m.evaluate(each) if each else values.NONE for each in (part.lower, part.upper)]
        given = [value or values.items([], span, list)]
        mutations.on_item(m, editing.SPLICE, owner, [*ends, *given], fresh, span)


def _assign(m: Machine, whole: ast.expr, given: Value, source: ast.expr | None) -> None:
    sources, parts = aliases.sources(whole, source), dict(unpacking.unpacked(m, whole, given))
    for target in aliases.handed_on(sources):
        parts[target] = heap.released(m, parts[target], heap.site_of(m, target), m.span(target))
    for target, value in parts.items():
        span, fresh = m.span(target), aliases.freshness(sources.get(target))
        match target:
            case ast.Name():
                set_local(m, target.id, value, span)
            case ast.Attribute():
                _write(m, m.evaluate(target.value), target.attr, value, span, fresh)
            case ast.Subscript():
                _change_items(m, target, value, fresh, span)
            case _:
                raise unsupported(target, span)


def _write(m: Machine, owner: Value, name: str, value: Value, span: Span, fresh: int = 0) -> None:
    if name == ir.LOC and m.purpose is Purpose.INIT and isinstance(owner, TaskRef):
        is_own = m.part is None or build.is_const(owner.live, True)
        if m.layout.parts[owner.role].shape.steps and is_own:
            access.write_field(m, owner, ir.LOC, _step_of(m, owner, value, span), span)
            return

    access.assign(m, owner, name, value, span, fresh)


def _step_of(m: Machine, task: TaskRef, value: Value, span: Span) -> ir.Expr:
    if m.layout.is_plain:
        return scalars.exactly(m, value, m.layout.loc, "for `loc`", span)
    numbers = {each.title: each.number for each in m.layout.parts[task.role].places}

    def number(option: Value) -> ir.Expr:
        given = option.value if isinstance(option, Static) else None
        if isinstance(given, language.Step) and given.name in numbers:
            return ir.Const(m.layout.loc, span, numbers[given.name])
        raise wording.mismatch("one of the role's steps for `loc`", option, span)

    return values.each_option(value, number, span)
