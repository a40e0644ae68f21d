"""A set of books held in memory, so that what is certified is what was checked."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from acl2gen.trusted.certifier.job import Files
from acl2gen.trusted.manifest import Book


@dataclass(frozen=True)
class Shelf:
    books: Mapping[str, Book]
    """By path, each after those that it includes."""
    sources: Files

    def closure(self, paths: Iterable[str]) -> list[str]:
        """The books and all that they include, each after those that it includes."""
        needed = set(paths)
        for book in reversed(list(self.books.values())):
            if book.path in needed:
                needed.update(book.includes)
        return [path for path in self.books if path in needed]

    def dependents(self, paths: Iterable[str]) -> set[str]:
        """The books and all that include them."""
        affected = set(paths)
        for book in self.books.values():
            if not affected.isdisjoint(book.includes):
                affected.add(book.path)
        return affected

    def only(self, paths: Iterable[str]) -> "Shelf":
        return Shelf({path: self.books[path] for path in self.closure(paths)}, self.sources)

    def wants_compiling(self, path: str) -> bool:
        first_line = self.sources[path].partition(b"\n")[0]
        return re.search(rb";\s*acl2gen:.*\bcompile\b", first_line) is not None
