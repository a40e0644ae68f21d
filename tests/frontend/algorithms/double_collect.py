from typing import NamedTuple

from acl2gen import Task, step


class Reg(NamedTuple):
    value: int = 0
    seq: int = 0


class Proc(Task):
    reg: Reg = Reg()

    async def collect(self):
        view = []
        for t in self.tasks:
            await step("read")
            view.append(t.reg)
        return view

    async def scan(self):
        old = await self.collect()
        while (new := await self.collect()) != old:
            old = new
        return [r.value for r in new]

    async def run(self):
        await step("update")
        self.reg = Reg(self.index + 1, self.reg.seq + 1)
        view = await self.scan()
        assert view[self.index] == self.index + 1
