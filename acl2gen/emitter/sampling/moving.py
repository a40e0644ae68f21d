"""The subjects that say what a task does next: each move, a rest, and whether it is blocked."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice

from acl2gen import language
from acl2gen.emitter.sampling.choosing import Choosing
from acl2gen.emitter.sampling.subject import (
    Fact,
    Output,
    Prediction,
    Records,
    Subject,
    applied,
    record_term,
    truth,
)
from acl2gen.emitter.sampling.tabular import tables_differ
from acl2gen.oracle import Blocked, Oracle, Pick, Raised
from acl2gen.oracle.choices import explore
from acl2gen.results import State
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.moves import STEP, Move
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    FALSE,
    SELF,
    SHARED_OF,
    TARGET,
    TASK_AT,
    TRUE,
    Constructor,
    Term,
    W,
    conjoin,
    differ,
    disjoin,
    negate,
    number,
    substitute,
)
from acl2gen.trusted.meaning.theory import Finishing, Theory
from acl2gen.trusted.meaning.translate import Scope

_MOST_TRIED = 48
"""Of a move's choices, to see whether it is blocked. Z3 proposes choices beyond them."""
_FAIRNESS = {False: ir.Fairness.NONE, True: ir.Fairness.WEAK, "strong": ir.Fairness.STRONG}


class StepSubject:
    """One step of the system, as the user wrote it, and the moves that a task may take there."""

    def __init__(self, theory: Theory, position: int) -> None:
        self.theory, self.position = theory, position
        self.step = theory.system.steps[position]
        self.role = next(each for each in theory.system.roles if position in each.places)
        self.moves = [each for each in theory.all_moves if each.place == position]
        self._oracle = Oracle(theory.system)
        self.choosing = {
            each: Choosing[State](
                theory.translator, each.source.action, Scope(), partial(self._run, each)
            )
            for each in self.moves
        }

    def _run(
        self, move: Move, books: Prediction, pick: Pick, pick_item: Pick
    ) -> State | Blocked | Raised:
        state, task = books.sample.state, books.sample.tasks[0]
        return self._oracle.run_move(state, task, move.number, pick, pick_item).result

    @property
    def runs(self) -> int:
        return sum(each.runs for each in self.choosing.values())

    def fairness(self, move: Move) -> ir.Fairness:
        """The decorator is asked, not the IR. The oracle checks what each `await` says."""
        declared = getattr(self.role.origin, move.source.shown, None)
        if isinstance(declared, language.Step):
            return _FAIRNESS[declared.fair]
        return ir.Fairness.NONE if self.step.final else move.source.fair

    @property
    def lets_rest(self) -> bool:
        is_unfair = ir.Fairness.NONE in map(self.fairness, self.moves)
        return is_unfair or any(each.is_optional for each in self.moves)

    def changes(self, move: Move, count: int) -> Term:
        """That the choices take the move through its waits to a change, whatever `blocked` says."""
        translator, source = self.theory.translator, move.source
        scope = self.choosing[move].scope

        def differs(record: Constructor, new: Term, old: Term) -> Term:
            kinds = ((translator.types[x], x(new), x(old)) for x in record.accessors)
            return disjoin(
                *(
                    tables_differ(kind, *pair) if isinstance(kind, ir.TableType) else differ(*pair)
                    for kind, *pair in kinds
                )
            )

        found = [
            differs(translator.task, move.task, TASK_AT(SELF, W)),
            differs(translator.shared, move.shared, SHARED_OF(W)),
        ]
        for other in map(number, range(count if source.action.writes else 0)):
            written = substitute(move.peer, {TARGET: other})
            is_changed = differs(translator.task, written, TASK_AT(other, W))
            found.append(conjoin(differ(other, SELF), is_changed))
        waits = (translator.term(x, scope) for x in (source.guard, source.action.passes) if x)
        return conjoin(*waits, disjoin(*found))

    def is_blocked(self, books: Prediction) -> bool | None:
        """What `blocked` must say of the sample's task. None if it may say either."""
        if self.step.final:
            return False
        found = [self._can_change(each, books) for each in self.moves]
        if any(found):
            return False
        return True if self.step.exact and None not in found else None

    def _can_change(self, move: Move, books: Prediction) -> bool | None:
        choosing, state, is_partial = self.choosing[move], books.sample.state, False
        choosing.ways(books.choosing(()), ())

        def unbounded(low: int) -> Sequence[int]:
            nonlocal is_partial
            is_partial = True
            return (low, low + 1)

        every = explore(lambda pick: choosing.run(books, pick, pick), unbounded)
        for tried, result in enumerate(islice(every, _MOST_TRIED), 1):
            if isinstance(result, Raised):
                return None
            if self.shows_unblocked(state, result):
                return True
            is_partial |= tried == _MOST_TRIED
        if not is_partial:
            return False
        choices = books.choices_for(self.changes(move, len(state.tasks)), len(choosing.slots))
        if isinstance(choices, bool):
            return None if choices else False
        outcomes = choosing.outcomes(books.choosing(choices))
        return any(self.shows_unblocked(state, each.result) for each in outcomes) or None

    def shows_unblocked(self, state: State, result: State | Blocked | Raised) -> bool:
        is_strict = self.theory.system.strict
        return isinstance(result, State) and (is_strict or not _is_same(state, result))


