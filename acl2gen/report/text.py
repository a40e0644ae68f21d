"""Wording and escaping that the formats share. Names and messages may hold any character."""

from collections.abc import Iterator

from acl2gen.diagnostics import Span
from acl2gen.report import scenes
from acl2gen.results import (
    ClaimResult,
    Counterexample,
    Report,
    SystemResult,
    Trace,
    TraceStep,
    Verdict,
    describe_settings,
    listed,
    scene_of,
    weakest,
)
from acl2gen.trusted.ir import ClaimKind

UNREACHABLE = (
    "This state may be unreachable. If so, add an invariant that excludes it; if not, it is a bug."
)

_PROGRESS_TITLES = {
    ClaimKind.DEADLOCK: "deadlock freedom",
    ClaimKind.STARVATION: "every task keeps stepping",
}


def printable(text: str) -> str:
    """One line, with control characters and all else that cannot be seen written as escapes."""
    return "".join(it if it.isprintable() else it.encode("unicode_escape").decode() for it in text)


def printable_lines(text: str) -> list[str]:
    return [printable(line.expandtabs(4)) for line in text.split("\n")]


def title(claim: ClaimResult) -> str:
    return _PROGRESS_TITLES.get(claim.kind, f"{claim.kind} {claim.name}")


def headline(system: SystemResult, claim: ClaimResult) -> tuple[str, str, str, str]:
    """A verdict ahead of the report, in parts: the system, the verdict, the claim and its place."""
    place = printable(f"  {claim.file}:{claim.line}, {scope(system)}")
    return printable(f"{system.name}: "), claim.verdict, printable(f"  {title(claim)}"), place


def scope(system: SystemResult) -> str:
    """The task counts and settings that the system's verdicts speak for."""
    if not system.tasks:
        return "any number of tasks"
    settings = {name: [value] for name, value in system.settings.items()}
    return f"{describe_settings(system.tasks, settings)} only"


def standing(system: SystemResult) -> str:
    """All that limits the system's verdicts."""
    return ", assuming ".join(filter(None, (scope(system), ", ".join(system.assumptions))))


def falls_short(claim: ClaimResult, report: Report) -> bool:
    return weakest((claim.verdict, report.goal)) != report.goal


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def tally(report: Report) -> str:
    """Such as `5 claims: 4 certified, 1 unproved`."""
    verdicts = [it.verdict for each in report.systems for it in (*each.claims, *each.corollaries)]
    parts = [f"{verdicts.count(it)} {it}" for it in reversed(Verdict) if it in verdicts]
    return ": ".join(filter(None, (count(len(verdicts), "claim"), ", ".join(parts))))


def excerpt(span: Span) -> Iterator[str]:
    """A source line with carets under the span."""
    if not span.text.strip():
        return
    line = span.text.rstrip("\r\n")
    end = span.end_column if span.end_line <= span.line else len(line)
    if span.end_line == 0:
        end = span.column + 1
    start, stop = (_width(line[:column]) for column in (span.column, end))
    gutter = str(span.line)
    yield f"{gutter} | {printable(line.expandtabs(4))}"
    yield f"{' ' * len(gutter)} | {' ' * start}{'^' * max(1, stop - start)}"


def evidence(claim: ClaimResult) -> Iterator[str]:
    """Printable lines that explain a verdict, the trace aside."""
    if claim.reason:
        yield from printable_lines(claim.reason)
    if claim.counterexample:
        yield from map(printable, _counterexample(claim.counterexample, claim.reason))
    if claim.checkpoint:
        yield "ACL2's key checkpoint:"
        yield from (f"  {line}" for line in printable_lines(claim.checkpoint))
    if claim.log:
        yield f"log: {printable(claim.log)}"


def evidence_with_trace(claim: ClaimResult) -> str:
    """All that explains a verdict, as plain text."""
    return "\n".join(
        (*evidence(claim), *map(printable, _steps(claim.trace) if claim.trace else ()))
    )


def _steps(trace: Trace) -> Iterator[str]:
    yield f"A run of {count(trace.tasks, 'task')}:"
    names = [each.name for each in scene_of(trace.initial).tasks]
    for index, (step, effect) in enumerate(scenes.effects(trace)):
        if index == trace.loop:
            yield "  repeated for ever from here:"
        own = scenes.with_locals(effect.own, effect.locals)
        parts = [step.step, f"(line {effect.line})" * bool(effect.line), choices(step)]
        parts += map(scenes.assignments, (own, effect.shared))
        parts += (f"in {names[x]}: {scenes.assignments(it)}" for x, it in effect.others.items())
        yield f"  {index + 1}. {names[step.task]}: {' '.join(filter(None, parts))}"
    if trace.loop == len(trace.steps):
        yield "  and there it stays for ever"
    if trace.shifts:
        yield f"  Each turn adds {shifts(trace)}."
    yield from (f"  {line}" for line in fairness(trace))


def shifts(trace: Trace) -> str:
    """What each turn of the cycle adds, and to what."""
    names, fields = [each.name for each in scene_of(trace.initial).tasks], dict[str, list[str]]()
    for each in trace.shifts:
        by = str(each.by) if isinstance(each.by, int) else f"({', '.join(map(str, each.by))})"
        owner = "" if each.task is None else f" of {names[each.task]}"
        fields.setdefault(by, []).append(each.field + owner)
    return "; ".join(f"{by} to {listed(each)}" for by, each in fields.items())


def choices(step: TraceStep) -> str:
    return f"chose {', '.join(each.text for each in step.chosen)}" if step.chosen else ""


def fairness(trace: Trace) -> list[str]:
    """Why a lasso is fair. A deadlock speaks for itself."""
    if not trace.fairness or len(trace.states[-1].blocked) == trace.tasks:
        return []
    return [
        "Why this run is fair:",
        *(f"  {x}" for x in trace.fairness),
    ]


def _counterexample(example: Counterexample, reason: str | None) -> Iterator[str]:
    if example.summary not in (reason or ""):
        yield example.summary
    places = (("The clause", example.clause), (f"The step {example.step}", example.step_span))
    for label, span in places:
        if span:
            yield f"{label}, at {span.file}:{span.line}:"
            yield from (f"  {line}" for line in excerpt(span))
    yield f"With {count(example.task_count, 'task')}:"
    *tasks, shared = scenes.views(example)
    rows = [
        (f"{name} ({it.role})".removesuffix(" ()"), before, after)
        for it, (name, before, after) in zip(example.tasks, tasks, strict=True)
    ]
    rows += [shared] * bool(shared[1] or shared[2])
    width = max((len(label) for label, _, _ in rows), default=0)
    for label, before, after in rows:
        yield f"  {label:{width}}  {scenes.assignments(before)}".rstrip()
        if after:
            yield f"  {'becomes':>{width}}  {scenes.assignments(after)}"
    yield from (f"  {name} = {value}" for name, value in example.values.items())
    yield "A run reaches this state." if example.reachable else UNREACHABLE


def _width(text: str) -> int:
    from rich.cells import cell_len

    return cell_len(printable(text.expandtabs(4)))
