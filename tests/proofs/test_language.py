"""Each construct of the language is certified, and ACL2 rejects a false variant of each rule."""

import pytest

from tests.support.commands import ROOT, command, edited, gallery_model, with_acl2, write_model

DEPOT, LIVELY, LISTED, BY_MOVES, HELD = (
    ROOT / f"tests/proofs/models/{name}.py"
    for name in ("depot", "lively", "listed_ranks", "by_moves", "held_specs")
)
BAKERY, SEMAPHORE, PROBE, SNOOPING = (
    gallery_model(name)
    for name in ("bakery_loops", "counting_semaphore", "termination_probe", "mesi_snooping")
)
TWO_PHASE, STORE = gallery_model("two_phase"), gallery_model("sharded_store")


@pytest.mark.parametrize(
    "model", [DEPOT, LIVELY, LISTED, BY_MOVES, HELD], ids=lambda each: each.stem
)
def test_every_claim_is_certified(model, tmp_path):
    ran = with_acl2("prove", model, "--out", tmp_path, "--no-infer")
    assert {each["verdict"] for each in ran.document["systems"]} == {"certified"}, ran.out
    assert ran.status == 0


def test_the_published_bakery_goes_through_sumners_macros(tmp_path):
    assert command("emit", BAKERY, "--out", tmp_path, "--no-infer").status == 0
    book = (tmp_path / "looping-bakery/progress.lisp").read_text()
    assert "(def-valid-tr-system looping-bakery/starvation)" in book


# The model, its system, the edits, the claim that they break, its verdict, and what ACL2 rejects.
VARIANTS = {
    "a broadcast that misses": (
        SNOOPING, "SnoopingCache",
        [('in ("shared", "invalid"):\n', 'in ("invalid",):\n')],
        "owner_is_alone", "refuted", "/preserved",
    ),
    "a write to another task that is lost": (
        DEPOT, "Purse", [(".coins += 1", ".coins += 2")], "coins_are_kept", "refuted", "/preserved",
    ),
    "an assumption that is dropped": (
        DEPOT, "Named", [("self.name != other.name", "self.name >= 0")],
        "at_most_three", "refuted", "at_most_three/preserved",
    ),
    "a parameter that may be too small": (
        DEPOT, "Depot", [("parameter(2)", "parameter(0)")],
        "as_stock", "refuted", "as_stock/starts",
    ),
    "an action that the specification lacks": (
        DEPOT, "Depot", [("self.level -= 1", "self.level = 0")],
        "as_stock", "refuted", "as_stock/matches",
    ),
    "a queue that is served from the wrong end": (
        HELD, "Staged", [("self.front.pop(0)", "self.front.pop()")],
        "as_fifo", "refuted", "as_fifo/matches",
    ),
    "a deletion that loses other keys": (
        HELD, "Cached", [("self.dirty.pop(key, None)", "self.dirty.clear()")],
        "as_store", "unproved", "as_store/matches",
    ),
    "a commit that not all have prepared for": (
        TWO_PHASE, "TwoPhase", [("all(w in self.ready", "any(w in self.ready")],
        "agree", "refuted", "/preserved",
    ),
    "a role's step that the specification blocks": (
        TWO_PHASE, "TwoPhase", [('t.stage in ("prepared", "committed")', 't.stage == "prepared"')],
        "as_commit", "refuted", "as_commit/matches",
    ),
    "a key that is handed over and kept": (
        STORE, "Shard", [("self.data.pop(key)", "self.data[key]")],
        "one_owner", "refuted", "/preserved",
    ),
    "some finish and the rest are blocked": (
        DEPOT, "Relay", [("self.index - 1].done)", "self.index - 1].done and self.index != 1)")],
        "deadlock", "refuted", "deadlock/some-task-runs",
    ),
    "a task that rests while it blocks": (
        BAKERY, "LoopingBakery", [('step("critical")', 'step("critical", fair=False)')],
        "starvation", "refuted", "starvation/rests-aside",
    ),
    "a semaphore with weak fairness": (
        SEMAPHORE, "CountingSemaphore", [(', fair="strong"', "")], "served", "refuted", "served/",
    ),
    "a helper that need not move": (
        PROBE, "Node", [("@action\n    def forward", "@action(fair=False)\n    def forward")],
        "detected", "refuted", "detected/has-helper",
    ),
    "a rank that does not fall": (
        PROBE, "Node", [("1 + next_fails if", "1 if")],
        "detected", "unproved", "detected/rank-falls",
    ),
    "a pending region that the trigger is outside": (
        LIVELY, "Countdown", [("other.left > 0\n", "other.left > 1\n")],
        "agree", "unproved", "agree/begins",
    ),
    "a pending region that a step leaves": (
        LIVELY, "Stages",
        [("    @eventually(after=lambda self: self.stage == 2)",
          "    def pending_of_whole_way(self):\n        return self.stage == 1\n\n"
          "    @eventually(after=lambda self: self.stage == 2)")],
        "whole_way", "unproved", "whole_way/pends",
    ),
    "a claim that does not stay": (
        LIVELY, "Party", [("def chat(self):\n        pass", "def chat(self):\n"
                           "        wait_until(all(g.is_served for g in self.tasks))\n"
                           "        self.is_served = False")],
        "all_are_served", "refuted", "all_are_served/lasts",
    ),
    "tasks that are listed in the wrong order": (
        LISTED, "Borrowing", [("reversed(self.tasks)", "self.tasks")],
        "runs_out", "unproved", "runs_out/rank-falls",
    ),
    "positions that are listed in the wrong order": (
        LISTED, "Jobs", [("return self.jobs\n", "return self.jobs[::-1]\n")],
        "is_done", "unproved", "is_done/rank-falls",
    ),
    "a strong move that never comes free": (
        BY_MOVES, "Spinning", [("self.locked = False", "pass")],
        "critical", "refuted", "comes_free/",
    ),
    "an image that stops where it may not": (
        BY_MOVES, "Slow", [("@step\n    def prepare", "@step(fair=False)\n    def prepare")],
        "as_worker", "refuted", "as_worker/has-helper",
    ),
    "a wait that no choice gets through": (
        BY_MOVES, "Doubling", [("self.x + 2", "2 * self.x + 1"), ("k + k > ", "k + k == ")],
        "deadlock", "refuted", "deadlock/some-task-runs",
    ),
    "a claim that raises": (
        LIVELY, "Stages", [("1 // self.divisor >= 0", "1 // (self.divisor - 1) >= 0")],
        "second", "refuted", "second/returns",
    ),
}  # fmt: skip


