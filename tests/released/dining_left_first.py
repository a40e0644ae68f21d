"""Dining philosophers who all take the left fork first. Fork i lies to the left of task i.

Broken: when each holds a left fork, none can take a right one.
"""

from acl2gen import Task, invariant, step, wait_until


class Philosopher(Task):
    @step
    def think(self):
        pass

    @step
    def take_left(self):
        wait_until(not any(t.holds(self.index) for t in self.others))

    @step
    def take_right(self):
        wait_until(not any(t.holds(self.right()) for t in self.others))

    @step(recurs=True)
    def eat(self):
        pass

    def right(self):
        return 0 if self.index == len(self.tasks) - 1 else self.index + 1

    def holds(self, fork):
        has_left = self.at(Philosopher.take_right, Philosopher.eat) and fork == self.index
        return has_left or (self.at(Philosopher.eat) and fork == self.right())

    @invariant
    def neighbours_take_turns(self, other):
        both_eat = self.at(Philosopher.eat) and other.at(Philosopher.eat)
        return not (both_eat and other.index == self.right())
