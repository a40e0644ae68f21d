"""Each claim's final theorem, in the book at a path. It is the same however it is proved."""

from dataclasses import replace

from acl2gen.emitter import endings, statements
from acl2gen.emitter.drafts import Theorem
from acl2gen.emitter.events import Event
from acl2gen.emitter.returning import joined
from acl2gen.logic.leads_to import Ending
from acl2gen.trusted.meaning.theory import Mapping, Property, Theory


def well_formed(theory: Theory, book: str) -> Theorem:
    name, system = f"{theory.key}/well-formed", theory.system
    words = "No step raises" + ", and each changes something" * system.brisk
    return Theorem(name, statements.well_formed(theory), words, system.span, book)


def invariant(theory: Theory, stated: Property, book: str) -> Theorem:
    statement = statements.invariant_holds(stated, statements.world(theory))
    words = f"{stated.name} holds at every time"
    return Theorem(f"{stated.prefix}/always", statement, words, stated.span, book)


def deadlock(theory: Theory, book: str) -> Theorem:
    name, span = f"{theory.key}/deadlock-free", theory.system.span
    words = "At every time, some task can step" + ", or all have finished" * bool(theory.finishing)
    return Theorem(name, statements.some_task_runs(theory), words, span, book)


def starvation(theory: Theory, book: str) -> Theorem:
    name, system = f"{theory.key}/starvation-free", theory.system
    words = "After every time, every task steps again"
    words += ", rests or has finished" * (not system.brisk)
    return Theorem(name, statements.steps_again(theory, name), words, system.span, book)


def by_moves(usual: Theorem, ending: Ending) -> Theorem:
    """That of starvation freedom or `recurs`, in terms of the fairness of moves."""
    return replace(usual, statement=endings.repeats(ending))


def recurs(theory: Theory, place: int, book: str) -> Theorem:
    name, step = f"{theory.step_names[place]}/recurs-for-ever", theory.system.steps[place]
    words = f"After every time, every task takes the step {step.name} again"
    return Theorem(name, statements.step_recurs(theory, name, place), words, step.span, book)


def refinement(theory: Theory, mapping: Mapping, book: str, may_stop: bool) -> Theorem:
    name, source = f"{mapping.prefix}/refines", mapping.source
    statement = statements.image_is_valid_run(theory, name, [mapping], may_stop)
    words = statements.refines_in_words(source.name, [mapping])
    return Theorem(name, statement, words, source.span, book)


def and_moves(theorem: Theorem, ending: Ending, mapping: Mapping) -> tuple[Theorem, Event]:
    """Joins a refinement that `may_stop` to the lemma `keeps-moving` of its map."""
    lemma = {f"{mapping.prefix}/keeps-moving": endings.repeats(ending, mapping.image)}
    return joined(theorem, lemma, "no image stops unless it may", "moves")


def eventually(ending: Ending, book: str) -> Theorem:
    name = f"{ending.prefix}/eventually"
    statement = endings.comes_to_hold(ending, name)
    return Theorem(name, statement, endings.in_words(ending), ending.span, book)
