"""Certifies books only while they say what their models compile to now. It needs no Z3.

The hashes of the sources cannot tell: a constant may come from a data file, the environment or an
installed package. So the models are run again.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from acl2gen.diagnostics import Diagnostic, ModelError, Progress, UsageError, quiet
from acl2gen.results import Report
from acl2gen.trusted import certifier, ir
from acl2gen.trusted.certifier.folder import Folder
from acl2gen.trusted.frontend import load_models
from acl2gen.trusted.ir.fingerprint import fingerprint
from acl2gen.trusted.manifest import SystemEntry
from acl2gen.trusted.staleness import format1, precheck
from acl2gen.trusted.staleness.imports import is_self_contained

_NO_MODULE = "ModuleNotFoundError"


def certify(
    out: Path,
    connect: certifier.Connect,
    options: certifier.Options | None = None,
    progress: Progress = quiet,
    interim: Callable[[Report], object] | None = None,
    models: Sequence[ir.Model] = (),
    emitted: Report | None = None,
) -> Report:
    """Raises `UsageError` for stale books. `models`, just `emitted`, need not be run again."""
    notes = compare(out, models)
    recorded = precheck.recorded(Folder.read(out))
    emitted = recorded if emitted is None else precheck.scoped(emitted, recorded)
    if interim:
        interim(precheck.uncertified(emitted))
    report = precheck.joined(certifier.certify(out, connect, options, progress), emitted)
    systems = (
        replace(each, notes=(*each.notes, note)) if note else each
        for each, note in zip(report.systems, notes, strict=False)
    )
    return replace(report, systems=tuple(systems))


def compare(out: Path, models: Sequence[ir.Model] = ()) -> list[str | None]:
    """For each system of the manifest, a note if it could not be compared with its model.

    A manifest of format 1 needs as deep a stack as `emit` does.
    """
    folder = Folder.read(out)
    record = folder.manifest
    given = {fingerprint(system) for model in models for system in model.systems}
    if models and all(each.fingerprint in given for each in record.systems):
        return [None] * len(record.systems)
    reasons = {each.key: "it was not loaded from a file" for each in record.systems}
    entries = {each.key: each for each in record.systems}
    for file, keys in record.models.items():
        reason = _compare_file(folder, file, [entries[key] for key in keys])
        reasons |= dict.fromkeys(keys, reason)
    return [
        f"The books were not compared with the model, since {reason}. The verdicts are about"
        f" {entries[key].name} as it was at `emit`, whatever its constants are now."
        if reason
        else None
        for key, reason in reasons.items()
    ]


def _compare_file(folder: Folder, file: str, entries: Sequence[SystemEntry]) -> str:
    """Why they cannot be compared, if so."""
    record, path = folder.manifest, folder.model_path(file)
    is_format1 = any(each.fingerprint is None for each in entries)
    is_other_release = is_format1 or record.versions.get("acl2gen") != version("acl2gen")
    sources = {name: Path(folder.model_path(name)) for name in record.sources}
    # Releases may compile one text differently, but then its hashes settle the matter.
    if is_other_release and is_self_contained(file, sources):
        return ""
    try:
        systems = _load(Path(path), [*sources.values(), folder.path])
    except ModelError as error:
        first = error.diagnostics[0]
        if _NO_MODULE in first.message:
            return f"{path} cannot be run here ({first.message})"
        message = f"the books may be stale: {path} no longer compiles"
        advice = "`certify` runs the model, so give it the files and variables that `emit` had"
        raise UsageError(
            [Diagnostic("stale-books", message, help=advice), *error.diagnostics]
        ) from None
    if change := next(_changes(entries, systems, record.systems), None):
        cause = "a constant that it reads from a file, the environment or a package has changed"
        cause += ", or this acl2gen compiles it otherwise than the one that wrote them" * (
            is_other_release
        )
        message = f"the books are stale: {path} {change}; {cause}"
        raise UsageError(Diagnostic("stale-books", message, help="run `acl2gen emit`"))
    return ""


def _changes(
    entries: Sequence[SystemEntry], systems: Sequence[ir.System], every: Sequence[SystemEntry]
) -> Iterator[str]:
    for entry in entries:
        named = [each for each in systems if each.name == entry.name]
        if not named:
            yield f"no longer has the system {entry.name}"
        elif not any(_is_same(entry, each) for each in named):
            yield f"now gives another {entry.name} than at `emit`"
    if all(each.fingerprint for each in every):  # Format 1 left out imported specifications.
        names = {each.name for each in every}
        yield from (f"now has a system {x.name} too" for x in systems if x.name not in names)


def _is_same(entry: SystemEntry, system: ir.System) -> bool:
    if entry.fingerprint:
        return entry.fingerprint == fingerprint(system)
    return format1.describes(entry, system)


def _load(file: Path, project: Sequence[Path]) -> list[ir.System]:
    """A model may find its files from the working directory, which `emit` had elsewhere."""

    def systems(path: Path) -> list[ir.System]:
        return [each for model in load_models([path]) for each in model.systems]

    try:
        return systems(file)
    except ModelError:
        file, others = file.resolve(), [each.resolve() for each in project]
        for folder in file.parents:
            if folder != Path.cwd():
                with suppress(ModelError, OSError), chdir(folder):
                    return systems(file)
            if all(each.is_relative_to(folder) for each in others):
                break
        raise
