"""The package works outside the checkout, as a user installs it."""

import os
import subprocess
import sys

import pytest

from tests.support import acl2
from tests.support.commands import ROOT


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_project_is_certified(source, tmp_path):
    package, site, project = f"git+{ROOT.as_uri()}", tmp_path / "site", tmp_path / "project"
    if source == "wheel":
        python("-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--target", site, package)
    project.mkdir()
    options = {"cwd": project, "env": os.environ | acl2.environment() | {"PYTHONPATH": str(site)}}
    where = python("-c", "from acl2gen import resources; print(resources.DOCKER)", **options)
    assert where.strip() == str(site / "acl2gen/data/docker")
    assert (site / "acl2gen/data/docker/Dockerfile").is_file()
    assert (site / "acl2gen/py.typed").is_file()
    for command in ("init", "emit"):
        python("-m", "acl2gen", command, **options)
    assert "4 claims: 4 certified" in python("-m", "acl2gen", "certify", **options)
