"""The record that `emit` leaves beside its books, and all that `certify` knows of them."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from acl2gen.decoding import decode
from acl2gen.diagnostics import Diagnostic, UsageError
from acl2gen.results import Verdict
from acl2gen.trusted.ir import ClaimKind

FORMAT = 2
"""Format 1 had no `models`, nor a system's fields from `tasks` on; it hashed line ends as found."""
FILE_NAME = "manifest.json"
SAMPLES = "samples.lisp"
"""The book in which ACL2 evaluates a system's definitions on states that CPython computed."""


@dataclass(frozen=True)
class Origin:
    """What an event of a book stands for in the model."""

    summary: str
    file: str
    line: int


@dataclass(frozen=True)
class Book:
    path: str
    """From the output folder, with `/` and with `.lisp`."""
    includes: tuple[str, ...]
    """The paths of the books of this manifest that it includes."""
    system: str | None
    """The `key` of the system whose cost it counts towards; none for the library's books."""
    events: Mapping[str, Origin] = field(default_factory=dict)
    """By the event's name, in lower case."""


@dataclass(frozen=True)
class ClaimEntry:
    kind: ClaimKind
    name: str
    file: str
    line: int
    verdict: Verdict
    """The pre-check's."""
    reason: str | None = None
    book: str | None = None
    """None when no proof was emitted."""
    theorem: str | None = None
    statement: str | None = None
    """The formula that `theorem` must have, as Lisp."""
    requires: tuple[str, ...] = ()
    """Books that must certify too, although `book` does not include them."""


@dataclass(frozen=True)
class SystemEntry:
    key: str
    """Unique in the manifest: the system's folder, and the prefix of its Lisp names."""
    name: str
    file: str
    theory: str
    definitions: tuple[str, ...]
    """The events that give the statements their meaning. Each must be redundant after a proof."""
    claims: tuple[ClaimEntry, ...]
    corollaries: tuple[ClaimEntry, ...] = ()
    tasks: int | None = None
    """The one number of tasks that its claims speak of; none for every number."""
    fingerprint: str | None = None
    """Of the compiled system. None in format 1."""
    notes: tuple[str, ...] = ()
    """The pre-check's. The paths in these and in `assumptions` start from `root`."""
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Manifest:
    versions: Mapping[str, str]
    root: str
    """The folder that model paths start from, as a path from the output folder."""
    sources: Mapping[str, str]
    """The SHA-256 of each file that the books were made from, by its path from `root`.

    Here and in `files`, it is that of the text with Unix line ends.
    """
    files: Mapping[str, str]
    """The SHA-256 of each file that `emit` wrote, by its path from the output folder."""
    books: tuple[Book, ...]
    """Each after those that it includes."""
    systems: tuple[SystemEntry, ...]
    models: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The keys of the systems that each model file gave, by its path from `root`."""


def relocated(systems: Iterable[SystemEntry], paths: Mapping[str, str]) -> tuple[SystemEntry, ...]:
    """With each of these files called otherwise, wherever a remark gives a line of it."""
    place = re.compile(rf"(?<![^\s(])({'|'.join(map(re.escape, paths))})(?=:\d)")

    def moved(texts: Iterable[str]) -> tuple[str, ...]:
        return tuple(place.sub(lambda found: paths.get(found[0], found[0]), x) for x in texts)

    return tuple(
        replace(x, notes=moved(x.notes), assumptions=moved(x.assumptions)) for x in systems
    )


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def unix_text(content: bytes) -> bytes:
    """A checkout may have changed the line ends."""
    return re.sub(rb"\r+\n", b"\n", content) if b"\r" in content else content


def has_digest(content: bytes, expected: str | None) -> bool:
    """Whether it is the text that was hashed, whichever line ends either has."""
    unix = unix_text(content)
    return any(digest(each) == expected for each in (unix, content, unix.replace(b"\n", b"\r\n")))


def dumps(manifest: Manifest) -> str:
    """The text of the manifest's file. Equal manifests give the same text."""
    body = asdict(manifest)
    document = {"format": FORMAT, "checksum": _checksum(body), **body}
    return json.dumps(document, indent=1, sort_keys=True) + "\n"


