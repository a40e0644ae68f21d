"""Where acl2gen keeps what it can reuse, and how it writes files that runs may share."""

import os
import secrets
import sys
from contextlib import suppress
from pathlib import Path

_CACHES = {"darwin": "Library/Caches", "win32": "AppData/Local"}
CACHE_ADVICE = "set ACL2GEN_CACHE to a folder that you can write"


def cache_folder() -> Path:
    """Where certificates and acl2gen's own ACL2 are kept, for all of the user's projects."""
    if named := os.environ.get("ACL2GEN_CACHE"):
        return Path(named).expanduser().absolute()
    base = Path(os.environ.get("XDG_CACHE_HOME", ""))
    if base.is_absolute():
        return base / "acl2gen"
    return Path.home() / _CACHES.get(sys.platform, ".cache") / "acl2gen"


def cache_complaint() -> str | None:
    """Says so, if nothing can be kept in the cache."""
    try:
        folder = cache_folder()
    except RuntimeError:
        return "there is no home folder for the cache"
    nearest = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
    if os.path.isdir(nearest) and os.access(nearest, os.W_OK | os.X_OK):  # noqa: PTH112 (no raise)
        return None
    return f"the cache {folder} cannot be written"


def replace_file(path: Path, content: bytes) -> None:
    """Write a file so that a reader sees the old content or the new, never a part."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def content_of(path: Path) -> bytes | None:
    """None unless it is a regular file that can be read."""
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError:
        return None
