"""The folders that ship with acl2gen: inside the wheel, or beside the package in a checkout."""

from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE / "data" if (PACKAGE / "data").is_dir() else PACKAGE.parent

BOOKS = _ROOT / "books"
DOCKER = _ROOT / "docker"
TEMPLATES = _ROOT / "templates"


@cache
def library_books() -> dict[str, str]:
    """Each book's path within `BOOKS`, by its name. No two books of the library have one name."""
    return {it.stem: it.relative_to(BOOKS).as_posix() for it in sorted(BOOKS.rglob("*.lisp"))}
