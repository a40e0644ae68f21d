"""Runs an ACL2 that is on this machine."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from acl2gen.diagnostics import Diagnostic, ToolError
from acl2gen.trusted.certifier.job import (
    Cancelled,
    Files,
    Job,
    JobOutcome,
    Launch,
    cores,
    execute,
    has_wildcards,
    never,
    staged,
)

HEAP_SHARE = 0.8
"""How much of a process's memory the Lisp heap may take. The rest is for code and stacks."""

SETTINGS = {"ACL2_CUSTOMIZATION": "NONE", "ACL2_BOOK_HASH_ALISTP": "NIL"}
"""No start-up file, and certificates that go by checksums, so that they can be moved."""

_LATE_COLLECTION = {
    "GCL_GC_PAGE_MIN": "0.8",
    "GCL_GC_PAGE_THRESH": "0.85",
    "GCL_GC_PAGE_MAX": "0.9",
}
"""Shares of the heap. GCL would start collecting at half, which ACL2's own image nearly fills."""


@dataclass(frozen=True)
class Local:
    executable: Path
    memory: int
    books: Path | None = None
    """Community books to use in place of its own. A relative path is among a job's files."""
    libraries: tuple[Path, ...] = ()
    """Folders of shared libraries that the system lacks."""
    supply: Callable[[Files, Cancelled], None] = field(default=lambda *_: None, compare=False)
    """Adds to `books` what a job's files include."""

    def describe(self) -> str:
        return str(self.executable)

    def slots(self) -> int:
        return max(1, min(cores(), _physical_megabytes() // self.memory))

    def run(self, job: Job, cancelled: Cancelled) -> JobOutcome:
        self.supply(job.files, cancelled)
        with staged(job.files) as root:
            environment = self._environment(root)
            try:
                return execute(job, root, [str(self.executable)], cancelled, environment)
            except OSError as error:
                message = f"cannot run {self.executable}: {error.strerror}"
                raise ToolError(Diagnostic("broken-acl2", message)) from None

    @contextmanager
    def prepared(self, job: Job) -> Iterator[Launch]:
        self.supply(job.files, never)
        with staged(job.files) as root:
            yield Launch([str(self.executable)], root / job.folder, self._environment(root))

    def _environment(self, root: Path) -> dict[str, str]:
        heap = int(self.memory * HEAP_SHARE)
        inherited = {name: value for name, value in os.environ.items() if _is_passed_on(name)}
        environment = inherited | SETTINGS
        environment |= {
            "HOME": str(root),
            "TMPDIR": str(root.parent),
            "GCL_MEM_MULTIPLE": f"{min(1, heap / _physical_megabytes()):.6f}",
            **_LATE_COLLECTION,
            "SBCL_USER_ARGS": f"--dynamic-space-size {heap}",
        }
        if self.books:
            books = root / self.books
            if has_wildcards(books.resolve()):
                books = shutil.copytree(books, root.parent / "books")
            environment["ACL2_SYSTEM_BOOKS"] = str(books)
        if self.libraries:
            folders = (*map(str, self.libraries), os.environ.get("LD_LIBRARY_PATH"))
            environment["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, folders))
        return environment


def _is_passed_on(variable: str) -> bool:
    """ACL2's own variables change what a certificate means: ACL2_FAST_CERT makes it unsound."""
    return variable == "ACL2_SYSTEM_BOOKS" or not variable.upper().startswith("ACL2_")


def _physical_megabytes() -> int:
    if not hasattr(os, "sysconf"):
        return 8 << 10
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") >> 20
