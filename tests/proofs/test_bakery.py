"""The paper's Bakery, from Python to theorems that other books can use."""

import pytest

from acl2gen.trusted import manifest
from tests.support import acl2
from tests.support.commands import BAKERY, ROOT, command, with_acl2


@pytest.fixture(scope="module")
def bakery(tmp_path_factory):
    out = tmp_path_factory.mktemp("bakery")
    assert command("emit", BAKERY, "--out", out, "--no-infer").status == 0
    return out, with_acl2("certify", "--out", out)


def test_every_claim_is_certified(bakery):
    out, ran = bakery
    assert ran.status == 0
    claims = ran.system("Bakery")["claims"]
    assert {each["verdict"] for each in claims} == {"certified"}
    assert {each["kind"] for each in claims} == {
        "invariant",
        "deadlock",
        "starvation",
        "refinement",
    }
    for claim in claims:
        assert claim["theorem"] in (out / claim["book"]).read_text()
        assert claim["theorem"] in (out / "bakery/theorems.lisp").read_text()
    assert (out / "bakery/theorems.cert").is_file()


def test_it_costs_a_hundredth_of_the_hand_written_book(bakery):
    assert 0 < sum(each["prover_steps"] for each in bakery[1].document["systems"]) <= 2_000_000


def test_the_books_invoke_sumners_macros(bakery):
    books = "".join(each.read_text() for each in (bakery[0] / "bakery").glob("*.lisp"))
    for macro in ("def-tr-system-props", "def-valid-tr-system", "def-match-tr-systems"):
        assert f"\n({macro} " in books


def products(out, leave_out=()):
    """The folder's files, without the certificates of some systems."""
    return {
        each.relative_to(out).as_posix(): each.read_bytes()
        for each in sorted(out.rglob("*.*"), key=lambda path: path.suffix == ".o")
        if each.parent.name not in leave_out or each.suffix == ".lisp"
    }


def certify_book(name):
    return f'(ld \'((certify-book "{name}" 0 nil) (exit 0)) :ld-error-action :return) (exit 1)'


def test_a_hand_written_book_derives_a_corollary(bakery):
    own = {"corollary.lisp": (ROOT / "tests/proofs/bakery-corollary.lisp").read_bytes()}
    outcome = acl2.run(certify_book("corollary"), products(bakery[0]) | own)
    assert outcome.status == 0, outcome.log[-3000:]


def test_the_manifest_lists_what_each_book_includes(bakery):
    books = {each.path: each for each in manifest.read(bakery[0]).books}
    assert "mutex/definitions.lisp" in books["bakery/definitions.lisp"].includes
    assert "bakery/progress.lisp" in books["bakery/refines-as-mutex.lisp"].includes


def test_ticket_locks_with_written_proofs_are_certified(tmp_path):
    model = ROOT / "tests/proofs/models/written_out.py"
    ran = with_acl2("prove", model, "--out", tmp_path, "--no-infer")
    assert ran.status == 0
    assert [each["verdict"] for each in ran.document["systems"]] == ["certified"] * 2
    assert "(def-match-tr-systems " in (tmp_path / ran.claim("critical")["book"]).read_text()


def test_the_books_certify_without_acl2gen(bakery):
    books = [each.path for each in manifest.read(bakery[0]).books if each.system]
    files = products(bakery[0], leave_out=("mutex", "bakery"))
    for book in books:
        name = book.removesuffix(".lisp")
        outcome = acl2.run(certify_book(name), files, outputs=(f"{name}.cert",))
        assert outcome.status == 0, outcome.log[-3000:]
        files |= outcome.outputs
    assert "bakery/theorems.cert" in files
