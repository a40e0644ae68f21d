from acl2gen import Role, System, action, choose_from, invariant, parameter, step, wait_until


class Sender(Role):
    base: int = 0
    next: int = 0

    @action
    def send(self):
        wait_until(self.next < min(self.base + self.system.window, 4))
        self.system.frames.add(self.next)
        self.next += 1

    @action
    def timeout(self):
        self.system.frames.update(range(self.base, self.next))

    @action
    def acked(self):
        ack = choose_from(self.system.acks)
        self.base = max(self.base, ack)
        self.system.acks = {a for a in self.system.acks if a > ack}


class Receiver(Role):
    buffer: set[int] = set()
    delivered: list[int] = []

    async def run(self):
        expected = 0
        while True:
            await step("receive")
            frame = choose_from(self.system.frames)
            self.system.frames.discard(frame)
            if expected <= frame < expected + self.system.window:
                self.buffer.add(frame)
            while expected in self.buffer:
                await step("deliver")
                self.buffer.remove(expected)
                self.delivered.append(expected)
                expected += 1
            self.system.acks.add(expected)


class Sliding(System, progress=False):
    sender: Sender
    receiver: Receiver
    window: int = parameter(2)
    frames: set[int] = set()
    acks: set[int] = set()

    @invariant
    def in_order(self):
        return all(i == x for i, x in enumerate(self.receiver.delivered))

    @invariant
    def in_order2(self):
        d = self.receiver.delivered
        return (
            d == list(range(len(d)))
            and d == sorted(d)
            and all(a < b for a, b in zip(d, d[1:], strict=False))
        )
