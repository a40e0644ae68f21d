"""The JSON that `--json` prints. Keys may be added; a change of meaning raises the format."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace

from acl2gen.diagnostics import Diagnostic, Span
from acl2gen.report.scenes import Effect, data, effects, views
from acl2gen.results import (
    ClaimResult,
    Counterexample,
    Exploration,
    Report,
    SystemResult,
    Trace,
    TraceStep,
    scene_of,
)
from acl2gen.trusted.ir import LOC

FORMAT = 1

Document = dict[str, object]


def dumps(document: Mapping[str, object]) -> str:
    text = json.dumps({"format": FORMAT, **document}, indent=2) + "\n"
    return text.replace("##[", "#\\u0023[")  # GitHub's runner takes the first for a command.


def of_report(report: Report) -> Document:
    return {
        "ok": report.ok,
        "systems": [_system(system) for system in report.systems],
        "versions": dict(report.versions),
        "models": dict(report.models),
    }


def of_errors(diagnostics: Iterable[Diagnostic], known: Report | None = None) -> Document:
    errors = [
        {"code": it.code, "message": it.message, **_place(it.span), "help": it.help}
        for it in diagnostics
    ]
    found = {"ok": False, "systems": []} if known is None else of_report(known)
    return {**found, "ok": False, "errors": errors}


def of_trace(trace: Trace) -> Document:
    first = scene_of(trace.initial)
    initial = {
        "tasks": [{LOC: each.at, **data(each.fields)} for each in first.tasks],
        "shared": data(first.shared),
    }
    held = [data(each.locals) for each in first.tasks]
    roles = [{"role": x.role, "index": x.index, "name": x.name} for x in first.tasks if x.role]
    shifts = [
        asdict(each) | {"by": each.by if isinstance(each.by, int) else list(each.by)}
        for each in trace.shifts
    ]
    return {
        "tasks": trace.tasks,
        "loop": trace.loop,
        "initial": initial | _unless_empty(locals=any(held) and held),
        "steps": [_step(*each) for each in effects(trace)],
    } | _unless_empty(roles=roles, fairness=list(trace.fairness), shifts=shifts)


def _step(step: TraceStep, effect: Effect) -> Document:
    after = scene_of(step.state).tasks[step.task]
    prefix = "system." if after.role else ""
    changes = data(effect.own) | {prefix + name: x.data for name, x in effect.shared.items()}
    return {
        "task": step.task,
        "step": step.step,
        "changes": changes,
        "line": step.span.line,
    } | _unless_empty(
        chosen=[each.data for each in step.chosen],
        locals=data(after.locals),
        writes=[{"task": task, "changes": data(each)} for task, each in effect.others.items()],
    )


def _system(system: SystemResult) -> Document:
    return {
        "name": system.name,
        "file": system.file,
        "inferred": system.inferred,
        "verdict": system.verdict,
        "tasks": system.tasks,
        "stopped_by": system.stopped_by,
        "theory": system.theory,
        "prover_steps": system.prover_steps,
        "explored": [_exploration(each) for each in system.explored],
        "claims": [_claim(claim) for claim in system.claims],
        "corollaries": [_claim(claim) for claim in system.corollaries],
        "notes": list(system.notes),
    } | _unless_empty(settings=dict(system.settings), assumptions=list(system.assumptions))


def _exploration(search: Exploration) -> Document:
    facts = asdict(replace(search, settings={}))
    del facts["settings"]
    return facts | _unless_empty(settings={name: list(x) for name, x in search.settings.items()})


def _unless_empty(**entries: object) -> Document:
    return {name: value for name, value in entries.items() if value}


def _claim(claim: ClaimResult) -> Document:
    return {
        "kind": claim.kind,
        "name": claim.name,
        "file": claim.file,
        "line": claim.line,
        "verdict": claim.verdict,
        "reason": claim.reason,
        "book": claim.book,
        "theorem": claim.theorem,
        "trace": claim.trace and of_trace(claim.trace),
        "counterexample": claim.counterexample and _counterexample(claim.counterexample),
        "checkpoint": claim.checkpoint,
        "log": claim.log,
    }


def _counterexample(example: Counterexample) -> Document:
    *tasks, (_, shared_before, shared_after) = views(example)
    return {
        "obligation": example.obligation,
        "summary": example.summary,
        "clause": example.clause and _place(example.clause),
        "step": example.step,
        "step_place": example.step_span and _place(example.step_span),
        "task_count": example.task_count,
        "tasks": [
            {"role": it.role, "index": it.index, "before": data(before), "after": data(after)}
            | _unless_empty(name=name != f"task {it.index}" and name)
            for it, (name, before, after) in zip(example.tasks, tasks, strict=True)
        ],
        "shared": {"before": data(shared_before), "after": data(shared_after)},
        "values": dict(example.values),
        "reachable": example.reachable,
    }


def _place(span: Span | None) -> Document:
    """Lines and columns both count from 1, as editors do."""
    return {
        "file": span and span.file,
        "line": span and span.line,
        "column": span and span.column + 1,
    }
