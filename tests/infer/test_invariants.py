"""Bare algorithms of different kinds get the invariants that their claims need."""

import pytest

from tests.support.inference import MODELS, assert_completes, bare, every_claim, safety, unproved


def helpers(inference):
    return [each for each in inference.system.invariants if each.inferred]


def test_the_bare_bakery_is_proved_with_its_refinement():
    inference = assert_completes(bare("bakery"))
    assert "def rank_of_as_mutex(self):" in inference.source
    assert sum(len(each.clauses) for each in helpers(inference)) <= 16


@pytest.mark.parametrize("name", ["bakery_atomic", "shared_peterson"])
def test_every_claim_is_proved_from_the_steps_alone(name):
    inference = assert_completes(bare(name))
    assert unproved(inference.system, every_claim(inference.system)) == []


@pytest.mark.parametrize("name", ["flag_then_wait", "dining_left_first", "backoff_livelock"])
def test_safety_is_proved_where_progress_is_false(name):
    assert 1 <= len(helpers(assert_completes(bare(f"broken/{name}"), safety))) <= 2


def test_an_inductive_claim_gets_no_helper():
    assert assert_completes(bare("broken/test_and_set"), safety).source == ""


def test_a_semaphore_is_tied_to_a_count_of_tasks():
    source = assert_completes(bare("broken/shared_semaphore"), safety).source
    assert "self.sem + sum(1 for t in self.tasks if t.at(Semaphore.critical))" in source


def test_a_count_that_the_model_never_mentions_is_found():
    text = """
        class Room(Task, progress=False):
            readers: Shared[int] = 0
            writing: Shared[bool] = False

            @step
            def idle(self):
                return choose(Room.start_reading, Room.start_writing)

            @step
            def start_reading(self):
                wait_until(not self.writing)
                self.readers += 1

            @step
            def read(self):
                self.readers -= 1
                return Room.idle

            @step
            def start_writing(self):
                wait_until(not self.writing and self.readers == 0)
                self.writing = True

            @step
            def write(self):
                self.writing = False

            @invariant
            def alone(self, other):
                return not (self.at(Room.write) and other.at(Room.write, Room.read))
    """
    assert "sum(1 for t in self.tasks if t.at(Room.read))" in assert_completes(text).source


def test_a_taken_lock_is_held_by_some_task():
    text = """
        class Spin(Task):
            lock: Shared[bool] = False

            @step
            def acquire(self):
                wait_until(not self.lock)
                self.lock = True

            @step
            def release(self):
                self.lock = False
    """
    source = assert_completes(text, lambda system: every_claim(system)[:2]).source
    assert "any(" in source


def test_an_index_is_shown_to_stay_in_range():
    text = """
        class Scan(Task, progress=False):
            j: int = 0
            seen: bool = False

            @step
            def look(self):
                self.seen = self.tasks[self.j].at(Scan.look)

            @step
            def advance(self):
                self.j = 0 if self.j + 1 == len(self.tasks) else self.j + 1
    """
    assert "self.j < len(self.tasks)" in assert_completes(text).source


def test_fields_in_a_linear_relation():
    text = """
        class Pair(Task, progress=False):
            up: int = 0
            down: int = 10

            @step
            def rise(self):
                self.up += 1

            @step
            def fall(self):
                self.down -= 2

            @invariant
            def crosses(self):
                return self.up <= 6 or self.down < 0
    """
    assert "2 * self.up" in assert_completes(text).source


def test_a_written_invariant_is_built_on_and_not_repeated():
    text = bare("broken/flag_then_wait") + (
        "\n    @invariant\n    def flag_is_up(self):\n"
        "        return self.flag != self.at(FlagThenWait.raise_flag)\n"
    )
    assert assert_completes(text, safety).source == ""


def test_a_large_fixed_count_is_proved_as_any_count():
    text = bare("broken/flag_then_wait").replace("(Task)", "(Task, tasks=200)")
    assert helpers(assert_completes(text, safety))


def test_a_stride_carries_over_to_the_fields_that_it_reaches():
    text = """
        class Evens(Task, progress=False):
            copy: int = 0
            counter: Shared[int] = 0

            @step
            def load(self):
                self.copy = self.counter

            @step
            def store(self):
                self.counter = self.copy + 2

            @invariant
            def skips(self):
                return self.counter != 1001
    """
    assert "self.counter % 2" in assert_completes(text).source


OUTSIDE = MODELS.parent / "benchmarks" / "outside"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        pytest.param("ivy_lock_epochs", "self.tasks[self.offer_to].era", id="a task by its index"),
        pytest.param("tla_ewd840", "t.index <= self.pos", id="one side of a token"),
        pytest.param("tla_prisoners", "sum(t.raised", id="a total that no step changes"),
        pytest.param("tla_barrier_turnstiles", "self.first", id="a count in one phase"),
        pytest.param("cubicle_german", "self.listed", id="many short clauses"),
        pytest.param("tla_chandy_misra", "].right_pass", id="the neighbours on a ring"),
    ],
)
def test_kinds_of_invariant(name, words):
    text = (OUTSIDE / f"{name}.py").read_text(encoding="utf-8")
    assert words in assert_completes(text, safety).source


def test_some_task_is_still_ahead_of_a_scan():
    text = """
        class Szymanski(Task, progress=False):
            flag: int = 0
            j: int = 0

            @step
            def intend(self):
                self.flag, self.j = 1, 0

            @step
            def knock(self):
                if self.j < len(self.tasks):
                    wait_until(self.tasks[self.j].flag < 3)
                    self.j += 1
                    return Szymanski.knock

            @step
            def enter(self):
                self.flag = 3

            @step
            def look(self):
                if not any(t.flag == 1 for t in self.tasks):
                    return Szymanski.close_door

            @step
            def wait_inside(self):
                self.flag = 2

            @step
            def wait_for_door(self):
                wait_until(any(t.flag == 4 for t in self.tasks))

            @step
            def close_door(self):
                self.flag, self.j = 4, 0

            @step
            def queue(self):
                if self.j < self.index:
                    wait_until(self.tasks[self.j].flag < 2)
                    self.j += 1
                    return Szymanski.queue

            @step
            def critical(self):
                wait_until(all(t.flag not in (2, 3) or t.index <= self.index for t in self.tasks))
                self.flag = 0

            @invariant
            def mutex(self, other):
                return not (self.at(Szymanski.critical) and other.at(Szymanski.critical))
    """
    assert ".j <= t.index" in assert_completes(text, safety).source
