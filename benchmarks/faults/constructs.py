"""Small systems that between them use every construct of the language.

They mean nothing. They are here so that each planted fault has something to spoil.
"""

from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import Literal, NamedTuple, Self

from acl2gen import (
    Many,
    Role,
    Shared,
    System,
    Task,
    action,
    assumes,
    choose,
    choose_from,
    choose_int,
    eventually,
    invariant,
    parameter,
    refines,
    step,
    wait_until,
)


class Colour(Enum):
    RED = 1
    GREEN = 2
    BLUE = 3


class Weight(IntEnum):
    LIGHT = 2
    HEAVY = 5


class Ballot(NamedTuple):
    round: int
    owner: int = 7


@dataclass(frozen=True)
class Ask:
    amount: int


class Light(Task, progress=False):
    on: bool = False

    @step
    def flip(self):
        self.on = not self.on


class Sums(Task, progress=False):
    x: int = 0
    y: int = 0
    colour: Colour = Colour.RED

    def init(self):
        self.y = choose_int(2, 5)

    def sign(self):
        if self.x > 0:
            if self.y > 40:
                return 2
            self.y += 1
        if self.x < -9:
            return -1
        if self.y == 3:
            return 5
        return 0

    @step
    def compute(self):
        assert self.x != 77
        self.x = abs(-self.x) // self.y + self.x % 7 + (self.x << 2) + (self.y & 6) + self.sign()

    @step
    def look_up(self):
        wait_until(self.tasks[self.y].x >= 0 and 0 <= self.x < self.y <= 50)
        self.x = {Colour.RED: 4, Colour.GREEN: 9}[self.colour] + (3, 5, 8)[self.y]
        self.y = min((t.x for t in self.others if 10 // t.y), default=6) + len(self.others)

    @step
    def sort(self):
        match self.colour:
            case Colour.RED if self.x > 3:
                self.colour = Colour.BLUE
            case Colour.GREEN | Colour.BLUE:
                self.x = max(t.y for t in self.others) + self.tasks[self.index].y
            case _:
                self.y = choose_int() if self.x in (1, 2, 3) else self.tasks[self.index + 1].y

    @step(fair=False)
    def measure(self):
        self.x = 5
        self.y = sum(at * t.x for at, t in enumerate(self.tasks[1:], 2))
        self.y += max(self.tasks, key=lambda t: t.x).index + self.tasks[self.index].x

    @invariant
    def spread(self, b, c, d):
        return self.x // b.y < c.x or d.y > 3

    @refines(Light, progress=False)
    def seen(self):
        return Light(loc=Light.flip, on=12 // self.y > self.x)


class Waits(Task, progress=False):
    x: int = 0
    weight: Weight = Weight.LIGHT

    def share(self):
        if self.x == 0:
            return 0
        return 12 // self.x

    @step
    def queue(self):
        wait_until(self.x == 3 or all(t.x < 5 for t in self.others if t.weight == Weight.HEAVY))
        self.x = self.share() + self.weight

    @step
    def meet(self):
        wait_until(all(t.x <= 7 for t in self.others) and not any(t.x == 2 for t in self.others))
        assert self.x != 20
        assert self.x != 30
        self.x = int(min((t.x, t.index) for t in self.tasks) == (self.x, self.index))


class Guesses(Task, progress=False):
    x: int = 0
    y: int = 0

    @action
    def guess(self):
        n = choose_int(0, 40)
        wait_until(n > self.x)
        self.y = self.y + 1 + self.x // 100

    @action
    def count(self):
        wait_until(self.y > 6 and all(t.y > 0 for t in self.tasks))
        self.x = 1
        self.y = sum(t.x for t in self.tasks if t.y > 9) - sum(t.x for t in self.tasks if t.y < 3)


class Values(Task, progress=False):
    state: Literal["idle", "busy", "gone"] = "idle"
    best: Ballot | None = None
    mail: Ask | Ballot | None = None
    next: Self | None = None
    count: Shared[int] = 0

    @action
    def propose(self):
        wait_until(self.state == "idle")
        ballot = Ballot(self.count)
        if self.best is None or ballot > self.best:
            self.best, self.state = ballot._replace(owner=self.index), "busy"

    @action
    def send(self):
        self.next.mail = choose(Ask(self.count), self.best, None)
        self.count = self.next.best.round

    @action(fair=False)
    def receive(self):
        match self.mail:
            case Ask(amount) if amount > 2:
                self.count += amount
            case Ballot(round, _):
                self.count = round
        self.state = "gone" if isinstance(self.mail, Ask) or not self.next else self.state
        self.mail = None

    @action(fair=False)
    def link(self):
        self.next = choose_from(t for t in self.tasks if t.state != "gone")
        self.next.state = "busy"
        self.count = sum(t.state == "busy" for t in self.tasks)


class Broadcasts(Task, progress=False):
    x: int = 0
    flag: bool = False

    @action
    def tell(self):
        for t in self.others:
            if t.x > self.x:
                t.flag = True

    @action
    def poll(self):
        total, top, seen = 3, 2, False
        for t in self.tasks:
            if t.flag:
                total += t.x
                top = max(top, t.x)
                seen = seen or t.x == 9
        self.x = total + top if seen else total - top

    @action
    def clear(self):
        for t in self.tasks:
            wait_until(t.x != 4)
            t.flag = False
            if t.x < 0:
                break

    @action(fair="strong")
    def guess(self):
        n = choose_int(0)
        wait_until(self.x < n < 9)
        self.x = 10 // (n - 5) + choose_from((2, 4, 7))

    @action
    def poke(self):
        choose_from(self.others).x += 1

    @eventually(after=lambda self: self.flag, stays=True)
    def level(self, other):
        return 9 // self.x > other.x


class Loops(Task):
    x: int = 0
    limit: int = parameter(2, 4)

    async def fetch(self, at):
        await step("fetch")
        return self.x + at

    async def run(self):
        total = self.x
        for n in range(self.x, 0, -1):
            total += doubled(n)
            await step("count", fair=False)
            if self.x == 5:
                continue
            if self.x == 6:
                break
            self.x += 1
        else:
            self.x = -1
        for t in self.others:
            if t.x > 0:
                got = await self.fetch(t.index)
                total += got
        for weight in (3, 8):
            await step("weigh")
            wait_until(self.x < self.limit)
            self.x += weight
        while self.x > total:
            await step("spin")

    @invariant
    def bounded(self):
        return not self.at("fetch") or self.local.total < 30

    @invariant
    def counting(self):
        return self.local.n < 9


def doubled(n):
    return 2 * n


class Boss(Role):
    served: int = 0

    @action
    def serve(self):
        chosen = choose_from(each for each in self.system.clients if each.asking)
        chosen.asking, self.served = False, self.served + chosen.index


class Client(Role):
    asking: bool = False
    name: int = 0

    def init(self):
        self.name = choose_int(0, self.system.names)

    @step
    def ask(self):
        self.asking = True

    @step(recurs=True)
    def wait(self):
        wait_until(not self.asking and self.system.boss.served < len(self.system.guards))

    @assumes
    def distinct(self, other):
        return self.name != other.name

    @invariant
    def apart(self, other):
        return self.name != other.name or self.index < 1


class Guard(Role):
    async def run(self):
        await step("watch")
        self.system.alarm = self.index + len(self.tasks) > len(self.system.clients)


class Clock(Role, tasks=2):
    time: int = 0

    @action
    def tick(self):
        self.time += self.index + 1


class Office(System, progress=False):
    boss: Boss
    clients: Many[Client]
    guards: Many[Guard]
    names: int = parameter(3)
    alarm: bool = False

    def init(self):
        self.alarm = choose(False, True)

    @assumes
    def roomy(self):
        return self.names > len(self.clients)

    @invariant
    def calm(self):
        return not self.alarm or any(each.asking for each in self.clients)


class Clocks(System, progress=False):
    clocks: Many[Clock]
