"""Clean and dirty forks; each fork is the XOR of bits kept by its two neighbours.

Expected: all true (N >= 2).
"""

from acl2gen import Task, invariant, step, wait_until


class Philosopher(Task):
    left_pass: bool = False
    right_pass: bool = False
    left_dirty: bool = False
    right_dirty: bool = False

    def init(self):
        self.left_pass = self.index == 1
        self.left_dirty = self.index != 1
        self.right_dirty = self.index == 0

    def has_left(self):
        return self.left_pass == self.tasks[self.index - 1].right_pass

    def has_right(self):
        return self.right_pass != self.tasks[(self.index + 1) % len(self.tasks)].left_pass

    @step
    def hungry(self):
        wait_until(
            len(self.tasks) == 1
            or self.left_dirty
            or self.right_dirty
            or (self.has_left() and self.has_right())
        )
        if self.left_dirty:
            self.left_dirty, self.left_pass = False, not self.left_pass
            return Philosopher.hungry
        if self.right_dirty:
            self.right_dirty, self.right_pass = False, not self.right_pass
            return Philosopher.hungry
        return None

    @step(recurs=True)
    def eat(self):
        self.left_dirty = self.right_dirty = True

    @invariant
    def apart(self, other):
        return not (
            other.index == (self.index + 1) % len(self.tasks)
            and self.at(Philosopher.eat)
            and other.at(Philosopher.eat)
        )
