"""Roles, parameters and assumptions: which initial states a search starts from."""

from math import factorial

import pytest

from acl2gen import api, search
from acl2gen.diagnostics import ModelError, UsageError
from acl2gen.results import Verdict
from tests.support.sources import load_text, system_of

ROLES = """
class Worker(Role):
    on: bool = False
    @action
    def flip(self):
        self.on = not self.on

class Other(Worker):
    pass

class Boss(Worker):
    pass

class Firm(System):
    left: Many[Worker]
    boss: Boss
    right: Many[Other]
    size: int = parameter(2, 50)
    @invariant
    def small(self):
        return {claim}
"""
NAMED = """
class A(Task):
    name: int = 0
    on: bool = False
    def init(self):
        self.name = {name}
    @step
    def flip(self):
        self.on = not self.on
    @assumes
    def wanted(self, other):
        return {assumed}
    @assumes
    def several(self):
        return len(self.tasks) >= 2
"""


def firm(claim="self.size > 0"):
    return system_of(ROLES.format(claim=claim))


@pytest.mark.parametrize(
    ("given", "settings"),
    [
        ({}, {"left": 2, "right": 2, "size": 2}),
        ({"right": 3, "size": 50}, {"left": 2, "right": 3, "size": 50}),
        ({"left": 1}, {"left": 1, "right": 2, "size": 2}),
    ],
)
def test_each_role_gets_the_tasks_asked_for_unless_it_is_set(given, settings):
    sizes = "(len(self.left), len(self.right), self.size)"
    found = search.explore(firm(f"{sizes} == {tuple(settings.values())}"), 2, settings=given)
    assert found.verdict is Verdict.HOLDS and found.settings == settings
    assert found.tasks == 1 + settings["left"] + settings["right"]
    assert found.explored[0].states == 2**found.tasks


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tasks": 1, "settings": {"sise": 3}}, "no parameter or role is 'sise'"),
        ({"tasks": 1, "settings": {"boss": 2}}, "the model fixes the number of boss"),
        ({"tasks": 1, "settings": {"size": 51}}, "from 2 to 50, not 51"),
        ({"tasks": 1, "settings": {"size": "3"}}, "from 2 to 50, not '3'"),
        ({"tasks": 1, "settings": {"left": 0}}, "from 1 up, not 0"),
        ({"tasks": 64}, "from 1 to 128 tasks, not 129"),
        ({"settings": {"left": 1}}, "a setting needs a number of tasks"),
    ],
)
def test_a_wrong_setting_is_refused(options, words):
    with pytest.raises(UsageError, match=words):
        api.check(load_text(ROLES.format(claim="True")), **options)


def test_settings_for_every_role_need_no_task_count():
    model = load_text(ROLES.format(claim="True"))
    assert api.check(model, settings={"left": 1, "right": 2}).systems[0].tasks == 4


@pytest.mark.parametrize(
    ("claim", "effort", "tasks"),
    [
        ("len(self.left) < 3", 1, 5),
        ("len(self.right) < 2 or len(self.left) < 2 or self.size < 4", 1, 5),
        ("self.size <= 40", search.THOROUGH, 3),
    ],
)
def test_a_hunt_tries_small_values_of_everything(claim, effort, tasks):
    assert search.hunt(firm(claim), effort=effort).claims[1].trace.tasks == tasks


@pytest.mark.parametrize(("high", "verdict"), [(", 9", Verdict.HOLDS), ("", Verdict.BOUNDED)])
def test_a_fixed_count_is_decided_only_with_every_value_of_its_parameters(high, verdict):
    text = f"class A(Task, tasks=1):\n k: int = parameter(1{high})\n x: int = 0\n @step\n"
    found = search.hunt(system_of(text + " def go(self):\n  self.x = (self.x + 1) % (self.k + 1)"))
    assert found.verdict is verdict


def test_only_the_states_that_meet_the_assumptions_are_initial():
    text = NAMED.format(name="choose_int(1, len(self.tasks))", assumed="self.name != other.name")
    assert search.explore(system_of(text), 5, depth=0).explored[0].states == factorial(5)


@pytest.mark.parametrize("assumed", ["self.name != other.name", "self.name > 1000"])
def test_an_unbounded_choice_is_sampled_so_as_to_meet_the_assumptions(assumed):
    system = system_of(NAMED.format(name="choose_int(0)", assumed=assumed))
    assert search.explore(system, 4, depth=1).explored[0].states
    assert len(search.simulate(system, 4, 3).steps) == 3


def test_a_hunt_starts_at_the_fewest_tasks_that_can_start():
    system = system_of(NAMED.format(name="0", assumed="len(self.tasks) >= 5"))
    assert [each.tasks for each in search.hunt(system).explored] == [5, 6, 7, 8]
    with pytest.raises(UsageError, match=r"no initial state .* \(wanted, several\), with 4 tasks"):
        search.explore(system, 4)


def test_assumptions_that_nothing_meets_are_an_error():
    with pytest.raises(ModelError, match="no initial state"):
        api.check(load_text(NAMED.format(name="choose(0, 1)", assumed="self.name > other.name")))


def test_an_invariant_may_speak_of_six_tasks():
    text = (
        NAMED.format(name="0", assumed="True")
        + "    @invariant\n    def few(self, b, c, d, e, f):\n"
    )
    system = system_of(text + "        return not (self.on and b.on and c.on and d.on and f.on)")
    assert search.explore(system, 5).claims[1].verdict is Verdict.HOLDS
    claim = search.explore(system, 6).claims[1]
    assert len(claim.trace.steps) == 5 and "false of tasks" in claim.reason
