"""Refinements of specifications that hold a dict, a list or a set."""

from collections import deque
from typing import NamedTuple

from acl2gen import (
    Shared,
    Task,
    action,
    choose_from,
    choose_int,
    invariant,
    refines,
    step,
    wait_until,
)


class Store(Task, progress=False):
    data: Shared[dict[int, int]] = {}

    @action
    def write(self):
        self.data[choose_int()] = choose_int()

    @action
    def delete(self):
        del self.data[choose_from(self.data)]


class Cached(Task, progress=False):
    disk: Shared[dict[int, int]] = {}
    dirty: Shared[dict[int, int]] = {}

    @action
    def write(self):
        self.dirty[choose_int(-1, 0)] = choose_int(-1, 0)

    @action
    def flush(self):
        key = choose_from(self.dirty)
        self.disk[key] = self.dirty.pop(key)

    @action
    def delete(self):
        key = choose_from(self.disk)
        del self.disk[key]
        self.dirty.pop(key, None)

    @refines(Store, progress=False)
    def as_store(self):
        return Store(data=self.disk | self.dirty)


class Fifo(Task, progress=False):
    items: Shared[list[int]] = []

    @action
    def put(self):
        self.items.append(choose_int())

    @action
    def take(self):
        wait_until(len(self.items) > 0)
        self.items.pop(0)


class Staged(Task, progress=False):
    front: Shared[list[int]] = []
    back: Shared[list[int]] = []

    @action
    def put(self):
        wait_until(len(self.back) < 2)
        self.back.append(choose_int(-1, 0))

    @action
    def shift(self):
        wait_until(len(self.back) > 0 and len(self.front) < 2)
        self.front.append(self.back.pop(0))

    @action
    def take(self):
        wait_until(len(self.front) > 0)
        self.front.pop(0)

    @refines(Fifo, progress=False)
    def as_fifo(self):
        return Fifo(items=self.front + self.back)


class Consensus(Task, progress=False):
    chosen: Shared[set[int]] = set()

    @action
    def decide(self):
        wait_until(not self.chosen)
        self.chosen = {choose_int()}

    @invariant
    def at_most_one(self):
        return all(a == b for a in self.chosen for b in self.chosen)


class Voter(Task, progress=False):
    vote: int | None = None
    decided: Shared[set[int]] = set()

    @action
    def cast(self):
        wait_until(self.vote is None)
        self.vote = choose_int(0, 1)

    @action
    def count(self):
        v = self.vote
        wait_until(v is not None and 2 * sum(t.vote == v for t in self.tasks) > len(self.tasks))
        self.decided.add(v)

    @invariant
    def backed(self):
        return all(2 * sum(t.vote == v for t in self.tasks) > len(self.tasks) for v in self.decided)

    @refines(Consensus, progress=False)
    def as_consensus(self):
        return Consensus(chosen=self.decided)


class Log(Task, progress=False):
    log: Shared[list[int]] = []
    seen: set[int] = set()

    @action
    def append(self):
        self.log.append(self.index)

    @action
    def learn(self):
        self.seen.add(choose_from(self.log))


class Locked(Task, progress=False):
    log: Shared[list[int]] = []
    committed: Shared[int] = 0
    held: Shared[bool] = False
    seen: set[int] = set()

    @step
    def lock(self):
        wait_until(not self.held and self.committed < 3)
        self.held = True

    @step
    def write(self):
        self.log.append(self.index)

    @step
    def commit(self):
        self.committed += 1
        self.held = False

    @step
    def read(self):
        self.seen.add(choose_from(self.log[: self.committed]))

    @refines(Log, progress=False)
    def as_log(self):
        return Log(log=self.log[: self.committed], seen=self.seen)

    @invariant
    def locked(self, other):
        return not (self.at("write", "commit") and other.at("write", "commit"))

    @invariant
    def holds(self):
        return (
            (self.held or not self.at("write", "commit"))
            and self.committed >= 0
            and (
                not self.at("commit")
                or (len(self.log) == self.committed + 1 and self.log[-1] == self.index)
            )
        )

    @invariant
    def level(self):
        return len(self.log) == self.committed or any(t.at("commit") for t in self.tasks)


class Msg(NamedTuple):
    to: int
    body: int


class Post(Task, progress=False):
    box: Shared[set[Msg]] = set()
    read: deque[int] = deque()
    groups: Shared[dict[int, set[int]]] = {}

    @action
    def send(self):
        self.box.add(Msg(choose_int(0), choose_int()))

    @action
    def take(self):
        m = choose_from(m for m in self.box if m.to == self.index)
        self.box.remove(m)
        self.read.append(m.body)

    @action
    def purge(self):
        n = choose_int(0, 3)
        self.box = {m for m in self.box if m.body != n}

    @action
    def rotate(self):
        wait_until(len(self.read) > 0)
        self.read.popleft()
        self.read.append(choose_int())

    @action
    def join(self):
        self.groups.setdefault(choose_int(0), set()).add(self.index)


class Drafting(Task, progress=False):
    box: Shared[set[Msg]] = set()
    read: deque[int] = deque()
    groups: Shared[dict[int, set[int]]] = {}
    draft: int = 0

    @action
    def write(self):
        self.draft = choose_int(-1, 1)

    @action
    def send(self):
        self.box.add(Msg(choose_from(self.tasks).index, self.draft))

    @action
    def take(self):
        m = choose_from(m for m in self.box if m.to == self.index)
        self.box.remove(m)
        self.read.append(m.body)

    @action
    def purge(self):
        self.box = {m for m in self.box if m.body != 1}

    @action
    def rotate(self):
        wait_until(len(self.read) > 0)
        self.read.append(self.read.popleft())

    @action
    def join(self):
        self.groups.setdefault(self.index % 2, set()).add(self.index)

    @refines(Post, progress=False)
    def as_post(self):
        return Post(box=self.box, read=self.read, groups=self.groups)
