"""Runs a command and measures it, together with all that it starts."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acl2gen import config
from acl2gen.storage import cache_folder

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Measured:
    status: int
    output: str
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak resident size of the largest process."""

    @property
    def document(self) -> Any:
        return json.loads(self.output)


def correct_models() -> list[Path]:
    """The gallery's models whose every claim is certified, as pyproject.toml lists them."""
    settings = config.read_settings(ROOT / "pyproject.toml")
    assert settings
    return list(config.Config(ROOT, settings).models())


def released_model(name: str) -> Path:
    """A model of the gallery, as the first release had it."""
    kept = ROOT / f"tests/released/{name}.py"
    return kept if kept.exists() else next((ROOT / "models").rglob(kept.name))


def measure(
    command: Sequence[object], environment: Mapping[str, str] | None = None, **options: Any
) -> Measured:
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            [str(each) for each in command],
            env={**os.environ, **(environment or {})},
            stdout=output,
            stderr=subprocess.DEVNULL,
            **options,
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
        output.seek(0)
        return Measured(process.returncode, output.read(), seconds, cpu, usage.ru_maxrss / 1024)


def acl2gen(*arguments: object, cache: Path | None = None, allow: int = 0) -> Measured:
    """Exits unless the command's status is at most `allow`."""
    command = [sys.executable, "-m", "acl2gen", *arguments, "--json"]
    run = measure(command, {"ACL2GEN_CACHE": str(cache)} if cache else {})
    if not 0 <= run.status <= allow:
        sys.exit(f"acl2gen {arguments[0]} exited with {run.status}:\n{run.output}")
    return run


def empty_cache(folder: Path) -> Path:
    """A cache that shares the user's ACL2, and holds no certificate."""
    folder.mkdir()
    if (cache_folder() / "acl2").is_dir():
        (folder / "acl2").symlink_to(cache_folder() / "acl2")
    return folder


def new_cache(folder: Path) -> Path:
    """Likewise, but with the library's certificates."""
    empty_cache(folder)
    acl2gen("setup")
    shutil.copytree(cache_folder() / "certificates", folder / "certificates")
    for entry in filter(_is_generated, list(folder.glob("certificates/*/*.zip"))):
        entry.unlink()
    return folder


def _is_generated(entry: Path) -> bool:
    with zipfile.ZipFile(entry) as archive:
        attempt = archive.read(".cert.out").partition(b"CERTIFICATION ATTEMPT FOR")[2]
    return b"/job/acl2gen/" not in attempt.partition(b".lisp")[0]


def print_row(*cells: object) -> None:
    def shown(cell: object) -> str:
        if isinstance(cell, int | float):
            return f"{cell:,}" if isinstance(cell, int) else f"{cell:,.1f}"
        return str(cell)

    print("|", " | ".join(map(shown, cells)), "|", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print("|---" * len(titles) + "|")
