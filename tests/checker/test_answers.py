"""There is always an answer: the search comes first, and the clock holds."""

import json
from contextlib import suppress
from dataclasses import replace

import pytest

import acl2gen
from acl2gen import clock
from acl2gen.checker import inquiry
from acl2gen.infer.measures import synthesis
from acl2gen.search import beginnings, plans
from tests.support.commands import BAKERY, ROOT, command, text, write_model
from tests.support.sources import system_of

READERS = """
class Readers(Task, progress=False):
    count: Shared[int] = 0
    @step
    def enter(self): self.count += 1
    @step
    def leave(self): self.count -= 1
    @invariant
    def fits(self): return self.count <= {}
"""
# True, and beyond Z3, whose resource limit does not stop it.
DIGITS = """
class Digits(Task, progress=False):
    v: int = 0
    @step
    def tick(self): self.v = (self.v + 1) % 2**16
    @invariant
    def nines(self):
        v = self.v
        return (v % 10 + v // 10 % 10 + v // 100 % 10 + v // 1000 % 10 + v // 10000 - v) % 9 == 0
    @invariant
    def natural(self): return self.v >= 0
"""
TURNS = """
class Turns(Task, tasks=3):
    turn: Shared[int] = 0
    @step
    def wait(self): wait_until(self.turn == self.index)
    @step(recurs=True)
    def work(self): self.turn = (self.turn + 1) % 3
    @invariant
    def alone(self, other): return not (self.at(Turns.work) and other.at(Turns.work))
"""


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ACL2GEN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.parametrize("most", [4, 7])
def test_a_bug_of_many_tasks_is_found_before_inference(most, tmp_path):
    ran = command("check", write_model(tmp_path, READERS.format(most)), "--no-infer")
    assert ran.claim("fits")["trace"]["tasks"] == most + 1


def test_a_bug_past_the_first_search_ends_a_long_inference(tmp_path, monkeypatch):
    def endless(system, claims, *, progress, infer=inquiry.infer, **options):
        while any(each.name == "apart" for each in claims) and not clock.expired():
            progress("inferring")
        return infer(system, claims, progress=progress, **options)

    monkeypatch.setattr(inquiry, "infer", endless)
    source = """
    class Far(Task, progress=False):
        n: int = 0
        @step
        def count(self): self.n = (self.n + 1) % 60
        @invariant
        def apart(self, b, c): return not (self.n == 31 and b.n == 32 and c.n == 33)
    """
    (system,) = acl2gen.check(write_model(tmp_path, source)).systems
    assert (len(system.claims[0].trace.steps), system.stopped_by) == (96, None)


@pytest.mark.parametrize(("systems", "searches"), [("A", 0), ("AB", 2)])
def test_a_quick_inference_spares_a_lone_system_the_wide_search(
    systems, searches, tmp_path, monkeypatch
):
    source = """
    class {}(Task, progress=False):
        held: Shared[bool] = False
        @step
        def enter(self): wait_until(not self.held); self.held = True
        @step
        def leave(self): self.held = False
        @invariant
        def alone(self, other): return not (self.at({}.leave) and other.at({}.leave))
    """
    planned = []
    monkeypatch.setattr(plans, "wide", lambda system, *_: planned.append(system) or {})
    monkeypatch.setattr(inquiry, "_SHARE_BEFORE_SEARCH", 1)
    monkeypatch.setattr(inquiry, "is_complete_in_cache", lambda *_: False)
    model = write_model(tmp_path, "".join(source.replace("{}", each) for each in systems))
    assert [each.verdict for each in acl2gen.check(model).systems] == ["proved"] * len(systems)
    assert len(planned) == searches


def test_a_violation_that_only_inference_meets_is_shown_as_a_run(tmp_path, monkeypatch, own_cache):
    monkeypatch.setattr(plans, "wide", lambda *_: {})
    model = write_model(tmp_path, READERS.format(5))
    for _cached in (False, True):
        claim = command("check", model).claim("fits")
        assert (claim["verdict"], claim["trace"]["tasks"]) == ("refuted", 6)


def test_a_reachable_state_without_a_run_is_not_called_doubtful(tmp_path):
    source = """
    class Rare(Task, progress=False):
        n: int = 0
        def init(self): self.n = choose_int(0, 10**9)
        @step
        def a(self): pass
        @step
        def b(self): pass
        @invariant
        def never(self): return 3 * self.n != 370_371
    """
    shown = text("check", write_model(tmp_path, source), "--budget", 0.1).out
    assert "A run reaches this state" in shown
    assert "may be unreachable" not in shown


@pytest.mark.parametrize("verb", ["check", "emit"])
def test_the_time_limit_holds_where_z3_is_stuck(verb, tmp_path, monkeypatch, own_cache):
    monkeypatch.chdir(tmp_path)
    ran = command(verb, write_model(tmp_path, DIGITS), "--time-limit", 3)
    assert (ran.status, ran.claim("nines")["verdict"]) == (1, "unproved")
    assert "out of time" in ran.claim("nines")["reason"]
    assert ran.system()["stopped_by"] == "time limit"
    assert not list(own_cache.rglob("*.json"))


def test_inference_that_the_clock_cut_keeps_its_safety_and_is_not_cached(monkeypatch, own_cache):
    def out_of_time(self, budget, run=synthesis.Synthesis.run):
        with clock.within(0):
            return run(self, budget)

    monkeypatch.setattr(synthesis.Synthesis, "run", out_of_time)
    monkeypatch.setattr(plans, "wide", lambda *_: {})
    monkeypatch.setattr(plans, "THOROUGH", 1)
    ran = command("check", ROOT / "models/bakery_atomic.py")
    assert ran.claim("exclusive")["verdict"] == "proved"
    assert "out of time" in ran.claim("starvation")["reason"]
    assert "--budget" not in ran.claim("starvation")["reason"]
    assert not list(own_cache.rglob("*.json"))


