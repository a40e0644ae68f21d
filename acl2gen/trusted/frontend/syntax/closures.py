"""Nested functions and lambdas. Each reads its owner's locals as they are when it runs."""

import ast
from collections.abc import Iterator, Sequence
from types import CellType, CodeType, FunctionType

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend.data import fitting
from acl2gen.trusted.frontend.files.sources import Definition
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import values
from acl2gen.trusted.frontend.symbolic.machine import Frame, Machine
from acl2gen.trusted.frontend.symbolic.values import Static, Value


def made(m: Machine, node: Definition, span: Span) -> Value:
    """The same function in every call of the owner, of which only one is in progress."""
    owner, taken = m.frame.function, node.args
    defaults = (*taken.defaults, *filter(None, taken.kw_defaults))
    if getattr(node, "decorator_list", ()) or not all(
        isinstance(each, ast.Constant) for each in defaults
    ):
        message = "a nested function can have no decorator, and only literals as defaults"
        raise Refusal("unsupported", message, span, "make it a method")
    known = m.unit.closures
    codes = (each for each in owner.__code__.co_consts if isinstance(each, CodeType))
    code = next((x for x in codes if m.frame.source.definition(x) is node), None)
    if code is None or m.frame.in_generator:
        message = "here a `lambda` can only be the argument of a call"
        raise Refusal("unsupported", message, span, "give it a name before the generator")
    found = next((x for x in known if known[x] is owner and x.__code__ is code), None)
    if found is None:
        outer = dict(zip(owner.__code__.co_freevars, owner.__closure__ or (), strict=True))
        cells = tuple(outer.get(name, CellType()) for name in code.co_freevars)
        literals = tuple(map(ast.literal_eval, taken.defaults))
        found = FunctionType(code, owner.__globals__, None, literals, cells)
        pairs = zip(taken.kwonlyargs, taken.kw_defaults, strict=True)
        found.__kwdefaults__ = {x.arg: ast.literal_eval(given) for x, given in pairs if given}
        known[found] = owner
    return Static(found)


def holder(m: Machine, function: FunctionType, name: str) -> int | None:
    """The position of the frame that has a local which the function captures."""
    while name in function.__code__.co_freevars and function in m.unit.closures:
        function = m.unit.closures[function]
        if name in function.__code__.co_cellvars:
            return next(at for at, each in enumerate(m.frames) if each.function is function)
    return None


def outside_generators(frame: Frame) -> Frame:
    """A generator's variables hide nothing from a function that it calls."""
    return outside_generators(frame.around) if frame.around else frame


def _within(m: Machine, value: Value, span: Span) -> Iterator[FunctionType]:
    match value:
        case Static(value=FunctionType() as function) if function in m.unit.closures:
            yield function
        case values.Mixed():
            yield from (x for _, each in value.options for x in _within(m, each, span))
        case values.Bound():
            yield from _within(m, value.receiver, span)
        case values.Group() | values.Table() | values.Items() | values.Flat():
            keys, held = fitting.contents_of(m, value, span)
            yield from (x for each in {*keys, *held} for x in _within(m, each, span))


def captured(m: Machine, held: Sequence[Value], span: Span) -> Iterator[tuple[int, str]]:
    """The locals that the functions in these values may read, each with its frame's position."""
    pending, seen = list(held) if m.unit.closures else [], set[tuple[int, str]]()
    while pending:
        for function in _within(m, pending.pop(), span):
            for name in function.__code__.co_freevars:
                at = holder(m, function, name)
                if at is not None and (at, name) not in seen:
                    seen.add((at, name))
                    pending.append(m.frames[at].locals.get(name, values.UNSET))
                    yield at, name


def require_none_escapes(m: Machine, result: Value, span: Span) -> None:
    known, owner = m.unit.closures, m.frame.function
    if owner in known.values() and any(known[x] is owner for x in _within(m, result, span)):
        message = "a nested function cannot outlive the call that makes it"
        raise Refusal("unsupported", message, span, "make it a method, and pass it what it reads")
