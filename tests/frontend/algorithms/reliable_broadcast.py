"""Eager reliable broadcast: whoever delivers relays first, so a sender's crash splits nobody."""

from acl2gen import Task, action, choose_from, eventually, invariant, wait_until


class Process(Task, progress=False):
    crashed: bool = False
    received: bool = False
    delivered: bool = False
    told: set["Process"] = set()

    @action(fair=False)
    def broadcast(self):
        wait_until(self.index == 0 and not self.crashed)
        self.received = True

    @action
    def relay(self):
        wait_until(self.received and not self.crashed)
        self.told.add(choose_from(set(self.others) - self.told))

    @action
    def receive(self):
        wait_until(not self.crashed and not self.received)
        wait_until(any(self in p.told for p in self.others))
        self.received = True

    @action
    def deliver(self):
        wait_until(self.received and not self.crashed and not self.delivered)
        wait_until(self.told >= set(self.others))
        self.delivered = True

    @action(fair=False)
    def crash(self):
        self.crashed = True

    @invariant
    def no_creation(self):
        return not self.delivered or self.tasks[0].received

    @eventually(after=lambda self: any(p.delivered for p in self.tasks))
    def uniform_agreement(self):
        return self.delivered or self.crashed
