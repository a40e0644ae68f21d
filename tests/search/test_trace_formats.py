"""Traces in the terminal, as ITF, and as a page in a real browser."""

import io
import json
import os
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright
from rich.console import Console

from acl2gen import api, search
from acl2gen.report.html import render_html
from acl2gen.report.itf import to_itf
from acl2gen.report.trace import render_trace
from acl2gen.results import Report, Verdict
from tests.support.commands import ROOT
from tests.support.sources import system_of

MODEL = """
class Lock(Task, tasks=2):
    held: bool = False
    huge: int = 2**70 + 1
    last: Shared[int] = 0

    @step
    def take(self):
        wait_until(not any(t.held for t in self.others))
        self.held = True
        self.last = self.index

    @step
    def give(self):
        self.held = False

    @invariant
    def first_only(self):
        return self.last == 0
"""
HOSTILE = "[red]</script><img src=x onerror=alert(1)>{{ 7*7 }}<!--\x1b[2J\n\u202e\udc80"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return search.explore(system_of(MODEL, tmp_path_factory.mktemp("model")), 2)


@pytest.fixture(scope="module")
def lasso(result):
    return next(claim.trace for claim in result.claims if claim.name == "starvation")


@pytest.fixture(scope="module")
def hostile(lasso):
    step = lasso.steps[0]
    span = replace(step.span, file=HOSTILE.replace("\udc80", ""), text=HOSTILE)
    step = replace(step, step=HOSTILE, changes={HOSTILE: HOSTILE}, span=span)
    return replace(lasso, steps=(step,), loop=None)


def printed(trace):
    console = Console(file=io.StringIO(), width=200)
    console.print(render_trace(trace))
    return console.file.getvalue()


def test_the_terminal_shows_changes_blocking_and_the_cycle(lasso):
    lines = printed(lasso).splitlines()
    assert [" ".join(line.split()) for line in lines[4:]] == [
        "cycle at take at take",
        "1 take blocked by 0",
        "held=True",
        "2 give unblocked",
        "held=False",
        "Steps 1 to 2 repeat for ever.",
        "Why this run is fair:",
        "task 1: at take, which is blocked after step 1, and only weakly fair",
    ]
    assert lines[5].index("blocked by 0") == lines[0].index("task 1")


def test_a_shared_field_changes_in_its_own_column(result):
    lines = printed(result.claims[1].trace).splitlines()
    assert lines[4].index("last=1") == lines[0].index("shared")


def test_names_cannot_drive_the_terminal(hostile):
    text = printed(hostile)
    assert "[red]" in text
    assert text.replace("\n", "").isprintable()


def test_itf_follows_its_specification(lasso):
    document = json.loads(json.dumps(to_itf(lasso, source="lock.py", description="starvation")))
    states = document["states"]
    assert document.keys() == {"#meta", "vars", "states", "loop"}
    assert all(state.keys() == {"#meta", *document["vars"]} for state in states)
    assert [state["#meta"]["index"] for state in states] == [0, 1, 2]
    assert all(states[-1][name] == states[document["loop"]][name] for name in document["vars"])
    assert states[1]["tasks"]["#map"][0] == [
        {"#bigint": "0"},
        {"loc": "give", "held": True, "huge": {"#bigint": str(2**70 + 1)}},
    ]
    assert states[1]["blocked"] == {"#map": [[{"#bigint": "1"}, {"#set": [{"#bigint": "0"}]}]]}


def test_itf_closes_a_deadlocks_loop_with_a_stutter(lasso):
    document = to_itf(replace(lasso, loop=2), source="", description="")
    assert document["loop"] == len(document["states"]) - 2
    assert document["states"][-1]["tasks"] == document["states"][-2]["tasks"]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report's page, which must raise no error and no dialog, and fetch nothing."""
    page, events = browser.new_page(), []
    file = tmp_path / "traces.html"
    for event in ("pageerror", "dialog", "console"):
        page.on(event, lambda it: events.append(it))
    page.on("request", lambda it: it.url == file.as_uri() or events.append(it))

    def open_(*systems):
        file.write_text(render_html(Report(systems, Verdict.HOLDS)), encoding="utf-8")
        page.goto(file.as_uri())
        return page

    yield open_
    page.close()
    assert not events


def test_the_page_steps_through_every_trace_by_keyboard(opened, result):
    page = opened(result)
    assert page.inner_text("#title") == "Lock: invariant first_only is refuted"
    assert page.locator("#lanes th").all_inner_texts() == ["", "task 0", "task 1", "shared"]
    page.keyboard.press("n")
    assert not page.is_visible("#run")
    page.keyboard.press("n")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#position") == "Step 1 of 2"
    assert "self.last = self.index" in page.inner_text("#source")
    assert page.locator("path.wait").all_text_contents() == ["1 waits for 0"]
    assert page.is_visible("#blocking")
    assert str(2**70 + 1) in page.inner_text("#state")
    page.keyboard.press("End")
    assert page.locator("path.wait").count() == 0
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#position") == "Step 1 of 2"


def test_names_stay_text_on_the_page(opened, result, hostile):
    claim = replace(result.claims[1], name=HOSTILE, reason=HOSTILE, file=HOSTILE, trace=hostile)
    page = opened(replace(result, name=HOSTILE, claims=(claim,)))
    page.keyboard.press("End")
    assert page.locator("img").count() == 0
    for place in ("#title", "#reason", "#lanes", "#source", "#source-place"):
        assert "</script><img src=x onerror=alert(1)>{{ 7*7 }}" in page.text_content(place)


def test_a_report_without_claims_is_still_a_page(opened):
    page = opened()
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#title") == "No claims"


def test_the_page_speaks_of_roles_and_points_at_the_await(opened):
    page = opened(*api.check(ROOT / "tests/examples/shop.py", tasks=2).systems)
    assert page.locator("#lanes th").all_inner_texts()[1:3] == ["server", "clients[0]"]
    assert "reply=(1, False) (by server)" in page.inner_text("#lanes")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#source mark").strip() == 'await step("think", fair=False)'
    assert not page.is_visible("#blocking")
    assert "local.size" in page.inner_text("#state")
    page.keyboard.press("n")
    page.keyboard.press("n")
    assert "resting at think" in page.inner_text("#fairness")
