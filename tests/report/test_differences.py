"""What a step did to a collection."""

from collections import deque

import pytest

from acl2gen import presentation
from acl2gen.report import itf, scenes
from tests.support.sources import system_of


@pytest.fixture(scope="module")
def shown():
    return presentation.Cast(system_of("class A(Task):\n @step\n def go(self): pass"), []).shown


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ({1, 2}, {2, 10, 9}, "x-={1} x+={9, 10}"),
        ({1}, set(), "x-={1}"),
        ({"a": 1, "b": 2}, {"a": 1, "b": None}, "x-={'b': 2} x+={'b': None}"),
        (deque([1, 2]), deque([2, 3]), "x-=[1] x+=[3]"),
        ([1, 1], [1, 1, 1], "x+=[1]"),
        ([1, 2], [1], "x=[1]"),
        ([1, 2, 3], [1, 5, 3], "x=[1, 5, 3]"),
        (None, set(), "x=set()"),
    ],
)
def test_a_change_shows_what_went_and_what_came(shown, before, after, words):
    assert scenes.assignments(scenes.changed({"x": shown(before)}, {"x": shown(after)})) == words


def test_json_has_the_whole_value_and_the_difference(shown):
    changed = scenes.changed({"x": shown({1, 2})}, {"x": shown({2, 3})})
    assert scenes.data(changed) == {"x": {"set": [2, 3], "added": [3], "removed": [1]}}


def test_itf_has_sets_maps_and_lists(shown):
    value = shown({"a": [{True}]})
    assert itf._value(value.data) == {"#map": [["a", [{"#set": [True]}]]]}
