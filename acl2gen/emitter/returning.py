"""Proves that the maps which make an image do not raise."""

from collections.abc import Sequence

from acl2gen.trusted.meaning.theory import Mapping, Theory
from acl2gen.trusted.stating import statements
from acl2gen.trusted.stating.events import Event, call
from acl2gen.trusted.stating.layout import layout
from acl2gen.trusted.stating.theorems import returns_lemma


def last_map_returns(theory: Theory, maps: Sequence[Mapping], run: str, inv: str) -> list[Event]:
    """The lemma for the last of a chain of maps, which reads `run`, where `inv` holds."""
    if not maps[-1].raises:
        return []
    name, at = returns_lemma(maps), statements.world(theory, "time", maps[:-1])
    uses = (f"{name}/invariants", (f"{maps[-1].prefix}/returns", ("w", at)))
    lemma = ("defthm-decided", name, statements.map_returns(theory, maps), ":use", uses)
    return [call("def-run-invariant", uses[0], run, inv), Event(name, layout(lemma))]
