"""One semaphore server and any number of clients.

Expected: exclusive proved.
"""

from acl2gen import Shared, Task, invariant, step, wait_until


class Client(Task, progress=False):
    free: Shared[bool] = True

    @step
    def attach(self):
        wait_until(self.free)
        self.free = False

    @step
    def detach(self):
        self.free = True

    @invariant
    def exclusive(self, other):
        return not (self.at(Client.detach) and other.at(Client.detach))
