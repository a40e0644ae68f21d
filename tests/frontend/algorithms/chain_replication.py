from acl2gen import Task, action, choose, invariant, wait_until


class Replica(Task, progress=False):
    alive: bool = True
    history: list[int] = []

    def live(self):
        return [t for t in self.tasks if t.alive]

    def successor(self):
        return next((t for t in self.tasks[self.index + 1 :] if t.alive), None)

    @action
    def write(self):
        wait_until(self.alive and self is self.live()[0] and len(self.history) < 2)
        self.history.append(choose(1, 2))

    @action
    def forward(self):
        if self.alive and (after := self.successor()) and len(after.history) < len(self.history):
            after.history.append(self.history[len(after.history)])

    @action(fair=False)
    def crash(self):
        wait_until(len(self.live()) > 1)
        self.alive = False

    @invariant
    def prefix(self, other):
        if self.alive and other.alive and self.index < other.index:
            return self.history[: len(other.history)] == other.history
        return True
