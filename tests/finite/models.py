"""Finite models. Each claim is true, unless its name begins with `false`."""

CHOICES = """
class A(Task, tasks=2):
    x: int = 0
    mode: Shared[bool] = False
    pairs: Shared[set[tuple[int, int]]] = set()
    def init(self):
        self.x = choose_from({-1, self.index})
        self.mode = choose(False, True)
    @action
    def jump(self):
        low, high = choose_int(), choose_int()
        wait_until(abs(low) <= 1 and low < high < 2 and 2 * high != self.x)
        self.x = high if self.mode else low
    @action(fair="strong")
    def post(self):
        if self.x == 1:
            value = choose_int(0, 10**9)
            if self.mode:
                wait_until(value <= self.index)
            else:
                wait_until(value in (0, 1) and not self.pairs)
            self.pairs.add((value, self.index))
        else:
            self.pairs.remove(choose_from(self.pairs))
    @action(fair=False)
    def disturb(self):
        choose_from(self.others).x = 0
        self.mode = not self.mode
    @action
    def copy(self):
        value = choose_int()
        wait_until((value, self.index) in self.pairs)
        self.x = value
    @invariant
    def small(self):
        return -1 <= self.x <= 1
    @invariant
    def false_few(self):
        return len(self.pairs) < 3
"""

ROLES = """
class Client(Role, tasks=2):
    @step(fair=False)
    def idle(self):
        self.system.queue.append(self)
    @step
    def use(self):
        wait_until(self in self.system.granted)
        self.system.granted.remove(self)
    @eventually(after=lambda self: self.at("use"))
    def served(self):
        return self in self.system.granted
    @eventually
    def false_asks(self):
        return self.at("use")

class Server(Role):
    @step
    def grant(self):
        s = self.system
        if s.queue and len(s.granted) < s.permits:
            s.granted.add(s.queue.pop(0))
    @step(recurs=True)
    def breathe(self):
        pass

class S(System):
    clients: Many[Client]
    server: Server
    permits: int = parameter(1, 70)
    queue: list[Client] = []
    granted: set[Client] = set()
    @assumes
    def few(self):
        return self.permits % 35 == 1
    @invariant
    def within(self):
        return len(self.granted) <= self.permits
"""

COROUTINE = """
class A(Task, tasks=3):
    permits: Shared[int] = 1
    done: Shared[dict[int, int]] = {}
    async def run(self):
        for turn in range(2):
            await step("acquire", fair="strong")
            wait_until(self.permits > 0)
            self.permits -= 1
            await step("release")
            self.permits += 1
            self.done[self.index] = turn
    @eventually(stays=True)
    def over(self):
        return self.permits == 1
    @eventually(after=lambda self, other: self.index in self.done)
    def last(self, other):
        return self.index in self.done and self.done[self.index] == 1
    @eventually(stays=True)
    def false_busy(self):
        return self.permits == 0
"""

REFINEMENTS = """
class Spec(Task, progress=False):
    most: int = parameter(1)
    n: int = 0
    seen: set[int] = set()
    @action
    def up(self):
        self.n += choose_int(1)
        self.seen.add(self.n)
    @action
    def down(self):
        self.seen.remove(choose_from(self.seen))
        self.n = 0
    @assumes
    def roomy(self):
        return self.most >= 2
    @invariant
    def natural(self):
        return self.n >= 0

class A(Task, tasks=2):
    n: int = 0
    @step
    def think(self):
        pass
    @step
    def go(self):
        self.n = (self.n + 70) % 140
    @refines(Spec)
    def image(self):
        return Spec(most=7, n=self.n, seen={self.n} if self.n else set())
    @refines(Spec, progress=False)
    def still(self):
        return Spec(most=140 // (self.tasks[0].n - self.tasks[0].n + 1), n=0, seen=set())
    @refines(Spec)
    def false_still(self):
        return Spec(most=2, n=0, seen=set())
    @refines(Spec, progress=False)
    def false_first(self):
        return Spec(most=1, n=0, seen=set())
    @refines(Spec, progress=False)
    def false_step(self):
        return Spec(most=2, n=self.n, seen=set())
"""

