"""In-order commit, by tags that wrap around at 2N.

Expected: all true.
"""

from acl2gen import Task, invariant, step, wait_until


class Commit(Task):
    tag: int = 0

    @step
    def dispatch(self):
        self.tag = max((t.after() for t in self.others if t.youngest()), default=0)

    @step
    def execute(self):
        pass

    @step
    def wait(self):
        wait_until(
            not any(
                not t.at(Commit.dispatch)
                and 0 < (self.tag - t.tag) % (2 * len(self.tasks)) < len(self.tasks)
                for t in self.others
            )
        )

    @step(recurs=True)
    def critical(self):
        self.tag = 0

    def after(self):
        return (self.tag + 1) % (2 * len(self.tasks))

    def youngest(self):
        return not self.at(Commit.dispatch) and all(
            t.at(Commit.dispatch) or t.tag != self.after() for t in self.tasks
        )

    @invariant
    def safe(self, other):
        return (
            not self.at(Commit.critical)
            or other.at(Commit.dispatch)
            or not (other.at(Commit.critical) or other.after() == self.tag)
        )
