"""The typed intermediate representation: what the front end gives every later stage."""

from acl2gen.trusted.ir.cast import Activation, Loop, Parameter, Role, Sweep
from acl2gen.trusted.ir.expr import (
    BOOL,
    EACH,
    INT,
    OTHER,
    SELF,
    TARGET,
    TASKS,
    THIRD,
    Chosen,
    Const,
    Count,
    EnumType,
    Expr,
    Fold,
    FoldKind,
    Named,
    Op,
    Operator,
    Read,
    ReadShared,
    TableType,
    Type,
    Var,
)
from acl2gen.trusted.ir.kinds import Variable
from acl2gen.trusted.ir.system import (
    LOC,
    WELL_FORMED,
    Action,
    Choice,
    Claim,
    ClaimKind,
    Eventuality,
    Fairness,
    Field,
    Guide,
    Hazard,
    Invariant,
    Listing,
    Measure,
    Model,
    Owner,
    Refinement,
    Step,
    System,
    SystemMeasures,
    TaskMeasures,
)
from acl2gen.trusted.ir.tables import Drop, Empty, Get, Has, Key, Merge, Positions, Put, Size

__all__ = [
    "BOOL", "EACH", "INT", "LOC", "OTHER", "SELF", "TARGET", "TASKS", "THIRD", "WELL_FORMED",
    "Action", "Activation", "Choice", "Chosen", "Claim", "ClaimKind", "Const", "Count", "Drop",
    "Empty", "EnumType", "Eventuality", "Expr", "Fairness", "Field", "Fold", "FoldKind", "Get",
    "Guide", "Has", "Hazard", "Invariant", "Key", "Listing", "Loop", "Measure", "Merge", "Model",
    "Named", "Op", "Operator", "Owner", "Parameter", "Positions", "Put", "Read", "ReadShared",
    "Refinement", "Role", "Size", "Step", "Sweep", "System", "SystemMeasures", "TableType",
    "TaskMeasures", "Type", "Var", "Variable",
]  # fmt: skip
