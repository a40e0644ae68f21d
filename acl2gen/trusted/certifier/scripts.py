"""What we say to ACL2, and how its answers are told from the rest of its output."""

import re
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field

THEORY = "workshops/2017/sumners/support/trans-theory"
"""The community book that includes all the others that we need."""

STRICT = ":uncertified-okp nil :skip-proofs-okp nil :defaxioms-okp nil :ttags nil"

UNWRAPPED = """\
(set-fmt-soft-right-margin 100000 state)
(set-fmt-hard-right-margin 100000 state)
"""

ROOMY = "(hons-resize :sbits 80000000)\n"
"""On GCL this table follows the heap, and each time that it grows it is copied bit by bit."""

FOR_PROOFS = f"""{UNWRAPPED}{ROOMY}\
(set-ppr-flat-right-margin 90 state)
(set-inhibit-output-lst '(proof-tree warning observation))
(reset-kill-ring 0 state)
"""
"""To indent events, and to see whether a theory deserves a warning, takes longer than to prove."""

GCL_TUNING = """\
:q
(ignore-errors (setf (symbol-function 'si::gbc) (function identity)))
(ignore-errors (setq compiler::*opt-three* "-O1 -g0 -foptimize-sibling-calls "))
(lp)
"""
"""Settings of GCL's, not ACL2's, that halve the time: no full collection forced for each book
(GCL still collects when it needs to), and less work for gcc."""

DEEP_GCL_STACKS = ":q\n(setq si::*multiply-stacks* 16)\n"
"""For uncompiled code: GCL's interpreter has no tail calls. GCL re-enters ACL2 by itself."""


def string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def book_name(path: str) -> str:
    """A book's path as ACL2's events take it."""
    return string(path.removesuffix(".lisp"))


def include_book(name: str, is_system: bool = False) -> str:
    """Fails unless the book is certified, with nothing taken on trust."""
    return f"(include-book {book_name(name)}{' :dir :system' * is_system} {STRICT})"


def certify_event(name: str, compiled: bool, commands: int = 0) -> str:
    """Fails unless the world has just that many commands."""
    return f"(certify-book {book_name(name)} {commands} {'t' if compiled else 'nil'})"


def all_or_fail(forms: Iterable[str]) -> str:
    """Exits with 0 only if every form succeeds, whatever stops it otherwise."""
    listed = "\n".join(forms)
    return f"(ld '({listed} (exit 0)) :ld-error-action :return)\n(exit 1)\n"


@dataclass(frozen=True)
class Channel:
    """Marks answers with a nonce, so that no book and no earlier run can supply one."""

    nonce: str = field(default_factory=lambda: secrets.token_hex(16))

    def answer(self, key: str, value: str = '""') -> str:
        """An event-like form that answers `key` with the string that `value` evaluates to."""
        return f'(value (cw "~%~s0 ~s1 ~s2~%" "{self.nonce}" "{key}" {value}))'

    def answer_strings(self, key: str, value: str) -> str:
        """Likewise, with a list of strings, printed on one line for `sexpdata` to read."""
        return f'(value (cw "~%~s0 ~s1 ~f2~%" "{self.nonce}" "{key}" {value}))'

    def answer_in_raw_lisp(self, key: str, value: str) -> str:
        """Answers with what the host Lisp prints for `value`. This ends the script."""
        form = f'(let ((*print-pretty* nil)) (format t "~%{self.nonce} {key} ~a~%" {value}))'
        return f":q\n{form}\n(lp)\n(exit 0)\n"

    def confirm(self, key: str, form: str) -> str:
        """A top-level form that answers `key` only if `form` succeeds."""
        return f"(er-progn {form}\n{self.answer(key)})\n"

    def answers(self, log: str) -> dict[str, str]:
        return dict(re.findall(rf"(?m)^{self.nonce} (\S+) ?([^\r\n]*)", log))

    def sections(self, log: str) -> dict[str, str]:
        """By the key of each answer, what ACL2 printed between it and the next."""
        parts = re.split(rf"(?m)^{self.nonce} (\S+).*", log)
        return dict(zip(parts[1::2], parts[2::2], strict=True))
