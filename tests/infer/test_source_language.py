"""Any expression over roles, locals, references and unions prints as Python that means the same."""

import random

import numpy as np
import pytest

from acl2gen import search
from acl2gen.infer import build
from acl2gen.infer.additions import Additions
from acl2gen.infer.glossary import Glossary
from acl2gen.infer.source import as_python
from acl2gen.search.invariants import holds
from acl2gen.trusted import ir
from tests.support.inference import with_source
from tests.support.sources import system_of

HEAD = """
from dataclasses import dataclass
from enum import Enum
from typing import Literal, NamedTuple, Self
from acl2gen import *

class Colour(Enum):
    RED = 1
    BLUE = 2

class Offer(NamedTuple):
    price: int
    urgent: bool

@dataclass(frozen=True)
class Refusal:
    colour: Colour
"""

PLAIN = f"""{HEAD}
class Trader(Task):
    partner: Self | None = None
    mood: str = "calm"
    limit: int | None = None
    pair: tuple[int, bool] = (0, False)
    last: Shared[Self | None] = None
    post: Shared[Offer | Refusal | None] = None

    async def run(self):
        while True:
            await step("look")
            seen, self.last = self.last, self
            await self.pause()
            self.partner = seen
            for t in self.others:
                await step()
                self.limit = choose(None, t.index)
            self.post = choose(None, Offer(self.index, True), Refusal(Colour.BLUE))
            price = choose(1, 3)
            await self.pause()
            if price > 1:
                return

    async def pause(self):
        price = choose(0, 2)
        await step("pause")
        self.mood, self.pair = choose("calm", 'so "so"'), (price, not self.pair[1])
"""

ROLES = f"""{HEAD}
class Buyer(Role):
    budget: int = 0
    shop: "Seller | None" = None
    visits: Shared[int] = 0

    async def run(self):
        while True:
            await step("browse")
            seller = choose_from(self.system.sellers)
            await step("buy")
            self.shop, self.budget, self.visits = seller, choose(-1, 2), 1 - self.visits
            seller.customer = self

class Seller(Role):
    customer: Buyer | None = None
    sign: Literal["open", "shut", None] = None

    @action
    def turn(self):
        self.sign = choose("open", "shut")

    @action
    def forget(self):
        self.customer = None

class Clerk(Role):
    colour: Colour = Colour.RED

    @step
    def paint(self):
        self.colour = choose(Colour.RED, Colour.BLUE)

    @step
    def stamp(self):
        self.system.stamper = choose(None, self)

class Market(System):
    buyers: Many[Buyer]
    sellers: Many[Seller]
    clerk: Clerk
    stamper: Clerk | None = None
    tax: int = parameter(0)
"""

TWINS = f"""{HEAD}
class Player(Role):
    score: int = 0

    async def run(self):
        while True:
            await step("aim")
            points = choose(1, 2)
            await step("hit")
            self.score = points

class Captain(Player, tasks=2):
    loud: bool = True

class Match(System):
    left: Many[Player]
    right: Many[Player]
    captains: Many[Captain]
"""


