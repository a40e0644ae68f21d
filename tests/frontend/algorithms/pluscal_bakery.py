from acl2gen import Task, choose_from, invariant, step, wait_until


class Bakery(Task, progress=False):
    num: int = 0
    flag: bool = False

    async def run(self):
        while True:
            await step("ncs", fair=False)
            self.flag = True
            unchecked = set(self.others)
            top = 0
            while unchecked:
                await step("e2")
                t = choose_from(unchecked)
                unchecked.remove(t)
                top = max(top, t.num)
            await step("e3")
            wait_until(top < 3)
            self.num = top + 1
            await step("e4")
            self.flag = False
            unchecked = set(self.tasks) - {self}
            while unchecked:
                await step("w1")
                nxt = choose_from(unchecked)
                wait_until(not nxt.flag)
                await step("w2")
                wait_until(nxt.num == 0 or (self.num, self.index) < (nxt.num, nxt.index))
                unchecked -= {nxt}
            await step("cs")
            self.num = 0

    @invariant
    def mutex(self, other):
        return not (self.at("cs") and other.at("cs"))

    @invariant
    def checks_others(self):
        return not self.at("w1") or self not in self.local.unchecked
