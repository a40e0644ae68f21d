"""What to say about Python that the language leaves out."""

import ast

from acl2gen.diagnostics import Span
from acl2gen.trusted.frontend.refusal import Refusal

_FOLD = "pass it straight to any, all, sum, max, min, next or choose_from; else write `[...]`"
_TRY = (
    "test with `if`, or catch only the `KeyError` or `IndexError` of a first statement such as"
    " `job = queue.pop()`; for `finally`, put its statements on each way out"
)
_BITS = "one side must be a constant; otherwise keep each bit in a bool"
_SHIFT = "shift by a constant, or look the power up in a tuple"
_ADVICE: dict[type[ast.AST], tuple[str, str | None]] = {
    ast.AsyncFor: ("`async for`", "write `for`, with `await step()` in its body"),
    ast.AsyncWith: ("`async with`", "await one helper to acquire, and another to release"),
    ast.Try: ("`try` like this", _TRY),
    ast.With: ("`with`", "call one helper before the block, and another after it"),
    ast.Global: ("`global`", "declare a field `x: Shared[int] = 0`"),
    ast.Nonlocal: ("`nonlocal`", "return the new value, or keep it in a field"),
    ast.Delete: ("`del` here", "it takes items of a dict or a list"),
    ast.Import: ("`import` inside a function", "move it to the top of the file"),
    ast.ImportFrom: ("`import` inside a function", "move it to the top of the file"),
    ast.ClassDef: ("a class inside a function", "move it to the top of the file"),
    ast.GeneratorExp: ("a generator here", _FOLD),
    ast.Subscript: ("a slice with a stride here", "assign the whole list"),
    ast.Slice: ("a slice here", None),
    ast.Starred: ("`*` here", "name each part"),
    ast.Div: ("`/` but on a number of tasks, as it gives a float", "use `//`"),
    ast.Pow: ("`**` on anything but small constants", "multiply instead"),
    ast.BitAnd: ("`&` on these integers", _BITS),
    ast.BitOr: ("`|` on these integers", _BITS),
    ast.BitXor: ("`^` on these integers", _BITS),
    ast.LShift: ("`<<` by an unknown amount", _SHIFT),
    ast.RShift: ("`>>` by an unknown amount", _SHIFT),
    ast.Invert: ("`~` on anything but an int", "use `not`"),
}


def unsupported(node: ast.AST, span: Span) -> Refusal:
    what, help = _ADVICE.get(type(node), (f"this syntax ({type(node).__name__})", None))
    return Refusal("unsupported", f"a model cannot use {what}", span, help)
