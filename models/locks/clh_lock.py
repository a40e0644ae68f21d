"""A queue lock in the style of Craig, Landin and Hagersten: each task watches the one before it.

A task releases the lock by flipping its `phase`. The tail of the queue is the task in it that
nobody watches.

Progress rests on the links forming no cycle. A ghost field numbers the arrivals, and each task
watches an earlier one.
"""

from acl2gen import Ghost, Shared, Task, invariant, step, wait_until


class Clh(Task):
    pred: int = 0  # the watched task's index, or N for none
    phase: bool = False
    seen: bool = False  # the watched task's phase when this one joined

    arrivals: Shared[Ghost[int]] = 0
    number: Ghost[int] = 0

    def init(self):
        self.pred = len(self.tasks)

    @step
    def enqueue(self):
        tail = max((t.index for t in self.tasks if t.is_tail()), default=-1)
        if tail >= 0:
            self.pred = tail
            self.seen = any(t.phase for t in self.tasks if t.index == tail)
        self.arrivals += 1
        self.number = self.arrivals

    @step
    def await_turn(self):
        wait_until(not any(self.watches(t) for t in self.others))
        self.pred = len(self.tasks)
        self.seen = False

    @step(recurs=True)
    def critical(self):
        self.phase = not self.phase

    def watches(self, other):
        return self.pred == other.index and self.seen == other.phase

    def is_tail(self):
        return not self.at(Clh.enqueue) and not any(t.watches(self) for t in self.tasks)

    @invariant
    def exclusive(self, other):
        return not (self.at(Clh.critical) and other.at(Clh.critical))

    # The proof. The queue does not branch, and has one head: the task in it that watches nobody.

    def is_head(self):
        return not self.at(Clh.enqueue) and not any(self.watches(t) for t in self.tasks)

    @invariant
    def only_waiters_watch(self):
        watching = self.at(Clh.await_turn) and self.pred != self.index
        return watching or self.pred == len(self.tasks)

    @invariant
    def watched_are_queued(self, other):
        return not (self.watches(other) and other.at(Clh.enqueue))

    @invariant
    def one_watcher_each(self, second, third):
        return not (second.watches(self) and third.watches(self))

    @invariant
    def one_head(self, other):
        return not (self.is_head() and other.is_head())

    @invariant
    def head_has_a_tail(self):
        return not self.is_head() or any(t.is_tail() for t in self.tasks)

    @invariant
    def have_arrived(self):
        return self.number <= self.arrivals

    @invariant
    def in_order_of_arrival(self, other):
        are_queued = not (self.at(Clh.enqueue) or other.at(Clh.enqueue))
        differ = not are_queued or self.number != other.number
        return differ and (not self.watches(other) or other.number < self.number)

    def noblk(self):
        return not any(self.watches(t) for t in self.others)

    def starver(self):
        return min((t for t in self.tasks if not t.at(Clh.enqueue)), key=lambda t: t.number)

    def nstrv(self):
        first = self.starver()
        return self.number - first.number, int(first.at(Clh.await_turn))

    def rank_of_critical(self):
        return 2 * self.at(Clh.enqueue) + self.at(Clh.await_turn)
