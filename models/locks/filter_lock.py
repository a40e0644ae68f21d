"""Peterson's filter lock, for any number of tasks: each level holds one of them back."""

from acl2gen import Shared, Task, invariant, step, wait_until


class Filter(Task, progress=False):
    level: int = 0
    victim: Shared[dict[int, "Filter"]] = {}

    async def run(self):
        while True:
            await step("idle", fair=False)
            while self.level < len(self.tasks) - 1:
                await step("climb")
                self.level += 1
                await step("yield")
                self.victim[self.level] = self
                await step("wait")
                wait_until(
                    self.victim[self.level] != self
                    or all(t.level < self.level for t in self.others)
                )
            await step("critical")
            self.level = 0

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    # The rest is the proof.

    def passed(self):
        """The highest level that it is through."""
        return self.level - (self.at("yield") or self.at("wait"))

    @invariant
    def level_fits_step(self):
        top = len(self.tasks) - 1
        if self.at("idle") or self.at("critical"):
            return self.level == (top if self.at("critical") else 0)
        return 0 <= self.passed() < top and (not self.at("wait") or self.level in self.victim)

    def depth(self):
        """Likewise, counting a level at which another has since become the victim."""
        return self.passed() + (self.at("wait") and self.victim.get(self.level) != self)

    @invariant
    def each_level_holds_one_back(self):
        return sum(t.depth() >= self.depth() for t in self.tasks) <= len(self.tasks) - self.depth()
