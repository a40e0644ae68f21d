"""One initial state that meets a system's assumptions, so that its theorems are not vacuous."""

from acl2gen import clock
from acl2gen.smt.instances import Instances
from acl2gen.smt.prover import Prover
from acl2gen.smt.solver import Answer, Solver
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    LIST,
    SELF,
    SHARED,
    SHARED_OF,
    TASK,
    TASK_AT,
    N,
    Term,
    W,
    number,
    substitute,
    variable,
)

Example = tuple[tuple[int, ...], ...]
"""The choices of each task's `init`."""

_MOST_TASKS = 32
NO_EXAMPLE = (
    f"Z3 found no initial state of up to {_MOST_TASKS} tasks that meets the assumptions, and"
    " without one every claim could be true of nothing"
)


def first_choices(prover: Prover) -> Example | None:
    system = prover.theory.system
    counts = [system.tasks] if system.tasks else range(system.fewest, _MOST_TASKS + 1)
    for count in counts:
        if clock.expired():
            break
        if example := _of_count(prover, count):
            return example
    return None


def _choices(prover: Prover, task: int) -> list[Term]:
    slots = range(len(prover.theory.system.init.choices))
    return [variable(f"%choice-{task}-{slot}") for slot in slots]


def initial_states(prover: Prover, count: int) -> Solver:
    """Its models are those with so many tasks, as `W`."""
    theory, grounder, solver = prover.theory, prover.grounder(count), prover.solver()
    facts = [theory.restrictions[-1](W)]
    for task in range(count):
        values = {SELF: number(task), N: number(count), CHOICES: LIST(*_choices(prover, task))}
        values |= {TASK: TASK_AT(number(task), W), SHARED: SHARED_OF(W)}
        facts.append(substitute(theory.starts.body, values))
    goal = [grounder.unfold(each) for each in facts]
    instances = Instances(grounder, goal, (), None)
    instances.start(exhaustive=True)
    solver.add(*goal, *instances.chosen)
    return solver


def _of_count(prover: Prover, count: int) -> Example | None:
    solver = initial_states(prover, count)
    if solver.check() is not Answer.SAT:
        return None
    model = solver.model()
    return tuple(tuple(map(model, _choices(prover, task))) for task in range(count))
