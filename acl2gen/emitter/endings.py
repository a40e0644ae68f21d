"""What is proved from the fairness of moves: its statement, and the macros that close it."""

from collections.abc import Sequence

from acl2gen.emitter import statements
from acl2gen.emitter.events import Event, call
from acl2gen.emitter.forms import Printer
from acl2gen.emitter.layout import Form
from acl2gen.emitter.lemmas import by_rules
from acl2gen.emitter.statements import IS_TIME, are_distinct, then_or_later
from acl2gen.logic.leads_to import Ending, J
from acl2gen.smt.liveness import Found
from acl2gen.trusted.meaning.moves import STEP
from acl2gen.trusted.meaning.terms import FALSE, Term, WorldMap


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


def repeats(ending: Ending, image: WorldMap | None = None) -> Form:
    """The task takes such a step, or one that changes the `image`, or else it is excused."""
    theory, key, printed = ending.theory, ending.theory.key, Printer({}).form
    assert ending.is_end and theory.fairness
    step = ending.is_end(*STEP) if ending.is_end is theory.fairness.changes else ending.is_end.body
    taken = printed(step)
    if image:
        following = statements.world(theory, ("+", "later", "1"))
        taken = ("not", ("equal", (image.name, following), (image.name, "w")))
    picked = ("equal", (f"{key}/pick", "later"), "self")
    moves: Form = ("and", picked, ("not", (theory.blocked.name, "self", "w")), taken)
    either = moves if ending.excused is FALSE else ("or", moves, printed(ending.excused))
    chosen = [("choices", (f"{key}/choices", "later"))] * (not image)
    then = ("let", (("w", statements.world(theory, "later")), *chosen), either)
    given = ("and", IS_TIME, ("task-p", "self", statements.world(theory)))
    return ("implies", given, then_or_later((f"{ending.prefix}/end", "self", "time"), then))


def repeating(ending: Ending, theorem: str, image: WorldMap | None = None) -> Event:
    theory, later = ending.theory, (f"{ending.prefix}/end", "self", "time")
    assert ending.is_end and theory.fairness
    uses: list[Form] = [(":instance", f"{ending.prefix}/ends", (*_names(ending.subjects), "self"))]
    rules = [ending.pending.name, "task-p"]
    rules += [ending.is_end.name] * (ending.is_end is not theory.fairness.changes)
    if image:
        uses.append((":instance", f"{theory.key}/run/chooses", ("time", later)))
        for time in (later, ("+", later, "1")):
            at = ("w", statements.world(theory, time))
            uses.append((":instance", f"{image.name}/task", ("i", "self"), at))
            uses += ((":instance", f"{image.name}/{each}", at) for each in ("shared", "count"))
        rules += ["ifix"]
    return by_rules(theorem, repeats(ending, image), uses, rules)


def ends(found: Found, invariant: str, freedom: str | None) -> Event:
    ending, theory = found.ending, found.ending.theory
    earlier = tuple(
        (each.prefix, *_names(each.arguments_in(J, ending.subjects))) for each in found.plan.earlier
    )
    return call(
        "def-ending", ending.prefix, theory.key, str(len(theory.all_moves)), invariant,
        ":tasks", _names(ending.subjects),
        *((":freedom", freedom) if freedom else ()),
        *((":or-moves", ending.is_end.name) if ending.is_end else ()),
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
