"""The form of every inferred fact."""

from dataclasses import dataclass, field

from acl2gen.infer import build
from acl2gen.infer.invariants.syntax import TASKS
from acl2gen.trusted import ir


@dataclass(frozen=True)
class Lemma:
    """When distinct tasks are each at one of their `places`, one of the `options` holds."""

    places: tuple[tuple[int, ...], ...]
    options: tuple[ir.Expr, ...]
    cost: float = field(compare=False)

    def clause(self, system: ir.System) -> ir.Expr:
        tasks = zip(self.places, map(build.var, TASKS), strict=False)
        elsewhere = (build.not_(build.at(system, places, task)) for places, task in tasks)
        return build.or_(*elsewhere, *self.options)

    def invariant(self, system: ir.System) -> ir.Invariant:
        tasks = TASKS[: len(self.places)]
        return ir.Invariant("lemma", build.SPAN, tasks, (self.clause(system),), inferred=True)
