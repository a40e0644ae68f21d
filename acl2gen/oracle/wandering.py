"""Short random runs of the user's own methods."""

from collections.abc import Iterator, Mapping
from random import Random

from acl2gen.oracle import Fields, Oracle
from acl2gen.results import State, Value
from acl2gen.trusted import ir

_TURNS = 40
_WIDTH = 9
"""Of a choice with no upper end."""
_LARGEST = 2**100
_MOST_ROWS = 12


def _is_too_large(value: Value) -> bool:
    if isinstance(value, tuple):
        return len(value) > _MOST_ROWS or any(abs(x) > _LARGEST for row in value for x in row)
    return isinstance(value, int) and abs(value) > _LARGEST


class Wanderer:
    def __init__(self, system: ir.System, random: Random) -> None:
        self._system, self._oracle, self._random = system, Oracle(system), random

    def run(self, count: int) -> Iterator[State]:
        """A first state, which may not meet the assumptions, and the state after each step."""
        if not (state := self._start(count)):
            return
        yield state
        steps = {each.name: each for each in self._system.steps}
        for _ in range(_TURNS):
            task = self._random.randrange(count)
            move = self._random.randrange(len(steps[str(state.tasks[task][ir.LOC])].moves))
            after = self._oracle.run_step(state, task, self._pick, move)
            if isinstance(after, State):
                values = (x for each in (*after.tasks, after.shared) for x in each.values())
                if any(map(_is_too_large, values)):
                    return
                yield (state := after)

    def _pick(self, low: int, high: int | None) -> int:
        return self._random.randint(low, low + _WIDTH if high is None else high)

    def _start(self, count: int) -> State | None:
        """A task makes the last one's choices until they agree."""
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
