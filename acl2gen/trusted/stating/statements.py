"""What each claim says of an arbitrary fair run. These are the theorems that `certified` means."""

from collections.abc import Sequence
from itertools import combinations

from acl2gen.trusted.meaning.endings import Ending
from acl2gen.trusted.meaning.moves import STEP
from acl2gen.trusted.meaning.terms import FALSE, Term, WorldMap
from acl2gen.trusted.meaning.theory import Mapping, Property, Theory
from acl2gen.trusted.stating.forms import Printer
from acl2gen.trusted.stating.layout import Form

IS_TIME = ("natp", "time")


def world(theory: Theory, time: Form = "time", maps: Sequence[Mapping] = ()) -> Form:
    """The run's world at a time, seen through a chain of maps."""
    form: Form = (f"{theory.key}/run", time)
    for each in maps:
        form = (each.seen.name, form)
    return form


def are_distinct(tasks: Sequence[str], at: Form) -> tuple[Form, ...]:
    pairs = (("not", ("equal", *pair)) for pair in combinations(tasks, 2))
    return (*(("task-p", each, at) for each in tasks), *pairs)


def then_or_later(witness: Form, *facts: Form) -> Form:
    """The facts hold of `later`, which the witness gives."""
    return (
        "let",
        (("later", witness),),
        ("and", ("natp", "later"), ("<=", "time", "later"), *facts),
    )


def invariant_holds(invariant: Property, at: Form) -> Form:
    tasks = [task.head.name for task in invariant.tasks]
    given = (IS_TIME, *are_distinct(tasks, "w"))
    return ("let", (("w", at),), ("implies", ("and", *given), (invariant.prefix, *tasks, "w")))


def well_formed(theory: Theory) -> Form:
    key = theory.key
    changes = ("not", ("equal", (f"{key}/after", "self", "choices", "w"), "w"))
    facts: list[Form] = [("or", (f"{key}/blocked", "self", "w"), changes)] * theory.system.brisk
    if theory.raises in theory.raising:
        facts.append(("not", (theory.raises.name, "self", "choices", "w")))
    if theory.init_raises in theory.raising:
        facts.append(("not", (theory.init_raises.name, "self", "choices", ("task-count", "w"))))
    given = ("and", IS_TIME, ("task-p", "self", "w"))
    conclusion = ("and", *facts) if len(facts) > 1 else facts[0]
    return ("let", (("w", world(theory)),), ("implies", given, conclusion))


def some_task_runs(theory: Theory) -> Form:
    halted = (theory.all_halted.name, world(theory))
    if ends := theory.finishing:
        return ("implies", IS_TIME, ("implies", halted, (ends.all_finished.name, world(theory))))
    return ("implies", IS_TIME, ("not", halted))


def _picked_again(theory: Theory, witness: str, *then: Form) -> Form:
    picked = ("equal", (f"{theory.key}/pick", "later"), "self")
    given = ("and", IS_TIME, ("task-p", "self", world(theory)))
    return ("implies", given, then_or_later((witness, "self", "time"), picked, *then))


def _unblocked(theory: Theory) -> Form:
    return ("not", (theory.blocked.name, "self", world(theory, "later")))


def _stays(theory: Theory, time: str, maps: Sequence[Mapping] = ()) -> Form:
    return ("equal", world(theory, ("+", time, "1"), maps), world(theory, time, maps))


def steps_again(theory: Theory, theorem: str) -> Form:
    if not theory.system.brisk:
        return _picked_again(theory, f"{theorem}/later", _unblocked(theory))
    changes = ("not", _stays(theory, "later"))
    return _picked_again(theory, f"{theory.key}/next-step", _unblocked(theory), changes)


def step_recurs(theory: Theory, theorem: str, place: int) -> Form:
    there = (theory.at_recurring[place].name, "self", world(theory, "later"))
    return _picked_again(theory, f"{theorem}/later", _unblocked(theory), there)


