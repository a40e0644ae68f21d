"""A counting semaphore, with any number of permits.

A waiter could starve if taking a permit were not strongly fair.
"""

from acl2gen import Shared, Task, eventually, invariant, parameter, step, wait_until


class CountingSemaphore(Task):
    permits: int = parameter(1)
    taken: Shared[int] = 0

    async def run(self):
        while True:
            await step("idle", fair=False)
            await step("acquire", fair="strong")
            wait_until(self.taken < self.permits)
            self.taken += 1
            await step("use")
            self.taken -= 1

    @invariant
    def within_limit(self):
        return sum(t.at("use") for t in self.tasks) == self.taken <= self.permits

    @eventually(after=lambda self: True)
    def permit_is_free(self):
        return self.taken < self.permits

    def helper_of_permit_is_free(self):
        return min((t.index for t in self.tasks if t.at("use")), default=0)

    @eventually(after=lambda self: self.at("acquire"))
    def served(self):
        return self.at("use")
