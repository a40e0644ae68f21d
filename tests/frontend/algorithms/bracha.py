from acl2gen import Task, action, choose, invariant, parameter


class Node(Task, progress=False):
    t: int = parameter(0)
    got: set[tuple[str, int, int]] = set()
    sent: set[str] = set()
    delivered: int | None = None

    def senders(self, kind, value):
        return {s for k, s, v in self.got if (k, v) == (kind, value)}

    def count(self, test):
        return sum(1 for m in self.got if test(m))

    def cast(self, kind, value):
        if kind not in self.sent:
            self.sent.add(kind)
            for t in self.tasks:
                t.got.add((kind, self.index, value))

    @action
    def act(self):
        v = choose(0, 1)
        if self.index == 0 and not self.sent:
            self.cast("init", v)
        elif self.count(lambda m: m[0] == "ready" and m[2] == v) > 2 * self.t:
            self.delivered = v
        elif len(self.senders("echo", v)) >= len(self.tasks) - self.t:
            self.cast("ready", v)
        elif self.senders("init", v):
            self.cast("echo", v)

    @invariant
    def agree(self, other):
        return self.delivered is None or other.delivered in (None, self.delivered)
