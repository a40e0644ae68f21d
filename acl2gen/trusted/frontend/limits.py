"""The sizes past which a model is refused. Each is well above real use."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from acl2gen.diagnostics import Span
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.refusal import Refusal
from acl2gen.trusted.ir.kinds import Kind, leaves

FILE_BYTES = 1_000_000
STEPS = 250
FIELDS = 250
MEMBERS = 250
ITEMS = 1_000
INTEGER_BITS = 4_096
NESTING = 400
"""Of statements, expressions and helper calls together. Each `elif` is one level."""
FOLD_NESTING = 6
ROLES = 16
CHOICES = 250
"""In one move."""
RECORD_NESTING = 6
COLUMNS = 32
"""The scalars in one item of a collection, with the keys of all that hold it."""
SORTED = 6
"""So few items are sorted by comparing them in pairs."""
PASSES = 40
"""Over one system, to learn what its local collections hold."""
UNROLLED = 64
"""The turns of a loop that is written out, and the values of a choice that are tried one by one."""
EXPANSION = 100_000
"""Pieces of syntax in one system, once its helpers are inlined."""
DEPTH = 600
"""Of any expression in the IR."""


class TooLarge(Refusal):
    """A limit was passed. Unlike other refusals, it ends the work on the whole system."""

    ends_system = True

    def __init__(self, what: str, limit: int, span: Span, help: str | None = None) -> None:
        super().__init__("limit", f"{what} (the limit is {limit:,})", span, help)


def check_columns(kind: Kind, whose: str, span: Span) -> None:
    tables = (x.type for x in leaves(kind) if isinstance(x.type, ir.TableType))
    if any(len(each.keys) + len(each.values) > COLUMNS for each in tables):
        raise TooLarge(f"an item of {whose} has too many parts", COLUMNS, span)


@contextmanager
def deep_stack() -> Iterator[None]:
    """Room for `NESTING` levels, however deep the caller already is."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + 12 * NESTING)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
