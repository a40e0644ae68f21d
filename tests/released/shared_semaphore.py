"""A counting semaphore with one permit fewer than there are tasks, and no queue.

Broken: it is safe, but the others can take each permit that comes free, and starve a waiter. A
lone task has no permit at all.
"""

from acl2gen import Shared, Task, invariant, step, wait_until


class Semaphore(Task):
    sem: Shared[int] = 0

    def init(self):
        self.sem = len(self.tasks) - 1

    @step
    def request(self):
        pass

    @step
    def acquire(self):
        wait_until(self.sem > 0)
        self.sem -= 1

    @step(recurs=True)
    def critical(self):
        self.sem += 1

    @invariant
    def within_permits(self):
        return sum(1 for t in self.tasks if t.at(Semaphore.critical)) <= len(self.tasks) - 1
