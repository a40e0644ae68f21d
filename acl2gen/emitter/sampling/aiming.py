"""Has Z3 find samples that meet a subject's aims."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import combinations
from random import Random

from acl2gen import ir
from acl2gen.emitter.sampling.aims import Aim, goals
from acl2gen.emitter.sampling.subjects import Sample, Subject
from acl2gen.emitter.sampling.unfolding import TooLarge, Unfolding, Valuation, is_comparison
from acl2gen.logic.quantifiers import Fold
from acl2gen.logic.terms import (
    ADD,
    CHOICE,
    CHOICES,
    DIV,
    EQUAL,
    LE,
    LT,
    MOD,
    MUL,
    SHARED_OF,
    TASK_AT,
    TASK_COUNT,
    ZERO,
    Accessor,
    Term,
    Variable,
    W,
    conjoin,
    differ,
    disjoin,
    negate,
    number,
    subterms,
    value_of,
)
from acl2gen.logic.unfold import is_leaf
from acl2gen.results import State, Value
from acl2gen.smt.solver import Answer, Context, Model, Solver

_USUAL_COUNTS = (2, 3, 1)
_MOST_TASKS = 130
_MOST_FURTHER_COUNTS = 12
_SMALL = (-3, -2, -1, 0, 1, 2, 3, 4)
"""The factors and divisors for which Z3 is told the result, so that all stays linear."""
_EFFORT_FOR_AN_AIM = 300_000
_EFFORT = 10_000_000
"""For one subject: Z3's resources, and `_EVALUATION` for each term that is evaluated here."""
_EVALUATION = 10
_RECORD = 5_000
"""The effort that each task of a sample counts as, which bounds the size of the book."""
_MOST_TERMS, _MOST_TERMS_FOR_MANY = 30_000, 4_000
"""For up to `_FEW` tasks, and for more: Z3 is slow on a fold over hundreds."""
_FEW = 4


def any_value(kind: ir.Type, random: Random, numbers: tuple[int, ...] = _SMALL) -> Value:
    if isinstance(kind, ir.EnumType):
        return random.choice(kind.members)
    return random.choice((False, True) if kind == ir.BOOL else numbers)


def any_sample(subject: Subject, tasks: tuple[int, ...], count: int, random: Random) -> Sample:
    def anything(fields: Iterable[ir.Field]) -> dict[str, Value]:
        return {each.name: any_value(each.type, random) for each in fields}

    system = subject.theory.system
    records = [anything(system.fields) for _ in range(count)]
    records[tasks[0]].update(subject.pinned)
    choices = tuple(random.choice(_SMALL) for _ in subject.choices_made)
    return Sample(State(tuple(records), anything(system.shared)), tasks, choices)


class _Problem:
    """A subject among a number of tasks."""

    def __init__(self, subject: Subject, count: int, context: Context) -> None:
        self.subject, self.count = subject, count
        most_terms = _MOST_TERMS if count <= _FEW else _MOST_TERMS_FOR_MANY
        self.unfolding = unfold = Unfolding(subject, count, most_terms)
        self.gave_up = False
        self._outputs = [(unfold(when), unfold(term)) for when, term in subject.outputs(count)]
        self.shown = goals(unfold, self._outputs, showing=True)
        self.solver = Solver(context, _EFFORT_FOR_AN_AIM)
        self._small: list[Term] = []
        self.solver.add(*self._ranges(), *self._arithmetic())

    @cached_property
    def reached(self) -> dict[Aim, Term]:
        return goals(self.unfolding, self._outputs, showing=False)

    def _ranges(self) -> Iterator[Term]:
        def below(term: Term, end: int) -> Term:
            return conjoin(LE(ZERO, term), LT(term, number(end)))

        variables, translator = self.subject.variables, self.subject.theory.translator
        yield from (below(each, self.count) for each in variables)
        yield from (differ(*pair) for pair in combinations(variables, 2))
        yield from (EQUAL(*pair) for pair in self.unfolding.pinned.items())
        tasks = [TASK_AT(number(index), W) for index in range(self.count)]
        for record, holders in ((translator.task, tasks), (translator.shared, [SHARED_OF(W)])):
            for accessor in record.accessors:
                kind = self.unfolding.types[accessor.field]
                if isinstance(kind, ir.EnumType):
                    yield from (below(accessor(each), len(kind.members)) for each in holders)

    def _arithmetic(self) -> Iterator[Term]:
        """What the solver does not know of products, quotients and remainders."""
        for term in subterms(*(output for _, output in self._outputs)):
            if term.head in (MUL, DIV, MOD) and is_leaf(term):
                a, b = term.args
                if (known := value_of(b)) is not None:
                    yield _result(term, known)
                    continue
                cases = {value: EQUAL(b, number(value)) for value in _SMALL}
                yield from (disjoin(negate(cases[value]), _result(term, value)) for value in cases)
                if term.head is MUL:
                    for value in _SMALL:
                        cases[value + len(_SMALL)] = case = EQUAL(a, number(value))
                        yield disjoin(negate(case), EQUAL(term, MUL(number(value), b)))
                self._small.append(disjoin(*cases.values()))

    def solve(self, goal: Term, random: Random) -> Sample | None:
        """Without small operands, what Z3 finds may miss the goal."""
        for assumed in dict.fromkeys(((goal, *self._small), (goal,))):
            answer = self.solver.check(assumed)
            self.gave_up |= answer is Answer.UNKNOWN
            if answer is Answer.SAT:
                return self._sample(self.solver.model(), goal, random)
        return None

    def _sample(self, model: Model, goal: Term, random: Random) -> Sample:
        """What the goal does not need is random: Z3 would leave it 0, which hides much."""
        tasks = tuple(map(model, self.subject.variables))
        start = any_sample(self.subject, tasks, self.count, random)
        records, shared = [dict(each) for each in start.state.tasks], dict(start.state.shared)
        choices = list(start.choices)
        for leaf in model.reasons(goal, set()):
            if leaf.head is CHOICE and leaf.args[1] is CHOICES:
                choices[model(leaf.args[0])] = model(leaf)
            elif isinstance(leaf.head, Accessor):
                [holder], field = leaf.args, leaf.head.field
                if holder.head is not TASK_AT:
                    shared[field] = self.unfolding.decoded(field, model(leaf))
                elif 0 <= (index := model(holder.args[0])) < self.count:
                    records[index][field] = self.unfolding.decoded(field, model(leaf))
        return Sample(State(tuple(records), shared), tasks, tuple(choices))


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


