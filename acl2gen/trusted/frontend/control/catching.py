"""`try`, where only the first thing that it does may raise what it catches.

That is a test of the key or the index, before anything has changed. Whatever else raises is an
error of the model, as it is outside a `try`.
"""

import ast
from collections import Counter, deque
from functools import partial

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import defaults, generators
from acl2gen.trusted.frontend.control import awaits, loops
from acl2gen.trusted.frontend.data import comparisons, scalars
from acl2gen.trusted.frontend.refusal import AlreadyRefused, Refusal
from acl2gen.trusted.frontend.symbolic import build, flow, values
from acl2gen.trusted.frontend.symbolic.flow import Exits
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.syntax import lookups

_REASONS = {KeyError: "the key is not", IndexError: "the index is out"}
"""How the reason of a hazard that stands for each begins."""
_CONTAINERS: dict[tuple[str, int], tuple[type, ...]] = {
    ("[]", 1): (dict, list, deque, tuple),
    ("del", 1): (dict, list, deque),
    ("pop", 0): (list, deque),
    ("pop", 1): (dict, list),
    ("popleft", 0): (deque,),
    ("remove", 1): (set,),
}
"""Those that have an operation, by its name and its number of arguments."""


def is_simple(node: ast.Try) -> bool:
    is_plain = len(node.handlers) == 1 and not (node.finalbody or node.handlers[0].name)
    return is_plain and not awaits.has_await(*node.body) and bool(_operation(node.body[0]))


def _operation(first: ast.stmt) -> tuple[ast.expr, str, ast.expr, list[ast.expr]] | None:
    """What the statement does first: its syntax, its name, its collection and its arguments."""
    match first:
        case ast.Delete(targets=[found]) | ast.AugAssign(target=found):
            pass
        case (
            ast.Expr(value=ast.expr() as found)
            | ast.Assign(value=found)
            | ast.AnnAssign(value=ast.expr() as found)
            | ast.Return(value=ast.expr() as found)
        ):
            pass
        case _:
            return None
    match found:
        case ast.Subscript() if not isinstance(found.slice, ast.Slice):
            return (
                found,
                "del" if isinstance(first, ast.Delete) else "[]",
                found.value,
                [found.slice],
            )
        case ast.Call(func=ast.Attribute(value=owner, attr=name), args=args, keywords=[]):
            return (found, name, owner, args) if (name, len(args)) in _CONTAINERS else None
    return None


def attempt(m: Machine, node: ast.Try, block: loops.Block) -> Exits:
    (handler,), operation = node.handlers, _operation(node.body[0])
    assert operation
    span, caught = m.span(operation[0]), _caught(m, handler.type, m.span(node))
    error, fails = _failure(m, *operation[1:], span)
    if error not in caught:
        raise _refusal(f"this raises `{error.__name__}`, which its `try` does not catch", span)

    def body() -> Exits:
        before = _raising(m, caught)
        exits = block(node.body)
        for each in _raising(m, caught) - before:
            if each not in (span, m.span(node.body[0])):
                raise _refusal("a `try` can catch only what its first operation raises", each)
        return exits

    rest = partial(flow.sequence, m, (body, partial(block, node.orelse)), span)
    return flow.branch(m, fails, partial(block, handler.body), rest, span)


def _raising(m: Machine, caught: list[type[LookupError]]) -> Counter[Span]:
    """Where the move, so far, may raise one of those."""
    reasons = ("it raises", *(_REASONS[each] for each in caught))
    hazards = (*m.guard_hazards, *m.effects.hazards)
    return Counter(each.span for each in hazards if each.reason.startswith(reasons))


def _caught(m: Machine, node: ast.expr | None, span: Span) -> list[type[LookupError]]:
    named = node.elts if isinstance(node, ast.Tuple) else [node]
    classes = [each and getattr(m.evaluate(each), "value", None) for each in named]
    if not all(any(each is x for x in (*_REASONS, LookupError)) for each in classes):
        raise _refusal("a `try` can catch only `KeyError` and `IndexError`", span)
    return [each for each in _REASONS if each in classes or LookupError in classes]


def _failure(
    m: Machine, name: str, subject: ast.expr, args: list[ast.expr], span: Span
) -> tuple[type[LookupError], ir.Expr]:
    """What the operation may raise, and when. Its operands are compiled again, so may not act."""
    with generators.own_scope(m), generators.nested(m, span):
        owner, *given = map(m.evaluate, (subject, *args))
        if any(each is values.REFUSED for each in (owner, *given)):
            raise AlreadyRefused
        container = values.container_of(owner)
        is_odd = defaults.of(owner) or any(map(values.is_mutable, given))
        is_odd = is_odd or (container is set and values.is_frozen(owner))
        if is_odd or container not in _CONTAINERS[name, len(given)]:
            raise _refusal("a `try` cannot catch what this may raise", span)
        if container in (dict, set):
            return KeyError, build.not_(comparisons.contains(m, owner, given[0], span), span)
        zero, length = build.integer(0, span), lookups.length(m, owner, span)
        index = scalars.number(m, given[0], span) if given else zero
    is_low = build.less(index, build.minus(zero, length, span), span)
    return IndexError, build.or_(span, is_low, build.less(length, index, span, or_equal=True))


def _refusal(message: str, span: Span) -> Refusal:
    return Refusal("unsupported", message, span, "test with `if key in d:` or `if queue:` instead")
