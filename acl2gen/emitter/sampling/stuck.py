"""Looks for a state in which the books call a task unblocked, though no choices let it move.

Freedom from deadlock would be false there. Nothing in `blocked` points to such a state, as the
fault is what it leaves out, so Z3 is asked about all choices at once.
"""

import z3

from acl2gen.emitter.sampling.problem import Bench, Problem
from acl2gen.emitter.sampling.states import cells, changed
from acl2gen.emitter.sampling.subject import Sample, Subject
from acl2gen.smt.solver import Answer, Context, Solver
from acl2gen.trusted.meaning.terms import (
    CHOICE,
    SELF,
    TRUE,
    Term,
    W,
    negate,
    substitute,
    subterms,
    variable,
)

_EFFORT = 200_000


class _Quantifying(Solver):
    def deny_of_any_choices(self, context: Context, formula: Term) -> None:
        choices = (each for each in subterms(formula) if each.head is CHOICE)
        bound = {each: variable(f"%any-{place}") for place, each in enumerate(choices)}
        body = z3.BoolRef(context.encode(negate(substitute(formula, bound))), context.z3)
        names = [z3.ArithRef(context.encode(each), context.z3) for each in bound.values()]
        self._solver.add(z3.ForAll(names, body) if names else body)


def stuck_state(subject: Subject, count: int, bench: Bench) -> Sample | None:
    if not (ways := subject.ways_on(count)):
        return None
    problem = Problem(subject, count, bench, aimed=False)
    unfold, solver = problem.unfolding, _Quantifying(bench.context, _EFFORT)
    solver.add(*problem.given, unfold(negate(subject.theory.blocked(SELF, W))))
    for each in ways:
        solver.deny_of_any_choices(bench.context, unfold(each))
    if solver.check() is not Answer.SAT:
        return None
    model = solver.model()
    if not (start := problem.solve(TRUE)):
        return None
    fields = (cell for cell in cells(start) if isinstance(cell[1], str))
    found = {x: unfold.value_in(model, *x) for x in fields}
    state = changed(start, found).state
    return Sample(state, (model(SELF),), start.choices) if problem.states.allow(state) else None
