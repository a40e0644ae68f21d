"""The manifest's entries: every claim of every system, each with its theorem and what it needs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from acl2gen.book_files import library_path
from acl2gen.results import ClaimResult, SystemResult, Verdict
from acl2gen.trusted import ir
from acl2gen.trusted.ir.fingerprint import fingerprint
from acl2gen.trusted.manifest import SAMPLES, ClaimEntry, SystemEntry
from acl2gen.trusted.stating.layout import layout
from acl2gen.trusted.stating.systems import Corollary, Route, StatedSystem
from acl2gen.trusted.stating.theorems import Theorem


@dataclass(frozen=True)
class Offer:
    """What the emitter says that a system's books prove."""

    precheck: SystemResult
    routes: Mapping[ir.Claim, Route]
    corollaries: Sequence[Corollary] = ()


@dataclass(frozen=True)
class Entries:
    models: Sequence[ir.Model]
    stated: Mapping[type, StatedSystem]
    offers: Mapping[type, Offer]
    place: Callable[[str], str]
    """Gives a file's path for the manifest."""

    def systems(self) -> tuple[SystemEntry, ...]:
        classes = dict.fromkeys(each.origin for model in self.models for each in model.systems)
        return tuple(self._system(self.stated[each]) for each in classes)

    def _system(self, stated: StatedSystem) -> SystemEntry:
        system, offer = stated.system, self.offers[stated.system.origin]
        return SystemEntry(
            stated.theory.key,
            system.name,
            self.place(offer.precheck.file),
            offer.precheck.theory or "",
            stated.definitions.audited,
            tuple(self._claim(stated, each) for each in _every_claim(stated, offer.precheck)),
            tuple(self._corollary(stated, each) for each in offer.corollaries),
            system.tasks,
            fingerprint(system),
            offer.precheck.notes,
            system.assumed,
        )

    def _claim(self, stated: StatedSystem, found: ClaimResult) -> ClaimEntry:
        file, claim = self.place(found.file), ir.Claim(found.kind, found.name, stated.system.span)
        entry = ClaimEntry(found.kind, found.name, file, found.line, found.verdict, found.reason)
        route = self.offers[stated.system.origin].routes.get(claim)
        if not route or claim not in stated.claims:
            return entry
        maps = [claim.name] * (claim.kind is ir.ClaimKind.REFINEMENT)
        requires = [*self._requires(stated, *maps)]
        if claim == stated.system.well_formed:
            # The audit then has the library's own macros, and none that a template defines.
            requires += map(library_path, stated.definitions.library)
        return _stating(entry, stated.theorem(claim, route), requires)

    def _corollary(self, stated: StatedSystem, corollary: Corollary) -> ClaimEntry:
        theorem, maps = stated.corollary(corollary), corollary.maps
        kind = ir.ClaimKind.INVARIANT if corollary.invariant else ir.ClaimKind.REFINEMENT
        name = ".".join(filter(None, (*maps, corollary.invariant)))
        file, line = self.place(theorem.span.file), theorem.span.line
        links = zip(stated.chain(maps), maps, strict=False)
        requires = (book for link in links for book in self._requires(*link))
        return _stating(ClaimEntry(kind, name, file, line, Verdict.PROVED), theorem, requires)

    def _requires(self, stated: StatedSystem, mapped_by: str | None = None) -> Iterator[str]:
        """The books that show a theorem to be about what the Python does."""
        yield from (_samples(stated), self._well_formed(stated))
        if mapped_by:
            spec = stated.specs[mapped_by]
            yield _samples(spec)
            if spec.theory.may_raise:
                # Two models may each import it, and only one copy is listed and audited.
                same = fingerprint(spec.system)
                copies = (x for x in self.stated.values() if fingerprint(x.system) == same)
                yield from (self._well_formed(x) for x in copies if x is spec or self._is_proved(x))

    def _is_proved(self, stated: StatedSystem) -> bool:
        return stated.system.well_formed in self.offers[stated.system.origin].routes

    def _well_formed(self, stated: StatedSystem) -> str:
        return self.offers[stated.system.origin].routes[stated.system.well_formed].book


def _every_claim(stated: StatedSystem, precheck: SystemResult) -> Iterator[ClaimResult]:
    """The pre-check also lists what a proof needed and did not get."""
    yield from precheck.claims
    listed = {(each.kind, each.name) for each in precheck.claims}
    for each in stated.claims:
        if (each.kind, each.name) not in listed:
            yield ClaimResult(
                each.kind, each.name, each.span.file, each.span.line, Verdict.UNPROVED
            )


def _samples(stated: StatedSystem) -> str:
    return f"{stated.theory.key}/{SAMPLES}"


def _stating(entry: ClaimEntry, theorem: Theorem, requires: Iterable[str]) -> ClaimEntry:
    return replace(
        entry,
        book=theorem.book,
        theorem=theorem.name,
        statement=layout(theorem.statement),
        requires=tuple(requires),
    )
