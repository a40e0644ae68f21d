"""A claim that means less than it seems to says so."""

from contextlib import chdir

import pytest

from tests.support.commands import ROOT, command, write_model


def notes(folder, source, *options):
    ran = command("check", write_model(folder, source), "--no-infer", *options)
    return "\n".join(ran.system()["notes"])


def counter(condition, header="", parameters="self"):
    return f"""
    class A(Task, progress=False{header}):
        n: int = 0
        @step
        def flip(self): self.n = 1 - self.n
        @invariant
        def safe({parameters}):
            {condition}
    """


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (counter("return False", ", tasks=2", "self, b, c"), ()),
        (counter("return self.n != b.n", "", "self, b"), ("--tasks", 1)),
        (counter("return True"), ()),
    ],
)
def test_an_invariant_that_cannot_apply_is_vacuous(source, options, tmp_path):
    ran = command("check", write_model(tmp_path, source), *options)
    assert ran.claim("safe")["reason"].startswith("vacuous: ")


ROLES = """
class Plain(Role):
    n: int = 0
    @action
    def flip(self): self.n = 1 - self.n
class Claiming(Plain{}):
    @{}
    def safe({}): return {}
class Both(System, progress=False):
    some: {}
    rest: Many[Plain]
"""


@pytest.mark.parametrize(
    ("parts", "tasks", "is_vacuous"),
    [
        (("", "invariant", "a, b", "a.n < 2", "Claiming"), 2, True),
        ((", tasks=2", "invariant", "a, b, c", "a.n < 2", "Many[Claiming]"), 3, True),
        ((", tasks=2", "invariant", "a, b", "a.n < 2", "Many[Claiming]"), 1, False),
        (("", "eventually", "a, b", "a.n == 1", "Many[Claiming]"), 1, True),
        (("", "eventually", "a, b", "a.n == 1", "Many[Claiming]"), 2, False),
        (("", "eventually", "a", "True", "Many[Claiming]"), 2, True),
        (("", "eventually(after=lambda a: False)", "a", "a.n == 2", "Many[Claiming]"), 2, True),
    ],
)
def test_a_claim_of_a_role_is_judged_by_the_size_of_the_role(parts, tasks, is_vacuous, tmp_path):
    claim = command("check", write_model(tmp_path, ROLES.format(*parts)), "--tasks", tasks).claim
    assert claim("safe")["verdict"] == "holds"
    assert (claim("safe")["reason"] or "").startswith("vacuous: ") == is_vacuous


@pytest.mark.parametrize(
    ("condition", "header", "is_noted"),
    [
        ("return self.n != 2 or self.index == 0", "", True),
        ("return not (self.n == 2 and self.index == 0)", "", True),
        ("return self.index == 0 if self.n == 2 else True", "", True),
        ("return self.index != 2 or self.n == 7", ", tasks=2", True),
        ("return all(t.n == 7 for t in self.others)", ", tasks=1", True),
        ("return not any(t.n == 2 and t.index for t in self.tasks)", "", True),
        ("return self.n == 0 or self.n == 1", "", False),
        ("return all(t.n < 2 for t in self.others)", "", False),
        ("return self.n != 2", "", False),
    ],
)
def test_a_case_that_never_arises_is_noted(condition, header, is_noted, tmp_path):
    assert ("safe may be vacuous" in notes(tmp_path, counter(condition, header))) == is_noted


@pytest.mark.parametrize(
    ("work", "wait", "note"),
    [
        ("pass", "False", ""),
        ("return A.work", "False", "a claim about it (finished) may be vacuous."),
        ("pass", "self.n == 5", "the wait never ends."),
    ],
)
def test_a_final_wait_is_vacuous_only_if_no_task_reaches_it(work, wait, note, tmp_path):
    source = f"""
    class A(Task, progress=False):
        n: int = 0
        @step
        def work(self):
            self.n = 1 - self.n
            {work}
        @step
        def done(self): wait_until({wait})
        @invariant
        def finished(self): return not self.at(A.done) or self.n == 1
    """
    found = notes(tmp_path, source, "--tasks", 2)
    assert found.endswith(note)
    assert bool(found) == bool(note)


@pytest.mark.parametrize(
    ("test", "otherwise", "options", "polls"),
    [
        ("self.seen", "A.look", "", True),
        ("self.held", "A.look", "", True),
        ("self.held", "A.look", "(recurs=True)", False),
        ("choose(True, False)", "A.look", "", False),
        ("self.held", "A.rest", "", True),
        ("self.held", "A.give", "", False),
    ],
)
def test_polling_is_noted_when_nothing_more_is_claimed(test, otherwise, options, polls, tmp_path):
    source = f"""
    class A(Task):
        seen: bool = False
        held: Shared[bool] = False
        @step
        def look(self): self.seen = self.held
        @step
        def take(self):
            if {test}:
                return {otherwise}
            self.held = True
        @step{options}
        def give(self): self.held = False
        @step
        def rest(self): pass
    """
    assert ("polls at take" in notes(tmp_path, source, "--tasks", 2)) == polls


@pytest.mark.parametrize(
    ("retry", "claim", "polls"),
    [
        ("pass", "", False),
        ("self.tries = 1 - self.tries", "", True),
        ("await step('pause')", "", True),
        ("await step('pause')", "@eventually", False),
    ],
)
def test_a_spin_that_changes_nothing_blocks_and_so_does_not_poll(retry, claim, polls, tmp_path):
    source = f"""
    class A(Task, tasks=2):
        tries: int = 0
        turn: Shared[int] = 0
        async def run(self):
            await step("once")
            while True:
                await step("enter")
                while self.turn != self.index:
                    {retry}
                    await step("spin")
                await step("work")
                if self.turn:
                    await step("odd")
                else:
                    await step("even")
                self.turn = 1 - self.turn
        {claim}
        def served(self): return self.turn == self.index
    """
    found = notes(tmp_path, source)
    assert ("polls at spin." in found, "write an @eventually" in found) == (polls, polls)


def test_a_short_way_that_does_the_work_is_no_retry(tmp_path):
    source = """
    class A(Task, tasks=2):
        last: Shared[int] = 0
        @step
        def enter(self): self.last = self.index
        @step
        def leave(self):
            if self.last == self.index:
                self.last = 2
                return A.enter
        @step
        def hand_over(self): self.last = 3
    """
    assert not notes(tmp_path, source)


def test_the_gallery_has_no_caveats():
    with chdir(ROOT):
        ran = command("check", "--tasks", 3, "--max-states", 3_000, "--claim", "deadlock")
    assert ran.document["systems"]
    assert [x["notes"] for x in ran.document["systems"] if "may be vac" in str(x["notes"])] == []


def test_a_step_that_only_a_random_run_reaches_gets_no_note(tmp_path):
    source = """
    class Lucky(Task, progress=False):
        n: int = 0
        @step
        def draw(self): self.n = choose_int(0); return Lucky.win if self.n == 500 else Lucky.lose
        @step
        def lose(self): return Lucky.draw
        @step
        def win(self): pass
        @invariant
        def natural(self): return self.n >= 0
    """
    ran = command("check", write_model(tmp_path, source))
    assert (ran.verdicts(), ran.system()["notes"]) == ({"natural": "proved"}, [])
