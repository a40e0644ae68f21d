"""The pre-check: joins the proof for every N, the search for small N, and inference."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from acl2gen.checker.analysis import Checker
else:

    def __getattr__(name: str) -> object:
        """A search alone does without Z3, which is slow to load."""
        if name != "Checker":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from acl2gen.checker.analysis import Checker

        return Checker


__all__ = ["Checker"]
