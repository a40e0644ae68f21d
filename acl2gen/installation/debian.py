"""Obtains ACL2 and the books we need from the system's apt sources, without root."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from acl2gen.diagnostics import Diagnostic, Progress, ToolError, quiet
from acl2gen.installation import closure
from acl2gen.storage import cache_folder
from acl2gen.trusted.certifier.job import Cancelled, Files
from acl2gen.trusted.certifier.local import Local
from acl2gen.trusted.certifier.locking import locked

_BOOK_PACKAGES = {"acl2-books-source": "lisp", "acl2-books-certs": "cert"}
_WRAPPER = re.compile(rb"(?m)^exec (\S*/lib/acl2-[^/\s]+/saved_acl2)\b")
_HELP = (
    "check the network and apt's sources (on Ubuntu, acl2 is in universe); or name an ACL2"
    " with --acl2; or use --backend docker"
)


def available() -> bool:
    return all(shutil.which(tool) for tool in ("apt-get", "dpkg-deb", "tar"))


def unwrapped(executable: Path) -> Path:
    """The program behind Debian's `acl2` script, which insists on the system's own books."""
    with executable.open("rb") as file:
        found = _WRAPPER.search(file.read(1000))
    return Path(found[1].decode()) if found else executable


def installed(memory: int, progress: Progress = quiet) -> Local | None:
    """The ACL2 that `obtain` left in the cache. It fetches more books when a job needs them."""
    home = _home()
    executable = next(home.glob("usr/lib/acl2-*/saved_acl2"), None)
    books = next(home.glob("usr/share/acl2-*/books"), None)
    if executable is None or books is None:
        return None
    libraries = {library.parent for library in home.glob("**/lib/*-linux-*/lib*.so*")}

    def supply(files: Files, cancelled: Cancelled) -> None:
        if not closure.suffices_for(files):
            _complete(books, progress, cancelled)

    return Local(executable, memory, books, tuple(sorted(libraries)), supply)


def obtain(memory: int, progress: Progress) -> Local:
    """Unpack ACL2 into the cache, unless it is there. It appears whole or not at all."""
    home = _home()
    home.parent.mkdir(parents=True, exist_ok=True)
    with locked(home.with_suffix(".lock")):
        if not installed(memory):
            with tempfile.TemporaryDirectory(prefix="download-", dir=home.parent) as scratch:
                tree = _unpack(Path(scratch), progress)
                shutil.rmtree(home, ignore_errors=True)
                tree.rename(home)
    if local := installed(memory, progress):
        return local
    message = "this system's acl2 package is not laid out as expected"
    raise ToolError(Diagnostic("no-acl2", message, help=_HELP))


def _home() -> Path:
    return cache_folder() / "acl2"


def _unpack(scratch: Path, progress: Progress) -> Path:
    progress(f"obtaining ACL2 from the system's package sources (about 230 MB), into {_home()}")
    _download(scratch, progress, with_acl2=True)
    progress("unpacking ACL2 and Sumners' books")
    # Whole folders, as other releases of ACL2 may include other books from them.
    folders = sorted({PurePosixPath(book).parent for book in closure.books()})
    return _extract(scratch, [f"{folder}/*" for folder in folders], "--no-wildcards-match-slash")


def _complete(books: Path, progress: Progress, cancelled: Cancelled) -> None:
    """Add every other community book. Those that are there stay, as ACL2 may be reading them."""
    home, mark = _home(), books / ".complete"
    if mark.exists():
        return
    with locked(home.with_suffix(".lock"), cancelled):
        if mark.exists():
            return
        progress(f"obtaining the rest of the community books (0.9 GB unpacked), into {books}")
        with tempfile.TemporaryDirectory(prefix="download-", dir=home.parent) as scratch:
            _download(Path(scratch), progress, with_acl2=False)
            fresh = _extract(Path(scratch), ["*"]) / books.relative_to(home)
            if not fresh.is_dir():
                message = "the system's packages no longer have the books of acl2gen's copy of ACL2"
                advice = f"delete {home}, and acl2gen will obtain the newer ACL2"
                raise ToolError(Diagnostic("no-books", message, help=advice))
            _merge(fresh, books)
        mark.touch()


def _merge(source: Path, target: Path) -> None:
    for each in source.iterdir():
        if not (target / each.name).exists():
            each.rename(target / each.name)
        elif each.is_dir():
            _merge(each, target / each.name)


def _download(scratch: Path, progress: Progress, with_acl2: bool) -> None:
    def fetch(*apt: str) -> None:
        packages = [*_BOOK_PACKAGES]
        if with_acl2:
            plan = _run([*apt, "--simulate", "--no-install-recommends", "install", "acl2"], scratch)
            packages += ["acl2", *re.findall(r"(?m)^Inst (lib\S+) \(", plan)]
        _run([*apt, "download", *packages], scratch)

    try:
        fetch("apt-get")
    except ToolError:
        progress("fetching package lists, since the system's are absent or out of date")
        for folder in ("lists/partial", "cache/archives/partial"):
            (scratch / folder).mkdir(parents=True)
        apt = ["apt-get", f"-oDir::State::Lists={scratch}/lists", f"-oDir::Cache={scratch}/cache"]
        _run([*apt, "update"], scratch)
        fetch(*apt)


def _extract(scratch: Path, books: Sequence[str], *flags: str) -> Path:
    """A tree of the downloaded packages, with only those books that match the patterns.

    tar keeps the dates, which Debian's certificates record.
    """
    tree = scratch / "tree"
    tree.mkdir()
    for archive in sorted(scratch.glob("*.deb")):
        if suffix := _BOOK_PACKAGES.get(archive.name.partition("_")[0]):
            patterns = (f"./usr/share/acl2-*/books/{each}.{suffix}" for each in books)
            script = 'dpkg-deb --fsys-tarfile "$0" | tar -x --wildcards "$@"'
            _run(["sh", "-c", script, str(archive), *flags, *patterns], tree)
        else:
            _run(["dpkg-deb", "--extract", str(archive), str(tree)], scratch)
    return tree


def _run(command: Sequence[str], folder: Path) -> str:
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
    )
    if done.returncode:
        complaint = " ".join(done.stderr.strip().splitlines()[-3:])
        raise ToolError(Diagnostic("no-acl2", f"could not obtain ACL2: {complaint}", help=_HELP))
    return done.stdout
