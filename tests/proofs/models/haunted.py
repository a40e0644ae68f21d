"""Ghost fields beside each kind of claim, and each kind of state. Every claim is true."""

from __future__ import annotations

from acl2gen import (
    Ghost,
    Many,
    Role,
    Shared,
    System,
    Task,
    action,
    assumes,
    choose,
    choose_from,
    eventually,
    invariant,
    parameter,
    refines,
    step,
    wait_until,
)


class Mutex(Task, progress=False):
    @step
    def outside(self):
        wait_until(not any(t.at(Mutex.inside) for t in self.others))

    @step
    def inside(self):
        pass

    @invariant
    def exclusive(self, other):
        return not (self.at(Mutex.inside) and other.at(Mutex.inside))


class Rota(Task):
    """Its steps always change something, and its waits are pairwise but for the ghosts."""

    laps: int = 0
    entries: Shared[Ghost[int]] = 0
    overtaken: Ghost[int] = 0

    @step
    def enter(self):
        wait_until(not any(self.yields_to(t) for t in self.others))
        self.entries += 1
        self.overtaken = 0
        for t in self.others:
            t.overtaken += 1

    @step(recurs=True)
    def leave(self):
        self.laps += 1

    def yields_to(self, other):
        return (other.laps, other.index) < (self.laps, self.index)

    def place(self):
        return sum(self.yields_to(t) for t in self.tasks)

    @refines(Mutex)
    def as_mutex(self):
        return Mutex(loc=Mutex.inside if self.at(Rota.leave) else Mutex.outside)

    @invariant
    def in_turn(self, other):
        first = not (self.at(Rota.leave) and self.yields_to(other))
        ahead = self.laps - other.laps
        return first and self.laps >= 0 and ahead <= (self.index < other.index)

    @invariant
    def overtaken_by_entries(self):
        return 0 <= self.overtaken <= self.entries

    def noblk(self):
        return not any(self.yields_to(t) for t in self.tasks)

    def starver(self):
        return min(self.tasks, key=lambda t: t.laps)

    def nstrv(self):
        first = self.starver()
        return self.laps - first.laps, len(self.tasks) - first.index, int(first.at(Rota.enter))

    def rank_of_leave(self):
        return int(self.at(Rota.enter))


class Client(Role):
    holds: bool = False
    visits: Ghost[int] = 0

    @action(fair=False)
    def take(self):
        wait_until(sum(t.holds for t in self.tasks) < self.system.seats)
        self.holds = choose(True, self.holds)
        self.visits += 1  # Not if that was a stutter.
        self.system.served.add(self)

    @action
    def give(self):
        wait_until(self.holds)
        self.holds = False
        self.system.notes.add(self.index)

    @eventually(after=lambda self: self.holds)
    def gives(self):
        return not self.holds

    @invariant
    def holders_were_served(self):
        return not self.holds or self in self.system.served


class Clerk(Role):
    @action
    def file(self):
        self.system.notes.remove(choose_from(self.system.notes))
        self.system.filed += 1


class Office(System, progress=False):
    """Roles, a parameter, an assumption, collections, stutters and fairness to moves."""

    clients: Many[Client]
    clerk: Clerk
    seats: int = parameter(1)
    notes: set[int] = set()
    served: Ghost[set[Client]] = set()
    filed: Ghost[int] = 0

    def init(self):
        self.filed = self.seats

    @assumes
    def crowded(self):
        return self.seats <= len(self.clients)

    @invariant
    def notes_are_of_clients(self):
        return all(0 <= each < len(self.clients) for each in self.notes)


class Once(Task):
    """Its tasks finish, and write each other's fields."""

    greeted: bool = False
    last: Shared[Ghost[Once | None]] = None

    async def run(self):
        await step("greet")
        for t in self.tasks:
            t.greeted = True
        self.last = self

    @eventually(stays=True)
    def is_greeted(self):
        return self.greeted

    @invariant
    def greeted_by_the_last(self):
        return self.greeted == (self.last is not None) and (self.greeted or self.at("greet"))
