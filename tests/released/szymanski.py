"""Szymanski's lock: tasks gather in a waiting room, shut its door, and leave in index order.

Each test over all the tasks is one atomic step.
"""

from acl2gen import Task, invariant, step, wait_until

OUTSIDE, INTENDING, WAITING, IN_DOORWAY, DOOR_SHUT = range(5)


class Szymanski(Task, theory="system"):
    flag: int = OUTSIDE

    @step
    def intend(self):
        self.flag = INTENDING

    @step
    def await_open_door(self):
        wait_until(all(t.flag < IN_DOORWAY for t in self.others))

    @step
    def enter_room(self):
        self.flag = IN_DOORWAY

    @step
    def look_behind(self):
        if any(t.flag == INTENDING for t in self.others):
            return Szymanski.sit_down
        return Szymanski.shut_door

    @step
    def sit_down(self):
        self.flag = WAITING

    # Waiting for *some* task is not pairwise, so it is a polling loop of two steps.
    @step
    def poll(self):
        if any(t.flag == DOOR_SHUT for t in self.others):
            return Szymanski.shut_door
        return Szymanski.poll_again

    @step
    def poll_again(self):
        return Szymanski.poll

    @step
    def shut_door(self):
        self.flag = DOOR_SHUT

    @step
    def await_lower(self):
        wait_until(all(t.flag < WAITING for t in self.others if t.index < self.index))

    @step(recurs=True)
    def critical(self):
        pass

    @step
    def await_higher(self):
        wait_until(
            all(t.flag not in (WAITING, IN_DOORWAY) for t in self.others if t.index > self.index)
        )

    @step
    def leave(self):
        self.flag = OUTSIDE

    @invariant
    def exclusive(self, other):
        return not (self.at(Szymanski.critical) and other.at(Szymanski.critical))

    # The proof of exclusion. Once a task heads for the door, nobody else gets into the room.

    def has_shut(self):
        return self.flag == DOOR_SHUT

    def is_past_waiting(self):
        return self.at(Szymanski.shut_door) or self.has_shut()

    def is_polling(self):
        return self.at(Szymanski.poll, Szymanski.poll_again)

    @invariant
    def flag_follows_loc(self):
        match self.loc:
            case Szymanski.intend:
                return self.flag == OUTSIDE
            case Szymanski.await_open_door | Szymanski.enter_room:
                return self.flag == INTENDING
            case Szymanski.look_behind | Szymanski.sit_down:
                return self.flag == IN_DOORWAY
            case Szymanski.poll | Szymanski.poll_again:
                return self.flag == WAITING
            case Szymanski.shut_door:
                return self.flag in (WAITING, IN_DOORWAY)
            case _:
                return self.flag == DOOR_SHUT

    @invariant
    def nobody_enters_late(self, other):
        return not (self.is_past_waiting() and other.at(Szymanski.enter_room))

    @invariant
    def door_is_guarded(self):
        guarded = any(t.is_past_waiting() and t.flag >= IN_DOORWAY for t in self.tasks)
        return not self.is_past_waiting() or guarded

    @invariant
    def lowest_goes_first(self, other):
        goes = self.at(Szymanski.critical, Szymanski.await_higher, Szymanski.leave)
        return not (goes and other.index < self.index) or other.flag < WAITING

    @invariant
    def nobody_is_left_waiting(self, other):
        return not self.at(Szymanski.leave) or other.flag not in (WAITING, IN_DOORWAY)

    # The proof that every task keeps stepping. A poll is futile until the door is shut, so the
    # measures are those of the system-level theory, which name a task whose step does help.

    def door_is_shut(self):
        return any(t.has_shut() for t in self.tasks)

    def is_settling(self):
        """In the room, and about to sit down or to shut the door."""
        if self.is_polling():
            return self.door_is_shut()
        return self.at(Szymanski.look_behind, Szymanski.sit_down, Szymanski.shut_door)

    def noblk(self):
        match self.loc:
            case Szymanski.await_open_door:
                return all(t.is_polling() for t in self.others)
            case Szymanski.await_lower:
                return all(t.flag < WAITING for t in self.others if t.index < self.index)
            case Szymanski.await_higher:
                return not any(t.is_settling() for t in self.others)
            case _:
                return True

    def starver(self):
        outside = min((t.index for t in self.others if t.flag < WAITING), default=0)
        inside = min((t.index for t in self.tasks if t.has_shut()), default=outside)
        return min((t.index for t in self.tasks if t.is_settling()), default=inside)

    def nstrv(self):
        """The door closes, is shut, and then stays open for as long as this task waits at it."""
        if self.door_is_shut():
            return (1, sum(t.work(shut=True) for t in self.tasks))
        closing = any(t.at(Szymanski.shut_door) for t in self.tasks)
        return (2 if closing else 0, sum(t.work(shut=False) for t in self.tasks))

    def work(self, shut):
        """Steps until this task is back at the door, if that is shut, or else until it sits."""
        match self.loc:
            case Szymanski.intend:
                return 1 if shut else 5
            case Szymanski.await_open_door:
                return 0 if shut else 4
            case Szymanski.enter_room:
                return 3
            case Szymanski.look_behind:
                return 10 if shut else 2
            case Szymanski.sit_down:
                return 9 if shut else 1
            case Szymanski.poll_again:
                return 8 if shut else 0
            case Szymanski.poll:
                return 7 if shut else 0
            case Szymanski.shut_door:
                return 6
            case Szymanski.await_lower:
                return 5
            case Szymanski.critical:
                return 4
            case Szymanski.await_higher:
                return 3
            case _:
                return 2

    # The proof that `critical` recurs. A futile poll lowers no rank, so it has a helper: a task
    # that is still on its way to the waiting room, or to the door.

    @invariant
    def someone_is_standing(self):
        return any(not (t.is_polling() or t.at(Szymanski.sit_down)) for t in self.tasks)

    def polls_in_vain(self):
        return self.is_polling() and not self.door_is_shut()

    def helper_of_critical(self):
        standing = min((t.index for t in self.tasks if not t.is_polling()), default=0)
        return standing if self.polls_in_vain() else self.index

    def rank_of_critical(self):
        if self.polls_in_vain():
            return (5, sum(t.steps_to_critical() for t in self.tasks if not t.is_polling()))
        return (self.steps_to_critical(), 0)

    def steps_to_critical(self):
        match self.loc:
            case Szymanski.critical:
                return 0
            case Szymanski.await_lower:
                return 1
            case Szymanski.shut_door:
                return 2
            case Szymanski.poll:
                return 3
            case Szymanski.poll_again:
                return 4
            case Szymanski.sit_down:
                return 6
            case Szymanski.look_behind:
                return 7
            case Szymanski.enter_room:
                return 8
            case Szymanski.await_open_door:
                return 9
            case Szymanski.intend:
                return 10
            case Szymanski.leave:
                return 11
            case _:
                return 12
