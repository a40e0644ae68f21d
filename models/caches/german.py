"""German's directory protocol: a home grants a cache line to clients, over one-place channels."""

from __future__ import annotations

from typing import Literal

from acl2gen import Many, Role, System, action, choose_from, invariant, wait_until

Access = Literal["shared", "exclusive"]


class Client(Role):
    line: Access | None = None
    request: Access | None = None  # to the home
    order: Access | Literal["invalidate"] | None = None  # from the home
    acknowledged: bool = False  # to the home
    # The client's entry in the home's directory.
    is_sharer: bool = False
    to_invalidate: bool = False

    @action
    def ask_to_read(self):
        wait_until(self.request is None and self.line is None)
        self.request = "shared"

    @action
    def ask_to_write(self):
        wait_until(self.request is None and self.line != "exclusive")
        self.request = "exclusive"

    @action
    def invalidate(self):
        wait_until(self.order == "invalidate" and not self.acknowledged)
        self.line, self.order, self.acknowledged = None, None, True

    @action
    def receive_grant(self):
        if self.order == "shared" or self.order == "exclusive":
            self.line, self.order = self.order, None

    @invariant
    def coherent(self, other):
        return self.line != "exclusive" or other.line is None

    # The rest is the proof.

    @invariant
    def directory_is_cautious(self):
        involved = self.line or self.order or self.acknowledged or self.to_invalidate
        owns = "exclusive" in (self.line, self.order)
        return (self.is_sharer or not involved) and (self.system.home.is_owned or not owns)

    @invariant
    def owner_is_alone(self, other):
        return not (self.system.home.is_owned and self.is_sharer and other.is_sharer)

    @invariant
    def recalls_have_a_cause(self):
        if self.acknowledged and (self.line or self.order):
            return False
        is_recalled = self.order == "invalidate" or self.acknowledged
        return not is_recalled or (self.system.home.recalls() and not self.to_invalidate)


class Home(Role):
    wanted: Access | None = None
    client: Client | None = None
    is_owned: bool = False

    def recalls(self):
        return self.wanted == "exclusive" or (self.wanted == "shared" and self.is_owned)

    @action
    def accept(self):
        wait_until(self.wanted is None)
        client = choose_from(c for c in self.system.clients if c.request)
        self.wanted, self.client, client.request = client.request, client, None
        for c in self.system.clients:
            c.to_invalidate = c.is_sharer

    @action
    def recall(self):
        wait_until(self.recalls())
        client = choose_from(c for c in self.system.clients if c.to_invalidate and not c.order)
        client.order, client.to_invalidate = "invalidate", False

    @action
    def receive_acknowledgement(self):
        wait_until(self.wanted is not None)
        client = choose_from(c for c in self.system.clients if c.acknowledged)
        client.acknowledged = client.is_sharer = self.is_owned = False

    @action
    def grant(self):
        if self.client is None:
            return
        wait_until(self.client.order is None)
        if self.wanted == "exclusive":
            wait_until(not any(c.is_sharer for c in self.system.clients))
            self.is_owned = True
        else:
            wait_until(not self.is_owned)
        self.client.order, self.client.is_sharer = self.wanted, True
        self.wanted = self.client = None

    @invariant
    def serves_one_request(self):
        return (self.wanted is None) == (self.client is None)


class German(System, progress=False):
    home: Home
    clients: Many[Client]
