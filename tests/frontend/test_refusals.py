"""Rejected programs, each beside its code, the text under the caret, and part of its message."""

import textwrap

import pytest

from acl2gen.diagnostics import ModelError
from tests.support.sources import load_text

FRAME = """
from acl2gen import *; from enum import *; import functools, random; from typing import Final
Hue = Enum("Hue", "RED BLUE")
class Spec(Task):
    n: int = 0
    @step
    def idle(self): self.n = 1 - self.n
class A(Task):
    pos: int = 0
    flag: bool = False
    hue: Hue = Hue.RED
    @step
    def enter(self): pass
    def ahead(self, other): return self.pos < other.pos
"""
# fmt: off
IN_A_STEP = [
    ("self.poss = 1", "unknown-field", "self.poss", "did you mean `pos`?"),
    ("self.flag = self.ahaed(self)", "unknown-field", "self.ahaed", "did you mean `ahead`?"),
    ("self.flag = any(t.flg for t in self.others)", "unknown-field", "t.flg", "`flag`"),
    ("return A.entre", "unknown-step", "A.entre", "did you mean `enter`?"),
    ("return enter", "unknown-name", "enter", "write `A.enter`"),
    ("return Spec.idle", "type", "return Spec.idle", "a step of `A`"),
    ("return A.ahead", "missing-decorator", "return A.ahead", "put `@step`"),
    ("return True", "type", "return True", "wait_until"),
    ("self.hue = Hue.RDE", "unknown-member", "Hue.RDE", "did you mean `RED`?"),
    ("self.pos = pos + 1", "unknown-name", "pos", "write `self.pos`"),
    ("pos += 1", "unset-local", "pos", "self.pos"),
    ("self.pos = abs(1)\nabs = 2", "unset-local", "abs", "before it is assigned"),
    ("self.pos = A.pos", "class-field", "A.pos", "initial value"),
    ("é = b'u'", "unsupported", "b'u'", "cannot use a bytes"),
    ("self.pos = 1.5", "unsupported", "1.5", "float"),
    ("self.pos = self.pos / 2", "unsupported", "self.pos / 2", "use `//`"),
    ("self.pos = self.pos ** 2", "unsupported", "self.pos ** 2", "multiply"),
    ("self.pos = ~self.flag", "unsupported", "~self.flag", "`not`"),
    ("self.pos = True", "type", "self.pos", "int(...)"),
    ("self.flag = 1", "type", "self.flag", "expected a bool"),
    ("self.flag = self.flag and self.pos", "type", "self.flag", "an int"),
    ("self.flag = self.hue == 0", "type", "self.hue == 0", "cannot compare"),
    ("self.flag = self.hue < Hue.RED", "type", "self.hue < Hue.RED", "expected an int"),
    ("self.flag = [1] == (1,)", "type", "[1] == (1,)", "cannot compare"),
    ("self.flag = self.loc in (A.enter)", "type", "self.loc in (A.enter)", "(x,)"),
    ("self.flag = self.at(Spec.idle)", "type", "self.at(Spec.idle)", "a step of `A`"),
    ("self.flag = self.pos is True", "identity", "self.pos is True", "`==`"),
    ("self.flag = not self.ahead", "type", "self.ahead", "call it"),
    ("self.flag = self.ahead()", "arguments", "self.ahead()", "(self, other)"),
    ("self.flag = self.others.flag", "type", "self.others.flag", "pick one"),
    ("self.pos = self.index()", "type", "self.index", "remove the parentheses"),
    ("self.pos = max(self.tasks)", "type", "max(self.tasks)", "key="),
    ("self.pos = random.randint(0, 1)", "unsupported-call", "random.randint(0, 1)", "choose"),
    ("k = (t for t in self.tasks)", "unsupported", "(t for t in self.tasks)", "straight to"),
    ("self.flag = any(i for i, t in self.tasks)", "type", "i, t", "enumerate"),
    ("self.pos == 1", "no-effect", "self.pos == 1", "write `=`"),
    ("self.enter()", "step-called", "self.enter()", "return"),
    ("self.loc = A.enter", "read-only", "self.loc", "return A.step"),
    ("self.index = 1", "read-only", "self.index", "read-only"),
    ("self.pos = self.__pos", "unsupported", "self.__pos", "underscores"),
    ("wait_until(lambda: True)", "arguments", "wait_until(lambda: True)", "no `lambda`"),
    ("self.pos = sum(choose(0, 1) for t in self.tasks)", "misplaced-choice", "choose(0, 1)", "gen"),
    ("self.pos = choose([1, 2])", "arguments", "choose([1, 2])", "choose(a, b, c)"),
    ("for t in self.tasks: t.pos = choose(0, 1)", "misplaced-choice", "choose(0, 1)", "before"),
    ("for t in self.others: t.flag = self.tasks[0].flag = True", "loop",
     "for t in self.others: t.flag = self.tasks[0].flag = True", "more than one task"),
    ("for t in self.others: t.pos = self.tasks[0].pos", "loop",
     "for t in self.others: t.pos = self.tasks[0].pos", "another may write"),
    ("k = (t for t in self.tasks)", "unsupported", "(t for t in self.tasks)", "[...]"),
    ("print('n=' + self.pos)", "type", "'n=' + self.pos", "f-string"),
    ("self.pos = sorted(self.tasks)[0]", "type", "sorted(self.tasks)", ".index"),
    ("self.pos = self.local.k", "unknown-field", "self.local", "in a field"),
    ("step('a')", "missing-await", "step('a')", "await"),
    ("self.pos = 1\nself.pos = sum(t.pos for t in self.tasks if t is self)", "identity",
     "t is self", "`==`"),
    ("while self.flag: pass", "loop", "while self.flag: pass", "wait_until"),
    ("global count", "unsupported", "global count", "Shared"),
    ("self.pos = len(self.tasks) / 2", "type", "self.pos", "math.ceil"),
    ("return\nyield", "unsupported", "def go(self):", "yield"),
    ("match self.loc:\n    case enter: pass", "capture-pattern", "enter", "case A.enter"),
    ("match self.pos:\n    case True: pass", "identity", "True", "identity"),
]
IN_A_CLASS = [
    ("x: float = 0.0", "field-type", "x: float = 0.0", "int, bool, str"),
    ("x: Shared = 0", "field-type", "x: Shared = 0", "Shared[...]"),
    ("x: 'Nope' = 0", "field-type", "x: 'Nope' = 0", "Nope"),
    ("x: int", "field-default", "x: int", "add `= 0`"),
    ("x: int = None", "field-default", "x: int = None", "`| None`"),
    ("x: tuple[Shared[int], int] = 0, 0", "field-type", "x: tuple[Shared[int], int] = 0, 0",
     "whole"),
    ("x: Final = parameter(1)", "field-type", "x: Final = parameter(1)", "`x: int`"),
    ("x: int = parameter(3, 1)", "field-default", "x: int = parameter(3, 1)", "parameter(1, 8)"),
    ("async def run(self): pass", "mixed-forms", "async def run(self): pass", "only one"),
    ("@step\nasync def go(self): pass", "signature", "async def go(self): pass", "`run`"),
    ("@eventually(after='x')\ndef p(s): return True", "arguments", "def p(s): return True",
     "lambda"),
    ("x: bool = 0", "field-default", "x: bool = 0", "= False"),
    ("index: int = 0", "reserved-name", "index: int = 0", "reserved"),
    ("loc: int", "reserved-name", "loc: int", "reserved"),
    ("x = 0\n@step\ndef go(self): self.x = 1", "unknown-field", "self.x", "`x: int = 0`"),
    ("@step\ndef enter(self): return", "duplicate", "def enter(self): return", "already defined"),
    ("again = enter", "bad-step", "again = enter", "`@step`"),
    ("@step\ndef go(self, k): pass", "signature", "def go(self, k): pass", "must be (self)"),
    ("@step(rank=ahead)\ndef go(self): pass", "bad-step", "def go(self): pass", "recurs=True"),
    ("@step(recur=True)\ndef go(self): pass", "import-error", "@step(recur=True)", "`recurs=`"),
    ("def go(self): self.pos = 1", "missing-decorator", "def go(self): self.pos = 1", "`@step`"),
    ("def __init__(self): pass", "special-method", "def __init__(self): pass", "def init(self)"),
    ("def __eq__(self, o): pass", "special-method", "def __eq__(self, o): pass", "__eq__"),
    ("@invariant()\ndef p(self): return True", "import-error", "@invariant()", "no parentheses"),
    ("@refines\ndef m(self): pass", "import-error", "@refines", "@refines(Spec)"),
    ("@invariant\ndef p(self): pass", "type", "def p(self): pass", "every path"),
    ("@invariant\ndef p(self): return 1,", "type", "def p(self): return 1,", "a tuple of 1"),
    ("@invariant\ndef p(*a): pass", "signature", "def p(*a): pass", "up to 6 tasks"),
    ("@invariant\ndef p(self): self.pos = 1", "impure", "self.pos", "only a move"),
    ("@invariant\ndef p(self): return self.p()", "recursion", "self.p()", "calls itself"),
    ("@invariant\ndef deadlock(s): return 1",
     "reserved-name", "def deadlock(s): return 1", "name"),
    ("@(lambda f: 1)\n@invariant\ndef p(s): pass", "opaque-function", "def p(s): pass", "hides"),
    ("@step\n@functools.cache\ndef go(s): pass", "opaque-function", "def go(s): pass", "wraps"),
    ("@functools.cache\ndef h(s): return 1\ndef nlock(s): return s.h()",
     "opaque-function", "s.h", "plain method"),
    ("h = eval('lambda s: 1')\ndef nlock(s): return s.h()", "opaque-function", "s.h()", "source"),
    ("def init(self): self.pos = self.tasks[0].pos",
     "init-reads-tasks", "self.tasks[0].pos", "no state yet"),
    ("def init(s): s.pos = sum(1 for t in s.tasks)",
     "init-reads-tasks", "sum(1 for t in s.tasks)", "len(self.tasks)"),
    ("def leave(self): pass", "missing-decorator", "def leave(self): pass", "`@step`"),
    ("def init(self): return A.enter", "type", "def init(self): return A.enter", "self.loc ="),
    ("t: Shared[int] = 0\ndef init(s): s.t = choose_int(0, s.index)",
     "shared-init", "choose_int(0, s.index)", "index"),
    ("def nlock(s): return (1, 2) if s.flag else 3",
     "type", "def nlock(s): return (1, 2) if s.flag else 3", "one length"),
    ("def nstrv(s, o): return sum(t.pos for t in s.tasks)",
     "not-pairwise", "sum(t.pos for t in s.tasks)", "nstrv(self)"),
    ("@refines(Spec)\ndef m(s): return 1", "type", "def m(s): return 1", "Spec(loc="),
    ("@refines(Spec)\ndef m(s): return Spec(n=1)", "arguments", "Spec(n=1)", "`loc`"),
    ("@refines(Spec)\ndef m(s): return Spec(nn=1)", "unknown-field", "Spec(nn=1)", "`n`"),
    ("@refines(Spec)\ndef m(s): return Spec(loc=s.loc)", "unknown-step", "Spec(loc=s.loc)", "ent"),
]
IN_A_COROUTINE = [
    ("await step('a', recurs=True)", "bad-step", "await step('a', recurs=True)", "@eventually"),
    ("await step(f'{self.pos}')", "bad-step", "await step(f'{self.pos}')", "constant name"),
    ("self.read()", "missing-await", "self.read()", "write `await`"),
    ("await abs(1)", "bad-await", "await abs(1)", "only `step(...)`"),
    ("await self.run()", "recursion", "await self.run()", "calls itself"),
    ("self.pos += await self.read()", "misplaced-await", "await self.read()", "line before"),
    ("while True:\n for t in self.others: await step()", "loop", "while True:", "no turn at all"),
    ("await step()\nwait_until(self.at('nope'))", "unknown-step", "self.at('nope')", "no step"),
    ("for t in self.others:\n self.pos += 1\n if t.pos: await step()", "loop",
     "for t in self.others:", "first in its body"),
    ("for t in set(self.others): await step()", "set-order", "set(self.others)", "choose_from"),
    ("k = 0\nfor t in self.tasks:\n if k: self.pos += 1\n k = len(self.tasks)", "loop",
     "for t in self.tasks:", "depend on each other"),
    ("for t in self.tasks: self.pos += t.pos", "loop", "for t in self.tasks: self.pos += t.pos",
     "writes in `self`"),
]
COROUTINE = """
class B(Task):
    pos: int = 0
    async def read(self):
        await step()
        return self.pos
    async def run(self):
"""
ROLE = "class R(Role):\n x: int = 0\n @action\n def go(s): s.x = 1\nclass S(System):\n "
IN_A_FILE = [
    (ROLE + "r: list[R]", "no-roles", "class S(System):", "Many[Worker]"),
    (ROLE + "r: R\n def init(s): s.r = None", "read-only", "s.r", "read-only"),
    (ROLE + "r: R\n a: Many[A]", "field-type", "a: Many[A]", "A(Role)"),
    ("class B(Task): pass", "no-steps", "class B(Task): pass", "`@step`"),
    ("class A(Spec): pass", "duplicate", "class A(Spec): pass", "already defined"),
    ("class B:\n    @step\n    def go(s): pass", "no-system", "class B:", "B(Task)"),
    ("@invariant\ndef p(s): return True", "stray-method", "def p(s): return True", "indent"),
    ("class B(A):\n def enter(s): pass\n go = step(lambda s: None)",
     "missing-decorator", "def enter(s): pass", "overrides"),
    ("class B(A, task=2): pass", "bad-option", "class B(A, task=2): pass", "`tasks`"),
    ("class B(A, tasks=0): pass", "bad-option", "class B(A, tasks=0): pass", "from 1"),
    ("class B(A, books='x'): pass", "bad-option", "class B(A, books='x'): pass", "a tuple"),
    ("class E(Enum):\n    X = 1\n    def __eq__(a, b): pass\nclass B(A):\n    e: E = E.X",
     "bad-enum", "e: E = E.X", "__eq__"),
    ("class B(A, tasks=2): pass\nclass C(A):\n @refines(B)\n def m(s): return B(loc=s.loc)",
     "task-count", "def m(s): return B(loc=s.loc)", "tasks=2"),
    ("class B(A):\n t: Shared[int] = 0\nclass C(A):\n @refines(B)\n"
     " def m(s): return B(loc=s.loc, t=s.pos)", "shared-image", "s.pos", "differs by task"),
    ("class B(Tsk): pass", "import-error", "class B(Tsk): pass", "did you mean `Task`?"),
    ("from acl2gen import stpe", "import-error", "from acl2gen import stpe", "mean `step`?"),
    ("raise SystemExit(0)", "import-exit", "raise SystemExit(0)", "__main__"),
    ("x = choose(1, 2)", "import-error", "x = choose(1, 2)", "only be made in a step"),
    ("x = = 1", "syntax", "=", "not valid Python"),
]
# fmt: on


