"""Has Z3 find a sample that meets a goal."""

import inspect
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations
from random import Random

from acl2gen import language
from acl2gen.emitter.sampling.aims import Aim, goals
from acl2gen.emitter.sampling.states import (
    CHOSEN,
    SHARED,
    SMALL,
    Cell,
    ValidStates,
    any_value,
    cells,
    changed,
)
from acl2gen.emitter.sampling.subject import Output, Sample, Subject
from acl2gen.emitter.sampling.tabular import scalar_parts
from acl2gen.emitter.sampling.unfolding import Unfolding
from acl2gen.logic.table_rules import IS_FILLED, ROW_KEY, ROW_VALUE
from acl2gen.logic.unfold import is_leaf
from acl2gen.results import State, Value
from acl2gen.smt.solver import Answer, Context, Model, Solver
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import (
    ADD,
    CHOICE,
    CHOICES,
    DIV,
    EQUAL,
    LE,
    LT,
    MOD,
    MUL,
    SELF,
    TASK_AT,
    ZERO,
    Accessor,
    Sort,
    Term,
    conjoin,
    differ,
    disjoin,
    negate,
    number,
    subterms,
    value_of,
)
from acl2gen.trusted.meaning.theory import Theory

_EFFORT_FOR_A_GOAL = 300_000
_MOST_TERMS, _MOST_TERMS_FOR_MANY = 30_000, 4_000
"""For up to `_FEW` tasks, and for more: Z3 is slow on a fold over hundreds."""
_FEW = 4
_NEAR = 3
"""How far a parameter is from its lowest value, and a loop from 0, unless the goal needs more."""
_COUNTING = frozenset(("len", "sum"))


class Bench:
    """What all the subjects of a system share."""

    def __init__(self, theory: Theory, random: Random) -> None:
        self.theory, self.random, self.context = theory, random, Context()
        self._states: dict[int, ValidStates] = {}

    @cached_property
    def may_count(self) -> bool:
        """By the user's own code, since the translation may have lost it."""
        system = self.theory.system
        origins = (system.origin, *(role.origin for role in system.roles))
        classes = (x for each in origins for x in each.__mro__)
        own = (x for x in classes if x.__module__ != language.__name__)
        methods = (getattr(x, "function", x) for each in own for x in vars(each).values())
        pending = [each.__code__ for each in methods if hasattr(each, "__code__")]
        while pending:
            code = pending.pop()
            if not _COUNTING.isdisjoint(code.co_names):
                return True
            pending += filter(inspect.iscode, code.co_consts)
        return False

    def states(self, count: int) -> ValidStates:
        if count not in self._states:
            self._states[count] = ValidStates(self.theory, count)
        return self._states[count]


def loop_fields(step: ir.Step) -> list[str]:
    """Those that say where a coroutine is in its loops, which cannot be set from outside."""
    loops = (each for call in step.stack for each in call.loops if not each.is_settable)
    return [name for each in loops for x in each.variables for name in x.fields]


