"""What every command shares: JSON, errors, exit statuses and the report's options."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from acl2gen import cli
from acl2gen.config import Backend
from acl2gen.trusted.certifier import Options
from tests.support.reports import FAILING, PASSING


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("GITHUB_ACTIONS", "GITHUB_WORKSPACE", "GITHUB_STEP_SUMMARY", "ACL2GEN_DEBUG"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def certifier(monkeypatch):
    return lambda action: monkeypatch.setattr("acl2gen.trusted.staleness.certify", action)


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_every_command_has_help_and_usage_errors_as_json(name, capsys):
    assert cli.run([name, "--help"]) == 0
    assert "--json" in capsys.readouterr().out
    assert cli.run([name, "--nonsense", "--json"]) == 2
    document = json.loads(capsys.readouterr().out)
    assert (document["format"], document["errors"][0]["code"]) == (1, "usage")


def test_a_misspelt_command(capsys):
    assert cli.run(["certfy"]) == 2
    out, err = capsys.readouterr()
    assert (out, "Did you mean certify?" in err) == ("", True)


def test_flags_override_the_configuration(certifier):
    seen = []
    certifier(lambda out, _connect, options, *_: seen.append((out, options)) or PASSING)
    assert cli.run(["certify"]) == 0
    Path("pyproject.toml").write_text("[tool.acl2gen]\nout = 'o'\njobs = 3\nbackend = 'docker'\n")
    cli.run(["certify"])
    cli.run(["certify", "--out=p", "-j1", "--backend=local", "--no-cache", "--timeout=5"])
    assert seen == [
        (Path("build/books"), Options()),
        (Path("o"), Options(Backend.DOCKER, jobs=3)),
        (Path("p"), Options(Backend.LOCAL, jobs=1, cache=False, timeout=5)),
    ]


def test_stdout_is_one_document_whatever_else_is_printed(certifier, capsys, monkeypatch):
    certifier(lambda *given: print("chatter") or given[3]("working") or FAILING)
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    assert cli.run(["certify", "--json", "--junit", "reports/junit.xml"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["systems"][0]["verdict"] == "refuted"
    assert err.startswith("chatter\nworking\n::error ")
    assert "**refuted**" in Path("summary.md").read_text()
    assert ElementTree.parse("reports/junit.xml").getroot().get("failures") == "3"


def test_an_error_replaces_an_earlier_junit_report(capsys):
    Path("junit.xml").write_text("<testsuites tests='9' errors='0'/>")
    assert cli.run(["certify", "--junit", "junit.xml", "--github"]) == 2
    assert ElementTree.parse("junit.xml").getroot().get("errors") == "1"
    out, err = capsys.readouterr()
    assert out.startswith("::error title=acl2gen%3A no-manifest::")
    assert "help: run `acl2gen emit` first" in err


@pytest.mark.parametrize(
    ("error", "code"), [(KeyError("oops"), "internal"), (OSError(28, "No space"), "environment")]
)
def test_no_failure_ends_in_a_traceback(certifier, capsys, error, code):
    def fail(*_):
        raise error

    certifier(fail)
    assert cli.run(["certify", "--json"]) == 3
    assert json.loads(capsys.readouterr().out)["errors"][0]["code"] == code


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_ends_quietly(flags):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "acl2gen", "init", *flags]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_certify_loads_no_heavy_library():
    program = "import sys, acl2gen.cli.certify; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"z3", "numpy", "rich", "distributed"}.isdisjoint(loaded)
