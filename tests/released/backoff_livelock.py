"""Raise the flag, and back off if another is up.

Broken: no task ever blocks, yet all of them can back off in step for ever. That is a livelock:
`starvation` holds, and the claim that `critical` recurs does not.
"""

from acl2gen import Task, invariant, step


class Backoff(Task):
    flag: bool = False

    @step
    def raise_flag(self):
        self.flag = True

    @step
    def look(self):
        return Backoff.back_off if any(t.flag for t in self.others) else Backoff.critical

    @step
    def back_off(self):
        self.flag = False
        return Backoff.raise_flag

    @step(recurs=True)
    def critical(self):
        self.flag = False

    @invariant
    def exclusive(self, other):
        return not (self.at(Backoff.critical) and other.at(Backoff.critical))
