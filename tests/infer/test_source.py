"""Printed expressions mean what the expressions do, and paste into any class."""

import random

import numpy as np
import pytest

from acl2gen import search
from acl2gen.infer import build
from acl2gen.infer.additions import Additions
from acl2gen.infer.source import as_python
from acl2gen.trusted import ir
from tests.support.inference import assert_completes, safety
from tests.support.sources import model_text, system_of

MODEL = model_text("""
    Mode = Enum("Mode", "LOW MIDDLE HIGH")

    class Mixer(Task):
        amount: int = 0
        flag: bool = False
        mode: Mode = Mode.LOW
        total: Shared[int] = 0

        @step
        def stir(self):
            self.amount = choose(-2, 0, 3)
            self.flag = choose(False, True)

        @step
        def pour(self):
            self.total = self.amount

        @step
        def switch(self):
            self.mode = choose(Mode.LOW, Mode.MIDDLE, Mode.HIGH)
""")


def random_expr(rng, system, kind, depth, tasks):
    def sub(kind, more=()):
        return random_expr(rng, system, kind, depth - 1, (*tasks, *more))

    def fold(*kinds):
        name = f"v{depth}"
        apart = build.not_(build.equal(build.var(name), build.SELF))
        where = rng.choice([build.TRUE, apart, build.and_(apart, sub(ir.BOOL, [name]))])
        return build.fold(ir.FoldKind(rng.choice(kinds)), name, where, sub(kind, [name]))

    loc, amount, flag, mode = system.fields
    task, constant = build.var(rng.choice(tasks)), build.number(rng.choice([-2, 1, 3]))
    if depth == 0 and kind is ir.INT:
        shared = build.read_shared(system.shared[0])
        return rng.choice([build.read(amount, task), shared, task, build.COUNT, constant])
    if depth == 0:
        subject = build.read(rng.choice([loc, mode, amount]), task)
        member = build.one_of(subject, rng.sample(range(3), rng.choice([1, 2])))
        return rng.choice([build.read(flag, task), member, member])
    on_integers = [
        lambda: build.operation(ir.Operator(rng.choice("+-*")), sub(kind), sub(kind)),
        lambda: build.operation(ir.Operator(rng.choice(["//", "%"])), sub(kind), constant),
        lambda: fold("sum", "max", "min"),
    ]
    on_booleans = [
        lambda: rng.choice([build.less, build.at_most, build.equal])(sub(ir.INT), sub(ir.INT)),
        lambda: rng.choice([build.and_, build.or_, build.equal])(sub(kind), sub(kind)),
        lambda: build.not_(sub(kind)),
        lambda: fold("any", "all"),
    ]
    either = [lambda: build.if_(sub(ir.BOOL), sub(kind), sub(kind))]
    return rng.choice(either + (on_integers if kind is ir.INT else on_booleans))()


@pytest.fixture(scope="module")
def mixer():
    system = system_of(MODEL)
    return system, search.reachable(system, 3, 2_000)


@pytest.mark.parametrize("seed", range(60))
def test_random_expressions_survive_printing(mixer, seed):
    (system, states), rng = mixer, random.Random(seed)
    clause = random_expr(rng, system, ir.BOOL, 1 + seed % 4, (ir.SELF, ir.OTHER))
    parts = [random_expr(rng, system, ir.INT, 3, (ir.SELF,)) for _ in range(1 + seed % 2)]
    additions = Additions(
        (ir.Invariant("guess", build.SPAN, (ir.SELF, ir.OTHER), (clause,), inferred=True),),
        ir.TaskMeasures(nlock=build.measure(*parts)),
    )
    read = system_of(MODEL + "\n" + as_python(system, additions))
    whole = build.and_(*map(build.canonical, read.invariants[0].clauses))
    tasks = {ir.SELF: 1, ir.OTHER: 2}
    assert np.array_equal(
        search.evaluate_all([clause, *parts], states, tasks),
        search.evaluate_all([whole, *read.task_measures.nlock.parts], states, tasks),
    )


def test_names_and_imports_of_the_model_are_respected():
    text = """
        import enum
        import acl2gen as gen

        class Lights:
            class Colour(enum.Enum):
                GREEN = 1
                RED = 2

        class Lock(gen.Task, progress=False):
            light: Lights.Colour = Lights.Colour.GREEN

            def about_light(self):
                return self.light == Lights.Colour.RED

            @gen.step
            def warn(self):
                self.light = Lights.Colour.RED

            @gen.step
            def check(self):
                gen.wait_until(not any(t.about_light() for t in self.others))

            @gen.step
            def critical(self):
                self.light = Lights.Colour.GREEN

            @gen.invariant
            def exclusive(self, other):
                return not (self.at(Lock.critical) and other.at(Lock.critical))
    """
    source = assert_completes(text, safety).source
    assert "def about_light_2(self):" in source
    assert "Lights.Colour." in source
