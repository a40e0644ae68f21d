"""The trusted part of a system's books: the events that give its claims their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass

from acl2gen.trusted import ir
from acl2gen.trusted.meaning.tables import POSITIONS, PUT
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating.events import Definer, Event, call, record
from acl2gen.trusted.stating.layout import Form

_VOCABULARY = ("records", "folds", "division", "lex", "system", "world-map", "fair-run")


@dataclass(frozen=True)
class Definitions:
    state: list[Event]
    steps: list[Event]
    system: Event
    moves: list[Event]
    run: Event
    claims: list[Event]
    names: frozenset[str]
    """Of the functions that these, and those of its specifications, define."""
    library: tuple[str, ...]
    """The books of the library that give them their meaning."""
    below: Sequence["Definitions"]
    """Those of its specifications."""

    @staticmethod
    def of(
        theory: Theory, below: Sequence["Definitions"], example: Sequence[Sequence[int]] | None
    ) -> "Definitions":
        definer = Definer(theory, (name for each in below for name in each.names))
        state, steps, system = define_system(theory, definer)
        moves, run = define_moves(theory, definer), define_run(theory, example)
        claims = define_claims(theory, definer)
        names = frozenset(definer.known)
        has_tables = theory.system.has_tables or bool({PUT.name, POSITIONS.name} & names)
        library = (*_VOCABULARY, *["fair-moves"] * bool(moves), *["table-folds"] * has_tables)
        return Definitions(state, steps, system, moves, run, claims, names, library, below)

    @property
    def audited(self) -> tuple[str, ...]:
        own = (*self.state, *self.steps, self.system, *self.moves, self.run, *self.claims)
        inherited = (event for each in self.below for event in each.audited)
        return tuple(dict.fromkeys((*inherited, *(each.lisp for each in own))))


def define_system(theory: Theory, definer: Definer) -> tuple[list[Event], list[Event], Event]:
    """The events for the state, those for the steps, and the `def-system` that joins them."""
    system, translator = theory.system, theory.translator
    enums = (x.type for x in (*system.fields, *system.shared) if isinstance(x.type, ir.EnumType))
    state = definer.define_used(*(each for enum in enums for each in translator.members(enum)))
    state.append(record(translator.task, f"The fields of {system.name}", system.span))
    if system.shared:
        state.append(record(translator.shared, "The shared variables", system.shared[0].span))
    steps = definer.define(
        theory.init_task,
        theory.init_shared,
        *theory.restrictions,
        theory.blocked,
        theory.step_task,
        theory.step_shared,
        *filter(None, [theory.step_peer]),
        *theory.raising,
    )
    definer.known.update(each.name for each in theory.from_library)
    options = (
        *(":tasks", str(system.tasks or "nil")),
        *(":writes", "t") * system.writes_others,
        *(":assumes", "t") * system.restricts_init,
    )
    return state, steps, call("def-system", theory.key, *options)


def define_moves(theory: Theory, definer: Definer) -> list[Event]:
    """What the run's fairness to each move speaks of, if it has that."""
    if not (fairness := theory.fairness):
        return []
    events = definer.define(fairness.takes, fairness.changes, fairness.is_fair, fairness.is_strong)
    definer.known.update(each.name for each in fairness.from_library)
    return [*events, call("def-moves", theory.key)]


def define_run(theory: Theory, example: Sequence[Sequence[int]] | None) -> Event:
    form: tuple[Form, ...] = ("def-fair-run", theory.key)
    if theory.fairness:
        form = ("def-run-fair-to-moves", theory.key, str(len(theory.all_moves)))
    if not theory.system.restricts_init:
        return call(*form)
    # Without an example nothing is proved, and ACL2 rejects this one.
    return call(*form, ":example", tuple(tuple(f"{x:d}" for x in y) for y in example or [()]))


def define_claims(theory: Theory, definer: Definer) -> list[Event]:
    ends, moving = theory.finishing, [each for each in theory.mappings if each.source.progress]
    return definer.define(
        *((ends.all_finished, ends.all_halted) if ends else ()),
        *([] if theory.all_halted is theory.all_blocked else [theory.all_halted]),
        *(each.holds for each in theory.declared),
        *theory.at_recurring.values(),
        *(
            [theory.fairness.at_ease]
            if theory.fairness and (theory.system.progress or moving)
            else []
        ),
        *(each.spec.surely_at_ease for each in moving if theory.fairness),
        *(
            x
            for each in theory.claimed_outcomes
            for x in (each.goal, each.trigger, each.raises)
            if x
        ),
        *(each.seen for each in theory.mappings),
        *(each.role.mover for each in theory.mappings if each.role),
        *(each.raises for each in theory.mappings if each.raises),
    )
