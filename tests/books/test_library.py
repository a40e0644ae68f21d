"""Certifies the library, and the hand-written books beside this file that test it."""

from pathlib import Path

from acl2gen import resources
from acl2gen.book_files import included_by
from acl2gen.installation.library import library
from acl2gen.trusted.certifier.shelf import Shelf
from acl2gen.trusted.manifest import Book
from tests.support import acl2

# What the first release offered to users' own books.
OFFERED = """world records folds division lex system world-map fair-run decide rules invariance
deadlock recurrence refinement task-level-progress task-level-match system-level-progress
system-level-match"""


def test_the_offered_books_keep_their_paths():
    assert {f"acl2gen/{name}.lisp" for name in OFFERED.split()} <= library().books.keys()


def test_no_two_books_have_one_name():
    assert len(resources.library_books()) == len(list(resources.BOOKS.rglob("*.lisp")))


def test_the_test_books_certify():
    shelf = library()
    books, sources = dict(shelf.books), dict(shelf.sources)

    def add(path):
        if path not in books:
            content = Path(__file__).with_name(Path(path).name).read_bytes()
            sources[path] = content.replace(b'"../../books/', b'"../acl2gen/')
            includes = tuple(map(add, included_by(path, sources[path])))
            books[path] = Book(path, includes, None)
        return path

    tests = [add(f"tests/{each.name}") for each in sorted(Path(__file__).parent.glob("*.lisp"))]
    builder = acl2.builder(Shelf(books, sources))
    assert {path: each.failure for path, each in builder.results.items() if each.failure} == {}
    assert tests
    assert all(map(builder.is_certified, tests))
