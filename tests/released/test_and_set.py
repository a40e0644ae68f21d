"""The test-and-set spin lock. The lock is taken while some task is at `critical`.

Broken: it is safe, but another task can win the lock every time that it comes free.
"""

from acl2gen import Task, invariant, step, wait_until


class SpinLock(Task):
    @step
    def request(self):
        pass

    @step
    def acquire(self):
        wait_until(not any(t.at(SpinLock.critical) for t in self.others))

    @step(recurs=True)
    def critical(self):
        pass

    @invariant
    def exclusive(self, other):
        return not (self.at(SpinLock.critical) and other.at(SpinLock.critical))
