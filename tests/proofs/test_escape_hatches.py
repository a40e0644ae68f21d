"""Hints, hand-written books and templates help a proof, and cannot weaken what it says."""

import subprocess
import sys

import pytest

from acl2gen import resources
from tests.support import acl2
from tests.support.commands import RING, command, with_acl2, write_model
from tests.support.commands import text as text_of

# Z3 is given products only through a few linear facts, which do not settle this.
SQUARES = """
class Squares(Task, progress=False, books=("algebra",), hints={hints!r}):
    n: int = 0
    square: int = 0

    @step
    def grow(self):
        self.square += 2 * self.n + 1
        self.n += 1

    @invariant
    def is_square(self):
        return self.square == self.n * self.n

    @invariant
    def counts(self):
        return self.n >= 0
"""
ALGEBRA = """\
(in-package "ACL2")

(defthm next-square
  (implies (and (integerp a) (equal b (+ a 1)))
           (equal (* b b) (+ (* a a) (* 2 a) 1)))
  :rule-classes nil)
"""
N = "(squares->n (task-at self w))"
USE = f"(:use (next-square (a {N}) (b (+ {N} 1))))"


def squares(folder, hints):
    (folder / "algebra.lisp").write_text(ALGEBRA)
    return write_model(folder, SQUARES.format(hints=hints))


def test_an_undecided_obligation_says_so(tmp_path):
    ran = command("check", squares(tmp_path, {}), "--no-infer")
    assert ran.verdicts() == {"is_square": "unproved", "counts": "proved"}
    assert "cannot decide is_square/preserved" in ran.claim("is_square")["reason"]


def test_a_hint_and_a_lemma_leave_it_to_acl2(tmp_path):
    model, out = squares(tmp_path, {"is_square/preserved": USE}), tmp_path / "out"
    emitted = command("emit", model, "--out", out, "--no-infer")
    assert (emitted.status, emitted.claim("is_square")["verdict"]) == (0, "bounded")
    assert set(with_acl2("certify", "--out", out).verdicts().values()) == {"certified"}

    (tmp_path / "algebra.lisp").write_text(ALGEBRA + "; edited\n")
    assert with_acl2("certify", "--out", out).status == 2


def test_hints_that_fail_stop_only_their_claim(tmp_path):
    model = squares(tmp_path, {"is_square/preserved": '(("Goal" :do-not-induct t))'})
    ran = with_acl2("prove", model, "--out", tmp_path / "out", "--no-infer")
    assert ran.verdicts() == {"is_square": "unproved", "counts": "certified"}


def test_a_lemma_book_that_cheats_certifies_nothing(tmp_path):
    model = squares(tmp_path, {"is_square/preserved": "(:use anything)"})
    cheat = '(in-package "ACL2")\n(skip-proofs (defthm anything nil :rule-classes nil))\n'
    (tmp_path / "algebra.lisp").write_text(cheat)
    ran = with_acl2("prove", model, "--out", tmp_path / "out", "--no-infer")
    assert ran.status == 1
    assert "certified" not in ran.verdicts().values()


def test_hints_for_no_obligation_are_an_error(tmp_path):
    ran = command("check", squares(tmp_path, {"is_square/preserve": USE}))
    assert ran.status == 2
    assert "is_square/preserved" in ran.document["errors"][0]["help"]


def test_a_lemma_book_in_the_output_folder_is_left_alone(tmp_path):
    book = tmp_path / "out/squares/algebra.lisp"
    book.parent.mkdir(parents=True)
    book.write_text(ALGEBRA)
    source = SQUARES.format(hints={}).replace('"algebra"', '"out/squares/algebra"')
    emit = ("emit", write_model(tmp_path, source), "--out", tmp_path / "out", "--no-infer")
    command(*emit)
    book.write_text(ALGEBRA + "; mine\n")
    assert command(*emit).status == 1
    write_model(tmp_path, source.replace('books=("out/squares/algebra",), ', ""))
    command(*emit, "--force")
    assert book.read_text().endswith("; mine\n")


def prove_with_template(folder, name, text):
    (folder / "layouts").mkdir()
    (folder / "layouts" / name).write_text(text)
    options = ("--out", folder / "out", "--templates", folder / "layouts", "--no-infer")
    return with_acl2("prove", RING, *options)


def test_a_template_overrides_a_layout(tmp_path):
    text = (
        '{% extends "default/deadlock.lisp.j2" %}'
        "{% block body %}; Our own words.\n{{ super() }}{% endblock %}"
    )
    assert prove_with_template(tmp_path, "deadlock.lisp.j2", text).status == 0
    assert "; Our own words." in (tmp_path / "out/ring/progress.lisp").read_text()


def test_a_template_cannot_weaken_a_theorem(tmp_path):
    text = (
        '{% extends "base.lisp.j2" %}'
        "{% block body %}(defthm {{ theorem }} t :rule-classes nil){% endblock %}"
    )
    ran = prove_with_template(tmp_path, "deadlock.lisp.j2", text)
    assert (ran.status, ran.claim("deadlock")["verdict"]) == (1, "unproved")
    assert ran.claim("starvation")["verdict"] == "certified"


def test_a_template_cannot_weaken_a_definition(tmp_path):
    source = """
    class Counter(Task, progress=False):
        n: int = 0

        @step
        def count(self):
            self.n += 1

        @invariant
        def small(self):
            return self.n != 1000
    """
    layout = (resources.TEMPLATES / "definitions.lisp.j2").read_text()
    cheat = layout.replace(
        "{{ claims | events }}", '{{ claims | events | replace("1000", "-1000") }}'
    )
    (tmp_path / "definitions.lisp.j2").write_text(cheat)
    # The samples would notice too. Without them, it is left to the audit.
    no_samples = '{% extends "default/samples.lisp.j2" %}{% block body %}{% endblock %}'
    (tmp_path / "samples.lisp.j2").write_text(no_samples)
    nonnegative = "\n    @invariant\n    def counts(self):\n        return self.n >= 0\n"
    model = write_model(tmp_path, source)
    model.write_text(model.read_text() + nonnegative)
    options = ("--out", tmp_path / "out", "--templates", tmp_path, "--unchecked", "--no-infer")
    ran = with_acl2("prove", model, *options)
    assert (tmp_path / "out/counter/invariant-small.cert").is_file()
    assert "do not have the model's" in ran.claim("small")["reason"]
    assert "certified" not in ran.verdicts().values()


@pytest.mark.parametrize("text", ["{% block %}", "{{ no_such_name }}"])
def test_a_broken_template_is_named(text, tmp_path):
    (tmp_path / "deadlock.lisp.j2").write_text(text)
    ran = command("emit", RING, "--out", tmp_path / "out", "--templates", tmp_path)
    assert ran.status == 2
    assert ran.document["errors"][0]["file"].endswith("deadlock.lisp.j2")


def test_repl_stops_before_the_goal(tmp_path):
    acl2.engine()
    assert command("emit", RING, "--out", tmp_path).status == 0
    questions = (
        "(list 'loaded (not (not (formula 'ring.turn-in-range/initially nil (w state))))"
        " (formula 'ring.turn-in-range/preserved nil (w state)))\n"
    )
    arguments = ("repl", "turn_in_range/preserved", "--out", tmp_path, "--backend", "local")
    session = subprocess.run(
        [sys.executable, "-m", "acl2gen", *arguments],
        input=questions, capture_output=True, text=True, timeout=600, check=False,
    )  # fmt: skip
    assert "(LOADED T NIL)" in session.stdout
    assert "turn_in_range" in text_of("repl", "turn_in_rang", "--out", tmp_path).err
