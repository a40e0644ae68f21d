"""Maps what ACL2 did with the books back to the claims of the model."""

from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from acl2gen.results import ClaimResult, SystemResult, Verdict, reported
from acl2gen.trusted.certifier.audit import AuditFindings, ClaimKey, entries, needs, speaks_of
from acl2gen.trusted.certifier.build import Builder
from acl2gen.trusted.certifier.folder import Folder
from acl2gen.trusted.certifier.logs import BookFailure
from acl2gen.trusted.ir import WELL_FORMED, ClaimKind
from acl2gen.trusted.manifest import SAMPLES, ClaimEntry, SystemEntry

_FAULT = "TRANSLATION FAULT"
_BUG = "This is a bug in acl2gen, not in the model: please report it"


@dataclass(frozen=True)
class Judge:
    folder: Folder
    builder: Builder
    findings: AuditFindings
    audit_log: str

    def system(self, system: SystemEntry) -> SystemResult:
        results = [self._claim(key, claim) for key, claim in entries(system)]
        own = {path for path, book in self.folder.shelf.books.items() if book.system == system.key}
        built = [result for path, result in self.builder.results.items() if path in own]
        faults = [path for path in sorted(own) if self._is_fault(path)]
        return SystemResult(
            system.name,
            self.folder.model_path(system.file),
            reported(results[: len(system.claims)]),
            prover_steps=sum(result.steps for result in built) if built else None,
            theory=system.theory,
            corollaries=tuple(results[len(system.claims) :]),
            notes=tuple(f"{_FAULT} in {path}: nothing is certified. {_BUG}." for path in faults),
        )

    def _claim(self, key: ClaimKey, claim: ClaimEntry) -> ClaimResult:
        refuted = claim.verdict is Verdict.REFUTED
        file = self.folder.model_path(claim.file)
        verdict = Verdict.REFUTED if refuted else Verdict.UNPROVED
        result = ClaimResult(claim.kind, claim.name, file, claim.line, verdict)
        if claim.book is None:
            return replace(result, reason=claim.reason or "no proof was emitted")
        for path in self._rests_on(key, claim):
            if (built := self.builder.results.get(path)) and (failure := built.failure):
                reason, log = self._explain(path, failure), self.folder.log_path(path)
                return replace(result, reason=reason, checkpoint=failure.checkpoint, log=log)
        if key not in self.findings.confirmed:
            reason = self.findings.objections.get(key, "the audit did not confirm it")
            return replace(result, reason=reason, log=self.audit_log)
        if name := self._ill_formed(key, claim):
            reason = f"it rests on {WELL_FORMED} of {name}, which the audit did not confirm"
            return replace(result, reason=reason, log=self.audit_log)
        if refuted:
            reason = f"{_FAULT}: ACL2 proved a claim that a real run violates. {_BUG}"
            return replace(result, reason=reason)
        return replace(result, verdict=Verdict.CERTIFIED, book=claim.book, theorem=claim.theorem)

    def _rests_on(self, key: ClaimKey, claim: ClaimEntry) -> list[str]:
        """The samples of every system that the claim speaks of, then the claim's own books."""
        shelf = self.folder.shelf
        systems = speaks_of(shelf, key, claim)
        samples = [
            p for p, book in shelf.books.items() if book.system in systems and _is_samples(p)
        ]
        return shelf.closure(samples) + shelf.closure(needs(claim))

    def _ill_formed(self, key: ClaimKey, claim: ClaimEntry) -> str | None:
        """A book that it requires may certify and yet lack the theorem that no step raises."""
        for system in self.folder.manifest.systems:
            for other, each in entries(system):
                is_needed = system.key == key[0] or each.book in claim.requires
                is_basis = (each.kind, each.name) == (ClaimKind.INVARIANT, WELL_FORMED)
                if is_basis and is_needed and other not in self.findings.confirmed:
                    return system.name
        return None

    def _is_fault(self, path: str) -> bool:
        built = self.builder.results.get(path)
        return bool(_is_samples(path) and built and built.failure and built.failure.rejected)

    def _explain(self, path: str, failure: BookFailure) -> str:
        events = self.folder.shelf.books[path].events
        known = next((name for name in failure.events if name in events), None)
        if known:
            origin = events[known]
            place = f"{self.folder.model_path(origin.file)}:{origin.line}"
            subject = f"{known} in {path} ({place}: {origin.summary})"
        else:
            subject = f"{failure.events[0]} in {path}" if failure.events else path
        if self._is_fault(path):
            return f"{_FAULT}: CPython and ACL2 disagree on {subject}. {_BUG}"
        if failure.rejected:
            return f"ACL2 rejected {subject}: {failure.message}"
        return f"{subject} was not certified: {failure.message}"


def _is_samples(path: str) -> bool:
    return PurePosixPath(path).name == SAMPLES
