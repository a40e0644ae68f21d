"""Our own copies of ACL2 start with few community books, and gain the others when asked."""

import pytest

from acl2gen.installation import closure
from acl2gen.installation.library import library
from tests.support import acl2, tiny
from tests.support.community import certify_with_arithmetic_5


def test_the_library_needs_no_more():
    assert closure.suffices_for(library().sources)


@pytest.mark.parametrize(
    ("text", "suffices"),
    [
        (b'(include-book "arithmetic/top" :dir :system)', True),
        (b'(include-book "mine") (include-book "arithmetic/top" :dir :system)', True),
        (b'; (include-book "std/top" :dir :system)', True),
        (b'(local (INCLUDE-BOOK "std/top" :ttags (:a)\r\n :DIR :SYSTEM))', False),
    ],
)
def test_which_includes_need_more(text, suffices):
    assert closure.suffices_for({"a/b.lisp": text, "a/b.cert": b""}) == suffices


def test_a_model_may_name_any_of_them(tmp_path):
    acl2.engine()
    status, document = certify_with_arithmetic_5(tmp_path, "--backend", "local")
    assert (status, set(tiny.verdicts(document).values())) == (0, {"certified"})
