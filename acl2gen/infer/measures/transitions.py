"""Turns samples into transitions over a vocabulary, and their solution into expressions."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import TypeVar

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.measures.abstraction import Use, Word, packed, width
from acl2gen.infer.measures.elimination import (
    ASCENDING,
    DESCENDING,
    FIRST_WORD,
    TRIGGER,
    Component,
    Masks,
    Solution,
    Transitions,
    View,
)
from acl2gen.infer.measures.mining import variables
from acl2gen.infer.measures.orderings import holds
from acl2gen.infer.measures.pending import EACH, Argued, Help, Pending
from acl2gen.infer.measures.ranking import bits
from acl2gen.infer.measures.sampled_steps import StepSamples
from acl2gen.infer.measures.trees import Test, expression
from acl2gen.search.program import values_in
from acl2gen.search.states import Array, Frame
from acl2gen.trusted import ir

_T = TypeVar("_T")
_ZERO = build.number(0)
_Hint = Callable[[ir.Expr], ir.Expr | None]
_Choices = dict[ir.Expr | None, list[tuple[ir.Expr, Help]]]
"""By their helper: helps, each with where it is waited for."""


def _offer(help: Help) -> ir.Expr:
    return build.and_(build.equal(EACH, help.helper), help.offered) if help.helper else help.offered


def _first_of(tests: Sequence[ir.Expr], values: Sequence[ir.Expr]) -> ir.Expr:
    """The last needs no test."""
    return build.by_case(zip(tests, values[:-1], strict=False), values[-1])


def _chosen(
    useful: _Choices, hint: _Hint
) -> tuple[ir.Expr, list[tuple[ir.Expr, Help]], list[ir.Expr]]:
    """One helper, when each help is its one, and the parts that a rank needs to go with them.

    A help lasts, so it can give way only to an earlier one, or to that of a lower task. The `hint`
    gives a task for the proof to consider, while it supposes that no task helps.
    """
    tests, helpers, helps, lowest = [], [], [], None
    for helper, options in useful.items():
        if not helper:
            offers = build.or_(*(where for where, _ in options))
            helper = lowest = build.fold(ir.FoldKind.MIN, ir.EACH, offers, EACH)
            some = build.fold(ir.FoldKind.ANY, ir.EACH, build.TRUE, offers)
            helper = build.if_(some, lowest, hint(offers) or lowest)
        inside = build.and_(build.at_most(_ZERO, helper), build.less(helper, build.COUNT))
        is_task = build.TRUE if lowest or helper is build.SELF else inside
        for where, help in options:
            tests.append(build.and_(is_task, build.substitute(where, {ir.EACH: helper})))
            helpers.append(helper)
            helps.append(help)
    if not helps:
        return build.SELF, [], []
    cases, rest = [], build.TRUE
    for test, help in zip((*tests[:-1], build.TRUE), helps, strict=True):
        cases.append((build.and_(rest, test), help))
        rest = build.and_(rest, build.not_(test))
    own = sum(bool(each.helper) for each in helps)
    kinds = list(dict.fromkeys((each.helper, each.names) for each in helps))
    places = [build.number(at) for at in range(len(helps))]
    ties = [_first_of(tests, places)] * (len(kinds) > 1)
    if lowest:
        first = _first_of(tests, [*[_ZERO] * own, lowest])
        ties = [_first_of(tests, places[: own + 1]), first, *ties * (len(helps) > own + 1)]
    helper = _first_of(tests, helpers[: own + 1])
    return helper, cases, [each for each in ties if not isinstance(each, ir.Const)]


def _is_kept(frame: Frame, stride: int) -> Array:
    return (frame.rows + frame.bindings[ir.SELF]) % stride == 0  # type: ignore[no-any-return]


def _from_each_task(frame: Frame) -> Frame:
    """Each entry, once for every task."""
    tasks = frame.states.tasks
    spread = frame.take(np.arange(len(frame)).repeat(tasks))
    each = np.tile(np.arange(tasks), len(frame))
    return replace(spread, bindings={**spread.bindings, ir.EACH: each})


class Encoding:
    def __init__(self, pending: Pending, words: Sequence[Word | Help]) -> None:
        """Earlier words are preferred."""
        self._pending = pending
        self.words: dict[int, Word | Help] = {}
        """By their masks."""
        self._tests = {TRIGGER: pending.trigger}
        self._terms: dict[int, ir.Expr] = {}
        self._helps: dict[int, Help] = {}
        place = FIRST_WORD
        for word in words:
            size = 1 if isinstance(word, Help) else width(word.expr)
            self.words[mask := (1 << size) - 1 << place] = word
            place += size
            if isinstance(word, Help):
                self._helps[mask] = word
            else:
                (self._tests if word.use is Use.TEST else self._terms)[mask] = word.expr
        every = (self._tests | self._terms).items()
        self.of_whole = sum(mask for mask, expr in every if ir.EACH not in variables(expr))
        self.of_each = sum(mask for mask, _ in every) - self.of_whole
        self.helps = sum(self._helps)
        self.transitions = Transitions()
        self.moves: list[int] = []
        """That of each transition."""
        self._known: set[tuple[View, frozenset[View], int]] = set()

    def copy(self) -> "Encoding":
        twin = copy(self)
        twin.transitions, twin.moves = self.transitions.copy(), [*self.moves]
        twin._known = set()
        return twin

    def narrowed(self, active: int) -> "Encoding":
        """Without the other words."""

        def kept(words: Mapping[int, _T]) -> dict[int, _T]:
            return {mask: word for mask, word in words.items() if mask & active}

        twin = self.copy()
        twin.transitions, twin.words = self.transitions.through(active), kept(self.words)
        twin._tests, twin._terms = kept(self._tests), kept(self._terms)
        twin._helps = kept(self._helps)
        return twin

    def absorb(self, samples: StepSamples, budget: Budget) -> None:
        pending, tasks = self._pending, samples.states.tasks
        points = samples.points(pending.subjects, pending.is_impersonal, expanded=True)
        points = points.take(pending.inside(points).nonzero()[0])
        # Few states may be pending, so there are many, and they are thinned out here.
        stride = 1 + len(points) * tasks**2 // tuning.MOST_VIEWS_PER_SAMPLE
        points = points.take((_is_kept(points, stride) & ~holds(pending.met, points)).nonzero()[0])
        links = samples.links(pending.subjects, pending.is_impersonal)
        links = links.take(_is_kept(links.before, stride))
        links = links.take(pending.inside(links.before) & pending.inside(links.after))
        links = links.take(~pending.ends(links))
        entries = (len(points) + 2 * len(links.mover)) * tasks
        budget.spend(entries * (1 + len(self.words) / 100) / tuning.ENTRIES_PER_UNIT)
        self._add_states(_from_each_task(points))
        before, after = _from_each_task(links.before), _from_each_task(links.after)
        each, mover = before.bindings[ir.EACH], links.mover.repeat(tasks)
        old, new, move = self._offers(before), self._offers(after), links.move.repeat(tasks)
        breaks = {
            mask: old[mask] & (~new[mask] | (each == mover) & np.isin(move, list(help.moves)))
            for mask, help in self._helps.items()
        }
        terms = [*self._terms.values()]
        values = [*zip(self._terms, values_in(before, terms), values_in(after, terms), strict=True)]
        planes = (
            {mask: (now > was) & (now > 0) for mask, was, now in values},
            {mask: (now < was) & (was > 0) for mask, was, now in values},
            {DESCENDING: each < mover, ASCENDING: each > mover},
            old,
            breaks,
        )
        columns = (
            self._cells(before),
            self._cells(after),
            *(self._bits(x, before) for x in planes),
        )
        views = list(map(View._make, zip(*columns, strict=True)))
        met = 2 * holds(pending.met, links.before) + holds(pending.met, links.after)
        for at, (stage, taken) in enumerate(zip(met.tolist(), links.move.tolist(), strict=True)):
            self._add_transition(views[at * tasks : (at + 1) * tasks], stage, taken)

    def _add_states(self, frame: Frame) -> None:
        cells, tasks = self._cells(frame), frame.states.tasks
        offers = list(zip(cells, self._bits(self._offers(frame), frame), strict=True))
        for at in range(0, len(cells), tasks):
            offered = frozenset([each for each in offers[at : at + tasks] if each[1]])
            self.transitions.states[cells[at] & self.of_whole, offered] = None

    def _add_transition(self, views: Sequence[View], met: int, move: int) -> None:
        whole, each = views[0].through(self.of_whole), frozenset(views)
        if (whole, each, met) in self._known:
            return
        self._known.add((whole, each, met))
        found, bit = self.transitions, 1 << len(self.moves)
        self.moves.append(move)
        found.whole[whole] = found.whole.get(whole, 0) | bit
        for view in views:
            if not view.is_idle:
                found.each[view] = found.each.get(view, 0) | bit
        found.lapses |= bit * (met == 2)
        found.unhelped |= bit * (met > 0)

    def _offers(self, frame: Frame) -> dict[int, Array]:
        offers = values_in(frame, [_offer(each) for each in self._helps.values()])
        return dict(zip(self._helps, offers, strict=True))

    @staticmethod
    def _bits(planes: Mapping[int, Array], frame: Frame) -> list[int]:
        return packed({mask.bit_length() - 1: x for mask, x in planes.items()}, len(frame))

    def _cells(self, frame: Frame) -> list[int]:
        planes = {}
        for mask, values in zip(
            self._tests, values_in(frame, [*self._tests.values()]), strict=True
        ):
            for shift, bit in enumerate(bits(mask)):
                planes[bit] = values if values.dtype == bool else values >> shift & 1
        return self._bits(planes, frame)

    def _table(self, table: Mapping[int, ir.Expr], mask: int, default: ir.Expr) -> ir.Expr:
        tests = [Test(expr, own) for own, expr in self._tests.items() if own & mask]
        return expression(table, tests, default)

    def _value(self, component: Component) -> ir.Expr:
        spelt = (lambda x: self._terms.get(x, _ZERO)) if component.has_terms else build.number
        table = {cell: spelt(value) for cell, value in component.values.items()}
        return self._table(table, component.tests, _ZERO)

    def _useful(self, solution: Solution, mask: int) -> _Choices:
        """Each help with where it is waited for. Those that any task may give come last."""
        found: _Choices = {}
        for bit, help in sorted(
            self._helps.items(), key=lambda x: (not x[1].helper, not x[1].names)
        ):
            cells = (cell for cell, offered in solution.offered.items() if offered & bit)
            table = {x: build.const(ir.BOOL, solution.helps[x] & bit) for x in cells}
            if build.TRUE in table.values():
                where = build.and_(help.offered, self._table(table, mask, build.FALSE))
                found.setdefault(help.helper, []).append((where, help))
        return found

    def argued(self, solution: Solution, masks: Masks, hint: _Hint) -> Argued:
        parts: list[ir.Expr] = []
        listings = []
        for group in solution.groups:
            parts += map(self._value, group)
            if group[0].is_listed:
                is_descending = group[0].order == DESCENDING
                listings.append(ir.Listing(len(parts) - len(group), len(parts), is_descending))
        helper, cases, ties = _chosen(self._useful(solution, masks.helps), hint)
        parts += (build.if_(self._pending.met, _ZERO, x) for x in ties if solution.left)
        rank = ir.Measure(tuple(parts) or (_ZERO,), build.SPAN, listings=tuple(listings))
        return Argued(self._region(solution, masks.region), rank, helper, cases)

    def _region(self, solution: Solution, mask: int) -> ir.Expr:
        seen = [cell for view in self.transitions.whole for cell in view[:2]]
        cells = (cell & mask for cell in (*seen, *(cell for cell, _ in self.transitions.states)))
        table = {x: build.const(ir.BOOL, x in solution.region) for x in cells if not x & TRIGGER}
        if build.FALSE not in table.values() and table:
            return build.TRUE
        return build.or_(self._pending.trigger, self._table(table, mask & ~TRIGGER, build.FALSE))
