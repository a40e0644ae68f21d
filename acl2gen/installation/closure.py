"""The community books that acl2gen's library rests on.

Our own copies of ACL2 come with these alone. The rest take 0.9 GB, so they are fetched only for a
job that includes one.
"""

import re
from functools import cache

from acl2gen import resources
from acl2gen.trusted.certifier.job import Files

_COMMENT = re.compile(rb"(?m)^\s*;.*")
_SYSTEM_INCLUDE = re.compile(rb'(?i)\(include-book\s+"([^"]+)"[^"]{0,200}?:dir\s+:system')


@cache
def books() -> tuple[str, ...]:
    return tuple((resources.DOCKER / "closure.txt").read_text().split())


def named_in(files: Files) -> list[str]:
    """The community books that these files include."""
    sources = (text for name, text in files.items() if name.endswith((".lisp", ".lsp")))
    included = (name for it in sources for name in _SYSTEM_INCLUDE.findall(_COMMENT.sub(b"", it)))
    return sorted({name.decode("latin-1") for name in included})


def suffices_for(files: Files) -> bool:
    return set(named_in(files)) <= set(books())
