"""Ranks that list an item for each task, or for each position of a list."""

from acl2gen import Shared, Task, action, choose_int, eventually, wait_until


class Borrowing(Task, progress=False):
    """A digit that falls sets the one below it to anything, so no sum of digits is a rank."""

    digit: int = 1

    @action
    def borrow(self):
        wait_until(self.digit > 0)
        self.digit -= 1
        if self.index > 0:
            self.tasks[self.index - 1].digit = choose_int(0)

    @eventually(stays=True)
    def runs_out(self):
        return not any(t.digit > 0 for t in self.tasks)

    def rank_of_runs_out(self):
        return [t.digit for t in reversed(self.tasks)]

    def helper_of_runs_out(self):
        return min((t.index for t in self.tasks if t.digit > 0), default=0)


class Laps(Task, progress=False):
    """Each task has a lexicographic rank of its own."""

    is_open: Shared[bool] = False
    laps: int = 2
    steps: int = 0

    @action
    def open(self):
        wait_until(not self.is_open)
        self.is_open, self.laps = True, choose_int(0)

    @action
    def walk(self):
        wait_until(self.is_open and self.is_running())
        if self.steps > 0:
            self.steps -= 1
        else:
            self.laps, self.steps = self.laps - 1, choose_int(0)

    def is_running(self):
        return self.laps > 0 or self.steps > 0

    @eventually
    def all_stop(self):
        return self.is_open and not any(t.is_running() for t in self.tasks)

    def rank_of_all_stop(self):
        return not self.is_open, [(t.laps, t.steps) for t in self.tasks]

    def helper_of_all_stop(self):
        return min((t.index for t in self.tasks if t.is_running()), default=0)


class Jobs(Task, progress=False):
    """Work on the first job may add any amount to the last."""

    jobs: list[int] = [2, 1, 2]

    @action
    def work(self):
        wait_until(len(self.jobs) > 0)
        if self.jobs[0] <= 0:
            self.jobs.pop(0)
            return
        self.jobs[0] -= 1
        if len(self.jobs) > 1:
            self.jobs[-1] = choose_int(0)

    @eventually
    def is_done(self):
        return len(self.jobs) == 0

    def rank_of_is_done(self):
        return self.jobs
