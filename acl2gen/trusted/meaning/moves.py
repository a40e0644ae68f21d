"""One move of a task as functions of `(self choices w)`."""

from dataclasses import dataclass
from functools import cached_property

from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import (
    CHOICE,
    CHOICES,
    EQUAL,
    FALSE,
    LIST,
    SELF,
    SHARED_OF,
    TARGET,
    TASK_AT,
    TRUE,
    ZERO,
    Term,
    W,
    conjoin,
    define,
    negate,
    number,
    subterms,
)
from acl2gen.trusted.meaning.translate import Scope, Translator, updated

STEP = (SELF, CHOICES, W)
"""The parameters of a step."""


def selector_slot(system: ir.System) -> int:
    """Of the choice that says which move a task takes. It follows all those of the moves."""
    return max(len(move.action.choices) for _, move in system.moves)


@dataclass(frozen=True, eq=False)
class Move:
    system: ir.System
    translator: Translator
    name: str
    place: int
    number: int
    """Its position among the moves of its place."""

    @property
    def source(self) -> ir.Step:
        return self.system.steps[self.place].moves[self.number]

    @property
    def is_action(self) -> bool:
        """Whether it is one of several."""
        return bool(self.system.steps[self.place].actions)

    @property
    def is_optional(self) -> bool:
        """Whether it is taken only when the selector is its number. Otherwise the task rests."""
        is_unfair = self.source.fair is ir.Fairness.NONE
        return self.is_action or is_unfair or self.system.redirects

    @property
    def is_fair(self) -> bool:
        return self.source.fair is not ir.Fairness.NONE and not self.source.final

    def selecting(self, choices: Term) -> Term:
        """A list of the move's own choices, with the one that selects it."""
        unused = [ZERO] * (selector_slot(self.system) - len(choices.args))
        return LIST(*choices.args, *unused, number(self.number)) if self.is_optional else choices

    @property
    def _title(self) -> str:
        return f"{'action' if self.is_action else 'step'} {self.source.name}"

    @cached_property
    def _scope(self) -> Scope:
        return self.translator.with_choices(self.source.action, Scope())

    def _term(self, expr: ir.Expr) -> Term:
        return self.translator.term(expr, self._scope)

    @cached_property
    def task(self) -> Term:
        """The state of the task after the move, if that `goes`."""
        updates, me = self.source.action.updates, TASK_AT(SELF, W)
        body = updated(self.translator, self.translator.task, me, updates, self._scope)
        return define(self.name, STEP, body, f"The {self._title}", self.source.span)(*STEP)

    @cached_property
    def shared(self) -> Term:
        updates = self.source.action.updates
        body = updated(self.translator, self.translator.shared, SHARED_OF(W), updates, self._scope)
        if any(each.name in updates for each in self.system.shared):
            return define(f"{self.name}/shared", STEP, body)(*STEP)
        return body

    @cached_property
    def peer(self) -> Term:
        """The state of another task, `target`."""
        writes, old = self.source.action.writes, TASK_AT(TARGET, W)
        if not writes:
            return old
        body = updated(self.translator, self.translator.task, old, writes, self._scope)
        comment = f"What the {self._title} does to task TARGET"
        return define(f"{self.name}/peer", (TARGET, *STEP), body, comment)(TARGET, *STEP)

    @cached_property
    def targets(self) -> list[Term]:
        """The tasks that it writes by name, which it need not read."""
        written = subterms(*map(self._term, self.source.action.writes.values()))
        sides = (
            x for each in written if each.head is EQUAL and TARGET in each.args for x in each.args
        )
        return [each for each in sides if TARGET not in subterms(each) and each is not SELF]

    @cached_property
    def _selected(self) -> Term:
        selector = CHOICE(number(selector_slot(self.system)), CHOICES)
        return EQUAL(selector, number(self.number)) if self.is_optional else TRUE

    def hazards(self, unblocked: Term) -> list[tuple[ir.Hazard, Term]]:
        """Each with when it arises, in a task at this place."""
        step = self.source
        # A move may raise on its way to a later wait, which blocks it.
        entered = self._term(step.guard) if step.enabled or self.is_action else unblocked
        return [
            (each, conjoin(self._selected, reached, self._term(each.condition)))
            for reached, found in ((TRUE, step.guard_hazards), (entered, step.action.hazards))
            for each in found
        ]

    @cached_property
    def goes(self) -> Term:
        """Whether a task at this place, and not blocked, takes the move with these choices."""
        step, action = self.source, self.source.action
        if step.final:
            return FALSE
        tests = [self._selected, self._term(step.guard) if self.is_action else TRUE]
        tests += map(self._term, filter(None, [action.passes]))
        if self.system.facts:
            # What a move that raises would store is no Python value. Proofs show that none raises.
            tests.append(negate(self.translator.hazard(action.hazards, self._scope)))
        body = conjoin(*tests)
        if body in (TRUE, self._selected):
            return body
        comment = f"Whether these choices take the task through the {self._title}"
        return define(f"{self.name}/goes", STEP, body, comment, step.span)(*STEP)
