import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from acl2gen.cli.output import Output
from acl2gen.diagnostics import Diagnostic, Span
from acl2gen.report import document, github, junit, text
from acl2gen.results import Exploration
from tests.support.reports import FAILING, PASSING, failing

HOSTILE = '\x1b[2J\x07\udcff\u202e<script>]]>|[/bold]{{%0A,"\r\n::error::x ##[error]y :smile:'
NASTY = failing(HOSTILE, HOSTILE, HOSTILE)


def test_the_terminal_shows_all_the_evidence(capsys):
    assert Output(json=False).report(FAILING) == 1
    shown = " ".join(capsys.readouterr().out.split())
    for expected in (
        "Lock models/lock.py, any number of tasks, task-level theory, 1,234 prover steps",
        "refuted every task keeps stepping models/lock.py:12 a task waits for ever",
        "take breaks it The clause, at models/lock.py:12: 12 | return x[k] < self.pos",
        "task 0 (self) loc=take pos=4 becomes pos=5 shared turn=0 rank = 3",
        "This state may be unreachable",
        "It follows that: unproved invariant safe",
        "ACL2's key checkpoint: a task waits for ever log: models/lock.py",
        "searched 2 tasks: 1,350 states, incomplete, to depth 9",
        "4 claims: 1 certified, 2 unproved, 1 refuted",
    ):
        assert expected in shown


def shown_with(capsys, **changes):
    Output(json=False).report(replace(FAILING, systems=(replace(FAILING.systems[0], **changes),)))
    return [line.strip() for line in capsys.readouterr().out.splitlines()]


def test_searches_that_ended_alike_share_a_line(capsys):
    explored = (
        Exploration(1, 4, True),
        Exploration(2, 20, True),
        Exploration(3, 900, False, 60, "depth"),
        Exploration(4, 8000, False, 13, "states"),
        Exploration(6, 8000, False, 7, "states"),
        Exploration(7, 8000, False, 7, "states", {"size": (1, 2)}),
    )
    assert [x for x in shown_with(capsys, explored=explored) if x.startswith("searched")] == [
        "searched 1 to 2 tasks: 24 states, all of them",
        "searched 3 to 4 tasks: 8,900 states, incomplete, to depth 13 or more"
        " (stopped by: depth, states)",
        "searched 6 tasks: 8,000 states, incomplete, to depth 7 (stopped by: states)",
        "searched 7 tasks, size=1/2: 8,000 states, incomplete, to depth 7 (stopped by: states)",
    ]


def test_a_run_that_refutes_two_claims_is_shown_once(capsys):
    starved = FAILING.systems[0].claims[1]
    other = replace(starved, kind="eventually", name="served", reason="it is never served")
    shown = shown_with(capsys, claims=(starved, other))
    assert shown.count("Step 1 repeats for ever.") == 1
    at = shown.index("it is never served")
    assert shown[at + 1] == "the same run as above, under `every task keeps stepping`"


def test_carets_line_up_after_tabs_and_wide_characters():
    source, carets = text.excerpt(Span("m.py", 7, 6, 7, 9, "\t票号 = foo + 1"))
    assert (source, carets) == ("7 |     票号 = foo + 1", "  |            ^^^")


def test_the_json_has_the_documented_shape():
    found = json.loads(document.dumps(document.of_report(FAILING)))
    [system] = found["systems"]
    certified, refuted, unproved = system["claims"]
    assert (found["format"], system["verdict"], system["prover_steps"]) == (1, "refuted", 1234)
    assert {"tasks": 2, "states": 1350, "complete": False}.items() <= system["explored"][0].items()
    assert (certified["book"], certified["theorem"], certified["trace"]) == ("a.lisp", "a", None)
    assert (refuted["kind"], refuted["trace"]["loop"]) == ("starvation", 0)
    assert refuted["trace"]["steps"] == [
        {"task": 0, "step": "take", "changes": {"pos": 1}, "line": 12}
    ]
    assert unproved["counterexample"]["tasks"][0]["after"] == {"pos": 5}


@pytest.mark.parametrize(("report", "tests", "failures"), [(PASSING, 1, 0), (NASTY, 4, 3)])
def test_junit_has_a_case_for_each_claim(report, tests, failures):
    root = ElementTree.fromstring(junit.of_report(report))
    for element in (root, root.find("testsuite")):
        assert (element.get("tests"), element.get("failures")) == (str(tests), str(failures))
    assert len(root.findall("testsuite/testcase/failure")) == failures
    assert root.find(".//property[@name='version.acl2']").get("value") == "8.5"


def test_annotations_start_from_the_workspace(tmp_path, monkeypatch):
    (tmp_path / "sub, dir").mkdir()
    monkeypatch.chdir(tmp_path / "sub, dir")
    first, *others = github.annotations(FAILING, tmp_path)
    assert len(others) == 2
    assert first.startswith(
        "::error title=Lock%3A every task keeps stepping is refuted"
        ",file=sub%2C dir/models/lock.py,line=12"
        "::a task waits for ever%0AA run of 1 task:%0A"
    )


@pytest.mark.parametrize("as_json", [False, True])
def test_hostile_text_stays_text(as_json, capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary"))
    output = Output(as_json)
    output.github, output.junit = True, tmp_path / "junit.xml"
    output.progress(HOSTILE)
    output.report(NASTY)
    output.errors([Diagnostic("bad", HOSTILE, Span(HOSTILE, 1, text=HOSTILE), HOSTILE)])

    lines = "".join(capsys.readouterr()).split("\n")
    assert all(line.isprintable() for line in lines)
    commands = [line for line in lines if line.lstrip().startswith("::")]
    assert [line.partition("=")[0] for line in commands] == ["::error title"] * 4
    assert not any("##[" in line for line in lines if line not in commands)
    assert any("[/bold]" in line for line in lines if line not in commands)
    ElementTree.parse(output.junit)
    summary = Path(tmp_path / "summary").read_text()
    assert "<" not in summary
    assert {line.count("|") for line in summary.splitlines()} == {0, 6}
