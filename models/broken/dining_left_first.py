"""Dining philosophers who all take the left fork first. Fork i lies to the left of task i.

Broken: when each holds a left fork, none can take a right one.
"""

from acl2gen import Task, eventually, invariant, step, wait_until


class Philosopher(Task):
    fork_taken: bool = False

    async def run(self):
        while True:
            await step("think", fair=False)
            await step("take_left")
            self.take_fork_of(self)
            await step("take_right")
            self.take_fork_of(self.right())
            await step("eat")
            self.fork_taken = self.right().fork_taken = False

    def right(self):
        return self.tasks[(self.index + 1) % len(self.tasks)]

    def take_fork_of(self, owner):
        wait_until(not owner.fork_taken)
        owner.fork_taken = True

    @invariant
    def neighbours_take_turns(self, other):
        return not (self.at("eat") and other.at("eat") and other == self.right())

    @eventually(after=lambda self: self.at("take_left"))
    def fed(self):
        return self.at("eat")
