"""What is learnt of places in the user's code. A system is compiled again until that is all."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from acl2gen.trusted.ir import kinds
from acl2gen.trusted.ir.kinds import Kind

Site = Hashable
"""A place in the user's code where a collection is made."""


@dataclass
class Sites:
    housed: set[Site] = field(default_factory=set)
    """Those whose collections change, are given to a field, or live across an `await`."""
    kinds: dict[Hashable, Kind] = field(default_factory=dict)
    exhausted: set[tuple[str, int, int]] = field(default_factory=set)
    """As `ir.System` has them."""
    listed: set[str] = field(default_factory=set)
    """The fields that are a `defaultdict` of which the model can tell the keys."""
    grew: bool = False
    met_void: bool = False
    """Whether an item was read of a collection in which nothing is known to be put."""
    are_complete: bool = False
    """Whether such a collection is always empty."""

    def house(self, sites: Iterable[Site]) -> None:
        new = set(sites) - self.housed
        self.housed |= new
        self.grew |= bool(new)

    def widen(self, site: Site, kind: Kind) -> Kind:
        known = self.kinds.get(site)
        self.kinds[site] = wider = kinds.union(filter(None, (known, kind)))
        self.grew |= known is not None and wider != known
        return wider

    def need_another_pass(self) -> bool:
        is_last_guess = self.met_void and not self.grew
        again = self.grew or is_last_guess
        self.are_complete |= is_last_guess
        self.grew = self.met_void = False
        return again
