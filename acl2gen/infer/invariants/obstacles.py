"""Why no invariants were found for a goal, in the user's terms."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from acl2gen.infer import tuning
from acl2gen.infer.additions import Additions
from acl2gen.infer.invariants import views
from acl2gen.infer.invariants.induction import Impasse, Induction, false_in
from acl2gen.infer.invariants.proof_graph import Fact, Goal, ProofGraph
from acl2gen.infer.invariants.reachable import ReachableSamples
from acl2gen.infer.outcome import INVARIANT, RAISE_BUDGET, Cause, Obstacle
from acl2gen.infer.source import as_python
from acl2gen.results import Counterexample, TaskView, Value
from acl2gen.search import States
from acl2gen.search.states import decoded
from acl2gen.smt.counterexample import explain
from acl2gen.trusted import ir


def violation(system: ir.System, invariant: ir.Invariant, states: States) -> Obstacle:
    """The invariant is false in these reachable states."""
    frame = views.views(states.take([0]), len(invariant.tasks), tuning.SATURATION_VIEWS)
    view, clause = np.argwhere(~views.values(invariant.clauses, frame).T)[0]
    roles = {int(frame.bindings[each][view]): each for each in invariant.tasks}
    shown = (
        TaskView(roles.get(x, ""), x, _fields(system.fields, states, x), {})
        for x in range(states.tasks)
    )
    summary = f"{invariant.name} is false in a reachable state"
    example = Counterexample(
        invariant.name, summary, invariant.clauses[clause].span, None, None, states.tasks,
        tuple(shown), _fields(system.shared, states, 0), {},
    )  # fmt: skip
    return Obstacle(Cause.FALSE, INVARIANT, summary, example)


def _fields(fields: Iterable[ir.Field], states: States, task: int) -> Mapping[str, Value]:
    def shown(kind: ir.Type, value: int) -> Value:
        return bool(value) if kind is ir.BOOL else decoded(kind, value, states.tables)

    return {x.name: shown(x.type, int(states.columns[x.name][task, 0])) for x in fields}


def of_impasse(induction: Induction, impasse: Impasse, samples: ReachableSamples) -> Obstacle:
    graph, obligation = induction.graph, impasse.obligation
    if impasse.state and not obligation.assumes_invariants:
        detail = f"it is not so that {obligation.summary}"
        return Obstacle(Cause.FALSE, INVARIANT, detail, _example(graph, impasse))
    for states in samples.states if impasse.state else ():
        if states.tasks <= graph.counts[-1]:
            near = np.arange(min(len(states), tuning.STATES_TRIED))
            rows = {*near, *(near * len(states) // len(near)), *samples.raising(states.tasks)}
            if example := _example(graph, replace(impasse, state=states.take(sorted(rows)))):
                detail = f"a reachable state shows that it is not so that {obligation.summary}"
                return Obstacle(Cause.FALSE, INVARIANT, detail, example)
    return _at_root(graph, impasse, _root(induction, impasse))


def _root(induction: Induction, impasse: Impasse) -> Impasse:
    """Its state was excluded by a lemma that had to go, and so on back: the first such loss."""
    seen = [impasse]
    while impasse.state and (lost := false_in(impasse.state, induction.dropped)):
        cause = induction.dropped[lost[-1]]
        if any(cause is each for each in seen) or not _is_telling(induction.graph, cause.goal):
            break
        seen.append(impasse := cause)
    return impasse


def _lemma_of(goal: Goal) -> Fact | None:
    return goal if isinstance(goal, Fact) and goal.lemma else None


def _is_telling(graph: ProofGraph, goal: Goal) -> bool:
    """Whether it is a lemma worth showing. A long one is more likely an accident of the samples."""
    lemma = _lemma_of(goal)
    return bool(lemma and lemma.cost <= tuning.DEAREST_SHOWN and _quoted(graph, lemma))


def _at_root(graph: ProofGraph, impasse: Impasse, root: Impasse) -> Obstacle:
    summary, lemma = impasse.obligation.summary, _lemma_of(root.goal)
    example = _example(graph, root)
    if not lemma:
        if root.state is None:
            detail = f"Z3 cannot tell whether, for any number of tasks, {summary}"
            if graph.shunned.get(root.obligation) or graph.larger.get(root.obligation):
                detail = (
                    f"the invariants found show that {summary} only while tasks are few, by"
                    " counting them off or following a chain of them; write an @invariant that"
                    " says why it holds for any number, with a sum or a ghost field if need be"
                )
            return Obstacle(Cause.UNDECIDED, INVARIANT, detail)
        detail = (
            f"to show that {summary}, an invariant must rule out a state that none of the"
            " inferred ones does; if that state is unreachable, write an @invariant that says why"
        )
        return Obstacle(Cause.WEAK_INVARIANT, INVARIANT, detail, example)
    lead = _helps(graph, summary, lemma)
    if example is None:
        detail = f"{lead}, but Z3 cannot tell whether it holds for any number of tasks"
        return Obstacle(Cause.UNDECIDED, INVARIANT, detail)
    breach = f"{example.step} makes it false from" if example.step else "it is false in"
    detail = (
        f"{lead}, but {breach} a state that no inferred invariant rules out; if that state is"
        " unreachable, write an @invariant that says why"
    )
    failure = "that helper is false" + " after the step" * bool(example.step)
    return Obstacle(
        Cause.WEAK_INVARIANT, INVARIANT, detail, replace(example, summary=failure, clause=None)
    )


def _example(graph: ProofGraph, impasse: Impasse) -> Counterexample | None:
    states, obligation = impasse.state, impasse.obligation
    failure = graph.instance(states.tasks).failure(obligation, states) if states else None
    return explain(graph.theory, obligation, failure) if failure else None


def _quoted(graph: ProofGraph, lemma: Fact) -> str:
    """On one line; empty if no method can say it."""
    source = as_python(graph.theory.system, Additions((lemma.invariant,)))
    lines = (each.strip() for each in source.splitlines())
    body = " ".join(x for x in lines if x and not x.startswith(("@", "#", "def ", "from ")))
    named, _, said = body.rpartition("return ")
    said = said[2:-2] if said.startswith("( ") and said.endswith(" )") else said
    text = f"`{said}`" + f", given `{named.strip()}`" * bool(named)
    return re.sub(r"(?<=[(\[]) | (?=[)\]])", "", text) if said else ""


def _helps(graph: ProofGraph, summary: str, lemma: Fact) -> str:
    return (
        f"to show that {summary}, it would help that {_quoted(graph, lemma)}; that is true in"
        " every sampled state"
    )


def out_of_budget(graph: ProofGraph, goal: Goal, unproved: Iterable[Fact]) -> Obstacle:
    """`unproved` are the guesses that it rests on directly and that still lack a proof."""
    summary = goal.obligations[-1].summary
    detail = f"the search for invariants to show that {summary} was cut short; write some"
    telling = (each for each in unproved if _is_telling(graph, each))
    if lemma := min(telling, key=lambda each: each.cost, default=None):
        lead = _helps(graph, summary, lemma)
        detail = f"{lead}, but the search for its proof was cut short; write what it needs"
    return Obstacle(Cause.BUDGET, INVARIANT, f"{detail}{RAISE_BUDGET}")
