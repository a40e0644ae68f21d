from typing import NamedTuple

from acl2gen import Task, action, choose_from, invariant


class Packet(NamedTuple):
    src: "Switch"
    dst: "Switch"


class Switch(Task, progress=False):
    table: dict["Switch", "Switch"] = {}
    pending: set[tuple[Packet, "Switch"]] = set()

    @property
    def links(self):
        return [t for t in self.others if abs(t.index - self.index) == 1]

    @action
    def new_packet(self):
        self.pending.add((Packet(self, choose_from(self.others)), self))

    @action
    def forward(self):
        (src, dst), port = item = choose_from(self.pending)
        self.pending.remove(item)
        if src != self:
            self.table.setdefault(src, port)
        if dst == self:
            return
        targets = [self.table[dst]] if dst in self.table else [t for t in self.links if t != port]
        for t in targets:
            t.pending.add((Packet(src, dst), self))

    @invariant
    def no_loop(self, other):
        return all(
            not (hop is other and other.table.get(dst) is self) for dst, hop in self.table.items()
        )
