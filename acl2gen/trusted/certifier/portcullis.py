"""What ACL2 includes before it certifies a book, so that one process can serve many books.

Including the library takes far longer than most proofs. So a book's opening `include-book` forms
are run beforehand, as its portcullis commands, and stay in the world for the books that follow.

The commands enter the certificate, and those of the books above it. They therefore depend on the
sources alone, never on what else is being certified, and name only what the book itself includes.
"""

import posixpath

from acl2gen.book_files import LIBRARY_FOLDER, opening_includes
from acl2gen.trusted.certifier import scripts
from acl2gen.trusted.certifier.shelf import Shelf

Portcullis = tuple[str, ...]

_MOST_READS = 24
"""ACL2 knows a book by the folder in which it was certified. So to include one again, elsewhere, it
reads the certificate and runs its commands, and theirs in turn: the work doubles with each level.
This bounds the certificates read. The library's books, which all others include, add none."""


def portcullises(shelf: Shelf) -> dict[str, Portcullis]:
    """For each book, commands none of which is redundant, since those could not be counted."""
    found: dict[str, Portcullis] = {}
    reads: dict[str, int] = {}
    reach: dict[str, set[str]] = {}  # Each book with all that it includes.
    present: dict[str, set[str]] = {}  # All that its commands include.
    for path, book in shelf.books.items():
        reach[path] = {path}.union(*(reach[each] for each in book.includes))
        opening = [] if shelf.wants_compiling(path) else opening_includes(shelf.sources[path])
        names = {each.path_from(path): each.name for each in opening if not each.is_system}
        names = {target: name for target, name in names.items() if target in book.includes}
        # ACL2 would make the names in another folder's commands absolute.
        beside = [each for each in names if family(each) == family(path)]
        base = max(beside, key=lambda each: len(reach[each]), default=None)
        if base is None:
            found[path], reads[path], present[path] = (), 1, set()
            library = [each for each in names if family(each) == LIBRARY_FOLDER]
            if book.system is None and opening and opening[0].is_system:
                found[path] = (scripts.include_book(opening[0].name, True),)
            elif book.system and library:
                largest = max(library, key=lambda each: len(reach[each]))
                found[path] = (scripts.include_book(names[largest]),)
                reads[path], present[path] = 1 + reads[largest], reach[largest]
            continue
        found[path], reads[path], present[path] = found[base], reads[base], set(present[base])
        for target in (base, *names) if book.system else ():
            if target not in present[path] and reads[path] + reads[target] <= _MOST_READS:
                found[path] += (scripts.include_book(names[target]),)
                reads[path] += reads[target]
                present[path] |= reach[target]
    return found


def family(path: str) -> str:
    """Books of one family can share commands: those of one folder, or all of the library's, whose
    commands name only community books."""
    return LIBRARY_FOLDER if path.startswith(f"{LIBRARY_FOLDER}/") else posixpath.dirname(path)


def shared_length(one: Portcullis, other: Portcullis) -> int:
    """How many commands the two start with alike."""
    pairs = enumerate(zip(one, other, strict=False))
    return next((place for place, (a, b) in pairs if a != b), min(len(one), len(other)))
