"""The Bakery without its tie-break.

Broken: two tasks that read the numbers at the same time draw equal ones, and both enter.
"""

from acl2gen import Task, eventually, invariant, step, wait_until


class NoTiebreak(Task):
    choosing: bool = False
    num: int = 0

    async def run(self):
        while True:
            await step("idle", fair=False)
            self.choosing = True
            await step("read")
            top = max(t.num for t in self.tasks)
            await step("take")
            self.num, self.choosing = top + 1, False
            await step("await_choosers")
            wait_until(not any(t.choosing for t in self.others))
            await step("await_turn")
            wait_until(not any(0 < t.num < self.num for t in self.others))
            await step("critical")
            self.num = 0

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.choosing)
    def served(self):
        return self.at("critical")
