from importlib import metadata

import pytest

from acl2gen.versions import version


@pytest.mark.parametrize("package", ["acl2gen", "z3-solver", "Jinja2"])
def test_a_version_is_the_one_that_is_installed(package):
    assert version(package) == metadata.version(package)
