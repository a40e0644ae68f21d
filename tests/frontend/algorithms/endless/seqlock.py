"""A sequence lock: writers make the counter odd while they write, and readers retry."""

from acl2gen import Many, Role, System, invariant, step, wait_until


class Writer(Role):
    async def run(self):
        shared = self.system
        while True:
            await step("idle", fair=False)
            seen = shared.sequence
            await step("acquire")
            if seen % 2 == 1 or not self.compare_and_swap(seen, seen + 1):
                continue
            await step("write_x")
            shared.x += 1
            await step("write_y")
            shared.y += 1
            await step("release")
            shared.sequence += 1

    def compare_and_swap(self, expected, new):
        if self.system.sequence != expected:
            return False
        self.system.sequence = new
        return True


class Reader(Role):
    snapshot: tuple[int, int] = (0, 0)

    async def run(self):
        while True:
            await step("idle", fair=False)
            self.snapshot = await self.read()

    async def read(self):
        while True:
            await step("begin")
            wait_until(self.system.sequence % 2 == 0)
            before = self.system.sequence
            await step("read_x")
            x = self.system.x
            await step("read_y")
            y = self.system.y
            await step("validate")
            if self.system.sequence == before:
                return x, y

    @invariant
    def consistent(self):
        x, y = self.snapshot
        return x == y


class Seqlock(System):
    writers: Many[Writer]
    readers: Many[Reader]
    sequence: int = 0
    x: int = 0
    y: int = 0
