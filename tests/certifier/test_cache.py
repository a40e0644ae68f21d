import shutil
import zipfile

import pytest

from tests.support import tiny
from tests.support.tiny import FALSE, TRUE, claims, theorem, verdicts


@pytest.fixture
def certify(project, tmp_path):
    """Certifies; gives the books that ACL2 was run on, and the document."""
    calls = tmp_path / "calls"
    record = f"""echo "$input" | grep -o 'certify-book "[a-z]*' | cut -d'"' -f2 >> {calls}"""
    spy = tiny.intercepting(tmp_path / "spy", record)

    def run(*arguments, on=project):
        calls.write_text("")
        document = on.certify("--acl2", spy, *arguments)[1]
        return sorted(calls.read_text().split()), document

    return run


def entry_of(tmp_path, book):
    for path in (tmp_path / "cache").glob("**/*.zip"):
        if f'(CERTIFY-BOOK "{book}"' in zipfile.ZipFile(path).read(".cert.out").decode():
            return path
    raise AssertionError(f"{book} is not cached")


def test_only_what_an_edit_touches_is_redone(project, certify):
    project.claim("base").claim("top", includes=["lock/base.lisp"]).claim("aside").emit()
    redone, cold = certify()
    assert redone == ["aside", "base", "definitions", "top"]

    shutil.rmtree(project.out)
    project.emit()
    assert certify() == ([], cold)
    assert (project.out / "lock/top.cert").exists()

    project.claim("base", "(natp (double x))").claim("top", includes=["lock/base.lisp"]).emit()
    assert certify()[0] == ["base", "top"]
    assert certify("--no-cache")[0] == redone


def test_damaged_and_foreign_certificates_are_redone(project, certify, tmp_path):
    project.claim("early").claim("late").emit()
    certify()
    target = entry_of(tmp_path, "early")
    good = zipfile.ZipFile(target).read(".cert")
    foreign = zipfile.ZipFile(entry_of(tmp_path, "late")).read(".cert")

    for certificate in (good[: len(good) // 2], foreign, None):
        with zipfile.ZipFile(target, "w") as archive:
            archive.writestr(".cert", certificate or good)
            archive.writestr(".cert.out", "")
        if certificate is None:
            target.write_bytes(target.read_bytes()[:100])
        redone, document = certify()
        assert redone == ["early"]
        assert verdicts(document) == {"early": "certified", "late": "certified"}


def test_a_stale_certificate_does_not_vouch_for_a_false_claim(project, certify, tmp_path):
    from acl2gen.diagnostics import quiet
    from acl2gen.installation import discovery
    from acl2gen.trusted.certifier import Options
    from acl2gen.trusted.certifier.cache import keys
    from acl2gen.trusted.certifier.folder import Folder

    project.claim("safe").emit()
    certify()
    stale = entry_of(tmp_path, "safe")
    project.claim("safe", FALSE).emit()
    prover = discovery.find(Options(), quiet).identity
    address = keys(prover, Folder.read(project.out).shelf)["lock/safe.lisp"]
    planted = shutil.copy(stale, stale.with_stem(address))

    redone, document = certify()
    assert (redone, verdicts(document)) == (["safe"], {"safe": "unproved"})
    assert claims(document)["safe"]["checkpoint"]
    assert not planted.exists()


def test_a_compiled_library_book_is_shared_and_really_loaded(project, certify, tmp_path):
    other = tiny.Project(tmp_path / "other")
    for each, name in ((project, "one"), (other, "two")):
        each.book("acl2gen/fast.lisp", "(defun fast (x) x)", header="; acl2gen: compile")
        strict = '(include-book "../acl2gen/fast" :load-compiled-file t)'
        each.claim(name, events=theorem(name, TRUE), includes=["acl2gen/fast.lisp"])
        path = f"lock/{name}.lisp"
        each.texts[path] = each.texts[path].replace('(include-book "../acl2gen/fast")', strict)
        each.emit()
    certify()
    redone, document = certify(on=other)

    assert (redone, verdicts(document)) == (["two"], {"two": "certified"})
    [compiled] = [it for it in other.out.glob("acl2gen/fast.*") if it.suffix in (".o", ".fasl")]
    assert compiled.stat().st_mtime >= compiled.with_suffix(".cert").stat().st_mtime


def test_a_book_that_cannot_be_compiled_is_certified_without(project, tmp_path):
    failing = 'case "$input" in *"0 t)"*) echo "* Step 5:  Compile the functions"; exit 1;; esac'
    loop = "(defun down (n) (declare (xargs :mode :program)) (if (zp n) 0 (down (- n 1))))"
    project.book("acl2gen/fast.lisp", loop, header="; acl2gen: compile")
    deep = f"(value-triple (down 20000)) {theorem('safe', TRUE)}"
    project.claim("safe", events=deep, includes=["acl2gen/fast.lisp"]).emit()
    assert project.certify("--acl2", tiny.intercepting(tmp_path / "no-gcc", failing))[0] == 0


def test_a_cache_that_cannot_be_written_is_done_without(project, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert project.claim("safe").emit().certify()[0] == 0


def test_two_runs_at_once_share_the_work(project, tmp_path):
    spy = tiny.intercepting(tmp_path / "spy", f"echo >> {tmp_path}/calls")
    project.claim("safe").claim("live").emit()
    runs = [project.start("--acl2", spy) for _ in range(2)]

    assert [tiny.finish(run)[0] for run in runs] == [0, 0]
    assert (tmp_path / "calls").read_text().count("\n") == 1
    assert not list(project.out.glob("**/*.part"))


def test_an_audit_is_repeated_unless_nothing_at_all_has_changed(project, tmp_path):
    calls = tmp_path / "calls"
    spy = tiny.intercepting(tmp_path / "spy", f"echo >> {calls}", before="enforce-redundancy")

    def audits():
        calls.write_text("")
        assert project.certify("--acl2", spy)[0] == 0
        return calls.read_text().count("\n")

    project.claim("safe").emit()
    assert [audits(), audits()] == [1, 0]
    shutil.rmtree(project.out)
    project.emit()
    assert audits() == 1
    project.claim("live").emit()
    assert audits() == 1


def test_an_edited_manifest_is_refused(project):
    project.claim("safe").emit()
    path = project.out / "manifest.json"
    path.write_text(path.read_text().replace('"name": "safe"', '"name": "safer"'))
    status, document = project.certify()
    assert (status, document["errors"][0]["code"]) == (2, "damaged-manifest")
