"""Szymanski's lock: tasks gather in a waiting room, shut its door, and leave in index order.

Each test over all the tasks is one atomic step.
"""

from acl2gen import Task, eventually, invariant, step, wait_until

OUTSIDE, INTENDING, WAITING, IN_DOORWAY, DOOR_SHUT = range(5)
ENTRY = ("intend", "await_open_door", "enter_room", "look_behind", "sit_down", "await_shut_door")
STEPS = (*ENTRY, "shut_door", "await_lower", "critical", "await_higher", "leave")


class Szymanski(Task):
    flag: int = OUTSIDE

    async def run(self):
        while True:
            await step("intend")
            self.flag = INTENDING
            await step("await_open_door")
            wait_until(all(t.flag < IN_DOORWAY for t in self.others))
            await step("enter_room")
            self.flag = IN_DOORWAY
            await step("look_behind")
            if any(t.flag == INTENDING for t in self.others):
                await step("sit_down")
                self.flag = WAITING
                await step("await_shut_door")
                wait_until(any(t.flag == DOOR_SHUT for t in self.others))
            await step("shut_door")
            self.flag = DOOR_SHUT
            await step("await_lower")
            wait_until(all(t.flag < WAITING for t in self.others if t.index < self.index))
            await step("critical")
            await step("await_higher")
            higher = [t for t in self.others if t.index > self.index]
            wait_until(all(t.flag not in (WAITING, IN_DOORWAY) for t in higher))
            await step("leave")
            self.flag = OUTSIDE

    @invariant
    def exclusive(self, other):
        return not (self.at("critical") and other.at("critical"))

    @eventually(after=lambda self: self.flag == INTENDING)
    def served(self):
        return self.at("critical")

    # The proof of exclusion. Once a task heads for the door, nobody else gets into the room.

    def has_shut(self):
        return self.flag == DOOR_SHUT

    def is_past_waiting(self):
        return self.at("shut_door") or self.has_shut()

    @invariant
    def flag_follows_loc(self):
        if self.at("intend"):
            return self.flag == OUTSIDE
        if self.at("await_open_door", "enter_room"):
            return self.flag == INTENDING
        if self.at("look_behind", "sit_down"):
            return self.flag == IN_DOORWAY
        if self.at("await_shut_door"):
            return self.flag == WAITING
        return self.flag in (WAITING, IN_DOORWAY) if self.at("shut_door") else self.has_shut()

    @invariant
    def nobody_enters_late(self, other):
        return not (self.is_past_waiting() and other.at("enter_room"))

    @invariant
    def door_is_guarded(self):
        guarded = any(t.is_past_waiting() and t.flag >= IN_DOORWAY for t in self.tasks)
        return not self.is_past_waiting() or guarded

    @invariant
    def lowest_goes_first(self, other):
        goes = self.at("critical", "await_higher", "leave")
        return not (goes and other.index < self.index) or other.flag < WAITING

    @invariant
    def nobody_is_left_waiting(self, other):
        return not self.at("leave") or other.flag not in (WAITING, IN_DOORWAY)

    # The proof of progress. A wait for *some* task is not pairwise, so the measures are those of
    # the system-level theory, which name a task whose step helps.

    @invariant
    def someone_is_standing(self):
        return any(not t.at("sit_down", "await_shut_door") for t in self.tasks)

    def door_is_shut(self):
        return any(t.has_shut() for t in self.tasks)

    def is_settling(self):
        """In the room, and about to sit down or to shut the door."""
        if self.at("await_shut_door"):
            return self.door_is_shut()
        return self.at("look_behind", "sit_down", "shut_door")

    def steps_to(self, goal):
        """At most, on the way round."""
        return sum((STEPS.index(goal) - i) % len(STEPS) for i, x in enumerate(STEPS) if self.at(x))

    def noblk(self):
        if self.at("await_open_door"):
            return all(t.at("await_shut_door") for t in self.others)
        if self.at("await_shut_door"):
            return self.door_is_shut()
        if self.at("await_lower"):
            return all(t.flag < WAITING for t in self.others if t.index < self.index)
        return not (self.at("await_higher") and any(t.is_settling() for t in self.others))

    def starver(self):
        outside = min((t.index for t in self.others if t.flag < WAITING), default=0)
        inside = min((t.index for t in self.tasks if t.has_shut()), default=outside)
        return min((t.index for t in self.tasks if t.is_settling()), default=inside)

    def nstrv(self):
        """The door closes, is shut, and then stays open for as long as this task waits at it."""
        if self.door_is_shut():
            return (1, sum(t.steps_to("await_open_door") for t in self.tasks))
        closing = self.at("await_open_door") and any(t.at("shut_door") for t in self.tasks)
        return (2 if closing else 0, sum(t.steps_to("shut_door") for t in self.tasks))

    def rank_of_served(self):
        return self.steps_to("critical")
