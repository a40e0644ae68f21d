"""Lisp names for Python ones.

A name holds only lower-case ASCII letters, digits and hyphens, so it reads as itself. Generated
functions join names with `.`, `/` or `->`, which keeps them apart from ACL2's and each other's.
"""

import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 28
"""Leaves room for a system's name, a member's and a suffix within a line."""

TAKEN_KEYS = (
    *("acl2gen", "acl2", "bnl", "bnll", "norm", "rcd", "set"),
    *("keyed-world", "ld-history-entry-stobjs-out", "tidy"),
    *(f"table-{x}" for x in ("fix", "get", "has", "integers", "key-at", "key-p", "keys", "len")),
    *(f"table-{x}" for x in ("nth", "parts-at", "place", "size", "some", "spelt", "tips-at")),
)
"""Not for systems: the library's folder, and each X of a name `X->Y` or `X/Y` that books define."""

_NOT_A_VARIABLE = re.compile(
    r"(?!.*-var\d*$)(t|nil|pi|state|boole(-.*)?|.*-limit|.*-epsilon"
    r"|(most|least)-(positive|negative)-.*|lambda-list-keywords|internal-time-units-per-second"
    # Taken by the library's lemmas and by the generated functions.
    r"|self|other|third|[abnw]|task|shared|choices|time|bound|j1|j2|.*-2|task-\d+)"
)
"""A sum names a copy of each parameter with `-2`, and Lisp has a constant `boole-2`."""


def lisp_name(name: str) -> str:
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", name)
    plain = "".join(
        char if char.isascii() else f"u{ord(char):x}"
        for char in unicodedata.normalize("NFKD", words)
        if not unicodedata.combining(char)
    )
    spelt = re.sub(r"[^a-z0-9]+", "-", plain.lower())[:_LONGEST].strip("-")
    return spelt if spelt[:1].isalpha() else f"x{spelt}"


class Namespace:
    """Hands out each name once."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(reserved)

    def claim(self, wanted: str, barred: re.Pattern[str] | None = None) -> str:
        name, copy = wanted, 1
        while name in self._taken or (barred and barred.fullmatch(name)):
            copy += 1
            name = f"{wanted}{copy}"
        self._taken.add(name)
        return name

    def take(self, name: str) -> str:
        return self.claim(lisp_name(name))

    def take_variable(self, name: str) -> str:
        spelt = lisp_name(name)
        wanted = f"{spelt}-var" if _NOT_A_VARIABLE.fullmatch(spelt) else spelt
        # A number that tells two variables apart may itself spell a barred name.
        return self.claim(wanted, _NOT_A_VARIABLE)
