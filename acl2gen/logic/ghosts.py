"""The one obligation that ghost fields add."""

from acl2gen.logic.obligation import Obligation, Part
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.moves import STEP
from acl2gen.trusted.meaning.terms import (
    SELF,
    SHARED_OF,
    TASK_AT,
    Sort,
    Term,
    W,
    define,
    differ,
    disjoin,
)
from acl2gen.trusted.meaning.theory import Theory

REAL_CHANGE = f"{ir.WELL_FORMED}/changes-no-ghost-alone"


def real_change(theory: Theory, can_step: tuple[Term, ...]) -> Obligation:
    """Where the theorems say that steps change the world, they speak of the one without ghosts."""
    translator, ghosts, span = theory.translator, theory.system.ghosts, theory.system.span
    records = (
        (translator.task, theory.step_task(*STEP), TASK_AT(SELF, W)),
        (translator.shared, theory.step_shared(*STEP), SHARED_OF(W)),
    )
    differences = (
        differ(field(new), field(old))
        for record, new, old in records
        for field in record.accessors
        if field.field not in ghosts and field.sort is not Sort.TABLE
    )
    name = f"{theory.key}/real-change"
    changes = define(name, STEP, disjoin(*differences))(*STEP)
    return Obligation(
        REAL_CHANGE, f"{name}/always", "every step changes a field that is no ghost", span,
        can_step, changes, (Part(changes, span, "the step changes nothing but ghost fields"),),
        steps=True,
    )  # fmt: skip
