from typing import NamedTuple, Self

from acl2gen import Shared, Task, choose, choose_int, invariant, parameter, step, wait_until


class Op(NamedTuple):
    key: int
    write: bool = False


class Txn(Task, progress=False):
    keys: int = parameter(2)
    locks: Shared[dict[int, set[Self]]] = {}
    history: Shared[list[tuple[Self, Op]]] = []

    async def run(self):
        mine: set[int] = set()
        for _ in range(2):
            await step("op")
            op = Op(choose_int(0, self.keys - 1), write=choose(True, False))
            holders = self.locks.get(op.key, set())
            wait_until(not holders - {self})
            self.locks[op.key] = holders | {self}
            mine.add(op.key)
            self.history.append((self, op))
        await step("commit")
        for key in mine:
            self.locks[key].remove(self)
            if not self.locks[key]:
                del self.locks[key]

    def precedes(self, other):
        h = self.history
        return any(
            h[i][0] is self and h[j][0] is other and h[i][1].key == h[j][1].key
            for i in range(len(h))
            for j in range(i + 1, len(h))
        )

    @invariant
    def serial(self, other):
        return not (self.precedes(other) and other.precedes(self))
