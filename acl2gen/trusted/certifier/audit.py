"""The last word on a claim: a fresh ACL2 includes the books and compares them with the manifest.

A certificate shows that a book's events were admitted, not that they are the events we meant. So
the audit has ACL2 accept each certificate, find the model's definitions already in the world, and
find each theorem with exactly the claim's statement.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from acl2gen.book_files import opening_includes
from acl2gen.trusted.certifier import logs, scripts
from acl2gen.trusted.certifier.build import Builder
from acl2gen.trusted.certifier.job import Job, never
from acl2gen.trusted.certifier.logs import BookFailure
from acl2gen.trusted.certifier.shelf import Shelf
from acl2gen.trusted.manifest import ClaimEntry, SystemEntry, digest

ClaimKey = tuple[str, int]
"""A system's key, and a place among its claims and corollaries."""

_RECEIPT_FORMAT = 2
"""Raised when the audit gets stricter, so that what an earlier one passed is audited again."""

_LEAST_TIMEOUT = 120
_QUIET = "(set-inhibit-output-lst '(proof-tree prove event summary warning observation history))\n"

_STATES = """\
(er-let* ((statement (translate '{statement}
                                t t t 'audit (w state) state)))
  (mv (not (equal statement (getpropc '{theorem} 'theorem))) nil state))"""


@dataclass(frozen=True)
class AuditFindings:
    log: str = ""
    confirmed: frozenset[ClaimKey] = frozenset()
    objections: Mapping[ClaimKey, str] = field(default_factory=dict)
    refused: Mapping[str, str] = field(default_factory=dict)
    """Books that ACL2 would not include, each with its reason."""

    def __or__(self, other: "AuditFindings") -> "AuditFindings":
        return AuditFindings(
            self.log + other.log,
            self.confirmed | other.confirmed,
            {**self.objections, **other.objections},
            {**self.refused, **other.refused},
        )


def entries(system: SystemEntry) -> Iterator[tuple[ClaimKey, ClaimEntry]]:
    for index, claim in enumerate((*system.claims, *system.corollaries)):
        yield (system.key, index), claim


def needs(claim: ClaimEntry) -> tuple[str, ...]:
    """The books that a claim names. It also rests on all that they include."""
    return (claim.book, *claim.requires) if claim.book else ()


def speaks_of(shelf: Shelf, key: ClaimKey, claim: ClaimEntry) -> set[str]:
    """The keys of the systems whose definitions a claim may use, such as its specification."""
    return {key[0], *filter(None, (shelf.books[it].system for it in shelf.closure(needs(claim))))}


def build_and_audit(
    builder: Builder, systems: Sequence[SystemEntry] = (), last_log: str = ""
) -> AuditFindings:
    """Build until ACL2 accepts every certificate that is left.

    Each round turns a restored book into a fresh one, or a fresh one into a failed one. `last_log`
    is the output folder's record of its last audit, which stands if nothing at all has changed.
    """
    progress = builder.progress
    cache_was_wrong = False
    while True:
        builder.build()
        progress("auditing the certificates and the theorems")
        findings = _audit_unless_unchanged(builder, systems, last_log)
        if not findings.refused:
            return findings
        restored = {path for path, built in builder.results.items() if built.restored}
        if suspects := restored.intersection(builder.shelf.closure(findings.refused)):
            wrong = suspects.intersection(findings.refused)
            progress(f"ACL2 refused the cached certificate of {min(wrong or suspects)}; redoing it")
            builder.redo(restored if cache_was_wrong else wrong or suspects)
            cache_was_wrong = True
        else:
            for path, why in findings.refused.items():
                builder.reject(path, BookFailure(f"ACL2 would not include it: {why}"), findings.log)


def _audit_unless_unchanged(
    builder: Builder, systems: Sequence[SystemEntry], last_log: str
) -> AuditFindings:
    claims = {
        key: claim
        for system in systems
        for key, claim in entries(system)
        if claim.book and all(map(builder.is_certified, needs(claim)))
    }
    files = builder.files(filter(builder.is_certified, builder.shelf.books))
    contents = sorted((path, digest(content)) for path, content in files.items())
    prover = builder.prover
    subject = repr((_RECEIPT_FORMAT, prover.identity, prover.books, systems, contents))

    def receipt(log: str) -> str:
        return digest(f"{subject}{log}".encode(errors="replace"))

    if last_log and builder.options.cache and builder.cache.has_receipt(receipt(last_log)):
        return AuditFindings(last_log, frozenset(claims))
    findings = _audit_all(builder, systems, claims)
    if systems and not findings.refused and findings.confirmed == claims.keys():
        builder.cache.keep_receipt(receipt(findings.log))
    return findings


