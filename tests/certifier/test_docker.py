"""The Docker backend, on a real engine. The first test to run builds the image."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from acl2gen import resources
from acl2gen.diagnostics import quiet
from acl2gen.installation import image
from acl2gen.installation.discovery import connect
from acl2gen.installation.library import library
from acl2gen.trusted.certifier import Options, certify
from acl2gen.trusted.certifier.job import Job, never
from acl2gen.trusted.certifier.scripts import THEORY
from tests.support import docker, tiny
from tests.support.community import certify_with_arithmetic_5, write_stand_ins
from tests.support.tiny import ENDLESS, FALSE, GREEDY, claims, verdicts

# They count the daemon's containers, so one worker runs them all.
pytestmark = pytest.mark.xdist_group("docker")

DOCKER = ("--backend", "docker")
MODELS = Path(__file__).parents[2] / "models"


@pytest.fixture(autouse=True)
def daemon(scratch, monkeypatch):
    monkeypatch.setenv("DOCKER_HOST", docker.host())
    image.engine(Options(), quiet, install=True)
    yield
    assert docker.containers() == []
    assert docker.run("volume", "ls", "--quiet") == ""


def test_verdicts_are_as_on_a_local_acl2_whatever_the_path(tmp_path):
    project = tiny.Project(tmp_path / "ça, [va] *").claim("safe").claim("wrong", FALSE).emit()
    status, contained = project.certify(*DOCKER)
    assert (status, verdicts(contained)) == (1, {"safe": "certified", "wrong": "unproved"})
    assert contained["versions"]["lisp"] == "SBCL"
    assert contained["systems"] == project.certify("--backend", "local")[1]["systems"]


def test_the_image_holds_the_certified_library(tmp_path):
    run = tiny.start(tmp_path, "setup", "--json", *DOCKER, "--timeout", "0.001")
    status, document = tiny.finish(run)
    total = len(library().books)
    assert status == 0
    assert document["checks"][-2]["detail"].startswith(f"{total} of {total} books certified")


def test_the_bakery_certifies_and_a_false_model_fails(tmp_path):
    source = (MODELS / "bakery.py").read_text()
    (tmp_path / "bakery.py").write_text(source)
    status, document = tiny.finish(tiny.start(tmp_path, "prove", "bakery.py", "--json", *DOCKER))
    assert (status, set(verdicts(document).values())) == (0, {"certified"})
    assert {"exclusive", "deadlock", "starvation", "as_mutex"} <= verdicts(document).keys()

    lock = (resources.TEMPLATES / "self_test.py").read_text()
    (tmp_path / "false.py").write_text(lock.replace("in self.tasks) + 1", "in self.tasks) + 0"))
    tiny.finish(tiny.start(tmp_path, "emit", "false.py", "--unchecked", "--json", "--out", "false"))
    run = tiny.start(tmp_path, "certify", "--json", "--out", "false", *DOCKER)
    status, document = tiny.finish(run)
    assert status == 1
    assert "ACL2 rejected" in claims(document)["exclusive"]["reason"]


def test_containers_are_confined_and_end_with_acl2gen(project, scratch):
    project.claim("safe", events=ENDLESS).emit()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        run = project.start(*DOCKER)
        tiny.await_spinning(scratch)
        [container] = json.loads(docker.run("inspect", *docker.containers()))
        run.send_signal(number)
        run.communicate(timeout=60)
        if number == signal.SIGKILL:
            tiny.until(lambda: not any(scratch.iterdir()) and not docker.containers())
        else:
            assert run.returncode == 128 + number
        assert docker.containers() == []

    limits = container["HostConfig"]
    assert container["Config"]["User"] == f"{os.getuid()}:{os.getgid()}"
    assert (limits["NetworkMode"], limits["ReadonlyRootfs"]) == ("none", True)
    assert (limits["CapDrop"], limits["SecurityOpt"]) == (["ALL"], ["no-new-privileges"])
    assert limits["Memory"] == 1000 << 20
    assert [each["Type"] for each in container["Mounts"]] == ["volume"]


def test_limits(project):
    project.claim("greedy", events=GREEDY).emit()
    assert "memory" in claims(project.certify(*DOCKER)[1])["greedy"]["reason"]
    project.claim("greedy").claim("slow", events=ENDLESS).emit()
    assert "time limit" in claims(project.certify(*DOCKER, "--timeout", "3")[1])["slow"]["reason"]


def test_a_session(project):
    project.claim("safe").emit()
    command = [sys.executable, "-m", "acl2gen", "repl", "safe", *DOCKER]
    done = subprocess.run(command, cwd=project.root, input=b"(exit (double 4))", timeout=120)
    assert done.returncode == 8


def test_auto_falls_back_on_docker(project, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/docker").symlink_to(shutil.which("docker"))
    status, document = project.claim("safe").emit().certify(ACL2="", PATH=tmp_path / "bin")
    assert (status, document["versions"]["lisp"]) == (0, "SBCL")


def test_an_image_of_ones_own(project):
    project.claim("safe").emit()
    assert project.certify("--image", image.default_name())[0] == 0
    status, document = project.certify("--image", "acl2gen-base:bookworm")
    assert status == 3
    assert "acl2gen-base:bookworm" in document["errors"][0]["message"]


IN_ROOTS_HOME = """FROM {}
USER root
COPY books /root/books
RUN ln -s /opt/acl2/saved_acl2 /root/acl2 && chmod 700 /root
ENV ACL2_SYSTEM_BOOKS=/root/books
CMD ["/root/acl2"]
"""


def test_an_image_that_is_for_root_alone_and_has_books_only_as_source(
    project, tmp_path, monkeypatch
):
    write_stand_ins(tmp_path / "image/books")
    (tmp_path / "image/Dockerfile").write_text(IN_ROOTS_HOME.format(image.default_name()))
    name = docker.run("build", "--quiet", "--network=none", tmp_path / "image").strip()
    monkeypatch.setattr(os, "getuid", lambda: 1000)
    statement = "(equal (fourth-power (extra 2)) 16)"
    events = "".join(f'(include-book "{it}" :dir :system)' for it in (THEORY, "other/extra"))
    project.claim("safe", statement, events=events + tiny.theorem("safe", statement)).emit()
    try:
        assert certify(project.out, connect, Options(image=name)).ok
    finally:
        docker.run("rmi", name)
    made = sorted(it.stem for it in tmp_path.glob("cache/community/**/*.cert"))
    assert made == ["extra", "portcullis", "square", "trans-theory"]


def test_a_model_may_name_any_community_book(tmp_path):
    status, document = certify_with_arithmetic_5(tmp_path, *DOCKER)
    assert (status, set(verdicts(document).values())) == (0, {"certified"})


def test_a_recipe_with_crlf_line_ends_gives_the_same_acl2(tmp_path):
    """Every layer is then the same, so the builder's cache serves them all."""
    (tmp_path / "docker").mkdir()
    for file in resources.DOCKER.iterdir():
        copy = tmp_path / "docker" / file.name
        copy.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
        copy.chmod(0o644)
    flags = shlex.split(os.environ["ACL2GEN_DOCKER_BUILD_FLAGS"])
    flags += ["--quiet", "--target=acl2", f"--file={tmp_path}/docker/Dockerfile"]
    built = docker.run("build", *flags, tmp_path).strip()
    ours, theirs = (
        json.loads(docker.run("inspect", each))[0]["RootFS"]["Layers"]
        for each in (image.default_name(), built)
    )
    assert ours[: len(theirs)] == theirs


def test_the_way_of_running_a_snap_works_too():
    """This daemon is no snap, so it shows only that the pipes carry all that the files would."""
    engine = image.engine(Options(), quiet, install=False)
    engine = replace(engine, host=replace(engine.host, is_snap=True))
    script = '(ld "in.lsp") (certify-book "a" ?) (exit 7)'
    files = {"f/in.lsp": b'(cw "~x0" (* 1234 1000))', "f/a.lisp": b'(in-package "ACL2")'}
    outcome = engine.run(Job(script, 120, files, "f", ("f/a.cert", "f/absent")), never)
    assert (outcome.status, list(outcome.outputs)) == (7, ["f/a.cert"])
    assert "1234000" in outcome.log


def test_jobs_are_limited_by_the_daemons_memory():
    engine = image.engine(Options(), quiet, install=False)
    assert engine.host.megabytes > 1000
    small = replace(engine.host, cores=8, megabytes=2500)
    assert replace(engine, host=small).slots() == 2
