"""Small systems that between them use every operation of collections. They mean nothing."""

from collections import deque

from acl2gen import Shared, Task, action, choose_from, invariant, wait_until


class Sets(Task, progress=False):
    x: int = 0
    own: set[int] = {1}
    common: Shared[set[int]] = set()

    @action
    def edit(self):
        self.own.remove(self.x)
        self.common.discard(self.x + 1)
        self.common.add(self.x)

    @action
    def pick(self):
        self.x = choose_from(self.own)
        self.own.clear()


class Algebra(Task, progress=False):
    x: int = 0
    own: set[int] = set()
    common: Shared[set[int]] = set()

    @action
    def combine(self):
        wait_until(self.own < self.common)
        self.own = self.own ^ {self.x}

    @action
    def narrow(self):
        wait_until(not self.own.issuperset(self.common))
        self.own &= self.common

    @action
    def widen(self):
        wait_until(self.own != self.common)
        self.common |= self.own
        self.x += 1

    @invariant
    def apart(self):
        return self.own.isdisjoint(self.common) or len({n // 2 for n in self.own}) > 1


class Dicts(Task, progress=False):
    x: int = 0
    ages: dict[int, tuple[int, bool]] = {}
    given: Shared[dict[int, tuple[int, bool]]] = {}

    @action
    def read(self):
        self.x = self.ages.get(self.x, (7, True))[0] + sum(
            n for n, old in self.ages.values() if old
        )

    @action
    def edit(self):
        self.ages.setdefault(self.x, (1, False))
        del self.given[self.x]

    @action
    def learn(self):
        wait_until(self.ages != self.given)
        self.ages.update(self.given)
        self.x += 1


class Ends(Task, progress=False):
    line: deque[int] = deque()
    stack: list[int] = []

    @action
    def shunt(self):
        self.line.appendleft(self.stack.pop())

    @action
    def serve(self):
        self.stack.append(self.line.popleft())


class Middles(Task, progress=False):
    x: int = 0
    line: list[int] = []

    @action
    def jump(self):
        self.line.insert(self.x, 5)

    @action
    def leave(self):
        self.line.remove(self.x)


class Joins(Task, progress=False):
    x: int = 0
    line: deque[int] = deque()
    stack: list[int] = []

    @action
    def join(self):
        self.stack.extend(self.line)

    @invariant
    def other(self):
        return self.stack != [self.x, 2]


class Nested(Task, progress=False):
    x: int = 0
    votes: dict[int, set[int]] = {}
    mail: dict[int, list[int]] = {}

    @action
    def forget(self):
        del self.votes[self.x]

    @action
    def restart(self):
        self.votes[self.x] = {3}

    @action
    def post(self):
        self.mail[0].append(len(self.votes[self.x]))
