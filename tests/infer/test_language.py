"""Each construct of the language is inferred for, and what is printed pastes and proves."""

import pytest

from acl2gen.infer import Cause, infer
from tests.support.inference import (
    assert_completes,
    every_claim,
    inferred,
    pasted,
    safety,
    unproved,
)
from tests.support.sources import system_of

SNOOPING = """
class Cache(Task, progress="deadlock"):
    state: str = "I"

    @action
    def read_miss(self):
        wait_until(self.state == "I")
        for t in self.others:
            if t.state == "M":
                t.state = "O"
            elif t.state == "E":
                t.state = "S"
        self.state = "S" if any(t.state != "I" for t in self.others) else "E"

    @action
    def write_hit(self):
        wait_until(self.state == "E")
        self.state = "M"

    @action
    def upgrade(self):
        wait_until(self.state in ("I", "S", "O"))
        for t in self.others:
            t.state = "I"
        self.state = "E"

    @action
    def evict(self):
        self.state = "I"

    @invariant
    def one_writer(self, other):
        return not (self.state == "M" and other.state in ("M", "O"))
"""

SERVER = """
class Client(Role):
    wants: bool = False
    granted: bool = False

    async def run(self):
        while True:
            await step("idle", fair=False)
            self.wants = True
            await step("wait")
            wait_until(self.granted)
            await step("critical")
            self.granted = False

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

class Server(Role):
    async def run(self):
        while True:
            await step("pick")
            c = choose_from(t for t in self.system.clients if t.wants)
            await step("grant")
            c.wants, c.granted = False, True
            await step("await")
            wait_until(not c.granted)

class Lock(System, progress="deadlock"):
    server: Server
    clients: Many[Client]
"""

BUFFER = """
class Producer(Role):
    async def run(self):
        while True:
            await step("reserve")
            wait_until(self.system.free > 0)
            self.system.free -= 1
            await step("put")
            self.system.full += 1

class Consumer(Role):
    async def run(self):
        while True:
            await step("claim")
            wait_until(self.system.full > 0)
            self.system.full -= 1
            await step("take")
            self.system.free += 1

class Buffer(System, progress="deadlock"):
    producers: Many[Producer]
    consumers: Many[Consumer]
    capacity: int = parameter(1)
    free: int = 0
    full: int = 0

    def init(self):
        self.free = self.capacity

    @invariant
    def bounded(self):
        return 0 <= self.full <= self.capacity
"""

ONCE = """
class Once(Task):
    num: int = 0

    async def run(self):
        await step("draw")
        self.num = 1 + max(t.num for t in self.tasks)
        await step("wait")
        wait_until(not any(0 < t.num < self.num for t in self.others))
        await step("critical")
        self.num = 0

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))
"""

ELECTION = """
from typing import NamedTuple
from acl2gen import *

class Vote(NamedTuple):
    name: int
    final: bool

class Node(Task, progress=False):
    name: int = 0
    vote: Vote | None = None
    leads: bool = False

    def init(self):
        self.name = choose_int(0)

    @assumes
    def distinct(self, other):
        return self.name != other.name

    @assumes
    def several(self):
        return len(self.tasks) >= 3

    @action
    def draft(self):
        wait_until(self.vote is None)
        self.vote = Vote(max(t.name for t in self.tasks), False)

    @action
    def confirm(self):
        wait_until(self.vote is not None)
        self.vote = self.vote._replace(final=True)

    @action
    def lead(self):
        wait_until(self.vote == Vote(self.name, True))
        self.leads = True

    @invariant
    def one_leader(self, other):
        return not (self.leads and other.leads)

    @invariant
    def few(self, b, c, d):
        return not (self.leads and b.leads and c.leads and d.leads)
"""

PROBE = """
class Node(Task, progress=False):
    busy: bool = False
    tainted: bool = False
    probe: Shared[int] = 0
    spoilt: Shared[bool] = True

    def init(self):
        self.busy = choose(False, True)

    @action
    def wake(self):
        wait_until(self.busy)
        target = choose_from(self.others)
        target.busy = True
        self.tainted |= target.index > self.index

    @action
    def rest(self):
        self.busy = False

    @action
    def launch(self):
        wait_until(self.index == self.probe == 0)
        self.probe, self.spoilt, self.tainted = len(self.tasks) - 1, False, False

    @action
    def forward(self):
        wait_until(self.index == self.probe > 0 and not self.busy)
        self.probe, self.spoilt, self.tainted = self.probe - 1, self.spoilt or self.tainted, False

    @invariant
    def never_early(self):
        first = self.tasks[0]
        return self.probe > 0 or self.spoilt or first.tainted or first.busy or not self.busy
"""

