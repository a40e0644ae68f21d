"""The cache changes how long an answer takes, and nothing else."""

import os
import subprocess
import sys

import pytest

from acl2gen.infer import infer
from tests.support.inference import MODELS, bare, every_claim, safety
from tests.support.sources import system_of

FLAGS = bare("broken/flag_then_wait")
FALSE = "\n    @invariant\n    def never_up(self):\n        return not self.flag\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ACL2GEN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def run(text=FLAGS, claims=safety, **options):
    """The inference, and whether it was computed."""
    system, said = system_of(text), []
    return infer(system, claims(system), progress=said.append, **options), bool(said)


def test_an_edit_that_keeps_the_meaning_is_a_hit_with_the_new_lines():
    first, computed = run(FLAGS + FALSE)
    again, recomputed = run("# A comment\n\n" + FLAGS + FALSE)
    assert (computed, recomputed) == (True, False)
    assert again.source == first.source != ""
    [(_, old)], [(claim, new)] = first.obstacles.items(), again.obstacles.items()
    assert new.text == old.text
    assert new.counterexample.tasks == old.counterexample.tasks
    assert new.counterexample.clause.line == old.counterexample.clause.line + 2
    assert claim.span == again.system.invariants[1].span


@pytest.mark.parametrize(
    "change",
    [
        {"text": FLAGS.replace("self.flag = False", "self.flag = not self.flag")},
        {"claims": lambda system: safety(system)[:1]},
        {"budget": 2},
        {"cache": False},
    ],
)
def test_another_question_is_a_miss(change):
    run()
    assert run(**change)[1]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: "[]",
        lambda text: text.replace('"flag"', '"loc"'),
    ],
)
def test_a_damaged_entry_is_computed_again(folder, damage):
    first, _ = run()
    [entry] = folder.rglob("*.json")
    entry.write_text(damage(entry.read_text()))
    again, computed = run()
    assert computed
    assert again.source == first.source
    assert not run()[1]


def test_a_cache_that_cannot_be_written_is_done_without(folder):
    folder.write_text("a file, not a folder")
    assert "def about_flag" in run()[0].source


def test_other_processes_agree_and_a_hit_needs_no_numpy():
    script = (
        "import sys, pathlib; from acl2gen.trusted.frontend import load_models;"
        "from acl2gen.infer import infer;"
        "system = load_models([pathlib.Path(sys.argv[1])])[0].systems[-1];"
        "print(infer(system, (system.well_formed, *system.claims)).source, 'numpy' in sys.modules)"
    )
    path = MODELS / "shared_peterson.py"
    here, _ = run(path.read_text(), every_claim, cache=False)
    for seed, loads_numpy in (("1", True), ("2", False)):
        printed = subprocess.run(
            [sys.executable, "-c", script, path],
            env={**os.environ, "PYTHONHASHSEED": seed},
            capture_output=True,
            text=True,
            check=True,
        )
        assert printed.stdout == f"{here.source} {loads_numpy}\n"
