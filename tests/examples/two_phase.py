"""Two-phase commit over a network that may delay, repeat or lose any message."""

from typing import Literal, NamedTuple

from acl2gen import (
    Many,
    Role,
    System,
    Task,
    action,
    choose_from,
    invariant,
    refines,
    wait_until,
)  # fmt: skip

Stage = Literal["working", "prepared", "committed", "aborted"]


class Commit(Task, progress=False):
    """The specification: nobody commits until all have prepared, nor aborts after a commit."""

    stage: Stage = "working"

    @action
    def prepare(self):
        wait_until(self.stage == "working")
        self.stage = "prepared"

    @action
    def commit(self):
        wait_until(all(t.stage in ("prepared", "committed") for t in self.tasks))
        self.stage = "committed"

    @action
    def abort(self):
        wait_until(not any(t.stage == "committed" for t in self.tasks))
        self.stage = "aborted"

    @invariant
    def agree(self, other):
        return not (self.stage == "committed" and other.stage == "aborted")


class Message(NamedTuple):
    kind: Literal["ready", "commit", "abort"]
    sender: "Worker | None" = None


class Worker(Role):
    system: "TwoPhase"
    stage: Stage = "working"

    @action
    def prepare(self):
        wait_until(self.stage == "working")
        self.stage = "prepared"
        self.system.sent.add(Message("ready", self))

    @action
    def give_up(self):
        wait_until(self.stage == "working")
        self.stage = "aborted"

    @action
    def learn(self):
        message = choose_from(m for m in self.system.sent if m.kind != "ready")
        self.stage = "committed" if message.kind == "commit" else "aborted"

    @refines(Commit, progress=False)
    def as_commit(self):
        return Commit(stage=self.stage)


class Manager(Role):
    system: "TwoPhase"
    outcome: Literal["commit", "abort"] | None = None
    ready: set[Worker] = set()

    @action
    def hear(self):
        wait_until(self.outcome is None)
        self.ready.add(choose_from(m.sender for m in self.system.sent if m.kind == "ready"))

    @action
    def commit(self):
        wait_until(all(w in self.ready for w in self.system.workers))
        self.announce("commit")

    @action
    def abort(self):
        self.announce("abort")

    def announce(self, outcome):
        wait_until(self.outcome is None)
        self.outcome = outcome
        self.system.sent.add(Message(outcome))


class TwoPhase(System, progress=False):
    manager: Manager
    workers: Many[Worker]
    sent: set[Message] = set()

    @invariant
    def agree(self):
        stages = {w.stage for w in self.workers}
        return not ("committed" in stages and "aborted" in stages)
