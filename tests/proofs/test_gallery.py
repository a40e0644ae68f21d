"""Every model of the gallery gets the verdicts that it should."""

import re
from contextlib import chdir

import pytest

from tests.support.commands import BAKERY, ROOT, command, with_acl2, write_model

MODELS = ROOT / "models"
CORRECT = sorted(
    each.relative_to(ROOT).as_posix()
    for each in MODELS.rglob("*.py")
    if each.parent.name not in ("broken", "partial", "large")
)
PROGRESS = {"deadlock", "starvation", "recurs"}
UNSERVED = {"starvation", "eventually"}
# The kinds of claim that are false. The rest are true.
BROKEN = {
    "backoff_livelock": {"eventually"},
    "bakery_no_choosing": {"invariant"},
    "bakery_no_tiebreak": {"invariant"},
    "check_then_flag": {"invariant", "starvation", "recurs"},
    "dining_left_first": {"deadlock", *UNSERVED},
    "flag_then_wait": PROGRESS,
    "rw_reader_pref": {"starvation", "recurs"},
    "shared_semaphore": {"deadlock", *UNSERVED},
    "test_and_set": UNSERVED,
}
# The kinds of claim that are true, and have no written proof.
PARTIAL = {"clh_queue": PROGRESS}


def kinds(ran, verdict):
    return {each["kind"] for each in ran.system()["claims"] if each["verdict"] == verdict}


def test_every_file_is_listed():
    assert {each.stem for each in MODELS.glob("broken/*.py")} == BROKEN.keys()
    assert {each.stem for each in MODELS.glob("partial/*.py")} == PARTIAL.keys()
    index = (MODELS / "README.md").read_text()
    assert all(each.name in index for each in MODELS.rglob("*.py"))


@pytest.fixture(scope="module")
def gallery(tmp_path_factory):
    """`acl2gen emit && acl2gen certify` in the repository, with the books put aside."""
    out = tmp_path_factory.mktemp("gallery")
    with chdir(ROOT):
        emitted = command("emit", "--out", out)
        assert emitted.status == 0, emitted.out
        return with_acl2("certify", "--out", out)


@pytest.mark.xdist_group("gallery")
@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_model_is_certified(name, gallery):
    systems = [each for each in gallery.document["systems"] if each["file"] == name]
    assert {each["verdict"] for each in systems} == {"certified"}, systems
    assert gallery.status == 0


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_model_is_refuted_and_certified_where_it_is_right(name, tmp_path):
    model, false = MODELS / f"broken/{name}.py", BROKEN[name]
    safe = "invariant" not in false
    ran = with_acl2("prove", model, "--out", tmp_path) if safe else command("check", model)
    assert (ran.status, kinds(ran, "refuted")) == (1, false)
    assert ("invariant" in kinds(ran, "certified")) == safe


@pytest.mark.parametrize("name", PARTIAL)
def test_a_partial_model_is_certified_but_for_what_is_open(name, tmp_path):
    ran = with_acl2("prove", MODELS / f"partial/{name}.py", "--out", tmp_path, "--no-infer")
    assert kinds(ran, "unproved") == PARTIAL[name]
    assert kinds(ran, "certified") == {"invariant", *PROGRESS} - PARTIAL[name]


def test_the_bakery_is_certified_with_no_proof_written(tmp_path):
    claims = BAKERY.read_text().partition("\n    # What follows is the proof's scaffolding")[0]
    bare = re.sub(r"(?s)    def rank\(.*?\n\n", "", claims).replace(", rank=rank", "")
    ran = with_acl2("prove", write_model(tmp_path, bare), "--out", tmp_path / "out")
    expected = ("exclusive", "deadlock", "starvation", "as_mutex")
    assert ran.verdicts() == dict.fromkeys(expected, "certified")
    assert ran.system()["prover_steps"] <= 10_000_000
