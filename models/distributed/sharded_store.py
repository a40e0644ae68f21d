"""A key-value store whose nodes hand keys to each other, over a network that may reorder."""

from typing import NamedTuple

from acl2gen import Shared, Task, action, choose_from, choose_int, invariant, wait_until


class Transfer(NamedTuple):
    receiver: "Shard"
    key: int
    value: int


class Shard(Task, progress=False):
    data: dict[int, int] = {}
    in_flight: Shared[set[Transfer]] = set()
    latest: Shared[dict[int, int]] = {}  # what was last written, for the claims

    @action
    def create(self):
        key = len(self.latest)
        wait_until(key not in self.latest)
        self.data[key] = self.latest[key] = 0

    @action
    def write(self):
        key = choose_from(self.data)
        self.data[key] = self.latest[key] = choose_int(0, 1)

    @action
    def hand_over(self):
        key = choose_from(self.data)
        self.in_flight.add(Transfer(choose_from(self.others), key, self.data.pop(key)))

    @action
    def receive(self):
        transfer = choose_from(m for m in self.in_flight if m.receiver == self)
        self.in_flight.remove(transfer)
        self.data[transfer.key] = transfer.value

    @invariant
    def one_owner(self, other):
        return not any(key in other.data for key in self.data)

    @invariant
    def holds_latest_values(self):
        return all(self.latest.get(key) == value for key, value in self.data.items())

    @invariant
    def transfers_own_their_keys(self):
        return all(
            m.key not in self.data
            and self.latest.get(m.key) == m.value
            and all(m == n or m.key != n.key for n in self.in_flight)
            for m in self.in_flight
        )
