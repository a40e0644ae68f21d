import pytest

from acl2gen import search
from acl2gen.results import Verdict
from tests.support.sources import system_of

MODEL = """
class Spec(Task, progress=False):
    x: int = 0
    def init(self):
        {init}
    @step
    def go(self):
        {spec}

class Impl(Task, progress=False):
    x: int = {start}
    @step
    def go(self):
        {impl}
    @refines(Spec)
    def up(self):
        return Spec(loc=Spec.go, x={image})
"""
JUMPS = "self.x = 1000 if self.x != 1000 else 77"


def refinement(spec, impl=JUMPS, image="self.x", init="pass", start=0, tasks=2):
    text = MODEL.format(spec=spec, impl=impl, image=image, init=init, start=start)
    return search.explore(system_of(text), tasks).claims[-1]


@pytest.mark.parametrize(
    "spec",
    [
        "self.x = choose_int(77)",
        "self.x = choose_int(-10**15, 10**15)",
        "self.x += choose_int(-10**15, 10**15)",
        "self.x = choose_int(0, 40) * 25 + choose(0, 2)",
        "self.x = choose_int(0, 10**9) if self.x < 100 else choose(5, 77)",
    ],
)
def test_a_step_is_matched_however_wide_the_choice(spec):
    assert refinement(spec).verdict is Verdict.HOLDS


@pytest.mark.parametrize("spec", ["self.x = choose_int(78)", "self.x += choose_int(-900, 10**9)"])
def test_a_step_outside_the_choice_is_refuted(spec):
    claim = refinement(spec)
    assert len(claim.trace.steps) == 2
    assert "from (loc=go x=1000) to (loc=go x=77), but Spec.go cannot do that" in claim.reason


def test_a_choice_that_cannot_be_solved_never_refutes():
    claim = refinement("self.x = choose_int(0, 10**9) // 2")
    assert claim.verdict is Verdict.BOUNDED


def test_a_blocked_step_of_the_specification_is_no_match():
    spec = "wait_until(all(t.x == 0 for t in self.others)); self.x = choose_int(0)"
    assert "Spec.go is blocked there" in refinement(spec).reason


def test_the_initial_state_must_map_to_one():
    anywhere = "self.x = choose_int(0)"
    assert refinement(anywhere, init="self.x = choose_int(9)", start=500).verdict is Verdict.HOLDS
    claim = refinement(anywhere, init="self.x = choose_int(9, 10**12)", start=8)
    assert claim.trace.steps == () and "not an initial state of Spec" in claim.reason


def test_a_step_must_leave_the_other_images_alone():
    claim = refinement("self.x = choose_int(0)", image="max(t.x for t in self.tasks)")
    assert "changes the image of task" in claim.reason


def test_a_map_that_raises_is_refuted():
    claim = refinement("self.x = choose_int(0)", image="self.x // (1000 - self.x)")
    assert claim.reason.startswith("the map raises after 1 step: ZeroDivisionError")


def test_endless_stuttering_is_refuted_by_a_lasso():
    impl = "self.x = choose((self.x + 1) % 4, max(0, self.x - 1) if self.x else 1)"
    claim = refinement("self.x = 1 - self.x", impl, image="self.x // 2")
    assert "never takes another step of Spec" in claim.reason
    assert claim.trace.loop == 0


def test_finite_stuttering_is_allowed():
    claim = refinement("self.x = 1 - self.x", "self.x = (self.x + 1) % 4", image="self.x // 2")
    assert claim.verdict is Verdict.HOLDS


@pytest.mark.parametrize(("stride", "verdict"), [(1, Verdict.HOLDS), (2, Verdict.REFUTED)])
def test_shared_fields_are_matched_too(stride, verdict):
    text = MODEL.replace("x: int", "x: Shared[int]").format(
        init="pass",
        spec="self.x = (self.x + 1) % 3",
        impl=f"self.x = (self.x + {stride}) % 3",
        start=0,
        image="self.x",
    )
    assert search.explore(system_of(text), 2).claims[-1].verdict is verdict


def test_wide_choices_that_multiply_are_given_up_on():
    spec = "self.x = choose_int(0, 60000) * 2 + choose_int(0, 60000) * 4"
    assert refinement(spec, tasks=1).verdict is Verdict.BOUNDED
