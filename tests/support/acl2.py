"""Real ACL2 for tests: the one that `acl2gen certify --backend local` would find."""

import os
from functools import cache

import pytest

from acl2gen import resources
from acl2gen.config import Backend
from acl2gen.diagnostics import ToolError, quiet
from acl2gen.installation import discovery
from acl2gen.installation.library import library
from acl2gen.trusted.certifier import Options
from acl2gen.trusted.certifier.build import Builder
from acl2gen.trusted.certifier.job import Job, never

_SCRIPTS_AT_ONCE = 50
_QUIET = "(set-inhibit-output-lst '(proof-tree prove event summary warning observation history))"
_TRIAL = """
(cw "~%TRIAL~%")
(deflabel mark)
(ld '({}
      (cw "~%PASSED~%"))
    :ld-error-action :return :ld-prompt nil :ld-post-eval-print nil :ld-verbose nil)
(ubt! 'mark)
"""


def missing(what):
    """A missing tool fails a test in CI, and skips it elsewhere."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(what)


@cache
def engine():
    try:
        return discovery.find(Options(backend=Backend.LOCAL), quiet, install=False).engine
    except ToolError as error:
        return missing(f"needs ACL2: {error}")


def environment():
    """Variables under which acl2gen finds that ACL2, whatever its cache folder."""
    found = engine()
    variables = {"ACL2": str(found.executable)}
    if found.books:
        variables["ACL2_SYSTEM_BOOKS"] = str(found.books)
    if found.libraries:
        variables["LD_LIBRARY_PATH"] = os.pathsep.join(map(str, found.libraries))
    return variables


def run(script, files=None, folder=".", timeout=120, outputs=()):
    """Feed `script` to ACL2, capped in time and memory, among `files` (bytes by path)."""
    return engine().run(Job(script, timeout, files or {}, folder, outputs), never)


def builder(shelf):
    """Certifies the books through the user's cache."""
    engine()
    options = Options(backend=Backend.LOCAL, jobs=1)
    built = Builder(shelf, discovery.find(options, quiet), options, quiet, lambda *_: None)
    built.build()
    return built


def including(books):
    """The forms that include these books of the library, by name, and the files that they need."""
    paths = [f"acl2gen/{resources.library_books()[each]}" for each in books]
    shelf = library().only(paths)
    forms = "".join(f'(include-book "{each.removesuffix(".lisp")}")' for each in paths)
    return forms, builder(shelf).files(shelf.books)


def rejected(books, scripts):
    """Runs each script in a world that holds just those books of the library.

    Gives ACL2's complaint for each that fails, by its name. One process serves many scripts.
    """
    includes, files = including(books)
    start, complaints = _QUIET + includes, {}
    names = list(scripts)
    for first in range(0, len(names), _SCRIPTS_AT_ONCE):
        batch = names[first : first + _SCRIPTS_AT_ONCE]
        trials = (_TRIAL.format(scripts[name]) for name in batch)
        logs = run(start + "".join(trials), files, timeout=900).log.split("\nTRIAL\n")[1:]
        for name, log in zip(batch, logs, strict=True):
            if "\nPASSED\n" not in log:
                complaints[name] = log[max(log.find("ACL2 Error"), 0) :][:2000]
    return complaints
