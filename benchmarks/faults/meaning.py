"""What a system's definitions mean, in SMT-LIB. A stored table has at most three rows."""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import z3

from acl2gen.logic.table_rules import IS_FILLED, ROW_KEY, ROW_VALUE
from acl2gen.logic.unfold import Unfolder
from acl2gen.trusted import ir
from acl2gen.trusted.meaning import tables, terms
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
    variable,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.meaning.translate import TASK_VARIABLES

COUNTS = (1, 2, 3, 4)
_EFFORT = 100_000_000
_SOUND_TERMS = Path(__file__).resolve().parents[2] / "acl2gen/trusted/meaning/terms.py"
_PRELUDE = """
(define-fun py-div ((a Int) (b Int)) Int
  (ite (= b 0) 0 (ite (> b 0) (div a b) (div (- a) (- b)))))
(define-fun py-mod ((a Int) (b Int)) Int
  (ite (= b 0) a (ite (> b 0) (mod a b) (- (mod (- a) (- b))))))
"""
_SPELLINGS = {terms.IF: "ite", terms.EQUAL: "=", terms.IFF: "="}


@contextmanager
def _sound_constructors() -> Iterator[None]:
    """The unfolder makes terms with the translation's own functions, which may hold the fault."""
    functions = [x for x in ast.parse(_SOUND_TERMS.read_text()).body if type(x) is ast.FunctionDef]
    sound = dict(vars(terms))
    exec(compile(ast.Module(functions, []), _SOUND_TERMS, "exec"), sound)
    plain = (each.name for each in functions if not each.decorator_list)
    planted = {name: getattr(terms, name).__code__ for name in plain}
    for name in planted:
        getattr(terms, name).__code__ = sound[name].__code__
    try:
        yield
    finally:
        for name, code in planted.items():
            getattr(terms, name).__code__ = code


class _Text:
    """Names each unfolded term. Two texts share their unknowns, and nothing else."""

    def __init__(self, prefix: str) -> None:
        self._prefix, self._names = prefix, dict[Term, str]()
        self.unknowns: dict[str, None] = {}
        self.lines: list[str] = []

    def __call__(self, term: Term) -> str:
        if term not in self._names:
            sort = "Bool" if term.sort is Sort.BOOL else "Int"
            body = self._body(term, sort)
            self._names[term] = name = f"{self._prefix}{len(self._names)}"
            self.lines.append(f"(define-fun {name} () {sort} {body})")
        return self._names[term]

    def _body(self, term: Term, sort: str) -> str:
        head, value = term.head, terms.value_of(term)
        if value is not None:
            return str(value).lower() if value >= 0 else f"(- {-value})"
        if head is terms.CHOICE or not term.args:
            return self._unknown(head.name, sort, *term.args[:1] or (ZERO,))
        *cell, read = term.args if head in (IS_FILLED, ROW_KEY, ROW_VALUE) else (term,)
        if isinstance(read.head, terms.Accessor):
            [record], part = read.args, [head.name, *map(repr, cell)] * bool(cell)
            task = record.args[0] if record.head is TASK_AT else ZERO
            return self._unknown(" ".join((f"field {read.head.field}", *part)), sort, task)
        return f"({_SPELLINGS.get(head, head.name)} {' '.join(map(self, term.args))})"

    def _unknown(self, name: str, sort: str, index: Term) -> str:
        self.unknowns[f"(declare-fun |?{name}| (Int) {sort})"] = None
        return f"(|?{name}| {self(index)})"


def _scalars(field: terms.Accessor, record: Term) -> list[Term]:
    """Of a table, what it has at an unknown key."""
    if field.sort is not Sort.TABLE:
        return [field(record)]
    (keys, values), table = field.columns, field(record)
    key = terms.LIST(*(variable(f"any-key-{column}") for column in range(keys)))
    return [tables.HAS(key, table), *(tables.GET(number(x), key, table) for x in range(values))]


def _results(theory: Theory, count: int) -> Iterator[tuple[int, Term]]:
    """Each with the number of tasks that it speaks of. A value that does not count is 0."""

    def fields(record: Constructor, void: Term, call: Term) -> Iterator[tuple[int, Term]]:
        for each in (x for field in record.accessors for x in _scalars(field, call)):
            yield 1, ite(void, FALSE if each.sort is Sort.BOOL else ZERO, each)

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


def _is_a_state(theory: Theory, count: int) -> Iterator[Term]:
    def below(term: Term, end: int) -> Term:
        return terms.AND(terms.LE(ZERO, term), terms.LT(term, number(end)))

    system, tasks = theory.system, [number(each) for each in range(count)]
    yield from (below(TASK_VARIABLES[each], count) for each in ir.TASKS)
    for fact in map(theory.translator.term, system.facts):
        yield from (terms.substitute(fact, {SELF: each}) for each in tasks)
    for field in (*system.fields, *system.shared):
        if isinstance(field.type, ir.EnumType):
            read, size = theory.translator.accessors[field.name], len(field.type.members)
            records = [TASK_AT(x, W) for x in tasks] if field in system.fields else [SHARED_OF(W)]
            yield from (below(read(each), size) for each in records)


class Meaning(NamedTuple):
    """For one number of tasks."""

    unknowns: list[str]
    definitions: str
    results: list[str]


def meaning(theory: Theory, count: int, is_sound: bool) -> Meaning:
    """The sound one also says what a state is."""
    outline(theory)  # What the theory makes on demand is to have the fault.
    text, unfold, found = _Text("sound" if is_sound else "faulty"), Unfolder(count), []
    tasks = [text(TASK_VARIABLES[each]) for each in ir.TASKS]
    with _sound_constructors():
        for each in _is_a_state(theory, count) if is_sound else ():
            text.lines.append(f"(assert {text(unfold(each))})")
        for arity, term in _results(theory, count):
            result = text(unfold(term, {N: number(count)}))
            result = f"(ite {result} 1 0)" if term.sort is Sort.BOOL else result
            apart = f"(distinct {' '.join(tasks[:arity])})" if arity > 1 else "true"
            found.append(f"(ite {apart} {result} 0)")
    return Meaning(list(text.unknowns), "\n".join(text.lines), found)


def differs(theory: Theory, count: int, sound: Meaning) -> bool | None:
    """Whether some state, reachable or not, tells the two apart. None if Z3 cannot say."""
    faulty, solver = meaning(theory, count, is_sound=False), z3.Solver()
    unlike = (f"(distinct {a} {b})" for a, b in zip(sound.results, faulty.results, strict=True))
    unknowns = dict.fromkeys((*sound.unknowns, *faulty.unknowns))
    goal = f"(assert (or {' '.join(unlike)}))"
    solver.set(rlimit=_EFFORT)
    solver.from_string("".join((_PRELUDE, *unknowns, sound.definitions, faulty.definitions, goal)))
    answer = solver.check()
    return None if answer == z3.unknown else bool(answer == z3.sat)
