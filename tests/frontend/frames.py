"""Models with a field of every kind, into which a test puts the body of one move."""

import textwrap

from tests.support.sources import system_of

_VALUES = """
from acl2gen import *
import itertools, logging, math
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from typing import Literal, NamedTuple, Self

class Hue(Enum):
    RED = 5
    BLUE = 7
class Mode(StrEnum):
    ON = "on"
    OFF = ""
class Ask(NamedTuple):
    stamp: int
    urgent: bool = False
@dataclass(frozen=True, order=True)
class Grant:
    stamp: int
    def later(self): return Grant(self.stamp + 1)
NEXT = {"idle": "busy", "busy": "done"}
log = logging.getLogger("model")
"""
_FIELDS = """
    x: int = 0
    y: int = 1
    p: bool = False
    hue: Hue | None = None
    opt: int | None = None
    word: str = "idle"
    size: Literal[1, 2, "big"] = 1
    peer: Self | None = None
    pair: tuple[int, bool] = (0, False)
    mail: Ask | Grant | None = None
    turn: Shared[int] = 0
    owner: Shared[Self | None] = None

    def bump(self, by=1):
        self.x += by
        return self.x
    def need(self, value):
        wait_until(value)
    async def fetch(self, task):
        await step("fetch")
        return task.x
    async def attempt(self):
        await step("attempt")
        self.p = not self.p
        return self.p
    async def maybe(self, count):
        if count > 0:
            await step()
            self.y = count
"""
_ROLES = """
class Boss(Role):
    n: int = 0
    pick: "A | None" = None
    @step
    def think(self):
        self.pick = choose_from(self.system.workers)
    @step
    def act(self):
        self.n, self.pick.x = self.pick.x, self.n + 1
class Guest(Role):
    x: int = 0
    @action
    def visit(self): self.x = self.index + len(self.tasks) - self.x
class Whole(System):
    workers: Many[A]
    boss: Boss
    guests: Many[Guest]
    total: int = 0
    def add(self, amount): self.total += amount
"""
FORMS = {
    "step": "    @step\n    def go(self):\nBODY\n",
    "action": "    @action\n    def go(self):\nBODY\n",
    "run": "    async def run(self):\nBODY\n",
}


def text_with(body, form, *, roles=False, members=""):
    move = FORMS[form].replace("BODY", textwrap.indent(textwrap.dedent(body), " " * 8))
    members = textwrap.indent(textwrap.dedent(members), "    ")
    fields = _FIELDS
    if form != "run":
        fields = fields.partition("    async def")[0]
    uses = "    def uses(self): return self.bump(), self.need(1)\n"
    task = f"class A({'Role' if roles else 'Task'}):{fields}{uses}{move}{members}\n"
    return _VALUES + task + _ROLES * roles


def system_with(body, form, **options):
    return system_of(text_with(body, form, **options))
