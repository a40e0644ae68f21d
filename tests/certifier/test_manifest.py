import json
from dataclasses import replace

import pytest

from acl2gen.diagnostics import UsageError
from acl2gen.trusted import manifest
from tests.support.tiny import Project


@pytest.fixture
def out(tmp_path):
    return Project(tmp_path).claim("safe").emit().out


def test_the_text_depends_on_the_value_alone(out):
    record = manifest.read(out)
    reordered = replace(record, files=dict(reversed(record.files.items())))
    assert manifest.dumps(reordered) == (out / "manifest.json").read_text()
    assert record.books[1].events["safe"].line == 7


def claim(document):
    return document["systems"][0]["claims"][0]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda it: it.update(format=3), "newer acl2gen"),
        (lambda it: it.pop("format"), "states no format"),
        (lambda it: it.pop("books"), "`books` is missing"),
        (lambda it: it.update(root=3), "`root` must be a string"),
        (lambda it: it["files"].update({"../outside": ""}), "not a path inside"),
        (lambda it: it["books"][0].update(path="/etc/book.lisp"), "not a path inside"),
        (lambda it: it["books"][0].update(path="a\\..\\..\\b.lisp"), "not a path inside"),
        (lambda it: it["books"].reverse(), "not listed before it"),
        (lambda it: it["systems"].append(it["systems"][0]), "two systems have one key"),
        (lambda it: claim(it).update(verdict="fine"), "must be one of"),
        (lambda it: claim(it).update(requires=["other.lisp"]), "other.lisp, which is not listed"),
        (lambda it: claim(it).update(statement=None), "no theorem or statement"),
    ],
)
def test_an_unsound_manifest_is_refused(out, damage, words):
    document = json.loads((out / "manifest.json").read_text())
    damage(document)
    (out / "manifest.json").write_text(json.dumps(document))
    with pytest.raises(UsageError, match=words):
        manifest.read(out)


@pytest.mark.parametrize(
    "content", [b"", b'{"format": 1, "bo', b"\xff\x00\xfe", b"[]", b"[" * 10**5], ids=len
)
def test_what_is_not_a_manifest_is_refused(out, content):
    (out / "manifest.json").write_bytes(content)
    with pytest.raises(UsageError, match="is damaged"):
        manifest.read(out)
