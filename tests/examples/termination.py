"""Dijkstra, Feijen and van Gasteren's probe, which detects that every node on a ring is idle."""

from acl2gen import (
    Shared,
    Task,
    action,
    choose,
    choose_from,
    choose_int,
    eventually,
    invariant,
    wait_until,
)


class Node(Task, progress=False):
    busy: bool = False
    tainted: bool = False  # it woke a node that the probe may have passed
    probe: Shared[int] = 0
    probe_tainted: Shared[bool] = True

    def init(self):
        self.busy, self.tainted = choose(False, True), choose(False, True)
        self.probe = choose_int(0, len(self.tasks) - 1)

    @action(fair=False)
    def wake(self):
        wait_until(self.busy)
        target = choose_from(self.others)
        target.busy = True
        self.tainted |= target.index > self.index

    @action(fair=False)
    def rest(self):
        self.busy = False

    @action
    def launch(self):
        wait_until(self.index == self.probe == 0 and (self.probe_tainted or self.tainted))
        self.probe, self.probe_tainted, self.tainted = len(self.tasks) - 1, False, False

    @action
    def forward(self):
        wait_until(self.index == self.probe > 0)
        wait_until(not self.busy or self.tainted or self.probe_tainted)
        self.probe -= 1
        self.probe_tainted |= self.tainted
        self.tainted = False

    def all_idle(self):
        return not any(t.busy for t in self.tasks)

    def announces(self):
        first = self.tasks[0]
        return self.probe == 0 and not (self.probe_tainted or first.tainted or first.busy)

    @invariant
    def never_early(self):
        return self.all_idle() or not self.announces()

    @eventually(after=all_idle)
    def detected(self):
        return self.announces()
