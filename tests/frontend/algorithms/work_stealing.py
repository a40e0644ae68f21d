"""Workers take their own jobs, or steal one. One that finds none wakes those that sleep."""

from collections import Counter, deque

from acl2gen import Task, choose_from, invariant, step


class Worker(Task, progress=False):
    jobs: deque[int] = deque([1])
    is_asleep: bool = False
    sleepers: int = 0

    async def run(self):
        while True:
            await step("work")
            try:
                self.jobs.pop()
            except IndexError:
                await step("steal")
                victim = choose_from(self.tasks)
                try:
                    job = victim.jobs.popleft()
                except IndexError:
                    self.sleepers = Counter(t.is_asleep for t in self.others)[True]
                    for t in (t for t in self.others if t.is_asleep):
                        t.is_asleep = False
                    self.is_asleep = True
                else:
                    self.jobs.append(job)

    @invariant
    def one_sleeps(self, other):
        return not (self.is_asleep and other.is_asleep)
