import json
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from urllib.parse import urlsplit

import click

from acl2gen import config, resources
from acl2gen.cli.options import subcommand
from acl2gen.cli.output import Output
from acl2gen.report.text import printable

_STARTER = resources.TEMPLATES / "init"
_WORKFLOW = ".github/workflows/acl2gen.yml"
_FILL_IN = (
    "Set ACL2GEN_SOURCE in {workflow} to where pip can get acl2gen, such as its git URL: this"
    " copy was installed from a place that a runner cannot reach."
)


@subcommand
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option("--ci", type=click.Choice(["github"]), help="Also write a workflow that certifies.")
def command(output: Output, folder: Path, ci: str | None) -> None:
    """Start a project with a small model. Overwrites nothing."""
    settings_file = folder / config.FILE_NAME
    configured = settings_file.is_file() and config.read_settings(settings_file)
    files = {config.FILE_NAME: _starter("settings.toml"), ".gitignore": _starter("gitignore")}
    if not configured and not any((folder / "models").glob("*.py")):
        files["models/atomic_bakery.py"] = _starter("atomic_bakery.py")
    source = install_source(distribution("acl2gen").read_text("direct_url.json"))
    if ci:
        files[_WORKFLOW] = _workflow(source)

    created = [name for name, text in files.items() if _create(folder / name, text)]
    kept = [name for name in files if name not in created]
    notes = list(_notes(folder, unreachable=_WORKFLOW in created and not source))
    lines = [f"created {folder / name}" for name in created]
    lines += [f"kept    {folder / name}, which exists" for name in kept]
    content = {"ok": True, "created": created, "kept": kept, "notes": notes}
    output.result(content, *map(printable, (*lines, "", *notes)))


def install_source(direct_url: str | None) -> str | None:
    """What pip installed, from its record (PEP 610), if another machine can get it too."""
    record = json.loads(direct_url or "{}")
    address = urlsplit(record.get("url", "file:"))
    if address.scheme == "file":
        return None
    if address.scheme != "ssh":
        address = address._replace(netloc=address.netloc.rpartition("@")[2])  # No passwords.
    url = address.geturl()
    if repository := record.get("vcs_info"):
        url = f"{repository['vcs']}+{url}@{repository['commit_id']}"
    return f"{url}#subdirectory={record['subdirectory']}" if "subdirectory" in record else url


def _workflow(source: str | None) -> str:
    pins = (f"{name}=={version}" for name, version in sorted(_dependencies().items()))
    return (
        _starter("github.yml")
        .replace("@PYTHON@", f"{sys.version_info.major}.{sys.version_info.minor}")
        .replace("@PINS@", "\n    ".join(pins))
        .replace('"@SOURCE@"', json.dumps(source or ""))
    )


def _dependencies() -> dict[str, str]:
    """The installed version of each package that acl2gen needs, however indirectly."""
    versions: dict[str, str] = {}
    waiting = list(distribution("acl2gen").requires or ())
    while waiting:
        requirement, _, marker = waiting.pop().partition(";")
        name = re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")
        if "extra" not in marker and name not in versions:
            with suppress(PackageNotFoundError):  # It is for another platform.
                package = distribution(name)
                versions[name] = package.version.partition("+")[0]  # No index has local builds.
                waiting += package.requires or ()
    return versions


def _notes(folder: Path, unreachable: bool) -> Iterator[str]:
    if unreachable:
        yield _FILL_IN.format(workflow=folder / _WORKFLOW)
    enter = "" if folder.samefile(".") else f"cd {shlex.quote(str(folder))} && "
    yield f"Next: {enter}acl2gen emit && acl2gen certify"


def _starter(name: str) -> str:
    return (_STARTER / name).read_text(encoding="utf-8")


def _create(path: Path, text: str) -> bool:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        return False
    return True
