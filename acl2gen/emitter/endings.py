"""What is proved from the fairness of moves: its statement, and the macros that close it."""

from collections.abc import Sequence

from acl2gen.emitter import statements
from acl2gen.emitter.events import Event, call
from acl2gen.emitter.layout import Form
from acl2gen.emitter.statements import IS_TIME, are_distinct, then_or_later
from acl2gen.logic.leads_to import Ending, J
from acl2gen.smt.liveness import Found
from acl2gen.trusted.meaning.terms import Term


def _names(terms: Sequence[Term]) -> tuple[str, ...]:
    return tuple(each.head.name for each in terms)


def comes_to_hold(ending: Ending, theorem: str) -> Form:
    theory, outcome, tasks = ending.theory, ending.outcome, _names(ending.subjects)
    assert outcome
    met: Form = (outcome.goal.name, *tasks, statements.world(theory, "later"))
    if outcome.source.stays:
        met = (outcome.goal.name, *tasks, statements.world(theory, "then"))
        met = ("implies", ("and", ("natp", "then"), ("<=", "later", "then")), met)
    if not outcome.trigger:
        later = ("let", (("later", (f"{theorem}/later", *tasks)),), ("and", ("natp", "later"), met))
        return ("implies", ("and", *are_distinct(tasks, statements.world(theory, "0"))), later)
    now = statements.world(theory)
    given = ("and", IS_TIME, *are_distinct(tasks, now), (outcome.trigger.name, *tasks, now))
    return ("implies", given, then_or_later((f"{theorem}/later", *tasks, "time"), met))


def in_words(ending: Ending) -> str:
    assert ending.outcome
    source = ending.outcome.source
    when = "After each time at which it begins" if source.after else "At some time"
    return f"{when}, {source.name} holds{' for good' * source.stays}"


def never_raises(ending: Ending) -> Form | None:
    if not (ending.outcome and ending.outcome.raises):
        return None
    tasks, now = _names(ending.subjects), statements.world(ending.theory)
    given = ("and", IS_TIME, *are_distinct(tasks, now))
    return ("implies", given, ("not", (ending.outcome.raises.name, *tasks, now)))


def moves_or_is_at_ease(ending: Ending) -> Form:
    theory, fairness = ending.theory, ending.theory.fairness
    assert fairness
    then = statements.world(theory, "later")
    moves = (
        "and",
        ("equal", (f"{theory.key}/pick", "later"), "self"),
        ("not", (theory.blocked.name, "self", then)),
        (fairness.changes.name, "self", (f"{theory.key}/choices", "later"), then),
    )
    either = ("or", moves, (fairness.at_ease.name, "self", then))
    given = ("and", IS_TIME, ("task-p", "self", statements.world(theory)))
    return ("implies", given, then_or_later((f"{ending.prefix}/end", "self", "time"), either))


def ends(found: Found, invariant: str, freedom: str | None) -> Event:
    ending, theory = found.ending, found.ending.theory
    earlier = tuple(
        (each.prefix, *_names(each.arguments_in(J, ending.subjects))) for each in found.plan.earlier
    )
    return call(
        "def-ending", ending.prefix, theory.key, str(len(theory.all_moves)), invariant,
        ":tasks", _names(ending.subjects),
        *((":freedom", freedom) if freedom else ()),
        *((":or-moves", "t") if not ending.outcome else ()),
        *((":earlier", earlier) if earlier else ()),
    )  # fmt: skip


def eventually(ending: Ending, theorem: str, invariant: str) -> Event:
    assert ending.outcome
    return call(
        "def-eventually", theorem, ending.theory.key, invariant, ending.prefix,
        ":tasks", _names(ending.subjects),
        *(":trigger", "t") * bool(ending.outcome.trigger),
        *(":stays", "t") * ending.outcome.source.stays,
    )  # fmt: skip
