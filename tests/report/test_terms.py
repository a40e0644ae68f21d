"""Traces and counterexamples speak of roles, actions, locals and Python values."""

import json
from dataclasses import replace

import pytest

from acl2gen import api, presentation
from acl2gen.report import document, github, text
from acl2gen.report.itf import to_itf
from acl2gen.results import Counterexample, TaskView
from tests.support import commands

SHOP = commands.ROOT / "tests/examples/shop.py"


def line_of(words):
    return next(at for at, x in enumerate(SHOP.read_text().splitlines(), 1) if words in x)


@pytest.fixture(scope="module")
def report():
    return api.check(SHOP, tasks=2, settings={"limit": 2})


def test_json_has_roles_choices_locals_and_writes(report):
    (system,) = json.loads(document.dumps(document.of_report(report)))["systems"]
    assert (system["tasks"], system["settings"]) == (3, {"clients": 2, "limit": 2})
    assert system["assumptions"][0].startswith("crowd (")
    trace = system["claims"][0]["trace"]
    assert [each["name"] for each in trace["roles"]] == ["server", "clients[0]", "clients[1]"]
    assert trace["initial"]["tasks"][:2] == [
        {"loc": None, "served": False},
        {"loc": "think", "state": "idle", "reply": None},
    ]
    think, send, serve, *_ = trace["steps"]
    assert (think["chosen"], think["locals"], think["line"]) == ([1], {"size": 1}, line_of("think"))
    job = {"type": "Job", "fields": {"owner": {"task": 1}, "size": 1}}
    assert send["changes"] == {"state": "waiting", "system.slot": job}
    assert serve["writes"] == [{"task": 1, "changes": {"reply": [1, False]}}]


def test_the_terminal_speaks_in_the_users_terms():
    output = commands.text("check", SHOP, "--tasks=2", "--set", "limit=2").out
    words = " ".join(output.split())
    for each in (
        "3 tasks, clients=2, limit=2 only assuming crowd",
        f"think (line {line_of('think')})",
        "local.size=1",
        "slot=Job(owner=clients[0],",
        "chose clients[0]",
        "state='poked' (by server)",
        "server: serve and poke are never enabled",
        "clients[1]: resting at think, which is not fair",
    ):
        assert each in words


def test_plain_text_tells_of_writes_to_other_tasks(report):
    lines = text.evidence_with_trace(report.systems[0].claims[0]).splitlines()
    assert lines[-1] == "  5. server: poke chose clients[0] in clients[0]: state='poked'"


def test_itf_has_variants_tuples_and_records(report):
    states = to_itf(report.systems[0].claims[0].trace, source="", description="")["states"]
    assert states[2]["shared"]["slot"]["tag"] == "Job"
    _, client = states[3]["tasks"]["#map"][1]
    assert client["tag"] == "clients"
    assert client["value"]["reply"] == {"#tup": [{"#bigint": "1"}, False]}


def test_github_is_told_what_the_verdicts_are_for(report, tmp_path):
    scope = "3 tasks, clients=2, limit=2 only, assuming crowd"
    assert scope in github.summary(report)
    assert all(scope in each for each in github.annotations(report, tmp_path))


def test_a_counterexample_shows_the_parts_that_matter():
    (system,) = api.load(SHOP)[0].systems
    owner = next(x.name for x in system.shared if x.name.startswith("slot") and "owner" in x.name)
    tasks = (
        TaskView("", 0, {"loc": "server.act"}, {}),
        TaskView("self", 1, {"loc": "clients.send"}, {"clients.state": "'waiting'"}),
    )
    shared = {owner: 1, "server.served": True, "limit": 4}
    example = Counterexample("kept", "it breaks", None, None, None, 2, tasks, shared, {})
    claim = api.check(SHOP, tasks=2).systems[0].claims[0]
    shown = replace(claim, counterexample=presentation.presented(system, example))
    assert [" ".join(each.split()) for each in text.evidence(shown)][-5:-1] == [
        "server served=True",
        f"clients[0] (self) loc=send (line {line_of('send')})",
        "becomes state='waiting'",
        "shared limit=4 slot=Job(owner=clients[0], size=...)",
    ]


def test_only_simulate_runs_print_and_once_for_each_step():
    assert "wants" not in commands.text("check", SHOP, "--tasks=2").out
    output = commands.text("simulate", SHOP, "--set=clients=3", "--steps=50").out
    assert sorted(x for x in output.splitlines() if "wants" in x) == [
        f"client {index} wants 1" for index in range(3)
    ]
    assert json.loads(commands.text("simulate", SHOP, "--json").out)["systems"][0]["settings"]
