"""The functions that say how one system starts and steps, in ACL2.

`after`, `starts`, `init`, `moves` and `all_blocked` are those of the library's `def-system`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

from acl2gen.trusted import ir
from acl2gen.trusted.meaning.guesses import guess_choices
from acl2gen.trusted.meaning.moves import STEP, Move
from acl2gen.trusted.meaning.names import Namespace
from acl2gen.trusted.meaning.properties import Property, stated
from acl2gen.trusted.meaning.quantifiers import Fold, SomeChoices
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    EQUAL,
    FALSE,
    LE,
    NO_RECORD,
    ONE,
    OTHER,
    PUT_TASK,
    SELF,
    SHARED,
    SHARED_OF,
    SUB,
    TARGET,
    TASK,
    TASK_AT,
    TASK_COUNT,
    TRUE,
    A,
    B,
    Defined,
    N,
    Sort,
    Symbol,
    Term,
    W,
    WorldMap,
    conjoin,
    define,
    differ,
    disjoin,
    equal,
    implies,
    ite,
    negate,
    number,
    variable,
)
from acl2gen.trusted.meaning.translate import Scope, Translator, by_case, local_scope, updated

EACH = variable("i")
PAIR = (SELF, A, OTHER, B, N)
"""The parameters of a function of two tasks alone."""


def on_pair(function: Symbol, first: Term, second: Term, world: Term = W) -> Term:
    return function(first, TASK_AT(first, world), second, TASK_AT(second, world), TASK_COUNT(world))


class Dynamics:
    def __init__(self, system: ir.System, key: str) -> None:
        self.system = system
        self.key = key
        self.translator = Translator(system, key)
        self.members = Namespace()
        self.loc = self.translator.accessors[ir.LOC]
        self.step_names = [self._member(step.name) for step in system.steps]
        self.all_moves = [
            Move(system, self.translator, self._member(x.name) if step.actions else name, at, nth)
            for at, (name, step) in enumerate(zip(self.step_names, system.steps, strict=True))
            for nth, x in enumerate(step.moves)
        ]
        self.from_library: set[Symbol] = set()
        self._define_init()
        self._define_waits()
        self._define_steps()
        self._define_after()
        self._define_start()

    def _member(self, name: str) -> str:
        return f"{self.key}.{self.members.take(name)}"

    @property
    def may_raise(self) -> bool:
        return self.raises.body is not FALSE or self.init_raises.body is not FALSE

    @property
    def raising(self) -> list[Defined]:
        """The functions that `well_formed` says are false. Of some systems it says no more."""
        found = [each for each in (self.init_raises, self.raises) if each.body is not FALSE]
        return found if found or self.system.brisk else [self.raises]

    def at(self, step: int, task: Term) -> Term:
        return EQUAL(self.loc(task), next(iter(self.translator.constants.values()))[step])

    def _at_any(self, task: Term, conditions: Sequence[Term]) -> Term:
        return disjoin(*(conjoin(self.at(i, task), each) for i, each in enumerate(conditions)))

    def _every(self, name: str, body: Term, comment: str = "") -> Fold:
        name = f"{self.key}/{name}"
        return Fold(name, Sort.BOOL, ir.FoldKind.ALL, (W,), EACH, TRUE, body, comment)

    def state_invariant(self, invariant: ir.Invariant, role: str = "") -> Property:
        role = role or f"{'inferred ' * invariant.inferred}invariant"
        return stated(self.translator, self._member(invariant.name), invariant, role)

    def _define_init(self) -> None:
        translator, action, span = self.translator, self.system.init, self.system.span
        scope, params = translator.with_choices(action, local_scope()), (SELF, CHOICES, N)
        task = updated(translator, translator.task, NO_RECORD, action.updates, scope)
        shared = updated(translator, translator.shared, NO_RECORD, action.updates, scope)
        self.init_task = define(f"{self.key}/init-task", params, task, "A task's first state", span)
        self.init_shared = define(f"{self.key}/init-shared", params, shared)
        self.init_hazards = [
            (each, translator.term(each.condition, scope)) for each in action.hazards
        ]
        raises = translator.hazard(action.hazards, scope)
        self.init_raises = define(f"{self.key}/init-raises", params, raises)
        self._init_passes = translator.term(action.passes, scope) if action.passes else TRUE

    def _define_waits(self) -> None:
        steps, name = self.system.steps, f"{self.key}/blocked"
        self.blocks: Defined | None = None
        self.blocked: Symbol

        def waits(suffix: str, params: tuple[Term, ...], bodies: list[Term]) -> list[Term]:
            return [
                body
                if body is FALSE
                else define(f"{n}/{suffix}", params, body, f"The wait of {s.name}", s.span)(*params)
                for n, s, body in zip(self.step_names, steps, bodies, strict=True)
            ]

        if self.system.real.pairwise:
            blockers = [self.translator.term(s.blocker, local_scope()) for s in steps if s.blocker]
            body = self._at_any(A, waits("blocks", PAIR, blockers))
            comment = "Whether task OTHER, in state B, blocks task SELF, in state A"
            self.blocks = define(f"{self.key}/blocks", PAIR, body, comment)
            self.blocked = Fold(
                name, Sort.BOOL, ir.FoldKind.ANY, (SELF, W), OTHER, differ(OTHER, SELF),
                on_pair(self.blocks, SELF, OTHER), "Whether some other task blocks task SELF",
            )  # fmt: skip
        else:
            shut = [negate(self.translator.term(step.unblocked)) for step in steps]
            body = self._at_any(TASK_AT(SELF, W), waits("waits", (SELF, W), shut))
            self.blocked = define(name, (SELF, W), body, "Whether task SELF must wait")
        self.all_blocked = self._every("all-blocked", self.blocked(EACH, W))
        self.from_library.add(self.all_blocked)

    def _outcome(self, value: Callable[[Move], Term], otherwise: Term) -> Term:
        """By the task's place, and then by the move that goes there."""

        def at(place: int) -> Term:
            moves = (each for each in self.all_moves if each.place == place)
            cases = [(x.goes, value(x)) for x in moves if x.goes is not FALSE]
            return by_case([*cases, (TRUE, otherwise)])

        places = range(len(self.system.steps))
        return by_case([(self.at(place, TASK_AT(SELF, W)), at(place)) for place in places])

    def _define_steps(self) -> None:
        key, me, free = self.key, TASK_AT(SELF, W), negate(self.blocked(SELF, W))
        task = self._outcome(lambda move: move.task, me)
        # `finished-stays` holds of any world, even one with shared variables that it should lack.
        keeps = self.system.shared or any(step.final for step in self.system.steps)
        shared = self._outcome(lambda move: move.shared, SHARED_OF(W) if keeps else NO_RECORD)
        comment = "The state of task SELF after its next step"
        self.step_task = define(f"{key}/step-task", STEP, task, comment)
        self.step_shared = define(f"{key}/step-shared", STEP, shared)
        self.step_peer: Defined | None = None
        if self.system.writes_others:
            peer = self._outcome(lambda move: move.peer, TASK_AT(TARGET, W))
            comment = "The state of another task, TARGET, after that step"
            self.step_peer = define(f"{key}/step-peer", (TARGET, *STEP), peer, comment)
        raising: list[list[Term]] = [[] for _ in self.system.steps]
        self.hazards: list[tuple[ir.Hazard, Term]] = []
        for move in self.all_moves:
            for hazard, when in move.hazards(free):
                self.hazards.append((hazard, conjoin(self.at(move.place, me), when)))
                raising[move.place].append(when)
        body = self._at_any(me, [disjoin(*each) for each in raising])
        comment = "Whether Python would raise an exception in that step"
        self.raises = define(f"{key}/raises", STEP, body, comment)

    def _define_after(self) -> None:
        key, task, shared = self.key, self.step_task(*STEP), self.step_shared(*STEP)
        world = PUT_TASK(SELF, task, shared, W)
        if self.step_peer:
            either = ite(EQUAL(TARGET, SELF), task, self.step_peer(TARGET, *STEP))
            stepped = WorldMap(
                f"{key}/stepped/image",
                Sort.WORLD,
                define(f"{key}/stepped/task", (TARGET, *STEP), either),
                define(f"{key}/stepped/shared", STEP, shared),
            )
            world = stepped(*STEP)
            self.from_library |= {stepped, stepped.task, stepped.shared}
        self.after = define(f"{key}/after", STEP, world)
        self.from_library.add(self.after)

    @cached_property
    def moves(self) -> SomeChoices:
        """Only a specification needs it, and none writes other tasks."""
        assert not self.step_peer
        guesses = (
            move.selecting(guess)
            for move in self.all_moves
            for guess in guess_choices(self.translator, move.source.action, Scope())
        )
        return SomeChoices(
            f"{self.key}/moves", Sort.BOOL, (SELF, TASK, SHARED, W),
            conjoin(EQUAL(TASK, self.step_task(*STEP)), EQUAL(SHARED, self.step_shared(*STEP))),
            tuple(dict.fromkeys(guesses)),
        )  # fmt: skip

    def _define_start(self) -> None:
        key, system, count = self.key, self.system, TASK_COUNT(W)
        first = self.init_shared(SELF, CHOICES, N)
        fits, allowed = implies(EQUAL(SELF, SUB(N, ONE)), EQUAL(SHARED, first)), TRUE
        self.assumptions = [self.state_invariant(x, "assumption") for x in system.assumptions]
        self.restrictions: tuple[Defined, ...] = ()
        """`init-fits` and `init-allowed`, if the system has them."""
        if system.restricts_init:
            common = (self.translator.accessors[name] for name in system.common)
            agrees = conjoin(self._init_passes, *(equal(x(SHARED), x(first)) for x in common), fits)
            assumed = conjoin(*self._enough(count), *(each.holds(W) for each in self.assumptions))
            self.restrictions = (
                define(
                    f"{key}/init-fits", (SELF, CHOICES, SHARED, N), agrees,
                    "Whether a task's first choices agree with the shared variables",
                ),
                define(f"{key}/init-allowed", (W,), assumed, "What the first world must meet"),
            )  # fmt: skip
            fits, allowed = (each(*each.params) for each in self.restrictions)
        self.starts = SomeChoices(
            f"{key}/starts", Sort.BOOL, (SELF, TASK, SHARED, N),
            conjoin(EQUAL(TASK, self.init_task(SELF, CHOICES, N)), fits),
            tuple(guess_choices(self.translator, system.init, local_scope())),
        )  # fmt: skip
        start = self.starts(EACH, TASK_AT(EACH, W), SHARED_OF(W), count)
        all_start = self._every("all-start", start)
        self.init = define(
            f"{key}/init", (W,), conjoin(*self._some_or_fixed(count), all_start(W), allowed)
        )
        self.from_library |= {self.starts, all_start, self.init}

    def _some_or_fixed(self, count: Term) -> list[Term]:
        fixed = self.system.tasks
        return [LE(ONE, count), *([EQUAL(count, number(fixed))] if fixed else [])]

    def _enough(self, count: Term) -> list[Term]:
        return [LE(number(self.system.fewest), count)] * (self.system.fewest > 1)

    def allows_count(self, count: Term) -> list[Term]:
        return [*self._some_or_fixed(count), *self._enough(count)]
