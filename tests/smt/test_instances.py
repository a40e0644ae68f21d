"""Every construct is proved for every N where it is true, and shown a state where it is not."""

import textwrap

import pytest

from acl2gen.checker.reading import for_proofs
from acl2gen.smt.proof import prove_system
from acl2gen.smt.prover import Status
from acl2gen.trusted.meaning.theory import Theories
from tests.support.commands import ROOT
from tests.support.sources import system_of

# Each case is a model with a hole, `?`, a filling that makes it true, one that makes it false, and
# the obligation that then fails first.
CASES = {}


def case(name, text, true, false, broken):
    CASES[name] = (textwrap.dedent(text), true, false, broken)


def toggler(claim, options=""):
    """Tasks that switch `on` as they please."""
    return f"""
    class A(Task, progress=False{options}):
        on: bool = False
        @step
        def flip(self):
            self.on = not self.on
        @invariant
        def claim(self):
            return {claim}
    """


def counter(update, claim, start=0):
    return f"""
    class A(Task, progress=False):
        x: int = {start}
        @step
        def think(self):
            pass
        @step
        def count(self):
            n = len(self.tasks)
            self.x = {update}
        @invariant
        def claim(self):
            n = len(self.tasks)
            return {claim}
    """


KEPT, STARTS = "claim/preserved", "claim/initially"

