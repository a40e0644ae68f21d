"""Certificates by the content of what was certified. ACL2 checks each one that is restored."""

import io
import os
import time
import zipfile
import zlib
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path

from acl2gen.book_files import CERTIFICATE, LOG, PRODUCTS
from acl2gen.storage import cache_folder, replace_file
from acl2gen.trusted.certifier.job import Cancelled, Files
from acl2gen.trusted.certifier.locking import locked
from acl2gen.trusted.certifier.shelf import Shelf
from acl2gen.trusted.manifest import digest

FORMAT = 2
_KEPT_SECONDS = 60 * 24 * 3600
_END_OF_OBJECT = bytes.fromhex("ac120bc9")


def keys(prover: str, shelf: Shelf) -> dict[str, str]:
    """The address of each book's certificate, which depends on all that the book includes."""
    found: dict[str, str] = {}
    for path, book in shelf.books.items():
        included = sorted(found[each] for each in book.includes)
        parts = (prover, path, digest(shelf.sources[path]), *included)
        found[path] = digest("\0".join(parts).encode())
    return found


def is_whole(certificate: bytes | None) -> bool:
    """Whether it is safe to show to ACL2, whose reader may never return from half an object."""
    if not certificate:
        return False
    return not certificate.lstrip().startswith(b"#Z") or certificate.endswith(_END_OF_OBJECT)


@dataclass(frozen=True)
class Cache:
    """Each entry is a zip file of one book's products and log, by suffix."""

    folder: Path

    @staticmethod
    def of_user() -> "Cache":
        return Cache(cache_folder() / "certificates" / f"v{FORMAT}")

    def load(self, key: str) -> Files | None:
        path = self._entry(key)
        try:
            with zipfile.ZipFile(path) as archive:
                present = set(archive.namelist())
                entry = {name: archive.read(name) for name in (*PRODUCTS, LOG) if name in present}
        except (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error):
            return None
        with suppress(OSError):
            path.touch()
        return entry if LOG in entry and is_whole(entry.get(CERTIFICATE)) else None

    def store(self, key: str, entry: Files) -> None:
        """A cache that cannot be written costs time, and nothing else."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for suffix, content in entry.items():
                archive.writestr(suffix, content)
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            replace_file(self._entry(key), buffer.getvalue())

    def has_receipt(self, key: str) -> bool:
        """Whether an audit with this digest was passed."""
        return os.path.isfile(self.folder / f"{key}.audited")  # noqa: PTH113 (never raises)

    def keep_receipt(self, key: str) -> None:
        with suppress(OSError):
            (self.folder / f"{key}.audited").touch()

    def evict(self, key: str) -> None:
        with suppress(OSError):
            self._entry(key).unlink()

    def reserved(self, key: str, cancelled: Cancelled) -> AbstractContextManager[None]:
        """Held while an entry is made, so that another run waits for it."""
        return locked(self.folder / f"{key}.lock", cancelled)

    def prune(self) -> None:
        """Drop what has not been used for two months."""
        with suppress(OSError):
            for path in self.folder.iterdir():
                if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    path.unlink()

    def _entry(self, key: str) -> Path:
        return self.folder / f"{key}.zip"
