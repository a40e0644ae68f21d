"""Brings an output folder up to date, without touching what is not acl2gen's."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from acl2gen.book_files import CERTIFICATE, LOG, PRODUCTS
from acl2gen.diagnostics import Diagnostic, ToolError, UsageError
from acl2gen.emitter.project import Project
from acl2gen.storage import replace_file
from acl2gen.trusted import manifest

_MOST_SHOWN = 10


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _written_before(out: Path) -> Mapping[str, str]:
    """The hash of each file of the last `emit`. A manifest that cannot be read is not its own."""
    try:
        files = manifest.read(out).files
    except UsageError:
        return {}
    return {**files, manifest.FILE_NAME: manifest.digest((out / manifest.FILE_NAME).read_bytes())}


def require_current(project: Project, out: Path) -> None:
    """Raises `UsageError` unless `write` would change nothing."""
    names = dict.fromkeys((*project.files, *_written_before(out)))
    stale = [name for name in names if not _is(_content(out / name), project.files.get(name))]
    if stale:
        problems = [
            Diagnostic("stale-books", f"{out / name} is out of date", help="run `acl2gen emit`")
            for name in stale
        ]
        raise UsageError([*_other_versions(project.manifest, out), *problems][:_MOST_SHOWN])


def _is(found: bytes | None, wanted: bytes | None) -> bool:
    return (found and manifest.unix_text(found)) == wanted


def _other_versions(new: manifest.Manifest, out: Path) -> Iterator[Diagnostic]:
    """Other versions find other proofs and samples for the same models."""
    try:
        old = manifest.read(out)
    except UsageError:
        return
    changed = [name for name, version in new.versions.items() if old.versions.get(name) != version]
    was, now = (
        " and ".join(f"{name} {each.versions.get(name, 'unknown')}" for name in changed)
        for each in (old, new)
    )
    advice = f"install {was}, or run `acl2gen emit`"
    if any(each.fingerprint is None for each in old.systems):
        was, now = "an earlier acl2gen, in format 1", f"{now or 'one'} that writes a later format"
        advice = "run `acl2gen emit`"
    elif not changed:
        return
    message = f"the books in {out} were written with {was}, and this is {now}"
    compiled = {None, *(each.fingerprint for each in new.systems)}
    if old.sources == new.sources and all(each.fingerprint in compiled for each in old.systems):
        message += "; the models have not changed"
        advice += "; `acl2gen certify` does not depend on these versions"
    yield Diagnostic("stale-books", message, help=advice)


def write(project: Project, out: Path, force: bool) -> None:
    try:
        before = _written_before(out)
        found = {name: _content(out / name) for name in (*project.files, *before)}
        ours = {
            name
            for name, content in found.items()
            if content is None or manifest.has_digest(content, before.get(name))
        }
        changed = [name for name, content in project.files.items() if not _is(found[name], content)]
        in_the_way = [name for name in changed if name not in ours]
        if in_the_way and not force:
            raise UsageError(
                _refusal(out, name, name in before) for name in in_the_way[:_MOST_SHOWN]
            )
        in_use = {*project.files, *(book.path for book in project.manifest.books)}
        for name in before:
            if name in ours and name not in in_use:
                _remove(out / name)
        for name in changed:
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            if name.endswith(".lisp"):
                (out / name).with_suffix(CERTIFICATE).unlink(missing_ok=True)
            replace_file(out / name, project.files[name])
    except OSError as error:
        message = f"cannot write the books in {out}: {error.strerror}"
        advice = "make room or allow writing there, or choose another folder with --out"
        raise ToolError(Diagnostic("cannot-write", message, help=advice)) from error


def _refusal(out: Path, name: str, edited: bool) -> Diagnostic:
    what = "was edited after `emit` wrote it" if edited else "was not written by `emit`"
    advice = "move it, choose another folder with --out, or overwrite it with --force"
    return Diagnostic("would-overwrite", f"{out / name} {what}; nothing was written", help=advice)


def _remove(book: Path) -> None:
    for path in (book, *map(book.with_suffix, (LOG, *PRODUCTS))):
        path.unlink(missing_ok=True)
    with suppress(OSError):
        book.parent.rmdir()
