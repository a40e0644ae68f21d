from typing import Literal, Self

from acl2gen import Task, action, choose_from, invariant, wait_until

MARKER = "marker"


class Bank(Task, progress=False):
    balance: int = 1
    channels: dict[Self, list[int | Literal["marker"]]] = {}
    snapshot: int | None = None
    recording: set[Self] = set()
    recorded: dict[Self, list[int]] = {}

    def init(self):
        for t in self.others:
            self.channels[t] = []

    def record(self):
        self.snapshot = self.balance
        self.recording = set(self.others)
        self.recorded = {t: [] for t in self.others}
        for t in self.others:
            t.channels[self].append(MARKER)

    @action
    def pay(self):
        wait_until(self.balance > 0)
        self.balance -= 1
        choose_from(self.others).channels[self].append(1)

    @action
    def begin(self):
        if self.snapshot is None:
            self.record()

    @action
    def receive(self):
        sender = choose_from(self.others)
        channel = self.channels[sender]
        wait_until(channel)
        m = channel.pop(0)
        if m == MARKER:
            if self.snapshot is None:
                self.record()
            self.recording.remove(sender)
        else:
            self.balance += m
            if sender in self.recording:
                self.recorded[sender].append(m)

    @invariant
    def consistent(self):
        if any(t.snapshot is None or t.recording for t in self.tasks):
            return True
        return sum(
            t.snapshot + sum(sum(c) for c in t.recorded.values()) for t in self.tasks
        ) == len(self.tasks)
