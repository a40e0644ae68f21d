"""CPython, the executor, Z3 and ACL2 agree on random models and states.

ACL2GEN_EXAMPLES=1000 runs more models, and ACL2GEN_SEED=5000 others.
"""

import os
import textwrap
from contextlib import suppress
from itertools import count, permutations, product
from pathlib import Path
from random import Random

import numpy as np
import pytest

from acl2gen import search
from acl2gen.api import deep_recursion
from acl2gen.checker.reading import for_proofs
from acl2gen.diagnostics import ModelError
from acl2gen.emitter.samples import Sampler
from acl2gen.emitter.sampling.subject import record_term
from acl2gen.logic.obligation import Obligation
from acl2gen.oracle import Oracle, Raised
from acl2gen.search import moves
from acl2gen.search.states import states_of
from acl2gen.smt.prover import Prover
from acl2gen.trusted import ir
from acl2gen.trusted.meaning import terms
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    EQUAL,
    FALSE,
    TASK_AT,
    W,
    conjoin,
    disjoin,
    negate,
    number,
)
from acl2gen.trusted.meaning.theory import Theories
from acl2gen.trusted.stating.layout import layout
from benchmarks.faults.scripting import BOOKS, definitions, script, with_specifications
from tests.frontend.frames import system_with
from tests.frontend.random_bodies import Bodies
from tests.support import acl2
from tests.support.commands import RING, command, edited, with_acl2
from tests.support.interpret import random_state, spelled, updated
from tests.support.programs import Programs
from tests.support.sources import system_of

EXAMPLES = int(os.environ.get("ACL2GEN_EXAMPLES", "0"))
FIRST_SEED = int(os.environ.get("ACL2GEN_SEED", "0"))
INTEGERS = (-3, -1, 0, 0, 1, 1, 2, 127, -128, 2**31, 2**63 - 1, -(2**63), 10**25)
MISDIVIDED = -(2**63)
"""GCL's `floor` rounds this one dividend the wrong way, so the samples rightly fail on it."""
MODEL = """
x = 1000

class B(Task):
    x: int = 0
    p: bool = False

    @step
    def go(self):
        self.x += 1

class A(Task):
    x: int = 0
    y: int = 1
    p: bool = False
    {turn}

    @step
    def go(self):
        wait_until({wait})
        k = self.y
{first}

    @step
    def rest(self):
        k = abs = x
        self.x = choose_int(abs - 1001, 1) + self.p
        self.y = self.tasks[self.index].x
{second}

    @invariant
    def claim(self, other):
        k = self.y
        return {claim}

    @refines(B)
    def image(self):
        k = self.x
        return B(loc=B.go, x={number}, p={truth})
"""


def example(seed):
    random = Random(seed)
    programs, shared = Programs(random), random.random() < 0.5

    def truth(depth, *tasks):
        return programs.expression(programs.BOOLS, depth, list(tasks))

    pairwise = f"all({truth(1, 'self', 't')} for t in self.others)"
    text = MODEL.format(
        turn="turn: Shared[int] = 0" if shared else "turn: int = 0",
        wait=(truth(2, "self") if shared else pairwise).replace("(k)", "(1)"),
        first=textwrap.indent(programs.block(2), " " * 8),
        second=textwrap.indent(programs.block(0), " " * 8),
        claim=truth(3, "self", "other"),
        number=programs.expression(programs.INTS, 2, ["self"]),
        truth=truth(2, "self"),
    )
    system = system_of(text)
    return text, system, [random_state(system, each, random, INTEGERS) for each in (1, 2, 3)]


def seeds(quick):
    return range(FIRST_SEED, FIRST_SEED + (EXAMPLES or quick))


def as_columns(system, state):
    def column(field, owners):
        members = getattr(field.type, "members", None)
        values = [members.index(x[field.name]) if members else x[field.name] for x in owners]
        kind = bool if field.type == ir.BOOL else np.int8 if members else object
        return np.array(values, kind).reshape(-1, 1)

    columns = {each.name: column(each, state.tasks) for each in system.fields}
    columns |= {each.name: column(each, [state.shared]) for each in system.shared}
    return states_of(len(state.tasks), columns)


def shown(kind, value):
    value = value.item() if isinstance(value, np.generic) else value
    return kind.members[value] if isinstance(kind, ir.EnumType) else value


@pytest.mark.parametrize("seed", seeds(40))
@deep_recursion()
def test_the_executor_agrees_with_cpython(seed):
    _, system, states = example(seed)
    oracle, types = Oracle(system), {x.name: x.type for x in (*system.fields, *system.shared)}
    for state in states:
        columns, everyone = as_columns(system, state), range(len(state.tasks))
        waits = moves.waits(system, columns)
        assert waits.blocked[:, 0].tolist() == [oracle.is_blocked(state, k) for k in everyone]
        found = {task: [] for task in everyone}
        for _, piece in moves.moves(system, waits.ready):
            for entry in (~piece.raises).nonzero()[0]:
                task = int(piece.frame.bindings[ir.SELF][entry])
                values = {k: shown(types[k], v[entry]) for k, v in piece.updates.items()}
                found[task].append(updated(state, task, values))
        for task in everyone:
            expected = [x for x in oracle.successors(state, task) if not isinstance(x, Raised)]
            assert spelled(found[task]) == spelled([x for x in expected if x != state])
        for pair in permutations(everyone, 2):
            bindings = dict(zip((ir.SELF, ir.OTHER), pair, strict=True))
            clauses = search.evaluate_all(system.invariants[0].clauses, columns, bindings)
            assert all(x[0] for x in clauses) == (oracle.invariant("claim", state, pair) is True)
        image = oracle.image("image", state)
        for task, fields in enumerate(() if isinstance(image, Raised) else image.tasks):
            for name, expr in system.refinements[0].image.items():
                value = search.evaluate(expr, columns, {ir.SELF: task})[0]
                assert shown(expr.type, value) == fields[name]


