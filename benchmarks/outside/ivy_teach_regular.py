"""The teaching example with regular registers.

Expected: someone_saw proved.
"""

from acl2gen import Task, choose, invariant, step, wait_until


class Reader(Task, progress=False):
    may_be_0: bool = True
    may_be_1: bool = False
    saw: bool = False

    @step
    def begin(self):
        self.may_be_1 = True

    @step
    def finish(self):
        self.may_be_0 = False

    @step
    def look(self):
        left = self.tasks[self.index - 1]
        self.saw = choose(False, True) if left.may_be_0 and left.may_be_1 else left.may_be_1

    @step
    def done(self):
        wait_until(False)

    @invariant
    def someone_saw(self):
        return any(t.saw or not t.at(Reader.done) for t in self.tasks)
