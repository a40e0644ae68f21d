"""Picks: short lists of integers from finite ranges, which stand for all of a system's choices.

A step's first pick is the position of its move among those of the place. One pick follows for each
choice, or for each row that is chosen from a table.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from acl2gen.emitter.graph.citations import Use, alike, cited
from acl2gen.finite.bounds import Bounds, narrowed_init
from acl2gen.finite.narrowing import Narrowed, narrowed
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.dynamics import Dynamics
from acl2gen.trusted.meaning.moves import STEP, Move, selector_slot
from acl2gen.trusted.meaning.tables import SIZE
from acl2gen.trusted.meaning.terms import (
    CHOICE,
    CHOICES,
    EQUAL,
    FALSE,
    LE,
    LIST,
    ONE,
    SELF,
    SUB,
    TASK_AT,
    TRUE,
    ZERO,
    Defined,
    N,
    Sort,
    Symbol,
    Term,
    W,
    conjoin,
    define,
    disjoin,
    ite,
    number,
    substitute,
    value_of,
    variable,
)
from acl2gen.trusted.meaning.translate import Scope, Translator, arity, by_case, local_scope
from acl2gen.trusted.stating.forms import Printer
from acl2gen.trusted.stating.layout import Form

_PICKS = variable("picks", Sort.LIST)
_LEN, _PAIR = Symbol("len", Sort.INT), Symbol("cons", Sort.LIST)
_PLACE, KEY_AT = Symbol("table-place", Sort.INT), Symbol("table-key-at", Sort.INT)
_ONE_VALUE = _PAIR(ZERO, ZERO)


def _pick(stage: int) -> Term:
    return variable(f"%pick-{stage}")


def _read(term: Term, count: int) -> Term:
    """With the first picks read from a list of that many, the latest first."""
    return substitute(term, {_pick(x): CHOICE(number(count - 1 - x), _PICKS) for x in range(count)})


def _greater(a: Term, b: Term) -> Term:
    first, second = value_of(a), value_of(b)
    if first is not None and second is not None:
        return b if first <= second else a
    return ite(LE(a, b), b, a)


@dataclass
class _Picking:
    """Of one action. `ranges` and `values` are terms in the picks, and `picks` in `choices`."""

    ranges: list[Term] = field(default_factory=list)
    values: list[Term] = field(default_factory=list)
    picks: list[Term] = field(default_factory=list)
    instances: list[Use] = field(default_factory=list)
    """Of the lemmas that put the picks in their ranges."""
    doubted: Term = FALSE
    """Where the ranges may leave a choice out."""

    def _of_choices(self, term: Term) -> Term:
        return substitute(term, {_pick(stage): each for stage, each in enumerate(self.picks)})

    def _add(self, low: Term, high: Term, when: Term, wanted: Term) -> Term:
        high = ite(when, _greater(low, high), low)
        self.ranges.append(_PAIR(low, high))
        pick = ite(conjoin(LE(low, wanted), LE(wanted, high)), wanted, low)
        self.picks.append(self._of_choices(pick))
        return _pick(len(self.picks) - 1)

    def extend(
        self,
        translator: Translator,
        action: ir.Action,
        narrow: Narrowed,
        guard: Term,
        fresh: Callable[[], Scope],
    ) -> "_Picking":
        chosen, scope = translator.with_choices(action, fresh()), fresh()
        given = chosen.values
        self.instances += (cited(translator, each, chosen) for each in narrow.citations)
        self.doubted = conjoin(guard, disjoin(*(translator.term(x, scope) for x in narrow.doubts)))
        for slot, choice in enumerate(narrow.choices):
            if choice.column:
                continue
            when, wanted = conjoin(guard, translator.term(choice.when, scope)), given[slot]
            if choice.among:
                table, columns = translator.term(choice.among, scope), arity(choice.among.type)
                keys, width = LIST(*(given[slot + x] for x in range(columns))), number(columns)
                bound = {"key": keys, "tbl": self._of_choices(table), "arity": width}
                self.instances += (
                    ("table-place/at", bound | {"column": number(x)}) for x in range(columns)
                )
                last = SUB(SIZE(width, table), ONE)
                place = self._add(ZERO, last, when, _PLACE(keys, width, table))
                self.values += (KEY_AT(number(x), place, width, table) for x in range(columns))
            else:
                if narrow.differences & {slot, slot - 1}:
                    other = given[slot + 1 if slot in narrow.differences else slot - 1]
                    wanted = _greater(ZERO, SUB(wanted, other))
                ends = (translator.term(x, scope) for x in (choice.low, choice.high or choice.low))
                self.values.append(self._add(next(ends), next(ends), when, wanted))
            scope.values.update(enumerate(self.values))
        spelt = {
            CHOICE(number(at), CHOICES): self._of_choices(x) for at, x in enumerate(self.values)
        }
        option = replace(
            chosen, values={x: substitute(y, spelt) for x, y in given.items()}, done={}
        )
        self.instances += alike(translator, action.exprs, narrow.differences, (chosen, option))
        return self

    def uses(self, printer: Printer) -> tuple[Form, ...]:
        return tuple(
            (lemma, *((name, printer.form(each)) for name, each in bound.items()))
            for lemma, bound in self.instances
        )


def _by_stage(ranges: Sequence[Term]) -> Term:
    cases = [(EQUAL(_LEN(_PICKS), number(x)), _read(each, x)) for x, each in enumerate(ranges)]
    return by_case([*cases, (TRUE, _ONE_VALUE)])


class InitPicks:
    def __init__(self, dynamics: Dynamics, prefix: str, bounds: Bounds) -> None:
        system, self._prefix = dynamics.system, prefix
        narrow = narrowed_init(system, bounds)
        self._own = _Picking().extend(dynamics.translator, system.init, narrow, TRUE, local_scope)
        self.depth, self.doubted = len(self._own.ranges), self._own.doubted

    @property
    def options(self) -> list[Defined]:
        params, name = (SELF, _PICKS, N), f"{self._prefix}/init-options"
        return [
            define(f"{name}/range", params, _by_stage(self._own.ranges)),
            define(f"{name}/choices", params, _read(LIST(*self._own.values), self.depth)),
        ]

    @property
    def picks(self) -> Defined:
        body = LIST(*reversed(self._own.picks))
        return define(f"{self._prefix}/init-picks", (SELF, CHOICES, N), body)

    def uses(self, printer: Printer) -> tuple[Form, ...]:
        return self._own.uses(printer)


class StepPicks:
    def __init__(self, dynamics: Dynamics, prefix: str) -> None:
        self._dynamics, self._prefix = dynamics, prefix
        self._of = {move: self._picking(move) for move in dynamics.all_moves}
        self.depth = max(len(each.ranges) for each in self._of.values())

    def _picking(self, move: Move) -> _Picking:
        translator, step = self._dynamics.translator, move.source
        last = number(len(move.system.steps[move.place].moves) - 1)
        first = _Picking([_PAIR(ZERO, last)], picks=[number(move.number)])
        guard = translator.term(step.guard)
        return first.extend(translator, step.action, narrowed(step.action), guard, Scope)

    @property
    def doubted(self) -> Term:
        return disjoin(*(conjoin(self._is_taken(x), each.doubted) for x, each in self._of.items()))

    def _is_taken(self, move: Move) -> Term:
        selector = CHOICE(number(selector_slot(self._dynamics.system)), CHOICES)
        return self._is_of(move, selector, move.is_optional)

    def _is_of(self, move: Move, selector: Term, is_selected: bool) -> Term:
        selects = EQUAL(selector, number(move.number)) if is_selected else TRUE
        return conjoin(self._dynamics.at(move.place, TASK_AT(SELF, W)), selects)

    def _by_move(self, value: Callable[[_Picking], Term], otherwise: Term, first: bool) -> Term:
        """The `first` pick is by the place alone."""
        cases = {
            self._is_of(move, _pick(0), move.is_action and not first): value(each)
            for move, each in self._of.items()
        }
        return by_case([*(x for x in cases.items() if x[1] is not otherwise), (TRUE, otherwise)])

    @property
    def options(self) -> list[Defined]:
        slots = selector_slot(self._dynamics.system)

        def ranges(stage: int) -> Term:
            def of(picking: _Picking) -> Term:
                return picking.ranges[stage] if stage < len(picking.ranges) else _ONE_VALUE

            return self._by_move(of, _ONE_VALUE, first=not stage)

        def spelt(picking: _Picking) -> Term:
            return LIST(*picking.values, *[ZERO] * (slots - len(picking.values)), _pick(0))

        choices = _read(self._by_move(spelt, spelt(_Picking()), first=False), self.depth)
        params, name = (SELF, _PICKS, W), f"{self._prefix}/options"
        return [
            define(
                f"{name}/range", params, _by_stage([*map(ranges, range(self.depth))]),
                "The least and the greatest pick that may follow these",
            ),
            define(f"{name}/choices", params, choices, "The choices that the picks stand for"),
        ]  # fmt: skip

    @cached_property
    def _cases(self) -> dict[Term, list[Move]]:
        """The moves by their picks. The last case, of zeros, is also that of no move."""
        cases: dict[Term, list[Move]] = {}
        for move, each in self._of.items():
            picks = LIST(*[ZERO] * (self.depth - len(each.picks)), *reversed(each.picks))
            cases.setdefault(picks, []).append(move)
        zeros = LIST(*[ZERO] * self.depth)
        return {x: each for x, each in cases.items() if x is not zeros} | {zeros: []}

    @property
    def picks(self) -> list[Defined]:
        tests = (disjoin(*map(self._is_taken, moves)) for moves in self._cases.values())
        case = by_case([(test, number(place)) for place, test in enumerate(tests)])
        return [
            define(f"{self._prefix}/case", STEP, case, "Which of the next functions applies"),
            *(
                define(f"{self._prefix}/picks-{x}", STEP, each)
                for x, each in enumerate(self._cases)
            ),
        ]

    def uses(self, printer: Printer) -> tuple[Form, ...]:
        """For each case."""
        return tuple(self._of[x[0]].uses(printer) if x else () for x in self._cases.values())
