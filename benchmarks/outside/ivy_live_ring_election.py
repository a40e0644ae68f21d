"""Chang-Roberts elects somebody; recurs settled stands for 'eventually a winner'.

Expected: all proved.
"""

from acl2gen import Task, choose_int, step, wait_until


class Station(Task):
    rank: int = 0
    seen_at: int = 0
    won: bool = False
    tick: bool = False

    def init(self):
        self.rank = choose_int(0)

    def after(self, i):
        return 0 if i + 1 == len(self.tasks) else i + 1

    @step
    def announce(self):
        self.seen_at = self.after(self.index)

    @step
    def travel(self):
        if self.seen_at == self.index:
            self.won = True
        elif (self.tasks[self.seen_at].rank, self.seen_at) < (self.rank, self.index):
            self.seen_at = self.after(self.seen_at)
            return Station.travel
        return None

    @step(recurs=True)
    def settled(self):
        wait_until(any(t.won for t in self.tasks))
        self.tick = not self.tick
        return Station.settled
