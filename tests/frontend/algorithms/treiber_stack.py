from typing import NamedTuple

from acl2gen import Many, Role, System, step


class Node(NamedTuple):
    value: int
    next: int | None


class Thread(Role):
    async def push(self, value):
        s = self.system
        address = len(s.heap)
        s.heap.append(Node(value, None))
        while True:
            await step("read")
            top = s.top
            s.heap[address] = s.heap[address]._replace(next=top)
            await step("cas")
            if s.cas(top, address):
                s.ghost.append(value)
                return

    async def pop(self) -> int | None:
        while True:
            await step("read")
            if (top := self.system.top) is None:
                return None
            await step("next")
            node = self.system.heap[top]
            await step("cas")
            if self.system.cas(top, node.next):
                assert self.system.ghost.pop() == node.value, f"popped {node}"
                return node.value

    async def run(self):
        await self.push(self.index)
        value = await self.pop()
        assert value is not None


class Stack(System):
    threads: Many[Thread]
    heap: list[Node] = []
    top: int | None = None
    ghost: list[int] = []

    def cas(self, old, new):
        if self.top != old:
            return False
        self.top = new
        return True
