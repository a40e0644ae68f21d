"""Past a limit comes a clear refusal, within a cap on memory and time. Below it, linear growth."""

import resource
import subprocess
import sys

import pytest

from acl2gen.trusted.ir.walk import nodes
from tests.support.sources import model_text, system_of

LOAD = """
import sys, pathlib
from acl2gen.diagnostics import ModelError
from acl2gen.trusted.frontend import load_models
try:
    load_models([pathlib.Path(sys.argv[1])])
except ModelError as error:
    print(*(f"{each.code}: {each.message}" for each in error.diagnostics))
"""


def model(body=("pass",), members=()):
    lines = ["x: int = 0", *members, "@step", "def go(self):", *(f" {line}" for line in body)]
    return "class A(Task):\n" + "".join(f" {line}\n" for line in lines)


def helpers(count, form):
    chain = [f"def h{i}(s): return {form.format(f's.h{i + 1}()')}" for i in range(count)]
    return model(["self.x = self.h0()"], [*chain, f"def h{count}(s): return s.x"])


RUN = "class B(Task):\n async def run(self):\n"
TOO_LARGE = {
    "too many steps": model(members=[f"s{i} = step(lambda s: None)" for i in range(300)]),
    "too many fields": model(members=[f"f{i}: int = 0" for i in range(300)]),
    "once its helpers are inlined": helpers(60, "{0} + {0}"),
    "this is nested too deeply": helpers(900, "{0}"),
    "nests too deeply for Python": model(["self.x = " + " + ".join(["self.x"] * 50_000)]),
    "too long a chain": model(["self.x += 1"] * 5_000),
    "integer has too many bits": model(["k = 3", *["k = k * k"] * 99]),
    "has too many bits": model(["self.x = 9 ** 9 ** 9"]),
    "tuple has too many items": model(["k = (1, 2)", *["k = (k, k)"] * 99]),
    "constant has too many items": model(["self.x = sum(range(0, 10 ** 30, 2))"]),
    "generators are nested": model([f"self.x = sum(1 {'for t in self.tasks ' * 9})"]),
    "too many choices": model(["for k in range(300): self.x = choose(k, 0)"]),
    "too many numbers": model(["self.x = sum(range(10**6))"]),
    "too many runs of bits": model(["self.x &= 2**200 // 3"]),
    "too many turns": RUN + "  for k in tuple(range(99)): await step()",
    "`B` has too many steps": RUN
    + "  await self.h0()\n"
    + "".join(
        f" async def h{i}(s):\n  await s.h{i + 1}()\n  await s.h{i + 1}()\n" for i in range(30)
    )
    + " async def h30(s): await step()",
    "recursive, or nested": "from typing import *\nclass L(NamedTuple):\n rest: 'L | None'\n"
    + model(members=["l: L | None = None"]),
    "too many values": "from typing import Literal\n"
    + model(members=["l: Literal[tuple(range(300))] = 0"]),
    "too many parts": model(members=["s: set[tuple[(int,) * 33]] = set()"]),
    "too many roles": "class R(Role):\n go = step(lambda s: None)\nclass S(System):\n"
    + "".join(f" r{i}: R\n" for i in range(17)),
    "too many bytes": model() + "#" * 2_000_000,
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize("says", TOO_LARGE)
def test_refusal(tmp_path, says):
    (tmp_path / "big.py").write_text(model_text(TOO_LARGE[says]))
    command = [sys.executable, "-c", LOAD, tmp_path / "big.py"]
    run = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True, check=True)
    assert run.stdout.startswith("limit: ") and says in run.stdout


@pytest.mark.parametrize(
    "form",
    [
        ["if self.x > {0}: self.x -= {0}"],
        ["if self.x == {0}: return A.go", "self.x += 1 // self.x"],
        ["if self.x > {0}:", " if self.x % 2: return", " self.x += 1"],
    ],
)
def test_a_run_of_ifs_grows_linearly(form):
    def size(count):
        body = [line.format(i + 1) for i in range(count) for line in form]
        action = system_of(model(body)).steps[0].action
        found = nodes(*action.updates.values(), *(each.condition for each in action.hazards))
        return sum(len(getattr(each, "args", "-")) for each in found)

    assert size(100) < 2.2 * size(50)


def test_a_long_elif_chain_is_accepted():
    body = ["if self.x == 0: pass", *(f"elif self.x == {i}: self.x = 0" for i in range(1, 250))]
    assert "x" in system_of(model(body)).steps[0].action.updates
