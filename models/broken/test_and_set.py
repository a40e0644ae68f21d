"""The test-and-set spin lock.

Broken: it is safe, but another task can win the lock every time that it comes free.
"""

from acl2gen import Shared, Task, eventually, invariant, step, wait_until


class SpinLock(Task):
    locked: Shared[bool] = False

    async def run(self):
        while True:
            await step("idle", fair=False)
            await step("acquire")
            wait_until(not self.locked)
            self.locked = True
            await step("critical")
            self.locked = False

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.at("acquire"))
    def served(self):
        return self.at("critical")
