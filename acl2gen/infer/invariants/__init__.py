"""Finds the helper invariants that a set of obligations needs."""

from acl2gen.infer.invariants.deepening import InvariantSearch
from acl2gen.infer.invariants.proof_graph import Goal

__all__ = ["Goal", "InvariantSearch"]
