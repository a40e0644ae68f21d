"""What inference adds to a system, apart from the system."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from acl2gen.infer.timestamps import Timestamp
from acl2gen.trusted import ir
from acl2gen.trusted.frontend.assembly.guides import in_order
from acl2gen.trusted.ir.walk import nodes

_MOST_FIELDS_IN_NAME = 3


@dataclass(frozen=True)
class Additions:
    invariants: tuple[ir.Invariant, ...] = ()
    """They get their names when they are added."""
    task_measures: ir.TaskMeasures = field(default_factory=ir.TaskMeasures)
    system_measures: ir.SystemMeasures = field(default_factory=ir.SystemMeasures)
    ranks: Mapping[str, ir.Measure] = field(default_factory=dict)
    """By the name of the step or the refinement."""
    guides: Mapping[str, ir.Guide] = field(default_factory=dict)
    """By the name of the claim. Each has only the parts that were not written."""
    eventualities: tuple[ir.Eventuality, ...] = ()
    """The lemmas that the guides name."""
    timestamp: Timestamp | None = None
    """Ghost fields, which the rest may read."""

    @staticmethod
    def between(written: ir.System, filled: ir.System) -> "Additions":
        def new(old: object, now: object) -> dict[str, Any]:
            return {name: each for name, each in vars(now).items() if not vars(old)[name]}

        guides = _guides(written)
        had = {each.name for each in _ranked(written) if each.rank}
        return Additions(
            tuple(each for each in filled.invariants if each.inferred),
            ir.TaskMeasures(**new(written.task_measures, filled.task_measures)),
            ir.SystemMeasures(**new(written.system_measures, filled.system_measures)),
            {x.name: x.rank for x in _ranked(filled) if x.rank and x.name not in had},
            {
                name: ir.Guide(**new(guides.get(name, ir.Guide()), each))
                for name, each in _guides(filled).items()
                if each.rests_on is not None
            },
            tuple(replace(x, guide=ir.Guide()) for x in filled.eventualities if x.inferred),
        )

    def added_to(self, system: ir.System) -> ir.System:
        def given(measures: object) -> dict[str, Any]:
            return {name: each for name, each in vars(measures).items() if each}

        system = self.timestamp.added_to(system) if self.timestamp else system

        def guided(name: str, written: ir.Guide) -> ir.Guide:
            if not (found := self.guides.get(name)):
                return written
            return replace(found, **given(written))

        names = {each.name for each in (*system.eventualities, *self.eventualities)}
        others = [each for each in (*system.guides, *self.guides) if each not in names]
        claims = (*system.eventualities, *self.eventualities)
        return replace(
            system,
            eventualities=in_order([replace(x, guide=guided(x.name, x.guide)) for x in claims]),
            guides={name: guided(name, system.guides.get(name, ir.Guide())) for name in others},
            invariants=(*system.invariants, *_named(system, self.invariants)),
            steps=tuple(replace(x, rank=self.ranks.get(x.name, x.rank)) for x in system.steps),
            refinements=tuple(
                replace(x, rank=self.ranks.get(x.name, x.rank)) for x in system.refinements
            ),
            task_measures=replace(system.task_measures, **given(self.task_measures)),
            system_measures=replace(system.system_measures, **given(self.system_measures)),
            prefers_system_theory=system.prefers_system_theory
            or bool(self.system_measures.starver),
        )


def _guides(system: ir.System) -> dict[str, ir.Guide]:
    return {**system.guides, **{each.name: each.guide for each in system.eventualities}}


def _ranked(system: ir.System) -> tuple[ir.Step | ir.Refinement, ...]:
    return (*system.steps, *system.refinements)


def names_in_use(system: ir.System) -> set[str]:
    """In any of the system's classes."""
    classes = (system.origin, *(each.origin for each in system.roles))
    variables = (*system.variables, *(x for each in system.roles for x in each.variables))
    named = {x.name for each in (system.roles, system.invariants, variables) for x in each}
    return named.union(*map(dir, classes))


def _named(system: ir.System, invariants: tuple[ir.Invariant, ...]) -> Iterator[ir.Invariant]:
    """After the fields that they read, and unlike anything in the classes."""
    fields, taken = [each.name for each in (*system.fields, *system.shared)], names_in_use(system)
    prefixes = "".join(f"(?:{re.escape(each.name)}\\.)?" for each in system.roles)
    for invariant in invariants:
        reads = (x for x in nodes(*invariant.clauses) if isinstance(x, ir.Read | ir.ReadShared))
        read = {each.field for each in reads}
        found = (re.match(rf"{prefixes}(?:local\.)?(\w+)", x) for x in fields[1:] if x in read)
        words = list(dict.fromkeys(each[1].strip("_") for each in found if each))
        topic = "_".join(words[:_MOST_FIELDS_IN_NAME])
        stem = f"{('about', 'between', 'among')[len(invariant.tasks) - 1]}_{topic or 'locations'}"
        name = next(x for n in count(1) if (x := f"{stem}_{n}" if n > 1 else stem) not in taken)
        taken.add(name)
        yield replace(invariant, name=name)
