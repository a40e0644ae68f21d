"""What a run that is fair to each move demands, in the terms of the library's `def-moves`."""

from functools import cached_property

from acl2gen.trusted import ir
from acl2gen.trusted.meaning.dynamics import EACH, Dynamics
from acl2gen.trusted.meaning.guesses import guess_any_choices
from acl2gen.trusted.meaning.moves import STEP, Move
from acl2gen.trusted.meaning.quantifiers import Fold, SomeChoices
from acl2gen.trusted.meaning.tables import GET, TableFold, has
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    EQUAL,
    LIST,
    SELF,
    SHARED_OF,
    TARGET,
    TASK_AT,
    TRUE,
    Constant,
    Constructor,
    Defined,
    Sort,
    Symbol,
    Term,
    W,
    conjoin,
    define,
    differ,
    disjoin,
    negate,
    number,
    variable,
)

MOVE = variable("move")


class FairMoves:
    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics, key = dynamics, dynamics.key
        self.numbers: dict[Move, Term] = {
            move: Constant(f"*{move.name}/move*", Sort.INT, position)()
            for position, move in enumerate(dynamics.all_moves)
        }
        self.fair_moves = [each for each in self.numbers if each.is_fair]
        self.is_fair = self._among("is-fair", self.fair_moves, "The moves that are fair")
        strong = [each for each in self.fair_moves if each.source.fair is ir.Fairness.STRONG]
        self.is_strong = self._among("is-strong", strong, "Those that are strongly fair")
        self.takes, self.changes = self._takes(), self._changes()
        params, takes = (SELF, MOVE, W), self.takes(SELF, MOVE, CHOICES, W)
        guesses = tuple(
            dict.fromkeys(
                move.selecting(guess)
                for move in dynamics.all_moves
                for guess in guess_any_choices(dynamics.translator, move.source.action)
            )
        )
        self.can_move, can_stutter = (
            SomeChoices(f"{key}/{name}", Sort.BOOL, params, conjoin(takes, outcome), guesses)
            for name, outcome in (
                ("can-move", self.changes(*STEP)),
                ("can-stutter", negate(self.changes(*STEP))),
            )
        )
        demanded = conjoin(self.is_fair(MOVE), self.can_move(*params), negate(can_stutter(*params)))
        self.demanded = define(f"{key}/demanded", params, demanded)
        self.from_library: set[Symbol] = {self.can_move, can_stutter, self.demanded}

    def _among(self, name: str, moves: list[Move], comment: str) -> Defined:
        body = disjoin(*(EQUAL(MOVE, self.numbers[each]) for each in moves))
        return define(f"{self._dynamics.key}/{name}", (MOVE,), body, comment)

    def _takes(self) -> Defined:
        dynamics, me = self._dynamics, TASK_AT(SELF, W)
        cases = (
            conjoin(EQUAL(MOVE, constant), dynamics.at(move.place, me), move.goes)
            for move, constant in self.numbers.items()
        )
        body = conjoin(negate(dynamics.blocked(SELF, W)), disjoin(*cases))
        comment = "Whether these choices take task SELF through the waits of a move"
        return define(f"{dynamics.key}/takes", (SELF, MOVE, CHOICES, W), body, comment)

    def _differs(self, record: Constructor, new: Term, old: Term, *target: Term) -> Term:
        tests, ghosts = [], self._dynamics.system.ghosts
        for field in (each for each in record.accessors if each.field not in ghosts):
            kind = self._dynamics.translator.types[field]
            if not isinstance(kind, ir.TableType):
                tests.append(differ(field(new), field(old)))
                continue
            keys = tuple(variable(f"k{column + 1}") for column in range(len(kind.keys)))
            cells = ([GET(number(column), LIST(*keys), field(x)) for x in (new, old)]
                     for column in range(len(kind.values)))  # fmt: skip
            gained = disjoin(negate(has(keys, field(old))), *(differ(*each) for each in cells))
            lost, params = negate(has(keys, field(new))), (*target, *STEP)
            for how, over, body in (("gains", new, gained), ("loses", old, lost)):
                name = f"{field.name}/{'peer-' * len(target)}{how}"
                fold = TableFold(
                    name, Sort.BOOL, ir.FoldKind.ANY, params, keys, field(over), TRUE, body
                )
                tests.append(fold(*params))
        return disjoin(*tests)

    def _changes(self) -> Defined:
        dynamics = self._dynamics
        task, shared = dynamics.translator.task, dynamics.translator.shared
        parts = [
            self._differs(task, dynamics.step_task(*STEP), TASK_AT(SELF, W)),
            self._differs(shared, dynamics.step_shared(*STEP), SHARED_OF(W)),
        ]
        if dynamics.step_peer and dynamics.system.real.writes_others:
            some = Fold(
                f"{dynamics.key}/changes-another", Sort.BOOL, ir.FoldKind.ANY, STEP, TARGET,
                differ(TARGET, SELF),
                self._differs(task, dynamics.step_peer(TARGET, *STEP), TASK_AT(TARGET, W), TARGET),
            )  # fmt: skip
            parts.append(some(*STEP))
        comment = "Whether the step changes some field"
        return define(f"{dynamics.key}/changes", STEP, disjoin(*parts), comment)

    @cached_property
    def all_stuck(self) -> Fold:
        """For where `blocked` may be false of a task that cannot move."""
        some = disjoin(*(self.can_move(EACH, each, W) for each in self.numbers.values()))
        name, comment = f"{self._dynamics.key}/all-stuck", "Whether no task can change anything"
        return Fold(name, Sort.BOOL, ir.FoldKind.ALL, (W,), EACH, TRUE, negate(some), comment)

    @cached_property
    def at_ease(self) -> Defined:
        dynamics, me = self._dynamics, TASK_AT(SELF, W)
        cases = []
        for place, step in enumerate(dynamics.system.steps):
            here = {x: n for x, n in self.numbers.items() if x.place == place}
            can_move = disjoin(*(self.can_move(SELF, each, W) for each in here.values()))
            due = disjoin(*(self.demanded(SELF, n, W) for x, n in here.items() if x.is_fair))
            if step.final:
                cases.append(dynamics.at(place, me))
            elif any(not x.is_fair or x.source.may_stutter for x in here):
                cases.append(conjoin(dynamics.at(place, me), can_move, negate(due)))
        comment = "Whether task SELF has finished, or can move and need not"
        return define(f"{dynamics.key}/at-ease", (SELF, W), disjoin(*cases), comment)
