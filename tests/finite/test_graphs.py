"""ACL2 proves what is true of a finite system's graph, and nothing else."""

import os

import pytest

import acl2gen
from acl2gen.config import Backend
from acl2gen.finite import survey as surveys
from acl2gen.results import Verdict
from tests.finite.models import MODELS
from tests.finite.scripts import LIBRARY, Books
from tests.search.test_against_cpython import random_fair_text
from tests.support import acl2
from tests.support.sources import model_text, system_of

RANDOM_MODELS = int(os.environ.get("ACL2GEN_RANDOM_MODELS", "3"))
SLOTS = """
class A(Task, tasks=3):
    slot: int = 0
    tail: Shared[int] = 0
    head: Shared[int] = 0
    @step
    def draw(self):
        self.slot, self.tail = self.tail, (self.tail + 1) % 3
    @step
    def spin(self):
        wait_until(self.head == self.slot)
    @step(recurs=True)
    def critical(self):
        self.head = (self.head + 1) % 3
    @invariant
    def exclusive(self, other):
        return not (self.at(A.critical) and other.at(A.critical))
    @invariant
    def false_first(self):
        return self.slot < 2
"""
COUNTER = """
class A(Task, tasks=1, progress=False):
    x: int = 0
    @step
    def go(self):
        {}
"""


def test_acl2_admits_the_true_claims_and_rejects_the_false(tmp_path):
    true, false = {}, {}
    for name, text in MODELS.items():
        books = Books(text, tmp_path)
        unproved = {each.name for each in books.proof.claims if not books.proof.proves(each)}
        assert unproved == {x.name for x in books.proof.claims if x.name.startswith("false")}
        true[name] = books.true
        false |= {f"{name} {claim}": script for claim, script in books.false.items()}
    complaints = acl2.rejected(LIBRARY, true | false)
    assert complaints.keys() == false.keys() and false
    assert all("/CHECKED" in each for each in complaints.values())


def test_acl2_agrees_with_the_search_of_random_models(tmp_path):
    true, false = {}, {}
    for seed in range(3, 3 + RANDOM_MODELS):
        text = random_fair_text(seed).replace("A(Task", "A(Task, tasks=2")
        books = Books(text.replace("A(Role", "A(Role, tasks=2"), tmp_path)
        true[f"{seed}"] = books.true
        claim, script = list(books.false.items())[seed % len(books.false)]
        false[f"{seed} {claim}"] = script
    assert acl2.rejected(LIBRARY, true | false).keys() == false.keys()


def test_a_book_that_leaves_out_part_of_the_graph_is_rejected(tmp_path):
    script = Books(MODELS["coroutine"], tmp_path).true
    wide = Books(COUNTER.format("self.x = (self.x + choose_int(1, 3)) % 5"), tmp_path).true
    assumed = Books(MODELS["assumed"], tmp_path).true
    edits = {
        "fewer beginnings": (assumed, "(<= (a->tokens task) 2)", "(<= (a->tokens task) 1)"),
        "fewer options": (wide, "(cons 1 3)", "(cons 1 2)"),
        "other choices": (wide, "(list (choice 0 picks) ", "(list 1 "),
        "fewer tasks": (script, "  :tasks 3\n", "  :tasks 2\n"),
        "fewer worlds": (script, f":limit {surveys.MOST_STATES}", ":limit 80"),
        "more fairness": (script, ":strong (0)", ":strong (0 1)"),
    }
    assert all(old in text for text, old, _ in edits.values())
    scripts = {name: text.replace(old, new) for name, (text, old, new) in edits.items()}
    assert acl2.rejected(LIBRARY, {"whole": wide, **scripts}).keys() == scripts.keys()


def test_tables_that_hide_a_fair_cycle_do_not_pass():
    """Two worlds, and a task that goes back and forth by a move that is always due."""
    edge = "(graph-edge (graph-step {} {} 0 {} t nil) '((0 . 0)) t)"
    table = "(make-fast-alist '{})"
    fits = f"(graph-tables-fit '(a) (list {{}} {{}}) {table} {table} '((0 . 0)) nil)"

    def check(move, ranks, reasons):
        edges = (edge.format("'a", "'b", move), edge.format("'b", "'a", move))
        return f"(assert-event {fits.format(*edges, ranks, reasons)})"

    level, duty = "((a . 1) (b . 1))", "((1 0 . 0))"
    wrong = {
        "the duty is done": check(0, level, duty),
        "it is no duty": check(0, level, "((1 0 . 5))"),
        "a rank rises": check(0, "((a . 2) (b . 1))", duty),
        "a world is left out": check(0, "((a . 1))", duty),
        "the start is left out": check(0, "()", duty),
    }
    scripts = {"the duty is neglected": check(1, level, duty), **wrong}
    assert acl2.rejected(("cycles",), scripts).keys() == wrong.keys()


def test_prove_takes_the_graph_where_the_written_proof_falls_short(tmp_path):
    acl2.engine()
    (model := tmp_path / "slots.py").write_text(model_text(SLOTS))
    out = tmp_path / "books"
    (emitted,) = acl2gen.emit([model], out=out, unchecked=True).systems
    assert emitted.inferred is None and "from the graph" in emitted.notes[-1]
    assert [x.name for x in emitted.claims if x.verdict is not Verdict.PROVED] == ["false_first"]
    (system,) = acl2gen.certify(out, acl2gen.Options(backend=Backend.LOCAL, jobs=1)).systems
    assert [x.name for x in system.claims if x.verdict is not Verdict.CERTIFIED] == ["false_first"]
    assert "(defthm a/starvation-free" in (out / "a/theorems.lisp").read_text()
    assert (out / "a/graph-false-first.cert.out").exists() and not list(out.glob("a/*false*.cert"))


@pytest.mark.parametrize(
    ("move", "states"),
    [
        (f"self.x = (self.x + choose_int(1, 99)) % {surveys.MOST_STATES // 2}", 10_000),
        (f"self.x = (self.x + choose_int(1, 50)) % {surveys.MOST_STATES + 1}", None),
        ("self.x += 1", None),
        ("self.x = choose_int(0, 60_000) % 99", None),
        ("self.x = choose_int(0) % 2", None),
        (
            "x = choose_int(); wait_until(x < self.x and x * 3 in (-9, -3)); self.x = x",
            3,
        ),
        ("x = choose_int(5); y = choose_int(0); wait_until(x + y == 7); self.x = x - y", 4),
        ("x = choose_int(0); wait_until(all(x < t.x for t in self.others)); self.x = x", None),
        ("x = choose_int(); wait_until(any(x == t.x // 2 - 1 for t in self.tasks)); self.x = x", 3),
        ("x = choose_int(high=3); wait_until(not x < 1); self.x = x", 4),
        ("x = choose_int(0, 100); wait_until(x == 200); self.x = x", 1),
    ],
)
def test_the_graph_is_searched_whole_or_refused(move, states):
    system = system_of(COUNTER.format(move))
    found = surveys.survey(system, [system.well_formed])
    assert (found and found.states) == states
