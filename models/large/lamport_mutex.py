"""Lamport's mutual exclusion by logical clocks, over channels that keep their order."""

from collections import deque
from typing import Literal, NamedTuple

from acl2gen import Task, action, choose_from, invariant, wait_until


class Message(NamedTuple):
    kind: Literal["request", "ack", "release"]
    time: int = 0


class Process(Task, progress=False):
    clock: int = 1
    asked_at: int | None = None
    critical: bool = False
    queue: dict["Process", int] = {}  # the others' requests
    acks: set["Process"] = set()
    inbox: dict["Process", deque[Message]] = {}  # by sender

    def init(self):
        self.inbox = {peer: deque() for peer in self.others}

    def broadcast(self, message):
        for peer in self.others:
            peer.inbox[self].append(message)

    @action(fair=False)
    def request(self):
        wait_until(self.asked_at is None)
        self.asked_at = self.clock
        self.broadcast(Message("request", self.clock))

    @action
    def receive(self):
        sender = choose_from(peer for peer in self.others if self.inbox[peer])
        message = self.inbox[sender].popleft()
        if message.kind == "request":
            self.queue[sender] = message.time
            self.clock = max(self.clock, message.time) + 1
            sender.inbox[self].append(Message("ack"))
        elif message.kind == "ack":
            self.acks.add(sender)
        else:
            del self.queue[sender]

    def is_before(self, peer, time):
        return (self.asked_at, self.index) < (time, peer.index)

    @action
    def enter(self):
        wait_until(self.asked_at is not None and all(peer in self.acks for peer in self.others))
        wait_until(all(self.is_before(peer, time) for peer, time in self.queue.items()))
        self.critical = True

    @action
    def leave(self):
        wait_until(self.critical)
        self.critical, self.asked_at = False, None
        self.acks.clear()
        self.broadcast(Message("release"))

    @invariant
    def exclusive(self, other):
        return not (self.critical and other.critical)

    # The rest is the proof.

    def sends(self, kind, peer):
        return any(message.kind == kind for message in peer.inbox[self])

    def sends_in_order(self, first, second, peer):
        channel = peer.inbox[self]
        return any(
            i < j and a.kind == first and b.kind == second
            for i, a in enumerate(channel)
            for j, b in enumerate(channel)
        )

    @invariant
    def channels_exist(self, other):
        return other in self.inbox and self not in self.queue

    @invariant
    def kinds_are_not_repeated(self, other):
        return not (
            self.sends_in_order("request", "request", other)
            or self.sends_in_order("ack", "ack", other)
            or self.sends_in_order("release", "release", other)
            or self.sends_in_order("request", "release", other)
        )

    @invariant
    def request_is_at_one_stage(self, other):
        stages = self.sends("request", other) + other.sends("ack", self) + (other in self.acks)
        return stages <= (self.asked_at is not None)

    @invariant
    def received_request_is_queued(self, other):
        if self.asked_at is None or self.sends("request", other):
            return True
        return self in other.queue and other.queue[self] == self.asked_at < other.clock

    @invariant
    def release_is_of_an_earlier_request(self, other):
        is_earlier = self.asked_at is None or self.sends("request", other)
        return not self.sends("release", other) or (is_earlier and self in other.queue)

    @invariant
    def requests_tell_their_time(self, other):
        return all(m.time == self.asked_at for m in other.inbox[self] if m.kind == "request")

    @invariant
    def request_behind_ack_is_later(self, other):
        is_behind = other.sends_in_order("ack", "request", self) or (
            other in self.acks and other.sends("request", self)
        )
        return not is_behind or self.asked_at < other.asked_at

    @invariant
    def holder_is_first(self, other):
        if not self.critical:
            return True
        is_first = other.asked_at is None or self.is_before(other, other.asked_at)
        return other in self.acks and is_first
