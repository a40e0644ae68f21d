"""One self-contained page on which to step through every trace of a report."""

import inspect
import linecache
import textwrap
from typing import Any

import jinja2

from acl2gen.diagnostics import Span
from acl2gen.report import scenes, text
from acl2gen.report.trace import describe_loop, describe_wait
from acl2gen.resources import TEMPLATES
from acl2gen.results import ClaimResult, Report, State, Trace, reported, scene_of


def render_html(report: Report) -> str:
    """The user's words reach the page as JSON, and its script only ever shows them as text."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True, keep_trailing_newline=True
    )
    systems = [
        {
            "name": system.name,
            "claims": [_claim(x, text.standing(system)) for x in reported(system.claims)],
        }
        for system in report.systems
    ]
    return environment.get_template("trace.html.j2").render(systems=systems)


def _claim(claim: ClaimResult, tasks: str) -> dict[str, Any]:
    return {
        "title": text.title(claim),
        "place": f"{claim.file}:{claim.line}, {tasks}",
        "verdict": claim.verdict,
        "reason": claim.reason or "",
        "trace": claim.trace and _trace(claim.trace),
    }


def _trace(trace: Trace) -> dict[str, Any]:
    spans = list(dict.fromkeys(step.span for step in trace.steps))
    tasks = scene_of(trace.initial).tasks
    return {
        "loop": trace.loop,
        "ending": describe_loop(trace),
        "fairness": "\n".join(text.fairness(trace)),
        "names": [each.name for each in tasks],
        "badges": [f"{each.role[:1]}{each.index}" for each in tasks],
        "states": [_state(each) for each in trace.states],
        "sources": [{"place": f"{span.file}:{span.line}", "code": _code(span)} for span in spans],
        "steps": [
            {
                "task": step.task,
                "name": step.step,
                "line": effect.line,
                "chosen": text.choices(step),
                "changes": scenes.assignments(scenes.with_locals(effect.own, effect.locals)),
                "shared": scenes.assignments(effect.shared),
                "writes": {task: scenes.assignments(x) for task, x in effect.others.items()},
                "source": spans.index(step.span),
            }
            for step, effect in scenes.effects(trace)
        ],
    }


def _state(state: State) -> dict[str, Any]:
    scene = scene_of(state)
    return {
        "tasks": [_fields(scenes.everything(each)) for each in scene.tasks],
        "at": [scenes.whereabouts(each) for each in scene.tasks],
        "shared": _fields(scene.shared),
        "blocked": {
            task: {"by": blockers, "words": describe_wait(state, task)}
            for task, blockers in state.blocked.items()
        },
        "resting": state.resting,
        "finished": state.finished,
    }


def _fields(values: scenes.Values) -> list[tuple[str, str]]:
    """As text, because JavaScript would round a large integer."""
    return [(name, value.text) for name, value in values.items()]


def _code(span: Span) -> tuple[str, str, str]:
    """The method around the line, in three parts, of which the middle is an `await` to point at.

    If the file no longer reads as it did, the line alone.
    """
    linecache.checkcache(span.file)
    lines, at = linecache.getlines(span.file), span.line - 1
    if at < len(lines) and lines[at].strip() == span.text.strip():
        if lines[at].lstrip().startswith(("@", "def ", "async def ")):
            return textwrap.dedent("".join(inspect.getblock(lines[at:]))).rstrip(), "", ""
        for start in reversed(range(at)):
            is_method = lines[start].lstrip().startswith("async def ")
            if is_method and start + len(block := inspect.getblock(lines[start:])) > at:
                shown, line = textwrap.dedent("".join(block)).splitlines(keepends=True), at - start
                return "".join(shown[:line]), shown[line], "".join(shown[line + 1 :]).rstrip()
    return span.text.strip(), "", ""
