"""Every file of an output folder, in memory."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from acl2gen.emitter.bundle import Bundle
from acl2gen.emitter.drafts import Drafter, relative_path
from acl2gen.emitter.render import Renderer
from acl2gen.emitter.system_books import SystemBooks, reading_of
from acl2gen.smt.proof import Analysis
from acl2gen.trusted import ir, manifest
from acl2gen.trusted.stating.entries import Entries
from acl2gen.trusted.stating.systems import state_systems

_CERT_ACL2 = b"; These books need no packages and no portcullis commands.\n; cert-flags: ? t\n"


@dataclass(frozen=True)
class Project:
    manifest: manifest.Manifest
    files: Mapping[str, bytes]
    """By their paths from the output folder; the manifest's own comes last."""


def draw_up(
    models: Sequence[ir.Model],
    analyse: Callable[[ir.System], Analysis],
    out: Path,
    versions: Mapping[str, str],
    *,
    unchecked: bool = False,
    templates: Path | None = None,
) -> Project:
    root = Path(os.path.commonpath([Path(each.file).resolve().parent for each in models]))
    bundle, render, drawn = Bundle(), Renderer(templates), dict[type, SystemBooks]()
    analyse = cache(analyse)
    stated = state_systems(models, lambda system: reading_of(analyse(system).proof))

    def books_of(system: ir.System) -> SystemBooks:
        if system.origin not in drawn:
            own = stated[system.origin]
            analysis = analyse(own.system)
            drafter = Drafter(analysis.proof.theory, bundle, render, root)
            drawn[system.origin] = SystemBooks(drafter, own, analysis, books_of, unchecked)
        return drawn[system.origin]

    for books in dict.fromkeys([books_of(each) for model in models for each in model.systems]):
        books.add_theorems()
    offers = {origin: books.offer() for origin, books in drawn.items()}
    entries = Entries(models, stated, offers, lambda file: relative_path(file, root)).systems()
    for each in drawn.values():
        each.drafter.fill_bundle()
    sources = {
        file: _text_digest(Path(file), digest)
        for model in models
        for file, digest in model.sources.items()
        if Path(file).is_file()
    }
    folders = dict.fromkeys(path.partition("/")[0] for path in bundle.contents)
    files = {path: manifest.unix_text(content) for path, content in bundle.contents.items()}
    files |= {f"{folder}/cert.acl2": _CERT_ACL2 for folder in folders}
    for path, source in bundle.copied.items():
        sources[str(source)] = manifest.digest(files[path])
        if source.resolve() == (out / path).resolve():
            del files[path]
    record = manifest.Manifest(
        versions,
        relative_path(root, out.resolve()),
        {relative_path(file, root): digest for file, digest in sources.items()},
        {path: manifest.digest(content) for path, content in files.items()},
        tuple(bundle.books.values()),
        manifest.relocated(entries, {file: relative_path(file, root) for file in sources}),
        {
            relative_path(model.file, root): tuple(books_of(x).real.key for x in model.systems)
            for model in models
            if model.file in sources
        },
    )
    return Project(record, {**files, manifest.FILE_NAME: manifest.dumps(record).encode()})


def _text_digest(file: Path, as_loaded: str) -> str:
    """A file that changed after it was loaded keeps its old digest, so the books are stale."""
    with suppress(OSError):
        content = file.read_bytes()
        if manifest.digest(content) == as_loaded:
            return manifest.digest(manifest.unix_text(content))
    return as_loaded
