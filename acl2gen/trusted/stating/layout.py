"""Lays S-expressions out as a Lisp programmer would, within the line width."""

import textwrap
from functools import lru_cache

Form = str | tuple["Form", ...]
WIDTH = 99

_HEADER_LENGTH = {
    "defun-open": 2,
    "def-fold": 4,
    "def-table-fold": 4,
    "def-task-union": 3,
    "let": 1,
    "let*": 1,
}
_NAMED = "def"
_SLACK = 30
"""The room that an argument should have, beyond its least, before it is aligned."""


@lru_cache(maxsize=1 << 16)
def _flat(form: Form) -> str:
    return form if isinstance(form, str) else f"({' '.join(map(_flat, form))})"


@lru_cache(maxsize=1 << 16)
def _least_width(form: Form) -> int:
    if isinstance(form, str):
        return len(form)
    return 3 + max(map(_least_width, form), default=0)


def layout(form: Form, column: int = 0, closers: int = 0) -> str:
    """`closers` counts the parentheses that will follow on its last line."""
    flat = _flat(form)
    if isinstance(form, str) or not form:
        return flat
    head, *rest = form
    defines = column == 0 and isinstance(head, str) and head.startswith("defun")
    if column + len(flat) + closers <= WIDTH and not (defines and len(flat) > WIDTH - _SLACK):
        return flat
    if not isinstance(head, str) or not rest:
        return f"({_stack(list(form), column + 1, closers + 1)})"
    header = _HEADER_LENGTH.get(head, 1 if head.startswith(_NAMED) else 0)
    aligned = column + len(head) + 2
    if header and len(rest) > header:
        opening = _fill(rest[:header], aligned, 0, column + 4)
        body = _stack(rest[header:], column + 2, closers + 1)
        return f"({head} {opening}\n{' ' * (column + 2)}{body})"
    wanted = max(min(len(_flat(arg)), _least_width(arg) + _SLACK) for arg in rest)
    if aligned + wanted + closers < WIDTH and column:
        return f"({head} {_stack(rest, aligned, closers + 1)})"
    return f"({head}\n{' ' * (column + 1)}{_stack(rest, column + 1, closers + 1)})"


def _listing(form: Form, column: int, closers: int) -> str:
    """A list whose first element is one of many, and no operator."""
    if isinstance(form, str) or column + len(_flat(form)) + closers <= WIDTH:
        return _flat(form)
    return f"({_stack(list(form), column + 1, closers + 1)})"


def _fill(forms: list[Form], column: int, closers: int, indent: int) -> str:
    """As many to a line as fit."""
    text = layout(forms[0], column, closers)
    for form in forms[1:]:
        end = len(text.rpartition("\n")[2]) + (0 if "\n" in text else column)
        if end + 1 + len(_flat(form)) + closers <= WIDTH:
            text += f" {_flat(form)}"
        else:
            text += f"\n{' ' * indent}{layout(form, indent, closers)}"
    return text


def _stack(forms: list[Form], column: int, closers: int) -> str:
    """One to a line; a keyword stays with its value."""
    if len(forms) > 3 and all(isinstance(form, str) for form in forms):
        return _fill(forms, column, closers, column)
    lines, keyword = [], ""
    for place, form in enumerate(forms, 1):
        if isinstance(form, str) and form.startswith(":") and place < len(forms) and not keyword:
            keyword = f"{form} "
            continue
        lay_out = _listing if keyword == ":use " else layout
        last = place == len(forms)
        lines.append(keyword + lay_out(form, column + len(keyword), closers * last))
        keyword = ""
    return f"\n{' ' * column}".join(lines)


def comment(text: str) -> str:
    """Any text as Lisp comment lines. Control characters cannot end a line or reach a terminal."""
    plain = "".join(
        char if char.isprintable() else " " if char.isspace() else ascii(char)[1:-1]
        for char in text
    )
    lines = textwrap.wrap(plain, WIDTH, initial_indent="; ", subsequent_indent="; ")
    return "\n".join(lines)
