"""Expressions, and the inlining of helpers, in CPython's order of evaluation."""

import ast
import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from types import FunctionType

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.containers import aliases, comprehensions, defaults, heap, tallies
from acl2gen.trusted.frontend.control import awaits
from acl2gen.trusted.frontend.data import comparisons, lifting, scalars
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import build, values
from acl2gen.trusted.frontend.symbolic.machine import Frame, Machine, Purpose
from acl2gen.trusted.frontend.symbolic.values import Value
from acl2gen.trusted.frontend.syntax import calls, closures, names, operators, statements, text
from acl2gen.trusted.frontend.syntax.unsupported import unsupported

_YIELDS = inspect.CO_GENERATOR | inspect.CO_ASYNC_GENERATOR
_CONTAINERS: dict[type, type] = {ast.Tuple: tuple, ast.List: list, ast.Set: set}


class Interpreter(Machine):
    def evaluate(self, node: ast.expr) -> Value:
        span = self.span(node)
        with self.compiling(span):
            value = self._current(node, span)
            if not isinstance(node, ast.IfExp) and (fresh := aliases.freshness(node)):
                return heap.made(self, value, heap.site_of(self, node), fresh, span)
            return value
        return values.REFUSED

    def test(self, node: ast.expr) -> ir.Expr:
        span = self.span(node)
        with self.compiling(span):
            if not isinstance(node, ast.BoolOp) or node in self.frame.awaited:
                return scalars.truth(self, self._current(node, span), span)
            operands = self._operands(node, self.test)
            connect = build.and_ if isinstance(node.op, ast.And) else build.or_
            return connect(span, *(scalars.truth(self, each, span) for each in operands))
        return self.unknown(span)

    def inline(
        self, function: object, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
    ) -> Value:
        if inspect.iscoroutinefunction(function):
            message = f"`{function.__name__}` is `async`, and does nothing unless it is awaited"
            help = "write `await` before the call, in `async def run(self)` or a helper of it"
            raise Refusal("missing-await", message, span, help)
        with self.within(self.frame_for(function, args, keywords, span)):
            node = self.frame.source.definition(self.frame.function.__code__)
            assert node
            body = node.body
            if isinstance(body, ast.expr):
                body = [ast.copy_location(ast.Return(body), body)]
            value, _ = statements.run_body(self, body, span)
            return values.with_name(self.label, value, span) if len(self.frames) > 1 else value

    def frame_for(
        self, function: object, args: Sequence[Value], keywords: Mapping[str, Value], span: Span
    ) -> Frame:
        if isinstance(function, FunctionType) and function.__code__.co_flags & _YIELDS:
            message = f"`{function.__name__}` uses `yield`"
            help = "write `async def run(self)`, with `await step()` where it would yield"
            raise Refusal("unsupported", message, span, help)
        source, node = self.shapes.sources.function(function, span)
        assert isinstance(function, FunctionType)
        if any(frame.function is function for frame in self.frames):
            message = f"`{function.__name__}` calls itself, and helpers cannot be recursive"
            raise Refusal("recursion", message, span, "loop with steps, or use a fold")
        if node.args.kwarg or "__signature__" in vars(function):
            message = f"`{function.__name__}` takes `**keywords`, or is wrapped by a decorator"
            raise Refusal("opaque-function", message, span, "name each parameter; drop the wrapper")
        self.unit.called.add(function)
        given = calls.bind(function, args, keywords, span)
        for name, parameter in inspect.signature(function, follow_wrapped=False).parameters.items():
            if parameter.kind is parameter.VAR_POSITIONAL:
                given[name] = values.items(args[function.__code__.co_argcount :], span)
            elif name not in given:
                given[name] = lifting.lift(self, parameter.default, span)
        for value in given.values():
            calls.require_lasting(value, span)
        may_write = self.frame.may_write if self.frames else self.purpose is not Purpose.PURE
        return Frame(function, source, given, may_write)

    def _current(self, node: ast.expr, span: Span) -> Value:
        value = aliases.refreshed(self, self._value(node, span), span)
        defaults.check_use(self, value, node, span)
        return tallies.as_used(self, value, node, span)

    def _value(self, node: ast.expr, span: Span) -> Value:
        if node in self.frame.awaited:
            return self.frame.awaited[node]
        match node:
            case ast.Constant(value=None | int() | str()):
                return lifting.lift(self, node.value, span)
            case ast.Constant():
                message = f"a model cannot use a {type(node.value).__name__}"
                help = "use an int, a bool, a string or an Enum"
                raise Refusal("unsupported", message, span, help)
            case ast.Name():
                return names.lookup(self, node.id, span)
            case ast.Attribute():
                return names.attribute(self, self.evaluate(node.value), node.attr, span)
            case ast.Subscript(slice=ast.Slice() as part):
                owner, bounds = self.evaluate(node.value), (part.lower, part.upper, part.step)
                ends = [self.evaluate(each) if each else values.NONE for each in bounds]
                return names.slice_of(self, aliases.refreshed(self, owner, span), ends, span)
            case ast.Subscript():
                owner = self.evaluate(node.value)
                return names.subscript(self, owner, self.evaluate(node.slice), span)
            case ast.Tuple() | ast.List() | ast.Set():
                return calls.display(self, node.elts, _CONTAINERS[type(node)], span)
            case ast.ListComp():
                return comprehensions.listed(self, node, span)
            case ast.SetComp():
                return comprehensions.of_set(self, node, span)
            case ast.DictComp():
                return comprehensions.of_dict(self, node, span)
            case ast.NamedExpr():
                value = self.evaluate(node.value)
                statements.set_local(self, node.target.id, value, span)
                return self.frame.locals[node.target.id]
            case ast.Await():
                raise awaits.misplaced(span)
            case ast.JoinedStr() | ast.FormattedValue():
                return text.formatted(self, node)
            case ast.Dict() if all(node.keys):
                pairs = zip(node.keys, node.values, strict=True)
                entries = tuple((self.evaluate(k), self.evaluate(v)) for k, v in pairs if k)
                return values.Table(entries, is_written=True)
            case ast.Dict():
                return calls.spread_dict(self, node, span)
            case ast.Lambda() if node in self.lambdas:
                return values.Lambda(node)
            case ast.Lambda():
                return closures.made(self, node, span)
            case ast.Call():
                return calls.call(self, node)
            case ast.BinOp():
                left, right = self.evaluate(node.left), self.evaluate(node.right)
                left = aliases.refreshed(self, left, span)
                return operators.binary(self, node.op, left, right, span)
            case ast.UnaryOp(op=ast.Not()):
                return build.not_(self.test(node.operand), span)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                sign = ast.Sub() if isinstance(node.op, ast.USub) else ast.Add()
                zero = build.integer(0, span)
                return operators.binary(self, sign, zero, self.evaluate(node.operand), span)
            case ast.UnaryOp(op=ast.Invert()):
                return operators.inverted(self, self.evaluate(node.operand), span)
            case ast.BoolOp():
                return self._short_circuit(node, span)
            case ast.Compare():
                return self._chain(node, span)
            case ast.IfExp():
                return self._conditional(node, span)
        raise unsupported(node.op if isinstance(node, ast.UnaryOp) else node, span)

    def _operands(self, node: ast.BoolOp, compile: Callable[[ast.expr], Value]) -> list[Value]:
        """The operands that can be reached, each compiled knowing that it is."""
        found = []
        with ExitStack() as assumptions:
            for operand in node.values:
                found.append(compile(operand))
                if operand is node.values[-1]:
                    break
                goes_on = scalars.truth(self, found[-1], self.span(operand))
                if isinstance(node.op, ast.Or):
                    goes_on = build.not_(goes_on, goes_on.span)
                if build.is_const(goes_on, False):
                    break
                assumptions.enter_context(self.provided(goes_on))
        return found

    def _short_circuit(self, node: ast.BoolOp, span: Span) -> Value:
        """`and` and `or` give one of their operands, which need not be a bool."""
        operands = self._operands(node, self.evaluate)
        is_and = isinstance(node.op, ast.And)
        tests = [each for each in operands if isinstance(each, ir.Expr) and each.type is ir.BOOL]
        if len(tests) == len(operands):
            return (build.and_ if is_and else build.or_)(span, *tests)
        result = operands.pop()
        for operand in reversed(operands):
            # `x or 0` is never None.
            kept = operand if is_and else _without_none(operand)
            branches = (result, kept) if is_and else (kept, result)
            result = values.merge(scalars.truth(self, operand, span), *branches, span)
        return result

    def _chain(self, node: ast.Compare, span: Span) -> ir.Expr:
        result: ir.Expr = build.boolean(True, span)
        left = self.evaluate(node.left)
        for operator, operand in zip(node.ops, node.comparators, strict=True):
            if build.is_const(result, False):
                break
            with self.provided(result):
                right = self.evaluate(operand)
                left = aliases.refreshed(self, left, span)
                holds = comparisons.compare(self, operator, left, right, span)
            result = build.and_(span, result, holds)
            left = right
        return result

    def _conditional(self, node: ast.IfExp, span: Span) -> Value:
        test = self.test(node.test)
        if isinstance(test, ir.Const):
            return self.evaluate(node.body if test.value else node.orelse)
        with self.provided(test):
            then = self.evaluate(node.body)
        with self.provided(build.not_(test, span)):
            otherwise = self.evaluate(node.orelse)
        return values.merge(test, then, otherwise, span)


def _without_none(value: Value) -> Value:
    if not isinstance(value, values.Mixed):
        return value
    rest = tuple(each for each in value.options if each[1] is not values.NONE)
    return rest[0][1] if len(rest) == 1 else values.Mixed(rest)
