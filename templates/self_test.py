"""The lock that `acl2gen setup` certifies. Its proof is written out, so nothing is inferred."""

from acl2gen import Task, invariant, step, wait_until


class AtomicBakery(Task):
    ticket: int = 0  # 0 means that the task does not want the lock.

    @step
    def take(self):
        self.ticket = max(t.ticket for t in self.tasks) + 1

    @step
    def wait(self):
        wait_until(not any(0 < t.ticket < self.ticket for t in self.others))

    @step
    def critical(self):
        self.ticket = 0

    @invariant
    def exclusive(self, other):
        return not (self.at(AtomicBakery.critical) and other.at(AtomicBakery.critical))

    # The proof: helper invariants, then measures of progress.

    @invariant
    def ticket_follows_loc(self):
        return self.ticket == 0 if self.at(AtomicBakery.take) else self.ticket > 0

    @invariant
    def tickets_differ(self, other):
        return self.ticket == 0 or self.ticket != other.ticket

    @invariant
    def holder_is_first(self, other):
        return not (self.at(AtomicBakery.critical) and 0 < other.ticket < self.ticket)

    def nlock(self):
        """Smaller for a task than for any that it blocks, so waiting cannot go in a circle."""
        return self.ticket

    def noblk(self, other):
        """Whether `other` can no longer block this task, until this task steps."""
        return not (self.at(AtomicBakery.wait) and 0 < other.ticket < self.ticket)

    def nstrv(self, other):
        """Falls with each step of `other`, until `noblk` holds."""
        return 2 if other.at(AtomicBakery.wait) else 1
