"""What depends on whether a task can take a move, read from a world's steps in the graph."""

from acl2gen.trusted import ir
from acl2gen.trusted.meaning.dynamics import EACH
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.terms import (
    FALSE,
    SELF,
    TRUE,
    Defined,
    Sort,
    Symbol,
    Term,
    W,
    conjoin,
    define,
    disjoin,
    negate,
    substitute,
    value_of,
    variable,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating import statements
from acl2gen.trusted.stating.events import Event, call
from acl2gen.trusted.stating.layout import Form

STEPS = variable("steps", Sort.LIST)
_CAN = Symbol("graph-can", Sort.BOOL)


def at_ease(theory: Theory, prefix: str) -> tuple[Defined, Event]:
    """A test, and the lemma that `self` rests or has finished if it passes at `time`."""
    fairness, now, known = theory.fairness, statements.world(theory), dict[Term, Term]()
    assert fairness
    for move in fairness.numbers.values():
        moves, stutters = (_CAN(SELF, move, each, STEPS) for each in (TRUE, FALSE))
        known[fairness.can_move(SELF, move, W)] = moves
        known[fairness.demanded(SELF, move, W)] = conjoin(moves, negate(stutters))
    test = define(f"{prefix}/at-ease", (SELF, STEPS, W), substitute(fairness.at_ease.body, known))
    passes = (test.name, "self", (f"{prefix}/steps", now), now)
    given = ("and", statements.IS_TIME, ("task-p", "self", now), passes)
    uses = tuple(
        (f"{prefix}/{each}", ("move", str(value_of(move))))
        for each in ("can-move", "can-stutter")
        for move in fairness.numbers.values()
    )
    formula = ("implies", given, (fairness.at_ease.name, "self", now))
    return test, call("defthm-decided", f"{test.name}/is-right", formula, ":use", uses)


def all_stuck(theory: Theory, prefix: str) -> tuple[Term, list[Form]]:
    """A test, and the instances by which it passes at `time` if no task can change anything."""
    fairness, now = theory.fairness, statements.world(theory)
    assert fairness
    can = disjoin(*(_CAN(EACH, move, TRUE, STEPS) for move in fairness.numbers.values()))
    name, steps = f"{prefix}/all-stuck", (f"{prefix}/steps", now)
    fold = Fold(name, Sort.BOOL, ir.FoldKind.ALL, (STEPS, W), EACH, TRUE, negate(can))
    task = (f"{name}/witness", steps, now)
    return fold(STEPS, W), [
        (fold.attained.name, ("steps", steps), ("w", now)),
        (fairness.all_stuck.at.name, (EACH.head.name, task), ("w", now)),
        *(
            (f"{prefix}/can-move", ("self", task), ("move", str(value_of(move))))
            for move in fairness.numbers.values()
        ),
    ]