def alone(system, source):
    """The source without the classes that the system does not name."""
    head, *classes = source.split("\nclass ")
    wanted = next(each for each in classes if each.startswith(f"{system}("))
    return "\nclass ".join([head, *(x for x in classes if x.partition("(")[0] in wanted)])


def assert_acl2_rejects(out, claim, system, obligation):
    certified = with_acl2("certify", "--out", out)
    found = certified.claim(claim, system)
    assert (certified.status, found["verdict"] == "certified") == (1, False)
    assert "ACL2 rejected" in found["reason"]
    assert obligation in found["reason"]


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_wrong_model_fails_twice_over(variant, tmp_path):
    base, system, edits, claim, verdict, obligation = VARIANTS[variant]
    model, out = edited(base, tmp_path, *edits), tmp_path / "out"
    if base in (DEPOT, LIVELY, LISTED, BY_MOVES, HELD):
        model.write_text(alone(system, model.read_text()))
    emitted = command("emit", model, "--out", out, "--no-infer", "--unchecked")
    assert emitted.claim(claim, system)["verdict"] == verdict
    assert_acl2_rejects(out, claim, system, obligation)


ALTERNATION = """
from acl2gen import Shared, Task, eventually, step, wait_until

class Alternation(Task, tasks=2):
    turn: Shared[int] = 0

    async def run(self):
        while True:
            await step("idle", fair=False)
            await step("wait")
            wait_until(self.turn == self.index)
            await step("critical")
            self.turn = 1 - self.index

    @eventually(after=lambda self: self.at("wait"))
    def served(self):
        return self.at("critical")
"""


def test_strict_alternation_is_no_fair_lock(tmp_path):
    model, out = write_model(tmp_path, ALTERNATION), tmp_path / "out"
    emitted = command("emit", model, "--out", out, "--no-infer", "--unchecked")
    for claim in ("served", "starvation"):
        assert emitted.claim(claim)["verdict"] == "refuted"
        assert_acl2_rejects(out, claim, None, f"{claim}/")


RESTING = """
class Resting(Task):
    @step(fair=False)
    def idle(self):
        pass

    @step(recurs=True)
    def work(self):
        pass
"""


def test_a_step_that_need_not_be_reached_does_not_recur(tmp_path):
    model, out = write_model(tmp_path, RESTING), tmp_path / "out"
    emitted = command("emit", model, "--out", out, "--no-infer", "--unchecked")
    assert emitted.claim("work")["verdict"] == "refuted"
    assert_acl2_rejects(out, "work", None, "work/has-helper")


RARE_STUTTER = """
class Rare(Task):
    x: int = 0

    @step
    def count(self):
        if self.x < 5000 or choose(True, False):
            self.x += 1
"""


def test_a_stutter_that_short_runs_miss_is_no_fault(tmp_path):
    ran = with_acl2("prove", write_model(tmp_path, RARE_STUTTER), "--out", tmp_path / "out")
    assert set(ran.verdicts().values()) == {"certified"}, ran.out


def test_a_step_of_eighty_ifs_is_certified(tmp_path):
    tests = "".join(f"        if self.n > {each}:\n            self.n -= 1\n" for each in range(80))
    source = (
        "class Ifs(Task, progress=False):\n    n: int = 0\n"
        f"    @step\n    def lower(self):\n{tests}"
        "    @step\n    def lift(self):\n        self.n += 5\n"
        "    @invariant\n    def natural(self):\n        return self.n >= 0\n"
    )
    ran = with_acl2("prove", write_model(tmp_path, source), "--out", tmp_path / "out")
    assert set(ran.verdicts().values()) == {"certified"}, ran.out
