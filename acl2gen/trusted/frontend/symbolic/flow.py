"""Control flow. Both branches of a test are run and then merged, so the result stays linear.

A piece of code gives the ways in which it may leave early, and leaves the machine as it is when the
code runs to its end.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from enum import Enum, auto

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.machine import Machine, merged_locals
from acl2gen.trusted.frontend.symbolic.store import Store
from acl2gen.trusted.frontend.symbolic.values import Value


class Jump(Enum):
    RETURN = auto()
    BREAK = auto()
    CONTINUE = auto()
    DONE = auto()
    """A `break`, on its way past the `else` of its loop."""
    PAUSE = auto()
    """`await step(...)`, which ends the move."""


@dataclass(frozen=True)
class Exit:
    """When some code leaves in one way, counting from its start, and with what."""

    when: ir.Expr
    value: Value
    store: Store
    locals: dict[str, Value]


@dataclass(frozen=True)
class Exits:
    by: Mapping[Jump, Exit]
    """Their conditions exclude each other."""
    total: bool = False
    """Whether the code never runs to its end."""

    def when(self, span: Span, *jumps: Jump) -> ir.Expr:
        """When it leaves in one of those ways; by default, in any."""
        whens = [each.when for jump, each in self.by.items() if jump in jumps or not jumps]
        if self.total and len(whens) == len(self.by):
            return build.boolean(True, span)
        return whens[0] if len(whens) == 1 else build.or_(span, *whens)


Code = Callable[[], Exits]
NO_EXITS = Exits({})
_NO_LOCALS: dict[str, Value] = {}


def nothing() -> Exits:
    return NO_EXITS


def leave(m: Machine, jump: Jump, when: ir.Expr, value: Value = values.NONE) -> Exits:
    if build.is_const(when, False):
        return NO_EXITS
    kept = m.frame.locals if jump in (Jump.BREAK, Jump.CONTINUE) else _NO_LOCALS
    return Exits({jump: Exit(when, value, m.store, kept)}, build.is_const(when, True))


def either(m: Machine, test: ir.Expr, then: Exit, otherwise: Exit, span: Span) -> Exit:
    return Exit(
        build.if_(test, then.when, otherwise.when, span),
        values.merge(test, then.value, otherwise.value, span),
        m.merged(test, then.store, otherwise.store, span),
        merged_locals(test, then.locals, otherwise.locals, span),
    )


def _only_if(test: ir.Expr, found: Exit) -> Exit:
    return replace(found, when=build.and_(test.span, test, found.when))


def sequence(m: Machine, pieces: Iterable[Code], span: Span) -> Exits:
    """Runs each piece where none before it has left."""
    found: list[Exits] = []
    with ExitStack() as assumptions:
        for piece in pieces:
            if (exits := piece()).by:
                found.append(exits)
                if exits.total:
                    break
                left = exits.when(span)
                assumptions.enter_context(m.assuming(build.not_(left, left.span)))
    if not found:
        return NO_EXITS
    joined = dict(found[-1].by)
    for earlier in reversed(found[:-1]):
        for jump, later in joined.items():
            if others := [each for each in earlier.by if each is not jump]:
                joined[jump] = _only_if(build.not_(earlier.when(span, *others), span), later)
        for jump, first in earlier.by.items():
            at, rest = first.when.span, joined.get(jump)
            sure = replace(first, when=build.boolean(True, at))
            joined[jump] = either(m, first.when, sure, rest, at) if rest else first
    return Exits(joined, found[-1].total)


def branch(m: Machine, test: ir.Expr, then: Code, otherwise: Code, span: Span) -> Exits:
    if isinstance(test, ir.Const):
        return then() if test.value else otherwise()
    start, opposite = (m.frame.locals, m.store), build.not_(test, span)
    results = []
    for condition, run in ((test, then), (opposite, otherwise)):
        m.frame.locals, m.store = start
        with m.assuming(condition):
            results.append((run(), m.frame.locals, m.store))
    (a, locals_a, store_a), (b, locals_b, store_b) = results
    if b.total:
        m.frame.locals, m.store = locals_a, store_a
    elif not a.total:
        m.store = m.merged(test, store_a, store_b, span)
        m.frame.locals = merged_locals(test, locals_a, locals_b, span)
    joined = {jump: _only_if(test, each) for jump, each in a.by.items()}
    for jump, each in b.by.items():
        first = a.by.get(jump)
        joined[jump] = either(m, test, first, each, span) if first else _only_if(opposite, each)
    return Exits(joined, a.total and b.total)


def land(m: Machine, exits: Exits, jump: Jump, span: Span) -> Exits:
    """Makes one way of leaving go on from here, as the end of a loop's turn does for `continue`."""
    found = exits.by.get(jump)
    if found is None:
        return exits
    if exits.total:
        m.store, m.frame.locals = found.store, found.locals
    else:
        m.store = m.merged(found.when, found.store, m.store, span)
        m.frame.locals = merged_locals(found.when, found.locals, m.frame.locals, span)
    return Exits({kind: each for kind, each in exits.by.items() if kind is not jump})