def _is_read(term: Term) -> bool:
    return term.head is CHOICE or isinstance(term.head, Accessor)


def _grows_with_tasks(term: Term) -> bool:
    return term.head is TASK_COUNT or isinstance(term.head, Variable | Fold)


class Aimer:
    def __init__(self, subject: Subject, context: Context, random: Random, share: float) -> None:
        """`share` is the part of the usual effort that it may spend."""
        self._subject, self._context, self._random = subject, context, random
        self._problems: list[_Problem] = []
        self._shown: set[Aim] = set()
        self._reached: set[Aim] = set()
        self._effort_left = _EFFORT * share
        self.samples: list[tuple[Unfolding, Sample]] = []
        self.is_cut_short = False
        """Whether a limit, and not Z3's answer, left an aim unmet."""
        fixed, least = subject.theory.system.tasks, len(subject.variables)
        usual = (least, least + 1) if least >= max(_USUAL_COUNTS) else _USUAL_COUNTS
        self._aim_among(count for count in ([fixed] if fixed else usual) if count >= least)
        if not fixed:
            self._aim_among(self._further_counts(max(usual)))

    def _aim_among(self, counts: Iterable[int]) -> None:
        known = len(self._problems)
        for count in counts:
            if self._effort_left < 0:
                break
            try:
                self._problems.append(_Problem(self._subject, count, self._context))
            except TooLarge:
                self.is_cut_short = True
                break
        problems = self._problems[known:]
        for problem in problems:
            if not self.samples:
                self._meet(problem, {Aim(ZERO, "any"): conjoin()}, set())
            self._meet(problem, problem.shown, self._shown)
        self._reached |= self._shown
        for problem in problems:
            # A fault may be the very reason why a comparison seems not to show.
            if not self._reached.issuperset(problem.shown):
                self._meet(problem, problem.reached, self._reached)

    def _meet(self, problem: _Problem, wanted: Mapping[Aim, Term], met: set[Aim]) -> None:
        unmet = {aim: goal for aim, goal in wanted.items() if aim not in met}
        while unmet:
            if self._effort_left < 0:
                self.is_cut_short = True
                return
            goal, spent = next(iter(unmet.values())), problem.solver.spent()
            sample = problem.solve(goal, self._random)
            self._effort_left -= problem.solver.spent() - spent
            self.is_cut_short |= problem.gave_up
            if sample:
                value = Valuation(problem.unfolding, sample)
                hit = [aim for aim, each in unmet.items() if value(each)]
                self._effort_left -= _EVALUATION * len(value.values) + _RECORD * problem.count
                met.update(hit)
                self.samples += [(problem.unfolding, sample)] * bool(hit)
            unmet = {aim: each for aim, each in unmet.items() if aim not in met and each != goal}

    def _further_counts(self, tried: int) -> list[int]:
        """Where an index, a count or a sum might meet the constants that it is compared with."""
        counts: set[int] = set()
        for aim in {aim for problem in self._problems for aim in problem.shown} - self._reached:
            parts = list(subterms(aim.site, descend=lambda each: not _is_read(each)))
            if is_comparison(aim.site) and any(map(_grows_with_tasks, parts)):
                numbers = {abs(value) for each in parts if (value := value_of(each))}
                for a in numbers:
                    counts.update(a // b + step for b in (1, *numbers) for step in (-1, 0, 1, 2))
        return sorted(each for each in counts if tried < each <= _MOST_TASKS)[:_MOST_FURTHER_COUNTS]
