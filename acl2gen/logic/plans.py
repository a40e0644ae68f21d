"""The arguments worth trying for an `Ending`: what the model writes, and plain guesses at the rest.

Any guess is sound, as each is proved.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, product

from acl2gen.logic.leads_to import ANY_STEP, NO_MOVE, Plan
from acl2gen.logic.listing import measure_term
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import nodes
from acl2gen.trusted.meaning.endings import Ending
from acl2gen.trusted.meaning.moves import Move
from acl2gen.trusted.meaning.terms import (
    FALSE,
    LIST,
    SELF,
    SUB,
    TASK_AT,
    TASK_COUNT,
    TRUE,
    ZERO,
    Term,
    W,
    conjoin,
    disjoin,
    number,
    substitute,
)
from acl2gen.trusted.meaning.translate import Scope, by_case

NO_RANK = LIST(ZERO)
FREEDOM = ir.ClaimKind.STARVATION.value


class Planner:
    def __init__(
        self, ending: Ending, guide: ir.Guide, earlier: Sequence[Ending], has_freedom: bool
    ) -> None:
        """With `has_freedom`, every task is known to step again and again."""
        assert ending.theory.fairness
        self._ending, self._guide, self._has_freedom = ending, guide, has_freedom
        self._theory, self._fairness = ending.theory, ending.theory.fairness
        self._earlier = [each for each in earlier if len(each.tasks) <= len(ending.tasks)]
        self._term = self._theory.translator.term
        self._helper = self._term(guide.helper) if guide.helper else SELF

    def plans(self) -> Iterator[Plan]:
        """The likeliest first. One that waits for fewer claims rests on less."""
        names, rests_on = {name for _, name in self._guide.by}, self._guide.rests_on
        named = tuple(x for x in self._earlier if x.outcome and x.outcome.shown in names)
        groups = [(), *((each,) for each in reversed(self._earlier)), tuple(self._earlier)]
        for earlier in [named] if named or rests_on is not None else dict.fromkeys(groups):
            awaited = self._awaited(earlier)
            for rank, move in product(self._ranks(earlier), self._moves(earlier)):
                yield Plan(rank, self._helper, move, awaited, earlier)

    def _is_pending(self, claim: Ending) -> Term:
        return claim.pending(*claim.arguments_in(self._helper, self._ending.tasks), W)

    def _awaited(self, earlier: Sequence[Ending]) -> Term:
        places = {each.outcome.shown: at for at, each in enumerate(earlier) if each.outcome}
        named = [(self._term(when), places[x]) for when, x in self._guide.by if x in places]
        latest = [(self._is_pending(each), at) for at, each in enumerate(earlier)][:0:-1]
        return by_case([*((test, number(at)) for test, at in named or latest), (TRUE, ZERO)])

    def _ranks(self, earlier: Sequence[Ending]) -> list[Term]:
        if self._guide.rank:
            name = f"{self._ending.prefix}/rank"
            return [measure_term(self._theory.translator, name, self._guide.rank, Scope())]
        found = [NO_RANK]
        if len(earlier) > 1:
            found.append(LIST(SUB(number(len(earlier)), self._awaited(earlier))))
        if outcome := self._ending.outcome:
            own = self._theory.system.fields[0].type
            consts = (x for x in nodes(outcome.source.goal) if isinstance(x, ir.Const))
            found[:0] = map(self._distance, dict.fromkeys(x.value for x in consts if x.type == own))
        return found

    def _distance(self, goal: int) -> Term:
        """In the order of the text, round to `goal`. A loop over tasks counts its turns."""
        theory, me, steps = self._theory, TASK_AT(SELF, W), self._theory.system.steps

        def position(place: int) -> str | int:
            loops = (loop for call in steps[place].stack for loop in call.loops)
            sweeps = (x.position.fields[0] for x in loops if x.sweep is ir.Sweep.TASKS)
            return next(sweeps, place)

        backwards = [(goal - gap) % len(steps) for gap in range(len(steps))]
        rows: list[tuple[int, tuple[Term, ...]]] = []
        for stage, (field, places) in enumerate(groupby(backwards, position)):
            turns = ZERO
            if isinstance(field, str) and theory.translator.accessors[field] in self._own_fields:
                turns = SUB(TASK_COUNT(W), theory.translator.accessors[field](me))
            rows += ((at, (number(stage), turns, number(nth))) for nth, at in enumerate(places))
        columns = ([(theory.at(at, me), row[part]) for at, row in rows] for part in range(3))
        return LIST(*map(by_case, columns))

    @property
    def _own_fields(self) -> Collection[object]:
        return self._theory.translator.task.accessors

    def _moves(self, earlier: Sequence[Ending]) -> list[Term]:
        first, rests_on = self._first(self._fairness.fair_moves), self._guide.rests_on
        found = [first]
        if self._has_freedom if rests_on is None else FREEDOM in rests_on:
            steps = self._theory.system.steps
            sure = disjoin(*(self._at(at) for at, step in enumerate(steps) if step.brisk))
            found.append(by_case([(sure, ANY_STEP), (TRUE, first)]))
        if earlier and not self._guide.by:
            waits = disjoin(*map(self._is_pending, earlier))
            found.append(by_case([(waits, NO_MOVE), (TRUE, first)]))
        cases = [(self._term(when), self._named(name)) for when, name in self._guide.by]
        found = found if rests_on is None else found[-1:]
        return [by_case([*cases, (TRUE, each)]) for each in dict.fromkeys(found)]

    def _named(self, name: str) -> Term:
        return self._first([x for x in self._fairness.fair_moves if x.source.shown == name])

    def _at(self, place: int) -> Term:
        return self._theory.at(place, TASK_AT(self._helper, W))

    def _first(self, moves: Sequence[Move]) -> Term:
        """Of the helper's: a weak one that is unblocked, or else a strong one."""
        cases = []
        for move in sorted(moves, key=lambda each: each.source.fair is ir.Fairness.STRONG):
            is_open = TRUE
            if move.source.fair is ir.Fairness.WEAK:
                is_open = substitute(self._term(move.source.unblocked), {SELF: self._helper})
            cases.append((conjoin(self._at(move.place), is_open), self._fairness.numbers[move]))
        return by_case([*(each for each in cases if each[0] is not FALSE), (TRUE, NO_MOVE)])