def _is_same(state: State, after: State) -> bool:
    return (tuple(state.tasks), state.shared) == (tuple(after.tasks), after.shared)


class _AtPlace(Subject):
    def __init__(self, place: StepSubject, title: str) -> None:
        super().__init__(theory := place.theory, title)
        self.place, self.pinned = place, {ir.LOC: place.step.name}
        self._raises, self._blocked = applied(theory.raises), theory.blocked(SELF, W)
        self._next = Records(theory, theory.step_task(*STEP), theory.step_shared(*STEP))

    def runs(self) -> int:
        return self.place.runs

    def _ways_on(self, count: int) -> list[Term]:
        place = self.place
        is_open = place.step.enabled and any(each.slots for each in place.choosing.values())
        return (
            [place.changes(x, count) for x in place.moves] if is_open and place.step.exact else []
        )

    def _leads_to(self, books: Prediction, after: State) -> list[Fact]:
        theory, state, [task] = self.theory, books.sample.state, books.sample.tasks
        facts = self._next.facts({**after.tasks[task], **after.shared})
        for other, (old, new) in enumerate(zip(state.tasks, after.tasks, strict=True)):
            if other != task and (theory.step_peer or old != new):
                record = record_term(theory, theory.translator.task, new)
                facts.append(Fact(TASK_AT(number(other), theory.after(*STEP)), record))
        if theory.fairness:
            facts.append(Fact(theory.fairness.changes(*STEP), truth(not _is_same(state, after))))
        return facts

    def _takes(self, taken: Move | None) -> list[Fact]:
        """Which of the moves here, and of those listed next to them, gets through its waits."""
        if not (fairness := self.theory.fairness):
            return []
        return [
            Fact(fairness.takes(SELF, name, CHOICES, W), truth(move is taken))
            for move, name in fairness.numbers.items()
            if abs(move.place - self.place.position) <= 1 and not move.source.final
        ]

    def _stays(
        self, books: Prediction, is_blocked: bool | None, stutters: Move | None = None
    ) -> list[Fact]:
        """A blocked task takes no step, so then the books may give it any next state."""
        facts = [Fact(self._raises, FALSE)]
        if is_blocked is None and books.of(self._blocked):
            is_blocked = True
        if is_blocked is not None:
            facts.append(Fact(self._blocked, truth(is_blocked)))
        facts += self._takes(None if is_blocked else stutters)
        return facts if is_blocked else [*facts, *self._leads_to(books, books.sample.state)]

    def constant_facts(self) -> list[Fact]:
        theory, place = self.theory, self.place
        facts = [
            Fact(at(SELF, W), truth(each == place.position or each not in place.role.places))
            for each, at in theory.at_recurring.items()
        ]
        if theory.finishing:
            facts.append(Fact(theory.finishing.finished(SELF, W), truth(place.step.final)))
        for move in place.moves if theory.fairness else ():
            assert theory.fairness
            name, fair = number(theory.all_moves.index(move)), place.fairness(move)
            facts.append(Fact(theory.fairness.is_fair(name), truth(fair is not ir.Fairness.NONE)))
            facts.append(Fact(theory.fairness.is_strong(name), truth(fair is ir.Fairness.STRONG)))
        return facts


