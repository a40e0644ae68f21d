"""Bare `check`: the proof for every N, joined with the search."""

import sys

import pytest

import acl2gen
from tests.support.commands import BAKERY, RING, ROOT, command, edited, text, write_model

NO_HELPER = ("    @invariant\n    def temp_covers_settled", "    def temp_covers_settled")


def test_the_bakery_is_proved():
    ran = command("check", BAKERY)
    assert ran.status == 0
    assert [each["verdict"] for each in ran.document["systems"]] == ["proved", "proved"]
    assert ran.system()["explored"]


def test_a_false_claim_comes_with_its_shortest_run():
    claim = command("check", ROOT / "models/broken/bakery_no_tiebreak.py").claim("exclusive")
    assert claim["verdict"] == "refuted"
    assert (claim["trace"]["tasks"], len(claim["trace"]["steps"])) == (2, 10)


def test_a_true_claim_with_a_gap_in_its_proof_shows_the_gap(tmp_path):
    model = edited(BAKERY, tmp_path, NO_HELPER)
    ran = command("check", model, "--no-infer")
    assert ran.status == 1
    example = ran.claim("holder_is_first")["counterexample"]
    assert (example["obligation"], example["step"]) == ("holder_is_first/preserved", "take")
    assert len(example["tasks"]) == 2
    assert all("sh_max" not in each["before"] for each in example["tasks"])
    assert "rests on" in ran.claim("exclusive")["reason"]
    assert ran.claim("pos_grows")["verdict"] == "proved"
    shown = text("check", model, "--no-infer").out
    assert "may be unreachable" in shown
    assert "or self.ahead_of(other)" in shown


def test_inference_fills_the_gap(tmp_path):
    ran = command("check", edited(BAKERY, tmp_path, NO_HELPER))
    assert ran.status == 0
    assert "@invariant" in ran.system()["inferred"]


def test_a_claim_that_fails_only_for_many_tasks_is_not_proved(tmp_path):
    source = """
    class Crowd(Task, progress=False):
        @step
        def outside(self): pass
        @step
        def inside(self): pass
        @invariant
        def roomy(self):
            return sum(1 for t in self.tasks if t.at(Crowd.inside)) < 40
    """
    ran = command("check", write_model(tmp_path, source), "--no-infer")
    assert (ran.status, ran.verdicts()) == (1, {"roomy": "unproved"})


def test_a_specification_that_raises_refines_nothing(tmp_path):
    raising = ("held(self):\n        pass", "held(self):\n        assert self.index < 1")
    ran = command("check", edited(RING, tmp_path, raising), "--no-infer")
    assert ran.claim("well_formed", "Lock")["verdict"] == "refuted"
    assert ran.claim("as_lock")["verdict"] in ("refuted", "unproved")


@pytest.mark.parametrize(
    ("options", "status", "verdict"),
    [((), 0, "holds"), (("--depth", 2), 0, "bounded"), (("--max-states", 2), 0, "bounded")],
)
def test_with_a_task_count_it_only_searches(options, status, verdict):
    ran = command("check", RING, "--tasks", 3, "--system", "Ring", "--claim", "invariant", *options)
    assert ran.status == status
    assert ran.verdicts() == {"turn_in_range": verdict, "worker_has_turn": verdict}


@pytest.mark.parametrize("options", [("--claim", "nope"), ("--system", "Nope"), ("--tasks", 0)])
def test_bad_usage(options):
    assert command("check", RING, *options).status == 2


def test_simulate_repeats_for_a_seed():
    def run(seed):
        return command("simulate", BAKERY, "--seed", seed, "--tasks", 3).system()["trace"]

    assert run(1) == run(1) != run(2)
    assert len(run(1)["steps"]) == 20


def test_explain_lists_the_obligations():
    obligations = {
        each["name"]: each for each in command("explain", BAKERY).system()["obligations"]
    }
    kept = obligations["exclusive/preserved"]
    assert "holder_is_first" in kept["rests_on"]
    assert "(bakery.exclusive/holds (bakery/after self choices w))" in kept["formula"]
    assert kept["z3_cost"] > 0
    assert obligations["starvation/nstrv-falls"]["claims"] == ["starvation", "as_mutex"]


def test_the_library_gives_typed_results(tmp_path):
    models = acl2gen.load(RING)
    report = acl2gen.emit(models, tmp_path)
    assert isinstance(report, acl2gen.Report)
    assert report.ok
    assert {each.verdict for each in report.systems} == {acl2gen.Verdict.PROVED}
    assert acl2gen.check(models, tasks=2).systems[1].explored[0].states == 6
    with pytest.raises(acl2gen.ModelError):
        acl2gen.load(tmp_path / "absent.py")
    assert all(getattr(acl2gen, name) for name in acl2gen.__all__)


def test_a_forgotten_decorator_is_pointed_out(tmp_path):
    assert not command("check", RING).system()["notes"]
    model = edited(
        RING, tmp_path, ("    @invariant\n    def turn_in_range", "    def turn_in_range")
    )
    assert (
        "Nothing uses turn_in_range" in command("check", model, "--tasks", 1).system()["notes"][0]
    )


def test_a_step_that_raises_is_the_one_fault_shown(tmp_path):
    raising = ("work(self):\n        pass", "work(self):\n        self.turn = self.tasks[9].index")
    ran = command("check", edited(RING, tmp_path, raising))
    assert "IndexError" in ran.claim("well_formed")["reason"]
    assert not any(each["counterexample"] for each in ran.system()["claims"])


class Climber(acl2gen.Task):
    n: int = 0

    @acl2gen.step
    def climb(self):
        self.n = (self.n + 1) % 4

    @acl2gen.invariant
    def low(self):
        return self.n < 3


@pytest.mark.parametrize("models", [Climber, sys.modules[__name__], [Climber]])
def test_the_library_takes_classes_modules_and_single_names(models):
    assert not acl2gen.check(models, systems="Climber", claims="low")
    assert acl2gen.check(models, claims="deadlock", tasks=2)


@pytest.mark.parametrize(
    "given", [{"models": Climber()}, {"models": [None]}, {"claims": Climber.low}, {"systems": 3}]
)
def test_the_library_says_what_it_takes(given):
    with pytest.raises(acl2gen.UsageError, match="expected a"):
        acl2gen.check(**{"models": Climber} | given)


@pytest.mark.parametrize(
    ("options", "tasks", "words"),
    [((), None, "any number of tasks"), (("--tasks", 3), 3, "3 tasks only")],
)
def test_every_report_says_which_task_counts_it_speaks_for(options, tasks, words, tmp_path):
    files = ("--html", tmp_path / "page.html", "--junit", tmp_path / "junit.xml")
    assert words in text("check", RING, *options, *files).out
    assert words in (tmp_path / "page.html").read_text()
    assert f'name="tasks" value="{tasks or "any"}"' in (tmp_path / "junit.xml").read_text()
    assert command("check", RING, *options).system()["tasks"] == tasks


@pytest.mark.parametrize("columns", [30, 40, 50, 60, 80])
def test_a_narrow_terminal_breaks_no_word_of_a_trace(columns, monkeypatch):
    def words(width):
        monkeypatch.setenv("COLUMNS", str(width))
        model = ROOT / "tests/released/shared_semaphore.py"
        shown = text("check", model, "--tasks", 4).out
        return {each.strip(":") for each in shown.split() if "─" not in each} | {"step"}

    assert words(columns) == words(200)
