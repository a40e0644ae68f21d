"""An election by majority, among any number of voters and of candidates.

A voter votes once, for a candidate who stands. A candidate gathers the votes cast for it one by
one, and leads once it has more than half of them. Two majorities share a voter, so at most one
candidate leads.
"""

from acl2gen import Many, Role, System, action, choose_from, invariant, wait_until


class Voter(Role):
    system: "Election"
    choice: "Candidate | None" = None
    counted: bool = False

    @action
    def vote(self):
        wait_until(self.choice is None)
        self.choice = choose_from(c for c in self.system.candidates if c.stands)


class Candidate(Role):
    system: "Election"
    stands: bool = False
    tally: int = 0
    leads: bool = False

    @action
    def stand(self):
        self.stands = True

    @action
    def gather(self):
        voter = choose_from(v for v in self.system.voters if v.choice is self and not v.counted)
        voter.counted = True
        self.tally += 1

    @action
    def win(self):
        wait_until(2 * self.tally > len(self.system.voters))
        self.leads = True

    @invariant
    def tally_is_backed(self):
        return self.tally <= sum(v.choice is self and v.counted for v in self.system.voters)

    @invariant
    def leader_has_majority(self):
        return not self.leads or 2 * self.tally > len(self.system.voters)

    @invariant
    def one_leader(self, other):
        return not (self.leads and other.leads)


class Election(System, progress=False):
    voters: Many[Voter]
    candidates: Many[Candidate]