@pytest.mark.parametrize("seed", seeds(8))
@deep_recursion()
def test_z3_agrees_with_cpython(seed):
    _, system, states = example(seed)
    oracle, theory = Oracle(system), Theories()(system)
    prover, translator, (mapping,) = Prover(theory), theory.translator, theory.mappings

    def is_state(state, world):
        facts = [EQUAL(terms.TASK_COUNT(world), number(len(state.tasks)))]
        for index, task in enumerate(state.tasks):
            record = record_term(theory, translator.task, task)
            facts.append(EQUAL(TASK_AT(number(index), world), record))
        if system.shared:
            record = record_term(theory, translator.shared, state.shared)
            facts.append(EQUAL(terms.SHARED_OF(world), record))
        return conjoin(*facts)

    def possible(state, formula):
        given = (is_state(state, W), formula)
        return bool(prover.refute(Obligation("", "", "", system.span, given, FALSE, ()), ()))

    def assert_decided(state, formula, truth):
        assert (possible(state, formula), possible(state, negate(formula))) == (truth, not truth)

    for state in states[:2]:
        task = len(state.tasks) - 1
        me, outcomes = number(task), oracle.successors(state, task)
        raises, after = theory.raises(me, CHOICES, W), theory.after(me, CHOICES, W)
        assert possible(state, raises) == any(isinstance(each, Raised) for each in outcomes)
        expected = [is_state(each, after) for each in outcomes if not isinstance(each, Raised)]
        if expected or not outcomes:
            assert_decided(state, theory.blocked(me, W), oracle.is_blocked(state, task))
        if expected:
            assert all(possible(state, conjoin(negate(raises), each)) for each in expected)
            assert not possible(state, conjoin(negate(raises), negate(disjoin(*expected))))
        if task:
            claim = theory.declared[0].predicate(me, number(0), W)
            assert_decided(state, claim, oracle.invariant("claim", state, (task, 0)) is True)
        if not isinstance(image := oracle.image("image", state), Raised):
            record = record_term(mapping.spec, mapping.spec.translator.task, image.tasks[task])
            assert_decided(state, EQUAL(mapping.image.task(me, W), record), True)


@deep_recursion()
def test_acl2_agrees_with_cpython():
    scripts = {}
    for text, system, states in map(example, seeds(12)):
        theory = Theories()(system)
        sampler = Sampler(theory, len(scripts))
        states = [each for each in states if str(MISDIVIDED) not in repr(each)] * 3
        checks = [layout(("assert-event", sampler.comparison(each))) for each in states]
        events = definitions(with_specifications(theory))
        scripts[text] = "\n".join(map(str, (*events, *sampler.events(), *checks)))
    assert acl2.rejected(BOOKS, scripts) == {}


@deep_recursion()
def test_acl2_agrees_with_cpython_on_coroutines_actions_and_roles():
    scripts = {}
    for form, roles in product(("step", "action", "run"), (False, True)):
        wanted = len(scripts) + max(1, EXAMPLES // 6)
        for seed in count(FIRST_SEED):
            body = Bodies(Random(f"{form}{seed}"), awaits=form == "run", roles=roles).body()
            with suppress(ModelError):  # Some loops' turns depend on each other.
                system = for_proofs(system_with(body, form, roles=roles))
                scripts[form, roles, body] = script([Theories()(system)])
            if len(scripts) == wanted:
                break
    assert acl2.rejected(BOOKS, scripts) == {}


def test_a_fault_in_the_translation_stops_certification(tmp_path, monkeypatch):
    from acl2gen.trusted.meaning import translate

    # With this fault every claim of the model is still provable; only the samples can tell.
    faulty = {**translate._OPERATORS, ir.Operator.MUL: terms.ADD}
    monkeypatch.setattr(translate, "_OPERATORS", faulty)
    model = edited(
        RING,
        tmp_path,
        ("    turn: Shared[int] = 0", "    turn: Shared[int] = 0\n    n: int = 1"),
        ("work(self):\n        pass", "work(self):\n        self.n *= 3"),
    )
    assert command("emit", model, "--out", tmp_path / "out").status == 0
    ran = with_acl2("certify", "--out", tmp_path / "out")
    assert ran.status != 0
    assert set(ran.verdicts().values()) == {"unproved"}
    assert Path(ran.claim("starvation")["log"]).name == "samples.cert.out"
