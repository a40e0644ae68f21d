"""Calls that stand for other syntax."""

import ast

from acl2gen.trusted.frontend.symbolic.machine import Machine

_ITEM = "an item"
"""No local can have this name."""


def with_generators(m: Machine, call: ast.Call) -> ast.Call:
    """With each argument that is `map(f, xs)` or `filter(f, xs)` as a generator."""
    args = [generator(m, each) or each for each in call.args]
    return (
        call
        if args == call.args
        else ast.copy_location(ast.Call(call.func, args, call.keywords), call)
    )


def generator(m: Machine, node: ast.expr) -> ast.GeneratorExp | None:
    match node:
        case ast.Call(func=ast.Name(id="map" | "filter") as name, args=[function, source]) if (
            not node.keywords and getattr(m.evaluate(name), "value", None) in (map, filter)
        ):
            variable, result = _applied(function)
            item, tests = (
                (result, []) if name.id == "map" else (ast.Name(variable, ast.Load()), [result])
            )
            clause = ast.comprehension(ast.Name(variable, ast.Store()), source, tests, 0)
            found = ast.copy_location(ast.GeneratorExp(item, [clause]), node)
            return ast.fix_missing_locations(found)
    return None


def _applied(function: ast.expr) -> tuple[str, ast.expr]:
    """A variable, and what the function makes of it."""
    item = ast.Name(_ITEM, ast.Load())
    match function:
        case ast.Lambda(args=ast.arguments(args=[only], defaults=[], vararg=None, kwonlyargs=[])):
            return only.arg, function.body
        case ast.Constant(value=None):
            return _ITEM, item
    return _ITEM, ast.Call(function, [item], [])
