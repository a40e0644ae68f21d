"""A book's files in an output folder: where they lie, and what they include."""

import posixpath
import re
from dataclasses import dataclass

from acl2gen import resources

LIBRARY_FOLDER = "acl2gen"

CERTIFICATE = ".cert"
LOG = ".cert.out"
COMPILED = (".o", ".fasl", ".lx64fsl", ".dx64fsl")
PRODUCTS = (CERTIFICATE, ".port", *COMPILED)
"""The suffixes of what `certify-book` writes, with compiled files after the certificate."""

_INCLUDE = re.compile(rb'(?i)\(include-book\s+"([^"]+)"(?![^()]*:dir)')
_COMMENT = re.compile(rb"(?ms)^\s*;[^\n]*|#\|.*?\|#")
_BLANK = rb"(?:\s|;[^\n]*)*+"
_IN_PACKAGE = re.compile(rb'(?i)%s\(in-package\s+"ACL2"\)' % _BLANK)
_PLAIN_INCLUDE = re.compile(rb'(?i)%s\(include-book\s+"([\w./-]+)"(\s+:dir\s+:system)?\)' % _BLANK)


@dataclass(frozen=True)
class Include:
    name: str
    is_system: bool = False
    """Whether it is one of the community books."""

    def path_from(self, includer: str) -> str:
        folder = "" if self.is_system else posixpath.dirname(includer)
        return posixpath.normpath(posixpath.join(folder, f"{self.name}.lisp"))


def beside(path: str, suffix: str) -> str:
    """The path of one of a book's products."""
    return path.removesuffix(".lisp") + suffix


def included_by(path: str, content: bytes) -> list[str]:
    """The books that a book includes by a relative name."""
    names = _INCLUDE.findall(_COMMENT.sub(b"", content))
    return list(dict.fromkeys(Include(name.decode("latin-1")).path_from(path) for name in names))


def opening_includes(content: bytes) -> list[Include]:
    """What a book includes before it does anything else, not locally and with no options."""
    includes, found = [], _IN_PACKAGE.match(content)
    while found and (found := _PLAIN_INCLUDE.match(content, found.end())):
        includes.append(Include(found[1].decode(), bool(found[2])))
    return includes


def library_path(name: str) -> str:
    """Of one of the library's books, from the output folder."""
    return f"{LIBRARY_FOLDER}/{resources.library_books()[name]}"