class Problem:
    """A subject among a number of tasks. Unless it is `aimed`, only its fields are pinned."""

    def __init__(self, subject: Subject, count: int, bench: Bench, aimed: bool = True) -> None:
        self.subject, self.count, self._bench = subject, count, bench
        self.unfolding = unfold = Unfolding(subject, count, bench.context)
        self.gave_up = False
        unfold.most_terms = _MOST_TERMS if count <= _few(subject) else _MOST_TERMS_FOR_MANY
        outputs, cases = (subject.outputs(count), subject.cases(count)) if aimed else ([], {})
        self._outputs = [x for when, term in outputs for x in self._scalars(when, term)]
        self._cases = {Aim(ZERO, name): unfold(each) for name, each in cases.items()}
        self.shown = goals(unfold, self._outputs, showing=True) | self._cases
        unfold.most_terms = None
        self.states = bench.states(count)
        self.solver = Solver(bench.context, _EFFORT_FOR_A_GOAL)
        self._small: list[Term] = []
        facts = self.states.facts if subject.runs_in_state else []
        computed = (*(each for _, each in self._outputs), *self._cases.values(), *facts)
        self.given = [*self._ranges(), *facts, *self._arithmetic(computed)]
        self.solver.add(*self.given)
        self._modest = [*map(unfold, subject.modest()), *self._near()]

    def _scalars(self, when: Term, output: Term) -> Iterable[Output]:
        when, output = self.unfolding(when), self.unfolding(output)
        is_table = output.sort is Sort.TABLE
        return scalar_parts(self.unfolding, when, output) if is_table else [(when, output)]

    def _filled(self) -> Iterator[Term]:
        """Z3 would leave empty every table that the goal does not need."""
        system = self.subject.theory.system
        for fields, holders in ((system.fields, range(self.count)), (system.shared, [SHARED])):
            for field in (each for each in fields if isinstance(each.type, ir.TableType)):
                reads = (self.unfolding.read(each, field.name) for each in holders)
                yield from (IS_FILLED(ZERO, ZERO, each) for each in reads)

    @cached_property
    def reached(self) -> dict[Aim, Term]:
        return goals(self.unfolding, self._outputs, showing=False)

    def _ranges(self) -> Iterator[Term]:
        def below(term: Term, end: int) -> Term:
            return conjoin(LE(ZERO, term), LT(term, number(end)))

        variables, system = self.subject.variables, self.subject.theory.system
        yield from (below(each, self.count) for each in variables)
        yield from (differ(*pair) for pair in combinations(variables, 2))
        yield from (EQUAL(*pair) for pair in self.unfolding.pinned.items())
        for fields, holders in ((system.fields, range(self.count)), (system.shared, [SHARED])):
            for field in fields:
                if isinstance(field.type, ir.EnumType):
                    reads = (self.unfolding.read(each, field.name) for each in holders)
                    yield from (below(each, len(field.type.members)) for each in reads)

    def _near(self) -> Iterator[Term]:
        """CPython is led to a place in a coroutine anew for each value of the parameters."""
        system, read = self.subject.theory.system, self.unfolding.read
        for step in system.steps:
            if step.stack and step.name == self.subject.pinned.get(ir.LOC):
                for each in system.parameters:
                    yield LE(read(SHARED, each.field), number(each.low + _NEAR))
                for name in loop_fields(step):
                    if self.unfolding.fields.types[name] is ir.INT:
                        yield LE(number(-_NEAR), read(SELF, name))
                        yield LE(read(SELF, name), number(_NEAR + self.count))

    def _arithmetic(self, terms: Iterable[Term]) -> Iterator[Term]:
        """What the solver does not know of products, quotients and remainders."""
        for term in subterms(*terms):
            if term.head in (MUL, DIV, MOD) and is_leaf(term):
                a, b = term.args
                if (known := value_of(b)) is not None:
                    yield _result(term, known)
                    continue
                cases = {value: EQUAL(b, number(value)) for value in SMALL}
                yield from (disjoin(negate(cases[value]), _result(term, value)) for value in cases)
                if term.head is MUL:
                    for value in SMALL:
                        cases[value + len(SMALL)] = case = EQUAL(a, number(value))
                        yield disjoin(negate(case), EQUAL(term, MUL(number(value), b)))
                self._small.append(disjoin(*cases.values()))

    def solve(self, goal: Term) -> Sample | None:
        """Without small operands, what Z3 finds may miss the goal."""
        wishes = [*self._small, *self._modest, *self._filled()]
        while (answer := self.solver.check((goal, *wishes))) is not Answer.SAT:
            self.gave_up |= answer is Answer.UNKNOWN
            blamed = self.solver.core() if answer is Answer.UNSAT else wishes
            if not (spoilers := [each for each in wishes if each in blamed]):
                return None
            dropped = [each for each in spoilers if each not in self._small] or self._small
            wishes = [each for each in wishes if each not in dropped]
        sample = self._sample(self.solver.model(), conjoin(goal, *wishes))
        if not self.subject.runs_in_state or self.states.allow(sample.state):
            return sample
        self.gave_up = True
        return None

    def _sample(self, model: Model, goal: Term) -> Sample:
        """What the goal does not need is random: Z3 would leave it 0, which hides much."""
        subject, unfolding, random = self.subject, self.unfolding, self._bench.random
        system, tasks = subject.theory.system, tuple(map(model, subject.variables))

        def record(holder: int | str, fields: Iterable[ir.Field]) -> dict[str, Value]:
            def value(field: ir.Field) -> Value:
                if subject.runs_in_state and self.states.is_bound((holder, field.name)):
                    return unfolding.value_in(model, holder, field.name)
                is_table = isinstance(field.type, ir.TableType)
                return () if is_table else unfolding.fields.decoded(field.name, 0)

            return {each.name: value(each) for each in fields}

        records = tuple(record(task, system.fields) for task in range(self.count))
        choices = tuple(random.choice(SMALL) for _ in range(subject.slots))
        sample = Sample(State(records, record(SHARED, system.shared)), tasks, choices)
        needed = self._needed(model, goal) | {(tasks[0], k): v for k, v in subject.pinned.items()}
        sample = changed(sample, needed)
        free = cells(sample).keys() - needed.keys()
        free -= {(tasks[0], name) for name in self._unsettable(sample)}
        if not subject.runs_in_state:
            types = unfolding.fields.types
            drawn = (x for x in cells(sample) if x in free and x[0] == SHARED)
            return changed(sample, {x: any_value(types[str(x[1])], (), random) for x in drawn})
        return Sample(self.states.varied(sample.state, free, random), tasks, sample.choices)

    def _unsettable(self, sample: Sample) -> list[str]:
        place = sample.state.tasks[sample.tasks[0]][ir.LOC]
        steps = self.subject.theory.system.steps
        return loop_fields(next(each for each in steps if each.name == place))

    def _needed(self, model: Model, goal: Term) -> dict[Cell, Value]:
        found: dict[Cell, Value] = {}
        for leaf in model.reasons(goal, set()):
            if leaf.head is CHOICE and leaf.args[1] is CHOICES:
                found[CHOSEN, model(leaf.args[0])] = model(leaf)
                continue
            read = leaf.args[-1] if leaf.head in (IS_FILLED, ROW_KEY, ROW_VALUE) else leaf
            if isinstance(read.head, Accessor):
                [record], field = read.args, read.head.field
                holder = model(record.args[0]) if record.head is TASK_AT else SHARED
                if isinstance(holder, str) or 0 <= holder < self.count:
                    found[holder, field] = self.unfolding.value_in(model, holder, field)
        return found


def _few(subject: Subject) -> int:
    roles = len(subject.theory.system.roles)
    return max(_FEW, len(subject.variables) + 1) + roles - 1


def _result(term: Term, right: int) -> Term:
    """What a product, quotient or remainder is when its second operand has that value."""
    left = term.args[0]
    if term.head is MUL:
        return EQUAL(term, MUL(number(right), left))
    quotient, remainder = DIV(*term.args), MOD(*term.args)
    whole = EQUAL(left, ADD(MUL(number(right), quotient), remainder))
    if not right:
        return conjoin(whole, EQUAL(quotient, ZERO))
    low, high = (0, right - 1) if right > 0 else (right + 1, 0)
    return conjoin(whole, LE(number(low), remainder), LE(remainder, number(high)))