def _audit_all(
    builder: Builder, systems: Sequence[SystemEntry], claims: Mapping[ClaimKey, ClaimEntry]
) -> AuditFindings:
    """One process, if all is well. Else one for each system, since their books might clash."""
    shelf = builder.shelf
    certified = [path for path in shelf.books if builder.is_certified(path)]
    together = _audit(builder, _outermost(builder, certified, claims.values()), systems, claims)
    if not (together.refused or together.objections):
        return together
    if len(systems) < 2:
        return _audit(builder, certified, systems, claims)
    findings = AuditFindings()
    for system in systems:
        own = {key: claim for key, claim in claims.items() if key[0] == system.key}
        owners = {None, system.key}.union(*(speaks_of(shelf, *item) for item in own.items()))
        owned = (path for path in certified if shelf.books[path].system in owners)
        named = (path for claim in own.values() for path in needs(claim))
        findings |= _audit(builder, shelf.closure((*owned, *named)), systems, own)
    return findings


def _outermost(builder: Builder, books: list[str], claims: Iterable[ClaimEntry]) -> list[str]:
    """Enough books to include, since ACL2 validates those that they include in turn.

    This is faster than including each in order, but does not show which certificate is bad. So
    all that a failed book includes is named. Compiled code loads only through compiled books.
    """
    shelf = builder.shelf
    compiled = set(filter(shelf.wants_compiling, books))
    inner = {included for path in books for included in shelf.books[path].includes} - compiled
    inner |= {included for path in compiled for included in shelf.books[path].includes}
    inner -= set(shelf.closure(path for path, it in builder.results.items() if it.failure))
    # A claim's books must be included, whatever the manifest says of those above them.
    reached = set(books) - inner
    for path in reversed(books):
        if path in reached:
            opening = opening_includes(shelf.sources[path])
            reached |= {each.path_from(path) for each in opening if not each.is_system}
    inner -= {path for claim in claims for path in needs(claim)} - reached
    return [path for path in books if path not in inner]


def _audit(
    builder: Builder,
    books: Sequence[str],
    systems: Sequence[SystemEntry],
    claims: Mapping[ClaimKey, ClaimEntry],
) -> AuditFindings:
    if not books:
        return AuditFindings()
    subjects = {key: speaks_of(builder.shelf, key, claim) for key, claim in claims.items()}
    audited = [system for system in systems if any(system.key in it for it in subjects.values())]
    questions = _questions(books, audited, claims)
    channel = scripts.Channel()
    script = scripts.UNWRAPPED + scripts.ROOMY + _QUIET
    for number, form in enumerate(questions.values()):
        script += f"{channel.answer(f'ask-{number}')}\n{channel.confirm(f'yes-{number}', form)}"
    timeout = max(builder.options.timeout, _LEAST_TIMEOUT)
    outcome = builder.prover.engine.run(Job(script, timeout, builder.files(books)), never)

    answers = channel.sections(outcome.log)
    denied = {
        subject: logs.first_error(answers.get(f"ask-{number}", ""))
        for number, subject in enumerate(questions)
        if f"yes-{number}" not in answers
    }
    stopped = logs.interruption(outcome, timeout) if "ask-0" in answers else "ACL2 gave no answer"
    refused = next((path for path in books if ("book", path) in denied), None)
    # A damaged certificate can also crash ACL2, or keep it reading for ever.
    if refused and "ask-0" in answers and (not stopped or builder.results[refused].restored):
        why = denied["book", refused] or "it gave no answer"
        return AuditFindings(outcome.log, refused={refused: why})
    if stopped or (note := logs.trust_note(outcome.log)):
        why = f"the audit did not finish: {stopped}" if stopped else f"ACL2 may be unsound: {note}"
        return AuditFindings(outcome.log, objections=dict.fromkeys(claims, why))
    objections = {
        key: f"the books have no theorem {claim.theorem} that states this claim"
        for key, claim in claims.items()
        if ("theorem", key) in denied
    }
    for system in audited:
        for index, event in reversed(list(enumerate(system.definitions))):
            if ("definition", system.key, index) in denied:
                why = f"the books do not have the model's {' '.join(event.split()[:2])} ...)"
                objections |= {key: why for key in claims if system.key in subjects[key]}
    return AuditFindings(outcome.log, frozenset(claims.keys() - objections.keys()), objections)


def _questions(
    books: Sequence[str], systems: Sequence[SystemEntry], claims: Mapping[ClaimKey, ClaimEntry]
) -> dict[tuple[object, ...], str]:
    """Forms that must succeed, by subject. Theorems come first, so no definition can supply one."""
    questions: dict[tuple[object, ...], str] = {
        ("book", path): scripts.include_book(path) for path in books
    }
    for key, claim in claims.items():
        questions["theorem", key] = _STATES.format(statement=claim.statement, theorem=claim.theorem)
    for system in systems:
        for index, event in enumerate(system.definitions):
            form = f"(er-progn (set-enforce-redundancy t)\n{event}\n)"
            questions["definition", system.key, index] = form
    return questions
