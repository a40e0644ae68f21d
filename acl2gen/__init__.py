"""Concurrent algorithms in Python, certified by ACL2 for any number of tasks.

Only the names listed here are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from acl2gen.language import (
    Ghost,
    Many,
    Role,
    Shared,
    Step,
    System,
    Task,
    action,
    assumes,
    choose,
    choose_from,
    choose_int,
    eventually,
    invariant,
    parameter,
    refines,
    step,
    wait_until,
)

if TYPE_CHECKING:
    from acl2gen.api import certify, check, emit, load, prove
    from acl2gen.diagnostics import Acl2genError, ModelError, ToolError, UsageError
    from acl2gen.results import ClaimResult, Report, SystemResult, Verdict
    from acl2gen.trusted.certifier import Options

__all__ = [
    "Acl2genError",
    "ClaimResult",
    "Ghost",
    "Many",
    "ModelError",
    "Options",
    "Report",
    "Role",
    "Shared",
    "Step",
    "System",
    "SystemResult",
    "Task",
    "ToolError",
    "UsageError",
    "Verdict",
    "action",
    "assumes",
    "certify",
    "check",
    "choose",
    "choose_from",
    "choose_int",
    "emit",
    "eventually",
    "invariant",
    "load",
    "parameter",
    "prove",
    "refines",
    "step",
    "wait_until",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """A model needs the language alone, so the rest loads on first use."""
        for module in (
            ("diagnostics", "results", "api", "trusted.certifier") if name in __all__ else ()
        ):
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
