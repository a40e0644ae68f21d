"""Random runs that go one step further from each of their states, as inference does."""

from collections.abc import Callable, Sequence

import numpy as np

from acl2gen.search.runs import RandomRuns

_DRAWS = 12
"""How often each step is tried from each state, when steps have choices."""


class AimedRuns(RandomRuns):
    def branch(self, aims: Sequence[int], interrupted: Callable[[], bool]) -> None:
        """Choices favour the values in `aims`, which Z3 found to matter."""
        self._landmarks = np.array(aims or self._landmarks, object)
        chooses = any(move.action.choices for _, move in self.system.moves)
        for ids in list(self.store.chunks()) * (_DRAWS if chooses else 1):
            if interrupted():
                return
            if pieces := self._draws(ids):
                self._advance(ids, pieces)
