import json
import platform
from importlib.metadata import version

import pytest
import yaml

from acl2gen import cli
from acl2gen.cli.init import install_source


def test_the_starter_is_proved_as_it_stands(tmp_path, monkeypatch, capsys):
    assert cli.run(["init", str(tmp_path / "new")]) == 0
    monkeypatch.chdir(tmp_path / "new")
    capsys.readouterr()
    assert cli.run(["check", "--json"]) == 0
    [system] = json.loads(capsys.readouterr().out)["systems"]
    assert system["verdict"] == "proved"
    assert [it["name"] for it in system["claims"]] == [
        "exclusive",
        "deadlock",
        "starvation",
        "served",
    ]


def test_nothing_is_overwritten(tmp_path, capsys):
    mine = {"pyproject.toml": "# mine\n", ".gitignore": "mine\n", "models/mine.py": "# mine\n"}
    (tmp_path / "models").mkdir()
    for name, text in mine.items():
        (tmp_path / name).write_text(text)
    assert cli.run(["init", str(tmp_path), "--ci", "github", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["created"] == [".github/workflows/acl2gen.yml"]
    assert {name: (tmp_path / name).read_text() for name in mine} == mine


@pytest.mark.parametrize("source", [None, "git+https://example.org/acl2gen@abc"])
def test_the_workflow_runs_commands_that_exist(tmp_path, monkeypatch, capsys, source):
    monkeypatch.setattr("acl2gen.cli.init.install_source", lambda _: source)
    cli.run(["init", str(tmp_path), "--ci", "github"])
    assert ("Set ACL2GEN_SOURCE" in capsys.readouterr().out) == (source is None)
    workflow = yaml.safe_load((tmp_path / ".github/workflows/acl2gen.yml").read_text())
    assert workflow["env"]["ACL2GEN_SOURCE"] == (source or "")
    commands = [step.get("run", "").split() for step in workflow["jobs"]["certify"]["steps"]]
    [arguments] = [words[1:] for words in commands if words[:1] == ["acl2gen"]]
    assert cli.run([*arguments, "--help"]) == 0


def test_the_workflow_pins_what_it_installs(tmp_path):
    cli.run(["init", str(tmp_path), "--ci", "github"])
    workflow = yaml.safe_load((tmp_path / ".github/workflows/acl2gen.yml").read_text())
    pins = dict(line.split("==") for line in workflow["env"]["ACL2GEN_PINS"].splitlines())
    assert all(pins[name] == version(name) for name in ("z3-solver", "numpy", "markupsafe"))
    assert "pytest" not in pins
    steps = workflow["jobs"]["certify"]["steps"]
    [python] = [step["with"]["python-version"] for step in steps if "setup-python" in str(step)]
    assert platform.python_version().startswith(f"{python}.")


@pytest.mark.parametrize(
    ("record", "source"),
    [
        (None, None),
        ({"url": "file:///home/me/acl2gen", "dir_info": {}}, None),
        ({"url": "https://example.org/a.whl", "archive_info": {}}, "https://example.org/a.whl"),
        (
            {"url": "https://me:pw@example.org/a", "vcs_info": {"vcs": "git", "commit_id": "abc"}},
            "git+https://example.org/a@abc",
        ),
    ],
)
def test_where_this_copy_came_from(record, source):
    assert install_source(record and json.dumps(record)) == source
