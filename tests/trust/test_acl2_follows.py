"""ACL2 follows Z3 on every construct: the lemmas that Z3 is given are those of the library."""

import re

from acl2gen import resources
from acl2gen.api import deep_recursion
from acl2gen.checker import Checker
from acl2gen.emitter import draw_up
from acl2gen.trusted.certifier.scripts import UNWRAPPED
from acl2gen.trusted.meaning.names import TAKEN_KEYS, Namespace, lisp_name
from tests.smt.test_instances import CASES
from tests.support import acl2
from tests.support.sources import load_text

LIBRARY = (
    "decide", "records", "division", "fair-run", "deadlock", "recurrence", "refinement", "samples",
    "task-level-progress", "task-level-match", "system-level-progress", "system-level-match",
    "counting", "table-folds", "fair-moves",
)  # fmt: skip


@deep_recursion()
def events_of(text, folder):
    """Those of all the model's books, in order, for a world that holds the library."""
    project = draw_up([load_text(text, folder)], Checker(budget=0), folder, {})
    books = (each.path for each in project.manifest.books if each.system)
    texts = (project.files[path].decode() for path in books if "theorems" not in path)
    return re.sub(r"(?m)^\((in-package|include-book|local \(in-theory nil).*", "", "".join(texts))


def test_acl2_admits_each_proof(tmp_path):
    scripts = {
        name: events_of(text.replace("?", true), tmp_path)
        for name, (text, true, _, _) in CASES.items()
    }
    assert all("(def-run-invariant " in each for each in scripts.values())
    assert acl2.rejected(LIBRARY, scripts) == {}


def test_no_variable_clashes_with_one_of_the_library_or_of_lisp():
    """Each word of the book of folds, and each stem of one, names three parameters of a sum."""
    source = (resources.BOOKS / "folds.lisp").read_text()
    code = re.sub(r'(?s)"[^"]*"|;[^\n]*', "", source)
    words = {*re.findall(r"(?<=[\s(,])[a-z][a-z0-9-]*(?=[\s)])", code), "pi", "boole-1", "state"}
    words = sorted(each for each in words if not each.startswith(("fold-", "def")))
    scripts = {}
    for first in range(0, len(words), 8):
        batch, names = words[first : first + 8], Namespace()
        stems = {*batch, *(each.rstrip("0123456789") for each in batch)}
        var, *params = (names.take_variable(each) for each in sorted(stems) * 3)
        body = f"(len (list {var} {' '.join(params)}))"
        scripts[batch[0]] = f"(def-fold f ({' '.join(params)} w) :sum {var} {body})"
    assert {"j1", "bound"} <= set(words)
    assert acl2.rejected(("folds",), scripts) == {}


def test_no_system_is_given_a_prefix_that_acl2_or_the_library_uses():
    """A system's names are its key, then `.` or `->` and a letter, or `/` and a word."""
    show = '(cw "~%NAMES ~f0" (let ((world (w state))) (strip-cadrs (universal-theory :here))))'
    includes, files = acl2.including(("decide", *resources.library_books()))
    log = acl2.run(UNWRAPPED + includes + show, files).log
    names = log.rpartition("\nNAMES ")[2].lower()
    prefixes = set(re.findall(r"(?<=[\s(])\*?([a-z][a-z0-9-]*)(?:\.|->|/[a-z])[a-z]", names))
    assert "bnl" in prefixes
    assert {each for each in prefixes if lisp_name(each) == each} <= set(TAKEN_KEYS)
