"""Runs ACL2 in a container. A job is copied in and out, so the daemon need not see our files."""

import json
import os
import secrets
import shlex
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from acl2gen.diagnostics import Diagnostic, ToolError
from acl2gen.trusted.certifier import daemon
from acl2gen.trusted.certifier.daemon import Daemon
from acl2gen.trusted.certifier.job import (
    Cancelled,
    Files,
    Job,
    JobOutcome,
    Launch,
    Stopped,
    execute,
    never,
    staged,
)
from acl2gen.trusted.certifier.local import HEAP_SHARE, SETTINGS

LABEL = "acl2gen"
"""Marks our containers."""

_VOLUME = PurePosixPath("/scratch")
_JOB = PurePosixPath("job")
_CONFINEMENT = ("--network=none", "--read-only", "--cap-drop=ALL")
_NOT_IN_A_SNAP = ("--init", "--security-opt=no-new-privileges")
"""Under the snap's own confinement, a container with either of these cannot start."""


@dataclass(frozen=True)
class Docker:
    image: str
    memory: int
    host: Daemon
    is_run_as_you: bool = True
    """If not, as the image's own user."""
    books: Path | None = None
    """Community books to use in place of its own, among a job's files."""
    supply: Callable[[Files, Cancelled], Files] = field(default=lambda *_: {}, compare=False)
    """Gives the files of `books`, with what a job's files include."""
    image_for: Callable[[Files, Cancelled], str] | None = field(default=None, compare=False)
    """Gives this image, or one like it with the community books that a job's files include."""

    def describe(self) -> str:
        return f"the Docker image {self.image}"

    def slots(self) -> int:
        return max(1, min(self.host.cores, self.host.megabytes // self.memory))

    def run(self, job: Job, cancelled: Cancelled) -> JobOutcome:
        with self.container(job, cancelled) as name, staged({}) as root:
            command = self.host.command("start", "--attach", "--interactive", name)
            bare = replace(job, folder=".", outputs=())
            try:
                outcome = execute(bare, root, command, cancelled, cleanup=["docker", "kill", name])
            except Stopped as stop:
                raise Stopped(stop.so_far and self._with_outputs(stop.so_far, job, name)) from None
            if outcome.status not in (0, None):
                self._require_start(name, outcome.log)
            return self._with_outputs(outcome, job, name)

    @contextmanager
    def prepared(self, job: Job) -> Iterator[Launch]:
        with self.container(job, never) as name:
            yield Launch(["docker", "start", "--attach", "--interactive", name])

    @contextmanager
    def container(self, job: Job, cancelled: Cancelled) -> Iterator[str]:
        """The name of a new container that holds the job's files, and has not been started."""
        source = self.image_for(job.files, cancelled) if self.image_for else self.image
        name = f"acl2gen-{secrets.token_hex(8)}"
        carried = {**self.supply(job.files, cancelled), **job.files}
        files = {str(_JOB / path): content for path, content in carried.items()}
        with _finally(["docker", "rm", "--force", "--volumes", name]):
            self._ask("create", f"--name={name}", *self._flags(job.folder), "--", source)
            self._ask("cp", "-", f"{name}:{_VOLUME}", feed=daemon.pack(files, _JOB / job.folder))
            yield name

    def _flags(self, folder: str) -> list[str]:
        heap = f"--dynamic-space-size {int(self.memory * HEAP_SHARE)}"
        variables = SETTINGS | {"HOME": str(_VOLUME / _JOB), "SBCL_USER_ARGS": heap}
        if self.books:
            variables["ACL2_SYSTEM_BOOKS"] = str(_VOLUME / _JOB / self.books.as_posix())
        as_you = self.is_run_as_you and hasattr(os, "getuid")
        user = [f"--user={os.getuid()}:{os.getgid()}"] if as_you else []
        return [
            *("--interactive", "--pull=never", f"--label={LABEL}", *_CONFINEMENT, *user),
            *(() if self.host.is_snap else _NOT_IN_A_SNAP),
            *(f"--memory={self.memory}m", f"--memory-swap={self.memory}m"),
            *(f"--mount=type=volume,target={_VOLUME}", f"--workdir={_VOLUME / _JOB / folder}"),
            *(f"--env={name}={value}" for name, value in variables.items()),
        ]

    def _with_outputs(self, outcome: JobOutcome, job: Job, name: str) -> JobOutcome:
        if not job.outputs:
            return outcome
        written = daemon.unpack(self._ask("cp", f"{name}:{_VOLUME / _JOB}", "-"))
        return replace(outcome, outputs={it: written[it] for it in job.outputs if it in written})

    def _require_start(self, name: str, log: str) -> None:
        """The client's status does not tell its own failures from ACL2's."""
        state = json.loads(self._ask("inspect", "--format={{json .State}}", name))
        if state["Error"] or state["Status"] == "created" or state["ExitCode"] in (126, 127):
            raise self._failure(daemon.last_lines(state["Error"] or log))

    def _ask(self, *arguments: str, feed: bytes = b"") -> bytes:
        done = daemon.ask(*arguments, feed=feed)
        if done.returncode:
            raise self._failure(daemon.complaint(done))
        return done.stdout

    def _failure(self, why: str) -> ToolError:
        return ToolError(Diagnostic("docker-failed", f"Docker could not run {self.image}: {why}"))


@contextmanager
def _finally(command: list[str]) -> Iterator[None]:
    """Runs the command on leaving, and also if acl2gen itself is killed."""
    if os.name != "posix":
        try:
            yield
        finally:
            subprocess.run(command, capture_output=True)
        return
    # The pipe closes when this process dies, however it dies, and then `read` returns.
    watchdog = subprocess.Popen(
        ["/bin/sh", "-c", f"read _; exec {shlex.join(command)}"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        yield
    finally:
        with suppress(subprocess.TimeoutExpired):
            watchdog.communicate(timeout=60)
