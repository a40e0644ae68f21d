"""An N-bit counter, one bit a task, counts down to zero; recurs stopped stands for termination.

Expected: all proved.
"""

from acl2gen import Shared, Task, step, wait_until


class Bit(Task):
    one: bool = True
    tick: bool = False
    cursor: Shared[int] = 0

    @step
    def work(self):
        wait_until(self.cursor == self.index or self.cursor == len(self.tasks))
        if self.cursor == len(self.tasks):
            return Bit.stopped
        self.cursor = 0 if self.one else self.cursor + 1
        self.one = not self.one
        return Bit.work

    @step(recurs=True)
    def stopped(self):
        self.tick = not self.tick
        return Bit.stopped
