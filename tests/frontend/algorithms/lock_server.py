from acl2gen import Many, Role, System, action, choose_from, invariant, wait_until


class Client(Role):
    holds: bool = False

    @action(fair=False)
    def send_lock(self):
        wait_until(("lock", self) not in self.system.net)
        self.system.net.add(("lock", self))

    @action
    def recv_grant(self):
        self.system.take("grant", self)
        self.holds = True

    @action
    def unlock(self):
        wait_until(self.holds)
        self.holds = False
        self.system.net.add(("unlock", self))

    @invariant
    def mutex(self, other: "Client"):
        return not (self.holds and other.holds)


class Server(Role):
    free: bool = True

    @action
    def receive(self):
        kind, client = choose_from(self.system.net)
        self.system.take(kind, client)
        match kind, self.free:
            case "lock", True:
                self.free = False
                self.system.net.add(("grant", client))
            case "unlock", _:
                self.free = True
            case _:
                wait_until(False)


class LockService(System, progress=False):
    server: Server
    clients: Many[Client]
    net: set[tuple[str, Client]] = set()

    def take(self, *message):
        wait_until(message in self.net)
        self.net.remove(message)
