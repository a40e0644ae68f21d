"""What is proved from the fairness of moves: the macros that close it."""

from acl2gen.emitter.lemmas import by_rules
from acl2gen.logic.leads_to import J
from acl2gen.smt.liveness import Found
from acl2gen.trusted.meaning.endings import Ending
from acl2gen.trusted.meaning.terms import WorldMap
from acl2gen.trusted.stating import statements
from acl2gen.trusted.stating.events import Event, call
from acl2gen.trusted.stating.layout import Form
from acl2gen.trusted.stating.statements import (
    names_of,
    repeats,
)


def repeating(ending: Ending, theorem: str, image: WorldMap | None = None) -> Event:
    theory, later = ending.theory, (f"{ending.prefix}/end", "self", "time")
    assert ending.is_end and theory.fairness
    uses: list[Form] = [
        (":instance", f"{ending.prefix}/ends", (*names_of(ending.subjects), "self"))
    ]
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
        (each.prefix, *names_of(each.arguments_in(J, ending.subjects)))
        for each in found.plan.earlier
    )
    return call(
        "def-ending", ending.prefix, theory.key, str(len(theory.all_moves)), invariant,
        ":tasks", names_of(ending.subjects),
        *((":freedom", freedom) if freedom else ()),
        *((":or-moves", ending.is_end.name) if ending.is_end else ()),
        *((":earlier", earlier) if earlier else ()),
    )  # fmt: skip


def eventually(ending: Ending, theorem: str, invariant: str) -> Event:
    assert ending.outcome
    return call(
        "def-eventually", theorem, ending.theory.key, invariant, ending.prefix,
        ":tasks", names_of(ending.subjects),
        *(":trigger", "t") * bool(ending.outcome.trigger),
        *(":stays", "t") * ending.outcome.source.stays,
    )  # fmt: skip
