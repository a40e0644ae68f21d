"""Faults end in a message and the right status. The `scratch` fixture looks for leftovers."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from acl2gen.diagnostics import ToolError
from acl2gen.installation.discovery import connect
from acl2gen.trusted.certifier import certify
from tests.support import tiny
from tests.support.tiny import ENDLESS, GREEDY, claims, verdicts


def recovers(project):
    return project.claim("safe").emit().certify()[0] == 0


def only_error(document):
    [error] = document["errors"]
    return error


def test_acl2_killed_mid_proof(project, scratch):
    run = project.claim("safe", events=ENDLESS).emit().start()
    tiny.proving(scratch).kill()
    status, document = tiny.finish(run)
    assert (status, verdicts(document)) == (1, {"safe": "unproved"})
    assert "ACL2 was killed" in claims(document)["safe"]["reason"]
    assert recovers(project)


def test_timeout(project):
    project.claim("safe").emit().certify()
    status, document = project.claim("safe", events=ENDLESS).emit().certify("--timeout", "1")
    assert status == 1
    assert "time limit of 1 s; raise it with --timeout" in claims(document)["safe"]["reason"]
    assert not (project.out / "lock/safe.cert").exists()
    assert recovers(project)


def test_out_of_memory(project):
    status, document = project.claim("safe", events=GREEDY).emit().certify()
    assert status == 1
    assert "ran out of memory; raise the limit with --memory" in claims(document)["safe"]["reason"]
    assert recovers(project)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals(project, scratch, number):
    run = project.claim("safe", events=ENDLESS).emit().start()
    tiny.proving(scratch)
    run.send_signal(number)
    status, document = tiny.finish(run)
    assert (status, only_error(document)["code"]) == (128 + number, "interrupted")
    assert tiny.processes_in(scratch) == []
    assert recovers(project)


def test_acl2_does_not_outlive_a_killed_acl2gen(project, scratch):
    run = project.claim("safe", events=ENDLESS).emit().start()
    tiny.proving(scratch)
    run.kill()
    run.communicate()
    assert tiny.until(lambda: not tiny.processes_in(scratch) and not any(scratch.iterdir()))


@pytest.mark.parametrize("body", ["exit 0", "cat"])
def test_a_program_that_is_not_acl2(project, tmp_path, body):
    project.claim("safe").emit()
    status, document = project.certify("--acl2", tiny.script(tmp_path / "idle", body))
    assert status == 3
    assert "did not answer as ACL2 does" in only_error(document)["message"]


@pytest.mark.parametrize(
    ("action", "reason"),
    [
        ("exit 0", "wrote no certificate"),
        ("echo junk > definitions.cert; echo junk > safe.cert; exit 0", "would not include it"),
    ],
)
def test_an_acl2_that_exits_0_having_proved_nothing(project, tmp_path, action, reason):
    project.claim("safe").emit()
    status, document = project.certify("--acl2", tiny.intercepting(tmp_path / "lazy", action))
    assert status == 1
    assert reason in claims(document)["safe"]["reason"]
    assert recovers(project)


def test_a_silent_audit_certifies_nothing(project, tmp_path):
    quitter = tiny.intercepting(tmp_path / "quitter", ":;; *ask-0*) exit 0")
    status, document = project.claim("safe").emit().certify("--acl2", quitter)
    assert status == 1
    assert "the audit did not finish" in claims(document)["safe"]["reason"]


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        ("model.py", "edit", "model.py has changed"),
        ("model.py", "remove", "model.py is gone"),
        ("build/books/lock/safe.lisp", "edit", "was edited"),
        ("build/books/lock/safe.lisp", "remove", "is missing"),
        ("build/books/manifest.json", "remove", "there are no books"),
    ],
)
def test_stale_books(project, path, change, words):
    project.claim("safe").emit()
    target = project.root / path
    target.write_text("; edited") if change == "edit" else target.unlink()
    status, document = project.certify()
    assert status == 2
    assert words in only_error(document)["message"]
    assert "acl2gen emit" in only_error(document)["help"]


def test_an_edit_during_the_run(project, tmp_path):
    editor = tiny.intercepting(tmp_path / "editor", f"echo pass >> {project.root}/model.py")
    status, document = project.claim("safe").emit().certify("--acl2", editor)
    assert (status, only_error(document)["code"]) == (2, "stale-books")


def test_a_read_only_output_folder(project):
    project.claim("safe").emit().out.chmod(0o555)
    # Root ignores permissions, unless it gives up the capability to.
    drop = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    command = [*drop, sys.executable, "-m", "acl2gen", "certify"]
    done = subprocess.run(command, cwd=project.root, capture_output=True, text=True)
    project.out.chmod(0o755)
    assert done.returncode == 3
    assert "cannot write certificates and logs in build/books: Permission denied" in done.stderr
    assert recovers(project)


def test_a_full_output_folder(project, monkeypatch):
    write = Path.write_bytes

    def write_until_full(path, content):
        if project.out not in path.parents:
            return write(path, content)
        write(path, content[:10])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    project.claim("safe").emit()
    before = set(project.out.rglob("*"))
    monkeypatch.setattr(Path, "write_bytes", write_until_full)
    with pytest.raises(ToolError, match="No space left on device"):
        certify(project.out, connect)
    assert set(project.out.rglob("*")) == before
    assert recovers(project)


def test_awkward_paths(tmp_path, scratch):
    folder = tmp_path / 'ça [va] * "bien"'
    project = tiny.Project(folder).claim("safe").emit()
    for temporary in (folder, tmp_path / "déjà vu"):
        temporary.mkdir(exist_ok=True)
        status, _ = project.certify("--no-cache", TMPDIR=temporary, ACL2GEN_CACHE=folder / "cache")
        assert status == 0
    assert (project.out / "lock/safe.cert").exists()
