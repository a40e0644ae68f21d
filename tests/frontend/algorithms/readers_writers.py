from acl2gen import Many, Role, System, invariant, step, wait_until


class Thread(Role):
    system: "Monitor"

    async def lock(self):
        await step("lock", fair="strong")
        wait_until(self.system.owner is None)
        self.system.owner = self

    def unlock(self):
        assert self.system.owner is self
        self.system.owner = None

    async def wait(self, condition):
        self.system.waiting[condition].append(self)
        self.unlock()
        await step("asleep")
        wait_until(self not in self.system.waiting[condition])
        await self.lock()


class Reader(Thread):
    async def run(self):
        while True:
            await self.lock()
            while self.system.writing:
                await self.wait("read")
            self.system.reading += 1
            self.unlock()
            await step("read")
            await self.lock()
            self.system.reading -= 1
            if not self.system.reading and self.system.waiting["write"]:
                self.system.waiting["write"].pop(0)
            self.unlock()


class Writer(Thread):
    async def run(self):
        while True:
            await self.lock()
            while self.system.writing or self.system.reading:
                await self.wait("write")
            self.system.writing = True
            self.unlock()
            await step("write")
            await self.lock()
            self.system.writing = False
            self.system.waiting["read"].clear()
            del self.system.waiting["write"][:1]
            self.unlock()


class Monitor(System, progress="deadlock"):
    readers: Many[Reader]
    writers: Many[Writer]
    owner: Reader | Writer | None = None
    reading: int = 0
    writing: bool = False
    waiting: dict[str, list[Thread]] = {"read": [], "write": []}

    @invariant
    def safe(self):
        writers = sum(1 for w in self.writers if w.at("write"))
        return writers == 0 or (writers == 1 and not any(r.at("read") for r in self.readers))
