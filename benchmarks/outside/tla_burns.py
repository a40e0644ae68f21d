"""Burns' one-bit mutex, one read a step.

Expected: all true, since a starving task still steps.
"""

from acl2gen import Task, invariant, step, wait_until


class Burns(Task):
    up: bool = False
    j: int = 0

    @step
    def back_off(self):
        self.up, self.j = False, 0

    @step
    def look_left(self):
        if self.j < self.index:
            if self.tasks[self.j].up:
                return Burns.back_off
            self.j += 1
            return Burns.look_left
        return None

    @step
    def raise_flag(self):
        self.up, self.j = True, 0

    @step
    def look_again(self):
        if self.j < self.index and self.tasks[self.j].up:
            return Burns.back_off
        self.j += 1
        if self.j <= self.index:
            return Burns.look_again
        return None

    @step
    def wait_right(self):
        wait_until(not any(t.index == self.j and t.up for t in self.others))
        if self.j < len(self.tasks):
            self.j += 1
            return Burns.wait_right
        return None

    @step
    def critical(self):
        pass

    @invariant
    def exclusive(self, other):
        return not (self.at(Burns.critical) and other.at(Burns.critical))
