"""The books of one output folder, as they are drawn up."""

import posixpath
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from acl2gen import resources
from acl2gen.book_files import LIBRARY_FOLDER, included_by
from acl2gen.diagnostics import Diagnostic, ModelError, Span
from acl2gen.trusted.manifest import Book, Origin


@dataclass
class Bundle:
    contents: dict[str, bytes] = field(default_factory=dict)
    books: dict[str, Book] = field(default_factory=dict)
    """Each after those that it includes."""
    copied: dict[str, Path] = field(default_factory=dict)
    """Where each of the user's own books came from."""

    def add(
        self, path: str, content: bytes, system: str | None, events: Mapping[str, Origin]
    ) -> None:
        includes = included_by(path, content)
        self.add_library(includes)
        self.contents[path] = content
        known = tuple(each for each in includes if each in self.books)
        self.books[path] = Book(path, known, system, events)

    def add_library(self, paths: Iterable[str]) -> None:
        for path in paths:
            folder, _, within = path.partition("/")
            source = resources.BOOKS / within
            if folder == LIBRARY_FOLDER and path not in self.books and source.is_file():
                self.add(path, source.read_bytes(), None, {})

    def add_own(self, source: Path, system: str, span: Span, within: tuple[Path, ...] = ()) -> str:
        """Puts a hand-written book, and those that it includes, beside the system's definitions."""
        path = f"{system}/{source.name}"
        if self.copied.get(path) == source:
            return path
        if (
            path in self.books
            or source in within
            or not re.fullmatch(r"[\w.-]+", source.name, re.A)
        ):
            problem = f"the book {source} clashes with another, includes itself or has an odd name"
            raise ModelError(Diagnostic("bad-book", problem, span, "rename it"))
        try:
            content = source.read_bytes()
        except OSError as error:
            problem = f"cannot read the book {source}: {error.strerror}"
            raise ModelError(Diagnostic("no-book", problem, span)) from error
        for each in included_by(path, content):
            if each not in self.books and posixpath.dirname(each) == system:
                self.add_own(
                    source.with_name(posixpath.basename(each)), system, span, (*within, source)
                )
        self.copied[path] = source
        self.add(path, content, system, {})
        return path
