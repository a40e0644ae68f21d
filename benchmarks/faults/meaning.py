"""What a system's definitions mean, as formulas for Z3. It shares nothing with the samples."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import z3

from acl2gen.logic.unfold import ARITHMETIC, Unfolder
from acl2gen.trusted import ir
from acl2gen.trusted.meaning import terms
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    FALSE,
    SELF,
    SHARED_OF,
    TASK_AT,
    ZERO,
    Constructor,
    N,
    Sort,
    Term,
    W,
    disjoin,
    ite,
    number,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.meaning.translate import TASK_VARIABLES

COUNTS = (1, 2, 3, 4)
_EFFORT = 100_000_000


def _quotient(a: Any, b: Any) -> Any:
    return z3.If(b == 0, 0, z3.If(b > 0, a / b, -a / -b))


_OPERATORS: dict[terms.Symbol, Any] = {
    **ARITHMETIC,
    terms.AND: z3.And,
    terms.OR: z3.Or,
    terms.NOT: z3.Not,
    terms.IF: z3.If,
    terms.DIV: _quotient,
    terms.MOD: lambda a, b: z3.If(b == 0, a, z3.If(b > 0, a % b, -(-a % -b))),
    terms.CHOICE: z3.Function("chosen", z3.IntSort(), z3.IntSort()),
}


@cache
def _encoded(term: Term) -> Any:
    head, value = term.head, terms.value_of(term)
    sort = z3.BoolSort() if term.sort is Sort.BOOL else z3.IntSort()
    if value is not None:
        return z3.BoolVal(value) if term.sort is Sort.BOOL else z3.IntVal(value)
    if isinstance(head, terms.Accessor):
        [record] = term.args
        task = _encoded(record.args[0]) if record.head is terms.TASK_AT else 0
        return z3.Function(f"field.{head.field}", z3.IntSort(), sort)(task)
    if not term.args:
        return z3.Const(head.name, sort)
    return _OPERATORS[head](*(_encoded(arg) for arg in term.args if arg is not CHOICES))


def _results(theory: Theory, count: int) -> Iterator[tuple[int, Term]]:
    """Each with the number of tasks that it speaks of. A value that does not count is 0."""

    def fields(record: Constructor, void: Term, call: Term) -> Iterator[tuple[int, Term]]:
        for each in record.accessors:
            yield 1, ite(void, FALSE if each.sort is Sort.BOOL else ZERO, each(call))

    def both(system: Theory, void: Term, task: Term, shared: Term) -> Iterator[tuple[int, Term]]:
        yield 1, void
        yield from fields(system.translator.task, void, task)
        yield from fields(system.translator.shared, void, shared)

    init, step = (SELF, CHOICES, N), (SELF, CHOICES, W)
    starts = (theory.init_raises(*init), theory.init_task(*init), theory.init_shared(*init))
    yield from both(theory, *starts)
    if theory.restrictions:
        fits, allowed = theory.restrictions
        yield 1, disjoin(theory.init_raises(*init), fits(SELF, CHOICES, SHARED_OF(W), N))
        yield 1, allowed(W)
    stops = disjoin(theory.raises(*step), theory.blocked(SELF, W))
    yield 1, theory.raises(*step)
    yield from both(theory, stops, theory.step_task(*step), theory.step_shared(*step))
    for task in map(number, range(count if theory.step_peer else 0)):
        yield from fields(theory.translator.task, stops, TASK_AT(task, theory.after(*step)))
    if ends := theory.finishing:
        yield from ((1, each(W)) for each in (ends.all_finished, ends.all_halted))
    yield from ((1, at(SELF, W)) for at in theory.at_recurring.values())
    yield from ((len(each.tasks), each.predicate(*each.tasks, W)) for each in theory.declared)
    if fairness := theory.fairness:
        yield 1, disjoin(stops, fairness.changes(*step))
        for move in fairness.numbers.values():
            yield 1, disjoin(theory.raises(*step), fairness.takes(SELF, move, CHOICES, W))
            yield from ((1, each(move)) for each in (fairness.is_fair, fairness.is_strong))
    for claim in theory.outcomes:
        tasks = claim.goal.params
        raises = claim.raises(*tasks) if claim.raises else FALSE
        yield len(tasks) - 1, raises
        for part in filter(None, (claim.goal, claim.trigger)):
            yield len(tasks) - 1, disjoin(raises, part(*tasks))
    for each in theory.mappings:
        raising = (each.raises(number(task), W) for task in range(count) if each.raises)
        image = each.image.task(SELF, W), each.image.shared(W)
        yield from both(each.spec, disjoin(*raising), *image)


def outline(theory: Theory) -> str:
    """Two systems that differ in this differ in their states, or in the counts that they allow."""
    system = theory.system
    fields = [(each.name, each.type) for each in (*system.fields, *system.shared)]
    results = sum(1 for _ in _results(theory, 2))
    stays = [each.stays for each in system.eventualities]
    return repr((fields, len(system.shared), system.tasks, system.fewest, stays, results))


def meaning(theory: Theory, count: int, name: str) -> str:
    """In SMT-LIB: a state of that many tasks, and each result as a constant under that name."""
    solver, unfold, system = z3.Solver(), Unfolder(count), theory.system
    tasks = [_encoded(TASK_VARIABLES[each]) for each in ir.TASKS]
    solver.add(*(z3.And(each >= 0, each < count) for each in tasks))
    if name == "sound":
        for fact in map(theory.translator.term, system.facts):
            solver.add(*(_encoded(unfold(fact, {SELF: number(i)})) for i in range(count)))
        for field in (*system.fields, *system.shared):
            if isinstance(field.type, ir.EnumType):
                value = z3.Function(f"field.{field.name}", z3.IntSort(), z3.IntSort())
                size = len(field.type.members)
                solver.add(*(z3.And(value(i) >= 0, value(i) < size) for i in range(count)))
    for place, (arity, term) in enumerate(_results(theory, count)):
        result = _encoded(unfold(term, {N: number(count)}))
        result = z3.If(result, 1, 0) if term.sort is Sort.BOOL else result
        solver.add(z3.Int(f"{name}{place}") == z3.If(z3.Distinct(*tasks[:arity]), result, 0))
    return str(solver.sexpr())


def differs(theory: Theory, count: int, sound: str) -> bool | None:
    """Whether some state, reachable or not, tells the two apart. None if Z3 cannot say."""
    solver = z3.Solver()
    solver.set(rlimit=_EFFORT)
    solver.add(*z3.parse_smt2_string(sound))
    solver.add(*z3.parse_smt2_string(meaning(theory, count, "faulty")))
    places = range(sum(1 for _ in _results(theory, count)))
    solver.add(z3.Or([z3.Int(f"sound{n}") != z3.Int(f"faulty{n}") for n in places]))
    answer = solver.check()
    return None if answer == z3.unknown else bool(answer == z3.sat)
