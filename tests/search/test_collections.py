"""Models with sets, dicts and queues, from the search to what a trace shows."""

import random
from pathlib import Path

import pytest

from acl2gen import search
from acl2gen.report import text
from acl2gen.results import Verdict
from tests.search.test_against_cpython import FAIRNESS, assert_same_answers
from tests.support.sources import system_of

TWO_PHASE = (Path(__file__).parents[1] / "examples/two_phase.py").read_text()
EFFECTS = (
    "self.box.add(self.index)",
    "self.box.discard(choose(0, 1))",
    "self.box.remove(choose_from(self.box))",
    "choose_from(self.others).box.add(len(self.line) % 2)",
    "self.box = {1 - x for x in self.box}",
    "self.box |= {x for x in self.line}",
    "for t in self.others: t.box.clear()",
    "wait_until(len(self.line) < 2); self.line.append(self.index)",
    "wait_until(self.line); self.line.pop(0)",
    "self.seen[self.index] = bool(self.box)",
    "del self.seen[choose_from(k for k in self.seen if self.seen[k])]",
    "wait_until(self.seen[0])",
)
CONDITIONS = (
    "not self.box",
    "self.index in self.box",
    "len(self.line) == 2",
    "all(x == 0 for x in self.line)",
    "any(self.seen.values())",
    "max(self.box, default=0) >= sum(self.line)",
)


def random_text(seed):
    pick = random.Random(seed)
    lines = ["class A(Task):", " box: set[int] = set()", " line: Shared[list[int]] = []"]
    lines.append(" seen: Shared[dict[int, bool]] = {}")
    for number, effect in enumerate(pick.sample(EFFECTS, 4)):
        lines += [f" @action(fair={pick.choice(FAIRNESS)})", f" def a{number}(self):"]
        lines += [f"  wait_until({pick.choice(CONDITIONS)})"] * (pick.random() < 0.3)
        lines.append(f"  {effect}")
    for number, form in enumerate(("invariant", "eventually", "eventually(stays=True)")):
        lines += [f" @{form}", f" def c{number}(self):", f"  return {pick.choice(CONDITIONS)}"]
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(10, 30))
def test_a_random_model_gets_the_naive_searchs_answers(seed):
    system = system_of(random_text(seed))
    assert_same_answers(system, 2)
    assert search.simulate(system, 3, 10, seed).tasks == 3


def test_a_collection_that_grows_without_end_is_named():
    system = system_of("""
        class A(Task, progress=False):
            log: list[bool] = []
            seen: set[bool] = set()
            @action
            def note(self):
                self.log.append(True)
                self.seen.add(True)
    """)
    (claim,) = search.explore(system, 1, depth=40).claims
    assert claim.verdict is Verdict.BOUNDED and claim.reason.endswith("Still growing: log (to 40)")


def test_a_role_refines_a_specification():
    assert search.explore(system_of(TWO_PHASE), 3).verdict is Verdict.HOLDS


def test_a_roles_step_that_the_specification_lacks_is_refuted():
    hasty = TWO_PHASE.replace("all(w in self.ready for", "any(w in self.ready for")
    claim = next(x for x in search.hunt(system_of(hasty)).claims if x.name == "as_commit")
    lines = text.evidence_with_trace(claim).splitlines()
    assert "learn of workers[0]" in lines[0] and "no action of Commit can do that" in lines[0]
    assert lines[2].endswith("sent+={Message(kind='ready', sender=workers[0])}")
    assert lines[3].endswith("hear chose workers[0] ready+={workers[0]}")


def test_another_roles_move_must_leave_the_image_alone():
    early = "'aborted' if self.system.manager.outcome == 'abort' else self.stage"
    system = system_of(TWO_PHASE.replace("stage=self.stage", f"stage={early}"))
    claim = next(x for x in search.explore(system, 1).claims if x.name == "as_commit")
    assert "abort of manager, changes the image of workers[0]" in claim.reason
