"""Lets ACL2 find the choices by which a specification starts or steps as an image does."""

from collections.abc import Iterable, Iterator
from itertools import islice

from acl2gen.emitter.graph.picks import KEY_AT, InitPicks, StepPicks
from acl2gen.finite.narrowing import is_wide
from acl2gen.smt.grounder import filled_in
from acl2gen.trusted.meaning.tables import Row
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    LIST,
    Sort,
    Symbol,
    Term,
    define,
    number,
    subterms,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating.events import Definer, Event, call

_FIRST = tuple(map(number, range(6)))
"""The tasks, and the places of rows, that a guess is tried with."""
_MOST_GUESSES = 512


def _executable(guesses: Iterable[Term]) -> Iterator[Term]:
    def rows(table: Term, arity: int) -> Iterator[Row]:
        for place in _FIRST:
            yield tuple(KEY_AT(number(x), place, number(arity), table) for x in range(arity))

    own = (each for each in guesses if CHOICES not in subterms(each))
    return islice(filled_in(own, _FIRST, rows), _MOST_GUESSES)


class SpecChoices:
    """The functions and rules of the library's `def-graph-match`."""

    def __init__(self, spec: Theory, prefix: str) -> None:
        self._spec, self._prefix = spec, prefix
        self.leads = Symbol(f"{prefix}/leads", Sort.BOOL)
        self.is_first = Symbol(f"{prefix}/is-first", Sort.BOOL)
        self.rules = (f"{prefix}/leads/is-transition", f"{prefix}/is-first/is-init")

    def events(self, definer: Definer) -> list[Event]:
        spec, prefix, system = self._spec, self._prefix, self._spec.system
        steps, init = StepPicks(spec, prefix), InitPicks(spec, prefix, {})
        functions = [*steps.options, *init.options]
        for name, some, actions in (
            ("options", spec.moves, [move.action for _, move in system.moves]),
            ("init-options", spec.starts, [system.init]),
        ):
            is_needed = any(is_wide(x) for each in actions for x in each.choices)
            guesses = LIST(*_executable(some.guesses * is_needed))
            functions.append(define(f"{prefix}/{name}/guesses", some.params, guesses))
        keys = (":depth", str(steps.depth), ":init-depth", str(init.depth))
        assumes = (":assumes", "t") * system.restricts_init
        return [
            *definer.define(*functions),
            call("def-graph-match", prefix, spec.key, *keys, *assumes),
        ]
