from collections import deque

from acl2gen import (
    Role,
    System,
    action,
    choose,
    choose_from,
    invariant,
    wait_until,
)


class Sender(Role):
    bit: int = 0
    sent: list[int] = []

    @action
    def new(self):
        wait_until(self.system.acks and len(self.sent) < 3)
        if self.system.acks.popleft() == self.bit:
            self.bit ^= 1
            self.sent += [choose(0, 1)]

    @action
    def resend(self):
        if self.sent and len(self.system.data) < 2:
            self.system.data.append((self.bit, self.sent[-1]))


class Receiver(Role):
    bit: int = 0
    got: list[int] = []

    @action
    def receive(self):
        wait_until(len(self.system.data) > 0)
        bit, value = self.system.data.popleft()
        if bit != self.bit:
            self.bit = 1 - self.bit
            self.got = [*self.got, value]

    @action
    def ack(self):
        if len(self.system.acks) < 2:
            self.system.acks.append(self.bit)


class Network(Role):
    @action(fair=False)
    def lose(self):
        channel = choose(self.system.data, self.system.acks)
        i = choose_from(range(len(channel)))
        del channel[i]


class AlternatingBit(System, progress=False):
    sender: Sender
    receiver: Receiver
    network: Network
    data: deque[tuple[int, int]] = deque()
    acks: deque[int] = deque()

    @invariant
    def prefix(self):
        return self.receiver.got == self.sender.sent[: len(self.receiver.got)]
