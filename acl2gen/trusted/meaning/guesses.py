"""Choices that may let a specification's action reach a given state.

A refinement must show that some choices do. Any guess is sound; a missing one fails the proof.
"""

from collections.abc import Iterator
from itertools import islice, product

from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import free_variables, nodes, unnamed
from acl2gen.trusted.meaning.quantifiers import KNOWN_TASK
from acl2gen.trusted.meaning.tables import GET, KNOWN_KEY
from acl2gen.trusted.meaning.terms import (
    ADD,
    CHOICE,
    CHOICES,
    LIST,
    ONE,
    SELF,
    SHARED,
    SHARED_OF,
    SUB,
    TASK,
    TASK_AT,
    ZERO,
    Sort,
    Term,
    W,
    number,
    value_of,
)
from acl2gen.trusted.meaning.translate import Scope, Translator, arity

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

    every = product(
        *(
            _known_key(translator, x, slot, scope) or options(x)
            for slot, x in enumerate(action.choices)
        )
    )
    return (LIST(*values) for values in islice(every, _FEW_GUESSES))


def _known_key(translator: Translator, choice: ir.Choice, slot: int, scope: Scope) -> list[Term]:
    if not choice.among:
        return []
    table = translator.term(choice.among, scope)
    return [_known_row(table, arity(choice.among.type), slot - choice.column)[choice.column]]


def _known_row(table: Term, keys: int, tag: int) -> list[Term]:
    return [KNOWN_KEY(number(column), table, number(keys), number(tag)) for column in range(keys)]


def _traces(
    translator: Translator, action: ir.Action, scope: Scope
) -> Iterator[tuple[ir.Expr, Term | None]]:
    """Each value that the action writes, and where it may be read off if it is an integer."""
    for name, update in action.updates.items():
        accessor = translator.accessors[name]
        is_own = accessor in translator.task.accessors
        new = accessor(TASK if is_own else SHARED)
        if accessor.sort is not Sort.TABLE:
            yield update, new if accessor.sort is Sort.INT else None
            continue
        old = accessor(TASK_AT(SELF, W) if is_own else SHARED_OF(W))
        edits = [x for x in _outside_folds(update) if isinstance(x, ir.Put | ir.Drop)]
        for tag, edit in enumerate(each for each in edits if each.type == update.type):
            known = _known_row(new if isinstance(edit, ir.Put) else old, len(edit.keys), -1 - tag)
            row = [
                guess if _reads(key) else translator.term(key, scope)
                for key, guess in zip(edit.keys, known, strict=True)
            ]
            yield from zip(edit.keys, row, strict=True)
            for column, value in enumerate(edit.values if isinstance(edit, ir.Put) else ()):
                yield value, GET(number(column), LIST(*row), new)


def _lookups(
    translator: Translator, action: ir.Action, scope: Scope
) -> Iterator[tuple[ir.Expr, Term]]:
    """Each key at which it reads a value, as `choose_from` does in a list."""
    for each in _outside_folds(*action.updates.values()):
        if isinstance(each, ir.Get) and isinstance(each.table, ir.Read | ir.ReadShared):
            row = _known_row(translator.term(each.table, scope), len(each.keys), 0)
            yield from zip(each.keys, row, strict=True)


def _outside_folds(*roots: ir.Expr) -> list[ir.Expr]:
    free = free_variables(*roots)
    return [each for each in nodes(*roots) if free[each] <= {ir.SELF}]


def _reads(expr: ir.Expr, slot: int | None = None) -> bool:
    """That choice, or any."""
    return any(isinstance(node, ir.Chosen) and slot in (node.slot, None) for node in nodes(expr))


def _sign(expr: ir.Expr, slot: int) -> int:
    """1 if the expression adds the choice to the rest, -1 if it subtracts it, and otherwise 0."""
    match unnamed(expr):
        case ir.Chosen():
            return 1
        case ir.Op(operator=ir.Operator.ADD | ir.Operator.SUB as operator, args=(left, right)):
            if not _reads(right, slot):
                return _sign(left, slot)
            if not _reads(left, slot):
                return _sign(right, slot) * (1 if operator is ir.Operator.ADD else -1)
    return 0


def _options(translator: Translator, action: ir.Action, slot: int, scope: Scope) -> Iterator[Term]:
    choice = action.choices[slot]
    if known := _known_key(translator, choice, slot, scope):
        yield from known
        return
    ends = [translator.term(end, scope) for end in (choice.low, choice.high) if end]
    low, high = value_of(ends[0]), value_of(ends[-1])
    if choice.high and low is not None and high is not None and high - low < _WIDEST_RANGE:
        yield from map(number, range(low, max(low, high) + 1))
        return
    traces = (*_traces(translator, action, scope), *_lookups(translator, action, scope))
    found = [(value, target) for value, target in traces if target and _reads(value, slot)]
    solved = [each for each in found if _sign(each[0], slot)]
    for value, target in solved or found:
        rest = translator.term(value, scope)
        guesses = {0: target, 1: SUB(target, rest), -1: SUB(rest, target)}
        if isinstance(unnamed(value), ir.Chosen):
            yield target
        else:
            yield from [guesses[_sign(value, slot)]] if solved else guesses.values()
    if choice.picks and solved:
        # The step that is mapped may well have picked from the same list.
        yield CHOICE(number(slot), CHOICES)
    if not solved:
        yield from (*ends, *[KNOWN_TASK] * choice.picks)