def test_the_search_for_an_initial_state_is_on_the_clock(tmp_path, monkeypatch):
    def endless(*_):
        while True:
            id(_)

    monkeypatch.setattr(beginnings, "_can_begin", endless)
    source = READERS.format(1) + "    @assumes\n    def few(self): return self.index < 9\n"
    ran = command("check", write_model(tmp_path, source), "--time-limit", 0.1)
    assert (ran.verdicts()["fits"], ran.system()["stopped_by"]) == ("unproved", "time limit")


def test_a_search_that_the_clock_ends_is_no_pass():
    options = ("--tasks", 6, "--depth", 10**6, "--time-limit", 0.5, "--system", "Bakery")
    ran = command("check", BAKERY, *options)
    assert (ran.status, ran.system()["stopped_by"]) == (1, "time limit")


@pytest.mark.parametrize("limit", ["0", "-1", "nan"])
def test_a_time_limit_is_above_zero(limit):
    assert command("check", BAKERY, f"--time-limit={limit}").status == 2


def test_confirming_a_mismatch_does_not_try_every_choice(tmp_path):
    source = """
    class Spec(Task, progress=False):
        src: int = 0
        dst: int = 0
        @step
        def send(self):
            self.src = choose_int(0, 65535)
            self.dst = choose_int(0, 65535)
        @step
        def done(self): pass
    class Impl(Task):
        port: int = 0
        @step
        def send(self): self.port = -1
        @step
        def done(self): pass
        @refines(Spec)
        def as_spec(self):
            return Spec(loc=Spec.done if self.at(Impl.done) else Spec.send, src=self.port, dst=0)
    """
    ran = command("check", write_model(tmp_path, source), "--system", "Impl", "--tasks", 1)
    assert ran.claim("as_spec")["verdict"] == "refuted"


def test_a_bug_in_any_system_is_known_before_the_first_proof(tmp_path):
    def stop_at_z3(status):
        if "Z3" in status:
            raise KeyboardInterrupt

    known = []
    model = write_model(tmp_path, DIGITS + READERS.format(1))
    with pytest.raises(KeyboardInterrupt):
        acl2gen.check(model, progress=stop_at_z3, interim=known.append)
    assert [each.verdict for each in known[-1].systems] == ["unproved", "refuted"]


def test_a_shallow_bug_is_known_before_the_whole_graph_is_searched(tmp_path):
    def stop_at_a_bug(report):
        if report.systems[0].verdict == "refuted":
            raise KeyboardInterrupt

    model = write_model(tmp_path, DIGITS.replace("self.v >= 0", "self.v < 3"))
    known = []
    with suppress(KeyboardInterrupt):
        acl2gen.check(model, tasks=2, interim=lambda x: known.append(x) or stop_at_a_bug(x))
    (system,) = known[-1].systems
    assert ([x.name for x in system.claims if x.trace], system.explored) == (["natural"], ())


def test_a_selection_limits_the_work(tmp_path):
    ran = command("check", write_model(tmp_path, DIGITS), "--claim", "natural")
    assert (ran.verdicts(), ran.system()["stopped_by"]) == ({"natural": "proved"}, None)


def test_a_selected_claim_still_rests_on_the_other_invariants():
    ran = command("check", BAKERY, "--system", "Bakery", "--claim", "exclusive", "--no-infer")
    assert ran.verdicts() == {"exclusive": "proved"}


def test_a_bug_that_was_not_selected_cuts_nothing_short():
    ran = command("check", ROOT / "models/broken/backoff_livelock.py", "--claim", "starvation")
    assert (ran.status, ran.verdicts()) == (0, {"starvation": "proved"})


def test_a_complete_search_settles_a_fixed_count_but_a_large_one_writes_no_book(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("acl2gen.finite.survey.MOST_STATES", 2)
    model = write_model(tmp_path, TURNS)
    ran = command("check", model, "--no-infer")
    assert (ran.status, set(ran.verdicts().values()), ran.system()["tasks"]) == (0, {"proved"}, 3)
    emitted = command("emit", model, "--no-infer", "--out", tmp_path / "books").claim("work")
    assert emitted["verdict"] == "unproved"
    assert "true all the same" in emitted["reason"]


def test_an_incomplete_search_does_not_settle_a_fixed_count(tmp_path):
    source = TURNS.replace("(self.turn + 1) % 3", "self.turn + 1").replace("turn ==", "turn % 3 ==")
    ran = command("check", write_model(tmp_path, source), "--no-infer", "--claim", "work")
    assert ran.verdicts() == {"work": "unproved"}


def test_a_run_wins_over_a_proof(tmp_path, monkeypatch):
    def mistranslated(system, *rest, theory=inquiry.Theory):
        return theory(replace(system, invariants=lenient.invariants), *rest)

    lenient = system_of(READERS.format("self.count"))
    monkeypatch.setattr(inquiry, "Theory", mistranslated)
    ran = command("emit", write_model(tmp_path, READERS.format(1)), "--out", tmp_path / "books")
    assert ran.claim("fits")["verdict"] == "refuted"
    assert "bug in acl2gen" in ran.claim("well_formed")["reason"]
    manifest = json.loads((tmp_path / "books/manifest.json").read_text())
    assert not any(each["book"] for each in manifest["systems"][0]["claims"])