case(
    "a picked task is in range",
    counter("self.x + 1 + abs(self.tasks[?].x)", "self.x >= 0"),
    "n - 1 - self.index",
    "self.index + 1",
    "well_formed/steps-return",
)
case(
    "a task picked by a field",
    counter("choose_int(0, n - ?)", "0 <= self.x < n and 0 <= self.tasks[self.x].x < n"),
    "1",
    "0",
    KEPT,
)
case("the count", counter("min(self.x + 1, n)", "self.x ? n"), "<=", "<", KEPT)
case("a remainder by a constant", counter("self.x + ?", "self.x % 3 == 0"), "6", "4", KEPT)
case("a quotient by a constant", counter("(self.x - 7) // ?", "self.x <= 0"), "2", "-2", KEPT)
case("a negative modulus", counter("(self.x + 1) % -3", "? < self.x <= 0"), "-3", "-2", KEPT)
case("a ring of N", counter("(self.x + 1) % ?", "0 <= self.x < n"), "n", "(n + 1)", KEPT)
case("a remainder of anything", counter("(7 * self.x - 9) % n", "self.x < ?"), "n", "2", KEPT)
case("laps of N", counter("self.x + n", "self.x % n == 0 and self.x // n ? 0"), ">=", "==", KEPT)
case("a quotient by N", counter("(self.x + 5) // n", "self.x ? 0"), ">=", "<=", KEPT)
case(
    "a division by zero",
    counter("self.x + 10 // ?", "self.x >= 0"),
    "n",
    "(n - 2)",
    "well_formed/steps-return",
)
case("a product", counter("self.x * n", "self.x ? 1", start=1), ">=", "==", KEPT)
case(
    "a count of tasks", toggler("sum(t.on for t in self.tasks) ? len(self.tasks)"), "<=", "<", KEPT
)
case(
    "a count of the others",
    toggler("sum(t.on for t in self.others) + ? == sum(t.on for t in self.tasks)"),
    "self.on",
    "0",
    KEPT,
)
case(
    "two counts that add up",
    toggler("sum(t.on for t in self.tasks) + sum(? for t in self.tasks) == len(self.tasks)"),
    "not t.on",
    "1",
    KEPT,
)
case(
    "a count and a quantifier",
    toggler("(sum(1 for t in self.tasks if t.on) > ?) == any(t.on for t in self.tasks)"),
    "0",
    "1",
    KEPT,
)
case(
    "a sum of fields",
    counter("self.x + 1", "sum(t.x for t in self.tasks) >= ? * n", start=5),
    "5",
    "6",
    STARTS,
)
case(
    "a semaphore counts its holders",
    """
    class A(Task, progress=False):
        free: Shared[int] = 2
        @step
        def enter(self):
            wait_until(self.free > ?)
            self.free -= 1
        @step
        def leave(self):
            self.free += 1
        @invariant
        def counted(self):
            return self.free + sum(t.at(A.leave) for t in self.tasks) == 2
        @invariant
        def claim(self, b, c):
            return not (self.at(A.leave) and b.at(A.leave) and c.at(A.leave))
    """,
    "0",
    "-1",
    KEPT,
)
case(
    "a count of the one holder",
    """
    class A(Task, progress=False):
        inside: Shared[int] = 0
        @step
        def enter(self):
            wait_until(not any(t.at(A.leave) for t in self.others))
            self.inside += 1
        @step
        def leave(self):
            self.inside = ?
        @invariant
        def alone(self, other):
            return self.at(A.enter) or other.at(A.enter)
        @invariant
        def claim(self):
            return self.inside == sum(t.at(A.leave) for t in self.tasks)
    """,
    "0",
    "1",
    KEPT,
)
case(
    "three tasks",
    """
    class A(Task, progress=False):
        @step
        def enter(self):
            wait_until(not any(
                t.at(A.leave) and u.at(A.leave) and ? for t in self.tasks for u in self.tasks
            ))
        @step
        def leave(self):
            pass
        @invariant
        def claim(self, b, c):
            return not (self.at(A.leave) and b.at(A.leave) and c.at(A.leave))
    """,
    "t.index < u.index",
    "t.index + 1 < u.index",
    KEPT,
)
case(
    "a filtered extremum",
    toggler("not self.on or min((t.index for t in self.tasks if t.on), default=0) ? self.index"),
    "<=",
    "==",
    KEPT,
)
case(
    "an empty extremum",
    counter("self.x + 1 + max(abs(t.x) for t in self.?)", "self.x >= 0"),
    "tasks",
    "others",
    "well_formed/steps-return",
)
case(
    "nested folds",
    counter(
        "self.x + 1",
        "any(all(u.x ? t.x for u in self.tasks if u.index != t.index) for t in self.tasks)"
        " or max(t.x for t in self.tasks) < 0",
    ),
    "<=",
    "<",
    STARTS,
)
case(
    "an invariant with any",
    """
    class A(Task, progress=False):
        awake: bool = True
        @step
        def think(self):
            pass
        @step
        def doze(self):
            self.awake = not any(t.awake for t in self.?)
        @invariant
        def claim(self):
            return any(t.awake for t in self.tasks)
    """,
    "others",
    "tasks",
    KEPT,
)
case(
    "a witness that only the start names",
    """
    class A(Task, progress=False):
        leads: bool = False
        def init(self):
            self.leads = self.index == len(self.tasks) - ?
        @step
        def think(self):
            pass
        @step
        def rest(self):
            pass
        @invariant
        def claim(self):
            return any(t.leads for t in self.tasks)
    """,
    "1",
    "2",
    STARTS,
)
case("a fixed count", toggler("sum(t.on for t in self.tasks) <= ?", ", tasks=3"), "3", "2", KEPT)
case(
    "a fixed count, task by task",
    toggler("any(t.on for t in self.tasks) == (self.tasks[0].on or self.tasks[?].on)", ", tasks=2"),
    "1",
    "0",
    KEPT,
)
case(
    "a fixed count, summand by summand",
    toggler(
        "sum(t.on for t in self.tasks) == self.tasks[0].on + self.tasks[1].on + self.tasks[?].on",
        ", tasks=3",
    ),
    "2",
    "1",
    KEPT,
)


def refiner(specified, done, kind="int"):
    return f"""
    class Spec(Task, progress=False):
        x: {kind} = 0
        @step
        def grow(self):
            self.x = {specified}
    class A(Task):
        y: {kind} = 0
        @step
        def grow(self):
            self.y = {done}
        @refines(Spec)
        def claim(self):
            return Spec(loc=Spec.grow, x=self.y)
    """


MATCHES = "claim/matches"

case("choose", refiner("self.x + choose(1, 3, 5)", "self.y + choose(1, ?)"), "5", "4", MATCHES)
case("choose_int", refiner("choose_int(self.x + 2)", "self.y + ?"), "2", "1", MATCHES)
case(
    "choose_int up to N",
    refiner("self.x + choose_int(1, len(self.tasks))", "self.y + self.index + ?"),
    "1",
    "2",
    MATCHES,
)
case(
    "a shared field in a refinement",
    refiner("self.x + choose(1, 2)", "self.y + ?", "Shared[int]"),
    "2",
    "3",
    MATCHES,
)


