"""`await`: it ends a move at `step(...)`, calls a helper that may, or is where a move begins."""

import ast
import inspect
from collections.abc import Callable, Sequence

from acl2gen import ir, language
from acl2gen.diagnostics import Span
from acl2gen.frontend import build, calls, coroutines, flow, values
from acl2gen.frontend.flow import NO_EXITS, Code, Exits, Jump
from acl2gen.frontend.machine import Frame, Machine
from acl2gen.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.frontend.shapes import fairness
from acl2gen.frontend.values import Bound, Static, Value

RunBody = Callable[[Machine, Sequence[ast.stmt], Span], tuple[Value, Exits]]


def has_await(*nodes: ast.AST) -> bool:
    return any(isinstance(each, ast.Await) for node in nodes for each in ast.walk(node))


def holds(node: ast.AST, site: ast.Await) -> bool:
    return any(each is site for each in ast.walk(node))


def evaluated_first(node: ast.AST | None) -> ast.Await | None:
    """The `await` before which nothing is evaluated, so that no half-made value must be kept."""
    match node:
        case ast.Await():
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
        ):
            return evaluated_first(first)
    return None


def misplaced(span: Span) -> Refusal:
    message = "an `await` must be the first thing that its statement evaluates"
    return Refusal(
        "misplaced-await", message, span, "write `result = await ...` on the line before"
    )


def before(m: Machine, site: ast.Await | None, rest: Code, run_body: RunBody) -> Exits:
    """Performs an `await`, if there is one, and then the code that uses its value."""
    if site is None:
        return rest()
    span, frame = m.span(site), m.frame

    def perform() -> Exits:
        frame.awaiting = site
        value, exits = _resume(m, run_body) if frame.seeking else _begin(m, site, run_body)
        frame.awaited = {site: value}
        return exits

    return flow.sequence(m, (perform, rest), span)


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
        help = 'write `await step("name")`, with a constant name other than "finished" and no `#`'
        if "recurs" in keywords:
            help = "claim `@eventually` instead of `recurs`"
        raise Refusal("bad-step", "an awaited step takes a name and `fair=`", span, help)
    given = keywords.get("fair", build.boolean(True, span))
    constant = given.value if isinstance(given, Static | ir.Const) else None
    coroutines.pause(m, title, fairness(constant, span), span)
    return values.REFUSED, flow.leave(m, Jump.PAUSE, build.boolean(True, span))