FLAGS = """
class Polite(Task, progress=False):
    up: bool = False

    async def run(self):
        while True:
            await step()
            self.up = True
            for t in self.others:
                await self.defer_to(t)
            await step("critical")
            self.up = False

    async def defer_to(self, t):
        await step("check")
        wait_until(not t.up)

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))
"""

POOL = """
class Pool(Task, progress=False):
    size: int = parameter(1)
    taken: Shared[int] = 0

    async def run(self):
        while True:
            await step("acquire")
            wait_until(self.taken < self.size)
            self.taken += 1
            await step("use")
            self.taken -= 1

    @invariant
    def within_limit(self):
        return sum(t.at("use") for t in self.tasks) <= self.size
"""

SHOP = """
class Worker(Role):
    job: bool = False

    @step
    def wait(self):
        wait_until(self.job)

    @step(recurs=True)
    def work(self):
        self.job = False

class Boss(Role):
    async def run(self):
        while True:
            for w in self.system.workers:
                await step("give")
                w.job = True
                await step("collect")
                wait_until(not w.job)

class Shop(System):
    boss: Boss
    workers: Many[Worker]

    @invariant
    def one_job(self):
        return all(a == b or not (a.job and b.job) for a in self.workers for b in self.workers)
"""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        pytest.param(SNOOPING, ['"E"'], id="broadcasts and strings"),
        pytest.param(SERVER, ["# In class Client:", "self.system.server.local.c"], id="roles"),
        pytest.param(BUFFER, ["# In class Buffer:", "in self.consumers"], id="counts of roles"),
        pytest.param(ONCE, ["def nstrv"], id="tasks that finish"),
        pytest.param(ELECTION, ["self.vote is None", ".vote.name"], id="records and assumptions"),
        pytest.param(PROBE, ["any("], id="a sweep along the tasks"),
        pytest.param(FLAGS, [".local.t"], id="loops and hidden locals"),
        pytest.param(POOL, ["sum("], id="a parameter"),
    ],
)
def test_the_proof_is_inferred_and_pastes(text, words):
    source = assert_completes(text).source
    assert [each for each in words if each not in source] == []


def test_each_role_gets_its_own_measures():
    inference = inferred(SHOP)
    assert not inference.obstacles
    assert inference.source.count("def starver") == 2
    whole = pasted(SHOP, inference)
    assert unproved(whole, every_claim(whole)) == []


def test_what_holds_only_for_the_lowest_parameter_is_false():
    claim = "\n    @invariant\n    def single(self):\n        return self.taken <= 1\n"
    [(failed, obstacle)] = inferred(POOL + claim, safety).obstacles.items()
    assert (failed.name, obstacle.cause) == ("single", Cause.FALSE)
    assert obstacle.counterexample.shared_before["size"] > 1


def test_an_invariant_of_six_tasks_is_tried_on_the_samples():
    claim = """
    @invariant
    def not_six(self, b, c, d, e, f):
        return not all(t.at("use") for t in (self, b, c, d, e, f))
"""
    [(failed, obstacle)] = inferred(POOL + claim, lambda x: safety(x)[-1:]).obstacles.items()
    assert (failed.name, obstacle.cause) == ("not_six", Cause.FALSE)
    assert obstacle.counterexample.task_count == 6


def test_a_system_with_no_small_instance_is_refused_at_once():
    text = SERVER.replace("class Client(Role)", "class Client(Role, tasks=40)")
    obstacles = inferred(text, safety).obstacles.values()
    assert {each.cause for each in obstacles} == {Cause.BUDGET}
    assert all("up to 10 tasks" in each.text for each in obstacles)


def test_the_cache_keeps_a_coroutine_whose_lines_have_moved(tmp_path, monkeypatch):
    monkeypatch.setenv("ACL2GEN_CACHE", str(tmp_path))
    said, sources = [], []
    for text in (POOL, POOL.replace("    async", "    # A comment\n    async")):
        said.append([])
        system = system_of(text)
        sources.append(infer(system, every_claim(system), progress=said[-1].append).source)
    assert [bool(each) for each in said] == [True, False]
    assert sources[0] == sources[1] != ""
