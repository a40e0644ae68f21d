"""`await`: it ends a move at `step(...)`, calls a helper that may, or is where a move begins."""

import ast
import inspect
from collections.abc import Callable, Sequence
from functools import partial

from acl2gen import language
from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.control import coroutines, live_locals
from acl2gen.trusted.frontend.control.live_locals import awaits_in
from acl2gen.trusted.frontend.data import scalars
from acl2gen.trusted.frontend.declarations.shapes import fairness
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, values
from acl2gen.trusted.frontend.symbolic.flow import NO_EXITS, Code, Exits, Jump
from acl2gen.trusted.frontend.symbolic.machine import Frame, Machine
from acl2gen.trusted.frontend.symbolic.values import Bound, Static, Value
from acl2gen.trusted.frontend.syntax import calls

RunBody = Callable[[Machine, Sequence[ast.stmt], Span], tuple[Value, Exits]]
Awaiting = ast.Await | ast.BoolOp | ast.IfExp
_OUTCOME = "the outcome"
"""The made-up local in which the branches of an expression leave its value."""


def has_await(*nodes: ast.AST) -> bool:
    return any(map(awaits_in, nodes))


def holds(node: ast.AST, site: ast.Await) -> bool:
    return site in awaits_in(node)


def evaluated_first(node: ast.AST | None) -> Awaiting | None:
    """The part that awaits with only locals and constants evaluated before it."""
    for child in filter(has_await, ast.iter_child_nodes(node)) if node else ():
        if node and (held := live_locals.operands_before(node, child)):
            is_kept = all(_is_plain(node, each) for each in held)
            names = {x.id for each in held for x in ast.walk(each) if isinstance(x, ast.Name)}
            if is_kept and names.isdisjoint(live_locals.assigned_in(child)):
                return evaluated_first(child)
    match node:
        case ast.Await():
            return node
        case ast.BoolOp(values=[_, *rest]) if has_await(*rest):
            return node
        case ast.IfExp() if has_await(node.body, node.orelse):
            return node
        case (
            ast.Expr(value=first)
            | ast.Assign(value=first)
            | ast.AnnAssign(value=first)
            | ast.Return(value=first)
            | ast.NamedExpr(value=first)
            | ast.Attribute(value=first)
            | ast.Subscript(value=first)
            | ast.If(test=first)
            | ast.Assert(test=first)
            | ast.IfExp(test=first)
            | ast.Match(subject=first)
            | ast.UnaryOp(operand=first)
            | ast.BinOp(left=first)
            | ast.Compare(left=first)
            | ast.BoolOp(values=[first, *_])
            | ast.Tuple(elts=[first, *_])
            | ast.List(elts=[first, *_])
        ):
            return evaluated_first(first)
    return None


def _is_plain(whole: ast.AST, operand: ast.expr) -> bool:
    is_method = isinstance(whole, ast.Call) and operand is whole.func
    subject = operand.value if is_method and isinstance(operand, ast.Attribute) else operand
    return isinstance(subject, ast.Name | ast.Constant)


def _check_operands(m: Machine, site: Awaiting) -> None:
    """They are evaluated after the `await`. Before it they may raise, and must see no state."""
    inner = min(awaits_in(site), key=lambda each: (each.lineno, each.col_offset))
    own = set(live_locals.held_at(site, inner))
    for operand in live_locals.held_at(m.definition, inner):
        if operand not in own:
            touched, m.touched = m.touched, False
            m.evaluate(operand)
            touched, m.touched = m.touched, touched
            if touched:
                raise misplaced(m.span(site))


def misplaced(span: Span) -> Refusal:
    message = "a value would have to be kept, half computed, while this `await` waits"
    help = (
        "write `result = await ...` on the line before; what is to be read before the wait,"
        " keep in a local: `old = self.total`, then `self.total = old + await ...`"
    )
    return Refusal("misplaced-await", message, span, help)


