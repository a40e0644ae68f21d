"""A counting semaphore, with any number of permits."""

from acl2gen import Shared, Task, invariant, parameter, step, wait_until


class CountingSemaphore(Task, progress="deadlock"):
    permits: int = parameter(1)
    taken: Shared[int] = 0

    async def run(self):
        while True:
            await step("idle", fair=False)
            await step("acquire")
            wait_until(self.taken < self.permits)
            self.taken += 1
            await step("use")
            self.taken -= 1

    @invariant
    def within_limit(self):
        return sum(t.at("use") for t in self.tasks) == self.taken <= self.permits
