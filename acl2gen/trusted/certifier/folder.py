"""The output folder: what is read from it, whether that is current, and what is written back."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from acl2gen.book_files import LOG, PRODUCTS, beside
from acl2gen.diagnostics import Diagnostic, ToolError, UsageError
from acl2gen.storage import content_of, replace_file
from acl2gen.trusted import manifest as manifests
from acl2gen.trusted.certifier.job import Files
from acl2gen.trusted.certifier.shelf import Shelf
from acl2gen.trusted.manifest import Manifest, has_digest, unix_text

_MOST_SHOWN = 10


@dataclass(frozen=True)
class Folder:
    """The folder as it was when its books matched their manifest and their models."""

    path: Path
    manifest: Manifest
    shelf: Shelf

    @staticmethod
    def read(path: Path) -> "Folder":
        """Raises `UsageError` if the books are absent, stale or edited."""
        manifest = manifests.read(path)
        books = {book.path: book for book in manifest.books}
        contents = {name: content_of(path / name) for name in (*manifest.files, *books)}
        sources = {name: unix_text(text) for name, text in contents.items() if text is not None}
        folder = Folder(path, manifest, Shelf(books, sources))
        problems = [*folder._changed_models(), *folder._changed_files(contents)]
        if problems:
            raise UsageError(problems[:_MOST_SHOWN])
        return folder

    def require_unchanged(self) -> None:
        if Folder.read(self.path) != self:
            message = f"the books in {self.path} changed while they were being certified"
            raise UsageError(Diagnostic("stale-books", message, help="run `acl2gen certify` again"))

    def require_writable(self) -> None:
        with self._writing(), tempfile.TemporaryFile(dir=self.path):
            pass

    def model_path(self, name: str) -> str:
        """A path of the manifest's, as a path from the working directory."""
        path = os.path.normpath(self.path.resolve() / self.manifest.root / name)
        try:
            return Path(os.path.relpath(path)).as_posix()
        except ValueError:  # On another drive.
            return path

    def log_path(self, book: str) -> str:
        return str(self.path / beside(book, LOG))

    def publish(self, book: str, products: Files) -> None:
        """Put a book's products beside it, and remove those of earlier runs."""
        with self._writing():
            for suffix in (LOG, *PRODUCTS):
                target = self.path / beside(book, suffix)
                if suffix in products:
                    replace_file(target, products[suffix])
                else:
                    target.unlink(missing_ok=True)

    def read_log(self, name: str) -> str:
        return (content_of(self.path / name) or b"").decode(errors="replace")

    def write_log(self, name: str, log: str) -> str:
        with self._writing():
            replace_file(self.path / name, log.encode())
        return str(self.path / name)

    def _changed_models(self) -> Iterator[Diagnostic]:
        for name, expected in self.manifest.sources.items():
            content = content_of(Path(self.model_path(name)))
            if content is None or not has_digest(content, expected):
                what = "is gone" if content is None else "has changed"
                message = f"the books are stale: {self.model_path(name)} {what} since `emit`"
                yield Diagnostic("stale-books", message, help="run `acl2gen emit`")

    def _changed_files(self, contents: Mapping[str, bytes | None]) -> Iterator[Diagnostic]:
        for name, content in contents.items():
            expected = self.manifest.files.get(name)
            if content is None:
                message = f"{self.path / name} is missing or cannot be read"
                yield Diagnostic("stale-books", message, help="run `acl2gen emit`")
            elif expected is not None and not has_digest(content, expected):
                message = f"{self.path / name} was edited after `emit` wrote it"
                advice = "run `acl2gen emit --force`, which discards the edit"
                yield Diagnostic("edited-book", message, help=advice)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"cannot write certificates and logs in {self.path}: {error.strerror}"
            advice = "make room or allow writing there, or emit into another folder with --out"
            raise ToolError(Diagnostic("cannot-write", message, help=advice)) from None
