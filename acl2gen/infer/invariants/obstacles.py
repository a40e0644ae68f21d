"""Why no invariants were found for a goal, in the user's terms."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from acl2gen.infer.invariants import samples
from acl2gen.infer.invariants.ledger import Goal, Ledger
from acl2gen.infer.invariants.strengthen import Impasse
from acl2gen.infer.outcome import INVARIANT, Cause, Obstacle
from acl2gen.results import Counterexample, TaskView, Value
from acl2gen.search import States
from acl2gen.search.states import decoded
from acl2gen.smt.counterexample import explain
from acl2gen.trusted import ir

_STATES_TRIED = 150
"""Of each sample, in looking for a reachable state that breaks an obligation."""


def violation(
    system: ir.System, invariant: ir.Invariant, known: Sequence[States]
) -> Obstacle | None:
    """A sampled state in which the invariant is false."""
    arity = len(invariant.tasks)
    for states in known:
        holds = samples.values(invariant.clauses, states, arity)
        if not holds.all():
            view, clause = np.argwhere(~holds.T)[0]
            every = samples.views(states, arity, len(invariant.clauses))
            row, tasks = (each[view].tolist() for each in every)
            roles = dict(zip(tasks, invariant.tasks, strict=True))
            shown = (
                TaskView(roles.get(x, ""), x, _fields(system.fields, states, x, row), {})
                for x in range(states.tasks)
            )
            summary = f"{invariant.name} is false in a reachable state"
            example = Counterexample(
                invariant.name, summary, invariant.clauses[clause].span, None, None, states.tasks,
                tuple(shown), _fields(system.shared, states, 0, row), {},
            )  # fmt: skip
            return Obstacle(Cause.FALSE, INVARIANT, summary, example)
    return None


def _fields(fields: Iterable[ir.Field], states: States, task: int, row: int) -> Mapping[str, Value]:
    def shown(kind: ir.Type, value: int) -> Value:
        return bool(value) if kind is ir.BOOL else decoded(kind, value, states.tables)

    return {x.name: shown(x.type, int(states.columns[x.name][task, row])) for x in fields}


def of_impasse(ledger: Ledger, impasse: Impasse, known: Sequence[States]) -> Obstacle:
    obligation, theory = impasse.obligation, ledger.theory
    if impasse.state is None:
        detail = f"Z3 cannot tell whether, for any number of tasks, {obligation.summary}"
        return Obstacle(Cause.UNDECIDED, INVARIANT, detail)
    for states in known if obligation.assumes_invariants else ():
        if states.tasks <= ledger.counts[-1]:
            near = np.arange(min(len(states), _STATES_TRIED))
            some = states.take(np.union1d(near, near * len(states) // len(near)))
            if failure := ledger.ground(states.tasks).failure(obligation, some):
                detail = f"a reachable state shows that it is not so that {obligation.summary}"
                return Obstacle(
                    Cause.FALSE, INVARIANT, detail, explain(theory, obligation, failure)
                )
    failure = ledger.ground(impasse.state.tasks).failure(obligation, impasse.state)
    example = explain(theory, obligation, failure) if failure else None
    if not obligation.assumes_invariants:
        return Obstacle(Cause.FALSE, INVARIANT, f"it is not so that {obligation.summary}", example)
    detail = (
        f"to show that {obligation.summary}, an invariant must rule out a state that none of the"
        " inferred ones does; if that state is unreachable, write an @invariant that says why"
    )
    return Obstacle(Cause.WEAK_INVARIANT, INVARIANT, detail, example)


def out_of_budget(goal: Goal) -> Obstacle:
    detail = (
        f"the search for invariants to show that {goal.obligations[-1].summary} was cut short;"
        " write some, or raise --budget"
    )
    return Obstacle(Cause.BUDGET, INVARIANT, detail)
