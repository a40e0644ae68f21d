import subprocess
import sys

import pytest

from tests.checker.test_certificates import PAIR
from tests.support import acl2
from tests.support.commands import RING, edited, write_model


def run_pytest(folder, *options):
    command = [sys.executable, "-m", "pytest", "-v", "-p", "no:cacheprovider", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.fixture
def project(tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "tests").mkdir()
    (tmp_path / "pyproject.toml").write_text('[tool.pytest.ini_options]\ntestpaths = ["tests"]\n')
    edited(RING, tmp_path / "models")
    return tmp_path


def test_it_is_off_until_asked_for(project):
    assert run_pytest(project).returncode == pytest.ExitCode.NO_TESTS_COLLECTED


def test_each_claim_is_a_test(project):
    edited(RING, project / "models", ("return 0 <= self.turn <", "return 0 == self.turn <"))
    write_model(project / "models", PAIR)
    ran = run_pytest(project, "--acl2gen", "check")
    assert "Pair: The invariant triple is vacuous" in ran.stdout
    assert "ring.py::Ring::invariant-worker_has_turn PASSED" in ran.stdout
    assert "ring.py::Ring::invariant-turn_in_range FAILED" in ran.stdout
    assert "A run of 2 tasks" in ran.stdout


def test_it_can_have_acl2_certify_them(project):
    acl2.engine()
    assert "7 passed" in run_pytest(project, "--acl2gen=prove", "models/ring.py").stdout


def test_a_bad_model_is_a_collection_error(project):
    edited(RING, project / "models", ("self.turn = 0", "self.trun = 0"))
    ran = run_pytest(project, "--acl2gen", "check")
    assert ran.returncode == pytest.ExitCode.INTERRUPTED
    assert "ring.py:20" in ran.stdout
