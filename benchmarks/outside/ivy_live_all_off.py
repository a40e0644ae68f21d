"""Every task switches itself off; recurs settled stands for 'eventually all are off'.

Expected: all proved.
"""

from acl2gen import Task, step, wait_until


class Lamp(Task):
    on: bool = True
    tick: bool = False

    @step
    def switch_off(self):
        self.on = False

    @step(recurs=True)
    def settled(self):
        wait_until(not any(t.on for t in self.tasks))
        self.tick = not self.tick
        return Lamp.settled
