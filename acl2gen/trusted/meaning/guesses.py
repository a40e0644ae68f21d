"""Choices that may let a specification's action reach a given state.

A refinement must show that some choices do. Any guess is sound; a missing one fails the proof.
"""

from collections.abc import Iterator
from itertools import islice, product

from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import nodes, unnamed
from acl2gen.trusted.meaning.quantifiers import KNOWN_TASK
from acl2gen.trusted.meaning.tables import KNOWN_KEY
from acl2gen.trusted.meaning.terms import (
    ADD,
    LIST,
    ONE,
    SHARED,
    SUB,
    TASK,
    ZERO,
    Sort,
    Term,
    number,
    value_of,
)
from acl2gen.trusted.meaning.translate import Scope, Translator

_WIDEST_RANGE = 64
_MOST_GUESSES = 256
_NARROW_RANGE = 4
_FEW_GUESSES = 16


def guess_choices(translator: Translator, action: ir.Action, scope: Scope) -> Iterator[Term]:
    """Lists of choices, as terms in `task`, `shared` and what `scope` names."""
    scope.values.update(dict.fromkeys(range(len(action.choices)), ZERO))
    options = [
        dict.fromkeys(_options(translator, action, slot, scope))
        for slot in range(len(action.choices))
    ]
    return (LIST(*values) for values in islice(product(*options), _MOST_GUESSES))


def guess_any_choices(translator: Translator, action: ir.Action) -> Iterator[Term]:
    """Lists of choices that may get through the action's waits, whatever state they lead to."""
    scope = Scope()
    scope.values.update(dict.fromkeys(range(len(action.choices)), ZERO))

    def options(choice: ir.Choice) -> list[Term]:
        ends = [translator.term(end, scope) for end in (choice.low, choice.high) if end]
        low, high = value_of(ends[0]), value_of(ends[-1])
        if choice.high and low is not None and high is not None and high - low < _NARROW_RANGE:
            return [*map(number, range(low, max(low, high) + 1))]
        return [*[KNOWN_TASK] * choice.picks, *ends, ADD(ends[0], ONE)]

    every = product(*(_known_key(translator, x, scope) or options(x) for x in action.choices))
    return (LIST(*values) for values in islice(every, _FEW_GUESSES))


def _known_key(translator: Translator, choice: ir.Choice, scope: Scope) -> list[Term]:
    if not choice.among:
        return []
    return [KNOWN_KEY(number(choice.column), translator.term(choice.among, scope))]


def _options(translator: Translator, action: ir.Action, slot: int, scope: Scope) -> Iterator[Term]:
    choice = action.choices[slot]
    ends = [translator.term(end, scope) for end in (choice.low, choice.high) if end]
    low, high = value_of(ends[0]), value_of(ends[-1])
    if choice.high and low is not None and high is not None and high - low < _WIDEST_RANGE:
        yield from map(number, range(low, max(low, high) + 1))
        return
    indirect = False
    for name, update in action.updates.items():
        if not any(isinstance(node, ir.Chosen) and node.slot == slot for node in nodes(update)):
            continue
        accessor = translator.accessors[name]
        indirect |= not isinstance(unnamed(update), ir.Chosen)
        if accessor.sort is Sort.INT:
            target = accessor(TASK if accessor in translator.task.accessors else SHARED)
            yield target
            if not isinstance(unnamed(update), ir.Chosen):
                offset = translator.term(update, scope)
                yield from (SUB(target, offset), SUB(offset, target))
    yield from ends if indirect else ends[:1]
