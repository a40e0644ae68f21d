"""The graph algorithms under the inference of measures, against brute force."""

import random
from functools import reduce
from operator import or_

import pytest

from acl2gen.infer import build
from acl2gen.infer.budget import Budget
from acl2gen.infer.measures import trees
from acl2gen.infer.measures.ranking import Edge, Graph, Knot, rank
from acl2gen.infer.measures.selection import coarsen, select
from acl2gen.trusted import ir

HELPERS, TERM = (1 << 8, 1 << 9), 1 << 10
BOTH = sum(HELPERS)


def graph_of(edges, marked=None):
    nodes = sorted({end for edge in edges for end in edge[:2]})
    return Graph(
        dict.fromkeys(nodes, BOTH),
        dict.fromkeys(nodes if marked is None else marked),
        dict.fromkeys(Edge(*edge) for edge in edges),
        BOTH,
    )


def reached(edges, start):
    found = {start}
    while fresh := {edge[1] for edge in edges if edge[0] in found} - found:
        found |= fresh
    return found


@pytest.mark.parametrize("seed", range(4))
def test_a_graph_is_ranked_just_when_no_fair_cycle_leads_to_a_marked_node(seed):
    draw, outcomes = random.Random(seed), set()
    for _ in range(100):
        edges = [(draw.randrange(7), draw.randrange(7), 0, draw.choice(HELPERS)) for _ in range(9)]
        goal = edges[0][1]
        inside = [edge for edge in edges if goal in reached(edges, edge[1])]
        is_fair = any(
            len(excuses) == 2
            for node in range(7)
            for part in [{x for x in reached(inside, node) if node in reached(inside, x)}]
            for excuses in [{edge[3] for edge in inside if {*edge[:2]} <= part}]
        )
        ranks = rank(graph_of(edges, [goal]))
        outcomes.add(is_fair)
        assert isinstance(ranks, Knot) == is_fair
        for source, target, _, excuse in () if is_fair else inside:
            old, new = ranks[source], ranks[target]
            assert new.path < old.path or (new == old and old.helpers & excuse)
    assert outcomes == {False, True}


def test_a_cycle_is_ranked_by_a_term_only_if_that_never_rises_in_it():
    assert rank(graph_of([(0, 1, 0, TERM), (1, 0, 0, 0)]))[1].path == (0, TERM, 1)
    assert isinstance(rank(graph_of([(0, 1, 0, TERM), (1, 0, TERM, 0)])), Knot)


def test_a_helper_that_may_be_blocked_is_not_waited_for():
    graph = graph_of([(0, 0, 0, HELPERS[0])])
    assert rank(graph)[0].helpers == HELPERS[0]
    graph.able[0] = HELPERS[1]
    assert isinstance(rank(graph), Knot)


def test_only_the_tests_that_matter_are_selected():
    # Bits 2 and 4 count down from 3. The others are noise.
    counter = (0, 4, 16, 20)
    noise = [each for each in range(32) if not each & 20]
    steps = zip(counter[1:], counter, strict=False)
    graph = graph_of([(a | x, b | y, 0, 0) for a, b in steps for x in noise for y in noise])
    candidates = [*HELPERS, 1, 2, 4, 8, 16]
    assert select(graph, candidates, Budget(1000)) == HELPERS[0] | 4 | 16
    assert isinstance(select(graph, candidates[:-1], Budget(1000)), Knot)


def test_a_test_is_dropped_in_the_branch_that_does_not_need_it():
    graph = graph_of([(0b11, 0b01, 0, 0), (0b01, 0b00, 0, 0), (0b01, 0b10, 0, 0)])
    cell = coarsen(graph, [0b01, 0b10], Budget(1000)).cell
    assert cell(0b00) == cell(0b10)
    assert cell(0b01) != cell(0b11)


@pytest.mark.parametrize("seed", range(4))
def test_a_tree_gives_each_row_of_its_table(seed):
    draw, colour = random.Random(seed), ir.EnumType("Colour", ("A", "B", "C", "D"))
    fields = [ir.Field("x", colour, build.SPAN), *(ir.Field(x, ir.BOOL, build.SPAN) for x in "yz")]
    tests = [trees.Test(build.read(x), mask) for x, mask in zip(fields, (3, 4, 8), strict=True)]
    rows = draw.sample(range(reduce(or_, (each.mask for each in tests)) + 1), 11)
    table = {row: build.number(draw.randrange(3)) for row in rows}
    tree = trees.expression(table, tests, build.number(0))
    for row, result in table.items():
        values = {each.expr: build.const(each.expr.type, each.value(row)) for each in tests}
        assert build.rewrite(tree, lambda expr, values=values: values.get(expr, expr)) is result
