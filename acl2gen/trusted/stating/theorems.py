"""Each claim's final theorem, in the book at a path. It is the same however it is proved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from acl2gen.diagnostics import Span
from acl2gen.trusted.meaning.endings import Ending
from acl2gen.trusted.meaning.theory import Mapping, Property, Theory
from acl2gen.trusted.stating import statements
from acl2gen.trusted.stating.events import Event
from acl2gen.trusted.stating.layout import Form, layout


@dataclass(frozen=True)
class Theorem:
    """A theorem about runs."""

    name: str
    statement: Form
    summary: str
    span: Span
    book: str
    by_moves: bool = False

    def restated(self) -> Event:
        lisp = layout(("defthm", self.name, self.statement, ":rule-classes", "nil"))
        return Event(self.name, lisp, self.summary, self.span)

    def decided(self, *uses: Form) -> Event:
        lisp = layout(("defthm-decided", self.name, self.statement, ":use", uses))
        return Event(self.name, lisp, self.summary, self.span)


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
    return replace(usual, statement=statements.repeats(ending), by_moves=True)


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
    lemma = {f"{mapping.prefix}/keeps-moving": statements.repeats(ending, mapping.image)}
    return _joined(replace(theorem, by_moves=True), lemma, "no image stops unless it may", "moves")


def eventually(ending: Ending, book: str) -> Theorem:
    name = f"{ending.prefix}/eventually"
    statement = statements.comes_to_hold(ending, name)
    return Theorem(name, statement, statements.outcome_in_words(ending), ending.span, book)


def and_claim_returns(theorem: Theorem, ending: Ending) -> tuple[Theorem, list[Event]]:
    """Joins an `@eventually` claim that could raise to its lemma `returns-always`."""
    if not (returns := statements.never_raises(ending)):
        return theorem, []
    lemma = {f"{ending.prefix}/returns-always": returns}
    whole, event = _joined(theorem, lemma, "the claim does not raise")
    return whole, [event]


def mapped_invariant(
    theory: Theory, maps: Sequence[Mapping], stated: Property, book: str
) -> Theorem:
    """An invariant of the last specification of a chain."""
    name = f"{chain_prefix(maps)}.{stated.prefix.rpartition('.')[2]}/always"
    statement = statements.invariant_holds(stated, statements.world(theory, "time", maps))
    subject = f"{maps[-1].spec.system.name}.{stated.name}"
    words = f"Seen through {_through(maps)}, {subject} holds at every time"
    return Theorem(name, statement, words, maps[0].source.span, book)


def chained_refinement(theory: Theory, maps: Sequence[Mapping], book: str) -> Theorem:
    name = f"{chain_prefix(maps)}/refines"
    statement = statements.image_is_valid_run(theory, name, maps)
    words = statements.refines_in_words(_through(maps), maps)
    return Theorem(name, statement, words, maps[0].source.span, book)


def _through(maps: Sequence[Mapping]) -> str:
    return ".".join(each.source.name for each in maps)


def chain_prefix(maps: Sequence[Mapping]) -> str:
    return ".".join((maps[0].prefix, *(each.prefix.rpartition(".")[2] for each in maps[1:])))


def returns_lemma(maps: Sequence[Mapping]) -> str:
    return f"{chain_prefix(maps)}/returns-always"


def witnesses(form: Form) -> Iterator[tuple[Form, ...]]:
    """The calls to which a statement binds `later`. They only stand for "there is a time"."""
    match form:
        case ("let", (("later", tuple() as witness),), _):
            yield witness
    if not isinstance(form, str):
        yield from (each for part in form for each in witnesses(part))


def with_own_witnesses(theorem: Theorem) -> Theorem:
    """Its witnesses get new names, so that they alone may be defined with ghost fields."""
    calls = list(witnesses(theorem.statement))

    def renamed(form: Form) -> Form:
        if isinstance(form, str):
            return form
        if form in calls:
            return (f"{theorem.name}/later{calls.index(form) or ''}", *form[1:])
        return tuple(map(renamed, form))

    return replace(theorem, statement=renamed(theorem.statement))


def and_returns(
    theorem: Theorem, theory: Theory, maps: Sequence[Mapping]
) -> tuple[Theorem, list[Event]]:
    """The theorem to audit, and its proof from this one and `last_map_returns` of each map.

    The books give a map a value even where Python raises. Without this, the theorem could hold of a
    value that the user's method never returns.
    """
    chains = [maps[: place + 1] for place, each in enumerate(maps) if each.raises]
    if not chains:
        return theorem, []
    returns = {returns_lemma(each): statements.map_returns(theory, each) for each in chains}
    whole, event = _joined(theorem, returns, "no map raises")
    return whole, [event]


def _joined(
    theorem: Theorem, lemmas: dict[str, Form], summary: str, suffix: str = "returns"
) -> tuple[Theorem, Event]:
    whole = replace(
        theorem,
        name=f"{theorem.name}-and-{suffix}",
        statement=("and", *lemmas.values(), theorem.statement),
        summary=f"{theorem.summary}, and {summary}",
    )
    uses = (theorem.name, *lemmas)
    hints = (('"Goal"', ":use", uses, ":in-theory", ("theory", "'minimal-theory")),)
    event = ("defthm", whole.name, whole.statement, ":rule-classes", "nil", ":hints", hints)
    return whole, Event(whole.name, layout(event), whole.summary, whole.span)
