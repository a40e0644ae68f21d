import pytest

from acl2gen.storage import cache_folder
from tests.support import tiny


@pytest.fixture
def users_certificates():
    folder = cache_folder() / "certificates"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@pytest.fixture
def setup(users_certificates, scratch, tmp_path):
    """Runs `acl2gen setup` without certifying the library once more."""
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache/certificates").symlink_to(users_certificates)
    return lambda *flags: tiny.finish(tiny.start(tmp_path, "setup", "--json", *flags), 1800)


def test_it_ends_with_a_certified_lock(setup, tmp_path):
    status, document = setup()
    assert (status, document["checks"][-1]["subject"]) == (0, "self-test")
    assert (tmp_path / "cache/self-test/atomic-bakery/theorems.cert").is_file()


def test_an_acl2_that_takes_the_library_but_no_model_is_reported(setup, tmp_path):
    broken = tiny.intercepting(tmp_path / "broken", "exit 1", before="enforce-redundancy")
    status, document = setup("--acl2", broken)
    assert (status, document["errors"][0]["code"]) == (3, "self-test-failed")
