"""Raise the flag, and back off if another is up.

Broken: no task ever blocks, yet all of them can back off in step for ever. That is a livelock:
`starvation` holds, and `served` does not.
"""

from acl2gen import Task, eventually, invariant, step


class Backoff(Task):
    flag: bool = False

    async def run(self):
        while True:
            await step("raise_flag")
            self.flag = True
            await step("look")
            if any(t.flag for t in self.others):
                await step("back_off")
            else:
                await step("critical")
            self.flag = False

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.flag)
    def served(self):
        return self.at("critical")
