"""Drepper's three-state mutex; a wake-up is a permit.

Expected: exclusive and deadlock proved; starvation refuted.
"""

from acl2gen import Shared, Task, invariant, step, wait_until


class Futex(Task):
    word: Shared[int] = 0
    woken: Shared[int] = 0

    @step
    def fast(self):
        if self.word == 0:
            self.word = 1
            return Futex.critical
        return None

    @step
    def contend(self):
        old, self.word = self.word, 2
        if old == 0:
            return Futex.critical
        return None

    @step
    def futex_wait(self):
        if self.word != 2:
            return Futex.contend
        return None

    @step
    def asleep(self):
        wait_until(self.woken > 0)
        self.woken -= 1
        return Futex.contend

    @step
    def critical(self):
        old, self.word = self.word, 0
        if old == 1:
            return Futex.fast
        return None

    @step
    def wake_one(self):
        if sum(t.at(Futex.asleep) for t in self.others) > self.woken:
            self.woken += 1

    @invariant
    def exclusive(self, other):
        return not (self.at(Futex.critical) and other.at(Futex.critical))
