"""Adds to a theorem about an image that the maps which make it do not raise.

The books give a map a value even where Python raises. Without this, the theorem could hold of a
value that the user's method never returns.
"""

from collections.abc import Sequence
from dataclasses import replace

from acl2gen.emitter import statements
from acl2gen.emitter.drafts import Theorem
from acl2gen.emitter.events import Event, call
from acl2gen.emitter.layout import Form, layout
from acl2gen.trusted.meaning.theory import Mapping, Theory


def returns_lemma(maps: Sequence[Mapping]) -> str:
    names = (maps[0].prefix, *(each.prefix.rpartition(".")[2] for each in maps[1:]))
    return f"{'.'.join(names)}/returns-always"


def last_map_returns(theory: Theory, maps: Sequence[Mapping], run: str, inv: str) -> list[Event]:
    """The lemma for the last of a chain of maps, which reads `run`, where `inv` holds."""
    if not maps[-1].raises:
        return []
    name, at = returns_lemma(maps), statements.world(theory, "time", maps[:-1])
    uses = (f"{name}/invariants", (f"{maps[-1].prefix}/returns", ("w", at)))
    lemma = ("defthm-decided", name, statements.map_returns(theory, maps), ":use", uses)
    return [call("def-run-invariant", uses[0], run, inv), Event(name, layout(lemma))]


def and_returns(
    theorem: Theorem, theory: Theory, maps: Sequence[Mapping]
) -> tuple[Theorem, list[Event]]:
    """The theorem to audit, and its proof from this one and `last_map_returns` of each map."""
    chains = [maps[: place + 1] for place, each in enumerate(maps) if each.raises]
    if not chains:
        return theorem, []
    returns = {returns_lemma(each): statements.map_returns(theory, each) for each in chains}
    whole, event = joined(theorem, returns, "no map raises")
    return whole, [event]


def joined(
    theorem: Theorem, lemmas: dict[str, Form], summary: str, suffix: str = "returns"
) -> tuple[Theorem, Event]:
    whole = replace(
        theorem,
        name=f"{theorem.name}-and-{suffix}",
        statement=("and", *lemmas.values(), theorem.statement),
        summary=f"{theorem.summary}, and {summary}",
    )
    uses = (theorem.name, *lemmas)
    hints = (('"Goal"', ":use", uses, ":in-theory", ("theory", "'minimal-theory")),)
    event = ("defthm", whole.name, whole.statement, ":rule-classes", "nil", ":hints", hints)
    return whole, Event(whole.name, layout(event), whole.summary, whole.span)
