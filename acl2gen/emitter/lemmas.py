"""Lemmas that the library's macros ask for, and that need no search for a proof."""

from collections.abc import Iterable

from acl2gen.logic.obligation import Obligation
from acl2gen.trusted.meaning.terms import Defined, W, conjoin, implies
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating.events import Definer, Event
from acl2gen.trusted.stating.layout import Form, layout

_STEP = ("self", "choices", "w")


def by_rules(name: str, formula: Form, uses: Iterable[Form], rules: Iterable[str] = ()) -> Event:
    """A theorem that follows from some instances and rules alone."""
    lisp = layout(("defthm-from", name, formula, tuple(uses) or "nil", *rules))
    return Event(name, lisp)


def changes(definer: Definer, invariant: Defined, obligation: Obligation) -> Event:
    name = f"{invariant.name}/changes"
    formula = implies(conjoin(invariant(W), *obligation.hypotheses), obligation.conclusion)
    lemma = ("defthm-decided", name, definer.printer.form(formula), ":use", (obligation.theorem,))
    return Event(name, layout(lemma))


def after_changes(theory: Theory) -> Event:
    name = f"{theory.key}/after-changes"
    task, shared = ((each.name, *_STEP) for each in (theory.step_task, theory.step_shared))
    same = ("and", ("equal", ("task-at", "self", "w"), task), ("equal", ("shared-of", "w"), shared))
    formula = ("implies", ("equal", (theory.after.name, *_STEP), "w"), same)
    if theory.step_peer:
        of_task = ("implies", ("task-p", "self", "w"), formula)
        return by_rules(name, of_task, [f"{theory.after.name}/parts"])
    instance = ("unchanged-by-put-task", ("i", "self"), ("task", task), ("shared", shared))
    return Event(name, layout(("defthm-decided", name, formula, ":use", (instance,))))


def finished_stays(theory: Theory, prefix: str) -> Event:
    assert theory.finishing
    key, after, finished = theory.key, (theory.after.name, *_STEP), theory.finishing.finished.name
    given = ("and", ("task-p", "self", "w"), ("task-p", "other", "w"), (finished, "self", "w"))
    same = (
        "and",
        ("equal", ("task-at", "other", after), ("task-at", "other", "w")),
        ("equal", ("shared-of", after), ("shared-of", "w")),
    )
    opened = (finished, theory.after.name, theory.step_task.name, theory.step_shared.name)
    rules = ["task-at-of-put-task", "shared-of-put-task"]
    if theory.step_peer:
        parts = ("task", "shared", "image/task", "image/shared")
        rules = [theory.step_peer.name, *(f"{key}/stepped/{each}" for each in parts)]
    formula = ("implies", given, same)
    return by_rules(f"{prefix}/finished-stays", formula, (), (*opened, *rules, "task-p", "ifix"))
