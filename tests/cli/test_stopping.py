"""Verdicts as they are reached, signals, and a cache that cannot be written."""

import json
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.checker.test_answers import DIGITS, READERS
from tests.support.commands import ROOT, command, write_model


@pytest.mark.parametrize(
    ("verb", "number"),
    [("check", signal.SIGINT), ("emit", signal.SIGTERM), ("prove", signal.SIGTERM)],
)
def test_a_signal_reports_what_is_known(verb, number, tmp_path):
    model = write_model(tmp_path, DIGITS + READERS.format(1))
    child = subprocess.Popen(
        [sys.executable, "-m", "acl2gen", verb, model, "--json", "--junit", "junit.xml"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert any(line.startswith("Readers: refuted") for line in child.stderr)
    child.send_signal(number)
    child.send_signal(number)
    document = json.loads(child.communicate()[0])
    assert (child.returncode, document["ok"]) == (128 + number, False)
    assert document["errors"][0]["code"] == "interrupted"
    digits, readers = document["systems"]
    assert (digits["verdict"], digits["stopped_by"]) == ("unproved", "interrupt")
    assert len(readers["claims"][0]["trace"]["steps"]) == 2
    suites = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert (suites.get("errors"), len(suites)) == ("1", 3)


def test_a_signal_while_a_model_loads_is_no_fault_of_the_model(tmp_path):
    model = write_model(tmp_path, "import signal; signal.raise_signal(signal.SIGTERM)")
    arguments = [sys.executable, "-m", "acl2gen", "check", model, "--json"]
    done = subprocess.run(arguments, capture_output=True)
    assert (done.returncode, json.loads(done.stdout)["errors"][0]["code"]) == (143, "interrupted")


def test_an_unwritable_cache_names_its_setting(tmp_path, monkeypatch):
    def obtain(*_):
        (cache / "acl2").mkdir(parents=True)

    (tmp_path / "file").touch()
    cache = tmp_path / "file/cache"
    monkeypatch.setenv("ACL2GEN_CACHE", str(cache))
    monkeypatch.setattr("acl2gen.trusted.staleness.certify", obtain)
    ran = command("certify")
    assert (ran.status, "ACL2GEN_CACHE" in ran.document["errors"][0]["help"]) == (3, True)
    ran = command("check", write_model(tmp_path, READERS.format(1)))
    assert (ran.status, "ACL2GEN_CACHE" in ran.err) == (1, True)


def test_an_error_is_as_documented():
    page = (ROOT / "docs/commands.md").read_text()
    shown = json.loads(page.split("```json")[-1].partition("```")[0])
    document = command("check", ROOT / "models/bakery_atomic.py", "--claim", "nope").document
    document["errors"][0]["help"] = shown["errors"][0]["help"]
    assert document == shown
