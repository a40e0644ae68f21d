"""One system's books while they are put together: what each includes, defines and proves."""

import os
import posixpath
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from acl2gen.book_files import LIBRARY_FOLDER, library_path
from acl2gen.emitter.bundle import Bundle
from acl2gen.emitter.proofs import ProofWriter
from acl2gen.emitter.render import Renderer
from acl2gen.trusted.manifest import Origin
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating.events import Event

_WITHOUT_PROOFS = ("definitions", "samples", "theorems")


@dataclass(eq=False)
class Draft:
    path: str
    defined: set[str] = field(default_factory=set)
    """The functions that it, and what it includes, define."""
    includes: list[str] = field(default_factory=list)
    sections: list[tuple[str, Mapping[str, object]]] = field(default_factory=list)
    """Each is a template, and what fills it in."""


class Drafter:
    def __init__(self, theory: Theory, bundle: Bundle, render: Renderer, root: Path) -> None:
        self.theory, self.bundle, self._render, self._root = theory, bundle, render, root
        self._drafts: dict[str, Draft] = {}

    def path(self, name: str) -> str:
        return f"{self.theory.real.key}/{name}.lisp"

    def draft(self, name: str) -> Draft:
        return self._drafts.setdefault(name, Draft(self.path(name)))

    def definer(self, includes: Iterable[Draft], theory: Theory | None = None) -> ProofWriter:
        return ProofWriter(
            theory or self.theory, (name for each in includes for name in each.defined)
        )

    def place(self, file: str) -> str:
        return relative_path(file, self._root)

    def _extra_includes(self) -> Iterator[str]:
        system = self.theory.system
        for name in system.books:
            if name.startswith("system:"):
                yield f'(include-book "{name.removeprefix("system:")}" :dir :system)'
            else:
                source = Path(system.span.file).parent / f"{name.removesuffix('.lisp')}.lisp"
                path = self.bundle.add_own(source, self.theory.real.key, system.span)
                yield f'(include-book "{book_name(path)}")'

    def add_section(
        self,
        template: str,
        name: str,
        definer: ProofWriter,
        includes: Iterable[Draft],
        library: Iterable[str],
        **context: object,
    ) -> Draft:
        draft = self.draft(name)
        # ACL2 loads a book's compiled code only if no uncompiled book has included it before.
        library = library if template in _WITHOUT_PROOFS else ("decide", *library)
        library = (*library, *definer.library)
        if definer.relations:
            library = (*library, "counting")
            repeated = [each for each in definer.relations if each.name in draft.defined]
            context = {
                key: [x for x in value if x not in repeated] if isinstance(value, list) else value
                for key, value in context.items()
            }
        draft.includes += map(library_path, library)
        draft.includes += [each.path for each in includes if each is not draft]
        draft.defined |= definer.known
        draft.sections.append((template, context))
        return draft

    def fill_bundle(self) -> None:
        """Renders the books, each of which includes only those begun before it."""
        for draft in self._drafts.values():
            self._add_to_bundle(draft)

    def _own_below(self, path: str) -> Iterator[str]:
        """The books of this system that the one at `path` includes, directly or not."""
        drafts = {each.path: each for each in self._drafts.values()}
        for each in dict.fromkeys(drafts[path].includes) if path in drafts else ():
            if each in drafts:
                yield each
                yield from self._own_below(each)

    def _add_to_bundle(self, draft: Draft) -> None:
        theory, proves = self.theory, draft.sections[0][0] not in _WITHOUT_PROOFS
        folder = theory.real.key
        # ACL2 reads a book's certificate each time that it is named.
        implied = {path for each in draft.includes for path in self._own_below(each)}
        paths = sorted(
            (each for each in dict.fromkeys(draft.includes) if each not in implied),
            key=lambda x: not x.startswith(f"{LIBRARY_FOLDER}/"),
        )
        # Listed even if a template leaves them out, so that the audit sees their names redefined.
        self.bundle.add_library(paths)
        common = {
            "name": theory.system.name,
            "key": theory.key,
            "model": Path(theory.system.span.file).name,
            "includes": [posixpath.relpath(x, folder).removesuffix(".lisp") for x in paths],
            "extra_includes": list(self._extra_includes()) if proves else [],
        }
        origins = {
            event.name: Origin(event.summary, self.place(event.span.file), event.span.line)
            for _, context in draft.sections
            for value in context.values()
            if isinstance(value, list)
            for event in value
            if isinstance(event, Event) and event.span
        }
        last = len(draft.sections) - 1
        text = "\n".join(
            self._render(
                template, {**common, **context, "opens": not place, "closes": place == last}
            )
            for place, (template, context) in enumerate(draft.sections)
        )
        self.bundle.add(draft.path, text.encode(), folder, origins)


def book_name(path: str) -> str:
    """As `Drafter.path` takes it."""
    return posixpath.basename(path).removesuffix(".lisp")


def relative_path(file: str | Path, root: Path) -> str:
    """The same wherever the project is checked out."""
    try:
        return Path(os.path.relpath(Path(file).resolve(), root)).as_posix()
    except ValueError:
        # On another drive, on Windows.
        return Path(file).absolute().as_posix()