class Maker:
    def __init__(self, system, seed):
        self.system, self.random = system, random.Random(seed)
        self.glossary = Glossary(system)

    def field(self, wanted, tasks):
        system, pick = self.system, self.random.choice
        field = pick([each for each in (*system.fields, *system.shared) if wanted(each)])
        if field in system.shared:
            return build.read_shared(field)
        return build.read(field, build.var(pick(tasks)))

    def through(self, tasks):
        """A test of the task that a field names."""
        named = self.field(lambda x: self.glossary.reference(build.read(x)), tasks)
        subject = build.read(self.random.choice(self.system.fields), named)
        value = build.const(subject.type, self.random.randrange(2))
        return build.and_(
            build.not_(build.equal(named, build.number(-1))), build.equal(subject, value)
        )

    def test(self, depth, tasks):
        pick = self.random.choice
        if depth == 0:
            subject = self.field(lambda x: x.type is not ir.INT, tasks)
            if subject.type is ir.BOOL:
                return subject
            values = range(len(subject.type.members))
            some = build.one_of(subject, self.random.sample(values, pick(values[1:])))
            twin = self.field(lambda x: x.type == subject.type, tasks)
            return pick([some, some, build.equal(subject, twin)])
        tests = [self.test(depth - 1, tasks) for _ in range(2)]
        numbers = [self.number(depth - 1, tasks) for _ in range(2)]
        kind = pick([ir.FoldKind.ANY, ir.FoldKind.ALL])
        has_references = any(map(self.glossary.reference, map(build.read, self.system.fields)))
        return pick([
            lambda: pick([build.less, build.at_most, build.equal, build.equal])(*numbers),
            lambda: pick([build.and_, build.or_])(*tests),
            lambda: build.not_(build.or_(*tests)),
            lambda: self.through(tasks) if has_references else tests[0],
            lambda: self.fold(kind, self.test, depth, tasks),
        ])()  # fmt: skip

    def number(self, depth, tasks):
        pick = self.random.choice
        if depth == 0:
            field = self.field(lambda x: x.type is ir.INT, tasks)
            constant = build.number(pick([-1, 0, 1, 2]))
            return pick([field, field, field, build.var(pick(tasks)), constant, build.COUNT])
        numbers = [self.number(depth - 1, tasks) for _ in range(2)]
        first = self.fold(ir.FoldKind.MIN, lambda _, x: build.var(x[-1]), depth, tasks)
        at_first = build.equal(build.read(self.system.fields[0], first), self.place())
        kind = pick([ir.FoldKind.SUM, ir.FoldKind.MAX, ir.FoldKind.MIN])
        return pick([
            lambda: pick([build.add, build.subtract])(*numbers),
            lambda: build.if_(pick([at_first, self.test(depth - 1, tasks)]), *numbers),
            lambda: self.fold(kind, self.number, depth, tasks),
            lambda: numbers[0],
        ])()  # fmt: skip

    def place(self):
        return build.const(
            self.system.fields[0].type, self.random.randrange(len(self.system.steps))
        )

    def fold(self, kind, body, depth, tasks):
        tasks = (*tasks, f"v{depth}")
        where = self.random.choice([build.TRUE, self.test(0, tasks[-1:]), self.test(0, tasks)])
        return build.fold(kind, tasks[-1], where, body(depth - 1, tasks))


@pytest.fixture(scope="module", params=["PLAIN", "ROLES", "TWINS"])
def model(request):
    system = system_of(text := globals()[request.param])
    return text, system, search.reachable(system, system.fewest + 2, 3_000)


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions_survive_printing(model, seed):
    text, system, states = model
    maker, pair = Maker(system, seed), (ir.SELF, ir.OTHER)
    clause = build.or_(*(maker.test(1 + seed % 2, pair) for _ in range(3)))
    parts = [maker.number(seed % 3, pair[:1]) for _ in range(4)]
    parts += (
        build.if_(maker.test(x, pair[:1]), build.number(1), build.number(2)) for x in (0, 1, 2)
    )
    # It is true of any state, unless reading the parts raises.
    total = build.add(
        *(build.if_(build.less(x, build.COUNT), build.number(1), build.number(2)) for x in parts)
    )
    guesses = (("guess", pair, clause), ("reads", pair[:1], build.less(build.number(0), total)))
    wanted = tuple(ir.Invariant(x, build.SPAN, y, (z,), inferred=True) for x, y, z in guesses)
    measures = ir.SystemMeasures(maker.test(2, pair[:1]), build.measure(*parts), parts[0])
    source = as_python(system, Additions(wanted, system_measures=measures))
    read = system_of(with_source(text, source))

    for invariant in wanted:
        pieces = [each for each in read.invariants if invariant.name in each.name]
        every = np.logical_and.reduce([np.ones(len(states), bool), *holds(pieces, states)])
        assert np.array_equal(every, next(iter(holds([invariant], states)))), source
    for task in range(states.tasks):
        old, new = (
            search.evaluate_all([x.noblk, x.starver, *x.nstrv.parts], states, {ir.SELF: task})
            for x in (measures, read.system_measures)
        )
        assert np.array_equal(old, new), source


def test_a_local_that_may_have_no_value_is_left_out_with_the_reason():
    system = system_of("""
        class Maybe(Task):
            total: int = 0

            async def run(self):
                await step("draw")
                if choose(False, True):
                    gift, self.total = self.index + choose(1, 2), 1
                await step("open")
                if self.total:
                    self.total = gift
    """)
    clause = build.at_most(build.number(0), build.read(system.fields[-1]))
    lemma = ir.Invariant("about_gift", build.SPAN, (ir.SELF,), (clause,), inferred=True)
    source = as_python(system, Additions((lemma,)))
    assert source.startswith("    # `about_gift` is left out: `local.gift` may have no value")
    assert "def " not in source
