"""Chang and Roberts' election on a ring, for any distinct names."""

from acl2gen import Task, action, assumes, choose_from, choose_int, eventually, invariant


class Candidate(Task, progress=False):
    name: int = 0
    inbox: set[int] = set()
    started: bool = False
    leader: bool = False

    def init(self):
        self.name = choose_int(0, len(self.tasks) - 1)

    @assumes
    def names_differ(self, other):
        return self.name != other.name

    def send(self, name):
        self.tasks[(self.index + 1) % len(self.tasks)].inbox.add(name)

    @action
    def start(self):
        if not self.started:
            self.started = True
            self.send(self.name)

    @action
    def receive(self):
        name = choose_from(self.inbox)
        self.inbox.remove(name)
        if name == self.name:
            self.leader = True
        elif name > self.name:
            self.send(name)

    @invariant
    def highest_leads(self, other):
        return not self.leader or other.name < self.name

    @eventually(stays=True)
    def elected(self):
        return any(t.leader for t in self.tasks)

    # The rest is the proof.

    def rank_of_elected(self):
        """Names move on from the winner to the last node, and from the first to the winner."""
        top = max(t.name for t in self.tasks)
        winner = min((t.index for t in self.tasks if t.name == top), default=0)
        return (
            [not t.started for t in self.tasks],
            [len(t.inbox) for t in self.tasks if t.index > winner],
            [len(t.inbox) for t in self.tasks],
        )

    def helper_of_elected(self):
        return min((t.index for t in self.tasks if not t.started or t.inbox), default=0)

    @invariant
    def names_were_sent(self):
        return all(any(t.name == name and t.started for t in self.tasks) for name in self.inbox)

    @invariant
    def highest_name_survives(self):
        is_beaten = self.name < max(t.name for t in self.tasks)
        is_on_its_way = any(self.name in t.inbox for t in self.tasks)
        return not self.started or self.leader or is_beaten or is_on_its_way

    @invariant
    def names_pass_only_lower_ones(self):
        """A name in the inbox is higher than all between its owner and here."""
        return all(
            t.name < owner.name
            for owner in self.tasks
            if owner.name in self.inbox
            for t in self.tasks
            if t.is_between(owner, self)
        )

    def is_between(self, first, last):
        if first.index < last.index:
            return first.index < self.index < last.index
        return self.index > first.index or self.index < last.index
