"""`print` and logging. They change nothing, but computing what they show may raise."""

import ast
import logging

from acl2gen.frontend import values
from acl2gen.frontend.machine import Machine

_LEVELS = ("debug", "info", "warning", "error", "critical", "exception", "log")
_SHOWING = ("str", "repr", "ascii", "format")


def is_output(function: object) -> bool:
    is_logger = isinstance(getattr(function, "__self__", None), logging.Logger)
    name = getattr(function, "__name__", "")
    return function is print or (name in _LEVELS and (is_logger or function is vars(logging)[name]))


def call(m: Machine, node: ast.Call) -> values.Value:
    m.unit.prints = True
    for each in (*node.args, *(keyword.value for keyword in node.keywords)):
        _show(m, each)
    return values.NONE


def _is_text(node: ast.expr) -> bool:
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.BinOp():
            return _is_text(node.left) or _is_text(node.right)
        case ast.Call(func=ast.Attribute(value=owner, attr="format" | "join")):
            return _is_text(owner)
        case ast.Call(func=ast.Name(id=name)):
            return name in _SHOWING
    return False


def _show(m: Machine, node: ast.expr) -> None:
    match node:
        case ast.Constant():
            pass
        case ast.JoinedStr() | ast.FormattedValue() | ast.Starred():
            for part in ast.iter_child_nodes(node):
                if isinstance(part, ast.expr):
                    _show(m, part)
        case ast.BinOp() if _is_text(node):
            _show(m, node.left)
            _show(m, node.right)
        case ast.Call() if _is_text(node):
            call(m, node)
        case ast.GeneratorExp():
            m.evaluate(ast.copy_location(ast.ListComp(node.elt, node.generators), node))
        case _:
            m.evaluate(node)
