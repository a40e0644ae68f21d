"""When inference fails it says why, and leaves nothing unsound behind."""

from acl2gen.infer import Cause
from tests.support.inference import bare, inferred, pasted, safety, unproved

FLAGS = bare("broken/flag_then_wait")
NEVER_TWO = """
    @invariant
    def one_flag(self, other):
        return not (self.flag and other.flag)
"""


def obstacles(inference):
    return {claim.name: each for claim, each in inference.obstacles.items()}


def test_a_false_invariant_is_called_false_and_nothing_rests_on_it():
    inference = inferred(FLAGS + NEVER_TWO, safety)
    [(name, obstacle)] = obstacles(inference).items()
    assert (name, obstacle.cause) == ("one_flag", Cause.FALSE)
    assert [task.before["flag"] for task in obstacle.counterexample.tasks] == [True, True]
    assert unproved(inference.system, safety(inference.system)) == ["one_flag"]


def test_an_invariant_that_is_not_among_the_claims_is_kept_and_not_assumed():
    inference = inferred(FLAGS + NEVER_TWO, lambda system: safety(system)[:2])
    assert not inference.obstacles
    assert unproved(inference.system, ()) == ["one_flag"]


def test_a_claim_that_is_false_beyond_the_samples_is_not_proved():
    text = """
        class Clock(Task, progress=False, tasks=1):
            time: int = 0

            @step
            def tick(self):
                self.time += 1

            @invariant
            def early(self):
                return self.time < 1_000_000
    """
    inference = inferred(text)
    assert obstacles(inference)["early"].cause is Cause.WEAK_INVARIANT
    assert unproved(inference.system, ()) == ["early"]


def test_a_true_claim_beyond_the_vocabulary_shows_the_state_that_it_cannot_exclude():
    text = """
        class Squares(Task, progress=False, tasks=1):
            root: int = 0
            square: int = 0

            @step
            def grow(self):
                self.square += 2 * self.root + 1
                self.root += 1

            @invariant
            def skips(self):
                return self.square != 1_000_003
    """
    obstacle = obstacles(inferred(text))["skips"]
    assert obstacle.text.startswith("needs a stronger invariant: to show that skips is kept")
    assert obstacle.counterexample.step == "grow"
    assert "it would help that `self.square + (2 * self.root + 1) != 1000003`" in obstacle.text
    after = obstacle.counterexample.tasks[0].after
    assert after["square"] + 2 * after["root"] + 1 == 1_000_003


def test_a_wrong_measure_is_reported_and_not_replaced():
    text = bare("shared_peterson").replace(
        "@step(recurs=True)", "@step(recurs=True, rank=lambda self: 0)"
    )
    inference = inferred(text)
    [(name, obstacle)] = obstacles(inference).items()
    assert (name, obstacle.cause, obstacle.part) == ("critical", Cause.WRONG_MEASURE, "rank")
    assert "rank_of" not in inference.source
    whole = pasted(text, inference)
    assert unproved(whole, whole.claims) == ["critical"]


def test_a_small_budget_ends_the_search_and_says_so():
    inference = inferred(FLAGS, safety, budget=0.0002)
    assert obstacles(inference)["exclusive"].cause is Cause.BUDGET
    assert inference.source == ""
