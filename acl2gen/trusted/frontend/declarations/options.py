"""A system's class keywords, checked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from acl2gen.diagnostics import Span
from acl2gen.language import Role, System
from acl2gen.trusted.frontend import limits
from acl2gen.trusted.frontend.refusal import Errors, Refusal, did_you_mean

_EXPECTED = {
    "progress": 'True, False or "deadlock"',
    "tasks": f"a number from 1 to {limits.ITEMS:,}",
    "theory": '"task" or "system"',
    "books": 'a tuple of names, such as ("lemmas", "system:arithmetic/top")',
    "hints": "a dict from the names of obligations to Lisp text",
}
_LISP_TOKEN = re.compile(r'\s+|;[^\n]*\n|"(?:[^"\\]|\\.)*"|\|[^|\\]*\||[()]|[^\s;"|()#\\]+')


@dataclass(frozen=True)
class ClassOptions:
    progress: bool | str = True
    tasks: int | None = None
    theory: str | None = None
    books: tuple[str, ...] = ()
    hints: Mapping[str, str] = field(default_factory=dict)


def read_options(cls: type, span: Span, errors: Errors) -> ClassOptions:
    given: dict[str, Any] = {}
    for base in reversed(cls.__mro__):
        given |= vars(base).get("__options__", {})
    accepted: dict[str, Any] = {}
    for name, value in given.items():
        if value is None and name in _EXPECTED:
            continue
        with errors.collecting():
            _check(name, value, span)
            _check_place(cls, name, span)
            accepted[name] = tuple(value) if name == "books" else value
    return ClassOptions(**accepted)


def _check_place(cls: type, name: str, span: Span) -> None:
    if issubclass(cls, Role) and name != "tasks":
        raise Refusal(
            "bad-option", f"a role has no keyword `{name}`", span, "give it to the system"
        )
    if issubclass(cls, System) and name == "tasks":
        help = "give it to a role, as `class Worker(Role, tasks=2)`"
        raise Refusal("bad-option", "a `System` has no keyword `tasks`", span, help)


def _check(name: str, value: object, span: Span) -> None:
    match name, value:
        case ("progress", bool() | "deadlock") | ("theory", "task" | "system"):
            return
        case "tasks", int(count) if type(value) is int and 1 <= count <= limits.ITEMS:
            return
        case "books", [*books] if all(_is_book_name(book) for book in books):
            return
        case "hints", {**hints} if all(isinstance(s, str) for pair in hints.items() for s in pair):
            for obligation, text in hints.items():
                if fault := _lisp_fault(str(text)):
                    how = 'write one list, such as (("Goal" :use my-lemma))'
                    raise Refusal("bad-option", f"the hint for `{obligation}` {fault}", span, how)
            return
    if name in _EXPECTED:
        raise Refusal("bad-option", f"`{name}=` must be {_EXPECTED[name]}", span)
    help = did_you_mean(name, _EXPECTED, f"the keywords are {', '.join(_EXPECTED)}")
    raise Refusal("bad-option", f"a system has no keyword `{name}`", span, help)


def _is_book_name(book: object) -> bool:
    return isinstance(book, str) and book.isprintable() and bool(re.fullmatch(r'[^"\\]+', book))


def _lisp_fault(text: str) -> str | None:
    """Why the text is not exactly one list that Lisp reads without running anything."""
    text = text.strip()
    if not text.isascii():
        return "has a character that is not ASCII"
    depth = position = 0
    while token := _LISP_TOKEN.match(text, position):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        position = token.end()
        if depth <= 0:
            break
    if depth > 0 and text[position : position + 1] in ("#", "\\"):
        return f"uses `{text[position : position + 2]}`: reader macros and escapes are not allowed"
    is_one_list = text.startswith("(") and depth == 0 and position == len(text)
    return None if is_one_list else "is not exactly one balanced list"