def before(m: Machine, site: Awaiting | None, rest: Code, run_body: RunBody) -> Exits:
    """Performs what awaits, if anything does, and then the code that uses its value."""
    if site is None:
        return rest()
    span, frame = m.span(site), m.frame

    def perform() -> Exits:
        if not frame.seeking:
            _check_operands(m, site)
        if isinstance(site, ast.Await):
            frame.awaiting = site
            value, exits = _resume(m, run_body) if frame.seeking else _begin(m, site, run_body)
        else:
            exits = _branching(m, site, run_body)
            value = frame.locals.get(_OUTCOME, values.REFUSED)
            frame.locals = {k: v for k, v in frame.locals.items() if k != _OUTCOME}
        frame.awaited = {site: value}
        return exits

    return flow.sequence(m, (perform, rest), span)


def _branching(m: Machine, node: ast.BoolOp | ast.IfExp, run_body: RunBody) -> Exits:
    """Compiles `a and b`, `a or b` or `a if b else c` as the statements that they stand for."""
    span, site = m.span(node), m.frame.seeking

    def operand(first: ast.expr, if_true: Code | None, if_false: Code | None) -> Exits:
        def rest() -> Exits:
            value = m.evaluate(first)
            m.frame.locals = m.frame.locals | {_OUTCOME: value}
            if not (if_true or if_false):
                return NO_EXITS
            test = scalars.truth(m, value, m.span(first))
            return flow.branch(m, test, if_true or flow.nothing, if_false or flow.nothing, span)

        return before(m, evaluated_first(first), rest, run_body)

    def chain(operands: Sequence[ast.expr]) -> Exits:
        later = partial(chain, operands[1:]) if operands[1:] else None
        is_and = isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And)
        return operand(operands[0], later if is_and else None, None if is_and else later)

    if isinstance(node, ast.BoolOp):
        start = next(at for at, each in enumerate(node.values) if not site or holds(each, site))
        return chain(node.values[start:])
    if site and not holds(node.test, site):
        return chain([node.body if holds(node.body, site) else node.orelse])
    return operand(node.test, partial(chain, [node.body]), partial(chain, [node.orelse]))


def run(m: Machine, frame: Frame, run_body: RunBody, span: Span) -> tuple[Value, Exits]:
    with m.within(frame):
        value, exits = run_body(m, coroutines.definition(m, frame.function).body, span)
        return values.with_name(m.label, value, span), exits


def _resume(m: Machine, run_body: RunBody) -> tuple[Value, Exits]:
    assert m.origin and m.frame.seeking
    span, m.frame.seeking = m.span(m.frame.seeking), None
    if len(m.frames) == len(m.origin.calls):
        return values.NONE, NO_EXITS
    return run(m, coroutines.resumed(m, m.origin.calls[len(m.frames)], span), run_body, span)


def _begin(m: Machine, site: ast.Await, run_body: RunBody) -> tuple[Value, Exits]:
    span, node = m.span(site), site.value
    callee = m.evaluate(node.func) if isinstance(node, ast.Call) else None
    if callee is values.REFUSED:
        raise AlreadyRefused
    function = callee.function if isinstance(callee, Bound) else getattr(callee, "value", None)
    is_helper = inspect.iscoroutinefunction(function) and not function.__module__.startswith(
        "asyncio"
    )
    if not (isinstance(node, ast.Call) and (function is language.step or is_helper)):
        help = 'write `await step("name")`; call a helper that is not `async` without `await`'
        message = "a model can await only `step(...)` and its own `async def` helpers"
        raise Refusal("bad-await", message, span, help)
    args, keywords = calls.arguments(m, node)
    if function is not language.step:
        receiver = [callee.receiver] if isinstance(callee, Bound) else []
        return run(m, m.frame_for(function, [*receiver, *args], keywords, span), run_body, span)
    title = values.text_of(args[0]) if len(args) == 1 else "" if not args else None
    if title is None or "#" in title or keywords.keys() - {"fair"} or title == "finished":
        help = 'write `await step("name")`, with a name other than "finished" and no `#`'
        if "recurs" in keywords:
            help = "claim `@eventually` instead of `recurs`"
        message = "an awaited step takes a constant name, and `fair=`"
        raise Refusal("bad-step", message, span, help)
    given = keywords.get("fair", build.boolean(True, span))
    constant = given.value if isinstance(given, Static | ir.Const) else None
    coroutines.pause(m, title, fairness(constant, span), span)
    return values.REFUSED, flow.leave(m, Jump.PAUSE, build.boolean(True, span))
