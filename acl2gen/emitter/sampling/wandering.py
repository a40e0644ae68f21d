"""States from random runs in CPython, and from those with fields changed at random."""

from collections.abc import Iterator, Mapping

from acl2gen.emitter.sampling.problem import Bench, loop_fields
from acl2gen.emitter.sampling.states import cells, fewest_tasks
from acl2gen.emitter.sampling.subject import Sample
from acl2gen.oracle import Fields, Oracle
from acl2gen.results import State, Value
from acl2gen.trusted import ir

_RUN_LENGTH = 40
_STATES_PER_RUN = 2
_ODD_STATES = 4
_ODD_NUMBERS = (-7, -1, 0, 1, 2, 3, 2**64 + 1)
_LARGEST = 2**100
_MOST_ROWS = 12


def _is_too_large(value: Value) -> bool:
    if isinstance(value, tuple):
        return len(value) > _MOST_ROWS or any(abs(x) > _LARGEST for row in value for x in row)
    return isinstance(value, int) and abs(value) > _LARGEST


class Wanderer:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._random = bench, bench.random
        self._system, self._oracle = bench.theory.system, Oracle(bench.theory.system)

    def states(self) -> list[State]:
        fixed, fewest, found = self._system.tasks, fewest_tasks(self._system), list[State]()
        for count in [fixed] * 2 if fixed else range(fewest, fewest + 3):
            run = list(self.run(count))
            found += self._random.sample(run, min(len(run), _STATES_PER_RUN))
        later = found[len(found) // 2 :]
        odd = (self.disturbed(self._random.choice(later)) for _ in range(_ODD_STATES) if later)
        return [*found, *odd]

    def _pick(self, low: int, high: int | None) -> int:
        return self._random.randint(low, low + 9 if high is None else high)

    def _start(self, count: int) -> State | None:
        """It may not meet the assumptions. A task makes the last one's choices until they agree."""
        made: list[int] = []

        def noted(low: int, high: int | None) -> int:
            made.append(self._pick(low, high))
            return made[-1]

        def after(task: int, given: list[int]) -> object:
            def pick(low: int, high: int | None) -> int:
                value = given.pop(0) if given else low - 1
                fits = low <= value and (high is None or value <= high)
                return value if fits else self._pick(low, high)

            return self._oracle.run_init(count, task, pick)

        last, tasks = self._oracle.run_init(count, count - 1, noted), list[Fields]()
        if not isinstance(last, Mapping):
            return None
        for task in range(count - 1):
            for length in range(len(self._system.parameters), len(made) + 1):
                own = after(task, made[:length])
                if isinstance(own, Mapping) and all(own[x] == last[x] for x in self._system.common):
                    tasks.append(own)
                    break
        return self._oracle.assemble([*tasks, last]) if len(tasks) == count - 1 else None

    def run(self, count: int) -> Iterator[State]:
        state, steps = self._start(count), {each.name: each for each in self._system.steps}
        for _ in range(_RUN_LENGTH):
            if not state:
                return
            yield state
            task = self._random.randrange(count)
            move = self._random.randrange(len(steps[str(state.tasks[task][ir.LOC])].moves))
            after = self._oracle.run_step(state, task, self._pick, move)
            if isinstance(after, State):
                values = (x for each in (*after.tasks, after.shared) for x in each.values())
                if any(map(_is_too_large, values)):
                    return
                state = after

    def disturbed(self, state: State, numbers: tuple[int, ...] = _ODD_NUMBERS) -> State:
        """A coroutine keeps its turn in each loop, as CPython would have to be led to another."""
        kept = {name for each in self._system.steps for name in loop_fields(each)}
        free = [
            cell
            for cell in cells(Sample(state, ()))
            if cell[1] not in kept and self._random.random() < 0.4
        ]
        return self._bench.states(len(state.tasks)).varied(state, free, self._random, numbers)
