"""A queue that is held in pointers is proved with a timestamp that nobody wrote."""

import re

import pytest

from acl2gen.checker.reading import for_proofs, with_ghosts
from acl2gen.infer import infer
from acl2gen.infer.queues.order import find_queue
from tests.support.commands import gallery_model, with_acl2, write_model
from tests.support.inference import every_claim, unproved, with_source
from tests.support.sources import system_of

CLH = """
from __future__ import annotations
from acl2gen import Task, eventually, invariant, step, wait_until
import acl2gen

class Clh(Task):
    node: int = 0
    tail: acl2gen.Shared[int] = -1
    busy: acl2gen.Shared[set[int]] = set()

    def init(self):
        self.node = self.index

    async def run(self):
        while True:
            await step("idle", fair=False)
            self.busy.add(self.node)
            await step("swap")
            pred, self.tail = self.tail, self.node
            await step("spin")
            wait_until(pred not in self.busy)
            await step("critical")
            self.busy.discard(self.node)
            self.node = pred

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.at("swap"))
    def served(self):
        return self.at("critical")
"""


def places(text):
    queue = find_queue(system_of(text))
    return queue and (queue.title, [queue.system.steps[x].shown for x in sorted(queue.places)])


def test_the_queue_is_the_stretch_that_tasks_leave_in_order():
    assert places(CLH) == ("swap", ["spin", "critical"])
    lingering = CLH.replace("self.node = pred", 'await step("recycle"); self.node = pred')
    assert places(lingering) == ("swap", ["spin", "critical"])
    assert places(CLH.replace("pred not in self.busy", "pred != 2")) is None


@pytest.mark.parametrize("name", ["ticket_lock", "bakery_atomic", "handoff_lock"])
def test_other_locks_get_no_timestamp(name):
    assert places(gallery_model(name).read_text()) is None


def test_what_is_printed_can_be_pasted_and_is_what_the_cache_keeps():
    system = for_proofs(system_of(CLH))
    first, again = (infer(system, every_claim(system)) for _ in range(2))
    assert not first.obstacles and first.source == again.source
    lines = re.findall(r"#     (self\..*)", first.source)
    stamped = CLH.replace('step("swap")', "; ".join(('step("swap")', *lines)))
    whole = with_ghosts(for_proofs(system_of(with_source(stamped, first.source))))
    assert len(whole.ghosts) == 2
    assert unproved(whole, whole.claims) == []


def test_a_bare_queue_lock_is_certified(tmp_path):
    ran = with_acl2("prove", write_model(tmp_path, CLH), "--out", tmp_path / "out")
    claims = ("exclusive", "deadlock", "starvation", "served")
    assert ran.verdicts() == dict.fromkeys(claims, "certified")
    assert "arrival" not in (tmp_path / "out/clh/definitions.lisp").read_text()
