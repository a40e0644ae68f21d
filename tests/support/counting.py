"""Models that need a relation among sums.

Each has a hole, `?`, a filling that makes `claim` true, and one that makes it false.
"""


def observer(fact):
    """A task notes whether `fact` holds, so that no induction over steps can stand in for it."""
    return f"""
    class A(Task, progress=False):
        x: int = 0
        held: bool = True
        def count(self, *values):
            return sum(t.x in values for t in self.tasks)
        @action
        def change(self):
            self.x = choose(0, 1, 2, 3)
        @action
        def observe(self):
            n, count = len(self.tasks), self.count
            self.held = {fact}
        @invariant
        def small(self):
            return 0 <= self.x <= 3
        @invariant
        def claim(self):
            return self.held
    """


def watcher(fact, roles=("voters: Many[Voter]", "watchers: Many[Watcher]")):
    return f"""
    class Voter(Role):
        x: int = 0
        @action
        def change(self):
            self.x = choose(0, 1, 2)
    class Watcher(Role):
        held: bool = True
        @action
        def observe(self):
            voters = self.system.voters
            n = len(voters)
            self.held = {fact}
        @invariant
        def claim(self):
            return self.held
    class A(System, progress=False):
        {"; ".join(roles)}
    """


VOTE = """
    class A(Task, progress=False):
        ballot: int = 0
        red_won: Shared[bool] = False
        blue_won: Shared[bool] = False
        def majority(self, side):
            return 2 * sum(1 for t in self.tasks if t.ballot == side) ? len(self.tasks)
        @action
        def vote(self):
            wait_until(self.ballot == 0)
            self.ballot = choose(1, 2)
        @action
        def declare(self):
            self.red_won = self.red_won or self.majority(1)
            self.blue_won = self.blue_won or self.majority(2)
        @invariant
        def backed(self):
            return (not self.red_won or self.majority(1)) and (
                not self.blue_won or self.majority(2)
            )
        @invariant
        def claim(self):
            return not (self.red_won and self.blue_won)
    """

# As in Paxos: the sums lie under other folds, and what the shared voter did takes a witness.
BALLOTS = """
    class Voter(Role):
        choice: "Proposer | None" = None
        @action
        def vote(self):
            wait_until(self.choice is None)
            self.choice = choose_from(p for p in self.system.proposers if p.value > 0)
    class Proposer(Role):
        value: int = 0
        @action
        def propose(self):
            wait_until(self.value == 0)
            self.value = choose(1, 2)
    class A(System, progress=False):
        proposers: Many[Proposer]
        voters: Many[Voter]
        def is_chosen(self, value):
            votes = sum(
                any(v.choice is p and p.value == value for p in self.proposers)
                for v in self.voters
            )
            return 2 * votes ? len(self.voters)
        @invariant
        def claim(self):
            return all(
                p.value == q.value
                for p in self.proposers if p.value > 0 and self.is_chosen(p.value)
                for q in self.proposers if q.value > 0 and self.is_chosen(q.value)
            )
    """

BYZANTINE = """
class A(Task, progress=False):
    f: int = parameter(0)
    faulty: bool = False
    one: bool = False
    two: bool = False
    def init(self):
        self.faulty = choose(False, True)
    @assumes
    def few_faulty(self):
        return sum(t.faulty for t in self.tasks) <= self.f
    @action
    def vote(self):
        wait_until(self.faulty or not (self.one or self.two))
        self.one, self.two = choose((True, self.two), (self.one, True))
    @invariant
    def votes_once(self):
        return self.faulty or not (self.one and self.two)
    @invariant
    def claim(self):
        ones, twos = sum(t.one for t in self.tasks), sum(t.two for t in self.tasks)
        return not (2 * ones > len(self.tasks) + ? and 2 * twos > len(self.tasks) + self.f)
"""

QUEUE = """
class A(Task, progress=False):
    coins: int = 1
    queue: list[int] = []
    @action
    def pay(self):
        wait_until(self.coins > 0)
        choose_from(self.others).queue.append(self.coins)
        self.coins = 0
    @action
    def cash(self):
        wait_until(len(self.queue) > 0)
        self.coins += self.queue[0]
        del self.queue[?]
    @invariant
    def claim(self):
        return sum(t.coins + sum(t.queue) for t in self.tasks) == len(self.tasks)
"""

POOL = """
class A(Task, progress=False):
    held: set[int] = set()
    free: Shared[set[int]] = set()
    made: Shared[int] = 0
    @action
    def make(self):
        self.held.add(self.made)
        self.made += 1
    @action
    def give_back(self):
        self.free |= self.held
        self.held = ?
    @invariant
    def apart(self, other):
        return self.held.isdisjoint(other.held)
    @invariant
    def in_use(self):
        return not self.held & self.free and all(x < self.made for x in self.held | self.free)
    @invariant
    def claim(self):
        return len(self.free) + sum(len(t.held) for t in self.tasks) == self.made
"""

INCLUDED = """
class A(Task, progress=False):
    sent: set[int] = set()
    got: set[int] = set()
    @action
    def send(self):
        self.sent.add(choose_int(0, 2))
    @action
    def get(self):
        self.got.add(choose_from(self.sent))
    @invariant
    def only_sent(self):
        return self.got <= self.sent
    @invariant
    def claim(self):
        return len(self.got) + ? <= len(self.sent) or not self.got
"""

_LAST = ("watchers: Many[Watcher]", "voters: Many[Voter]")
_TWO = "sum(v.x == 1 for v in voters) + sum(v.x == 2 for v in voters) ? n"

CASES = {
    "two majorities": (VOTE, ">", ">="),
    "majorities under other folds": (BALLOTS, ">", ">="),
    "quorums that meet in an honest task": (BYZANTINE, "self.f", "0"),
    "a sum over a queue": (QUEUE, "0", "-1"),
    "the size of a union": (POOL, "set()", "{0}"),
    "the size of a subset": (INCLUDED, "0", "1"),
    "inclusion": (observer("count(1) <= count(?, 2)"), "1", "3"),
    "disjointness": (observer("count(1) + count(?, 2) <= n"), "3", "1"),
    "covering": (observer("count(0, 1, 2) + count(?, 2) >= n"), "3", "1"),
    "a partition": (observer("count(0) + count(1) + count(2, ?) == n"), "3", "4"),
    "a union": (observer("count(1) + count(2) == count(1, ?)"), "2", "3"),
    "strict inclusion": (observer("self.x != ? or count(1) < count(1, 2)"), "2", "1"),
    "a task in neither": (observer("self.x != ? or count(1) + count(2) < n"), "0", "1"),
    "a weighted sum": (observer("sum(t.x for t in self.tasks) <= ? * count(1, 2, 3)"), "3", "2"),
    "a sum that only its summand keeps to a range": (
        observer(
            "sum(t.x == 1 for t in self.tasks if t.index < self.index)"
            " + sum(t.x == 2 and t.index < self.index for t in self.tasks) <= self.index - ?"
        ),
        "0",
        "1",
    ),
    "the size of a role": (watcher("sum(v.x == 1 for v in voters) ? n"), "<=", "<"),
    "all of a role": (watcher("sum(v.x >= ? or v.x < 0 for v in voters) >= n", _LAST), "0", "1"),
    "disjointness in the first role": (watcher(_TWO), "<=", "<"),
    "disjointness in the last role": (watcher(_TWO, _LAST), "<=", "<"),
}
