"""What `emit` found, beside what ACL2 did: a claim's caveats hold for its certificate too."""

from dataclasses import replace

from acl2gen.results import (
    INTERRUPTED,
    ClaimResult,
    Report,
    SystemResult,
    Verdict,
    is_vacuous,
    reported,
)
from acl2gen.trusted.certifier.folder import Folder
from acl2gen.trusted.manifest import ClaimEntry, SystemEntry, relocated


def recorded(folder: Folder) -> Report:
    """The report of `emit`, as far as the manifest has it."""
    manifest = folder.manifest
    paths = {name: folder.model_path(name) for name in manifest.sources}

    def claim(entry: ClaimEntry) -> ClaimResult:
        file = folder.model_path(entry.file)
        return ClaimResult(entry.kind, entry.name, file, entry.line, entry.verdict, entry.reason)

    def system(entry: SystemEntry) -> SystemResult:
        return SystemResult(
            entry.name,
            folder.model_path(entry.file),
            reported(map(claim, entry.claims)),
            theory=entry.theory,
            notes=entry.notes,
            tasks=entry.tasks,
            assumptions=entry.assumptions,
        )

    digests = {paths[name]: digest for name, digest in manifest.sources.items()}
    systems = tuple(map(system, relocated(manifest.systems, paths)))
    return Report(systems, Verdict.BOUNDED, manifest.versions, digests)


def scoped(emitted: Report, record: Report) -> Report:
    """The manifest, and not the pre-check, says which states the theorems speak of."""
    systems = (
        replace(early, tasks=stated.tasks, assumptions=stated.assumptions)
        for early, stated in zip(emitted.systems, record.systems, strict=True)
    )
    return replace(emitted, systems=tuple(systems))


def uncertified(emitted: Report) -> Report:
    """What to report if ACL2 is stopped. Nothing is certified before the audit, which is last."""
    systems = (replace(x, stopped_by=x.stopped_by or INTERRUPTED) for x in emitted.systems)
    return replace(emitted, systems=tuple(systems), goal=Verdict.CERTIFIED)


def joined(certified: Report, emitted: Report) -> Report:
    """A certification's report, with the pre-check's notes, and its evidence for what failed."""
    systems = (
        replace(
            final,
            claims=tuple(_with_evidence(each, early) for each in final.claims),
            explored=early.explored,
            inferred=early.inferred,
            tasks=early.tasks,
            assumptions=early.assumptions,
            stopped_by=early.stopped_by,
            notes=(*early.notes, *final.notes),
        )
        for final, early in zip(certified.systems, emitted.systems, strict=True)
    )
    return replace(certified, systems=tuple(systems))


def _with_evidence(final: ClaimResult, emitted: SystemResult) -> ClaimResult:
    # `well_formed` is listed only where it fails, which may be in one report alone.
    early = next((x for x in emitted.claims if (x.kind, x.name) == (final.kind, final.name)), final)
    if final.verdict is Verdict.CERTIFIED:
        return replace(final, reason=early.reason) if is_vacuous(early) else final
    return replace(final, trace=early.trace, counterexample=early.counterexample)
