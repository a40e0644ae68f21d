"""A queue lock in the style of Craig, Landin and Hagersten: each task watches the one before it.

A task releases the lock by flipping its `phase`. The tail of the queue is the task in it that
nobody watches.

Only the proof of exclusion is written here. Progress needs the links to form no cycle, which no
fold can say. So inference adds a ghost field that numbers the queue, and then every claim is
certified. With `--no-infer`, the three claims of progress stay open. locks/clh_lock.py has that
ghost field, and the whole proof, written out.
"""

from acl2gen import Task, invariant, step, wait_until


class ClhQueue(Task):
    pred: int = 0  # the watched task's index, or N for none
    phase: bool = False
    seen: bool = False  # the watched task's phase when this one joined

    def init(self):
        self.pred = len(self.tasks)

    @step
    def enqueue(self):
        tail = max((t.index for t in self.tasks if t.is_tail()), default=-1)
        if tail >= 0:
            self.pred = tail
            self.seen = any(t.phase for t in self.tasks if t.index == tail)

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
        return not self.at(ClhQueue.enqueue) and not any(t.watches(self) for t in self.tasks)

    @invariant
    def exclusive(self, other):
        return not (self.at(ClhQueue.critical) and other.at(ClhQueue.critical))

    # The proof. The queue does not branch, and has one head: the task in it that watches nobody.

    def is_head(self):
        return not self.at(ClhQueue.enqueue) and not any(self.watches(t) for t in self.tasks)

    @invariant
    def only_waiters_watch(self):
        watching = self.at(ClhQueue.await_turn) and self.pred != self.index
        return watching or self.pred == len(self.tasks)

    @invariant
    def watched_are_queued(self, other):
        return not (self.watches(other) and other.at(ClhQueue.enqueue))

    @invariant
    def one_watcher_each(self, second, third):
        return not (second.watches(self) and third.watches(self))

    @invariant
    def one_head(self, other):
        return not (self.is_head() and other.is_head())

    @invariant
    def head_has_a_tail(self):
        return not self.is_head() or any(t.is_tail() for t in self.tasks)
