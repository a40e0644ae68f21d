"""One self-contained page on which to step through every trace of a report."""

import inspect
import linecache
import textwrap
from collections.abc import Mapping
from typing import Any

import jinja2

from acl2gen.diagnostics import Span
from acl2gen.report.text import scope, title
from acl2gen.report.trace import describe_loop, describe_wait
from acl2gen.resources import TEMPLATES
from acl2gen.results import ClaimResult, Report, State, Trace, Value, reported


def render_html(report: Report) -> str:
    """The user's words reach the page as JSON, and its script only ever shows them as text."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True, keep_trailing_newline=True
    )
    systems = [
        {"name": system.name, "claims": [_claim(x, scope(system)) for x in reported(system.claims)]}
        for system in report.systems
    ]
    return environment.get_template("trace.html.j2").render(systems=systems)


def _claim(claim: ClaimResult, tasks: str) -> dict[str, Any]:
    return {
        "title": title(claim),
        "place": f"{claim.file}:{claim.line}, {tasks}",
        "verdict": claim.verdict,
        "reason": claim.reason or "",
        "trace": claim.trace and _trace(claim.trace),
    }


def _trace(trace: Trace) -> dict[str, Any]:
    spans = list(dict.fromkeys(step.span for step in trace.steps))
    return {
        "loop": trace.loop,
        "ending": describe_loop(trace),
        "states": [_state(trace.initial), *(_state(step.state) for step in trace.steps)],
        "sources": [{"place": f"{span.file}:{span.line}", "code": _code(span)} for span in spans],
        "steps": [
            {
                "task": step.task,
                "name": step.step,
                "changes": _fields(step.changes),
                "source": spans.index(step.span),
            }
            for step in trace.steps
        ],
    }


def _state(state: State) -> dict[str, Any]:
    return {
        "tasks": [_fields(fields) for fields in state.tasks],
        "shared": _fields(state.shared),
        "blocked": {
            task: {"by": blockers, "words": describe_wait(blockers)}
            for task, blockers in state.blocked.items()
        },
    }


def _fields(fields: Mapping[str, Value]) -> list[tuple[str, str]]:
    """As text, because JavaScript would round a large integer."""
    return [(name, str(value)) for name, value in fields.items()]


def _code(span: Span) -> str:
    """The whole method, if its file still reads as it did; otherwise its first line."""
    linecache.checkcache(span.file)
    lines = linecache.getlines(span.file)[span.line - 1 :]
    if not lines or lines[0].strip() != span.text.strip():
        return span.text.strip()
    return textwrap.dedent("".join(inspect.getblock(lines))).rstrip()
