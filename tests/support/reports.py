"""Reports that use every kind of evidence."""

from dataclasses import replace

from acl2gen.diagnostics import Span
from acl2gen.results import (
    ClaimResult,
    Counterexample,
    Exploration,
    Report,
    State,
    SystemResult,
    TaskView,
    Trace,
    TraceStep,
    Verdict,
)
from acl2gen.trusted.ir import ClaimKind


def failing(name="Lock", file="models/lock.py", words="a task waits for ever"):
    span = Span(file, 12, 8, 12, 20, "\t\treturn x[k] < self.pos")
    before = State(({"loc": "take", "pos": 0},), {})
    step = TraceStep(0, "take", {"pos": 1}, State(({"loc": "wait", "pos": 1},), {}), span)
    task = TaskView("self", 0, {"loc": "take", "pos": 4}, {"pos": 5})
    example = Counterexample(
        "preserved",
        "take breaks it",
        span,
        "take",
        span,
        2,
        (task,),
        {"turn": 0},
        {},
        {"rank": "3"},
    )

    def claim(kind, called, verdict, **evidence):
        return ClaimResult(kind, called, file, 12, verdict, **evidence)

    trace = Trace(1, before, (step,), 0)
    claims = (
        claim(ClaimKind.INVARIANT, name.lower(), Verdict.CERTIFIED, book="a.lisp", theorem="a"),
        claim(ClaimKind.STARVATION, "starvation", Verdict.REFUTED, reason=words, trace=trace),
        claim(ClaimKind.INVARIANT, "ordered", Verdict.UNPROVED, counterexample=example),
    )
    corollary = claim(ClaimKind.INVARIANT, "safe", Verdict.UNPROVED, checkpoint=words, log=file)
    explored = (Exploration(2, 1350, False, 9, "depth"),)
    system = SystemResult(name, file, claims, explored, 1234, "task-level", (corollary,), (words,))
    return Report((system,), Verdict.CERTIFIED, {"acl2": "8.5"}, {file: "f" * 64})


FAILING = failing()
PASSING = replace(
    FAILING, systems=(SystemResult("Lock", "lock.py", FAILING.systems[0].claims[:1]),)
)