def _checksum(body: object) -> str:
    """Tells that a manifest was edited, as by a merge. It does not stop a forger."""
    return digest(json.dumps(body, sort_keys=True).encode())


def read(out: Path) -> Manifest:
    """The manifest in an output folder. Raises `UsageError` if it is absent or unsound."""
    path = out / FILE_NAME
    try:
        document = json.loads(path.read_bytes())
        found = document.pop("format", None) if isinstance(document, dict) else None
        if type(found) is not int:
            raise ValueError("it states no format")
        if found > FORMAT:
            message = f"{path} has format {found}, from a newer acl2gen; this one reads {FORMAT}"
            advice = "upgrade acl2gen, or run `acl2gen emit --force`"
            raise UsageError(Diagnostic("newer-manifest", message, help=advice))
        if found < 1:
            raise ValueError(f"format {found} is unknown")
        checksum = document.pop("checksum", None)
        manifest = decode(Manifest, document)
        _check_references(manifest)
        if checksum != _checksum(document):
            raise ValueError("it was edited after `emit` wrote it")
        if found == 1:
            manifest = _from_format1(manifest)
    except (FileNotFoundError, NotADirectoryError):
        message = f"there are no books in {out}: it has no {FILE_NAME}"
        advice = "run `acl2gen emit` first, or name their folder with --out"
        raise UsageError(Diagnostic("no-manifest", message, help=advice)) from None
    except (OSError, ValueError, RecursionError) as error:
        message = f"{path} is damaged: {error}"
        advice = "run `acl2gen emit --force` to write it again"
        raise UsageError(Diagnostic("damaged-manifest", message, help=advice)) from None
    return manifest


def _from_format1(manifest: Manifest) -> Manifest:
    """The task counts are in the audited definitions."""
    systems, models = [], dict[str, tuple[str, ...]]()
    for system in manifest.systems:
        pattern = rf"\(def-system\s+{re.escape(system.key)}\s+:tasks\s+(\d+)\)"
        fixed = re.search(pattern, " ".join(system.definitions))
        systems.append(replace(system, tasks=int(fixed[1]) if fixed else None))
        models[system.file] = (*models.get(system.file, ()), system.key)
    return replace(manifest, systems=tuple(systems), models=models)


def _check_references(manifest: Manifest) -> None:
    for path in (*manifest.files, *(book.path for book in manifest.books)):
        if {"", ".", ".."} & set(path.split("/")) or set(path) & set("\\:\0"):
            raise ValueError(f"{path!r} is not a path inside the output folder")
    if any("\0" in path for path in (manifest.root, *manifest.sources, *manifest.models)):
        raise ValueError("the path of a model holds a null character")
    keys = [system.key for system in manifest.systems]
    if len(set(keys)) < len(keys):
        raise ValueError("two systems have one key")
    if unknown := sorted({key for each in manifest.models.values() for key in each} - set(keys)):
        raise ValueError(f"a model has the system {unknown[0]}, which is not listed")
    listed: set[str] = set()
    for book in manifest.books:
        if book.path in listed or not book.path.endswith(".lisp"):
            raise ValueError(f"{book.path!r} is listed twice, or is not a .lisp file")
        if unknown := sorted(set(book.includes) - listed):
            raise ValueError(f"{book.path} includes {unknown[0]}, which is not listed before it")
        listed.add(book.path)
    for system in manifest.systems:
        for claim in (*system.claims, *system.corollaries):
            if claim.book is None:
                continue
            if unknown := sorted({claim.book, *claim.requires} - listed):
                raise ValueError(f"the claim {claim.name} needs {unknown[0]}, which is not listed")
            if not (claim.theorem and claim.statement):
                raise ValueError(f"the claim {claim.name} has a book but no theorem or statement")
