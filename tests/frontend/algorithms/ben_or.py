from typing import NamedTuple

from acl2gen import (
    Shared,
    Task,
    assumes,
    choose,
    choose_from,
    invariant,
    parameter,
    step,
    wait_until,
)


class Report(NamedTuple):
    sender: int
    round: int
    value: int


class Proposal(NamedTuple):
    sender: int
    round: int
    value: int | None


class Process(Task, progress=False):
    faults: int = parameter(0)
    reports: Shared[set[Report]] = set()
    proposals: Shared[set[Proposal]] = set()
    decided: int | None = None

    @assumes
    def majority(self):
        return len(self.tasks) > 2 * self.faults

    async def run(self):
        n = len(self.tasks)
        x = choose(0, 1)
        for r in range(1, 3):
            self.reports.add(Report(self.index, r, x))
            await step("reports")
            values = [m.value for m in self.reports if m.round == r]
            wait_until(len(values) >= n - self.faults)
            v = next((v for v in (0, 1) if 2 * values.count(v) > n), None)
            self.proposals.add(Proposal(self.index, r, v))
            await step("proposals")
            heard = {m for m in self.proposals if m.round == r}
            wait_until(len(heard) >= n - self.faults)
            firm = [m.value for m in heard if m.value is not None]
            if firm:
                x = choose_from(firm)
                if len(firm) > self.faults:
                    self.decided = x
            else:
                x = choose(0, 1)

    @invariant
    def agreement(self):
        return len({t.decided for t in self.tasks} - {None}) <= 1
