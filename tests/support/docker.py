"""The private Docker daemon that tests/support/private-docker starts. Tests use no other."""

import os
import subprocess

from acl2gen.trusted.certifier.docker import LABEL
from tests.support.acl2 import missing

_HOME = os.environ.get("ACL2GEN_TEST_DOCKER")
_HOST = os.environ.get("DOCKER_HOST")


def host():
    if f"unix://{_HOME}/docker.sock" != _HOST:
        missing("needs a daemon: run pytest through tests/support/private-docker")
    return _HOST


def run(*arguments):
    command = ["docker", "--host", host(), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout


def containers():
    return run("ps", "--all", "--quiet", f"--filter=label={LABEL}").split()
