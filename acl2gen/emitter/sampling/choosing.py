"""Pairs the books' choices with CPython's.

A call of `choose` or `choose_int` is given the value of its slot. The items of `choose_from` are
numbered otherwise on each side, so there the outcomes are compared as sets.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

from acl2gen.emitter.sampling.subject import Choices, Fact, Prediction, Unsampled
from acl2gen.oracle import Blocked, Pick, Raised
from acl2gen.oracle.choices import explore, lowest
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import LT, SUB, Term, implies, number
from acl2gen.trusted.meaning.translate import Scope, Translator

_T = TypeVar("_T")
_MOST_WAYS = 1024
"""To pick the items of one move."""
_FEW_ITEMS = 6
_WAYS_SHOWN = 4
"""The others are compared here, and go in the book only if they disagree."""


@dataclass(frozen=True)
class _Slot:
    made: Term
    low: Term
    high: Term | None
    picks: bool
    among: Term | None
    column: int


@dataclass(frozen=True)
class Run(Generic[_T]):
    result: _T | Blocked | Raised
    given: Choices
    """What `choose` and `choose_int` were answered, in order."""


class Choosing(Generic[_T]):
    """The choices of `init`, or of one move."""

    def __init__(
        self,
        translator: Translator,
        action: ir.Action,
        scope: Scope,
        run: Callable[[Prediction, Pick, Pick], _T | Blocked | Raised],
    ) -> None:
        self.scope, self._run, self.runs = translator.with_choices(action, scope), run, 0

        def term(expr: ir.Expr) -> Term:
            return translator.term(expr, scope)

        def slot(choice: ir.Choice) -> _Slot:
            high, among = (term(each) if each else None for each in (choice.high, choice.among))
            low = term(choice.low)
            return _Slot(term(choice.when), low, high, choice.picks, among, choice.column)

        self.slots = list(map(slot, action.choices))
        self._may_pick_in_vain = bool(action.passes) and any(each.picks for each in self.slots)

    def modest(self) -> list[Term]:
        return [
            implies(each.made, LT(SUB(each.high, each.low), number(_FEW_ITEMS)))
            for each in self.slots
            if each.picks and each.high and not each.among
        ]

    def run(self, books: Prediction, pick: Pick, pick_item: Pick) -> _T | Blocked | Raised:
        self.runs += 1
        return self._run(books, pick, pick_item)

    def outcomes(self, books: Prediction) -> list[Run[_T]]:
        """CPython's, for every way to pick items, with the other choices of the sample."""
        slots = zip(books.sample.choices, self.slots, strict=True)
        given = [value for value, slot in slots if not slot.picks and books.of(slot.made)]
        self.ways(books, given)  # CPython would list every item, however many.

        def attempt(pick_item: Pick) -> Run[_T]:
            rest, answers = iter(given), list[int]()

            def pick(low: int, high: int | None) -> int:
                # A choice that the books lack should show, so it does not take the lowest value.
                value = next(rest, low + 1)
                answers.append(value if low <= value and (high is None or value <= high) else low)
                return answers[-1]

            return Run(self.run(books, pick, pick_item), tuple(answers))

        return list(islice(explore(attempt, lowest(1)), _MOST_WAYS))

    def ways(self, books: Prediction, given: Sequence[int]) -> list[Choices]:
        """The books' choices for every way to pick items, with these as the other choices."""
        if not any(each.picks for each in self.slots):
            return [books.sample.choices]

        def extended(start: Choices, rest: Sequence[int]) -> Iterator[Choices]:
            if len(start) == len(self.slots):
                yield start
                return
            slot, known = self.slots[len(start)], books.choosing(start)
            if not known.of(slot.made):
                yield from extended((*start, 0), rest)
            elif slot.among:
                earlier = start[len(start) - slot.column :]
                rows = (x for x in known.keys(slot.among) if x[: slot.column] == earlier)
                for value in dict.fromkeys(row[slot.column] for row in rows) or (0,):
                    yield from extended((*start, value), rest)
            elif slot.picks and slot.high:
                low = known.of(slot.low)
                for value in range(low, max(low, known.of(slot.high)) + 1):
                    yield from extended((*start, value), rest)
            else:
                yield from extended((*start, int(rest[0]) if rest else 0), rest[1:])

        found = list(islice(extended((), given), _MOST_WAYS + 1))
        if len(found) > _MOST_WAYS:
            raise Unsampled(f"`choose_from` has over {_MOST_WAYS} items")
        return found

    def compared(
        self,
        books: Prediction,
        outcomes: Sequence[Run[_T]],
        facts_of: Callable[[_T | Blocked | Raised], list[Fact]],
    ) -> list[Fact]:
        """That the sample's choices give one of the outcomes, and that some choices give each."""
        expected = [(facts_of(each.result), each.given) for each in outcomes]
        if not any(each.picks for each in self.slots):
            # If CPython picks where the books do not, these contradict each other.
            return [fact for facts, _ in expected for fact in facts]
        own: list[Fact] = []
        # CPython may raise while it lists the items, and the books only at the item to blame.
        if not any(isinstance(each.result, Raised) for each in outcomes):
            allowed = [facts for facts, _ in expected]
            allowed += [facts_of(Blocked())] if self._may_pick_in_vain else []
            own = next((each for each in allowed if all(map(books.meets, each))), allowed[0])
        reached: list[list[Fact]] = []
        ways: dict[Choices, list[Choices]] = {}
        for facts, given in {tuple(facts): (facts, given) for facts, given in expected}.values():
            tried = ways[given] = ways.get(given) or self.ways(books, given)
            at = next(
                (n for n, way in enumerate(tried) if all(map(books.choosing(way).meets, facts))),
                None,
            )
            if at is None:
                return [*own, *facts]
            # Both sides mostly list the items in one order.
            ways[given] = [*tried[at + 1 :], *tried[: at + 1]]
            reached.append([each._replace(choices=tried[at]) for each in facts])
        shown = (*reached[: _WAYS_SHOWN - 1], reached[-1])
        return [*own, *(fact for facts in shown if not _repeats(facts, own) for fact in facts)]


def _repeats(facts: Sequence[Fact], own: Sequence[Fact]) -> bool:
    return [each[:2] for each in facts] == [each[:2] for each in own]
