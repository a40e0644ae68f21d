from acl2gen import Many, Role, System, invariant, parameter, step, wait_until


class Helper(Role):
    called: bool = False

    async def visit(self, room, limit):
        await step("arrive", fair=False)
        wait_until(len(getattr(self.system, room)) < limit)
        getattr(self.system, room).add(self.index)
        await step("wait")
        wait_until(self.called)
        self.called = False


class Elf(Helper):
    async def run(self):
        while True:
            await self.visit("porch", self.system.group)


class Reindeer(Helper):
    async def run(self):
        while True:
            await self.visit("stable", len(self.tasks))


class Santa(Role):
    async def run(self):
        pole = self.system
        while True:
            await step("sleep")
            if len(pole.stable) == len(pole.reindeer):
                await step("deliver")
                for deer in pole.reindeer:
                    deer.called = True
                pole.stable.clear()
            elif len(pole.porch) == pole.group:
                group, pole.porch = sorted(pole.porch), set()
                for i in group:
                    await step("help")
                    pole.elves[i].called = True


class Pole(System, progress=False):
    santa: Santa
    elves: Many[Elf]
    reindeer: Many[Reindeer]
    group: int = parameter(2)
    porch: set[int] = set()
    stable: set[int] = set()

    @invariant
    def all_there(self):
        return not self.santa.at("deliver") or all(d.at("wait") for d in self.reindeer)