case(
    "a sum over a fixed number of tasks",
    """
    class A(Task, progress=False, tasks=5):
        @step
        def think(self):
            wait_until(not any(t.at(A.eat) and self.is_beside(t) for t in self.others))
        @step
        def eat(self):
            pass
        def is_beside(self, other):
            return (self.index - other.index) % 5 in (1, 4)
        @invariant
        def apart(self, other):
            return not (self.at(A.eat) and other.at(A.eat) and self.is_beside(other))
        @invariant
        def claim(self):
            return sum(t.at(A.eat) for t in self.tasks) <= ?
    """,
    "2",
    "1",
    "claim/preserved",
)
case(
    "a count that follows from uniqueness",
    """
    class A(Task, progress=False):
        seen: int = 1
        @step
        def enter(self):
            wait_until(not any(t.at(A.count) for t in self.others))
        @step
        def count(self):
            self.seen = sum(t.at(A.count) for t in self.tasks)
        @invariant
        def alone(self, other):
            return not (self.at(A.count) and other.at(A.count))
        @invariant
        def claim(self):
            return self.seen == ?
    """,
    "1",
    "len(self.tasks)",
    "claim/preserved",
)


case(
    "a specification whose steps make different numbers of choices",
    """
    class B(Task, progress=False):
        x: int = 0
        @step
        def rest(self):
            pass
        @step
        def pick(self):
            self.x = choose(3, 4)
    class A(Task):
        x: int = 0
        @step
        def rest(self):
            pass
        @step
        def pick(self):
            self.x = ?
        @refines(B)
        def image(self):
            return B(loc=B.rest if self.at(A.rest) else B.pick, x=self.x)
    """,
    "3",
    "5",
    "image/matches",
)
case(
    "a neighbour among a fixed number of tasks",
    """
    class A(Task, progress=False, tasks=3):
        x: int = 0
        def init(self):
            self.x = self.index
        @step
        def copy(self):
            self.x = self.tasks[(self.index + 1) % 3].index
        @step
        def rest(self):
            pass
        @invariant
        def claim(self):
            return self.x in (self.index, (self.index + ?) % 3)
    """,
    "1",
    "2",
    "claim/preserved",
)

case(
    "counters that wrap at large constants",
    """
    class A(Task, progress=False):
        head: int = 0
        seq: int = 0
        @step
        def push(self):
            self.head = (self.head + 1) % 1024
            self.seq = (self.seq + 1) % ?
        @invariant
        def claim(self):
            return self.head == self.seq % 1024
    """,
    "2**32",
    "10**9",
    "claim/preserved",
)

case(
    "two variables of one name in a sum",
    """
    class A(Task, progress=False):
        on: bool = False
        def between(self, low, high):
            return sum(t.on for t in self.tasks if low <= t.index < high)
        def crowded_from(self, low):
            return any(self.between(low, j) > 2 for j in range(len(self.tasks)))
        @step
        def work(self):
            self.on = any(self.crowded_from(j) for j in range(len(self.tasks))) or ?
        @step
        def rest(self):
            self.on = False
        @invariant
        def claim(self):
            return self.on == self.at(A.rest)
    """,
    "True",
    "False",
    "claim/preserved",
)


case(
    "task 0 is the witness, though every task reads its neighbour",
    """
    class A(Task, progress=False):
        has: bool = False
        given: bool = False
        def init(self):
            self.has = self.index == ?
        @step
        def one(self):
            pass
        @step
        def two(self):
            pass
        @invariant
        def claim(self):
            return any(t.has != self.tasks[t.index - 1].given for t in self.tasks)
    """,
    "0",
    "1",
    STARTS,
)

for small, large in ((256, 2**16), (100, 10**9)):
    case(
        f"a counter modulo {small} follows one modulo {large}",
        f"""
        class A(Task, progress=False):
            head: int = 0
            seq: int = 0
            @step
            def push(self):
                self.head = (self.head + 1) % {small}
                self.seq = (self.seq + 1) % ?
            @invariant
            def claim(self):
                return self.head == self.seq % {small}
        """,
        str(large),
        str(large + 1),
        KEPT,
    )