ROLE_REFINEMENT = """
class Blink(Task):
    on: bool = False
    @step
    def flip(self):
        self.on = not self.on

class Switch(Role):
    @step
    def start(self):
        self.system.is_live = True

class Lamp(Role, tasks=2):
    level: int = 0
    @step
    def glow(self):
        wait_until(self.system.is_live)
        self.level = (self.level + 1) % 4
    @refines(Blink, progress=False)
    def image(self):
        return Blink(loc=Blink.flip, on=self.level >= 2)

class S(System, progress="deadlock"):
    switch: Switch
    lamps: Many[Lamp]
    is_live: bool = False
"""

RESTS = """
class Job(Task, progress=False):
    n: int = 0
    @action(fair=False)
    def start(self):
        wait_until(self.n == 0)
        self.n = choose(1, 2)
    @action
    def finish(self):
        wait_until(self.n > 0)
        self.n = 0

class A(Task, tasks=2, progress=False):
    n: int = 0
    has_worked: bool = False
    @step(fair=False)
    def idle(self):
        self.n = 2
    @step
    def think(self):
        self.has_worked = True
    @step
    def work(self):
        self.n = 0
    @refines(Job)
    def image(self):
        return Job(n=self.n)
    @refines(Job)
    def false_image(self):
        return Job(n=int(self.has_worked))
"""

BRISK = """
class Left(Role):
    @step(fair="strong")
    def take(self):
        wait_until(not self.system.is_taken)
        self.system.is_taken = True
    @step(recurs=True)
    def give(self):
        self.system.is_taken = False

class S(System):
    left: Left
    right: Left
    is_taken: bool = False
    @eventually
    def used(self):
        return self.is_taken
"""

INEXACT = """
class A(Task, tasks=2, progress="deadlock"):
    x: int = 0
    async def run(self):
        await step("square")
        root = choose_int(0, 40)
        wait_until(root * root == 25 * self.index)
        self.x = root
"""

FOLDS = """
class A(Task, tasks=2, progress=False):
    v: int = 0
    seen: set[int] = set()
    def init(self):
        self.v = 2 * self.index + 1
    @action
    def copy(self):
        x = choose_int()
        wait_until(any(t.v == x for t in self.others))
        self.v = x
    @action
    def lower(self):
        x = choose_int(1)
        wait_until(all(x < t.v for t in self.others))
        self.seen.add(x)
    @action
    def hear(self):
        x = choose_int()
        wait_until(any(x in t.seen for t in self.others))
        self.v = x
    @action
    def below(self):
        wait_until(len(self.seen) > 0)
        x = choose_int(0, 10**9)
        wait_until(x > 0 and not any(x >= y for y in self.seen))
        self.v = x
    @invariant
    def small(self):
        return self.v * self.v <= 9
    @action
    def count(self):
        x = choose_int()
        wait_until(0 < x < 3 and sum(t.v == x for t in self.tasks) == 1)
        self.v = max(min(x, t.v) for t in self.tasks)
"""

ASSUMED = """
class A(Task, tasks=3, progress=False):
    tokens: int = 0
    name: int = 0
    pool: Shared[int] = 0
    cap: int = parameter(1)
    def init(self):
        self.tokens = choose_int(0)
        self.name = choose_int()
        self.pool = choose_int()
    @assumes
    def few(self):
        return sum(t.tokens for t in self.tasks) == 2 and -1 <= self.pool < self.cap <= 2
    @assumes
    def names(self, other):
        return self.name != other.name and abs(self.name) <= 1
    @action
    def give(self):
        wait_until(self.tokens > 0)
        self.tokens -= 1
        self.tasks[(self.index + 1) % 3].tokens += 1
    @invariant
    def square(self):
        return self.tokens * self.tokens <= 4 + self.name * self.name * self.pool * self.pool
    @invariant
    def false_pool(self):
        return self.pool < 1
"""

MODELS = {
    "folds": FOLDS,
    "assumed": ASSUMED,
    "brisk": BRISK,
    "inexact": INEXACT,
    "rests": RESTS,
    "choices": CHOICES,
    "roles": ROLES,
    "coroutine": COROUTINE,
    "refinements": REFINEMENTS,
    "role refinement": ROLE_REFINEMENT,
}
