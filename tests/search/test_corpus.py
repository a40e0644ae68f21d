"""The search against SPIN's figures for twenty algorithms, in verdicts.tsv and details.tsv."""

import csv
from functools import cache
from pathlib import Path

import pytest

from acl2gen import search
from acl2gen.results import Verdict
from acl2gen.search.breadth import BreadthFirst
from acl2gen.search.cycles import FairCycles
from acl2gen.search.limits import Limits
from acl2gen.trusted.frontend import load_models
from acl2gen.trusted.ir import ClaimKind
from tests.support.commands import released_model

HERE = Path(__file__).parent


def table(name):
    return list(csv.DictReader((HERE / name).read_text().splitlines(), delimiter="\t"))


ROWS = [a | b for a, b in zip(table("verdicts.tsv"), table("details.tsv"), strict=True)]
FINITE = [row for row in ROWS if row["finite"] == "yes"]


def label(row):
    return f"{row['name']}-{row['N']}"


@cache
def system_named(name):
    path = released_model("bakery" if name == "bakery_sumners" else name)
    return load_models([path])[0].systems[-1]


def shortest(claims):
    return min((str(len(claim.trace.steps)) for claim in claims), key=int, default="-")


@pytest.mark.parametrize("row", ROWS, ids=label)
def test_counts_verdicts_and_trace_lengths_equal_spins(row):
    system, finite = system_named(row["name"]), row["finite"] == "yes"
    found = search.explore(system, int(row["N"]), depth=None if finite else 20)

    def refuted(kind):
        return [c for c in found.claims if c.kind is kind and c.verdict is Verdict.REFUTED]

    def answer(kind):
        return "no" if refuted(kind) else "yes"

    (covered,) = found.explored
    assert covered.complete == finite
    assert covered.states == int(row["states" if finite else "states_within_20"])
    assert answer(ClaimKind.INVARIANT) == row["safe"]
    assert answer(ClaimKind.DEADLOCK) == row["deadlock_free"]
    assert answer(ClaimKind.STARVATION) == row["all_keep_stepping"]
    assert answer(ClaimKind.RECURS) == row["starvation_free"]
    assert not refuted(ClaimKind.REFINEMENT)
    assert shortest(refuted(ClaimKind.INVARIANT)) == row["shortest_safety_trace"]
    assert shortest(refuted(ClaimKind.DEADLOCK)) == row["shortest_deadlock_trace"]
    passed = Verdict.HOLDS if finite else Verdict.BOUNDED
    assert {claim.verdict for claim in found.claims} <= {passed, Verdict.REFUTED}


@pytest.mark.parametrize("row", FINITE, ids=label)
def test_transitions_and_starving_tasks_equal_spins(row):
    system, tasks = system_named(row["name"]), int(row["N"])
    space = BreadthFirst(system, tasks, Limits(), keep_edges=True)
    space.run()
    edges, _ = space.graph()
    cycles = FairCycles(space)

    def victims(step):
        dead = space.deadlock is not None
        return (
            ",".join(str(t) for t in range(tasks) if dead or cycles.without_steps(t, step)) or "-"
        )

    distinct = set(zip(edges.source, edges.mover, edges.target, strict=True))
    assert len(distinct) == int(row["transitions"])
    assert victims(None) == row["can_stop"]
    assert victims([step.recurs for step in system.steps].index(True)) == row["can_starve"]


@pytest.mark.parametrize("name", dict.fromkeys(row["name"] for row in ROWS))
def test_the_hunt_and_the_reduction_agree_with_spin(name):
    system = system_named(name)
    columns = {
        ClaimKind.INVARIANT: "safe",
        ClaimKind.DEADLOCK: "deadlock_free",
        ClaimKind.STARVATION: "all_keep_stepping",
        ClaimKind.RECURS: "starvation_free",
    }
    rows = [row for row in ROWS if row["name"] == name]
    false = {kind for kind, column in columns.items() if any(row[column] == "no" for row in rows)}
    if name == "shared_semaphore":
        false.add(ClaimKind.DEADLOCK)  # A lone task has no permit, and SPIN's rows start at two.
    hunted = search.hunt(system).claims
    refuted = {claim.name for claim in hunted if claim.verdict is Verdict.REFUTED}
    assert {claim.kind for claim in hunted if claim.name in refuted} == false
    for claim in search.decide_for_every_count(system).claims:
        assert (claim.verdict is Verdict.REFUTED) == (claim.name in refuted)
