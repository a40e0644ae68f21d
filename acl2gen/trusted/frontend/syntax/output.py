"""`print` and logging. They change nothing, but computing what they show may raise."""

import ast
import logging
from collections.abc import Callable, Sequence
from functools import partial
from io import StringIO
from typing import Any

from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.frontend.symbolic import values, wording
from acl2gen.trusted.frontend.symbolic.machine import Machine
from acl2gen.trusted.frontend.syntax import text

_LEVELS = ("debug", "info", "warning", "error", "critical", "exception", "log")
_LOG_KEYWORDS = {"exc_info", "stack_info", "stacklevel", "extra"}


def is_output(function: object) -> bool:
    is_logger = isinstance(getattr(function, "__self__", None), logging.Logger)
    name = getattr(function, "__name__", "")
    return function is print or (name in _LEVELS and (is_logger or function is vars(logging)[name]))


def call(m: Machine, function: Callable[..., object], node: ast.Call) -> values.Value:
    m.unit.prints, span = True, m.span(node)
    for each in node.args:
        shown = each.value if isinstance(each, ast.Starred) else each
        value = m.evaluate(shown if shown is each else as_list(shown))
        if shown is not each and not isinstance(value, values.Items | values.Group):
            raise wording.mismatch("a tuple after `*`", value, span)
    given = {str(keyword.arg): m.evaluate(keyword.value) for keyword in node.keywords}
    if function is print:
        given.pop("file", None)
        text.made(m, partial(_try_print, list(given)), list(given.values()), span)
    elif len(node.args) <= (function.__name__ == "log") or given.keys() - _LOG_KEYWORDS:
        raise Refusal("arguments", f"wrong arguments for `{function.__name__}`", span)
    return values.NONE


def _try_print(names: Sequence[str], *given: Any) -> None:
    print(**dict(zip(names, given, strict=True)), file=StringIO())


def as_list(node: ast.expr) -> ast.expr:
    """For a generator that is surely run to its end."""
    if isinstance(node, ast.GeneratorExp):
        return ast.copy_location(ast.ListComp(node.elt, node.generators), node)
    return node