class Moving(_AtPlace):
    def __init__(self, place: StepSubject, move: Move) -> None:
        kind = "action" if place.role.acts else "step"
        super().__init__(place, f"the {kind} {move.source.name}")
        self.move, self._choosing = move, place.choosing[move]
        self.slots = len(self._choosing.slots)
        self.selector = move.number if move.is_optional else None

    def outputs(self, count: int) -> list[Output]:
        returns = negate(self._raises)
        found, steps = [(TRUE, self._raises)], returns
        if not self.move.is_action:
            found.append((returns, self._blocked))
            steps = conjoin(returns, negate(self._blocked))
        found += self._next.outputs(steps)
        if (fairness := self.theory.fairness) and self.move.source.may_stutter:
            found.append((steps, fairness.changes(*STEP)))
        if peer := self.theory.step_peer:
            accessors = self.theory.translator.task.accessors
            written = [each for each in accessors if each.field in self.move.source.action.writes]
            for other in map(number, range(count)):
                when = conjoin(differ(other, SELF), steps)
                found += ((when, each(peer(other, *STEP))) for each in written)
        return found

    def cases(self, count: int) -> Mapping[str, Term]:
        """Sound books have no state for the first, and Z3 looks through all."""
        changes = conjoin(negate(self._raises), self.place.changes(self.move, count))
        found = {"blocked, yet it can move": conjoin(self._blocked, changes)}
        if fairness := self.theory.fairness:
            takes = fairness.takes(SELF, fairness.numbers[self.move], CHOICES, W)
            found["it stutters"] = conjoin(takes, negate(changes))
        return found

    def modest(self) -> list[Term]:
        return self._choosing.modest()

    def ways_on(self, count: int) -> list[Term]:
        return [] if self.move.is_action else self._ways_on(count)

    def arrival(self) -> tuple[Term, Term]:
        return conjoin(negate(self._raises), negate(self._blocked)), self._next.task

    def facts(self, books: Prediction) -> list[Fact]:
        state, outcomes = books.sample.state, self._choosing.outcomes(books)
        results = [each.result for each in outcomes]
        is_blocked: bool | None = None
        if any(self.place.shows_unblocked(state, each) for each in results):
            is_blocked = False
        elif not (self.move.is_action or any(isinstance(each, Raised) for each in results)):
            is_sure = self.place.step.exact and not self.slots
            is_blocked = is_sure or self.place.is_blocked(books)

        def facts_of(result: State | Blocked | Raised) -> list[Fact]:
            if isinstance(result, Raised):
                return [Fact(self._raises, TRUE)]
            if isinstance(result, Blocked) or _is_same(state, result):
                stutters = None if isinstance(result, Blocked) else self.move
                return self._stays(books, is_blocked, stutters)
            facts = [Fact(self._raises, FALSE), Fact(self._blocked, FALSE), *self._takes(self.move)]
            return [*facts, *self._leads_to(books, result)]

        return self._choosing.compared(books, outcomes, facts_of)


class Resting(_AtPlace):
    """A task that takes none of its moves. It is here that a choice of actions is `blocked`."""

    def __init__(self, place: StepSubject) -> None:
        super().__init__(place, f"a rest at {place.step.name}")
        self.selector = len(place.moves)

    def outputs(self, count: int) -> list[Output]:
        return [(TRUE, self._blocked)] if self.place.step.actions else []

    def cases(self, count: int) -> Mapping[str, Term]:
        return {"it could move": negate(self._blocked)}

    def ways_on(self, count: int) -> list[Term]:
        return self._ways_on(count) if self.place.step.actions else []

    def facts(self, books: Prediction) -> list[Fact]:
        return self._stays(books, self.place.is_blocked(books))


class Halting(Subject):
    """What freedom from deadlock speaks of, where tasks may finish."""

    def __init__(self, theory: Theory, ends: Finishing, places: Sequence[StepSubject]) -> None:
        super().__init__(theory, "whether all have halted")
        self._places = {each.step.name: each for each in places}
        self._finished, self._halted = ends.all_finished(W), ends.all_halted(W)
        self._has_finished = ends.finished

    def runs(self) -> int:
        return sum(each.runs for each in self._places.values())

    def outputs(self, count: int) -> list[Output]:
        return []

    def cases(self, count: int) -> Mapping[str, Term]:
        done = [self._has_finished(number(task), W) for task in range(count)]
        found = {"all have finished": conjoin(*done)}
        for name, task in (("first", 0), ("last", count - 1)):
            alone = conjoin(*done[:task], negate(done[task]), *done[task + 1 :])
            waits = self.theory.blocked(number(task), W)
            found[f"the {name} waits"] = conjoin(alone, waits)
            found[f"the {name} can move"] = conjoin(alone, negate(waits))
        return found

    def facts(self, books: Prediction) -> list[Fact]:
        places = [self._places[str(each[ir.LOC])] for each in books.sample.state.tasks]
        halted = [
            place.step.final or place.is_blocked(books.about(task))
            for task, place in enumerate(places)
        ]
        facts = [Fact(self._finished, truth(all(each.step.final for each in places)))]
        if False in halted or None not in halted:
            facts.append(Fact(self._halted, truth(all(halted))))
        return facts


def moving_subjects(theory: Theory) -> Iterator[Subject]:
    places = [StepSubject(theory, each) for each in range(len(theory.system.steps))]
    for place in places:
        yield from (Moving(place, each) for each in place.moves if not place.step.final)
        if place.lets_rest:
            yield Resting(place)
    if theory.finishing:
        yield Halting(theory, theory.finishing, places)
