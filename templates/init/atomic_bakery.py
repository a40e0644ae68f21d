"""A lock for any number of tasks: take a ticket above all others, and enter in ticket order.

Try `acl2gen check`. Then break it, say by dropping the `1 +`, and check again.
"""

from acl2gen import Task, eventually, invariant, step, wait_until


class AtomicBakery(Task):
    ticket: int = 0  # 0 while the task does not want the lock

    async def run(self):
        # The code from one `await` to the next is one atomic step.
        while True:
            await step("idle", fair=False)  # A task may stay here for ever.
            self.ticket = 1 + max(t.ticket for t in self.tasks)
            await step("wait")
            wait_until(not any(0 < t.ticket < self.ticket for t in self.others))
            await step("critical")
            self.ticket = 0

    # The claims: these two and, by default, that no task deadlocks or starves.

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.at("wait"))
    def served(self):
        return self.at("critical")
