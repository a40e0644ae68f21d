"""With nothing written, `@eventually` and starvation are proved, and what is printed pastes."""

import pytest

from acl2gen.diagnostics import ModelError
from acl2gen.infer import Cause, infer
from acl2gen.smt.proof import prove_system
from acl2gen.trusted.meaning.theory import Theories
from tests.support.commands import with_acl2, write_model
from tests.support.sources import system_of

IMPORTS = "from acl2gen import *\n"
SPIN_LOCK = """
class Lock(Task):
    locked: Shared[bool] = False

    async def run(self):
        while True:
            await step("idle", fair=False)
            await step("acquire", fair="strong")
            wait_until(not self.locked)
            self.locked = True
            await step("critical")
            self.locked = False

    @eventually(after=lambda self: self.at("acquire"))
    def served(self):
        return self.at("critical")
"""
COUNTDOWN = """
class Bit(Task, progress=False):
    one: bool = True
    cursor: Shared[int] = 0

    @action
    def flip(self):
        wait_until(self.cursor == self.index)
        self.cursor = 0 if self.one else self.cursor + 1
        self.one = not self.one

    @eventually(stays=True)
    def overflows(self):
        return self.cursor == len(self.tasks)
"""
RETRYING = """
class Adder(Task):
    total: Shared[int] = 0

    async def run(self):
        while True:
            await step("read")
            seen = self.total
            await step("swap")
            if self.total == seen:
                self.total = seen + 1
                break

    @eventually
    def finishes(self):
        return self.at("finished")
"""
TOKEN = """
class Ring(Task):
    token: Shared[int] = 0
    wants: bool = False

    @action(fair=False)
    def ask(self):
        self.wants = True

    @action
    def use(self):
        wait_until(self.wants and self.token == self.index)
        self.wants, self.token = False, (self.token + 1) % len(self.tasks)

    @action
    def forward(self):
        wait_until(not self.wants and self.token == self.index)
        self.token = (self.token + 1) % len(self.tasks)

    @eventually(after=lambda self: self.wants)
    def served(self):
        return not self.wants
"""
FLICKER = """
class Lamp(Task, progress=False):
    fuel: int = 0
    lit: bool = False

    def init(self):
        self.fuel = choose_int(0)

    @action(fair=False)
    def light(self):
        wait_until(self.fuel > 0)
        self.fuel, self.lit = self.fuel - 1, True

    @action
    def go_out(self):
        self.lit = False

    @eventually(stays=True)
    def is_dark(self):
        return not self.lit
"""
VOTING = """
class Boss(Role):
    @action
    def decide(self):
        wait_until(all(w.voted for w in self.system.workers))
        self.system.decided = True


class Worker(Role):
    voted: bool = False

    @action
    def vote(self):
        self.voted = True


class Vote(System, progress=False):
    boss: Boss
    workers: Many[Worker]
    decided: bool = False

    @eventually
    def decides(self):
        return self.decided
"""
TICKETS = """
class Lock(Task):
    next: Shared[int] = 0
    serving: Shared[int] = 0

    async def run(self):
        while True:
            await step("idle", fair=False)
            ticket = self.next
            self.next += 1
            await step("wait")
            wait_until(self.serving == ticket)
            await step("critical")
            self.serving += 1

    @eventually(after=lambda self: self.at("wait"))
    def served(self):
        return self.at("critical")
"""
HOLDING = """
class Holding(Task):
    x: int = 0
    seen: set[int] = set()
    jobs: list[int] = []

    @step
    def work(self):
        self.x += 1

    @eventually
    def done(self):
        return self.x > 0
"""


def inferred(source, budget=0.3):
    system = system_of(IMPORTS + source)
    return infer(system, (system.well_formed, *system.claims), budget=budget, cache=False)


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        (SPIN_LOCK, '"acquire", "acquire_comes_free"'),
        (COUNTDOWN, "for each in reversed(self.tasks)"),
        (RETRYING, "for each in self.tasks"),
        (TOKEN, '"forward"'),
        (FLICKER, "self.fuel"),
        (VOTING, "for each in self.workers"),
    ],
    ids=["strong fairness", "by index", "each task", "a named helper", "lapses", "roles"],
)
def test_the_inferred_guide_pastes_and_proves(source, shown):
    found = inferred(source)
    assert not found.obstacles
    assert shown in found.source
    pasted = system_of(f"{IMPORTS}{source}\n{found.source}")
    proof = prove_system(Theories()(pasted))
    assert all(map(proof.proves, pasted.claims))


def test_acl2_certifies_inferred_lemmas_and_listings(tmp_path):
    model = write_model(tmp_path, f"{IMPORTS}{SPIN_LOCK}\n{RETRYING}")
    ran = with_acl2("prove", model, "--out", tmp_path / "out")
    assert {each["verdict"] for each in ran.document["systems"]} == {"certified"}, ran.out
    assert not any("comes_free" in name for name in ran.verdicts())


def test_a_claim_with_no_rank_names_the_moves_that_repeat():
    found = inferred(SPIN_LOCK.replace(', fair="strong"', ""))
    obstacle = next(each for claim, each in found.obstacles.items() if claim.name == "served")
    assert obstacle.cause is Cause.NO_MEASURE
    assert "idle, acquire, critical for ever" in obstacle.detail
    assert "write rank_of_served" in obstacle.detail


def test_tickets_are_shown_to_have_no_gaps():
    assert not inferred(TICKETS, budget=1).obstacles


def test_a_written_helper_is_kept():
    found = inferred(TOKEN + "\n    def helper_of_served(self):\n        return self.token\n")
    assert not found.obstacles
    assert "def rank_of_served" in found.source
    assert "def helper_of_served" not in found.source


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("def nlock(self): return [t.x for t in self.tasks]", "fixed length"),
        ("def rank_of_done(self): return [x for x in self.seen]", "no order"),
        ("def rank_of_done(self): return self.jobs, self.jobs", "only one collection"),
        ('def helper_of_starvation(self): return self, "wrok"', "neither a fair move"),
    ],
)
def test_a_measure_that_has_no_rule_is_refused(method, message):
    with pytest.raises(ModelError, match=message):
        system_of(f"{IMPORTS}{HOLDING}\n    {method}\n")
