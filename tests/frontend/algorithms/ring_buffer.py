from acl2gen import Role, System, invariant, parameter, step, wait_until


class Producer(Role):
    async def run(self):
        s = self.system
        for item in range(3):
            await step("put")
            wait_until(s.count < s.size)
            s.slots[(s.first + s.count) % s.size] = item
            s.count += 1


class Consumer(Role):
    async def run(self):
        got = []
        while len(got) < 3:
            await step("get")
            wait_until(self.system.count)
            got.append(self.system.take())
        assert got == [0, 1, 2]


class Ring(System):
    producer: Producer
    consumer: Consumer
    size: int = parameter(2, 4)
    slots: list[int | None] = []
    first: int = 0
    count: int = 0

    def init(self):
        self.slots = [None] * self.size

    def take(self):
        item, self.slots[self.first] = self.slots[self.first], None
        self.first = (self.first + 1) % self.size
        self.count -= 1
        return item

    @invariant
    def counted(self):
        return self.slots.count(None) == self.size - self.count
