"""Adds the ghost fields that number the tasks as they take one step."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from acl2gen.infer import build
from acl2gen.trusted import ir
from acl2gen.trusted.ir.kinds import Scalar


@dataclass(frozen=True)
class Timestamp:
    place: int
    """Of the step, which must never stutter."""
    clock: ir.Field
    stamp: ir.Field

    @staticmethod
    def at(place: int, taken: set[str]) -> "Timestamp":
        def field(stem: str) -> ir.Field:
            names = (f"{stem}_{n}" if n > 1 else stem for n in count(1))
            return ir.Field(next(x for x in names if x not in taken), ir.INT, build.SPAN)

        return Timestamp(place, field("arrivals"), field("arrival"))

    def added_to(self, system: ir.System) -> ir.System:
        names, now = (self.clock.name, self.stamp.name), build.read_shared(self.clock)

        def setting(action: ir.Action, value: ir.Expr) -> ir.Action:
            return replace(action, updates={**action.updates, **dict.fromkeys(names, value)})

        steps, (role,) = list(system.steps), system.roles
        step = steps[self.place]
        steps[self.place] = replace(step, action=setting(step.action, build.shifted(now, 1)))
        variables = (ir.Variable(each, Scalar(ir.INT), (each,)) for each in names)
        return replace(
            system,
            fields=(*system.fields, self.stamp),
            shared=(*system.shared, self.clock),
            init=setting(system.init, build.number(0)),
            steps=tuple(steps),
            roles=(replace(role, variables=(*role.variables, *variables)),),
            plain=system.real,
        )

    def as_python(self, system: ir.System) -> Iterator[str]:
        """Lines for the body of the class."""
        step, clock, stamp = system.steps[self.place], self.clock.name, self.stamp.name
        yield from ("from acl2gen import Ghost, Shared", "")
        yield f"# Put these two lines first in the step `{step.shown}`:"
        yield from (f"#     self.{clock} += 1", f"#     self.{stamp} = self.{clock}")
        yield from (f"{clock}: Shared[Ghost[int]] = 0", f"{stamp}: Ghost[int] = 0")
