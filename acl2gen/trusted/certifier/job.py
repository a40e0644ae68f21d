"""One run of ACL2, as a value: it carries its files, so it runs alike anywhere.

Each job gets a scratch folder of its own. ACL2 therefore never sees the user's paths, some of
which it cannot handle, nor a file that changes under it.
"""

import os
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

Files = Mapping[str, bytes]
"""Contents by relative path."""

Cancelled = Callable[[], bool]

_LOG_LIMIT = 32 << 20


@dataclass(frozen=True)
class Job:
    script: str
    """What ACL2 reads on its standard input."""
    timeout: float
    files: Files = field(default_factory=dict)
    folder: str = "."
    """Where ACL2 starts, among the files."""
    outputs: tuple[str, ...] = ()
    """The files to bring back, if ACL2 writes them."""
    lap: str = ""
    """Each time that ACL2 prints this, the time limit starts anew."""


@dataclass(frozen=True)
class JobOutcome:
    status: int | None
    """The exit status, as a shell gives it; None when time ran out."""
    log: str
    outputs: Files


@dataclass(frozen=True)
class Launch:
    """How to start an ACL2 among a job's files, on the caller's own streams."""

    command: Sequence[str]
    folder: Path | None = None
    environment: Mapping[str, str] | None = None


class Engine(Protocol):
    """Something that runs ACL2."""

    def describe(self) -> str: ...

    def slots(self) -> int:
        """How many jobs it can run at once."""

    def run(self, job: Job, cancelled: Cancelled) -> JobOutcome:
        """Run a job to its end, leaving nothing behind. May be called from several threads."""


class Stopped(Exception):
    """A job was cancelled."""

    def __init__(self, so_far: JobOutcome | None = None) -> None:
        self.so_far = so_far


def never() -> bool:
    return False


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def has_wildcards(path: Path) -> bool:
    """Whether Common Lisp would read the path as a pattern."""
    return not set(str(path)).isdisjoint("[]*?")


@contextmanager
def staged(files: Files) -> Iterator[Path]:
    """A new folder that holds the files. Its parent is private, and goes with it."""
    parent = "/tmp" if has_wildcards(Path(tempfile.gettempdir()).resolve()) else None
    with tempfile.TemporaryDirectory(None, "acl2gen-", parent, True) as scratch:
        root = Path(scratch).resolve() / "job"
        root.mkdir()
        # ACL2 loads a compiled file only if it is no older than its certificate.
        moment = time.time()
        for name, content in files.items():
            path = root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            os.utime(path, (moment, moment))
        yield root


def execute(
    job: Job,
    root: Path,
    command: Sequence[str],
    cancelled: Cancelled,
    environment: Mapping[str, str] | None = None,
    cleanup: Sequence[str] = (),
) -> JobOutcome:
    """Run `command` on a job staged at `root`. `cleanup` runs too if the job is cut short."""
    script, log = root.parent / "script", root.parent / "log"
    script.write_text(job.script, encoding="utf-8", errors="replace")
    with script.open("rb") as source, log.open("wb") as sink:
        process = subprocess.Popen(
            command,
            stdin=source,
            stdout=sink,
            stderr=subprocess.STDOUT,
            cwd=root / job.folder,
            env=environment,
            start_new_session=True,
        )
    with _supervised(process, root.parent, cleanup):
        status = _wait(process, job, log, cancelled)
    outputs = {name: (root / name).read_bytes() for name in job.outputs if (root / name).is_file()}
    outcome = JobOutcome(status, _read_log(log), outputs)
    if status is None and cancelled():
        raise Stopped(outcome)
    return outcome


def _wait(
    process: subprocess.Popen[bytes], job: Job, log: Path, cancelled: Cancelled
) -> int | None:
    deadline, lap, unread = time.monotonic() + job.timeout, job.lap.encode(), b""
    with log.open("rb") as output:
        while (status := process.poll()) is None:
            if lap and lap in (unread := unread[1 - len(lap) :] + output.read()):
                deadline = time.monotonic() + job.timeout
            if cancelled() or time.monotonic() > deadline:
                return None
            time.sleep(0.02)
    return 128 - status if status < 0 else status


@contextmanager
def _supervised(
    process: subprocess.Popen[bytes], scratch: Path, cleanup: Sequence[str]
) -> Iterator[None]:
    """Ends the process and its children on leaving, and also if acl2gen itself is killed."""
    watchdog = None
    try:
        if os.name == "posix":
            # The pipe closes when this process dies, however it dies, and then `read` returns.
            steps = (["kill", "-9", f"-{process.pid}"], cleanup, ["rm", "-rf", str(scratch)])
            watchdog = subprocess.Popen(
                ["/bin/sh", "-c", "; ".join(["read _", *map(shlex.join, filter(None, steps))])],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        yield
    finally:
        if os.name == "posix":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        if process.wait() not in (0, 1) and cleanup:
            with suppress(subprocess.TimeoutExpired):
                subprocess.run(cleanup, capture_output=True, timeout=60, start_new_session=True)
        if watchdog:
            watchdog.kill()
            watchdog.communicate()


def _read_log(path: Path) -> str:
    """The log's text. Of a runaway log, its end."""
    with path.open("rb") as log:
        log.seek(max(0, path.stat().st_size - _LOG_LIMIT))
        return log.read().decode(errors="replace")
