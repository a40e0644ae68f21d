"""Claims that fairness to tasks cannot prove, or cannot even state."""

from acl2gen import Shared, Task, choose_int, eventually, invariant, refines, step, wait_until


class Spinning(Task, progress=False):
    """A step recurs only as taking the lock is strongly fair."""

    locked: Shared[bool] = False

    @step(fair="strong")
    def acquire(self):
        wait_until(not self.locked)
        self.locked = True

    @step(recurs=True)
    def critical(self):
        self.locked = False

    @invariant
    def has_holder(self):
        return self.locked == any(t.at("critical") for t in self.tasks)

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: True)
    def comes_free(self):
        return not self.locked

    def helper_of_comes_free(self):
        return min((t.index for t in self.tasks if t.at("critical")), default=0)

    def rank_of_critical(self):
        return self.at("acquire")

    def helper_of_critical(self):
        return (self, "acquire", "comes_free") if self.at("acquire") else self


class Worker(Task, progress=False):
    @step(fair=False)
    def idle(self):
        pass

    @step
    def work(self):
        pass


class Slow(Task, progress=False):
    """Its image stops only where both may rest."""

    @step(fair=False)
    def idle(self):
        pass

    @step
    def prepare(self):
        pass

    @step
    def work(self):
        pass

    @refines(Worker)
    def as_worker(self):
        return Worker(loc=Worker.idle if self.at("idle") else Worker.work)

    def rank_of_as_worker(self):
        return self.at("prepare")


class Doubling(Task, progress="deadlock"):
    """No formula says when some choice gets through the wait."""

    x: int = 0

    @step
    def jump(self):
        k = choose_int(0, self.x + 5)
        wait_until(k + k > self.x + 2)
        self.x = k + k

    @invariant
    def is_not_negative(self):
        return self.x >= 0
