from typing import Self

from acl2gen import Task, action, invariant, wait_until


class Phil(Task, progress=False):
    state: str = "thinking"
    forks: dict[Self, bool] = {}

    def init(self):
        self.forks = {t: True for t in self.tasks if t.index > self.index}

    @action
    def hunger(self):
        self.state = {"thinking": "hungry"}.get(self.state, self.state)

    @action
    def give(self):
        for t in self.others:
            if self.state != "eating" and self.forks.get(t) and t.state == "hungry":
                del self.forks[t]
                t.forks[self] = False

    @action
    def eat(self):
        wait_until(self.state == "hungry" and self.forks.keys() >= set(self.others))
        self.state, self.forks = "eating", dict.fromkeys(self.forks, True)

    @action
    def done(self):
        if self.state == "eating":
            self.state = "thinking"

    @invariant
    def one_fork(self, other):
        return (other in self.forks) != (self in other.forks)
