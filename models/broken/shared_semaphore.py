"""A counting semaphore with one permit fewer than there are tasks, and no queue.

Broken: it is safe, but the others can take each permit that comes free, and starve a waiter. A
lone task has no permit at all.
"""

from acl2gen import Shared, Task, eventually, invariant, step, wait_until


class Semaphore(Task):
    sem: Shared[int] = 0

    def init(self):
        self.sem = len(self.tasks) - 1

    async def run(self):
        while True:
            await step("idle", fair=False)
            await step("acquire")
            wait_until(self.sem > 0)
            self.sem -= 1
            await step("critical")
            self.sem += 1

    @invariant
    def within_permits(self):
        return sum(t.at("critical") for t in self.tasks) <= len(self.tasks) - 1

    @eventually(after=lambda self: self.at("acquire"))
    def served(self):
        return self.at("critical")
