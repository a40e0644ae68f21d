"""What we say to ACL2, and how its answers are told from the rest of its output."""

import re
import secrets
from dataclasses import dataclass, field

THEORY = "workshops/2017/sumners/support/trans-theory"
"""The community book that includes all the others that we need."""

STRICT = ":uncertified-okp nil :skip-proofs-okp nil :defaxioms-okp nil :ttags nil"

UNWRAPPED = """\
(set-fmt-soft-right-margin 100000 state)
(set-fmt-hard-right-margin 100000 state)
"""


DEEP_GCL_STACKS = ":q\n(setq si::*multiply-stacks* 16)\n"
"""For uncompiled code: GCL's interpreter has no tail calls. GCL re-enters ACL2 by itself."""


def string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def book_name(path: str) -> str:
    """A book's path as ACL2's events take it."""
    return string(path.removesuffix(".lisp"))


def certify_book(name: str, compiled: bool) -> str:
    """Exits with 0 only if `certify-book` succeeds, whatever stops it otherwise."""
    event = f"(certify-book {book_name(name)} 0 {'t' if compiled else 'nil'})"
    return f"{UNWRAPPED}(ld '({event} (exit 0)) :ld-error-action :return)\n(exit 1)\n"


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

    def after(self, key: str, log: str) -> str:
        """What ACL2 printed between the answer to `key` and the next answer."""
        return log.partition(f"\n{self.nonce} {key} ")[2].partition(f"\n{self.nonce} ")[0]
