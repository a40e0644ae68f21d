"""A bounded queue in a monitor, with one wait set for producers and one for consumers."""

from collections import deque

from acl2gen import Many, Role, System, action, choose_from, invariant, parameter, wait_until


class Producer(Role):
    system: "TwoConditions"
    asleep: bool = False

    @action
    def put(self):
        wait_until(not self.asleep)
        if len(self.system.items) == self.system.capacity:
            self.asleep = True
        else:
            self.system.items.append(self)
            self.system.notify(self.system.consumers)


class Consumer(Role):
    system: "TwoConditions"
    asleep: bool = False

    @action
    def get(self):
        wait_until(not self.asleep)
        if not self.system.items:
            self.asleep = True
        else:
            self.system.items.popleft()
            self.system.notify(self.system.producers)


class TwoConditions(System, progress="deadlock"):
    producers: Many[Producer]
    consumers: Many[Consumer]
    capacity: int = parameter(1)
    items: deque[Producer] = deque()

    def notify(self, threads):
        if any(t.asleep for t in threads):
            choose_from(t for t in threads if t.asleep).asleep = False

    @invariant
    def bounded(self):
        return len(self.items) <= self.capacity

    @invariant
    def sleepers_will_be_woken(self):
        """Each item that came, and each place that was freed, woke a thread if one slept."""
        takers = sum(not t.asleep for t in self.consumers)
        makers = sum(not t.asleep for t in self.producers)
        return (not any(t.asleep for t in self.consumers) or len(self.items) <= takers) and (
            not any(t.asleep for t in self.producers) or self.capacity - len(self.items) <= makers
        )
