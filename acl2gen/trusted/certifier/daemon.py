"""Asks the Docker daemon things. It may be on another machine, so files go to it as archives."""

import io
import json
import shutil
import subprocess
import tarfile
import time
from dataclasses import dataclass
from pathlib import PurePosixPath

from acl2gen.diagnostics import Diagnostic, ToolError
from acl2gen.trusted.certifier.job import Files

_ANSWER_SECONDS = 30
_TRANSFER_SECONDS = 300


@dataclass(frozen=True)
class Daemon:
    cores: int
    megabytes: int
    is_snap: bool

    def command(self, *arguments: str) -> list[str]:
        """Runs the client, whose standard streams may be files."""
        return _piped("cat", arguments) if self.is_snap else ["docker", *arguments]

    def build_command(self, *flags: str) -> list[str]:
        """Builds from the working directory."""
        if self.is_snap:
            return _piped("tar -c .", ("build", *flags, "-"))
        return ["docker", "build", *flags, "."]


def _piped(source: str, arguments: tuple[str, ...]) -> list[str]:
    """A snap may not touch files in /tmp, even open ones."""
    script = f'{source} | docker "$@" 2>&1 | cat; exit "${{PIPESTATUS[1]}}"'
    return ["bash", "-c", script, "docker", *arguments]


def find() -> Daemon:
    """Raises `ToolError` unless a daemon answers."""
    if not shutil.which("docker"):
        message = "there is no `docker` command on PATH"
        raise ToolError(
            Diagnostic("no-docker", message, help="install Docker, or use a local ACL2")
        )
    done = ask("info", "--format=[{{.NCPU}}, {{.MemTotal}}, {{json .DockerRootDir}}]")
    try:
        cores, memory, root = json.loads(done.stdout)
    except ValueError:
        cores = 0
    # Some clients exit with 0 when no daemon answers, and print 0 cores.
    if done.returncode or not cores:
        message = f"no Docker daemon answers: {complaint(done)}"
        advice = "start Docker and make sure that you may use it, or use a local ACL2"
        raise ToolError(Diagnostic("no-docker", message, help=advice))
    return Daemon(cores, memory >> 20, root.startswith("/var/snap/"))


def ask(*arguments: str, feed: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    seconds = _TRANSFER_SECONDS if arguments[0] == "cp" else _ANSWER_SECONDS
    try:
        return subprocess.run(
            ["docker", *arguments], input=feed, capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        message = f"`docker {arguments[0]}` gave no answer in {seconds} s"
        raise ToolError(Diagnostic("no-docker", message, help="restart Docker")) from None


def complaint(done: subprocess.CompletedProcess[bytes]) -> str:
    return last_lines(done.stderr.decode(errors="replace"))


def last_lines(output: str) -> str:
    return " ".join(" ".join(output.strip().splitlines()[-4:]).split())[-600:]


def pack(files: Files, *folders: PurePosixPath) -> bytes:
    """An archive whose folders any user may write in, as a rootless engine maps ours to another."""
    parents = {each for path in (*map(PurePosixPath, files), *folders) for each in path.parents}
    directories = sorted(map(str, (parents | set(folders)) - {PurePosixPath()}))
    # ACL2 loads a compiled file only if it is no older than its certificate.
    moment, buffer = int(time.time()), io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name in (*directories, *files):
            entry = tarfile.TarInfo(name)
            entry.mtime, entry.size = moment, len(files.get(name, b""))
            entry.type, entry.mode = (
                (tarfile.REGTYPE, 0o644) if name in files else (tarfile.DIRTYPE, 0o777)
            )
            archive.addfile(entry, io.BytesIO(files.get(name, b"")))
    return buffer.getvalue()


def unpack(packed: bytes) -> Files:
    """The regular files of an archive of one folder, by their paths within it."""
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        members = ((it.name, archive.extractfile(it)) for it in archive if it.isfile())
        return {name.partition("/")[2]: file.read() for name, file in members if file}
