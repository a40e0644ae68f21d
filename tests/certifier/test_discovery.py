"""Finding ACL2, and obtaining it from packages that a stand-in for apt-get hands out."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from acl2gen import resources
from acl2gen.installation import debian
from acl2gen.storage import cache_folder
from acl2gen.trusted.certifier.probe import probe
from tests.support import acl2, tiny

TOOLS = ("sh", "cat", "cp", "mkdir", "dirname", "tar", "dpkg-deb", "docker")


@pytest.fixture
def bare(tmp_path, scratch, monkeypatch):
    """A PATH with neither ACL2 nor apt-get. Gives its one folder, and a command that runs ACL2."""
    launch = f"exec {debian.unwrapped(acl2.engine().executable)}"
    folder = tmp_path / "bin"
    folder.mkdir()
    for tool in filter(None, map(shutil.which, TOOLS)):
        (folder / Path(tool).name).symlink_to(tool)
    monkeypatch.setenv("ACL2_SYSTEM_BOOKS", probe(acl2.engine()).books)
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.delenv("ACL2")
    return folder, launch


@pytest.fixture
def apt(bare, tmp_path):
    """An apt-get that, as on a fresh machine, knows no package until it has lists."""
    folder, launch = bare
    books = Path(os.environ["ACL2_SYSTEM_BOOKS"])
    tiny.script(tmp_path / "acl2/usr/lib/acl2-8.5dfsg/saved_acl2", launch)
    for package, suffix in (("acl2-books-source", ".lisp"), ("acl2-books-certs", ".cert")):
        for book in (resources.DOCKER / "closure.txt").read_text().split():
            target = tmp_path / package / "usr/share/acl2-8.5dfsg/books" / (book + suffix)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(books / (book + suffix), target)
    for package in ("acl2", "acl2-books-source", "acl2-books-certs"):
        (tmp_path / package / "DEBIAN").mkdir()
        control = f"Package: {package}\nVersion: 1\nArchitecture: all\n"
        (tmp_path / package / "DEBIAN/control").write_text(control)
        command = ["dpkg-deb", "-Znone", "--build", package, f"{package}_1_all.deb"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    return tiny.script(
        folder / "apt-get",
        'case "$*" in',
        "  *Dir::State::Lists*update) : > updated;;",
        f"  *Dir::State::Lists*download*) [ -f updated ] && cp {tmp_path}/*.deb .;;",
        "  *Dir::State::Lists*) ;;",
        "  *) echo 'E: Unable to locate package acl2' >&2; exit 100;;",
        "esac",
    )


def codes(result):
    status, document = result
    return status, [error["code"] for error in document["errors"]]


def test_a_named_acl2_is_never_replaced(project, bare, tmp_path):
    folder, launch = bare
    tiny.script(folder / "acl2", launch)
    project.claim("safe").emit()
    assert codes(project.certify("--acl2", "absent", ACL2=folder / "acl2")) == (3, ["no-acl2"])
    assert codes(project.certify(ACL2=tmp_path)) == (3, ["no-acl2"])
    assert project.certify()[0] == 0


def test_nothing_to_run_acl2_with(project, bare):
    project.claim("safe").emit()
    assert codes(project.certify()) == (3, ["no-acl2", "no-docker"])
    assert codes(project.certify("--backend", "local")) == (3, ["no-acl2"])
    assert codes(project.certify("--backend", "docker")) == (3, ["no-docker"])
    status, document = tiny.finish(tiny.start(project.root, "doctor", "--json"))
    [lack] = [check for check in document["checks"] if check["status"] == "missing"]
    assert (status, lack["subject"]) == (3, "ACL2")
    assert "acl2gen setup" in lack["help"]


def test_acl2_is_obtained_once_when_there_is_no_daemon(project, apt, tmp_path):
    cache = tmp_path / "odd [cache]"
    project.claim("safe").emit()
    assert project.certify(ACL2GEN_CACHE=cache)[0] == 0
    apt.unlink()
    status, document = tiny.finish(tiny.start(tmp_path, "doctor", "--json", ACL2GEN_CACHE=cache))
    found = {check["subject"]: check for check in document["checks"]}
    assert status == 0
    assert str(cache / "acl2") in found["ACL2"]["detail"]
    assert found["library"]["detail"].startswith("0 of ")


def test_a_failed_download_leaves_nothing(project, bare):
    tiny.script(bare[0] / "apt-get", "echo 'E: no network' >&2; exit 100")
    status, document = project.claim("safe").emit().certify("--backend", "local")
    assert status == 3
    assert "could not obtain ACL2: E: no network" in document["errors"][0]["message"]
    assert [path for path in cache_folder().iterdir() if path.is_dir()] == []


def test_debians_wrapper_without_books_borrows_them(project, apt, tmp_path):
    (tmp_path / "empty").mkdir()
    binary = f"exec {tmp_path}/acl2/usr/lib/acl2-8.5dfsg/saved_acl2"
    wrapper = tiny.script(
        tmp_path / "wrapper", f"export ACL2_SYSTEM_BOOKS={tmp_path}/empty", binary
    )
    project.claim("safe").emit()
    assert codes(project.certify("--acl2", wrapper, PATH=os.devnull)) == (3, ["no-books"])
    assert project.certify("--acl2", wrapper)[0] == 0


def test_the_cache_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("ACL2GEN_CACHE", str(tmp_path / "named"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    assert cache_folder() == tmp_path / "named"
    monkeypatch.delenv("ACL2GEN_CACHE")
    assert cache_folder() == tmp_path / "xdg/acl2gen"
    monkeypatch.setenv("XDG_CACHE_HOME", "relative paths are to be ignored")
    assert cache_folder().is_relative_to(Path.home())
