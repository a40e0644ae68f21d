from acl2gen import Shared, Task, invariant, step, wait_until


class Tournament(Task):
    flag: Shared[set[tuple[int, int]]] = set()
    victim: Shared[dict[int, int]] = {}

    async def run(self):
        while True:
            await step("idle", fair=False)
            node = len(self.tasks) + self.index
            path = []
            while node > 1:
                node, side = divmod(node, 2)
                path.append((node, side))
                await step("flag")
                self.flag.add((node, side))
                await step("victim")
                self.victim[node] = side
                await step("wait")
                wait_until((node, 1 - side) not in self.flag or self.victim[node] != side)
            await step("cs")
            for place in reversed(path):
                await step("release")
                self.flag.remove(place)

    @invariant
    def mutex(self, other):
        return not (self.at("cs") and other.at("cs"))
