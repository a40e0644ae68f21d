"""A false variant for each kind of obligation fails twice over: in `emit`, and in ACL2."""

import pytest

from tests.support.commands import BAKERY, RING, command, edited, with_acl2

TIE_BREAK = "(self.pos, self.index) < (other.pos, other.index)"
NOBLK = "not waiting or (not other.choosing and other.pos > self.pos)"
RING_NOBLK = "noblk(self):\n        return self.turn == self.index"
IDLE = "all(t.at(Ring.enter) for t in self.tasks)"
HELD = "held(self):\n        pass"
IMAGE = "Lock.free if self.at(Ring.enter) else Lock.held"

# The model, its edits, the claim that they break, and the obligation that ACL2 must reject.
VARIANTS = {
    "no tie-break": (BAKERY, [(TIE_BREAK, "self.pos < other.pos")], "exclusive", "/preserved"),
    "the specification as the paper prints it": (
        BAKERY,
        [("pos: int = 1\n    load: int = 1", "pos: int = 0\n    load: int = 0")],
        "as_mutex",
        "as_mutex/starts",
    ),
    "a wrong rank": (
        BAKERY,
        [("Bakery.chosen:\n                return 2", "Bakery.chosen:\n                return 1")],
        "as_mutex",
        "as_mutex/rank-falls",
    ),
    "a wrong nstrv": (
        BAKERY,
        [("(8 if needs_another_round", "(0 if needs_another_round")],
        "starvation",
        "starvation/nstrv-falls",
    ),
    "a wrong nlock": (
        BAKERY,
        [("1, self.pos, self.index)", "1, self.pos, 0)")],
        "deadlock",
        "deadlock/nlock-falls",
    ),
    "a noblk that does not unblock": (
        BAKERY,
        [(NOBLK, "not waiting or other.pos > self.pos")],
        "starvation",
        "starvation/noblk-unblocks",
    ),
    "a noblk that does not last": (
        BAKERY,
        [(NOBLK, "not waiting or not (other.choosing or other.pos_valid)")],
        "starvation",
        "starvation/noblk-stays",
    ),
    "an invariant that is false at the start": (
        RING,
        [("0 <= self.turn <", "0 < self.turn + len(self.tasks) - 1 and 0 <= self.turn <")],
        "turn_in_range",
        "turn_in_range/initially",
    ),
    "a step that raises": (
        RING,
        [("work(self):\n        pass", "work(self):\n        self.turn += 0 // self.turn")],
        "well_formed",
        "well_formed/steps-return",
    ),
    "an init that raises": (
        RING,
        [("self.turn = 0", "self.turn = 0 // (len(self.tasks) - 2)")],
        "well_formed",
        "well_formed/init-returns",
    ),
    "a deadlock": (
        RING,
        [("wait_until(self.turn == self.index)", "wait_until(self.turn == self.index > 0)")],
        "deadlock",
        "deadlock/some-task-runs",
    ),
    "a system-level noblk that does not unblock": (
        RING,
        [(RING_NOBLK, f"{RING_NOBLK} or self.index == 0")],
        "starvation",
        "starvation/noblk-unblocks",
    ),
    "a system-level noblk that does not last": (
        RING,
        [
            ("wait_until(self.turn == self.index", f"wait_until(self.turn == self.index or {IDLE}"),
            (RING_NOBLK, f"{RING_NOBLK} or {IDLE}"),
        ],
        "starvation",
        "starvation/noblk-stays",
    ),
    "a wrong starver": (
        RING,
        [("starver(self):\n        return self.turn", "starver(self):\n        return 0")],
        "starvation",
        "starvation/starver-runs",
    ),
    "a wrong system-level nstrv": (
        RING,
        [("self.tasks[self.turn].steps_left())", "0)")],
        "starvation",
        "starvation/nstrv-falls",
    ),
    "a wrong rank for recurs": (
        RING,
        [("return self.steps_left()", "return 1")],
        "leave",
        "leave/rank-falls",
    ),
    "a rank for recurs that others raise": (
        RING,
        [("return self.steps_left()", "return (self.steps_left(), self.turn)")],
        "leave",
        "leave/rank-stable",
    ),
    "a rank that others raise": (
        RING,
        [("return 1 if self.at(Ring.work) else 0\n", "return (self.steps_left(), self.turn)\n")],
        "as_lock",
        "as_lock/rank-stable",
    ),
    "a map that raises": (
        RING,
        [(IMAGE, "Lock.free if self.at(Ring.enter) or 0 // (self.turn - 1) else Lock.held")],
        "as_lock",
        "as_lock/returns",
    ),
    "a map that moves other tasks": (
        RING,
        [(IMAGE, "Lock.held if self.turn == self.index > 0 else Lock.free")],
        "as_lock",
        "as_lock/keeps-others",
    ),
    "a step that the specification lacks": (
        RING,
        [(HELD, f"{HELD}\n\n    @step\n    def rest(self):\n        pass")],
        "as_lock",
        "as_lock/matches",
    ),
    "a step that the specification blocks": (
        RING,
        [("t.at(Lock.held)", "t.at(Lock.free)")],
        "as_lock",
        "as_lock/unblocked",
    ),
}  # fmt: skip


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_wrong_model_fails_twice_over(variant, tmp_path):
    base, edits, claim, obligation = VARIANTS[variant]
    model, out = edited(base, tmp_path, *edits), tmp_path / "out"

    emitted = command("emit", model, "--out", out, "--no-infer", "--unchecked")
    assert emitted.status == 1
    verdict = emitted.claim(claim)
    assert verdict["verdict"] in ("refuted", "unproved")
    assert verdict["reason"]

    certified = with_acl2("certify", "--out", out)
    assert certified.status == 1
    verdict = certified.claim(claim)
    assert verdict["verdict"] in ("refuted", "unproved")
    assert "ACL2 rejected" in verdict["reason"]
    assert obligation in verdict["reason"]
    assert verdict["checkpoint"]


def test_a_false_claim_stops_only_what_rests_on_it(tmp_path):
    false = "\n    @invariant\n    def never_moves(self):\n        return self.turn == 0\n"
    model = edited(RING, tmp_path, ("steps_left())\n", f"steps_left())\n{false}"))
    for options in ((), ("--unchecked",)):
        ran = with_acl2("prove", model, "--out", tmp_path / "out", "--no-infer", *options)
        verdicts = ran.verdicts()
        assert ran.status == 1
        assert verdicts.pop("never_moves") in ("refuted", "unproved")
        assert set(verdicts.values()) == {"certified"}
        assert ran.claim("never_moves")["trace"]["tasks"] == 2
