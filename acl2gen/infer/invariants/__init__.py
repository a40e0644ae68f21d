"""Finds the helper invariants that a set of obligations needs."""

from acl2gen.infer.invariants.graph import Goal
from acl2gen.infer.invariants.search import InvariantSearch

__all__ = ["Goal", "InvariantSearch"]
