"""Python source to the IR, by symbolic execution of the user's methods.

What cannot be compiled with CPython's meaning is refused, with every other error in the files.
"""

from collections.abc import Sequence

from acl2gen.diagnostics import ModelError
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.files.live import IN_MEMORY
from acl2gen.trusted.frontend.files.loading import Given, load_each

__all__ = ["IN_MEMORY", "load_each", "load_models"]


def load_models(given: Sequence[Given]) -> tuple[ir.Model, ...]:
    """Compile files, which it runs, and classes and modules, as they are in memory.

    Those with no system are left out. Raises `ModelError` with the errors of all of them.
    """
    run = load_each(given)
    if found := [error for each in run for error in each.errors.in_order()]:
        raise ModelError(dict.fromkeys(found))
    return tuple(each.model for each in run if not each.is_library)