case(
    "queues in a dict keep their order as they are read",
    """
    class A(Task, progress=False):
        clock: int = 0
        inbox: dict["A", list[int]] = {}
        def init(self):
            self.inbox = {t: [] for t in self.tasks}
        @action
        def send(self):
            choose_from(self.tasks).inbox[self].append(self.clock)
            self.clock += ?
        @action
        def receive(self):
            self.inbox[choose_from(t for t in self.tasks if self.inbox[t])].pop(0)
        @invariant
        def claim(self):
            return all(
                self in t.inbox
                and all(x < self.clock for x in t.inbox[self])
                and all(
                    i >= j or x < y
                    for i, x in enumerate(t.inbox[self])
                    for j, y in enumerate(t.inbox[self])
                )
                for t in self.tasks
            )
    """,
    "1",
    "0",
    KEPT,
)

RUNS = "deadlock/some-task-runs"

case(
    "the task that a shared index names can step",
    """
    class A(Task, progress="deadlock"):
        turn: Shared[int] = 0
        tick: bool = False
        @step
        def go(self):
            wait_until(self.turn == self.index or self.turn == len(self.tasks) + ?)
            self.tick = not self.tick
            self.turn = 0 if self.turn == len(self.tasks) else self.turn + 1
        @invariant
        def in_range(self):
            return 0 <= self.turn <= len(self.tasks)
    """,
    "0",
    "1",
    RUNS,
)
case(
    "the waiter with the least ticket and index can step",
    """
    class A(Task, progress="deadlock"):
        x: int = 0
        @step
        def ask(self):
            self.x = choose_int(0)
        @step
        def enter(self):
            wait_until(not any(t.at(A.enter) and ? for t in self.others))
    """,
    "(t.x, t.index) < (self.x, self.index)",
    "t.x <= self.x",
    RUNS,
)
case(
    "what passes from neighbour to neighbour passes from end to end",
    """
    class A(Task, progress=False):
        got: bool = False
        @action
        def hear(self):
            wait_until(self.index == 0 or self.tasks[self.index - 1].got)
            self.got = True
        @invariant
        def from_left(self):
            return not self.got or self.index == 0 or self.tasks[self.index - 1].got
        @invariant
        def claim(self):
            return ?
    """,
    "not self.tasks[-1].got or self.tasks[0].got",
    "not self.tasks[0].got or self.tasks[-1].got",
    KEPT,
)
case(
    "a count follows the task that a step puts in a set",
    """
    class A(Task, progress=False):
        free: Shared[int] = 1
        granted: Shared[set["A"]] = set()
        @action
        def grant(self):
            wait_until(self.free > ?)
            self.granted.add(choose_from(self.tasks))
            self.free -= 1
        @action
        def take_back(self):
            self.granted.remove(choose_from(self.granted))
            self.free += 1
        @invariant
        def claim(self):
            return self.free >= 0 and self.free + len(self.granted) == 1
    """,
    "0",
    "-1",
    KEPT,
)


def open_attempts(text):
    system = for_proofs(system_of(text))
    proof = prove_system(Theories()(system))
    claimed = (proof.claims[each] for each in (system.well_formed, *system.claims))
    proofs = (*claimed, *proof.invariants.values())
    attempts = dict.fromkeys(each for one in proofs for each in one.attempts)
    unproved = (each for each in attempts if each.status is not Status.PROVED)
    return [(each.obligation.name, each.status) for each in unproved]


@pytest.mark.parametrize("name", CASES)
def test_the_true_model_is_proved(name):
    text, true, _, _ = CASES[name]
    assert open_attempts(text.replace("?", true)) == []


@pytest.mark.parametrize("name", CASES)
def test_the_false_model_has_a_counterexample(name):
    text, _, false, broken = CASES[name]
    assert (broken, Status.FAILED) in open_attempts(text.replace("?", false))


def test_a_false_claim_about_neighbours_does_not_walk_the_ring_for_ever():
    ring = (ROOT / "models/token_ring.py").read_text()
    broken = ring.replace("neighbour.x if self.index == 0", "neighbour.x if self.index != 0")
    assert broken != ring
    assert Status.FAILED in dict(open_attempts(broken)).values()
