"""The books that ship with acl2gen, at the paths that they have in an output folder."""

from graphlib import TopologicalSorter

from acl2gen import resources
from acl2gen.book_files import LIBRARY_FOLDER, included_by
from acl2gen.trusted.certifier import cache
from acl2gen.trusted.certifier.probe import Acl2Prover
from acl2gen.trusted.certifier.shelf import Shelf
from acl2gen.trusted.manifest import Book, unix_text

_CORE = (
    *("decide", "records", "division", "deadlock", "recurrence", "refinement"),
    *("task-level-progress", "task-level-match", "system-level-progress", "system-level-match"),
)


def library() -> Shelf:
    sources = {
        f"{LIBRARY_FOLDER}/{path}": unix_text((resources.BOOKS / path).read_bytes())
        for path in resources.library_books().values()
    }
    includes = {path: tuple(included_by(path, text)) for path, text in sources.items()}
    order = TopologicalSorter(includes).static_order()
    return Shelf({path: Book(path, includes[path], None) for path in order}, sources)


def core() -> Shelf:
    """What most models need. The rest is certified for the first model that includes it."""
    return library().only(f"{LIBRARY_FOLDER}/{name}.lisp" for name in _CORE)


def uncached(shelf: Shelf, prover: Acl2Prover) -> dict[str, str]:
    """The books that have no certificate in the cache, each with the key that it would have."""
    keys, stored = cache.keys(prover.identity, shelf), cache.Cache.of_user()
    return {path: key for path, key in keys.items() if stored.load(key) is None}
