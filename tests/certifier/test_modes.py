"""The user's settings of ACL2 do not change what a certificate means."""

import os

from tests.support import tiny
from tests.support.tiny import claims, verdicts

OVERFLOW = """(defun deep (n) (declare (xargs :mode :program)) (cons n (deep (+ n 1))))
(defthm safe t :hints ((and (deep 0) nil)) :rule-classes nil)"""
NOTE = "echo 'TTAG NOTE: Fast-cert mode is active'"


def test_only_the_variables_that_we_mean_reach_acl2(project, tmp_path):
    seen = tmp_path / "seen"
    spy = tiny.script(tmp_path / "spy", f"env >> {seen}", f'exec "{os.environ["ACL2"]}"')
    hostile = {"ACL2_FAST_CERT": 1, "ACL2_PCERT": "create", "ACL2_CUSTOMIZATION": "mine.lsp"}
    assert project.claim("safe").emit().certify("--acl2", spy, **hostile)[0] == 0
    settings = {line for line in seen.read_text().splitlines() if line.startswith("ACL2_")}
    settings -= {f"ACL2_SYSTEM_BOOKS={os.environ.get('ACL2_SYSTEM_BOOKS')}"}
    assert settings == {"ACL2_CUSTOMIZATION=NONE", "ACL2_BOOK_HASH_ALISTP=NIL"}


def test_a_book_that_only_fast_cert_admits_gets_no_certificate(project):
    """From 8.6 on, that mode skips the check that no theorem needs a local definition."""
    events = f"(local (defun yes () t)) (defthm leak (yes)) {tiny.theorem('safe', tiny.TRUE)}"
    document = project.claim("safe", events=events).emit().certify(ACL2_FAST_CERT=1)[1]
    assert verdicts(document) == {"safe": "unproved"}
    assert not (project.out / "lock/safe.cert").exists()


def test_an_acl2_that_starts_in_an_unsound_mode_is_refused(project, tmp_path):
    wrapper = tiny.script(tmp_path / "fast", NOTE, f'exec "{os.environ["ACL2"]}"')
    status, document = project.claim("safe").emit().certify("--acl2", wrapper)
    assert status == 3
    assert "may be unsound: TTAG NOTE: Fast-cert" in document["errors"][0]["message"]


def test_an_audit_in_an_unsound_mode_confirms_nothing(project, tmp_path):
    wrapper = tiny.intercepting(tmp_path / "fast", NOTE, before="enforce-redundancy")
    document = project.claim("safe").emit().certify("--acl2", wrapper)[1]
    assert verdicts(document) == {"safe": "unproved"}
    assert "may be unsound" in claims(document)["safe"]["reason"]


def test_a_raw_lisp_error_is_not_called_a_failed_proof(project):
    reason = claims(project.claim("safe", events=OVERFLOW).emit().certify()[1])["safe"]["reason"]
    assert "was not certified: an error in raw Lisp" in reason
    assert "stack" in reason.lower()
