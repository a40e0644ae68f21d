"""Reports and diagnostics for people. Nothing here is read as markup."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from rich.console import RenderableType
from rich.padding import Padding
from rich.text import Text

from acl2gen.diagnostics import Diagnostic
from acl2gen.report import text
from acl2gen.report.text import count, printable
from acl2gen.results import (
    ClaimResult,
    Exploration,
    Report,
    SystemResult,
    Trace,
    Verdict,
    describe_settings,
)

_STYLES = {
    Verdict.REFUTED: "bold red",
    Verdict.UNPROVED: "bold yellow",
    Verdict.BOUNDED: "cyan",
    Verdict.HOLDS: "green",
    Verdict.PROVED: "green",
    Verdict.CERTIFIED: "bold green",
}
_INDENT = 6


def render_report(report: Report) -> Iterator[RenderableType]:
    for system in report.systems:
        yield from _system(system)
        yield Text()
    yield Text(text.tally(report), "bold green" if report.ok else "bold red")


def render_news(news: Iterable[tuple[SystemResult, ClaimResult]]) -> Iterator[RenderableType]:
    """Verdicts ahead of the report. Only a bug is spelt out."""
    explained: dict[object, ClaimResult] = {}
    for system, claim in news:
        name, verdict, title, place = text.headline(system, claim)
        yield Text.assemble(name, (verdict, _STYLES[claim.verdict]), title, (place, "dim"))
        if claim.verdict is Verdict.REFUTED:
            yield from _details(claim, explained)


def render_diagnostic(diagnostic: Diagnostic) -> Iterator[RenderableType]:
    message = "\n  ".join(text.printable_lines(diagnostic.message))
    yield Text.assemble((f"error[{diagnostic.code}]", "bold red"), ": ", (message, "bold"))
    if span := diagnostic.span:
        yield Text(printable(f"  --> {span.file}:{span.line}:{span.column + 1}"))
        for line, style in zip(text.excerpt(span), ("", "red"), strict=False):
            yield Text(f"  {line}", style)
    if diagnostic.help:
        yield Text.assemble(
            ("  help: ", "cyan"), "\n    ".join(text.printable_lines(diagnostic.help))
        )


def _system(system: SystemResult) -> Iterator[RenderableType]:
    facts = [system.file, text.scope(system)]
    if system.theory:
        facts.append(f"{system.theory} theory")
    if system.prover_steps is not None:
        facts.append(count(system.prover_steps, "prover step"))
    yield Text.assemble(
        (printable(system.name), "bold"), (printable(f"  {', '.join(facts)}"), "dim")
    )
    if system.assumptions:
        yield Text(printable(f"  assuming {', '.join(system.assumptions)}"))
    width = max((len(text.title(it)) for it in (*system.claims, *system.corollaries)), default=0)
    explained: dict[object, ClaimResult] = {}
    for heading, claims in ((None, system.claims), ("  It follows that:", system.corollaries)):
        if heading and claims:
            yield Text(heading)
        for claim in claims:
            yield Text.assemble(
                (f"  {claim.verdict:9}  ", _STYLES[claim.verdict]),
                printable(f"{text.title(claim):{width}}"),
                (printable(f"  {claim.file}:{claim.line}"), "dim"),
            )
            yield from _details(claim, explained)
    for searches in _alike(system.explored):
        yield Text(f"  {_coverage(searches)}", "dim")
    for note in system.notes:
        yield Text.assemble(("  note: ", "yellow"), "\n    ".join(text.printable_lines(note)))


def _details(claim: ClaimResult, explained: dict[object, ClaimResult]) -> Iterator[RenderableType]:
    """One failure often stops several claims. It is spelt out once."""
    lines = tuple(text.evidence(claim))
    first = explained.setdefault((lines, repr(claim.trace)), claim)
    if first is not claim and (claim.trace or len(lines) > 1):
        yield Text(printable(f"{'':{_INDENT}}as for {text.title(first)}, above"), "dim")
        return
    yield from (Text(f"{'':{_INDENT}}{line}") for line in lines)
    if claim.trace:
        first = explained.setdefault(repr(claim.trace), claim)
        same = f"{'':{_INDENT}}the same run as above, under `{text.title(first)}`"
        yield _trace(claim.trace) if first is claim else Text(printable(same), "dim")


def _trace(trace: Trace) -> RenderableType:
    from acl2gen.report.trace import render_trace

    return Padding(render_trace(trace), (0, 0, 0, _INDENT), expand=False)


def _alike(searches: Sequence[Exploration]) -> Iterator[list[Exploration]]:
    """Stretches of consecutive task counts that one line can speak for."""
    numbered = enumerate(searches)
    for _, alike in groupby(numbered, lambda x: (x[1].tasks - x[0], x[1].complete, x[1].settings)):
        yield [search for _, search in alike]


def _coverage(searches: Sequence[Exploration]) -> str:
    first, last = searches[0], searches[-1]
    setting = f"{first.tasks:,} to " * (first is not last)
    setting += describe_settings(last.tasks, last.settings)
    depths = {each.depth for each in searches}
    depth = f"{min(depths)}{' or more' * (len(depths) > 1)}"
    extent = "all of them" if first.complete else f"incomplete, to depth {depth}"
    causes = ", ".join(dict.fromkeys(each.stopped_by for each in searches if each.stopped_by))
    cause = f" (stopped by: {causes})" if causes else ""
    states = count(sum(each.states for each in searches), "state")
    return printable(f"searched {setting}: {states}, {extent}{cause}")