def errors_of(text):
    with pytest.raises(ModelError) as caught:
        load_text(text)
    return caught.value.diagnostics


def in_step(body):
    return "    @step\n    def go(self):\n" + textwrap.indent(body, " " * 8)


CASES = [
    *((in_step(body), *rest) for body, *rest in IN_A_STEP),
    *((textwrap.indent(body, "    "), *rest) for body, *rest in IN_A_CLASS),
    *((COROUTINE + textwrap.indent(body, " " * 8), *rest) for body, *rest in IN_A_COROUTINE),
    *IN_A_FILE,
]


@pytest.mark.parametrize(("text", "code", "marked", "says"), CASES, ids=[c[2] for c in CASES])
def test_refusal(text, code, marked, says):
    (found,) = errors_of(FRAME + text + "\n")
    span = found.span
    assert (found.code, span.text[span.column : span.end_column]) == (code, marked)
    assert says in f"{found.message} {found.help}"


def test_all_errors_come_at_once_and_none_twice():
    body = (
        "k = self.poss + self.flg\nif k:\n    self.pos = k + 1\n    return A.entre\nself.pos = 1.0"
    )
    found = errors_of(FRAME + "    x: bytes = b''\n" + in_step(body) + "\nclass B(A): pass\n")
    assert [(each.code, each.span.line) for each in found] == [
        ("field-type", 14),
        ("unknown-field", 17),
        ("unknown-field", 17),
        ("unknown-step", 20),
        ("unsupported", 21),
    ]


def test_a_fault_of_the_compilers_is_an_error_with_a_line(monkeypatch):
    monkeypatch.setattr("acl2gen.trusted.frontend.syntax.operators.inverted", None)
    (found,) = errors_of(FRAME + in_step("self.pos = ~self.pos"))
    assert (found.code, found.span.line) == ("internal", 16)


def test_a_file_with_no_system():
    (found,) = errors_of("x = 1")
    assert found.code == "no-system"


@pytest.mark.parametrize(
    "hint",
    ["", "x", "(a", "(a))", "(a) (b)", "(#.(a))", "(a #|x|#)", '(")', "(a ;)", "(a \\))", "'(a)"],
)
def test_a_hint_is_one_plain_list(hint):
    (found,) = errors_of(f"{FRAME}class B(A, hints={{'x': {hint!r}}}): pass")
    assert "the hint for `x`" in found.message
