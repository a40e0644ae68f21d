"""Builds a lexicographic rank by removing transitions, one component at a time.

A component never rises on the transitions that are left, and removes those on which it falls. It
reads the whole state, or is listed for each task. What is left at the end must be unfair: in every
state some task is due to take a move that was removed, and stays so until it does.

Tests, terms and helps are bits of one integer, so a set of them is a mask. So is a set of
transitions. A cell is the outcome of some tests.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_
from typing import NamedTuple

from acl2gen.infer.measures import ranking
from acl2gen.infer.measures.ranking import bits

DESCENDING, ASCENDING = 1, 2
"""The bits that let a listing rise at tasks that come after the one that moves."""
ORDERS = DESCENDING | ASCENDING
TRIGGER = 4
"""The test for where a claim begins."""
FIRST_WORD = 3


class View(NamedTuple):
    """A transition, as it looks from one task or from none."""

    source: int
    target: int
    rises: int
    falls: int
    trails: int = 0
    """The order in which this task comes after the one that moves."""
    able: int = 0
    """The helps that it offers before."""
    breaks: int = 0
    """Those of them that it gives, or no longer offers."""

    def through(self, mask: int) -> "View":
        a, b, c, d, e, f, g = self
        return View(a & mask, b & mask, c & mask, d & mask, e & mask, f & mask, g & mask)

    @property
    def is_idle(self) -> bool:
        return self.source == self.target and not (self.rises or self.falls or self.breaks)


Views = Mapping[View, int]
"""Each with the transitions that have it."""
Offers = frozenset[tuple[int, int]]
"""In one state: the cell of each task that offers a help, and which."""


@dataclass
class Transitions:
    whole: dict[View, int] = field(default_factory=dict)
    each: dict[View, int] = field(default_factory=dict)
    states: dict[tuple[int, Offers], None] = field(default_factory=dict)
    """Those that need a help, with their cells."""
    lapses: int = 0
    """Those that must be removed."""
    unhelped: int = 0
    """Those across which no help need last."""

    def __len__(self) -> int:
        return len(self.whole) + len(self.each) + len(self.states)

    def copy(self) -> "Transitions":
        return replace(self, whole={**self.whole}, each={**self.each}, states={**self.states})

    def through(self, mask: int) -> "Transitions":
        states = {
            (cell & mask, frozenset([(x & mask, y & mask) for x, y in offers if y & mask])): None
            for cell, offers in self.states
        }
        each = {view: on for view, on in _merged(self.each, mask).items() if not view.is_idle}
        return replace(self, whole=_merged(self.whole, mask), each=each, states=states)


class Masks(NamedTuple):
    """The words that each part of the argument may read."""

    region: int
    whole: int
    each: int
    helps: int


@dataclass(frozen=True)
class Component:
    is_listed: bool
    tests: int
    values: Mapping[int, int]
    """By cell: its level, or else the bit of its term or 0."""
    has_terms: bool
    order: int = 0

    def sign(self, view: View) -> int:
        """Where the table does not say, it may rise."""
        source, target = view.source & self.tests, view.target & self.tests
        old, new = self.values.get(source), self.values.get(target)
        if old is None or new is None:
            return int(source != target or self.has_terms)
        if not self.has_terms:
            return (new > old) - (new < old)
        return 1 if old != new or view.rises & old else -bool(view.falls & old)


Group = Sequence[Component]
"""One component of the whole state, or the items of one listing."""
_Parts = list[tuple[int, list[int], list[ranking.Edge]]]


@dataclass(frozen=True)
class Solution:
    region: frozenset[int]
    """The cells in which the claim is pending."""
    groups: Sequence[Group]
    helps: Mapping[int, int]
    """By cell: those that may be waited for, of those that are offered there."""
    offered: Mapping[int, int]
    left: int
    """The transitions that are not removed."""


def _merged(views: Views, mask: int) -> dict[View, int]:
    found: dict[View, int] = defaultdict(int)
    for view, on in views.items():
        found[view.through(mask)] |= on
    return found


def _sign(group: Group, view: View) -> int:
    for each in group:
        if sign := each.sign(view):
            return sign
    return 0


def _effect(views: Views, group: Group) -> tuple[int, int]:
    """The transitions on which it may rise, and those on which it falls."""
    changes, order = [[0, 0, 0], [0, 0, 0]], group[0].order
    for view, on in views.items():
        changes[bool(view.trails & order)][_sign(group, view)] |= on
    (_, rises, falls), (_, rises_later, falls_later) = changes
    rises |= rises_later & ~falls
    return rises, (falls | falls_later) & ~rises


def _parts(views: Sequence[View]) -> _Parts:
    cells = list(dict.fromkeys(cell for view in views for cell in view[:2]))
    edges = dict.fromkeys(ranking.Edge._make(view[:4]) for view in views)
    return list(ranking.levels(cells, list(edges)))


def _levels(parts: _Parts) -> Mapping[int, int]:
    return {cell: depth for depth, cells, _ in parts for cell in cells}


def _unordered(views: Sequence[View], tests: int, is_listed: bool) -> Iterator[Component]:
    """The plainest first."""
    falling = reduce(or_, (view.falls for view in views), 0)
    rising = reduce(or_, (view.rises for view in views), 0)
    yield from (Component(is_listed, 0, {0: term}, True) for term in bits(falling & ~rising))
    parts = _parts(views)
    yield Component(is_listed, tests, _levels(parts), False)
    chosen = {}
    for _, cells, edges in parts if falling else ():
        terms = reduce(or_, (x.relief for x in edges), 0) & ~reduce(
            or_, (x.rises for x in edges), 0
        )
        chosen.update(dict.fromkeys(cells, terms & -terms))
    yield Component(is_listed, tests, chosen, True)


class Elimination:
    def __init__(
        self, transitions: Transitions, masks: Masks, visit: Callable[[int], None]
    ) -> None:
        """`visit` is told how many views it is about to look at."""
        self._all, self._masks, self._visit = transitions, masks, visit
        self._views = (
            _merged(transitions.whole, masks.whole & ~ORDERS),
            _merged(transitions.each, masks.each) if masks.each else {},
        )
        self._region = self._reached()
        inside = (on for x, on in transitions.whole.items() if self._is_inside(x.source))
        self._start = reduce(or_, inside, 0)
        self._states = [offers for cell, offers in transitions.states if self._is_inside(cell)]
        self._helping = _merged(transitions.each, masks.helps)
        self.left = self._start
        self._groups: list[Group] = []
        while found := self._next():
            self._groups.append(found)

    def _is_inside(self, cell: int) -> bool:
        return cell & self._masks.region in self._region

    def _reached(self) -> frozenset[int]:
        mask, targets = self._masks.region, defaultdict[int, set[int]](set)
        for view in self._all.whole:
            targets[view.source & mask].add(view.target & mask)
        cells = {*targets, *(cell & mask for cell, _ in self._all.states)}
        pending = [cell for cell in cells if cell & TRIGGER]
        found = set(pending)
        while pending:
            fresh = targets[pending.pop()] - found
            found |= fresh
            pending += fresh
        return frozenset(found)

    def _next(self) -> Group | None:
        masks = (self._masks.whole & ~ORDERS, self._masks.each)
        for is_listed, every, tests in zip((False, True), self._views, masks, strict=True):
            views = {view: on for view, on in every.items() if on & self.left}
            for each in self._candidates(views, tests, is_listed) if views else ():
                self._visit(len(views))
                rises, falls = _effect(views, each)
                if falls & self.left and not rises & self.left:
                    self.left &= ~falls
                    return each
        return None

    def _items(self, views: Sequence[View], tests: int, order: int) -> Iterator[Component]:
        """Of a tuple that rises at none of the views."""
        while True:
            for each in _unordered(views, tests, True):
                self._visit(len(views))
                signs = [*map(each.sign, views)]
                if -1 in signs and 1 not in signs:
                    yield replace(each, order=order)
                    views = [view for view, sign in zip(views, signs, strict=True) if not sign]
                    break
            else:
                return

    def _in_order(self, views: Views, tests: int, order: int) -> Group:
        """A view that trails counts only in a transition that no other view removes."""
        excused, group = self.left, tuple[Component, ...]()
        while excused:
            seen = [
                x for x, on in views.items() if not x.trails & order or on & self.left & ~excused
            ]
            group = tuple(self._items(seen, tests, order))
            leading = (x for x in seen if not x.trails & order and _sign(group, x))
            removed = reduce(or_, (views[each] for each in leading), 0)
            if not excused & ~removed:
                return group
            excused &= removed
        return ()

    def _candidates(self, views: Views, tests: int, is_listed: bool) -> Iterator[Group]:
        yield from ((each,) for each in _unordered(list(views), tests, is_listed))
        for order in bits(tests & ORDERS):
            falling = reduce(or_, (view.falls for view in views), 0)
            yield from ((Component(True, 0, {0: term}, True, order),) for term in bits(falling))
            yield from filter(None, [self._in_order(views, tests, order)])

    def _helps(self, left: int) -> Mapping[int, int] | None:
        """By cell, the helps that are of no use there. None if a state is left without any."""
        if left & self._all.lapses:
            return None
        left &= ~self._all.unhelped
        views = [view for view, on in self._helping.items() if on & left and view.able]
        useless, is_changed = defaultdict[int, int](int), True
        while is_changed:
            is_changed = False
            for view in views:
                if more := (view.breaks | view.able & useless[view.target]) & ~useless[view.source]:
                    useless[view.source] |= more
                    is_changed = True
        mask = self._masks.helps
        for offers in self._states:
            if not any(able & mask & ~useless[cell & mask] for cell, able in offers):
                return None
        return useless

    @property
    def succeeds(self) -> bool:
        return self._helps(self.left) is not None

    def _left_by(self, groups: Sequence[Group]) -> int | None:
        """None if the rank may rise."""
        left = self._start
        for group in groups:
            rises, falls = _effect(self._views[group[0].is_listed], group)
            if rises & left:
                return None
            left &= ~falls
        return left

    def _suffices(self, groups: Sequence[Group]) -> bool:
        left = self._left_by(groups)
        return left is not None and self._helps(left) is not None

    def solution(self) -> Solution:
        """If it succeeds: with no needless component, and in few listings."""
        groups = self._groups
        for place, group in reversed([*enumerate(groups)]):
            for item in reversed(range(len(group))):
                rest = [*groups[place][:item], *groups[place][item + 1 :]]
                fewer = [*groups[:place], *[rest] * bool(rest), *groups[place + 1 :]]
                groups = fewer if self._suffices(fewer) else groups
        for place in reversed(range(1, len(groups))):
            joined = [*groups[place - 1], *groups[place]]
            fewer = [*groups[: place - 1], joined, *groups[place + 1 :]]
            if all(x.is_listed and x.order == joined[0].order for x in joined):
                groups = fewer if self._suffices(fewer) else groups
        left, mask = self._left_by(groups) or 0, self._masks.helps
        useless, offered = self._helps(left) or {}, defaultdict[int, int](int)
        for cell, able in (offer for offers in self._states for offer in offers):
            offered[cell & mask] |= able & mask
        for view in (x for x, on in self._helping.items() if on & left):
            offered[view.source] |= view.able
            offered[view.target] |= view.able & ~view.breaks
        helps = {cell: able & ~useless.get(cell, 0) for cell, able in offered.items()}
        return Solution(self._region, groups, helps, offered, left)
