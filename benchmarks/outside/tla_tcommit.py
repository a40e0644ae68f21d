"""Abstract atomic commit.

Expected: agree proved; 34 states at N=3.
"""

from acl2gen import Task, choose, invariant, step, wait_until


class Commit(Task, progress=False):
    def nobody_committed(self):
        return not any(t.at(Commit.committed) for t in self.tasks)

    def all_ready(self):
        return all(t.at(Commit.prepared, Commit.committed) for t in self.tasks)

    @step
    def working(self):
        if self.nobody_committed() and choose(False, True):
            return Commit.aborted
        return None

    @step
    def prepared(self):
        wait_until(self.all_ready() or self.nobody_committed())
        if self.nobody_committed() and (not self.all_ready() or choose(False, True)):
            return Commit.aborted
        return None

    @step
    def committed(self):
        wait_until(False)

    @step
    def aborted(self):
        wait_until(False)

    @invariant
    def agree(self, other):
        return not (self.at(Commit.committed) and other.at(Commit.aborted))
