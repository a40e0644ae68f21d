"""Turns samples into a graph over a vocabulary, and the ranks of that graph into expressions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from acl2gen.infer import build, tuning
from acl2gen.infer.budget import Budget
from acl2gen.infer.measures.orderings import Guess, Ordering
from acl2gen.infer.measures.ranking import Edge, Graph, Rank, bits
from acl2gen.infer.measures.sampled_steps import Links, StepSamples
from acl2gen.infer.measures.trees import Test, expression
from acl2gen.search.program import values_in
from acl2gen.search.states import Array, Frame
from acl2gen.trusted import ir

_ZERO = build.number(0)


class Use(Enum):
    TEST = auto()
    """A boolean or an enum, to branch on."""
    TERM = auto()
    """An integer that may count down."""
    HELPER = auto()
    """A task whose steps may be waited for."""


class Word(NamedTuple):
    use: Use
    expr: ir.Expr


@dataclass(frozen=True)
class EdgeSample:
    """The first sample that gave an edge."""

    step: int
    """That of the task that moves, or is blocked."""
    own: bool


def width(word: ir.Expr) -> int:
    kind = word.type
    return max(1, (len(kind.members) - 1).bit_length()) if isinstance(kind, ir.EnumType) else 1


def packed(planes: Mapping[int, Array], size: int) -> list[int]:
    """For each entry, the integer that has each plane's value at that plane's bit."""
    matrix = np.zeros((max(planes, default=0) + 1, size), bool)
    for place, values in planes.items():
        matrix[place] = values
    rows = np.packbits(matrix, axis=0, bitorder="little")
    data, step = rows.T.tobytes(), len(rows)
    return [int.from_bytes(data[at : at + step], "little") for at in range(0, len(data), step)]


class Abstraction:
    def __init__(self, ordering: Ordering, words: Sequence[Word]) -> None:
        """Earlier words are preferred."""
        self.ordering = ordering
        self._places: dict[Use, dict[ir.Expr, int]] = {use: {} for use in Use}
        self.words: dict[int, Word] = {}
        """By their masks."""
        place = 0
        for word in words:
            self._places[word.use][word.expr] = place
            self.words[(1 << width(word.expr)) - 1 << place] = word
            place += width(word.expr)
        self._able = [ordering.able(each) for each in self._places[Use.HELPER]]
        self.graph = Graph({}, {}, {}, sum(1 << at for at in self._places[Use.HELPER].values()))
        self.origins: dict[Edge, EdgeSample] = {}
        self._given = 1 << place
        self.always = self._given if ordering.given else 0
        """The bit of the user's own measure, which takes the place of all terms."""

    def tests(self, active: int) -> list[Test]:
        chosen = ((mask, word) for mask, word in self.words.items() if mask & active)
        return [Test(word.expr, mask) for mask, word in chosen if word.use is Use.TEST]

    def absorb(self, samples: StepSamples, budget: Budget) -> None:
        ordering, graph = self.ordering, self.graph
        points, links = ordering.points(samples), ordering.links(samples)
        entries = len(points) + 3 * len(links.mover)
        budget.spend(entries / tuning.ENTRIES_PER_UNIT + len(self.words) / tuning.WORDS_PER_UNIT)
        marked, *able = values_in(points, (ordering.marked, *self._able))
        planes = dict(zip(self._places[Use.HELPER].values(), able, strict=True))
        rows = zip(self._nodes(points), packed(planes, len(points)), marked.tolist(), strict=True)
        for node, helpers, is_marked in rows:
            graph.able[node] = graph.able.get(node, helpers) & helpers
            if is_marked:
                graph.marked[node] = None
        before = links.before
        steps = samples.states.columns[ir.LOC][links.mover, before.rows].tolist()
        own = links.is_own.tolist()
        ends = (self._nodes(before), self._nodes(links.after))
        for entry, found in enumerate(zip(*ends, *self._changes(links), strict=True)):
            if found not in graph.edges:
                origin = EdgeSample(steps[entry], own[entry])
                for edge in self._edges(Edge._make(found)):
                    graph.edges[edge] = None
                    self.origins.setdefault(edge, origin)

    def _edges(self, edge: Edge) -> list[Edge]:
        """Levels cannot be added to the user's measure: where it does not fall, there is a loop."""
        if not self.ordering.given or edge.relief & self._given:
            return [edge]
        excused = 0 if edge.rises else edge.relief
        stuck = (edge.target, edge.source) if excused else (edge.target,)
        link = Edge(edge.source, edge.target, 0, self._given)
        return [link, *(Edge(node, node, 0, excused) for node in stuck)]

    def _nodes(self, frame: Frame) -> list[int]:
        tests, planes = self._places[Use.TEST], {}
        for (expr, place), values in zip(tests.items(), values_in(frame, [*tests]), strict=True):
            for bit in range(width(expr)):
                planes[place + bit] = values if expr.type is ir.BOOL else values >> bit & 1
        return packed(planes, len(frame))

    def _changes(self, links: Links) -> tuple[list[int], list[int]]:
        def both(exprs: Sequence[ir.Expr]) -> list[tuple[Array, Array]]:
            old, new = values_in(links.before, exprs), values_in(links.after, exprs)
            return list(zip(old, new, strict=True))

        def moves(exprs: Sequence[ir.Expr]) -> list[tuple[Array, Array]]:
            return [((new > old) & (new > 0), (new < old) & (old > 0)) for old, new in both(exprs)]

        rises, relief, size = {}, {}, len(links.mover)
        if self.ordering.given:
            up = down = np.zeros(size, bool)
            for higher, lower in moves(self.ordering.given.parts):
                up, down = up | higher & ~down, down | lower & ~up
            place = self._given.bit_length() - 1
            rises[place], relief[place] = up, down
        else:
            terms = self._places[Use.TERM]
            for place, (up, down) in zip(terms.values(), moves([*terms]), strict=True):
                rises[place], relief[place] = up, down
        helpers = self._places[Use.HELPER]
        for place, (old, new) in zip(helpers.values(), both([*helpers]), strict=True):
            relief[place] = (old == new) & (old != links.mover)
        return packed(rises, size), packed(relief, size)

    def guess(self, ranks: Mapping[int, Rank | None], active: int) -> Guess:
        """Expressions that give each node its rank, or say that it needs none."""
        tests = self.tests(active)
        free = {node: build.const(ir.BOOL, rank is None) for node, rank in ranks.items()}
        ranked = {node: rank for node, rank in ranks.items() if rank}
        helpers = {node: self.words[next(bits(each.helpers))].expr for node, each in ranked.items()}
        helper = expression(helpers, tests, self.words[next(bits(self.graph.helpers))].expr)
        measure = self.ordering.given or self._measure(ranked, tests)
        return Guess(measure, expression(free, tests, build.TRUE), helper)

    def _measure(self, ranks: Mapping[int, Rank], tests: Sequence[Test]) -> ir.Measure:
        rows = {node: self._spelt(rank.path) for node, rank in ranks.items()}
        parts = []
        for place in range(max(map(len, rows.values()), default=0)):
            table = {
                node: row[place] if place < len(row) else _ZERO
                for node, row in rows.items()
                if place < len(row) or ranks[node].loops
            }
            parts.append(expression(table, tests, _ZERO))
        return build.measure(*([x for x in parts if not isinstance(x, ir.Const)] or [_ZERO]))

    def _spelt(self, path: Sequence[int]) -> list[ir.Expr]:
        row = [build.number(path[0])]
        for terms, level in zip(path[1::2], path[2::2], strict=True):
            row += [*(self.words[bit].expr for bit in bits(terms)), build.number(level)]
        return row
