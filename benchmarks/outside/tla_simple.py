"""Each task sets x and reads its neighbour's.

Expected: proved; 723 states at N=5.
"""

from acl2gen import Task, invariant, step, wait_until


class Simple(Task, progress=False):
    x: int = 0
    y: int = 0

    @step
    def write(self):
        self.x = 1

    @step
    def read(self):
        self.y = self.tasks[self.index - 1].x

    @step
    def done(self):
        wait_until(False)

    @invariant
    def someone_saw_one(self):
        return not all(t.at(Simple.done) for t in self.tasks) or any(t.y == 1 for t in self.tasks)