def image_is_valid_run(
    theory: Theory, theorem: str, maps: Sequence[Mapping], may_stop: bool = False
) -> Form:
    spec = maps[-1].spec.key
    now, then = (world(theory, time, maps) for time in ("time", ("+", "time", "1")))
    mover: Form = (f"{theory.key}/pick", "time")
    if role := maps[0].role:
        mover = (role.mover.name, mover, world(theory))
    steps = (f"{spec}/transition", mover, now, then)
    moves = _picked_again(theory, f"{theorem}/later", ("not", _stays(theory, "later", maps)))
    return (
        "and",
        (f"{spec}/init", world(theory, "0", maps)),
        ("implies", IS_TIME, ("or", _stays(theory, "time", maps), steps)),
        *[moves] * (keeps_moving(maps) and not may_stop),
    )


def keeps_moving(maps: Sequence[Mapping]) -> bool:
    return all(each.source.progress for each in maps)


def refines_in_words(through: str, maps: Sequence[Mapping]) -> str:
    spec = maps[-1].spec.system.name
    run = f"a valid run of {spec}" if keeps_moving(maps) else f"a run of {spec}, which may stop"
    return f"Seen through {through}, the run is {run}"


def map_returns(theory: Theory, maps: Sequence[Mapping]) -> Form:
    """The last map does not raise on what those before it give."""
    assert maps[-1].raises
    given = ("and", IS_TIME, ("task-p", "self", "w"))
    returns = ("not", (maps[-1].raises.name, "self", "w"))
    return ("let", (("w", world(theory, "time", maps[:-1])),), ("implies", given, returns))


def names_of(terms: Sequence[Term]) -> tuple[str, ...]:
    return tuple(each.head.name for each in terms)


def comes_to_hold(ending: Ending, theorem: str) -> Form:
    theory, outcome, tasks = ending.theory, ending.outcome, names_of(ending.subjects)
    assert outcome
    met: Form = (outcome.goal.name, *tasks, world(theory, "later"))
    if outcome.source.stays:
        met = (outcome.goal.name, *tasks, world(theory, "then"))
        met = ("implies", ("and", ("natp", "then"), ("<=", "later", "then")), met)
    if not outcome.trigger:
        later = ("let", (("later", (f"{theorem}/later", *tasks)),), ("and", ("natp", "later"), met))
        return ("implies", ("and", *are_distinct(tasks, world(theory, "0"))), later)
    now = world(theory)
    given = ("and", IS_TIME, *are_distinct(tasks, now), (outcome.trigger.name, *tasks, now))
    return ("implies", given, then_or_later((f"{theorem}/later", *tasks, "time"), met))


def outcome_in_words(ending: Ending) -> str:
    assert ending.outcome
    source = ending.outcome.source
    when = "After each time at which it begins" if source.after else "At some time"
    return f"{when}, {source.name} holds{' for good' * source.stays}"


def never_raises(ending: Ending) -> Form | None:
    if not (ending.outcome and ending.outcome.raises):
        return None
    tasks, now = names_of(ending.subjects), world(ending.theory)
    given = ("and", IS_TIME, *are_distinct(tasks, now))
    return ("implies", given, ("not", (ending.outcome.raises.name, *tasks, now)))


def repeats(ending: Ending, image: WorldMap | None = None) -> Form:
    """The task takes such a step, or one that changes the `image`, or else it is excused."""
    theory, key, printed = ending.theory, ending.theory.key, Printer({}).form
    assert ending.is_end and theory.fairness
    step = ending.is_end(*STEP) if ending.is_end is theory.fairness.changes else ending.is_end.body
    taken = printed(step)
    if image:
        following = world(theory, ("+", "later", "1"))
        taken = ("not", ("equal", (image.name, following), (image.name, "w")))
    picked = ("equal", (f"{key}/pick", "later"), "self")
    moves: Form = ("and", picked, ("not", (theory.blocked.name, "self", "w")), taken)
    either = moves if ending.excused is FALSE else ("or", moves, printed(ending.excused))
    chosen = [("choices", (f"{key}/choices", "later"))] * (not image)
    then = ("let", (("w", world(theory, "later")), *chosen), either)
    given = ("and", IS_TIME, ("task-p", "self", world(theory)))
    return ("implies", given, then_or_later((f"{ending.prefix}/end", "self", "time"), then))
