"""The Bakery without its `choosing` flag.

Broken: a task that has read the numbers but not yet written its own is invisible. Another enters,
and then the first writes an equal number and wins the tie.
"""

from acl2gen import Task, eventually, invariant, step, wait_until


class NoChoosing(Task):
    num: int = 0

    async def run(self):
        while True:
            await step("idle", fair=False)
            top = max(t.num for t in self.tasks)
            await step("take")
            self.num = top + 1
            await step("await_turn")
            wait_until(not any(t.ahead_of(self) for t in self.others))
            await step("critical")
            self.num = 0

    def ahead_of(self, other):
        return self.num != 0 and (self.num, self.index) < (other.num, other.index)

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.at("take"))
    def served(self):
        return self.at("critical")
