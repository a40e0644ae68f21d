import subprocess
import sys

import pytest

from acl2gen.diagnostics import UsageError
from acl2gen.repl import split
from tests.support.tiny import FALSE, TRUE, theorem

TRICKY = """(in-package "ACL2")
; (defthm goal in a comment
#| (defthm goal in a block |#
(defconst *text* '("(defthm \\" (" #\\( |(|))
(defthm goal-2 t)
(local (defthm goal t))
(defthm last t)
"""


def test_a_book_is_split_at_the_form_that_introduces_the_event():
    before, goal = split(TRICKY, "GOAL")
    assert (before.splitlines()[-1], goal) == ("(defthm goal-2 t)", "(local (defthm goal t))")
    assert split(TRICKY, None)[1] == "(defthm last t)"
    with pytest.raises(UsageError, match="no event absent"):
        split(TRICKY, "absent")


def test_a_session_has_the_events_before_the_goal(project):
    events = "\n".join((theorem("early", TRUE), theorem("goal", FALSE), theorem("late", TRUE)))
    project.claim("goal", events=events).emit()
    program = (
        "from pathlib import Path; from acl2gen.repl import open_session;"
        "exit(open_session(Path('build/books'), 'lock/goal.lisp', 'goal'))"
    )
    typed = """(cw "~%loaded ~x0~%" (list (double 4) (consp (getpropc 'early 'theorem))
                                           (consp (getpropc 'late 'theorem))))
               (ld "goal.lsp") (exit 5)"""
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=project.root,
        input=typed,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 5
    assert theorem("goal", FALSE) in done.stdout
    assert "loaded (8 T NIL)" in done.stdout
    assert "ACL2 Error [Failure] in ( DEFTHM GOAL" in done.stdout
